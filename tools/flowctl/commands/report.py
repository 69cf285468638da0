"""`flowctl report`: a printable report from downloaded records."""

from datetime import date, datetime
from pathlib import Path

import click

from flowctl.billing.records import succession
from flowctl.billing.records.folder import Folder
from flowctl.billing.records.window import Month, Named
from flowctl.commands._dates import DATE
from flowctl.commands._keys import key_options
from flowctl.errors import FlowctlError, InputError
from flowctl.i18n import LANGUAGES, _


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
@click.option(
    "--lang",
    "language",
    type=click.Choice(LANGUAGES, case_sensitive=False),
    help="The language of the document. The site's by default.",
)
@click.option(
    "--fingerprint",
    metavar="HEX",
    multiple=True,
    help="Of the device's public key, as its display shows it. The folder must have that key.",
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
) -> None:
    """Write the act of a month by days, a day by hours, or any range of dates.

    If the board was replaced, name the folders of both boards.
    """
    from flowctl.billing import report

    _require_one_period(month, day, since, until)
    form = report.format_of(out)
    folder = succession.joined([Folder.existing(each) for each in (path, *others)])
    if since or until:
        months = report.months(folder) if isinstance(since or until, Month) else []
        earliest, latest = (months[0], report.latest(folder)) if months else report.span(folder)
        first, last = since or earliest, until or latest
    else:
        first = last = month or day or report.latest(folder)
    act = report.prepare(folder, first, last, runs, fingerprint, key_files, keyless)
    report.save(act, out, language)
    message = (
        _("Wrote {path}. Open it in a browser to read or print it.")
        if form == "html"
        else _("Wrote {path}.")
    )
    click.echo(message.format(path=out), err=True)
    for problem in act.verdict.file_problems[:1]:
        message = _("Warning: {problem}; the report does not use that file. Run `flowctl export`.")
        click.echo(message.format(problem=problem), err=True)
    if not act.all_counted:
        click.echo(_("Warning: some time was not counted; see page 1"), err=True)
    if act.recalculation and act.recalculation.beyond:
        message = _("Warning: the report says that the recalculation failed; run `flowctl audit`")
        click.echo(message, err=True)
    if act.verdict.problems:
        message = _("the report says that verification failed: {problem}")
        raise FlowctlError(message.format(problem=act.verdict.problems[0]))


def _require_one_period(
    month: Named | None, day: Named | None, since: Named | None, until: Named | None
) -> None:
    if month and day:
        raise InputError(_("give --month or --day, not both"))
    if (month or day) and (since or until):
        raise InputError(_("--from and --to do not go with --month or --day"))
    if month and not isinstance(month, Month):
        raise InputError(_("--month takes a month, such as 2026-01"))
    if day and type(day) is not date:
        raise InputError(_("--day takes a day, such as 2026-01-15"))
    if isinstance(since, datetime) or isinstance(until, datetime):
        raise InputError(_("a report is of whole days; give --from and --to with no time of day"))
