"""The bytes of a record, the same on flash and on the wire. docs/storage.md describes them.

This module writes records and finds them in a stream; `records.reading` takes them apart.
"""

import struct
from binascii import crc32

from micropython import const

from flowcomputer.records.kinds import FLOW_TIME

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from flowcomputer.signing import Buffer, Signer

FORMAT = const(1)

HOURLY = const(0)
DAILY = const(1)
MONTHLY = const(2)
EVENTS = const(3)
ALARMS = const(4)
ARCHIVES = ("hourly", "daily", "monthly", "events", "alarms")

# Magic, format and archive, length, number, time, UTC offset in quarter hours, link.
HEADER = "<BBHIIb4s"
HEADER_SIZE = const(17)
LINK_SIZE = const(4)
TAG_SIZE = const(8)
TRAILER_SIZE = const(10)  # the tag and a checksum
LONGEST = const(2560)
_MAGIC = const(0xFC)

# A period's flags.
OUTAGE = const(1)
CLOCK_SET = const(2)
CLOCK_FAILED = const(4)
RECONFIGURED = const(8)
RESTORED = const(16)
FLAG_NAMES = "outage clock_set clock_failed reconfigured restored"

# How many of a run's counters follow as closing totals, by archive.
CLOSING_TOTALS = (3, 9, 9)
KIND_SHIFT = const(29)  # the type of run shares a word with the mask of its values

# The signed statement of what the archives hold: time and serial number, then each archive's
# first number, last number and the link to its last record. A tag follows.
STATEMENT = "<I8s" + "II4s" * 5


def build(
    signer: "Signer", archive: int, number: int, time: int, offset: int, link: bytes, body: bytes
) -> bytes:
    """A whole record. `link` is `link_to` the record before it; `offset` is in seconds."""
    size = HEADER_SIZE + len(body) + TRAILER_SIZE
    kind = FORMAT << 4 | archive
    frame = struct.pack(HEADER, _MAGIC, kind, size, number, time, offset // 900, link) + body
    frame += signer.sign(frame)[:TAG_SIZE]
    return frame + struct.pack("<H", crc32(frame) & 0xFFFF)


def archive_of(frame: bytes) -> int:
    return frame[1] & 15


def number_of(frame: bytes) -> int:
    return struct.unpack_from("<I", frame, 4)[0]


def link_to(frame: bytes) -> bytes:
    return frame[-TRAILER_SIZE : LINK_SIZE - TRAILER_SIZE]


def length_at(data: "Buffer", start: int) -> int:
    """The length that a record at `start` claims, or 0 if none can begin there."""
    if start + 4 > len(data) or data[start] != _MAGIC:
        return 0
    length = data[start + 2] | data[start + 3] << 8
    return length if HEADER_SIZE + TRAILER_SIZE <= length <= LONGEST else 0


def is_whole(frame: bytes) -> bool:
    if not frame or length_at(frame, 0) != len(frame):
        return False
    return crc32(memoryview(frame)[:-2]) & 0xFFFF == frame[-2] | frame[-1] << 8


def scan(data: bytes) -> "Iterator[bytes]":
    """The whole records among any bytes. Damage costs only the records that it touches."""
    start = 0
    while start >= 0:
        frame = data[start : start + length_at(data, start)]
        if is_whole(frame):
            yield frame
            start += len(frame)
        else:
            start = data.find(b"\xfc", start + 1)


def period_head(seconds: int, flags: int, configuration: bytes) -> bytes:
    """The start of a period's body, which a `run_entry` for each run follows."""
    return _integers([seconds, flags]) + configuration


def run_entry(name: str, kind: int, values: "list[int]", seconds: int) -> bytes:
    """`values`: the period's counters, with means in place of sums, then the closing totals.

    Zeros take no room, so the flow time is stored less the period's length.
    """
    values = values[:]
    values[FLOW_TIME] -= seconds * 1000
    present = 0
    for index, value in enumerate(values):
        if value:
            present |= 1 << index
    mask = struct.pack("<I", present | kind << KIND_SHIFT)
    return _text(name) + mask + _integers([value for value in values if value])


def event_body(code: int, who: int, subject: str, old: str, new: str) -> bytes:
    return bytes((code, who)) + _text(subject) + _text(old) + _text(new)


def alarm_body(run: str, bit: int, state: int, count: int) -> bytes:
    """`run` is empty for the device's own alarms."""
    return bytes((bit, state)) + _text(run) + _integers([count])


def _text(text: str) -> bytes:
    data = text.encode()
    return _integers([len(data)]) + data


def _integers(values: "list[int]") -> bytes:
    """Seven bits a byte, lowest first, with the sign in the lowest bit."""
    data = bytearray()
    for value in values:
        value = value << 1 if value >= 0 else ~value << 1 | 1
        while value > 127:
            data.append(value & 127 | 128)
            value >>= 7
        data.append(value)
    return bytes(data)
