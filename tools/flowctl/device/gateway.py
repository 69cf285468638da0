"""A gateway that speaks Modbus TCP, made to look like a serial line."""

from pymodbus.framer import FramerSocket
from pymodbus.pdu import DecodePDU

from flowcomputer.crc import framed
from flowctl.device.line import Link

# The gateway's own exceptions, which mean that the device behind it is silent.
_NO_DEVICE = (10, 11)


class ModbusTcp:
    """`socket` carries the bytes."""

    def __init__(self, socket: Link) -> None:
        self._socket = socket
        self._framer = FramerSocket(DecodePDU(False))
        self._transaction = 0
        self._received = b""

    def write(self, frame: bytes) -> None:
        self._transaction = self._transaction % 0xFFFF + 1
        self._socket.write(self._framer.encode(frame[1:-2], frame[0], self._transaction))

    def read(self, size: int) -> bytes:
        self._received += self._socket.read(size)
        used, address, transaction, pdu = self._framer.decode(self._received)
        self._received = self._received[used:]
        if not pdu or transaction != self._transaction or (pdu[0] & 0x80 and pdu[-1] in _NO_DEVICE):
            return b""
        return framed(bytes((address,)) + pdu)
