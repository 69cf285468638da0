"""DS3231: the battery-backed clock, kept in UTC, for the years 2000 to 2099."""

from micropython import const

from flowcomputer import reasons
from flowcomputer.refusal import refusal

from ..calendar import from_seconds, to_seconds
from .i2c import Bus

_ADDRESS = const(0x68)
_CONTROL = const(0x0E)
_STATUS = const(0x0F)
_OSF = const(0x80)


class DS3231:
    def __init__(self, bus: Bus) -> None:
        self._bus = bus
        self._registers = bytearray(16)

    def present(self) -> bool:
        return self._bus.answers(_ADDRESS)

    def read(self) -> int | None:
        """Unix seconds, or None if they cannot be trusted. OSError if the chip is silent."""
        registers = self._registers
        self._bus.ready().readfrom_mem_into(_ADDRESS, 0, registers)
        if registers[_STATUS] & _OSF:
            return None
        registers[5] &= 0x7F  # the century bit
        for index in range(7):
            byte = registers[index]
            if byte & 15 > 9 or byte > 0x99:
                return None
            registers[index] = byte - 6 * (byte >> 4)
        second, minute, hour, _, day, month, year = registers[:7]
        if not 1 <= month <= 12:
            return None
        moment = (2000 + year, month, day, hour, minute, second)
        seconds = to_seconds(*moment)
        # A time such as 30 February or 25:00 comes back as another.
        return seconds if from_seconds(seconds) == moment else None

    def set(self, seconds: int) -> None:
        year, month, day, hour, minute, second = from_seconds(seconds)
        if not 2000 <= year <= 2099:
            raise refusal(reasons.CHIP_YEAR)
        weekday = (seconds // 86400 + 3) % 7 + 1
        fields = (second, minute, hour, weekday, day, month, year - 2000)
        i2c = self._bus.ready()
        i2c.writeto_mem(_ADDRESS, 0, bytes([value + 6 * (value // 10) for value in fields]))
        # Only now: let the oscillator run on the battery, and clear its stop flag.
        i2c.writeto_mem(_ADDRESS, _CONTROL, b"\x1c\x00")
