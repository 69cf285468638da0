"""`flowctl flash`: the firmware, a site and the time of day onto a board."""

from pathlib import Path

import click

from flowctl import site


@click.command()
@click.argument("site_file", metavar="SITE", type=click.Path(dir_okay=False, path_type=Path))
@click.option("--port", required=True, help="The board's USB port: COM5, /dev/ttyACM0.")
@click.option(
    "--lib",
    type=click.Path(path_type=Path),
    metavar="DIR",
    help="Take ssd1306 from this copy of micropython-lib, not through mip.",
)
def command(site_file: Path, port: str, lib: Path | None) -> None:
    """Install the firmware and a site on a board, and set its clock. Records are kept."""
    from flowctl import flashing

    station = site.load(site_file)
    for warning in station.warnings:
        click.echo(f"Warning: {warning}", err=True)
    flashing.flash(station, port, lib)
