"""Everything that must survive a power cut, and its one atomic commit to FRAM.

The *hot* part is the time and the counters, written every cycle. The *cold* part is the rest,
written only when it has changed. Each has two places that are used in turn, and a hot part names
the cold part that goes with it, so the last byte of a hot write commits both. A copy on flash,
the checkpoint, stands in for a FRAM that has failed. docs/storage.md gives the bytes.
"""

import json
import os
import struct
from array import array
from binascii import crc32

from micropython import const

from flowcomputer import files
from flowcomputer.records import frames
from flowcomputer.records.counters import WORDS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from flowcomputer.records.counters import Words

    Reader = Callable[[int, Any], Any]
    Cold = tuple[int, dict[str, Any], list[Words], list[bytes]]

SLOTS = const(14)  # twelve runs, and two that the site file no longer names

_FORMAT = const(1)
_MAGIC = const(0x464C)
# Checksum, magic, format, generation of the cold part, commits since then, time, ms, slots.
_HOT = "<IHHIIIHH"
_HOT_SIZE = const(24)
_HOT_ROOM = const(2304)
# Checksum, generation, and the sizes of the notes, one snapshot and the outbox.
_COLD = "<IIHHH"
_COLD_SIZE = const(14)
_COLD_START = const(2 * _HOT_ROOM)
_COLD_ROOM = const(14080)
_NOTES_ROOM = const(2400)
_SNAPSHOTS = const(4)
_CHECKPOINT = "data/checkpoint"


def zeros(slots: int) -> "Words":
    return array("i", bytearray(4 * WORDS * slots))


