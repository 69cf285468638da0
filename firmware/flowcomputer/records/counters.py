"""Counting without loss. A float total would stop growing, and a long integer is slow.

So a counter is two words of an `array("i")`, its low 29 bits and the rest, and the array goes to
FRAM as it is. A counter of a quantity also has a signed byte that counts its *rollovers* at
2**59. A time needs only a word and ten bits. docs/reference/formats.md maps a run's words.
"""

import struct
from array import array

from micropython import const

from flowcomputer import alarms, reasons
from flowcomputer.records import adding, kinds, statistics
from flowcomputer.refusal import refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    Floats = Sequence[float]
    Words = array[int]

WORDS = const(51)  # of one run
_ROLLOVERS = const(48)  # the first of three words, with a byte for each of `kinds.TOTALS`
_FIRST_TIME = const(26)
_UNCONVERTED_PAIR = const(19)  # which two words it has; any other counter has those of its number
# A heat circuit has the seconds of its limits in these, which otherwise only meters use.
_LIMIT_WORDS = b"\x26\x27\x2e\x2f"  # 38, 39, 46 and 47
_BITS = const(29)
_ROLLOVER_BITS = const(30)  # of the high word
_MOST_ROLLOVERS = const(127)

# Ceilings, as powers of two. That of a rate is four million of its units a second.
_RATE_BITS = const(22)
_EXTRA_BITS = (_RATE_BITS, _RATE_BITS, 60, 28, 16, 16)
# By a mean's scale: the index of its factor, and a ceiling that keeps its sum for 136 years.
_SCALES = {1.0: (0, 28), 1e3: (1, 18), 1e4: (2, 14), 1e6: (3, 8)}
_SECONDS = const(0)
_MILLIONTHS = const(3)
_factors = array("f", bytes(16))  # the same for every run of a cycle
_factors_ms = [0]

_PRESSURE = adding.MEANS
_DRIVE = adding.EXTRAS + kinds.DRIVE
_GAS = adding.EXTRAS + kinds.STANDARD_DENSITY
_WITNESSED = bytes(
    (_PRESSURE, _PRESSURE + 1, adding.EXTRAS + kinds.DIFFERENTIAL, _DRIVE, 0, _GAS, _GAS + 1)
)


def _terms(group: int) -> bytes:
    """What a cycle adds: reverse flow first, and then the quantities, the energy and the means."""
    terms = [adding.EXTRAS + kinds.REVERSE_RATE, kinds.REVERSE]
    for index in range(3):
        terms += (adding.RATES + index, group + index)
    terms += (adding.EXTRAS + kinds.ENERGY_RATE, kinds.ENERGY + (group == kinds.DISTURBED))
    for index in range(4):
        terms += (adding.MEANS + index, kinds.SUMS + index)
    terms += (
        _DRIVE,
        adding.TO_STATS + statistics.DRIVE,
        adding.WEIGHT,
        adding.TO_STATS + statistics.MASS,
    )
    weighted = adding.TO_STATS + adding.WEIGHTED
    for index in range(3):
        terms += (_WITNESSED[index], weighted + statistics.WEIGHTED + index)
    return bytes(terms + [_GAS, weighted + statistics.GAS, _GAS + 1, weighted + statistics.GAS + 1])


_TERMS = (_terms(kinds.PLAIN), _terms(kinds.DISTURBED), _terms(kinds.MAINTENANCE))
_UNCONVERTED_TERM = bytes((adding.RATES + 2, _UNCONVERTED_PAIR))
_TO_REVERSE = const(2)
_TO_QUANTITIES = const(8)
_TO_ENERGY = const(10)

# The counters of time in the order of their words, and as bits in that order.
TIMES = (13, 14, 15, 16, 17, 18, 19, kinds.UNKNOWN_TIME, kinds.UNCOUNTED_TIME)
_FLOW = const(1)
_DISTURBED = const(2)
_MAINTENANCE = const(4)
_PRESSURE_FAILED = const(8)
_TEMPERATURE_FAILED = const(16)
_INPUT_FAILED = const(32)
_LIMITS = const(64)
_UNKNOWN = const(128)
_UNCOUNTED = const(256)


