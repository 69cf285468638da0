"""MAX31865, a converter for one resistance thermometer, in one-shot mode.

The reference resistor is the one fitted for a 100 ohm sensor until a resistance above 400 ohms
is set first, which means a sensor of 500 or 1000 ohms; `reference_ohms` overrides that.

Faults: an infinite resistance is a broken sensor; `grounded_lead` is a lead shorted to ground,
which leaves a plausible reading and shows only in a detection cycle; `overvoltage`; `reset()`.
`lead_ohms` is the error of a three-wire sensor (`wires`) unless the chip is told of it.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

_BIAS, _ONE_SHOT, _THREE_WIRE, _CYCLE, _CLEAR, _FILTER_50 = 0x80, 0x20, 0x10, 0x0C, 0x02, 0x01
_SETTLING_US = 10000
_CYCLE_US = 550


class MAX31865:
    MODES = (1, 3)
    MOST_HZ = 1_000_000  # through a breakout's level shifter; the chip itself takes 5 MHz

    def __init__(self, clock: "Callable[[], int]", reference_ratio: float) -> None:
        self._clock = clock
        self._ratio = reference_ratio
        self._ohms = float("inf")
        self.reference_ohms: float | None = None
        self.present = True
        self.wires = 4
        self.lead_ohms = 0.0
        self.grounded_lead = self.overvoltage = False
        self.bias_us = 0  # how long the sensor has been warmed, up to the last switch-off
        self.reset()

    def reset(self) -> None:
        self.registers = bytearray(b"\x00\x00\x00\xff\xff\x00\x00\x00")
        self._biased_at = self._done = 0
        self._settled = False
        self.select()

    def select(self) -> None:
        self._address: int | None = None

    def set_ohms(self, ohms: float) -> None:
        self._finish()
        self._ohms = ohms
        if self.reference_ohms is None and 0 < ohms < 5000:
            self.reference_ohms = self._ratio * (1000 if ohms > 400 else 100)

    def exchange(self, data: bytes) -> bytes:
        self._finish()
        out = bytearray(b"\xff" * len(data))
        for index, byte in enumerate(data):
            address = self._address
            if address is None:
                self._address = byte
                continue
            if address < 8:
                out[index] = self.registers[address]
            elif address == 0x80:
                self._configure(byte)
            elif 0x83 <= address <= 0x86:
                self.registers[address & 7] = byte
            self._address = address + 1
        return bytes(out)

    def _configure(self, byte: int) -> None:
        now = self._clock()
        registers = self.registers
        if byte & ~registers[0] & _BIAS:
            self._biased_at = now
        elif registers[0] & ~byte & _BIAS:
            self.bias_us += now - self._biased_at
        if byte & _CLEAR and not byte & (_ONE_SHOT | _CYCLE):
            registers[7] = 0
            registers[2] &= 0xFE
        if byte & _ONE_SHOT:
            self._settled = bool(byte & _BIAS) and now - self._biased_at >= _SETTLING_US
            self._done = now + (62500 if byte & _FILTER_50 else 52000)
        elif byte & _CYCLE:
            self._done = now + _CYCLE_US
        registers[0] = byte & ~_CLEAR

    def _finish(self) -> None:
        registers = self.registers
        setup = registers[0]
        if not setup & (_ONE_SHOT | _CYCLE) or self._clock() < self._done:
            return
        registers[0] &= ~(_ONE_SHOT | _CYCLE)
        code = (registers[1] << 8 | registers[2]) >> 1
        if setup & _ONE_SHOT:
            ohms = self._ohms
            if self.wires == 3 and not setup & _THREE_WIRE:
                ohms += self.lead_ohms
            ratio = ohms / (self.reference_ohms or 100 * self._ratio)
            if not self._settled:  # the input filter was still charging
                ratio *= 0.9
            code = round(max(0, min(ratio * 32768, 32767)))
            if code >= (registers[3] << 8 | registers[4]) >> 1:
                registers[7] |= 0x80
            if code <= (registers[5] << 8 | registers[6]) >> 1:
                registers[7] |= 0x40
        elif self.grounded_lead and setup & _BIAS:
            registers[7] |= 0x08
        if self.overvoltage:
            registers[7] |= 0x04
        registers[1] = code >> 7
        registers[2] = code << 1 & 0xFF | (registers[7] != 0)
