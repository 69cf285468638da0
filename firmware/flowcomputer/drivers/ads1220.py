"""ADS1220: four current loops, each across a shunt to ground, converted in turn.

Every conversion is a single shot that begins by writing all four registers, and is believed only
if the chip signals data-ready and still holds those registers. So a slow oscillator delays a
reading, a reset or a missing chip makes it a fault, and neither can pass off an old one.

Data-ready is DOUT going low. Where DOUT is low from the start it tells nothing, and the result is
read only after the longest time that a conversion may take.
"""

from time import ticks_add, ticks_diff, ticks_ms

from micropython import const

from flowcomputer import features

from .channel import Channel
from .spi import Bus

_AIN0_AVSS_BYPASS = const(0x81)  # MUX = 1000, gain 1, PGA_BYPASS; each further input adds 0x10
_CONVERSION_MS = const(51)
_TIMEOUT_MS = const(100)

# WREG of four registers: the input; 20 SPS, single shot; internal reference, 50 and 60 Hz
# rejection; DRDYM, for data-ready on DOUT. Then START. DOUT keeps the last bit that it
# sent, so last comes an RREG of register 0, which ends in a one.
_START = b"\x43\x81\x00\x10\x02\x08\x20\x00"
# RREG of four registers, RDATA, and the idle clocks.
_READ = b"\x23\x00\x00\x00\x00\x10\x00\x00\x00\x00\x00"


class ADS1220:
    """A task. Channel values are in mA."""

    def __init__(self, bus: Bus, address: int, shunt_ohms: int) -> None:
        self._bus = bus
        self._lines = bus.lines(address)
        self._scale = 2048 / shunt_ohms / 0x800000
        self._start = bytearray(_START)
        self._echo = bytearray(8)
        self._reply = bytearray(11)
        self._channels: list[Channel | None] = [None] * 4
        self._input = 3
        self._converting: Channel | None = None
        self._started = 0
        self._needs_reset = True
        self._signals = False  # DOUT was high when this conversion began
        self._answers = True

    def present(self) -> bool:
        return self._answers

    def channel(self, index: int, scan_ms: int) -> Channel:
        channel = self._channels[index] = self._channels[index] or Channel(scan_ms)
        channel.scan_ms, channel.scale = min(channel.scan_ms, scan_ms), self._scale
        return channel

    def step(self, now: int) -> int:
        channel = self._converting
        if channel:
            low = not self._bus.miso(self._lines)
            if not (low and self._signals) and ticks_diff(now, self._started) < _TIMEOUT_MS:
                return 2
            self._answers = low and self._read(channel)
            channel.fault = not self._answers
            self._needs_reset = channel.fault
            self._converting = None
            if features.SAMPLING:
                for listener in channel.listeners:
                    listener.take(self._started)
        if self._needs_reset:
            self._needs_reset = False
            self._bus.exchange(self._lines, 1, b"\x06", bytearray(1))
            return 2
        return self._start_next(now)

    def _start_next(self, now: int) -> int:
        """Inputs take turns, so that none starves when the chip cannot keep up."""
        sleep = 60000
        for turn in range(1, 5):
            index = (self._input + turn) & 3
            channel = self._channels[index]
            if channel:
                wait = channel.claim(now)
                if not wait:
                    self._input = index
                    self._converting = channel
                    self._start[1] = _AIN0_AVSS_BYPASS + (index << 4)
                    self._bus.exchange(self._lines, 1, self._start, self._echo)
                    self._started = ticks_ms()
                    self._signals = bool(self._bus.miso(self._lines))
                    return _CONVERSION_MS
                if wait < sleep:
                    sleep = wait
        return sleep

    def _read(self, channel: Channel) -> bool:
        reply = self._reply
        self._bus.exchange(self._lines, 1, _READ, reply)
        if reply[1] != self._start[1] or reply[2] or reply[3] != 0x10 or reply[4] != 0x02:
            return False
        code = reply[6] << 16 | reply[7] << 8 | reply[8]
        channel.code = (code ^ 0x800000) - 0x800000
        channel.taken = ticks_add(self._started, _CONVERSION_MS // 2)
        return True
