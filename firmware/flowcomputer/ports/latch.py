"""Keeps a total's whole part and its fraction together, for a host that reads them apart.

The half that is read first takes a snapshot of the total, and the other is read from that.
"""

from array import array

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    Snapshots = dict[int, array]  # of one port, by the number of a block

# How long a snapshot waits for the other half. Most hosts ask for the whole part first, and the
# shorter wait brings one back into step that met the device in the middle of a poll.
_FRACTION_WAIT_MS = const(10_000)
_WHOLE_WAIT_MS = const(2000)

_TOTALS = (
    "total_1 total_2 total_3 disturbed_1 disturbed_2 disturbed_3 all_1 all_2 all_3 "
    "energy disturbed_energy all_energy reverse"
)

# A snapshot.
_WHOLE = const(0)
_MILLIONTHS = const(1)
_TAKEN = const(2)  # the uptime, with a bit above it for the half that is awaited
_SIZE = const(3)

_TIME = const((1 << 28) - 1)
_AWAITS_FRACTION = const(1 << 28)
_AWAITS_WHOLE = const(1 << 29)


def hold(
    snapshots: "Snapshots", block: int, asked: "list[str]", values: "dict[str, float]", now: int
) -> None:
    """Put right those of a block's `values` that are `asked` for without their other half."""
    totals = _TOTALS.split()
    for name in asked:
        total, _, half = name.rpartition("_")
        whole, fraction = total + "_whole", total + "_fraction"
        if total not in totals or (whole in asked) == (fraction in asked):
            continue
        if block not in snapshots:
            snapshots[block] = array("I", bytearray(4 * _SIZE * len(totals)))
        held, at = snapshots[block], _SIZE * totals.index(total)
        mine, other, wait_ms = _AWAITS_FRACTION, _AWAITS_WHOLE, _FRACTION_WAIT_MS
        if half == "whole":
            mine, other, wait_ms = other, mine, _WHOLE_WAIT_MS
        taken = held[at + _TAKEN]
        if taken & mine and (now - taken) & _TIME <= wait_ms:
            values[whole], values[fraction] = held[at + _WHOLE], held[at + _MILLIONTHS] / 1e6
        else:
            held[at + _WHOLE] = int(values[whole])
            held[at + _MILLIONTHS] = round(values[fraction] * 1e6)
            held[at + _TAKEN] = now & _TIME | other


def hold_block(
    snapshots: "Snapshots",
    block: int,
    layout: str,
    values: "list[float]",
    asked: "list[bool]",
    now: int,
) -> "list[float]":
    """The same for a block of `registers`. `asked` is by its last values, which are the halves."""
    names = [field[:-2] for field in layout.split()]
    named = dict(zip(names, values))
    wanted = [name for name, read in zip(names[-len(asked) :], asked) if read]
    hold(snapshots, block, wanted, named, now)
    return [named[name] for name in names]
