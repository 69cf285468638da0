"""Brings a ledger of format 2 to format 3, which has the same parts at the same addresses.

In format 2 a time had two words, like a quantity. Packing them makes room for three more counters.
"""

from micropython import const

from flowcomputer.records import adding, counters, kinds, layout

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from flowcomputer.records.counters import Words

_LOW_BITS = const(29)


def upgrade(state: layout.State) -> None:
    for words in [state.counters] + state.snapshots:
        for first in range(0, len(words), counters.WORDS):
            _pack_times(words, first)
    for which, place in enumerate(state.places):
        state.stamp(which, place)
    kept = state.notes
    kept.format = kept.format or "2"
    for period in kept.periods:
        lengthen(period, None)
    if kept.closing:
        lengthen(kept.closing, 0, 0)
    state.format, state.in_fram = layout.FORMAT, False


def lengthen(row: "Any", *values: object) -> None:
    """Give a row of the notes the fields that a later format added."""
    row.extend(values)


def _pack_times(words: "Words", first: int) -> None:
    times = []
    for counter in counters.TIMES[:-1]:
        at = first + 2 * counter
        times.append((words[at + 1] << _LOW_BITS) + words[at])
        words[at] = words[at + 1] = 0
    first += 2 * kinds.TIMES
    for at, ms in enumerate(times):
        words[first + at] = ms >> adding.TIME_REST_BITS
        adding.add_time(words, first, 1 << at, ms % (1 << adding.TIME_REST_BITS))
