"""`flowctl calc`"""

import csv
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import click

from flowcomputer import alarms
from flowctl import site
from flowctl.commands import _runs
from flowctl.commands._port import port_options
from flowctl.errors import InputError
from flowctl.gases.calculator import Calculator, standalone
from flowctl.i18n import _
from flowctl.text import terminal, textfiles

Result = tuple[list[float], int]
State = tuple[float, ...]  # p and T, and for a differential run dp

_FLOWS = ("qm_kg_h", "qc_m3_h", "qv_m3_h")
# By type of run: the columns of a point, and those that follow the flows.
_COLUMNS = {
    "nozzle": (("p_MPa", "t_C"), ("c_star", "cd", "re")),
    "differential": (("p_MPa", "t_C", "dp_kPa"), ("discharge_coefficient", "expansibility", "re")),
}
# A run's other inputs: the column of each, and its size in SI units.
_READINGS = {
    "downstream_pressure": ("p2_MPa", 1e6),
    "density": ("density_kg_m3", 1.0),
    "standard_density": ("standard_density_kg_m3", 1.0),
    "humidity": ("humidity_percent", 1.0),
    "dryness": ("dryness_percent", 1.0),
}
_MOST_MPA = 1000
_MOST_CELSIUS = 5000


@click.command()
@click.argument("site_path", metavar="SITE", type=click.Path(path_type=Path))
@click.argument("points", metavar="POINTS.csv", type=click.Path(path_type=Path))
@click.option(
    "--run", "name", metavar="NAME", help="The run; by default the first that can be calculated."
)
@port_options(required=False)
def command(site_path: Path, points: Path, name: str | None, **link: Any) -> None:
    """Print the flows for rows of p_MPa,t_C (absolute, as measured), as CSV.

    The firmware's own code calculates them in single precision, or with --port the device does.

    A differential run needs dp_kPa too. A run that measures more needs more columns:
    density_kg_m3, standard_density_kg_m3, humidity_percent or dryness_percent. p2_MPa adds the
    choking check. A device uses its own readings of these.
    """
    loaded = site.load(site_path)
    name = _runs.chosen(loaded, name, "nozzle", "element")
    run = loaded.tree["run"][name]
    given, factors = _COLUMNS[run["type"]]
    rows = textfiles.read_table(points, given, [each[0] for each in _READINGS.values()])
    states = [_state(row, "element" in run) for row in rows]
    if link["port"]:
        results = list(_on_device(link, name, states))
    else:
        results = list(_on_pc(loaded, name, rows, states))

    has_standard_volume = "gas" in run and run["gas"]["kind"] != "steam"
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow((*given, *_FLOWS, *factors, "status"))
    for row, (values, raised) in zip(rows, results, strict=True):
        numbers = [row.number(column) for column in given]
        numbers += [3600 * flow for flow in values[:3]] + list(values[3:])
        cells = [f"{number:.8g}" for number in numbers]
        if not has_standard_volume:
            cells[len(given) + _FLOWS.index("qc_m3_h")] = ""
        writer.writerow([*cells, " ".join(alarms.names(raised, alarms.RUN_NAMES)) or "ok"])


def _state(row: textfiles.Row, differential: bool) -> State:
    megapascals, celsius = row.number("p_MPa"), row.number("t_C")
    if not 0 < megapascals <= _MOST_MPA:
        cause = _("p_MPa = {value:g} is not an absolute pressure in MPa")
        raise row.error(cause.format(value=megapascals))
    if not -273.15 < celsius <= _MOST_CELSIUS:
        cause = _("t_C = {value:g} is not a temperature in degrees Celsius")
        raise row.error(cause.format(value=celsius))
    if not differential:
        return megapascals * 1e6, celsius + 273.15
    kilopascals = row.number("dp_kPa")
    if not 0 <= kilopascals < megapascals * 1000:
        cause = _("dp_kPa = {value:g} must lie between zero and the pressure; is it in kPa?")
        raise row.error(cause.format(value=kilopascals))
    return megapascals * 1e6, celsius + 273.15, kilopascals * 1000


def _progress(states: list[State]) -> Any:
    return terminal.progress_bar(iterable=states, unit="point", delay=2, leave=False)


def _on_pc(
    loaded: site.Site, name: str, rows: list[textfiles.Row], states: list[State]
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
                cause = _('{path}: has {column}, but run "{name}" has no {key}')
                raise InputError(cause.format(path=row.path, column=column, name=name, key=key))
            elif needed:
                cause = _('{path}: lacks {column}, which run "{name}" measures')
                raise InputError(cause.format(path=row.path, column=column, name=name))
        yield calculator.calculate(*state)


def _reading(row: textfiles.Row, column: str) -> float:
    number = row.number(column)
    if number < 0 or number > (100 if column.endswith("percent") else 1e4):
        raise row.error(_("{column} = {value:g} is impossible").format(column=column, value=number))
    return number


def _on_device(link: dict[str, Any], name: str, states: list[State]) -> Iterator[Result]:
    from flowctl.device import connect

    with connect(**link) as device:
        for state in _progress(states):
            yield device.calculate(name, *state)
