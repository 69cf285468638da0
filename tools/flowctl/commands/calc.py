"""`flowctl calc`"""

import csv
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import click
from tqdm import tqdm

from flowcomputer import alarms
from flowctl import site, textfiles
from flowctl.commands import _runs
from flowctl.commands._port import port_options
from flowctl.errors import InputError
from flowctl.gases.calculator import Calculator, standalone

Result = tuple[list[float], int]

_RESULTS = ("qm_kg_h", "qc_m3_h", "qv_m3_h", "c_star", "cd", "re")
# A run's other inputs: the column of each, and its size in SI units.
_READINGS = {
    "downstream_pressure": ("p2_MPa", 1e6),
    "density": ("density_kg_m3", 1.0),
    "standard_density": ("standard_density_kg_m3", 1.0),
    "humidity": ("humidity_percent", 1.0),
}
_MOST_MPA = 1000
_MOST_CELSIUS = 5000


@click.command()
@click.argument("site_path", metavar="SITE", type=click.Path(path_type=Path))
@click.argument("points", metavar="POINTS.csv", type=click.Path(path_type=Path))
@click.option("--run", "name", metavar="NAME", help="The run; the first nozzle run by default.")
@port_options(required=False)
def command(site_path: Path, points: Path, name: str | None, **link: Any) -> None:
    """Print the flows for rows of p_MPa,t_C (absolute, as measured), as CSV.

    The firmware's own code calculates them in single precision, or with --port the device does.

    A run that measures more needs more columns: density_kg_m3, standard_density_kg_m3 or
    humidity_percent. p2_MPa adds the choking check. A device uses its own readings of these.
    """
    loaded = site.load(site_path)
    name = _runs.chosen(loaded, name, "nozzle")
    rows = textfiles.read_table(points, ("p_MPa", "t_C"), [each[0] for each in _READINGS.values()])
    states = [_state(row) for row in rows]
    if link["port"]:
        results = list(_on_device(link, name, states))
    else:
        results = list(_on_pc(loaded, name, rows, states))

    steam = loaded.tree["run"][name]["gas"]["kind"] == "steam"
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(("p_MPa", "t_C", *_RESULTS, "status"))
    for row, (values, raised) in zip(rows, results, strict=True):
        numbers = [row.number("p_MPa"), row.number("t_C")]
        numbers += [3600 * flow for flow in values[:3]] + list(values[3:])
        cells = [f"{number:.8g}" for number in numbers]
        if steam:
            cells[3] = ""  # it has no standard volume
        writer.writerow([*cells, " ".join(alarms.names(raised, alarms.RUN_NAMES)) or "ok"])


def _state(row: textfiles.Row) -> tuple[float, float]:
    megapascals, celsius = row.number("p_MPa"), row.number("t_C")
    if not 0 < megapascals <= _MOST_MPA:
        raise row.error(f"p_MPa = {megapascals:g} is not an absolute pressure in MPa")
    if not -273.15 < celsius <= _MOST_CELSIUS:
        raise row.error(f"t_C = {celsius:g} is not a temperature in degrees Celsius")
    return megapascals * 1e6, celsius + 273.15


def _progress(states: list[tuple[float, float]]) -> Any:
    return tqdm(states, unit="point", delay=2, leave=False, disable=None)


def _on_pc(
    loaded: site.Site, name: str, rows: list[textfiles.Row], states: list[tuple[float, float]]
) -> Iterator[Result]:
    run = standalone(loaded.tree["run"][name])
    try:
        calculator = Calculator(loaded.tree, name)
    except InputError as error:
        raise InputError(f"{loaded.path}: {error.message}") from None
    for row, state in zip(rows, _progress(states), strict=True):
        for key, (column, size) in _READINGS.items():
            needed = key in run and "value" not in run[key] and key != "downstream_pressure"
            if column in row.cells and key in run:
                calculator.set(key, size * _reading(row, column))
            elif column in row.cells:
                raise InputError(f'{row.path}: has {column}, but run "{name}" has no {key}')
            elif needed:
                raise InputError(f'{row.path}: lacks {column}, which run "{name}" measures')
        yield calculator.calculate(*state)


def _reading(row: textfiles.Row, column: str) -> float:
    number = row.number(column)
    if number < 0 or number > (100 if column == "humidity_percent" else 1e4):
        raise row.error(f"{column} = {number:g} is impossible")
    return number


def _on_device(
    link: dict[str, Any], name: str, states: list[tuple[float, float]]
) -> Iterator[Result]:
    from flowctl.device import connect

    with connect(**link) as device:
        for state in _progress(states):
            yield device.calculate(name, *state)
