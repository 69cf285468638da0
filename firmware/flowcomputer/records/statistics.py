"""A run's *period statistics*: what an hour keeps besides the growth of its counters.

These are float32, held as words of an `array("i")`, so that they suit a meter of any size. Each
hour starts from zero. A day's statistics are merged from its hours', and a month's from its days'.

The *drive* is what API 21.1 calls the flow extension. The *witness* is the audit sample: the values
of one cycle.
"""

import struct

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array

DRIVE = const(0)  # its integral
MASS = const(1)  # kg, the weight of the means
# Three each: pressure, temperature and differential pressure.
WEIGHTED = const(2)  # sums of value * kg
LEAST = const(5)
GREATEST = const(8)
SHORT_WORDS = const(11)  # a day's or a month's statistics end here
GAS = const(11)  # sums of the standard density and of the calorific value, times kg
# Pressure, temperature, differential pressure, drive, flow, standard density, calorific value.
WITNESS = const(13)
WORDS = const(20)

# A run's part of `Ledger.closed`: the statistics of the last hour, of the day and of the month.
CLOSED_AT = (0, WORDS, WORDS + SHORT_WORDS)
CLOSED_WORDS = const(42)


def read(closed: "array[int]", slot: int, archive: int) -> "tuple[float, ...]":
    layout = "<%df" % (SHORT_WORDS if archive else WORDS)
    return struct.unpack_from(layout, closed, 4 * (slot * CLOSED_WORDS + CLOSED_AT[archive]))


def pass_on(closed: "array[int]", slot: int, archive: int) -> None:
    """Merge a period's statistics into those of the next longer period, and clear them."""
    part = read(closed, slot, archive)
    if not any(part):
        return
    at = 4 * (slot * CLOSED_WORDS + CLOSED_AT[archive])
    struct.pack_into("<%di" % len(part), closed, at, *[0] * len(part))
    if archive + 1 < len(CLOSED_AT):
        whole = list(read(closed, slot, archive + 1))
        for index in range(LEAST):
            whole[index] += part[index]
        if part[GREATEST + 1]:
            seen = whole[GREATEST + 1]
            for index in range(LEAST, GREATEST):
                whole[index] = min(whole[index], part[index]) if seen else part[index]
                whole[index + 3] = max(whole[index + 3], part[index + 3])
        struct.pack_into("<%df" % SHORT_WORDS, closed, at + 4 * len(part), *whole)
