"""`flowctl verify`: checks downloaded records for gaps and tampering."""

from pathlib import Path

import click

from flowctl import api
from flowctl.billing.records.folder import downloads_in
from flowctl.commands._keys import fingerprint_option, key_options
from flowctl.errors import FlowctlError
from flowctl.i18n import _, ngettext


@click.command()
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path))
@fingerprint_option
@key_options
def command(
    folder: Path, key_files: tuple[Path, ...], keyless: bool, fingerprint: str | None = None
) -> None:
    """Check that downloaded records, and the files made from them, are whole and unchanged."""
    failed = 0
    for path in downloads_in(folder) or [folder]:
        verdict = api.verify(path, fingerprint, key_files, keyless)
        for note in verdict.notes:
            click.echo(_("Note: {note}").format(note=note))
        for problem in verdict.problems:
            click.echo(_("FAILED: {problem}").format(problem=problem))
        failed += len(verdict.problems)
        if not verdict.problems:
            message = (
                _("{path}: {count} records are whole, in order and signed by the device")
                if verdict.signed
                else _("{path}: {count} records are whole, in order and of unchecked signatures")
            )
            click.echo(message.format(path=path, count=verdict.records))
            if not verdict.complete:
                click.echo(_("Incomplete: the notes above say what the folder lacks"))
            if verdict.fingerprint:
                message = _("Signed on {time} with the key whose fingerprint is {fingerprint}")
                click.echo(message.format(time=verdict.as_of, fingerprint=verdict.fingerprint))
    if failed:
        message = ngettext(
            "{path}: verification found {count} problem",
            "{path}: verification found {count} problems",
            failed,
        )
        raise FlowctlError(message.format(path=folder, count=failed))