def value(words: "Words", slot: int, counter: int) -> int:
    first = slot * WORDS
    if counter in TIMES:
        at, bits = TIMES.index(counter), adding.TIME_REST_BITS
        rests = words[first + _FIRST_TIME + adding.TIME_COUNT + at // 3]
        return words[first + _FIRST_TIME + at] << bits | rests >> at % 3 * bits & (1 << bits) - 1
    at = first + 2 * (_UNCONVERTED_PAIR if counter == kinds.UNCONVERTED else counter)
    total = (words[at + 1] << _BITS) + words[at]
    rollovers = first + _ROLLOVERS
    if (
        words[rollovers] or words[rollovers + 1] or words[rollovers + 2]
    ) and counter in kinds.TOTALS:
        total += _rollovers(words, slot, counter) << _BITS + _ROLLOVER_BITS
    return total


def growth(old: "Words", new: "Words", slot: int, count: int = kinds.COUNTERS) -> "list[int]":
    """How much each of a run's first `count` counters grew between two sets."""
    return [value(new, slot, counter) - value(old, slot, counter) for counter in range(count)]


def limit_seconds(old: "Words", new: "Words", slot: int) -> "list[int]":
    """The same for a heat circuit's time beyond each of its limits."""
    return [new[slot * WORDS + word] - old[slot * WORDS + word] for word in _LIMIT_WORDS]


def make_room(words: "Words") -> None:
    """Carry the high words into the rollover counts. Once an hour keeps them from filling."""
    for slot in range(len(words) // WORDS):
        for counter in kinds.TOTALS:
            at = slot * WORDS + 2 * counter + 1
            if not -1 <= words[at] >> _ROLLOVER_BITS <= 0:
                step = 1 if words[at] > 0 else -1
                rollovers = _rollovers(words, slot, counter) + step
                if abs(rollovers) <= _MOST_ROLLOVERS:
                    struct.pack_into("b", words, _rollover_byte(slot, counter), rollovers)
                    words[at] -= step << _ROLLOVER_BITS


def _rollovers(words: "Words", slot: int, counter: int) -> int:
    return struct.unpack_from("b", words, _rollover_byte(slot, counter))[0]


def _rollover_byte(slot: int, counter: int) -> int:
    return 4 * (slot * WORDS + _ROLLOVERS) + kinds.TOTALS.index(counter)


class Totalizer:
    """Adds one run's cycles to its counters, and to its statistics among `hour`."""

    _limit_rests: "Words | None" = None  # in ms; a restart loses them

    def __init__(self, words: "Words", slot: int, kind: int, hour: "Words | None" = None) -> None:
        self.slot = slot
        self._words = words
        self._linear = kind == kinds.LINEAR
        self._hour = hour or array("i", bytes(4 * statistics.WORDS * (slot + 1)))
        self._state = array("i", bytes(4 * adding.STATE_WORDS))
        means = [_SCALES[mean[1]] for mean in kinds.MEANS[kind]]
        factors = [_MILLIONTHS] * 3 + [each[0] for each in means] + [_MILLIONTHS] * 2
        ceilings = [_RATE_BITS] * 3 + [each[1] for each in means] + list(_EXTRA_BITS)
        self._traits = bytes(
            factors + [_SECONDS] * 5 + [127 + bits for bits in ceilings] + [kind == kinds.HEAT]
        )

    def total(self, counter: int) -> int:
        return value(self._words, self.slot, counter)

    def take(self, rates: "array[float]", means: "array[float]", extras: "array[float]") -> None:
        """Take a cycle's values for `add`. Raises ValueError if no meter could give them."""
        if not adding.gather(self._state, self._traits, rates, means, extras):
            if self._state[adding.FULL]:
                raise refusal(reasons.TOTAL_FULL)
            raise refusal(reasons.RESULT_IMPOSSIBLE)

    def drop(self) -> None:
        """Let the cycle add nothing."""
        for at in range(adding.WEIGHT + 1):
            self._state[at] = 0

    def add(self, group: "int | None", ms: int, known: bool = True, counted: bool = True) -> None:
        """Add `ms` of those values to the PLAIN, DISTURBED or MAINTENANCE totals.

        With no group only reverse flow is counted. Means that are not `known` are left out.
        Time in which the billed quantity is not `counted` is kept too.
        """
        state, hour, top = self._state, self._hour, self.slot * statistics.WORDS
        if not ms:
            return
        terms = _TERMS[(group or 0) // 3]
        end, times = len(terms), _FLOW | _DISTURBED * (group == kinds.DISTURBED)
        if group is None:
            end, times = _TO_REVERSE, 0
        elif group == kinds.MAINTENANCE:
            end, times = _TO_QUANTITIES, _MAINTENANCE
        elif not (known and counted):
            end, times = _TO_ENERGY, times | _UNKNOWN
        else:
            adding.widen(state, _WITNESSED, hour, top + statistics.LEAST)
            if group == kinds.PLAIN:
                adding.witness(state, _WITNESSED, len(_WITNESSED), hour, top + statistics.WITNESS)
        if _factors_ms[0] != ms:
            _factors_ms[0] = _factors[1] = ms
            _factors[0], _factors[2], _factors[3] = ms / 1000, ms * 10.0, ms * 1000.0
        first = self.slot * WORDS
        adding.add(state, self._traits, _factors, terms, end, self._words, first, hour, top)
        if self._linear and times & _UNKNOWN:
            terms = _UNCONVERTED_TERM
            adding.add(state, self._traits, _factors, terms, 2, self._words, first, hour, top)
        adding.add_time(self._words, first + _FIRST_TIME, times | _UNCOUNTED * (not counted), ms)

    def count(self, group: int, rates: "Floats", means: "Floats", ms: int) -> None:
        """`take` and `add`, for a run with no extras."""
        self.take(array("f", rates), array("f", means), array("f", bytes(4 * kinds.EXTRAS)))
        self.add(group, ms)

    def count_limits(self, limits: int, ms: int) -> None:
        rests = self._limit_rests = self._limit_rests or array("i", bytes(4 * kinds.LIMITS))
        for bit in range(kinds.LIMITS):
            if limits >> bit & 1:
                total = rests[bit] + ms
                self._words[self.slot * WORDS + _LIMIT_WORDS[bit]] += total // 1000
                rests[bit] = total % 1000

    def count_alarms(self, active: int, ms: int) -> None:
        times = (
            _PRESSURE_FAILED * bool(active & alarms.PRESSURE_FAILED)
            | _TEMPERATURE_FAILED * bool(active & alarms.TEMPERATURE_FAILED)
            | _INPUT_FAILED * bool(active & alarms.INPUT_FAILED)
            | _LIMITS * bool(active & alarms.LIMITS)
        )
        adding.add_time(self._words, self.slot * WORDS + _FIRST_TIME, times, ms)
