"""A HART primary master: commands 0, 1 and 3, asked for or in bursts, on a loop or in multidrop."""

import struct
from time import ticks_diff, ticks_ms

from micropython import const

from flowcomputer.inputs import quality, units
from flowcomputer.inputs.field import Digital, Reading

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from flowcomputer.config.schema import Settings
    from flowcomputer.inputs.bank import Inputs
    from flowcomputer.inputs.field import Bus, Exchange

_BURST_FRAME = const(0x01)
_REQUEST = const(0x02)
_REPLY = const(0x06)
_LONG = const(0x80)
_PRIMARY = const(0x80)
_BURST = const(0x40)
_MOST_PREAMBLES = const(20)
_LONGEST_FRAME = const(96)

_LISTEN_MS = const(5)
_HOLD_MS = const(20)  # within which a master must take its turn
_GRANT_MS = const(75)  # left to a secondary master, to begin in
_QUIET_MS = const(303)  # a line that is silent for this long has no device in burst mode
_LONGEST_WAIT_MS = const(2500)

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


def _frames(heard: bytes, delimiter: int) -> "Iterator[bytes]":
    """The whole frames of that kind, from the address to the last byte of data."""
    head = bytes((0xFF, 0xFF, delimiter))
    body = 8 if delimiter & _LONG else 4
    start = heard.find(head)
    while start >= 0:
        frame = heard[start + 2 :]
        if len(frame) >= body and 2 <= frame[body - 1] < len(frame) - body:
            frame = frame[: body + frame[body - 1] + 1]
            if not checksum(frame):
                yield frame[1:-1]
        start = heard.find(head, start + 1)


def find_reply(heard: bytes, address: bytes, command: int) -> "bytes | None":
    """The status bytes and the data of the reply. One that asks for a retry is none."""
    size = len(address)
    for frame in _frames(heard, _REPLY | (_LONG if size > 1 else 0)):
        if bytes((frame[0] & ~_BURST,)) + frame[1:size] == address and frame[size] == command:
            status = frame[size + 2]
            return None if status & _COMMUNICATION_ERROR or status == _BUSY else frame[size + 2 :]
    return None


class Line:
    """Finds the primary master's turn, and overhears a device in burst mode meanwhile.

    Such a device addresses its frames to the two masters in turn. The one that was not addressed
    may speak next, if it begins at once.
    """

    def __init__(self) -> None:
        self.burst = b""  # the frame that was overheard in the last `turn`, if any
        self.calm = False  # the line has been seen silent for longer than any pause between bursts

    def turn(self, bus: "Bus", listening: bool = False) -> "Iterator[int]":
        """Wait until the line is ours, or if `listening` only until a burst has been heard."""
        self.burst = heard = b""
        if bus.hear():
            self.calm = False
        began = looked = last_byte = ticks_ms()
        while ticks_diff(looked, began) < _LONGEST_WAIT_MS:  # after which it is talked over
            yield _LISTEN_MS
            new, now = bus.hear(), ticks_ms()
            in_time, looked = ticks_diff(now, looked) < _HOLD_MS, now
            if not new:
                if ticks_diff(now, last_byte) >= (_GRANT_MS if self.calm else _QUIET_MS):
                    self.calm = True
                    return
                continue
            self.calm, last_byte = False, now
            heard = heard[-_LONGEST_FRAME:] + new
            for frame in _frames(heard, _BURST_FRAME | _LONG):
                self.burst = frame
            if self.burst and heard[:-1].endswith(self.burst):
                if listening or (in_time and not self.burst[0] & _PRIMARY):
                    return
                heard = b""


class Poll:
    """One device, which is identified again whenever it has been silent."""

    def __init__(self, polling_address: int) -> None:
        self.readings = [Reading()]  # by variable
        self._polling_address = polling_address
        self._address = b""
        self._preambles = _MOST_PREAMBLES

    def poll(self, bus: "Bus") -> "Iterator[int]":
        reply = None
        if bus.line and not bus.line.calm:
            yield from bus.line.turn(bus, True)
            alone = len(bus.polls) == 1 and not self._polling_address
            if self._take_burst(bus.line.burst, alone):
                bus.overheard(self._polling_address)
                return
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

    def _take_burst(self, frame: bytes, alone: bool) -> bool:
        """Whether the frame is this device's, and has all that is wanted.

        A device that is `alone` on its loop need not be identified first.
        """
        if not frame:
            return False
        sender = bytes((frame[0] & 0x3F | _PRIMARY,)) + frame[1:5]
        at = {_READ_PRIMARY: 2, _READ_DYNAMIC: 6}.get(frame[5])
        if (
            not (alone or sender == self._address)
            or not at
            or len(frame) < 7 + at + 5 * len(self.readings)
        ):
            return False
        self._take(frame[7:], at)
        return True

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
        bus = inputs.field_bus()
        bus.line = bus.line or Line()
        readings = bus.share(address, Poll(address)).readings
        readings += [Reading() for _ in range(variable - len(readings))]
        super().__init__(readings[variable - 1], settings, inputs.cycle_ms)
        self.validator = quality.Validator(settings, quantity, quality.DIGITAL)
        self._quantity = quantity
        self._code = -1
        self._unit: tuple[float, float] | None = None

    def convert(self, reading: Reading) -> "float | None":
        if reading.unit != self._code:
            self._code, self._unit = reading.unit, units.find(self._quantity, reading.unit)
        unit = self._unit
        return self.validator.value(reading.value * unit[0] + unit[1]) if unit else None
