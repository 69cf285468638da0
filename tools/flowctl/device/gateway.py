"""A gateway that speaks Modbus TCP, made to look like a serial line."""

from pymodbus.framer import FramerSocket
from pymodbus.pdu import DecodePDU

from flowcomputer.crc import framed
from flowctl.device.line import Link
from flowctl.i18n import _
from flowctl.remedies import Remedy

# The gateway's own exceptions, which mean that the device behind it is silent.
_NO_DEVICE = (10, 11)
_HEADER_SIZE = 7


class ModbusTcp:
    """`socket` carries the bytes. `complaint` says why replies are dropped, since one was taken."""

    def __init__(self, socket: Link) -> None:
        self.complaint = ""
        self._socket = socket
        self._framer = FramerSocket(DecodePDU(False))
        self._transaction = 0
        self._address = 0
        self._received = b""

    def write(self, frame: bytes) -> None:
        self._transaction, self._address = self._transaction % 0xFFFF + 1, frame[0]
        self._socket.write(self._framer.encode(frame[1:-2], frame[0], self._transaction))

    def read(self, size: int) -> bytes:
        self._received += self._socket.read(size)
        if len(self._received) >= _HEADER_SIZE and any(self._received[2:5]):
            self._received = b""  # the protocol is not 0, or the length is above any reply's
            self.complaint = _(
                "what the gateway sends is not Modbus TCP; if it only passes bytes on, "
                "use socket:// in place of tcp://"
            )
        used, address, transaction, pdu = self._framer.decode(self._received)
        self._received = self._received[used:]
        if not pdu:
            return b""
        self.complaint = self._fault(address, transaction, pdu)
        return b"" if self.complaint else framed(bytes((address,)) + pdu)

    def _fault(self, address: int, transaction: int, pdu: bytes) -> str:
        if transaction != self._transaction:
            cause = _("the gateway answers with the wrong transaction number ({got} for {sent})")
            return Remedy.WAIT_LONGER.after(cause.format(got=transaction, sent=self._transaction))
        if pdu[0] & 0x80 and pdu[-1] in _NO_DEVICE:
            cause = _("the gateway answers, but has no reply from address {address}")
            return Remedy.CHECK_GATEWAY.after(cause.format(address=self._address))
        if address != self._address:
            return _("the gateway answers for address {got}, not {sent}").format(
                got=address, sent=self._address
            )
        return ""
