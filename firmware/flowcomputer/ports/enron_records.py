"""Archive records and log entries in the forms of Enron Modbus."""

import struct

from micropython import const

from flowcomputer import alarms, calendar
from flowcomputer.fluids import recipe
from flowcomputer.ports import enron_map
from flowcomputer.records import codes, frames, kinds
from flowcomputer.records.reading import Record

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from flowcomputer.config.schema import Settings

# An event's bit map.
_FIXED_VALUE = const(1 << 0)
_OPERATOR_CHANGE = const(1 << 9)
_LOW = const(1 << 11)
_HIGH = const(1 << 12)
_SET = const(1 << 15)

_LIMITS = {
    alarms.PRESSURE_LOW: ("p_MPa", _LOW),
    alarms.PRESSURE_HIGH: ("p_MPa", _HIGH),
    alarms.TEMPERATURE_LOW: ("t_C", _LOW),
    alarms.TEMPERATURE_HIGH: ("t_C", _HIGH),
}


def date_and_time(seconds: int) -> "tuple[int, int]":
    """MMDDYY and HHMMSS."""
    year, month, day, hour, minute, second = calendar.from_seconds(seconds)
    return month * 10000 + day * 100 + year % 100, hour * 10000 + minute * 100 + second


def history(frame: "bytes | None", run: str, settings: "Settings") -> bytes:
    """A run's part of a period. All zeros if there is none."""
    size = 2 + settings["values"]
    if frame:
        record = Record(frame)
        for name, kind, values in record.period()[3]:
            if name == run:
                date, time = date_and_time(record.time + record.offset)
                time //= 100 if settings["time_format"] == "HHMM" else 1
                numbers = [date, time] if settings["order"] == "date_first" else [time, date]
                return struct.pack(">%df" % size, *(numbers + _period_values(kind, values))[:size])
    return bytes(4 * size)


def _period_values(kind: int, values: "list[int]") -> "list[Any]":
    quantities = [value // 1_000_000 + value % 1_000_000 / 1e6 for value in values[:6]]
    means = [
        (value - zero) / 10**decimals
        for value, (_, _, zero, decimals) in zip(values[kinds.SUMS :], kinds.MEANS[kind])
    ]
    flow_time, disturbed_time = values[kinds.FLOW_TIME] / 1000, values[kinds.DISTURBED_TIME] / 1000
    return quantities[:3] + means + [flow_time] + quantities[3:] + [disturbed_time]


def entry(frame: bytes, runs: "list[str]") -> bytes:
    """The twenty bytes of an event or an alarm."""
    record = Record(frame)
    bits, register, old, new = (_event if record.archive == frames.EVENTS else _alarm)(record, runs)
    date, time = date_and_time(record.time + record.offset)
    return struct.pack(">HHffff", bits, register, time, date, old, new)


def _alarm(record: Record, runs: "list[str]") -> "tuple[int, int, float, float]":
    run, bit, state, _ = record.alarm()
    raised = int(state != codes.CLEARED)
    if run and run not in runs:
        return _SET * raised, 0, 1 - raised, raised
    number = runs.index(run) + 1 if run else 0
    register = enron_map.BOOLEANS + number * enron_map.BOOLEAN_BLOCK + bit
    bits = 0
    if number and 1 << bit in _LIMITS:
        name, bits = _LIMITS[1 << bit]
        register = enron_map.register(enron_map.FLOATS, number, name)
    return bits | _SET * raised, register, 1 - raised, raised


def _event(record: Record, runs: "list[str]") -> "tuple[int, int, float, float]":
    code, _, subject, old, new = record.event()
    if code in (codes.OUTAGE, codes.CLOCK_SET):
        times = [date_and_time(int(t) + record.offset)[1] if t else 0 for t in (old, new)]
        return _OPERATOR_CHANGE, enron_map.OTHER_EVENTS + code, times[0], times[1]
    if code != codes.PARAMETER_CHANGED:
        return _OPERATOR_CHANGE, enron_map.OTHER_EVENTS + code, 0, 0
    register, scale, offset = _parameter(subject, runs)
    numbers = [_number(text, scale, offset) for text in (old, new)]
    return _OPERATOR_CHANGE | _FIXED_VALUE, register, numbers[0], numbers[1]


def _parameter(key: str, runs: "list[str]") -> "tuple[int, float, float]":
    """Its register, and the scale and offset from SI units."""
    if key == "site.atmospheric_pressure":
        return enron_map.register(enron_map.FLOATS, 0, "atmosphere_kPa"), 1e-3, 0.0
    table, run, rest = (key + "..").split(".", 2)
    rest = rest[:-2]
    if table == "run" and run in runs:
        block = enron_map.register(enron_map.FLOATS, runs.index(run) + 1, "p_MPa")
        for name, place, _, scale, offset in enron_map.PARAMETERS:
            if name == rest:
                return block + place, scale, offset
        if rest.startswith("gas.mole_percent."):
            component = recipe.COMPONENTS.split().index(rest.split(".")[2])
            return block + enron_map.COMPOSITION + component, 1.0, 0.0
    return enron_map.OTHER_PARAMETER, 1.0, 0.0


def _number(text: str, scale: float, offset: float) -> float:
    try:
        return float(text) * scale + offset
    except ValueError:
        return float(text == "true")
