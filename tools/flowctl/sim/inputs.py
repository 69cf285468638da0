"""The simulator's field signals: a user's CSV file over healthy defaults from the site file."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from flowctl.i18n import _
from flowctl.sim.field import Field, healthy
from flowctl.site.signals import signal_for
from flowctl.text import textfiles
from flowctl.toolchain import boards

PINS: Any = boards.load().pins

_HIGHEST_HERTZ = 100_000
_MIDDLE_MA = 12.0
# A downstream pressure in mid-range would unchoke the nozzle.
_DOWNSTREAM_MA = 4.8
_OPEN_TO_THE_AIR_MA = 4.0
_PULSE_HERTZ = 100.0
_REED_HERTZ = 1.0
_WET_BULB_K = 3.0  # below the dry one

Change = tuple[int, str, float]


def script(tree: Mapping[str, Any], signals: Path | None, instruments: bool = True) -> str:
    """The lines that `surroundings.Script` plays. Without `instruments`, none is modelled."""
    field = Field(tree if instruments else {})
    changes = [
        (0, name, value)
        for name, value in (_wired(tree, boards.of(tree).pins) | field.defaults()).items()
    ]
    if signals:
        given = list(read_signals(signals, field, boards.of(tree).pins))
        at_start = {name for time, name, _value in given if time == 0}
        changes = [change for change in changes if change[1] not in at_start] + given
    return "".join(f"{time} {name} {value!r}\n" for time, name, value in changes)


def read_signals(path: Path, field: Field, pins: Any = PINS) -> Iterator[Change]:
    """Each change as (microseconds, input, value). An empty cell changes nothing."""
    before = 0.0
    held: dict[str, float] = {}
    switches = (*pins.CONTACT_INPUTS, *("DET1", "DET2")[: len(pins.DETECTORS)], "SEAL")
    wired = (*pins.ANALOG_INPUTS, *pins.RTD_INPUTS, *pins.PULSE_INPUTS, *switches)
    columns = (*wired, *field.columns())
    for row in textfiles.read_table(path, ["seconds"], columns, refuse_unknown=True):
        seconds = row.number("seconds")
        if seconds < before:
            raise row.error(
                _("seconds = {seconds:g} comes before {before:g}; times must rise from 0").format(
                    seconds=seconds, before=before
                )
            )
        before = seconds
        for name in row.cells:
            if name == "seconds" or not row.has(name):
                continue
            if name not in wired:
                yield from ((round(seconds * 1e6), *each) for each in field.changes(row, name))
                continue
            value = row.number(name)
            given = f"{name} = {value:g}; "
            if name in switches and value not in (0, 1):
                raise row.error(given + _("a switch is 0 (open) or 1 (closed)"))
            if name in pins.PULSE_INPUTS and not 0 <= value <= _HIGHEST_HERTZ:
                raise row.error(
                    given + _("a frequency is 0 to {most} Hz").format(most=_HIGHEST_HERTZ)
                )
            if name in pins.RTD_INPUTS and value < 0:
                raise row.error(given + _("a resistance cannot be negative"))
            if held.get(name) != value:
                held[name] = value
                yield round(seconds * 1e6), name, value


def defaults(tree: Mapping[str, Any]) -> dict[str, float]:
    """A healthy signal for every input and instrument that a site has."""
    return _wired(tree, boards.of(tree).pins) | Field(tree).defaults()


def _wired(settings: Mapping[str, Any], pins: Any, key: str = "") -> dict[str, float]:
    found: dict[str, float] = {}
    for name, value in settings.items():
        if isinstance(value, Mapping):
            found = _wired(value, pins, f"{key}.{name}") | found
        elif name == "name" or not isinstance(value, str):
            continue
        elif value in pins.ANALOG_INPUTS and "downstream" in key:
            found[value] = _OPEN_TO_THE_AIR_MA if settings.get("gauge") else _DOWNSTREAM_MA
        elif value in pins.ANALOG_INPUTS:
            found[value] = _loop_current(settings)
        elif value in pins.RTD_INPUTS:
            found[value] = _ohms(settings, _WET_BULB_K * key.endswith("wet_bulb"))
        elif value in pins.PULSE_INPUTS:
            found[value] = sum(settings.get("frequencies", [_PULSE_HERTZ] * 2)) / 2
        elif value in pins.CONTACT_INPUTS:
            found[value] = 1
    if "k_factor" in settings and "measures" in settings:
        found |= _pulse_rates(settings)
    return found


def _pulse_rates(meter: Mapping[str, Any]) -> dict[str, float]:
    """Both channels show one flow, which the meter and its reed contacts can pass."""
    channels = [each for each in (meter, meter.get("second_channel")) if each]
    factors = [each.get("k_factor", meter["k_factor"]) for each in channels]
    flow = _PULSE_HERTZ / meter["k_factor"]
    for each, k_factor in zip(channels, factors, strict=True):
        flow = min(flow, (_REED_HERTZ if "debounce" in each else _HIGHEST_HERTZ / 10) / k_factor)
    if flow > meter.get("capacity", flow):
        flow = meter["capacity"] / 2
    return {each["input"]: flow * k for each, k in zip(channels, factors, strict=True)}


def _ohms(settings: Mapping[str, Any], colder: float) -> float:
    return signal_for(settings, healthy(settings, "temperature") - colder)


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
