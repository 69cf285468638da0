"""`flowctl report`: a printable report from downloaded records."""

from datetime import date
from pathlib import Path

import click

from flowctl import html
from flowctl.commands._dates import DATE
from flowctl.commands._keys import key_options
from flowctl.errors import FlowctlError, InputError
from flowctl.records import verification
from flowctl.records.folder import Folder
from flowctl.records.window import Month, Named


@click.command()
@click.argument("path", metavar="DIR", type=click.Path(path_type=Path))
@click.option("--out", required=True, type=click.Path(dir_okay=False, path_type=Path))
@click.option("--month", type=DATE, help="By days, such as 2026-01. The latest by default.")
@click.option("--day", type=DATE, help="By hours, such as 2026-01-15.")
@click.option("--run", "runs", multiple=True, metavar="NAME", help="Only this run.")
@html.language_option
@key_options
def command(
    path: Path,
    out: Path,
    month: Named | None,
    day: Named | None,
    runs: tuple[str, ...],
    language: str,
    key_files: tuple[Path, ...],
    keyless: bool,
) -> None:
    """Write one HTML file to print: a month by days, or a day by hours."""
    from flowctl import report  # slow to import

    if month and day:
        raise InputError("give --month or --day, not both")
    if month and not isinstance(month, Month):
        raise InputError("--month takes a month, such as 2026-01")
    if day and type(day) is not date:
        raise InputError("--day takes a day, such as 2026-01-15")
    folder = Folder.existing(path)
    verdict = verification.verify(path, key_files, keyless)
    named = month or day or report.latest(folder)
    html.save(out, report.render(folder, named, runs, verdict, language))
    if verdict.problems:
        raise FlowctlError(f"the report says that verification failed: {verdict.problems[0]}")
