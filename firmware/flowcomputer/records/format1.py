"""Reads a ledger of format 1, as the state that the firmware goes on from."""

import json
import struct

from micropython import const

from flowcomputer.records import counters, format2, frames, layout, notes
from flowcomputer.records.contract import Contract

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from flowcomputer.hardware import Buffer
    from flowcomputer.records.counters import Words

    Reader = Callable[[int, Buffer], None]
    Cold = tuple[int, dict[str, object], list[Words], list[bytes]]  # as the first release held it

_WORDS = const(40)
_HOT_ROOM = const(2304)
# Checksum, generation, and the sizes of the notes, one snapshot and the outbox.
_COLD = "<IIHHH"
_COLD_SIZE = const(14)
_COLD_START = const(2 * _HOT_ROOM)
_COLD_ROOM = const(14080)


def from_fram(read: "Reader") -> "tuple[layout.State | None, str | None]":
    """With the source, as `Ledger.load` gives it."""
    hots = [hot for hot in (_hot(read, 0), _hot(read, _HOT_ROOM)) if hot]
    colds = []
    for address in (_COLD_START, _COLD_START + _COLD_ROOM):
        generation = bytearray(4)
        read(address + 4, generation)
        colds.append((struct.unpack("<I", generation)[0], address))
    for state in sorted(hots, key=lambda hot: (-hot.generation, -hot.commits)):
        for generation, address in sorted(colds, reverse=True):
            if generation <= state.generation and _cold(read, address, state):
                return state, "fram" if generation == state.generation else "older_notes"
    # The first commit went to side 1, so a mark on side 0 means that there was one.
    mark = bytearray(4)
    read(4, mark)
    return None, None if struct.unpack("<HH", mark) == (layout.MAGIC, 1) else ""


def from_checkpoint(read: "Reader") -> "layout.State | None":
    state = _hot(read, 0)
    if state is None:
        return None
    slots = len(state.counters) // counters.WORDS
    return state if _cold(read, layout.HOT_SIZE + 4 * _WORDS * slots, state) else None


def _hot(read: "Reader", address: int) -> "layout.State | None":
    header = bytearray(layout.HOT_SIZE)
    read(address, header)
    checksum, magic, version, *times, slots = struct.unpack(layout.HOT, header)
    if magic != layout.MAGIC or version != 1 or slots > layout.SLOTS:
        return None
    words = layout.zeros(slots, _WORDS)
    read(address + layout.HOT_SIZE, words)
    if layout.checksum(header, (words,)) != checksum:
        return None
    state = layout.State(slots)
    state.generation, state.commits, state.seconds, state.ms = times
    _spread(words, state.counters)
    return state


def _cold(read: "Reader", address: int, state: layout.State) -> bool:
    header = bytearray(_COLD_SIZE)
    read(address, header)
    checksum, _, notes_size, size, outbox_size = struct.unpack(_COLD, header)
    slots = len(state.counters) // counters.WORDS
    if size != 4 * _WORDS * slots or notes_size + 4 * size + outbox_size > _COLD_ROOM - _COLD_SIZE:
        return False
    text, outbox = bytearray(notes_size), bytearray(outbox_size)
    snapshots = [layout.zeros(slots, _WORDS) for _ in range(layout.PLACES)]
    parts: list[Buffer] = [text] + snapshots + [outbox]  # type: ignore[operator, assignment]
    address += _COLD_SIZE
    for part, length in zip(parts, [notes_size] + [size] * layout.PLACES + [outbox_size]):
        read(address, part)
        address += length
    if not text or layout.checksum(header, parts) != checksum:
        return False
    state.notes = notes.Notes(json.loads(bytes(text).decode()))
    for which, words in enumerate(snapshots):
        _spread(words, state.snapshots[which])
        state.stamp(which, which)
    state.outbox, state.outbox_end = list(frames.scan(bytes(outbox))), outbox_size
    _upgrade_notes(state)
    format2.upgrade(state)
    return True


def _spread(old: "Words", new: "Words") -> None:
    for slot in range(len(old) // _WORDS):
        at = slot * counters.WORDS
        new[at : at + _WORDS] = old[slot * _WORDS : (slot + 1) * _WORDS]


def _upgrade_notes(state: layout.State) -> None:
    kept = state.notes
    kept.format = "1"
    for slot, run in enumerate(kept.runs):
        format2.lengthen(run, slot)
    for head in kept.heads:
        chain = head[notes.LINK] + "00" * (frames.HASH_SIZE - frames.LINK_SIZE)
        format2.lengthen(head, chain, frames.ANCHOR)
    contract = Contract(*kept.calendar)
    for archive, period in enumerate(kept.periods):
        period[notes.FLAGS] |= frames.UPGRADED
        format2.lengthen(period, contract.name_at(archive, period[notes.END] - 1))
