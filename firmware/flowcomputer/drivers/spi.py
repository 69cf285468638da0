"""The SPI bus, shared by chips of two clock phases.

A chip's `address` is an output of the decoder, or its own active-low GPIO where there is none.
"""

from machine import SPI, Pin


class Bus:
    def __init__(self, spi: SPI, miso: Pin, address_pins: list[Pin]) -> None:
        self._spi = spi
        self._miso = miso
        self._address_pins = address_pins
        self._active = 1 if address_pins else 0
        self._phase = -1

    def lines(self, address: int) -> list[Pin]:
        """The pins that select a chip. Any that a decoder passes on the way get no clock."""
        if not self._address_pins:
            return [Pin(address, Pin.OUT, value=1)]
        return [pin for bit, pin in enumerate(self._address_pins) if address >> bit & 1]

    def mode(self, phase: int) -> SPI:
        """The bus in SPI mode 0 or 1.

        Mode 1 is the converters'. A MAX31865 breakout passes the clock through a diode and a
        10 kOhm pull-up, which follow no more than 1 MHz.
        """
        if phase != self._phase:
            self._spi.init(baudrate=1000000 if phase else 8000000, phase=phase)
            self._phase = phase
        return self._spi

    def exchange(
        self, lines: list[Pin], phase: int, command: bytes | bytearray, reply: bytearray
    ) -> None:
        """One transaction. The buffers are of one length, and may be the same."""
        spi = self.mode(phase)
        for pin in lines:
            pin(self._active)
        spi.write_readinto(command, reply)
        for pin in lines:
            pin(1 - self._active)

    def miso(self, lines: list[Pin]) -> int:
        """The level that a chip puts on MISO when it is selected and not clocked."""
        for pin in lines:
            pin(self._active)
        level = self._miso()
        for pin in lines:
            pin(1 - self._active)
        return level
