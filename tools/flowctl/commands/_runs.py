"""Picks the run that a command is about."""

import click

from flowctl import site
from flowctl.errors import InputError
from flowctl.i18n import _
from flowctl.text import textfiles


def chosen(loaded: site.Site, name: str | None, table: str, *others: str) -> str:
    """`name`, or else the first run that has one of these tables."""
    for warning in loaded.warnings:
        click.echo(_("Warning: {warning}").format(warning=warning), err=True)
    tables = (table, *others)
    names = [each for each, run in loaded.tree["run"].items() if run.keys() & tables]
    facts = {"path": loaded.path, "table": ", ".join(f"[run.{each}]" for each in tables)}
    if not names:
        raise InputError(_("{path}: has no run with a table {table}").format(**facts))
    if name is None:
        if len(names) > 1:
            note = _('Taking run "{name}"; --run chooses another.')
            click.echo(note.format(name=names[0]), err=True)
        return names[0]
    if name not in names:
        hint = textfiles.suggestion(name, names)
        message = _('{path}: has no run "{name}" with {table}; {hint}')
        raise InputError(message.format(name=name, hint=hint, **facts))
    return name
