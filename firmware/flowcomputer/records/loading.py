"""Finds the ledger at a start: the newest whole copy that belongs to this device."""

import json
import struct
from array import array
from binascii import crc32

from flowcomputer.records import counters, frames, kinds, layout, notes, statistics

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import TypeVar

    from flowcomputer.hardware import Buffer, Fram

    T = TypeVar("T")
    Reader = Callable[[int, Buffer], None]
    Found = tuple[layout.State | None, str | None]

_NO_AGE = (-1, -1)


class Search:
    """`state` is the ledger to go on with, and `source` is as `Ledger.load` answers."""

    def __init__(self, fram: "Fram | None", serial: str) -> None:
        self.foreign = False  # the FRAM is of a later format
        self.upgraded = False  # the state was read from a FRAM of an earlier format
        self.other: layout.State | None = None  # another device's ledger, that the FRAM holds
        kept, source = self._from_fram(fram.read_into) if fram else (None, "")
        saved_age = _checkpoint(_age_at) or _NO_AGE
        age = _age(kept) if kept else _NO_AGE
        mine = kept and not self.upgraded and kept.notes.owner in (None, serial)
        saved = None if mine and age >= saved_age else _checkpoint(_from_checkpoint)
        newest = max(age, _age(saved) if saved else age)
        if kept and saved and not mine and not _related(kept, saved):
            if _in_use(saved, serial):
                self.other = kept
            else:
                saved = None
        if saved and (self.other or _age(saved) > age):
            kept, source, self.upgraded = saved, "checkpoint", False
        elif saved_age != _NO_AGE:  # there is a checkpoint, so this is no first start
            source = source or None
        self.source = source
        self.state = kept or layout.State()
        for state in (self.state, self.other):
            if state and state.format < layout.FORMAT:
                from flowcomputer.records import format2

                format2.upgrade(state)
        self.state.generation = max(0, newest[0])  # what it writes must be newer than either

    def _from_fram(self, read: "Reader") -> "Found":
        label = bytearray(layout.HOT_SIZE)
        read(0, label)
        checksum, magic, version = struct.unpack_from("<IHH", label)
        if magic == layout.MAGIC and version > layout.FORMAT:
            self.foreign = checksum == layout.checksum(label, ())
        if self.foreign:
            return None, ""
        sides = [layout.HOT_START + side * layout.HOT_ROOM for side in (0, 1)]
        ages = sorted([(_age_at(read, at), side) for side, at in enumerate(sides)])
        for _, side in reversed(ages):
            state = _hot(read, sides[side])
            found = state and _complete_from_fram(read, state)
            if state and found:
                state.hot_side = side
                state.in_fram = state.in_fram and label == layout.label()
                self.upgraded = state.format < layout.FORMAT
                return state, found
        if label in (layout.label(), layout.label(2)):
            return None, None
        from flowcomputer.records import format1

        state, source = format1.from_fram(read)
        self.upgraded = state is not None
        return state, source


def _age(state: layout.State) -> "tuple[int, int]":
    return state.generation, state.commits


def _related(first: layout.State, second: layout.State) -> bool:
    """Whether two ledgers are one device's. Format 1 tells that only by its record key."""
    ours, theirs = first.notes, second.notes
    for one, other in ((ours.owner, theirs.owner), (ours.key, theirs.key)):
        if one is not None and other is not None and (one or other):
            return one == other
    return theirs.owner is not None or ours.owner is None


