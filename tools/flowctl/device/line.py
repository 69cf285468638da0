"""The polling end of a Modbus RTU line.

A reply is looked for among whatever arrives, so an echoing adapter, a gateway that splits frames
and noise need no setting. pymodbus's client has to be told of the first and stumbles on the last.
"""

import time
from collections.abc import Callable, Mapping
from typing import Any, Protocol

from flowcomputer.crc import crc16, framed
from flowctl.device.ports import why_lost
from flowctl.errors import FlowctlError
from flowctl.i18n import N_, _
from flowctl.remedies import Remedy

_OTHER_EXCEPTION = N_("exception {code}")
_EXCEPTIONS = {
    1: N_("illegal function"),
    2: N_("illegal address"),
    3: N_("illegal value"),
    4: N_("device failure"),
    6: N_("busy"),
}
_BUSY = 6  # the request is to be sent again later
# The waits of successive attempts, in time-outs: before a device has ever answered, and after.
_FIRST_CONTACT = (1, 2, 4)
_PATIENCE = (1, 1, 1, 2, 4, 8)
_SLOWEST = 4  # time-outs, to which a slow link stretches the first wait
# Nothing else is read with function 4, so the reply to this shows that late ones are over.
_MARKER = bytes((4, 0, 0, 0, 1))


class Link(Protocol):
    """What is used of pyserial's ports. `read` waits a moment at most.

    A link that drops what it has received may say why in an attribute `complaint`.
    """

    def write(self, data: bytes, /) -> int | None: ...
    def read(self, size: int, /) -> bytes: ...


class SilentDevice(FlowctlError):
    """No sound reply came."""


class LostLine(FlowctlError):
    """The port itself has gone."""


class ModbusRefusal(FlowctlError):
    """The reply was a Modbus exception."""


class DeviceFailure(ModbusRefusal):
    """Exception 4 or 6: the device understood the request, and failed or stayed busy."""


class Line:
    def __init__(
        self,
        link: Link,
        name: str,
        baud: int = 9600,
        timeout: float = 1.0,
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self.name = name
        self.attempts: int | None = None  # the most for one request
        self._link = link
        self._character_s = 11 / baud
        self._timeout = timeout
        self._clock = clock
        self._heard: set[int] = set()
        self._owing: set[int] = set()  # devices whose late replies may still come
        self._round_trip_s = 0.0  # the last, from the first time that its request was sent

    def exchange(
        self,
        address: int,
        request: bytes,
        reply_size: int,
        expected: Callable[[bytes], bool] = lambda reply: True,
    ) -> bytes:
        """The reply's PDU, which has `reply_size` bytes and satisfies `expected`."""
        if address in self._owing:
            self._attempts(address, _MARKER, 4, lambda reply: True)
            self._owing.discard(address)
        return self._attempts(address, request, reply_size, expected)

    def retune(self, port: Mapping[str, Any]) -> None:
        """Take any `baud`, `parity` and `stop_bits` that these settings of a port have."""
        names = {"baud": "baudrate", "parity": "parity", "stop_bits": "stopbits"}  # pyserial's
        for key in names.keys() & port.keys():
            setattr(self._link, names[key], port[key][0].upper() if key == "parity" else port[key])

    def now(self) -> float:
        """In seconds, by the clock that its waits follow."""
        return self._clock()

    def wait(self, seconds: float) -> None:
        """What arrives meanwhile is dropped."""
        end = self._clock() + seconds
        try:
            while self._clock() < end:
                self._link.read(1)
        except OSError as error:
            raise LostLine(why_lost(self.name)) from error

    def _attempts(
        self, address: int, request: bytes, size: int, expected: Callable[[bytes], bool]
    ) -> bytes:
        frame = framed(bytes((address,)) + request)
        noise, began = False, self._clock()
        least = min(2 * self._round_trip_s, _SLOWEST * self._timeout)
        shares = (_PATIENCE if address in self._heard else _FIRST_CONTACT)[: self.attempts]
        for attempt, share in enumerate(shares, 1):
            wait = max(least, share * self._timeout) + (len(frame) + size) * self._character_s
            try:
                self._link.write(frame)
                reply, received = self._listen(frame, size, expected, self._clock() + wait)
            except OSError as error:
                raise LostLine(why_lost(self.name)) from error
            if reply:
                self._heard.add(address)
                self._round_trip_s = self._clock() - began
                if not reply[0] & 0x80:
                    return reply
                if reply[1] != _BUSY or attempt == len(shares):
                    raise self._refusal(address, reply[1])
                self.wait(2 * share * self._timeout)
                began = self._clock()
                continue
            noise = noise or bool(received.replace(frame, b""))
            self._owing.add(address)
        self._heard.discard(address)
        if complaint := getattr(self._link, "complaint", ""):
            raise SilentDevice(f"{self.name}: {complaint}")
        raise SilentDevice(
            _("{port}: {symptom} from address {address}").format(
                port=self.name,
                symptom=_("bytes arrive, but no sound reply") if noise else _("no reply"),
                address=address,
            ),
            Remedy.CHECK_LINE,
        )

    def _refusal(self, address: int, code: int) -> ModbusRefusal:
        cause = _(_EXCEPTIONS.get(code, _OTHER_EXCEPTION)).format(code=code)
        return (DeviceFailure if code in (4, _BUSY) else ModbusRefusal)(
            _("{port}: address {address} answers: {cause}").format(
                port=self.name, address=address, cause=cause
            )
        )

    def _listen(
        self, frame: bytes, size: int, expected: Callable[[bytes], bool], deadline: float
    ) -> tuple[bytes | None, bytes]:
        received = b""
        heads = {frame[:2]: size + 3, bytes((frame[0], frame[1] | 0x80)): 5}
        while self._clock() < deadline:
            received = received[-1024:] + self._link.read(max(1, size + 3 - len(received)))
            for head, length in heads.items():
                start = received.find(head)
                while 0 <= start <= len(received) - length:
                    found = received[start : start + length]
                    if not crc16(found) and (found[1] & 0x80 or expected(found[1:-2])):
                        return found[1:-2], received
                    start = received.find(head, start + 1)
        return None, received
