"""Archive records and log entries in the forms of Enron Modbus."""

import struct

from micropython import const

from flowcomputer import alarms
from flowcomputer.fluids import table_spec
from flowcomputer.ports import enron_map
from flowcomputer.ports.enron_map import date_and_time
from flowcomputer.records import codes, frames, kinds
from flowcomputer.records.entries import Period
from flowcomputer.records.reading import Record

TYPE_CHECKING = False
if TYPE_CHECKING:
    from flowcomputer.config.schema import Settings
    from flowcomputer.records.entries import Entry

# An event's bit map.
_FIXED_VALUE = const(1 << 0)
_OPERATOR_CHANGE = const(1 << 9)
_LOW = const(1 << 11)
_HIGH = const(1 << 12)
_SET = const(1 << 15)

# The value's register, the bit, and the scale and offset from SI units.
_LIMITS = {
    alarms.PRESSURE_LOW: ("p_MPa", _LOW, 1e-6, 0.0),
    alarms.PRESSURE_HIGH: ("p_MPa", _HIGH, 1e-6, 0.0),
    alarms.TEMPERATURE_LOW: ("t_C", _LOW, 1.0, -273.15),
    alarms.TEMPERATURE_HIGH: ("t_C", _HIGH, 1.0, -273.15),
}


def history(
    frame: "bytes | None", run: str, settings: "Settings", names: "dict[int, str] | None" = None
) -> bytes:
    """A run's part of a period. All zeros if there is none. `names` are the runs', by number."""
    size = 2 + settings["values"]
    if frame:
        period = Period(frame)
        for entry in period.entries(names):
            if entry.name == run:
                date, time = date_and_time(period.time + period.offset)
                time //= 100 if settings["time_format"] == "HHMM" else 1
                stamp: list[float] = (
                    [date, time] if settings["order"] == "date_first" else [time, date]
                )
                return struct.pack(">%df" % size, *(stamp + _period_values(entry))[:size])
    return bytes(4 * size)


def _period_values(entry: "Entry") -> "list[float]":
    """As `enron_map.RECORD` names them."""
    values, weighted = entry.values, entry.weighted
    quantities = [_units(value) for value in values[: kinds.MAINTENANCE]]
    means = [
        (value - zero) / 10**decimals if entry.known_ms else 0.0
        for value, (_, _, zero, decimals) in zip(values[kinds.SUMS :], kinds.MEANS[entry.kind])
    ]
    flow_time, disturbed_time = values[kinds.FLOW_TIME] / 1000, values[kinds.DISTURBED_TIME] / 1000
    numbers = quantities[:3] + means + [flow_time] + quantities[3:] + [disturbed_time]
    numbers += [_units(values[kinds.ENERGY]), _units(values[kinds.DISTURBED_ENERGY])]
    numbers += [entry.standard_density or 0.0, entry.calorific_value or 0.0]
    return numbers + [
        weighted.differential / 1000 if weighted else 0.0,
        _units(values[kinds.REVERSE]),
    ]


def _units(millionths: int) -> float:
    return millionths // 1_000_000 + millionths % 1_000_000 / 1e6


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
    bits, reading = 0, record.reading()
    if number and 1 << bit in _LIMITS:
        name, bits, scale, offset = _LIMITS[1 << bit]
        register = enron_map.register(enron_map.FLOATS, number, name)
        if reading is not None:
            reading = reading * scale + offset
            return bits | _SET * raised, register, reading, reading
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
        components = ["gas.mole_percent." + name for name in table_spec.COMPONENTS.split()]
        if rest in components:
            return block + enron_map.COMPOSITION + components.index(rest), 1.0, 0.0
    return enron_map.OTHER_PARAMETER, 1.0, 0.0


def _number(text: str, scale: float, offset: float) -> float:
    try:
        return float(text) * scale + offset
    except ValueError:
        return float(text == "true")
