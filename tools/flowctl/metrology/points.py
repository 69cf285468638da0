"""A file of test points for `flowctl calc`: each row gives a run's readings, or their signals."""

import statistics
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from flowcomputer import alarms
from flowcomputer.inputs import quality
from flowctl.errors import InputError
from flowctl.gases.calculator import standalone
from flowctl.i18n import _
from flowctl.site import signals
from flowctl.site.tree import Settings
from flowctl.text import textfiles
from flowctl.text.textfiles import Row

_MOST_MPA, _MOST_CELSIUS = 1000, 5000
_ICE_POINT = 273.15

# By the key of a signal's table: its column, its quantity, and that column's unit in SI units.
_COLUMNS = {
    "pressure": ("p_MPa", "pressure", 1e6),
    "temperature": ("t_C", "temperature", 1.0),
    "differential_pressure": ("dp_kPa", "pressure_difference", 1e3),
    "downstream_pressure": ("p2_MPa", "pressure", 1e6),
    "density": ("density_kg_m3", "density", 1.0),
    "standard_density": ("standard_density_kg_m3", "density", 1.0),
    "humidity": ("humidity_percent", "percent", 1.0),
    "dryness": ("dryness_percent", "percent", 1.0),
    "wet_bulb": ("wet_bulb_C", "temperature", 1.0),
    "cold_water": ("cold_water_C", "temperature", 1.0),
    "return_pressure": ("return_p_MPa", "pressure", 1e6),
    "return_temperature": ("return_t_C", "temperature", 1.0),
}
_METERS = {
    "volume": ("qv_m3_h", "volume_flow", 1 / 3600),
    "mass": ("qm_kg_h", "mass_flow", 1 / 3600),
}
_EXTRAS = ("downstream_pressure", "density", "standard_density", "humidity", "dryness")
# A column of these is refused if the run has no such signal, since it would be passed over.
_GUARDED = ("pressure", *_EXTRAS)


@dataclass(frozen=True)
class Channel:
    """One reading of a run. `table` is its signal's, or that of a meter with pulses."""

    run: str
    key: str
    table: Settings
    column: str
    quantity: str
    size: float

    @property
    def inputs(self) -> dict[str, signals.Settings]:
        """Its wired transmitters, by their inputs."""
        return {x["input"]: x for x in signals.transmitters(self.table) if signals.is_wired(x)}

    @property
    def is_needed(self) -> bool:
        measured = "value" not in self.table
        return measured and self.key not in ("downstream_pressure", "barometer")

    def to_si(self, number: float) -> float:
        return number * self.size + _ICE_POINT * (self.quantity == "temperature")

    def from_si(self, value: float) -> float:
        return round((value - _ICE_POINT * (self.quantity == "temperature")) / self.size, 11)


class Point(NamedTuple):
    readings: dict[tuple[str, str], float]  # by run and key, in SI units; pressures are absolute
    alarms: int  # that its signals raise


def channels_of(tree: Settings, names: list[str]) -> list[Channel]:
    """The last run is the one calculated. A column of any other starts with that run's name."""
    found = []
    for name in names:
        run, prefix = standalone(tree["run"][name]), f"{name}." * (name != names[-1])
        own = [(key, run[key], *_COLUMNS[key]) for key in _COLUMNS if key in run]
        if meter := run.get("meter"):
            own.append(("flow", meter.get("flow", meter), *_METERS[meter["measures"]]))
        for key, table, column, quantity, size in own:
            found.append(Channel(name, key, table, prefix + column, quantity, size))
    return found


def read(path: Path, tree: Settings, channels: list[Channel], name: str) -> list[Point]:
    """A reading's own column comes before its inputs', and those before an entered value."""
    if "barometer" in tree:
        barometer = Channel("", "barometer", tree["barometer"], "atmosphere_kPa", "pressure", 1e3)
        channels = [barometer, *channels]
    rows = _rows(path, channels)
    columns = rows[0].cells.keys()
    for key in _GUARDED:
        column = _COLUMNS[key][0]
        if column in columns and all(each.column != column for each in channels):
            cause = _('{path}: has {column}, but run "{name}" has no {key}')
            raise InputError(cause.format(path=path, column=column, name=name, key=key))
    for each in channels:
        if each.is_needed and not columns & {each.column, *each.inputs}:
            cause = _('{path}: lacks {column}, which run "{name}" measures')
            either = " / ".join([each.column, *each.inputs])
            raise InputError(cause.format(path=path, column=either, name=each.run))
    return [_point(row, channels, tree["site"]["atmospheric_pressure"]) for row in rows]


