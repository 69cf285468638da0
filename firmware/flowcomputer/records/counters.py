"""Counting without loss. A float total would stop growing, and a long integer is slow.

So a counter is two words of an `array("i")`, its low 29 bits and the rest. Both stay small
integers on a 32-bit port, and the array goes to FRAM as it is.
"""

from array import array

import micropython
from micropython import const

from flowcomputer import alarms
from flowcomputer.records import kinds

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    Floats = Sequence[float]
    Words = array[int]

WORDS = const(40)  # of one run
_BITS = const(29)
_LOW = const((1 << _BITS) - 1)

_ALARM_TIMES = (
    (alarms.PRESSURE_FAILED, kinds.PRESSURE_TIME),
    (alarms.TEMPERATURE_FAILED, kinds.TEMPERATURE_TIME),
    (alarms.INPUT_FAILED, kinds.INPUT_TIME),
    (alarms.LIMITS, kinds.LIMIT_TIME),
)


def value(words: "Words", slot: int, counter: int) -> int:
    at = slot * WORDS + 2 * counter
    return (words[at + 1] << _BITS) + words[at]


def growth(old: "Words", new: "Words", slot: int) -> "list[int]":
    """How much each counter of a run grew between two sets."""
    return [
        (new[at + 1] - old[at + 1] << _BITS) + (new[at] - old[at])
        for at in range(slot * WORDS, (slot + 1) * WORDS, 2)
    ]


class Tally:
    """Adds one run's cycles to its counters."""

    def __init__(self, words: "Words", slot: int, kind: int) -> None:
        self.slot = slot
        self._words = words
        self._base = slot * WORDS
        self._scales = tuple(mean[1] / 1000 for mean in kinds.MEANS[kind])
        self._remainders = array("f", [0.0] * kinds.TIMES)

    def total(self, counter: int) -> int:
        return value(self._words, self.slot, counter)

    def count(self, group: int, rates: "Floats", means: "Floats", ms: int) -> None:
        """Add `ms` of flow to the PLAIN, DISTURBED or MAINTENANCE totals."""
        self._integrate(group, rates, (1e3, 1e3, 1e3), ms)
        if group == kinds.MAINTENANCE:
            self._add(kinds.MAINTENANCE_TIME, ms)
            return
        self._integrate(kinds.SUMS, means, self._scales, ms)
        self._add(kinds.FLOW_TIME, ms)
        if group == kinds.DISTURBED:
            self._add(kinds.DISTURBED_TIME, ms)

    def count_alarms(self, active: int, ms: int) -> None:
        for mask, counter in _ALARM_TIMES:
            if active & mask:
                self._add(counter, ms)

    @micropython.native
    def _integrate(self, counter: int, values: "Floats", scales: "Floats", ms: int) -> None:
        remainders = self._remainders
        for index in range(len(scales)):
            exact = values[index] * scales[index] * ms + remainders[counter]
            whole = int(exact)
            remainders[counter] = exact - whole
            self._add(counter, whole)
            counter += 1

    @micropython.native
    def _add(self, counter: int, amount: int) -> None:
        words = self._words
        at = self._base + 2 * counter
        amount += words[at]
        words[at] = amount & _LOW
        words[at + 1] += amount >> _BITS
