"""Takes records apart, for the panel, Enron Modbus and the PC."""

import struct

from flowcomputer.records import frames, kinds

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator


class Record:
    """A record's header. `period`, `event` or `alarm` reads its body, by `archive`.

    Each raises ValueError for bytes that are not a record of this format.
    """

    def __init__(self, frame: bytes) -> None:
        if not frames.is_whole(frame):
            raise ValueError("damaged record")
        _, kind, _, number, time, quarters, link = struct.unpack_from(frames.HEADER, frame)
        if kind >> 4 != frames.FORMAT or kind & 15 > frames.ALARMS:
            raise ValueError("unknown record format")
        self.archive: int = kind & 15
        self.number: int = number
        self.time: int = time  # a period's end
        self.offset: int = quarters * 900
        self.link: bytes = link
        self.tag = frame[-frames.TRAILER_SIZE : -2]
        self._frame = frame
        self._end = len(frame) - frames.TRAILER_SIZE
        self._position = self._seconds = 0

    def period(self) -> "tuple[int, int, bytes, list[tuple[str, int, list[int]]]]":
        """Start, flags, configuration digest, and each run as in `frames.run_entry`."""
        start, flags, configuration = self.period_head()
        return start, flags, configuration, list(self.period_runs())

    def period_head(self) -> "tuple[int, int, bytes]":
        self._begin(self.archive <= frames.MONTHLY)
        self._seconds = self._integer()
        return self.time - self._seconds, self._integer(), self._take(4)

    def period_runs(self) -> "Iterator[tuple[str, int, list[int]]]":
        """After `period_head`: the runs one by one, for a task that cannot wait for them all."""
        count = kinds.COUNTERS + frames.CLOSING_TOTALS[self.archive]
        while self._position < self._end:
            name = self._text()
            present = struct.unpack("<I", self._take(4))[0]
            kind = present >> frames.KIND_SHIFT
            if kind >= len(kinds.TYPES):
                raise ValueError("unknown type of run")
            values = [self._integer() if present >> index & 1 else 0 for index in range(count)]
            values[kinds.FLOW_TIME] += self._seconds * 1000
            yield name, kind, values

    def event(self) -> "tuple[int, int, str, str, str]":
        """Code, who, subject, old value and new value."""
        self._begin(self.archive == frames.EVENTS)
        code, who = self._take(2)
        return code, who, self._text(), self._text(), self._text()

    def alarm(self) -> "tuple[str, int, int, int]":
        """Run, bit, state and count."""
        self._begin(self.archive == frames.ALARMS)
        bit, state = self._take(2)
        return self._text(), bit, state, self._integer()

    def _begin(self, expected: bool) -> None:
        if not expected:
            raise ValueError("record of another archive")
        self._position = frames.HEADER_SIZE

    def _take(self, size: int) -> bytes:
        if not 0 <= size <= self._end - self._position:
            raise ValueError("record ends early")
        self._position += size
        return self._frame[self._position - size : self._position]

    def _text(self) -> str:
        return self._take(self._integer()).decode()

    def _integer(self) -> int:
        value = shift = 0
        byte = 128
        while byte & 128:
            byte = self._take(1)[0]
            value |= (byte & 127) << shift
            shift += 7
        return ~(value >> 1) if value & 1 else value >> 1


def decimal(value: int, decimals: int) -> str:
    """A stored integer as exact text: decimal(1500, 3) is "1.500"."""
    whole, fraction = divmod(abs(value), 10**decimals)
    sign = "-" if value < 0 else ""
    return sign + str(whole) + "." + str(fraction + 10**decimals)[1:]