class Ledger:
    def __init__(self, fram: "Any") -> None:
        self.seconds = 0  # up to which gas has been counted
        self.ms = 0
        self.counters = zeros(0)
        self.notes: dict[str, Any] = {}
        self.snapshots = [zeros(0) for _ in range(_SNAPSHOTS)]  # see `records.periods`
        self.outbox: list[bytes] = []  # records on their way to flash
        self.changed = True  # set this with any change to the three above
        self.fram_failed = False
        self._fram = fram
        self._foreign = False  # FRAM holds a later format, which must not be overwritten
        self._generation = 0
        self._commits = 0
        self._hot_side = 0
        self._cold_side = 0

    def note(self, key: str, value: "Any") -> None:
        self.notes[key] = value
        self.changed = True

    def outbox_room(self) -> int:
        room = _COLD_ROOM - _NOTES_ROOM - _SNAPSHOTS * 4 * len(self.counters)
        return min(room, 6144) - sum(len(frame) for frame in self.outbox)

    def commit(self) -> None:
        fram = self._fram
        if self._foreign or not fram.present():
            self.fram_failed = True
            return
        if self.changed or self.fram_failed:
            self._generation += 1
            self._commits = 0
            self._cold_side ^= 1
            self._write(_COLD_START + self._cold_side * _COLD_ROOM, self._cold_parts())
        self._commits += 1
        self._hot_side ^= 1
        self._write(self._hot_side * _HOT_ROOM, self._hot_parts())
        self.changed = self.fram_failed = False

    def checkpoint(self) -> None:
        """Copy the ledger to flash. It must have been committed since its last change."""
        if self.fram_failed:
            self._generation += 1  # so that the copy is newer than what FRAM was left with
        files.make_folder("data")
        with open(_CHECKPOINT + ".new", "wb") as file:
            for part in self._hot_parts() + self._cold_parts():
                file.write(part)
        os.rename(_CHECKPOINT + ".new", _CHECKPOINT)

    def load(self) -> "str | None":
        """Take the newest whole copy, and say which it was.

        "fram" is the ordinary answer; "older_notes" and "checkpoint" are fallbacks. With no
        copy, "" means that none was ever written, and None that what there was is unreadable.
        """
        self.fram_failed = not self._fram.present()
        source = "" if self.fram_failed else self._load_fram()
        try:
            with open(_CHECKPOINT, "rb") as file:

                def read(address: int, buffer: "Any") -> None:
                    file.seek(address)
                    file.readinto(buffer)

                hot = self._read_hot(read, 0)
                if hot and (not source or hot[:2] > (self._generation, self._commits)):
                    cold = _read_cold(read, _HOT_SIZE + 4 * len(hot[4]), len(hot[4]))
                    if cold:
                        self._adopt(hot, cold)
                        return "checkpoint"
                return source or None
        except OSError:
            return source

    def _load_fram(self) -> "str | None":
        read = self._fram.read_into
        found = [(self._read_hot(read, side * _HOT_ROOM), side) for side in (0, 1)]
        hots = [(hot, side) for hot, side in found if hot]
        for hot, side in sorted(hots, key=lambda each: each[0][:2], reverse=True):
            best = None
            for cold_side in (0, 1):
                cold = _read_cold(read, _COLD_START + cold_side * _COLD_ROOM, len(hot[4]))
                if cold and cold[0] <= hot[0] and (best is None or cold[0] > best[0]):
                    best, self._cold_side = cold, cold_side
            if best:
                self._hot_side = side
                self._adopt(hot, best)
                return "fram" if best[0] == hot[0] else "older_notes"
        # The first commit goes to side 1, so a mark on side 0 means that there was one.
        mark = bytearray(2)
        read(4, mark)
        return None if struct.unpack("<H", mark)[0] == _MAGIC else ""

    def _adopt(self, hot: "tuple[Any, ...]", cold: "Cold") -> None:
        self._generation, self._commits, self.seconds, self.ms, self.counters = hot
        _, self.notes, self.snapshots, self.outbox = cold

    def _read_hot(self, read: "Reader", address: int) -> "tuple[Any, ...] | None":
        header = bytearray(_HOT_SIZE)
        read(address, header)
        fields = struct.unpack(_HOT, header)
        if fields[1] != _MAGIC or fields[7] > SLOTS:
            return None
        counters = zeros(fields[7])
        read(address + _HOT_SIZE, counters)
        if _checksum([header, counters]) != fields[0]:
            return None
        if fields[2] != _FORMAT:
            self._foreign = True
            return None
        return fields[3:7] + (counters,)

    def _hot_parts(self) -> "list[Any]":
        fields = (self._generation, self._commits, self.seconds, self.ms)
        header = struct.pack(_HOT, 0, _MAGIC, _FORMAT, *fields, len(self.counters) // WORDS)
        return _stamped([bytearray(header), self.counters])

    def _cold_parts(self) -> "list[Any]":
        notes = json.dumps(self.notes).encode()
        sizes = (len(notes), 4 * len(self.counters), sum(len(frame) for frame in self.outbox))
        parts: list[Any] = [bytearray(struct.pack(_COLD, 0, self._generation, *sizes)), notes]
        return _stamped(parts + self.snapshots + self.outbox)

    def _write(self, address: int, parts: "list[Any]") -> None:
        for part in parts:
            self._fram.write(address, part)
            address += len(part) * (4 if isinstance(part, array) else 1)


def _read_cold(read: "Reader", address: int, words: int) -> "Cold | None":
    header = bytearray(_COLD_SIZE)
    read(address, header)
    checksum, generation, notes_size, size, outbox_size = struct.unpack(_COLD, header)
    if size != 4 * words or notes_size + _SNAPSHOTS * size + outbox_size > _COLD_ROOM - _COLD_SIZE:
        return None
    notes, outbox = bytearray(notes_size), bytearray(outbox_size)
    snapshots = [zeros(words // WORDS) for _ in range(_SNAPSHOTS)]
    address += _COLD_SIZE
    read(address, notes)
    for index, snapshot in enumerate(snapshots):
        read(address + notes_size + index * size, snapshot)
    read(address + notes_size + _SNAPSHOTS * size, outbox)
    parts: list[Any] = [header, notes]
    if not notes or _checksum(parts + snapshots + [outbox]) != checksum:
        return None
    return (
        generation,
        json.loads(bytes(notes).decode()),
        snapshots,
        list(frames.scan(bytes(outbox))),
    )


def _checksum(parts: "list[Any]") -> int:
    """CRC-32 of all but the first four bytes, which hold it."""
    checksum = crc32(memoryview(parts[0])[4:])
    for part in parts[1:]:
        checksum = crc32(part, checksum)
    return checksum


def _stamped(parts: "list[Any]") -> "list[Any]":
    struct.pack_into("<I", parts[0], 0, _checksum(parts))
    return parts
