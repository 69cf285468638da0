"""The fields of a period in format 2, and their packing. docs/reference/formats.md has the bytes.

Every field is an integer, and a zero takes no room. A reader passes over the fields and sections
that it does not know, so a later quantity takes the next number: add, never renumber.
"""

import struct

from micropython import const

from flowcomputer import features, reasons
from flowcomputer.records import frames
from flowcomputer.refusal import refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator

# The head of a period.
SECONDS = const(0)
FLAGS = const(1)
REFERENCE = const(2)  # the reference temperature in mK, or 0 with no configuration
DAY = const(3)  # the contract day that it belongs to, in days since 1970
MONTH = const(4)  # the contract month: 12 * year + month - 1
DOWNTIME = const(5)  # 1 + its seconds of outage; 0 if it was opened by firmware that kept none
HEAD_FIELDS = const(6)

# A run's entry. The common fields come first, for each seven cost a byte.
_QUANTITIES = const(0)
_MEAN_P = const(3)
_MEAN_T = const(4)
_LAST_MEAN = const(6)
_ENERGY = const(7)
DRIVE = const(8)  # real
WEIGHTED_P = const(9)  # Pa
WEIGHTED_T = const(10)  # mK
LEAST_P = const(11)  # 100 Pa
GREATEST_P = const(12)
LEAST_T = const(13)  # 50 mK
GREATEST_T = const(14)
_DISTURBED = const(15)
_DISTURBED_ENERGY = const(18)
_DISTURBED_TIME = const(19)
_FLOW_TIME = const(20)
WITNESS_P = const(21)  # real, as all of the witness is
WITNESS_T = const(22)
WITNESS_DRIVE = const(23)
WITNESS_FLOW = const(24)
_PRESSURE_TIME = const(25)
STANDARD_DENSITY = const(26)  # 1e-7 kg/m3
CALORIFIC_VALUE = const(27)  # 1e-6 MJ/m3
WEIGHTED_DP = const(28)  # real
LEAST_DP = const(29)  # Pa
GREATEST_DP = const(30)
WITNESS_DP = const(31)
_TEMPERATURE_TIME = const(32)
WITNESS_DENSITY = const(35)  # 0 if it is the mean
WITNESS_CALORIFIC = const(36)
LIMIT_TIMES = const(45)  # four, in seconds, by `kinds.LOW_FLOW` and the rest
CLOSING_INDEX = const(49)  # 1 + a meter's index in millionths of a m3; 0 if it has none
OPENING_INDEX = const(50)
RUN_FIELDS = const(51)

# The field of each counter of `records.kinds`.
OF_COUNTERS = (
    (0, 1, 2, 15, 16, 17, 37, 38, 39)  # quantities
    + (3, 4, 5, 6)  # means
    + (20, 19, 40, 25, 32, 33, 34)  # times
    + (7, 18, 41, 42)  # energy, reverse mass, and the time with no means
    + (43, 44)  # uncounted time and unconverted volume
)

# The sections that may follow the entries.
TOTALS = const(1)
GASES = const(2)

KINDS = const(8)  # an entry begins with its run's number times this, plus its type
COMPONENTS = const(21)
PERCENT = const(10_000)  # parts of a mole percent in which a composition is stored

_REAL_ZERO = const(135)  # the exponent of 256.0, about which reals are shortest
_HOUR_AS_REAL = const(99_000_000)  # about what dividing by 3600 takes from a real's field


def head_bases(local_time: int) -> "tuple[tuple[int, int], ...]":
    """The fields of the head that are stored less a likely value, each with that value."""
    day = local_time // 86400
    return (SECONDS, 3600), (REFERENCE, 293_150), (DAY, day), (MONTH, 23_640 + day * 16 // 487)


def run_bases(values: "list[int]", seconds: int) -> "Iterator[tuple[int, int]]":
    """The same for an entry. A base is made of fields that have none, or that come before it."""
    mass, pressure, temperature = values[_QUANTITIES], values[_MEAN_P], values[_MEAN_T]
    for normal, disturbed in ((_QUANTITIES + 1, _DISTURBED + 1), (_ENERGY, _DISTURBED_ENERGY)):
        yield disturbed, values[_DISTURBED] * values[normal] // mass if mass else 0
    yield _FLOW_TIME, 1000 * seconds
    yield _DISTURBED_TIME, max(values[_PRESSURE_TIME], values[_TEMPERATURE_TIME])
    yield _LAST_MEAN, 1_000_000 if temperature else 0
    yield WEIGHTED_P, pressure
    yield WEIGHTED_T, temperature
    yield LEAST_P, pressure // 100
    yield GREATEST_P, pressure // 100
    yield LEAST_T, temperature // 50
    yield GREATEST_T, temperature // 50
    differential = int(to_real(values[WEIGHTED_DP]))
    yield LEAST_DP, differential
    yield GREATEST_DP, differential
    yield from per_volume(values)
    if features.METER_INDEX and values[CLOSING_INDEX]:
        passed = values[_QUANTITIES + 2] + values[_DISTURBED + 2]
        yield OPENING_INDEX, values[CLOSING_INDEX] - passed
    if values[WITNESS_FLOW]:  # a float32 holds these integers exactly
        yield WITNESS_P, of_real(pressure & ~255)
        yield WITNESS_T, of_real(temperature // 1000)
        yield WITNESS_DP, values[WEIGHTED_DP]
        yield WITNESS_DRIVE, values[DRIVE] - _HOUR_AS_REAL


def per_volume(values: "list[int]") -> "tuple[tuple[int, int], ...]":
    """The standard density and the calorific value that an entry's quantities come to."""
    volume = values[_QUANTITIES + 1] + values[_DISTURBED + 1]
    mass = values[_QUANTITIES] + values[_DISTURBED]
    energy = values[_ENERGY] + values[_DISTURBED_ENERGY]
    return (
        (STANDARD_DENSITY, mass * 10_000_000 // volume if volume else 0),
        (CALORIFIC_VALUE, energy * 1_000_000 // volume if volume else 0),
    )


def packed(values: "list[int]", bases: "Iterable[tuple[int, int]]" = ()) -> bytes:
    """By sevens: a byte that says which are not zero and whether more follow, and then those."""
    values = values[:]  # the bases are made of the whole values
    for field, base in bases:
        values[field] -= base
    while values and not values[-1]:
        values.pop()
    data = b""
    for start in range(0, len(values) or 1, 7):
        seven = values[start : start + 7]
        present = 128 * (start + 7 < len(values))
        for bit, value in enumerate(seven):
            if value:
                present |= 1 << bit
        data += bytes((present,)) + frames.integers([value for value in seven if value])
    return data


def section(tag: int, data: bytes) -> bytes:
    return frames.integers((tag, len(data))) + data if data else b""


def of_real(value: float) -> int:
    """The field that holds all the bits of a float32. Zero is 0."""
    if not value:
        return 0
    field = struct.unpack("<I", struct.pack("<f", value))[0] - (_REAL_ZERO << 23)
    return field + (field >= 0)


def to_real(field: int) -> float:
    """Raises ValueError unless the field holds a finite number."""
    if not field:
        return 0.0
    bits = field - (field > 0) + (_REAL_ZERO << 23)
    if bits >> 32 or bits >> 23 & 255 == 255:
        raise refusal(reasons.NOT_A_NUMBER)
    return struct.unpack("<f", struct.pack("<I", bits))[0]
