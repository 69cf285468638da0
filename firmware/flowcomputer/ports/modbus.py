"""The Modbus functions (Modbus application protocol 1.1b3), over the registers and the mailbox."""

import struct

from flowcomputer import VERSION, heap
from flowcomputer.ports import operations
from flowcomputer.ports.mailbox import Mailbox, needs
from flowcomputer.ports.rtu import ILLEGAL_ADDRESS, ILLEGAL_FUNCTION, ModbusError, require

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Protocol

    from flowcomputer.ports.commands import Commanded
    from flowcomputer.ports.latch import Snapshots
    from flowcomputer.ports.registers import Polled

    class Served(Polled, Commanded, Protocol):
        """All that a port asks of the station."""


# The objects of function 43/14: three basic, then three private.
IDENTIFICATION = (
    (0x00, "vendor"),
    (0x01, "product"),
    (0x02, "version"),
    (0x80, "digest"),
    (0x81, "serial"),
    (0x82, "configuration"),
)


def modules_for(frame: bytes) -> str:
    """Those that `Server.answer` imports for a request, if it is a usual one."""
    function, address = frame[1], frame[2] << 8 | frame[3]
    if function in (3, 4) and address < operations.REPLY:
        return "ports.registers"
    at = 9 if function == 16 else 13  # the operation's code, after its length
    if function in (16, 23) and len(frame) > at + 2:
        return needs(frame[at]) if frame[at - 7] << 8 | frame[at - 6] == operations.REQUEST else ""
    return ""


class Server:
    def __init__(self, station: "Served", local: bool) -> None:
        self._station = station
        self.mailbox = Mailbox(station, local)
        self._held: Snapshots = {}

    def answer(self, request: bytes) -> bytes:
        function = request[0]
        if function in (3, 4):
            require(len(request) == 5)
            return request[:1] + self._read(*struct.unpack_from(">HH", request, 1))
        if function == 16:
            self._write(request[1:], 123)
            return request[:5]
        if function == 23:
            require(len(request) > 5)
            address, count = struct.unpack_from(">HH", request, 1)
            require(1 <= count <= 125)
            self._write(request[5:], 121)
            return request[:1] + self._read(address, count)
        if function == 8 and request[1:3] == b"\0\0":  # return query data
            return request
        if function == 43 and request[1:2] == b"\x0e":
            require(len(request) == 4 and 1 <= request[2] <= 4)
            return self._identification(request[2], request[3])
        raise ModbusError(ILLEGAL_FUNCTION)

    def _read(self, address: int, count: int) -> bytes:
        require(1 <= count <= 125)
        if address >= operations.REPLY:
            data = self.mailbox.read(2 * (address - operations.REPLY), 2 * count)
        else:
            heap.use("ports.registers")
            from flowcomputer.ports import registers

            more = None
            if address + count > registers.FLUIDS:
                heap.use(registers.BILLING_MODULES)
                from flowcomputer.ports.billing import block

                more = block
            data = registers.read(self._station, address, count, self._held, more)
        if len(data) != 2 * count:
            raise ModbusError(ILLEGAL_ADDRESS)
        return bytes((len(data),)) + data

    def _write(self, fields: bytes, most: int) -> None:
        require(len(fields) > 5)
        address, count, size = struct.unpack_from(">HHB", fields)
        require(1 <= count <= most and size == 2 * count == len(fields) - 5)
        start = 2 * (address - operations.REQUEST)
        if not 0 <= start <= operations.REQUEST_SIZE - size:
            raise ModbusError(ILLEGAL_ADDRESS)
        self.mailbox.write(start, fields[5:])

    def _identification(self, level: int, first: int) -> bytes:
        station = self._station
        serial = station.carrier.serial_number().hex()
        configuration = station.storage.ledger.notes.config
        texts = ("flowcomputer", station.board, VERSION, station.firmware, serial, configuration)
        objects = [(each[0], text) for each, text in zip(IDENTIFICATION, texts)]
        objects = objects if level > 2 else objects[:3]
        if any(number == first for number, _ in objects):
            objects = [each for each in objects if each[0] >= first][: 1 if level == 4 else None]
        elif level == 4:
            raise ModbusError(ILLEGAL_ADDRESS)
        reply = bytes((43, 14, level, 0x83, 0, 0, len(objects)))
        return reply + b"".join(bytes((n, len(text))) + text.encode() for n, text in objects)
