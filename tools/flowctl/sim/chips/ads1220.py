"""ADS1220, a 24-bit converter with four inputs, in single-shot mode on its internal reference.

Faults: `clock_rate` below 1 slows the oscillator, and `reset()` is a brown-out.

The datasheet promises that DOUT falls when data is ready, and says less of its level before that.
`resting` chooses: "last_bit" that it sent, "high", or "low".
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

# Single-shot conversion time in normal mode, by the DR field, in periods of the 4.096 MHz clock.
_CLOCKS = (204850, 91218, 46226, 23762, 12562, 6994, 4242, 4242)
# The inputs that the MUX field joins to the positive and the negative side; 4 is AVSS.
_POSITIVE = (0, 0, 0, 1, 1, 2, 1, 3, 0, 1, 2, 3, 4, 4, 4, 4)
_NEGATIVE = (1, 2, 3, 2, 3, 3, 0, 2, 4, 4, 4, 4, 4, 4, 4, 4)
_REFERENCE_VOLTS = 2.048
_RESET_US = 58
# The amplifier cannot follow an input closer to AVSS than this.
_HEADROOM_VOLTS = 0.2


class ADS1220:
    MODES = (1,)
    MOST_HZ = 6_666_000  # 150 ns for each bit

    def __init__(self, clock: "Callable[[], int]") -> None:
        self._clock = clock
        self._volts = [0.0] * 5
        self.present = True
        self.clock_rate = 1.0
        self.resting = "last_bit"
        self.conversions = 0
        self.reset()

    def reset(self) -> None:
        self.registers = bytearray(4)
        self._result = b"\0\0\0"
        self._unread = False
        self._last_bit = 1
        self._done: int | None = None
        self._deaf_until = 0
        self.select()

    def select(self) -> None:
        self._reply = b""
        self._register = self._last_register = 0

    def set_input(self, index: int, volts: float) -> None:
        self._finish()
        self._volts[index] = volts

    def output(self) -> int:
        """DOUT/DRDY between clocks. It shows data-ready only if the DRDYM bit is set."""
        self._finish()
        if self._unread and self.registers[3] & 0x02:
            return 0
        return self._last_bit if self.resting == "last_bit" else int(self.resting == "high")

    def exchange(self, data: bytes) -> bytes:
        self._finish()
        size = len(data)
        out = bytearray((self._result * size)[:size])  # it sends its result unless asked for more
        at = 0
        while at < size:
            if self._reply:
                count = min(len(self._reply), size - at)
                out[at : at + count] = self._reply[:count]
                self._reply = self._reply[count:]
            elif self._register < self._last_register:
                first = self._register
                count = min(self._last_register - first, size - at)
                self.registers[first : first + count] = data[at : at + count]
                self._register += count
                if self._done is not None:  # a write restarts a conversion under way
                    self._start()
            else:
                count = 1
                if data[at] and self._clock() >= self._deaf_until:
                    self._command(data[at])
            at += count
        self._last_bit = out[-1] & 1
        return bytes(out)

    def _command(self, byte: int) -> None:
        first = byte >> 2 & 3
        end = min(first + (byte & 3) + 1, 4)
        if byte >> 4 == 1:  # RDATA
            self._reply = self._result
            self._unread = False
        elif byte >> 4 == 2:  # RREG
            self._reply = bytes(self.registers[first:end])
        elif byte >> 4 == 4:  # WREG
            self._register, self._last_register = first, end
        elif byte >> 1 == 4:  # START/SYNC
            self._start()
        elif byte >> 1 == 3:  # RESET
            self.reset()
            self._deaf_until = self._clock() + _RESET_US

    def _start(self) -> None:
        self._done = self._clock() + int(_CLOCKS[self.registers[1] >> 5] / 4.096 / self.clock_rate)

    def _finish(self) -> None:
        if self._done is None or self._clock() < self._done:
            return
        self._done = None
        self._unread = True
        self.conversions += 1
        setup = self.registers[0]
        positive = self._volts[_POSITIVE[setup >> 4]]
        negative = self._volts[_NEGATIVE[setup >> 4]]
        if not setup & 1:
            positive, negative = max(positive, _HEADROOM_VOLTS), max(negative, _HEADROOM_VOLTS)
        code = round((positive - negative) * (0x800000 << (setup >> 1 & 7)) / _REFERENCE_VOLTS)
        self._result = (max(-0x800000, min(code, 0x7FFFFF)) & 0xFFFFFF).to_bytes(3, "big")
