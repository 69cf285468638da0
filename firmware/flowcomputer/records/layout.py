"""The ledger's parts, and where they lie in FRAM. docs/reference/formats.md has the bytes."""

import struct
from array import array
from binascii import crc32

from micropython import const

from flowcomputer.records import counters, statistics
from flowcomputer.records.notes import Notes

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from flowcomputer.hardware import Buffer
    from flowcomputer.records.counters import Words

SLOTS = const(14)  # twelve runs, and two that the site file no longer names
MIXTURE_WORDS = const(22)  # see `records.mixtures`

FORMAT = const(3)
MAGIC = const(0x464C)
# Checksum, magic, format, generation of the cold part, commits since then, time, ms, slots.
HOT = "<IHHIIIHH"
HOT_SIZE = const(24)
# Checksum, generation, the sizes of the notes, the mixtures and the outbox, the place of each
# snapshot, and each place's size in words and its checksum.
COLD = "<IIHHH4B4H4I"
COLD_SIZE = const(42)

# Addresses and sizes. The label, at 0, is a hot header with no slots that names the format.
PROBE = const(24)  # a byte that shows whether the chip takes writes
HOT_START = const(32)
HOT_ROOM = const(4000)
PLACES_START = const(HOT_START + 2 * HOT_ROOM)
PLACE_ROOM = const(2856)
PLACES = const(4)
COLD_START = const(PLACES_START + PLACES * PLACE_ROOM)
COLD_ROOM = const(4892)
OUTBOX_START = const(COLD_START + 2 * COLD_ROOM)
OUTBOX_ROOM = const(3400)  # the 128 bytes after it are the pulse outputs'

CLOSING = const(3)  # the snapshot after those of the hour, the day and the month
CHECKPOINT = "data/checkpoint"


def zeros(slots: int, words: int = counters.WORDS) -> "Words":
    return array("i", bytearray(4 * words * slots))


def blank_mixtures(slots: int) -> "array[float]":
    return array("f", bytearray(4 * MIXTURE_WORDS * slots))


def checksum(header: "bytes | bytearray", parts: "Iterable[Buffer]") -> int:
    """CRC-32 of all but the header's first four bytes, which hold it."""
    total = crc32(memoryview(header)[4:])
    for part in parts:
        total = crc32(part, total)
    return total


def stamped(header: bytearray, parts: "Iterable[Buffer]") -> bytearray:
    struct.pack_into("<I", header, 0, checksum(header, parts))
    return header


def label(version: int = FORMAT) -> bytearray:
    return stamped(bytearray(struct.pack(HOT, 0, MAGIC, version, 0, 0, 0, 0, 0)), ())


class State:
    """Everything that must survive a power cut."""

    def __init__(self, slots: int = 0) -> None:
        self.format = FORMAT  # of the counters and the notes
        self.generation = 0  # of the cold part
        self.commits = 0  # since that was written
        self.hot_side = self.cold_side = 0  # those written last
        # The hot part.
        self.seconds = 0  # up to which gas has been counted
        self.ms = 0
        self.counters = zeros(slots)
        self.hour = zeros(slots, statistics.WORDS)
        # The cold part.
        self.notes = Notes()
        self.closed = zeros(slots, statistics.CLOSED_WORDS)
        self.mixtures = array("f")
        # Snapshots that are equal share a place, which is written once and never changed.
        self.snapshots = [zeros(slots) for _ in range(PLACES)]
        self.places = [0] * PLACES
        self.stamps = [(0, 0)] * PLACES  # by place: words, and their checksum
        self.outbox: list[bytes] = []  # records on their way to flash
        self.outbox_end = 0  # in FRAM; it goes back to 0 whenever the outbox is empty
        self.in_fram = False  # whether FRAM holds the snapshots and the outbox as they are here

    def stamp(self, which: int, place: int) -> None:
        """Give a snapshot that has new contents a place."""
        self.places[which] = place
        self.stamps[place] = len(self.snapshots[which]), crc32(self.snapshots[which])
