"""`flowctl gas`"""

import json

import click

from flowctl.gases import analyses
from flowctl.i18n import _


@click.command()
@click.argument("path", metavar="FILE")
@click.option(
    "--combustion",
    default="25",
    show_default=True,
    metavar="C",
    help="The temperature of combustion: 0, 15, 20 or 25, or 60F.",
)
@click.option(
    "--metering",
    default="20",
    show_default=True,
    metavar="C",
    help="That of the standard cubic metre: 0, 15 or 20, or 60F.",
)
@click.option(
    "--sample",
    type=click.IntRange(min=1),
    metavar="N",
    help="Which analysis, if the file has several.",
)
@click.option(
    "--net", is_flag=True, help="The net calorific value is billed, and lumping should keep it."
)
@click.option("--json", "as_json", is_flag=True, help="Print JSON.")
def command(
    path: str, combustion: str, metering: str, sample: int | None, as_json: bool, net: bool = False
) -> None:
    """Read a gas analysis, and give its density and calorific value.

    FILE is CSV, xlsx or text, as the laboratory gave it. With - it is pasted on standard input.
    """
    burnt, metered = analyses.reference_temperatures(combustion, metering)
    found = analyses.assess(analyses.read(path, sample), burnt, metered, net)
    if as_json:
        click.echo(json.dumps(found.figures, indent=2))
    else:
        click.echo("\n".join(found.lines()))
        for note in found.notes:
            click.echo(_("Note: {note}").format(note=note), err=True)
    for warning in found.warnings:
        click.echo(_("Warning: {warning}").format(warning=warning), err=True)
