"""The simulator's field signals: a user's CSV file over healthy defaults from the site file."""

import importlib.util
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from flowcomputer.inputs import rtd
from flowctl import paths, textfiles
from flowctl.sim.field import Field, healthy

_SPEC: Any = importlib.util.spec_from_file_location("pins", paths.BOARDS / "pins.py")
PINS: Any = importlib.util.module_from_spec(_SPEC)
_SPEC.loader.exec_module(PINS)

_SWITCHES = (*PINS.CONTACT_INPUTS, "DET1", "DET2", "SEAL")
_COLUMNS = (*PINS.ANALOG_INPUTS, *PINS.RTD_INPUTS, *PINS.PULSE_INPUTS, *_SWITCHES)
_HIGHEST_HERTZ = 100_000
_MIDDLE_MA = 12.0
# A downstream pressure in mid-range would unchoke the nozzle.
_DOWNSTREAM_MA = 4.8
_PULSE_HERTZ = 100.0
_WET_BULB_K = 3.0  # below the dry one

Change = tuple[int, str, float]


def script(tree: Mapping[str, Any], signals: Path | None, instruments: bool = True) -> str:
    """The lines that `surroundings.Script` plays. Without `instruments`, none is modelled."""
    field = Field(tree if instruments else {})
    changes = [(0, name, value) for name, value in (_wired(tree) | field.defaults()).items()]
    if signals:
        given = list(read_signals(signals, field))
        at_start = {name for time, name, _ in given if time == 0}
        changes = [change for change in changes if change[1] not in at_start] + given
    return "".join(f"{time} {name} {value!r}\n" for time, name, value in changes)


def read_signals(path: Path, field: Field) -> Iterator[Change]:
    """Each change as (microseconds, input, value). An empty cell changes nothing."""
    before = 0.0
    held: dict[str, float] = {}
    columns = (*_COLUMNS, *field.columns())
    for row in textfiles.read_table(path, ["seconds"], columns, refuse_unknown=True):
        seconds = row.number("seconds")
        if seconds < before:
            raise row.error(
                f"seconds = {seconds:g} comes before {before:g}; times must rise from 0"
            )
        before = seconds
        for name in row.cells:
            if name == "seconds" or not row.has(name):
                continue
            if name not in _COLUMNS:
                yield from ((round(seconds * 1e6), *each) for each in field.changes(row, name))
                continue
            value = row.number(name)
            if name in _SWITCHES and value not in (0, 1):
                raise row.error(f"{name} = {value:g}; a switch is 0 (open) or 1 (closed)")
            if name in PINS.PULSE_INPUTS and not 0 <= value <= _HIGHEST_HERTZ:
                raise row.error(f"{name} = {value:g}; a frequency is 0 to {_HIGHEST_HERTZ} Hz")
            if name in PINS.RTD_INPUTS and value < 0:
                raise row.error(f"{name} = {value:g}; a resistance cannot be negative")
            if held.get(name) != value:
                held[name] = value
                yield round(seconds * 1e6), name, value


def defaults(tree: Mapping[str, Any]) -> dict[str, float]:
    """A healthy signal for every input and instrument that a site has."""
    return _wired(tree) | Field(tree).defaults()


def _wired(settings: Mapping[str, Any], key: str = "") -> dict[str, float]:
    found: dict[str, float] = {}
    for name, value in settings.items():
        if isinstance(value, Mapping):
            found = _wired(value, f"{key}.{name}") | found
        elif name == "name" or not isinstance(value, str):
            continue
        elif value in PINS.ANALOG_INPUTS:
            found[value] = _DOWNSTREAM_MA if "downstream" in key else _loop_current(settings)
        elif value in PINS.RTD_INPUTS:
            found[value] = _ohms(settings, _WET_BULB_K * key.endswith("wet_bulb"))
        elif value in PINS.PULSE_INPUTS:
            found[value] = sum(settings.get("frequencies", [_PULSE_HERTZ] * 2)) / 2
        elif value in PINS.CONTACT_INPUTS:
            found[value] = 1
    return found


def _ohms(settings: Mapping[str, Any], colder: float) -> float:
    nominal, equation, coefficients, _, _ = rtd.SENSORS[settings["sensor"]]
    return nominal * equation(healthy(settings, "temperature") - 273.15 - colder, *coefficients)


def _loop_current(settings: Mapping[str, Any]) -> float:
    """Mid-range, or the middle of the operating range if mid-range lies outside that."""
    if "range" not in settings or "operating" not in settings:
        return _MIDDLE_MA
    offset = 101325.0 if settings.get("gauge") else 0.0
    at_4, at_20 = (end + offset for end in settings["range"])
    low, high = settings["operating"]
    if low < (at_4 + at_20) / 2 < high:
        return _MIDDLE_MA
    return min(20.0, max(4.0, 4 + 16 * ((low + high) / 2 - at_4) / (at_20 - at_4)))
