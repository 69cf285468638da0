"""A record's header, and the reading of its body piece by piece."""

import struct

from flowcomputer import reasons
from flowcomputer.records import frames
from flowcomputer.refusal import refusal


class Cursor:
    """Raises ValueError, here or in any reading, for bytes that are not a record."""

    def __init__(self, frame: bytes) -> None:
        if not frames.is_whole(frame):
            raise refusal(reasons.RECORD_DAMAGED)
        _, kind, _, number, time, quarters, link = struct.unpack_from(frames.HEADER, frame)
        self.format: int = kind >> 4
        self.archive: int = kind & 15
        if not 1 <= self.format <= frames.FORMAT or self.archive > frames.ALARMS:
            raise refusal(reasons.RECORD_FORMAT)
        self.number: int = number
        self.time: int = time  # a period's end
        self.offset: int = quarters * 900
        self.link: bytes = link
        self.anchor = b""  # the archive's hash before this record, if it has that
        self.statement = b""  # a signed statement of an earlier moment, if it has one
        self._frame = frame
        self._position = frames.HEADER_SIZE
        self._end = len(frame) - (frames.TRAILER_SIZE if self.format == 1 else frames.CHECKSUM_SIZE)
        self.tag = frame[self._end : -frames.CHECKSUM_SIZE]  # the signature of format 1
        if self.format > 1:
            parts = self._take(1)[0]
            if parts > frames.ANCHOR | frames.STATED:
                raise refusal(reasons.RECORD_FORMAT)
            self.anchor = self._take(frames.HASH_SIZE if parts & frames.ANCHOR else 0)
            self.statement = self._take(frames.STATEMENT_SIZE if parts & frames.STATED else 0)
        self._body = self._position

    def _begin(self, expected: bool) -> None:
        if not expected:
            raise refusal(reasons.RECORD_OF_ANOTHER_ARCHIVE)
        self._position = self._body

    def _take(self, size: int) -> bytes:
        if not 0 <= size <= self._end - self._position:
            raise refusal(reasons.RECORD_SHORT)
        self._position += size
        return self._frame[self._position - size : self._position]

    def _text(self) -> str:
        return self._take(self._integer()).decode()

    def _integer(self) -> int:
        frame, at, end = self._frame, self._position, self._end
        value = shift = 0
        byte = 128
        while byte & 128:
            if at >= end:
                raise refusal(reasons.RECORD_SHORT)
            byte = frame[at]
            value |= (byte & 127) << shift
            shift += 7
            at += 1
        self._position = at
        return ~(value >> 1) if value & 1 else value >> 1

    def _fields(self, count: int) -> "list[int]":
        """The first `count` of what `fields.packed` wrote."""
        values = [0] * count
        start, present = 0, 128
        while present & 128:
            present = self._take(1)[0]
            for bit in range(7):
                if present >> bit & 1:
                    value = self._integer()
                    if start + bit < count:
                        values[start + bit] = value
            start += 7
        return values