def _in_use(saved: layout.State, serial: str) -> bool:
    """Whether a checkpoint is this device's own. One that has only run on a desk has nothing."""
    if saved.notes.owner is not None:
        return saved.notes.owner == serial
    slots = range(len(saved.counters) // counters.WORDS)
    return any(counters.value(saved.counters, slot, kinds.PLAIN) for slot in slots)


def _checkpoint(use: "Callable[[Reader, int], T]") -> "T | None":
    try:
        with open(layout.CHECKPOINT, "rb") as file:

            def read(address: int, buffer: "Buffer") -> None:
                file.seek(address)
                file.readinto(buffer)

            return use(read, 0)
    except OSError:
        return None


def _age_at(read: "Reader", address: int) -> "tuple[int, int]":
    """What a hot part of any format says of itself, unchecked."""
    header = bytearray(layout.HOT_SIZE)
    read(address, header)
    _, magic, _, generation, commits = struct.unpack(layout.HOT, header)[:5]
    return (generation, commits) if magic == layout.MAGIC else (0, 0)


def _hot(read: "Reader", address: int) -> "layout.State | None":
    header = bytearray(layout.HOT_SIZE)
    read(address, header)
    checksum, magic, version, *times, slots = struct.unpack(layout.HOT, header)
    if magic != layout.MAGIC or not 2 <= version <= layout.FORMAT or slots > layout.SLOTS:
        return None
    state = layout.State(slots)
    state.format = version
    state.generation, state.commits, state.seconds, state.ms = times
    read(address + layout.HOT_SIZE, state.counters)
    read(address + layout.HOT_SIZE + 4 * len(state.counters), state.hour)
    return state if layout.checksum(header, (state.counters, state.hour)) == checksum else None


def _cold(read: "Reader", address: int, state: layout.State) -> int:
    """Fill in a cold part. Returns the address after it, or 0 if it is damaged."""
    header = bytearray(layout.COLD_SIZE)
    read(address, header)
    checksum, _, notes_size, mixtures_size, outbox_size, *rest = struct.unpack(layout.COLD, header)
    if notes_size + mixtures_size > 2 * layout.COLD_ROOM:
        return 0
    text, mixtures = bytearray(notes_size), array("f", bytes(mixtures_size & ~3))
    address += layout.COLD_SIZE
    for part, size in ((text, notes_size), (state.closed, 4 * len(state.closed))):
        read(address, part)
        address += size
    read(address, mixtures)
    if not text or layout.checksum(header, (text, state.closed, mixtures)) != checksum:
        return 0
    state.notes, state.mixtures = notes.Notes(json.loads(bytes(text).decode())), mixtures
    state.places, state.stamps = rest[:4], list(zip(rest[4:8], rest[8:]))
    state.outbox_end = outbox_size
    return address + mixtures_size


def _snapshot(read: "Reader", address: int, state: layout.State, place: int) -> bool:
    words = layout.zeros(state.stamps[place][0], 1)
    read(address, words)
    return _accept(words, state, place)


def _accept(words: "array[int]", state: layout.State, place: int) -> bool:
    """Fill in the snapshots that have this place. False if these words are not what it held."""
    if (len(words), crc32(words)) != state.stamps[place] or len(words) > len(state.counters):
        return False
    for which, snapshot in enumerate(state.snapshots):
        if state.places[which] == place:
            snapshot[:] = words + layout.zeros(len(snapshot) - len(words), 1)
    return True


def _outbox(read: "Reader", address: int, state: layout.State) -> None:
    """A record that is later than the notes know of was never committed."""
    data = bytearray(state.outbox_end)
    read(address, data)
    heads = state.notes.heads
    state.outbox = [
        frame
        for frame in frames.scan(bytes(data))
        if frames.archive_of(frame) < len(heads)
        and frames.number_of(frame) <= heads[frames.archive_of(frame)][notes.LAST]
    ]


def _complete_from_fram(read: "Reader", state: layout.State) -> "str | None":
    """Give a hot part the newest cold part that it can go with, and say which that was."""
    sides = []
    for side in (0, 1):
        generation = bytearray(4)
        read(layout.COLD_START + side * layout.COLD_ROOM + 4, generation)
        sides.append((struct.unpack("<I", generation)[0], side))
    for generation, side in sorted(sides, reverse=True):
        address = layout.COLD_START + side * layout.COLD_ROOM
        if generation > state.generation or not _cold(read, address, state):
            continue
        state.cold_side, state.in_fram, lost = side, True, []
        for place in set(state.places):
            if not _snapshot(read, layout.PLACES_START + place * layout.PLACE_ROOM, state, place):
                state.in_fram = False
                saved = _checkpoint(_from_checkpoint)
                if not saved:
                    lost.append(place)
                elif not _borrow(saved, state, place):
                    break
        else:
            _outbox(read, layout.OUTBOX_START, state)
            if lost:
                _open_later(state, lost)
                return "totals_alone"
            return "fram" if generation == state.generation else "older_notes"
    return None


def _borrow(saved: layout.State, state: layout.State, place: int) -> bool:
    """Take a damaged snapshot from the checkpoint, which is made after each close."""
    size = state.stamps[place][0]
    return any(_accept(words[:size], state, place) for words in saved.snapshots)


def _open_later(state: layout.State, lost: "list[int]") -> None:
    """With no copy to go back to, a period opens where the next shorter one did, or else now."""
    later = state.counters
    for which in (layout.CLOSING, frames.HOURLY, frames.DAILY, frames.MONTHLY):
        if state.places[which] in lost:
            state.snapshots[which][:] = later
            state.stamp(which, state.places[which])
        later = state.snapshots[which]


def _from_checkpoint(read: "Reader", address: int) -> "layout.State | None":
    state = _hot(read, address)
    if state is None:
        from flowcomputer.records import format1

        return format1.from_checkpoint(read)
    slots = len(state.counters) // counters.WORDS
    address = _cold(read, layout.HOT_SIZE + 4 * slots * (counters.WORDS + statistics.WORDS), state)
    for place in sorted(set(state.places)):
        if not (address and _snapshot(read, address, state, place)):
            return None
        address += 4 * state.stamps[place][0]
    _outbox(read, address, state)
    return state
