"""Everything that must survive a power cut, and its one atomic commit to FRAM.

The *hot* part is the time, the counters and the hour's statistics, written every cycle. The *cold*
part is the rest, written only when it has changed. Each has two sides that are used in turn. New
snapshots and new records go first, to room that the last commit does not use. A cold part names
them, and a hot part names its cold part, so the last byte of a hot write commits them all. A copy
on flash, the checkpoint, stands in for a FRAM that has failed.
"""

import struct

from micropython import const

from flowcomputer import files, heap
from flowcomputer.records import counters, layout, statistics
from flowcomputer.records.layout import SLOTS as SLOTS
from flowcomputer.records.layout import zeros as zeros

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from flowcomputer.hardware import Buffer, Fram
    from flowcomputer.records.counters import Words
    from flowcomputer.records.format1 import Cold as Cold
    from flowcomputer.records.format1 import Reader as Reader
    from flowcomputer.records.notes import Notes

_OTHER = "data/checkpoint.other"  # the ledger of another device, found in the FRAM
_EVERY_PLACE = const(15)


class Ledger(layout.State):
    def __init__(self, fram: "Fram | None") -> None:
        super().__init__()
        self.changed = True  # set this with any change to the cold part
        self.fram_failed = False  # also with none
        self.fram = fram
        self.stranger: str | None = None  # whose ledger the FRAM held, if another device's
        self._foreign = False  # FRAM holds a later format, which must not be overwritten
        self._header = bytearray(layout.HOT_SIZE)
        self._echo = bytearray(layout.HOT_SIZE)
        self._committed = self.places[:]
        self._new_places = 0  # a bit for each that FRAM lacks
        self._outbox_written = 0
        self._saving: Generator[None, None, None] | None = None
        self.outdated = False  # a checkpoint that is under way must be begun again

    def amend(self) -> "Notes":
        """The notes, for a change that the next commit is to store."""
        self.changed = True
        return self.notes

    def outbox_room(self) -> int:
        return layout.OUTBOX_ROOM - (self.outbox_end if self.outbox else 0)

    def post(self, frame: bytes) -> None:
        """Put a record in the outbox. It may go over those that have left for flash."""
        if not self.outbox:
            self.outbox_end = self._outbox_written = 0
        self.outbox.append(frame)
        self.outbox_end += len(frame)
        self.changed = True

    def take_snapshot(self) -> None:
        """Copy the counters and the hour's statistics for a close, and clear the statistics.

        This may commit, so call it before the changes that go with it.
        """
        places = self.places
        places[layout.CLOSING] = places[0]
        if len(set(places + self._committed)) == layout.PLACES:
            self.changed = True
            self.commit()
        taken = places if self.fram_failed else places + self._committed
        place = min(each for each in range(layout.PLACES) if each not in taken)
        counters.make_room(self.counters)
        self.snapshots[layout.CLOSING][:] = self.counters
        self.stamp(layout.CLOSING, place)
        self._new_places |= 1 << place
        blank = zeros(1, statistics.WORDS)
        for slot in range(len(self.counters) // counters.WORDS):
            at, to = slot * statistics.WORDS, slot * statistics.CLOSED_WORDS
            self.closed[to : to + statistics.WORDS] = self.hour[at : at + statistics.WORDS]
            self.hour[at : at + statistics.WORDS] = blank
        self.changed = self.outdated = True

    def reopen(self, archive: int) -> None:
        """The next hour, day or month opens with the closing snapshot."""
        self.snapshots[archive][:] = self.snapshots[layout.CLOSING]
        self.places[archive] = self.places[layout.CLOSING]
        self.changed = self.outdated = True

    def commit(self) -> None:
        fram = self.fram
        taken = bool(fram and not self._foreign and fram.present() and self._write(fram))
        self.fram_failed = not taken
        self.in_fram = taken
        self.changed = self.changed and not taken

    def checkpoint(self) -> None:
        """Copy the ledger to flash. It must have been committed since its last change."""
        self.outdated = True
        while not self.checkpoint_step():
            pass

    def checkpoint_step(self) -> bool:
        """The same in slices, of an erase or two each. True after the last."""
        work, self._saving = self._saving, None  # work that raises is begun afresh
        if self.outdated or not work:
            if work:
                work.close()
            self.outdated = False
            self.generation += self.fram_failed  # newer than what FRAM was left with
            work = _saving(self, layout.CHECKPOINT)
        for _ in work:
            self._saving = work
            return False
        return True

    def load(self, serial: str = "") -> "str | None":
        """Take the newest whole copy that is this device's, and say which it was.

        "fram" is the ordinary answer; "older_notes", "checkpoint" and "totals_alone" are
        fallbacks. With no copy, "" means that none was ever written, and None that what there
        was is unreadable.
        """
        fram = self.fram if self.fram and self.fram.present() else None
        with heap.Using("records.loading records.format*"):
            from flowcomputer.records.loading import Search

            found = Search(fram, serial)
        self.fram_failed, self._foreign = fram is None, found.foreign
        for name, value in found.state.__dict__.items():
            setattr(self, name, value)
        self._committed, self._outbox_written = self.places[:], self.outbox_end
        try:
            if found.other:
                self.stranger = found.other.notes.owner or ""
                list(_saving(found.other, _OTHER))
            if found.upgraded:  # the first commit goes over the old format, so a copy must stand by
                self.amend().upgrading = True
                self.generation += 1
                list(_saving(self, layout.CHECKPOINT))
        except OSError:
            pass  # the journal finds that flash has failed
        source = "fram" if self.notes.upgrading else found.source
        self.amend().upgrading = None
        return source

    def _write(self, fram: "Fram") -> bool:
        whole = not self.in_fram
        if whole and not self._takes_writes(fram):
            return False
        if (self.changed or whole) and not self._write_cold(fram, whole):
            return False
        self.commits += 1
        self.hot_side ^= 1
        address = layout.HOT_START + self.hot_side * layout.HOT_ROOM
        fram.write(address, _hot_header(self, self._header))
        fram.write(address + layout.HOT_SIZE, self.counters)
        fram.write(address + layout.HOT_SIZE + 4 * len(self.counters), self.hour)
        fram.read_into(address, self._echo)
        if whole:
            fram.write(0, layout.label())
        return self._echo == self._header

    def _takes_writes(self, fram: "Fram") -> bool:
        probe = bytearray(1)
        fram.read_into(layout.PROBE, probe)
        other = bytes((probe[0] ^ 255,))
        fram.write(layout.PROBE, other)
        fram.read_into(layout.PROBE, probe)
        return probe[0] == other[0]

    def _write_cold(self, fram: "Fram", whole: bool) -> bool:
        """False if it does not fit."""
        if whole:
            self._new_places, self._outbox_written = _EVERY_PLACE, 0
            self.outbox_end = sum(len(frame) for frame in self.outbox)
        self.generation += 1
        parts = _cold_parts(self, layout.OUTBOX_ROOM - self.outbox_room(), layout.COLD_ROOM)
        if not parts or self.outbox_room() < 0:
            return False
        for place in range(layout.PLACES):
            if self._new_places >> place & 1 and place in self.places:
                fram.write(layout.PLACES_START + place * layout.PLACE_ROOM, _placed(self, place))
        end = self.outbox_end
        for frame in reversed(self.outbox):
            end -= len(frame)
            if end >= self._outbox_written:
                fram.write(layout.OUTBOX_START + end, frame)
        self.commits = 0
        self.cold_side ^= 1
        address = layout.COLD_START + self.cold_side * layout.COLD_ROOM
        for part in parts:
            fram.write(address, part)
            address += _size(part)
        self._new_places, self._outbox_written = 0, self.outbox_end
        self._committed[:] = self.places
        return True


def _saving(state: layout.State, path: str) -> "Generator[None, None, None]":
    """All that a cycle can change is taken in the first slice."""
    outbox = state.outbox[:]
    with files.draft(path) as file:
        file.write(_hot_header(state, bytearray(layout.HOT_SIZE)))
        file.write(state.counters)
        file.write(state.hour)
        for part in _cold_parts(state, sum(len(frame) for frame in outbox), 0xFFFF):
            file.write(part)
        for place in sorted(set(state.places)):
            yield
            file.write(_placed(state, place))
        yield
        for frame in outbox:
            file.write(frame)
    files.adopt_draft(path)


def _hot_header(state: layout.State, header: bytearray) -> bytearray:
    slots = len(state.counters) // counters.WORDS
    times = state.generation, state.commits, state.seconds, state.ms
    struct.pack_into(layout.HOT, header, 0, 0, layout.MAGIC, layout.FORMAT, *times, slots)
    return layout.stamped(header, (state.counters, state.hour))


def _cold_parts(state: layout.State, outbox_size: int, room: int) -> "list[Buffer]":
    """Where room is short the mixtures are left out, and then the memory. Empty if that fails."""
    room -= layout.COLD_SIZE + 4 * len(state.closed)
    notes = state.notes.as_json()
    if len(notes) > room:
        notes = state.notes.as_json(False)
        if len(notes) > room:
            return []
    mixtures: Buffer = state.mixtures if len(notes) + 4 * len(state.mixtures) <= room else b""
    fields = [0, state.generation, len(notes), _size(mixtures), outbox_size] + state.places
    fields += [stamp[0] for stamp in state.stamps] + [stamp[1] for stamp in state.stamps]
    parts: list[Buffer] = [notes, state.closed, mixtures]
    return [layout.stamped(bytearray(struct.pack(layout.COLD, *fields)), parts)] + parts


def _placed(state: layout.State, place: int) -> "Words":
    """A snapshot as it was stamped. Slots that were added since are zero."""
    snapshot, words = state.snapshots[state.places.index(place)], state.stamps[place][0]
    return snapshot if words == len(snapshot) else snapshot[:words]


def _size(part: "Buffer") -> int:
    return len(part) * (1 if isinstance(part, (bytes, bytearray)) else 4)
