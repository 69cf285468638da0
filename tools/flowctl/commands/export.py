"""`flowctl export`: a download's readable files, made again from its records."""

from pathlib import Path

import click

from flowctl import api
from flowctl.billing.records import exports
from flowctl.billing.records.folder import downloads_in
from flowctl.i18n import _

format_option = click.option(
    "--format",
    "formats",
    multiple=True,
    type=click.Choice(exports.FORMATS, case_sensitive=False),
    help="csv-ru is for Russian Excel. xlsx and json come beside the CSV files.",
)


@click.command()
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path))
@format_option
def command(folder: Path, formats: tuple[str, ...]) -> None:
    """Write a download's CSV, xlsx and JSON files again, with no device."""
    for path in downloads_in(folder) or [folder]:
        written = api.export(path, formats)
        names = [name for name in written if "/" not in name]
        click.echo(_("{path}: wrote {names}").format(path=path, names=", ".join(names)), err=True)
