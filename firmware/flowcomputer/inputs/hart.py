"""A HART primary master: commands 0, 1 and 3, on one loop or on a multidrop line."""

import struct

from micropython import const

from flowcomputer.inputs import units
from flowcomputer.inputs.field import Digital, Reading

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from flowcomputer.config.schema import Settings
    from flowcomputer.inputs.bank import Inputs
    from flowcomputer.inputs.field import Bus, Exchange

_REQUEST = const(0x02)
_REPLY = const(0x06)
_LONG = const(0x80)
_PRIMARY = const(0x80)
_BURST = const(0x40)
_MOST_PREAMBLES = const(20)

_IDENTIFY = const(0)
_READ_PRIMARY = const(1)
_READ_DYNAMIC = const(3)

# The first status byte.
_COMMUNICATION_ERROR = const(0x80)
_BUSY = const(32)
# The second. A fixed or saturated current leaves the digital value sound.
_MALFUNCTION = const(0x80)
_PRIMARY_OUT_OF_LIMITS = const(0x01)
_OTHER_OUT_OF_LIMITS = const(0x02)


def checksum(data: bytes) -> int:
    total = 0
    for byte in data:
        total ^= byte
    return total


def request(address: bytes, command: int, preambles: int = 5) -> bytes:
    """`address` is one byte or five, with the primary master's bit."""
    frame = bytes((_REQUEST | (_LONG if len(address) > 1 else 0),)) + address + bytes((command, 0))
    return b"\xff" * preambles + frame + bytes((checksum(frame),))


def find_reply(heard: bytes, address: bytes, command: int) -> "bytes | None":
    """The status bytes and the data of the reply. One that asks for a retry is none."""
    head = bytes((0xFF, 0xFF, _REPLY | (_LONG if len(address) > 1 else 0)))
    start = heard.find(head)
    while start >= 0:
        frame = heard[start + 2 :]
        body = len(address) + 3
        if len(frame) >= body and 2 <= frame[body - 1] < len(frame) - body:
            frame = frame[: body + frame[body - 1] + 1]
            sender = bytes((frame[1] & ~_BURST,)) + frame[2 : body - 2]
            if sender == address and frame[body - 2] == command and not checksum(frame):
                retry = frame[body] & _COMMUNICATION_ERROR or frame[body] == _BUSY
                return None if retry else frame[body:-1]
        start = heard.find(head, start + 1)
    return None


class Poll:
    """One device, which is identified again whenever it has been silent."""

    def __init__(self, polling_address: int) -> None:
        self.readings = [Reading()]  # by variable
        self._polling_address = polling_address
        self._address = b""
        self._preambles = _MOST_PREAMBLES

    def poll(self, bus: "Bus") -> "Iterator[int]":
        reply = None
        if not self._address:
            self._preambles = _MOST_PREAMBLES
            reply = yield from self._ask(bus, bytes((_PRIMARY | self._polling_address,)), _IDENTIFY)
            if reply and len(reply) >= 14 and not reply[0]:
                self._address = bytes((_PRIMARY | reply[3] & 0x3F, reply[4])) + reply[11:14]
                self._preambles = max(5, min(reply[5], _MOST_PREAMBLES))
        several = len(self.readings) > 1
        if self._address:
            command = _READ_DYNAMIC if several else _READ_PRIMARY
            reply = yield from self._ask(bus, self._address, command)
        if reply and self._address:
            self._take(reply, 6 if several else 2)  # command 3 begins with the loop current
        else:
            self._address = b""
            for reading in self.readings:
                reading.silent = True

    def _ask(self, bus: "Bus", address: bytes, command: int) -> "Exchange":
        frame = request(address, command, self._preambles)
        return bus.ask(self._polling_address, frame, lambda x: find_reply(x, address, command))

    def _take(self, reply: bytes, at: int) -> None:
        faults = _MALFUNCTION | _PRIMARY_OUT_OF_LIMITS
        for reading in self.readings:
            present = len(reply) >= at + 5
            unit, value = struct.unpack_from(">Bf", reply, at) if present else (0, 0.0)
            reading.take(value, present and not reply[0] and not reply[1] & faults)
            reading.unit = unit
            at, faults = at + 5, _MALFUNCTION | _OTHER_OUT_OF_LIMITS


class Transmitter(Digital):
    def __init__(self, settings: "Settings", quantity: str, inputs: "Inputs") -> None:
        address, variable = settings["address"], settings["variable"]
        readings = inputs.field_bus().polls.setdefault(address, Poll(address)).readings
        readings += [Reading() for _ in range(variable - len(readings))]
        super().__init__(readings[variable - 1], settings, inputs.cycle_ms)
        self._quantity = quantity
        self._code = -1
        self._unit: tuple[float, float] | None = None

    def convert(self, reading: Reading) -> "float | None":
        if reading.unit != self._code:
            self._code, self._unit = reading.unit, units.find(self._quantity, reading.unit)
        unit = self._unit
        return reading.value * unit[0] + unit[1] if unit else None
