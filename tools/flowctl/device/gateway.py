"""A gateway that speaks Modbus TCP, made to look like a serial line."""

from flowcomputer.crc import framed
from flowctl.device import mbap
from flowctl.device.line import Link
from flowctl.i18n import _
from flowctl.remedies import Remedy

# The gateway's own exceptions, which mean that the device behind it is silent.
_NO_DEVICE = (10, 11)
_SHORTEST_PDU = 2  # an exception, whose length some gateways understate


class ModbusTcp:
    """`socket` carries the bytes. `complaint` says why replies are dropped, since one was taken."""

    def __init__(self, socket: Link) -> None:
        self.complaint = ""
        self._socket = socket
        self._transaction = 0
        self._address = 0
        self._received = b""

    def write(self, frame: bytes) -> None:
        self._transaction, self._address = self._transaction % 0xFFFF + 1, frame[0]
        self._socket.write(mbap.frame(self._transaction, self._address, frame[1:-2]))

    def read(self, size: int) -> bytes:
        self._received += self._socket.read(size)
        if len(self._received) < mbap.HEADER.size:
            return b""
        transaction, protocol, length, address = mbap.HEADER.unpack_from(self._received)
        if protocol or length > 0xFF:
            self._received = b""
            self.complaint = _(
                "what the gateway sends is not Modbus TCP; if it only passes bytes on, "
                "use socket:// in place of tcp://"
            )
            return b""
        end = mbap.HEADER.size + max(length - 1, _SHORTEST_PDU)
        if len(self._received) < end:
            return b""
        pdu, self._received = self._received[mbap.HEADER.size : end], self._received[end:]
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
