"""The CRC of Modbus RTU (Modbus over serial line, 6.2.2)."""

from array import array

TYPE_CHECKING = False
if TYPE_CHECKING:
    from flowcomputer.signing import Buffer


def _entry(value: int) -> int:
    for _ in range(8):
        value = value >> 1 ^ (0xA001 if value & 1 else 0)
    return value


_TABLE = array("H", [_entry(byte) for byte in range(256)])


def crc16(data: "Buffer") -> int:
    """Zero for a whole frame, its CRC included."""
    table = _TABLE
    crc = 0xFFFF
    for byte in data:
        crc = crc >> 8 ^ table[(crc ^ byte) & 0xFF]
    return crc


def framed(data: bytes) -> bytes:
    return data + crc16(data).to_bytes(2, "little")
