"""Where a linear run's counters keep its meter's index, in millionths of a m3.

It is committed with the totals, so a period's snapshots have its opening and closing readings.
"""

from micropython import const

from flowcomputer.records import counters

_WORD = const(46)  # the first of two
_LOW_BITS = const(29)


def stored(words: "counters.Words", slot: int) -> int:
    """The index plus one, or zero for none, as a record has it too."""
    at = slot * counters.WORDS + _WORD
    return (words[at + 1] << _LOW_BITS) + words[at]


def read(words: "counters.Words", slot: int) -> "int | None":
    found = stored(words, slot)
    return found - 1 if found else None


def write(words: "counters.Words", slot: int, reading: "int | None") -> None:
    at = slot * counters.WORDS + _WORD
    words[at + 1], words[at] = divmod(0 if reading is None else reading + 1, 1 << _LOW_BITS)
