"""MAX31865: one resistance thermometer, biased only while it is being measured.

Each scan switches the bias on, lets the input filter settle, runs a fault-detection cycle (a
lead shorted to ground shows in no other way), converts once, and switches the bias off.
"""

from time import ticks_diff, ticks_ms

from micropython import const

from .channel import Channel
from .spi import Bus

_VBIAS = const(0x80)
_ONE_SHOT = const(0x20)
_THREE_WIRE = const(0x10)
_DETECT = const(0x04)  # the fault-detection cycle with automatic delay
_CLEAR_FAULTS = const(0x02)
_FILTER_50_HZ = const(0x01)

# What each stage of a scan writes beside the wiring and the filter, and how long that takes.
_COMMANDS = (_VBIAS | _CLEAR_FAULTS, _VBIAS | _DETECT, _VBIAS | _ONE_SHOT)
_DURATIONS_MS = (11, 3, 67)


class MAX31865:
    """A task. The value of `channel` is in ohms."""

    def __init__(self, bus: Bus, address: int, scan_ms: int) -> None:
        self._bus = bus
        self._lines = bus.lines(address)
        self._command = bytearray(2)
        self._reply = bytearray(9)
        self._stage = self._since = 0
        self._answers = True
        self.channel = Channel(scan_ms)

    def present(self) -> bool:
        return self._answers

    def configure(self, wires: int, reference_ohms: float) -> None:
        self._setup = _FILTER_50_HZ | (_THREE_WIRE if wires == 3 else 0)
        self._scale = reference_ohms / 32768
        self._stage = 0

    def step(self, now: int) -> int:
        stage = self._stage
        if stage:
            wait = _DURATIONS_MS[stage - 1] - ticks_diff(now, self._since)
        else:
            wait = self.channel.claim(now)
        if wait > 0:
            return wait
        if stage and not self._sound():
            self.channel.fault = True
        elif stage < 3:
            self._write(_COMMANDS[stage])
            self._since = ticks_ms()
            self._stage = stage + 1
            return _DURATIONS_MS[stage]
        else:
            self._take_reading()
        self._write(0)
        self._stage = 0
        return max(0, ticks_diff(self.channel.due, now))

    def _write(self, bits: int) -> None:
        command = self._command
        command[0] = 0x80
        command[1] = self._setup | bits
        self._bus.exchange(self._lines, 1, command, command)

    def _sound(self) -> bool:
        """Read the registers. They show a fault, and a chip that is reset, missing or not done."""
        reply = self._reply
        self._bus.exchange(self._lines, 1, b"\0\0\0\0\0\0\0\0\0", reply)
        self._answers = reply[1] == self._setup | _VBIAS
        return self._answers and not reply[8]

    def _take_reading(self) -> None:
        code = self._reply[2] << 7 | self._reply[3] >> 1
        channel = self.channel
        channel.fault = not 0 < code < 0x7FFF
        if not channel.fault:
            channel.code, channel.scale = code, self._scale
            channel.taken = self._since
