"""`flowctl summary`: one month across the stations."""

from pathlib import Path

import click

from flowctl import api
from flowctl.billing.records.window import Named
from flowctl.commands import _documents
from flowctl.commands._dates import DATE
from flowctl.commands._folder import folder_option
from flowctl.errors import FlowctlError
from flowctl.i18n import _


@click.command()
@folder_option
@click.option("--month", required=True, type=DATE, help="Such as 2026-01.")
@click.option(
    "--out",
    required=True,
    type=click.Path(dir_okay=False, path_type=Path),
    help="Its ending chooses the format: .html, .pdf, .xlsx or .json.",
)
@_documents.own_language_option
def command(folder: Path | None, month: Named, out: Path, language: str) -> None:
    """Write each station's figure to bill, with its marks, and the balance of the inlets."""
    from flowctl.billing import report

    report.format_of(out)  # before the work
    summary = api.summary(folder, month=month)
    summary.write(out, language)
    _documents.announce(out)
    for message in summary.warnings():
        click.echo(_("Warning: {warning}").format(warning=message), err=True)
    if not summary.passed:
        failures = [f"{each.name}: {x}" for each in summary.lines for x in each.problems[:1]]
        raise FlowctlError("\n".join([*summary.problems, *failures]))
