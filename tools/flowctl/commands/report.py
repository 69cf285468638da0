"""`flowctl report`: a printable report from downloaded records."""

from pathlib import Path

import click

from flowctl import api
from flowctl.billing.records.window import Named
from flowctl.commands import _documents
from flowctl.commands._dates import DATE
from flowctl.commands._keys import key_options
from flowctl.errors import FlowctlError
from flowctl.i18n import _


@click.command()
@click.argument("path", metavar="DIR", type=click.Path(path_type=Path))
@click.argument("others", metavar="[DIR]...", nargs=-1, type=click.Path(path_type=Path))
@click.option(
    "--out",
    required=True,
    type=click.Path(dir_okay=False, path_type=Path),
    help="Its ending chooses the format: .html, .pdf, .xlsx or .json.",
)
@click.option("--month", type=DATE, help="By days, such as 2026-01. The latest by default.")
@click.option("--day", type=DATE, help="By hours, such as 2026-01-15.")
@click.option("--from", "since", type=DATE, help="The first day or month of any other period.")
@click.option("--to", "until", type=DATE, help="The last.")
@click.option("--run", "runs", multiple=True, metavar="NAME", help="Only this run.")
@_documents.language_option
@click.option(
    "--fingerprint",
    metavar="HEX",
    multiple=True,
    help="Of the device's public key, as its display shows it. The folder must have that key.",
)
@click.option(
    "--site",
    "site_file",
    type=click.Path(dir_okay=False, path_type=Path),
    help="A site file. Its contract is printed, and is kept in the folder for later reports.",
)
@key_options
def command(
    path: Path,
    out: Path,
    month: Named | None,
    day: Named | None,
    runs: tuple[str, ...],
    language: str | None,
    key_files: tuple[Path, ...],
    keyless: bool,
    since: Named | None = None,
    until: Named | None = None,
    fingerprint: str | tuple[str, ...] | None = None,
    others: tuple[Path, ...] = (),
    site_file: Path | None = None,
) -> None:
    """Write the act of a month by days, a day by hours, or any range of dates.

    If the board was replaced, name the folders of both boards.
    """
    from flowctl.billing import report

    report.format_of(out)  # before the work
    act = api.report(
        (path, *others), month, day, since, until, runs, fingerprint, key_files, keyless, site_file
    )
    act.write(out, language)
    _documents.announce(out)
    for problem in act.verdict.file_problems[:1]:
        message = _("Warning: {problem}; the report does not use that file. Run `flowctl export`.")
        click.echo(message.format(problem=problem), err=True)
    if not act.all_counted:
        click.echo(_("Warning: some time was not counted; see page 1"), err=True)
    if act.audit_failed:
        message = _("Warning: the report says that the recalculation failed; run `flowctl audit`")
        click.echo(message, err=True)
    if act.verdict.problems:
        message = _("the report says that verification failed: {problem}")
        raise FlowctlError(message.format(problem=act.verdict.problems[0]))
