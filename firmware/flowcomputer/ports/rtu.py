"""The serving end of a Modbus RTU line: finds requests among the bytes, and sends the replies.

Silences are not trusted to delimit a request, for adapters split and join frames and the loop
may be busy while they pass. A request is what the bytes end in when the line falls silent.
"""

from time import ticks_diff

from micropython import const

from flowcomputer import heap
from flowcomputer.crc import crc16, framed

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from flowcomputer.hardware import Link

# Exception codes.
ILLEGAL_FUNCTION = const(1)
ILLEGAL_ADDRESS = const(2)
ILLEGAL_VALUE = const(3)
DEVICE_FAILURE = const(4)
DEVICE_BUSY = const(6)

_LONGEST = const(256)
_ROOM = const(320)
_SPLIT_MS = const(250)  # how long the rest of a frame is waited for
_HEAP_WAIT_MS = const(500)  # for a job to give way; then the host is told to ask again
_IDLE_MS = const(3_600_000)


class ModbusError(Exception):
    """Raised by a unit, with the exception code."""


def require(sound: bool) -> None:
    """Refuse a request whose fields are not."""
    if not sound:
        raise ModbusError(ILLEGAL_VALUE)


class RtuPort:
    """`units` has, by address, a function from a request's PDU to the reply's."""

    def __init__(self, link: "Link") -> None:
        self.link = link
        self.units: dict[int, Callable[[bytes], bytes]] = {}
        self.needs: Callable[[bytes], str] | None = (
            None  # the modules that a frame's answer imports
        )
        self._waiting = b""  # a request, for those
        self.requests = 0
        self.exceptions = 0
        self.bad_frames = 0  # that began with an address of this device
        self._buffer = memoryview(bytearray(_ROOM))
        self._size = 0
        self._burst = 0  # where the bytes since the last silence begin
        self._heard = 0

    def step(self, now: int) -> int:
        link, buffer = self.link, self._buffer
        if self._size == _ROOM:
            buffer[:_LONGEST] = bytes(buffer[_ROOM - _LONGEST :])
            self._size, self._burst = _LONGEST, max(0, self._burst - (_ROOM - _LONGEST))
        count = link.read_into(buffer[self._size :])
        if count and not link.sending():
            self._size += count
            self._heard = now
        if self._waiting:
            frame, self._waiting = self._waiting, b""
            if not self._size:  # or else its host has given up
                try:
                    if heap.load(self._lease_for(frame)):
                        self._waiting = frame
                        return 0
                except MemoryError:
                    heap.ran_out = True
                    if ticks_diff(now, self._heard) < _HEAP_WAIT_MS:
                        self._waiting = frame
                        return _SPLIT_MS
                self._answer(frame)
        if not self._size:
            return _IDLE_MS
        quiet = ticks_diff(now, self._heard)
        if quiet < link.silence_ms:
            return link.silence_ms - quiet
        if self._burst < self._size:
            request = self._request()
            if request:
                self._size = self._burst = 0
                if heap.missing(self._lease_for(request)):
                    self._waiting = request
                    return 0
                self._answer(request)
                return _IDLE_MS
            self.bad_frames += buffer[self._burst] in self.units
            self._burst = self._size
        if quiet < _SPLIT_MS:
            return _SPLIT_MS - quiet
        self._size = self._burst = 0
        return _IDLE_MS

    def _lease_for(self, frame: bytes) -> str:
        names = self.needs(frame) if self.needs else ""
        heap.use(names)
        return names

    def _request(self) -> "bytes | None":
        data, size, units = self._buffer, self._size, self.units
        burst = self._burst
        if 4 <= size - burst <= _LONGEST and not crc16(data[burst:size]):
            if data[burst] in units and data[burst + 1] < 0x80:
                return bytes(data[burst:size])
            self._size = self._burst = 0  # another device's, or a broadcast
            return None
        for start in range(max(0, size - _LONGEST), size - 6):
            whole = data[start] in units and _length(data, start, size) == size - start
            if whole and not crc16(data[start:size]):
                return bytes(data[start:size])
        return None

    def _answer(self, frame: bytes) -> None:
        self.requests += 1
        try:
            self.link.write(framed(frame[:1] + self.units[frame[0]](frame[1:-2])))
        except Exception as error:
            self.exceptions += 1
            code = error.args[0] if isinstance(error, ModbusError) else DEVICE_FAILURE
            if isinstance(error, MemoryError):
                heap.ran_out, code = True, DEVICE_BUSY
            self.link.write(framed(bytes((frame[0], frame[1] | 0x80, code))))
            if code == DEVICE_FAILURE:
                raise


def _length(data: memoryview, start: int, end: int) -> int:
    """Of a request that begins at `start`, or 0. Seven bytes are there."""
    function = data[start + 1]
    if function == 6 and end - start == 10:  # Enron Modbus writes 32 bits so
        return 10
    if 1 <= function <= 6 or function == 8:
        return 8
    if function in (15, 16):
        return 9 + data[start + 6]
    if function == 23 and start + 10 < end:
        return 13 + data[start + 10]
    return 7 if function == 43 else 0
