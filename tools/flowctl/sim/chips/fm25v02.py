"""SPI FRAM. Each byte is stored as it arrives, so a write can tear.

It is an FM25V02 until `fit` makes it another of `PARTS`, of which the first 32 kB are modelled.
Faults: `ignores_writes`, `flip(address, bit)` and `cut_power_after(count)`.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

SIZE = 32768

_WRITE, _READ, _WRDI, _RDSR, _WREN, _RDID = 0x02, 0x03, 0x04, 0x05, 0x06, 0x9F

# Each part's answer to RDID, and the bytes in its addresses.
PARTS = {
    "FM25V02": (b"\x7f\x7f\x7f\x7f\x7f\x7f\xc2\x22\x08", 2),
    "FM25V10": (b"\x7f\x7f\x7f\x7f\x7f\x7f\xc2\x24\x00", 3),
    "MB85RS64V": (b"\x04\x7f\x03\x02", 2),
    "MB85RS256B": (b"\x04\x7f\x05\x09", 2),
    "MB85RS256TY": (b"\x04\x7f\x25\x03", 2),
    "MB85RS1MT": (b"\x04\x7f\x27\x03", 3),
    "MB85RS2MTA": (b"\x04\x7f\x48\x03", 3),
    "MB85RS4MT": (b"\x04\x7f\x49\x03", 3),
}


class PowerCut(BaseException):
    """The supply failed. It is no Exception, so that firmware cannot catch it."""


class FM25V02:
    MODES = (0, 3)
    MOST_HZ = 25_000_000  # of the slowest that is supported, the MB85RS256B

    def __init__(self) -> None:
        self.memory = bytearray(SIZE)
        self.present = True
        self.written = 0  # bytes, ever
        self.on_write: Callable[[int, bytes], None] | None = None
        self.ignores_writes = False
        self._cut_at: int | None = None
        self.fit("FM25V02")
        self.reset()

    def fit(self, part: str) -> None:
        self._identity, self._address_bytes = PARTS[part]

    def flip(self, address: int, bit: int = 0) -> None:
        self.memory[address] ^= 1 << bit

    def reset(self) -> None:
        self._powered = True
        self._enabled = False
        self._header = b""
        self._offset = 0

    def cut_power_after(self, count: int | None) -> None:
        """Store `count` more bytes, and raise PowerCut in place of the next. None calls it off."""
        self._cut_at = None if count is None else self.written + count

    def deselect(self) -> None:
        if self._header:
            opcode = self._header[0]
            if opcode in (_WREN, _WRITE, _WRDI):
                self._enabled = opcode == _WREN
            self._header = b""
            self._offset = 0

    def exchange(self, data: bytes) -> bytes:
        if not data:
            return b""
        opcode = (self._header or data)[0]
        missing = (1 + self._address_bytes if opcode in (_READ, _WRITE) else 1) - len(self._header)
        if missing:
            head = data[:missing]
            self._header += head
            return b"\xff" * len(head) + self.exchange(data[missing:])
        count = len(data)
        offset = self._offset
        if opcode in (_READ, _WRITE):
            address = (int.from_bytes(self._header[1:], "big") + offset) % SIZE
            room = SIZE - address
            if count > room:  # the address rolls over
                return self.exchange(data[:room]) + self.exchange(data[room:])
            self._offset += count
            if opcode == _READ:
                return bytes(self.memory[address : address + count])
            if self._enabled and self._powered and not self.ignores_writes:
                self._store(address, data)
        elif opcode == _RDID:
            self._offset += count
            return (self._identity[offset:] + b"\xff" * count)[:count]
        elif opcode == _RDSR:
            return (b"\x02" if self._enabled else b"\x00") * count
        return b"\xff" * count

    def _store(self, address: int, data: bytes) -> None:
        if self._cut_at is not None and self.written + len(data) > self._cut_at:
            data = data[: self._cut_at - self.written]
            self._cut_at = None
            self._powered = False
        self.memory[address : address + len(data)] = data
        self.written += len(data)
        if self.on_write:
            self.on_write(address, data)
        if not self._powered:
            raise PowerCut
