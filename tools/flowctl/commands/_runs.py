"""Picks the run that a command is about."""

import click

from flowctl import site, textfiles
from flowctl.errors import InputError


def chosen(loaded: site.Site, name: str | None, table: str) -> str:
    """`name`, or else the first run that has this table."""
    for warning in loaded.warnings:
        click.echo(f"Warning: {warning}", err=True)
    names = [each for each, run in loaded.tree["run"].items() if table in run]
    if not names:
        raise InputError(f"{loaded.path}: has no run with a table [run.{table}]")
    if name is None:
        if len(names) > 1:
            click.echo(f'Taking run "{names[0]}"; --run chooses another.', err=True)
        return names[0]
    if name not in names:
        hint = textfiles.suggestion(name, names)
        raise InputError(f'{loaded.path}: has no run "{name}" with [run.{table}]; {hint}')
    return name
