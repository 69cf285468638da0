"""`flowctl calc`"""

import csv
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import click

from flowctl import site
from flowctl.commands import _runs
from flowctl.commands._port import port_options
from flowctl.errors import InputError
from flowctl.i18n import _
from flowctl.metrology.calc import FACTORS, Calculation, Line
from flowctl.text import terminal


@click.command()
@click.argument("site_path", metavar="SITE", type=click.Path(path_type=Path))
@click.argument("points", metavar="POINTS.csv", type=click.Path(path_type=Path))
@click.option(
    "--run",
    "name",
    metavar="NAME",
    help="The run; by default the first with a nozzle or an element, or else the first.",
)
@port_options(required=False)
def command(site_path: Path, points: Path, name: str | None, **link: Any) -> None:
    """Print the flows for rows of p_MPa,t_C (absolute, as measured), as CSV.

    The firmware's own code calculates them in single precision, or with --port the device does.

    A differential run needs dp_kPa too. A run that measures more needs more columns:
    density_kg_m3, standard_density_kg_m3, humidity_percent or dryness_percent. p2_MPa adds the
    choking check. A device uses its own readings of these.

    A linear meter needs qv_m3_h or qm_kg_h, and a psychrometer wet_bulb_C. A heat circuit needs
    the columns of each pipe, as in supply.t_C. A column named for an input, such as AI1, gives a
    reading by its signal in mA, ohms or hertz.
    """
    loaded = site.load(site_path)
    runs = loaded.tree["run"]
    tables = ["nozzle", "element"]
    if name or not any(run["type"] in FACTORS for run in runs.values()):
        tables += ["meter", "heat", "psychrometer"]
    name = _runs.chosen(loaded, name, *tables)
    if link["port"] and runs[name]["type"] not in FACTORS:
        message = _(
            'a device calculates only nozzle and differential runs; for "{name}" omit --port'
        )
        raise InputError(message.format(name=name))
    calculation = Calculation(loaded, name, points)
    found = _on_device(link, calculation) if link["port"] else calculation.on_pc()
    count = len(calculation.points)
    lines = list(
        terminal.progress_bar(iterable=found, total=count, unit="point", delay=2, leave=False)
    )
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(lines[0])
    for line in lines:
        writer.writerow(f"{x:.8g}" if isinstance(x, float | int) else x for x in line.values())


def _on_device(link: dict[str, Any], calculation: Calculation) -> Iterator[Line]:
    from flowctl.device import connect

    with connect(**link) as device:
        yield from calculation.on_device(device.calculate)
