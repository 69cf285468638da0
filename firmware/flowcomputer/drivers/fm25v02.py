"""FM25V02: 32 kB of FRAM. A write is done when it returns; a power cut can leave part of it."""

from machine import Pin
from micropython import const

from .spi import Bus

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_WRITE = const(0x02)
_READ = const(0x03)


class FM25V02:
    def __init__(self, bus: Bus, select: Pin) -> None:
        self._bus = bus
        self._select = select
        self._header = bytearray(3)
        self._identity = bytearray(10)

    def present(self) -> bool:
        """Whether RDID gives the maker's code, after six continuation bytes, and this density."""
        identity = self._identity
        spi = self._bus.mode(0)
        self._select(0)
        spi.write_readinto(b"\x9f\0\0\0\0\0\0\0\0\0", identity)
        self._select(1)
        return identity[7] == 0xC2 and identity[8] == 0x22

    def read_into(self, address: int, buffer: "Any") -> None:
        self._begin(_READ, address).readinto(buffer)
        self._select(1)

    def write(self, address: int, buffer: "Any") -> None:
        spi = self._bus.mode(0)
        self._select(0)
        spi.write(b"\x06")  # WREN, which every write uses up
        self._select(1)
        self._begin(_WRITE, address).write(buffer)
        self._select(1)

    def _begin(self, opcode: int, address: int) -> "Any":
        header = self._header
        header[0] = opcode
        header[1] = address >> 8
        header[2] = address & 0xFF
        spi = self._bus.mode(0)
        self._select(0)
        spi.write(header)
        return spi
