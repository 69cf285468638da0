"""`flowctl verify`: checks downloaded records for gaps and tampering."""

from pathlib import Path

import click

from flowctl.commands._keys import key_options
from flowctl.errors import FlowctlError
from flowctl.records import verification
from flowctl.records.folder import downloads_in


@click.command()
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path))
@key_options
def command(folder: Path, key_files: tuple[Path, ...], keyless: bool) -> None:
    """Check that downloaded records, and the files made from them, are whole and unchanged."""
    failed = 0
    for path in downloads_in(folder) or [folder]:
        verdict = verification.verify(path, key_files, keyless)
        for note in verdict.notes:
            click.echo(f"Note: {note}")
        for problem in verdict.problems:
            click.echo(f"FAILED: {problem}")
        failed += len(verdict.problems)
        if not verdict.problems:
            state = "signed by the device" if verdict.signed else "of unchecked signatures"
            click.echo(f"{path}: {verdict.records} records are whole, in order and {state}")
    if failed:
        raise FlowctlError(f"{folder}: verification found {failed} problem{'s' * (failed > 1)}")
