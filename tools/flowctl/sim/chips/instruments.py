"""Modbus and HART instruments on the field line, made as they are first set.

MB5.100     holding and input register 100 of Modbus address 5
MB5.100.s   the same, which goes up by one every that many seconds
MB5.w       the bytes in each of its registers, if not two
HART0.1     the first variable of the device at polling address 0; HART0.1.u is its unit code
MB5, HART0  the state, by its place in STATES
"""

import struct

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from .line import Line

STATES = ("ok", "silent", "corrupt", "fault", "slow", "babbling")

_SLOW_US = 700_000


def _crc(data: bytes) -> bytes:
    crc = 0xFFFF
    for byte in data:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ 0xA001 * (crc & 1)
    return struct.pack("<H", crc)


def _xor(data: bytes) -> bytes:
    total = 0
    for byte in data:
        total ^= byte
    return bytes((total,))


class Instruments:
    def __init__(self, line: "Line", clock: "Callable[[], int]") -> None:
        self._line = line
        self._clock = clock
        self._devices: dict[str, dict[str, float]] = {}

    def set(self, name: str, value: float) -> None:
        if not self._devices:
            self._line.attach(self._hear)
        device, _, item = name.partition(".")
        self._devices.setdefault(device, {})[item] = value

    def _hear(self, frame: bytes) -> "bytes | tuple[int, bytes] | None":
        for name, items in self._devices.items():
            state = STATES[int(items.get("", 0))]
            if name.startswith("MB"):
                reply = self._modbus(frame, int(name[2:]), items, state == "fault")
            else:
                reply = _hart(frame.lstrip(b"\xff"), int(name[4:]), items, state == "fault")
            if reply and state != "silent":
                if state == "corrupt":
                    reply = reply[:-3] + bytes((reply[-3] ^ 0x10,)) + reply[-2:]
                if state == "babbling":
                    reply = reply[:-2] * (400 // len(reply))
                return (_SLOW_US, reply) if state == "slow" else reply
        return None

    def _modbus(self, frame: bytes, address: int, items: "dict[str, float]", fault: bool) -> bytes:
        if len(frame) != 8 or frame[0] != address or frame[6:] != _crc(frame[:6]):
            return b""
        first, count = struct.unpack(">HH", frame[2:6])
        if fault or frame[1] not in (3, 4) or str(first) not in items:
            reply = bytes((address, frame[1] | 0x80, 4 if fault else 2))
        else:
            data = b""
            for register in range(first, first + count):
                value, period = int(items.get(str(register), 0)), items.get("%d.s" % register)
                if period:
                    value = value + self._clock() // int(period * 1000000) & 0xFFFF
                data += value.to_bytes(int(items.get("w", 2)), "big")
            reply = frame[:2] + bytes((len(data),)) + data
        return reply + _crc(reply)


def _hart(frame: bytes, polling: int, items: "dict[str, float]", fault: bool) -> bytes:
    serial = bytes((0x12, 0x34, polling))
    if frame[:2] == bytes((0x02, 0x80 | polling)):
        head = frame[:3]
    elif frame[:6] == b"\x82\xa6\x4e" + serial:
        head = frame[:7]
    else:
        return b""
    if frame != head + b"\0" + _xor(head):
        return b""
    variables = [
        struct.pack(">Bf", int(items.get("%d.u" % n, 250)), items.get(str(n), float("nan")))
        for n in range(1, 1 + max(int(item[0]) for item in items if item))
    ]
    answers = {
        0: b"\xfe\x26\x4e\x05\x05\x01\x01\x08\x00" + serial,
        1: variables[0],
        3: struct.pack(">f", 4.0) + b"".join(variables),
    }
    # In multidrop the current is fixed, and the second status byte says so.
    status = bytes((0 if head[-1] in answers else 64, 0x80 * fault | 0x08 * (polling > 0)))
    body = status + answers.get(head[-1], b"")
    reply = bytes((head[0] | 4,)) + head[1:] + bytes((len(body),)) + body
    return b"\xff" * 5 + reply + _xor(reply)