def _rows(path: Path, channels: list[Channel]) -> list[Row]:
    """The header is the first line with all the main readings, or else with an input's name."""
    inputs = list(dict.fromkeys(name for each in channels for name in each.inputs))
    known = [*(each.column for each in channels), *(_COLUMNS[key][0] for key in _GUARDED), *inputs]
    main = [each.column for each in channels if each.is_needed and each.key not in _EXTRAS]
    try:
        return textfiles.read_table(path, main, [x for x in dict.fromkeys(known) if x not in main])
    except InputError as error:
        try:
            rows = textfiles.read_table(path, (), list(dict.fromkeys(known)))
        except InputError as other:
            text = textfiles.read_text(path).upper()
            raise (other if any(name in text for name in inputs) else error) from None
        if rows[0].cells.keys().isdisjoint(inputs):
            raise
        return rows


def _point(row: Row, channels: list[Channel], atmosphere: float) -> Point:
    readings: dict[tuple[str, str], float] = {}
    raised = 0
    for each in channels:
        if each.column in row.cells:
            value = each.to_si(_number(row, each, readings))
        elif not row.cells.keys().isdisjoint(each.inputs):
            value, own = _of_signals(row, each, readings.get(("", "barometer"), atmosphere))
            raised |= own
        elif "value" in each.table:
            value = each.table["value"]
        else:
            continue
        if value > each.table.get("capacity", value):
            value, raised = each.table["capacity"], raised | alarms.OVER_RANGE
        readings[each.run, each.key] = value
    return Point(readings, raised)


def _number(row: Row, channel: Channel, readings: dict[tuple[str, str], float]) -> float:
    number = row.number(channel.column)
    if channel.quantity == "temperature":
        fits = -_ICE_POINT < number <= _MOST_CELSIUS
        cause = _("{column} = {value:g} is not a temperature in degrees Celsius")
    elif channel.key in ("pressure", "return_pressure"):
        fits = 0 < number <= _MOST_MPA
        cause = _("{column} = {value:g} is not an absolute pressure in MPa")
    elif channel.key == "differential_pressure":
        fits = 0 <= channel.to_si(number) < readings[channel.run, "pressure"]
        cause = _("{column} = {value:g} must lie between zero and the pressure; is it in kPa?")
    else:
        least, most = (50, 120) if channel.key == "barometer" else (0, 1e4)
        most = {"percent": 100, "volume_flow": 10**9, "mass_flow": 10**9}.get(
            channel.quantity, most
        )
        fits, cause = least <= number <= most, _("{column} = {value:g} is impossible")
    if not fits:
        raise row.error(cause.format(column=channel.column, value=number))
    return number


def _of_signals(row: Row, channel: Channel, atmosphere: float) -> tuple[float, int]:
    """The reading and its alarms, from the transmitters that the device would use."""
    given = {name: x for name, x in channel.inputs.items() if name in row.cells}
    sound = []
    for name, transmitter in given.items():
        if found := _of_signal(row.number(name), transmitter, channel.quantity):
            value = found[0] + atmosphere * transmitter.get("gauge", False)
            sound.append((found[1], value, transmitter.get("up_to", float("inf"))))
    if not sound:
        cause = _("{input} = {signal} is no sound transmitter's signal; give mA, ohms or hertz")
        name = next(iter(given))
        raise row.error(cause.format(input=name, signal=row.text(name)))
    raised = min(each[0] for each in sound)  # one at its stop serves only if none is better
    best = [(top, value) for own, value, top in sound if own == raised]
    way = channel.table.get("combine", "standby")
    if way == "average":
        return statistics.fmean(value for _top, value in best), raised
    if way == "split":
        best = sorted(best, key=lambda each: (each[1] > each[0], each[0]))
    return best[0][1], raised


def _of_signal(
    signal: float, transmitter: signals.Settings, quantity: str
) -> tuple[float, int] | None:
    """None if the transmitter has failed."""
    if "k_factor" in transmitter:
        return (signal / transmitter["k_factor"], 0) if 0 <= signal <= quality.MOST_HERTZ else None
    if "sensor" in transmitter:
        try:
            return signals.value_of(transmitter, signal), 0
        except ValueError:
            return None
    is_loop = transmitter["input"].startswith("AI")
    validator = quality.Validator(
        dict(transmitter), quantity, quality.LOOP if is_loop else quality.FREQUENCY
    )
    low, high = signals.ends(transmitter)
    taken = validator.share((signal - low) / (high - low))
    if taken is None:
        return None
    if validator.alarms or not taken:  # at a stop, or held at no flow
        signal = signals.signal_for(transmitter, taken)
    return signals.value_of(transmitter, signal), validator.alarms
