"""Reading one archive of a device."""

import contextlib
import struct
from collections.abc import Iterator

from flowcomputer.ports import operations
from flowctl.billing.records import model
from flowctl.billing.records.model import Record, Statement
from flowctl.device.client import NEXT_FRAME, ONE_FRAME, Device, Refusal
from flowctl.errors import FlowctlError
from flowctl.i18n import _

_NEXT_SEGMENT = 4  # bytes before the data in a reply to READ
# Reads that fill one Modbus frame, and four.
_SHORT_READ = ONE_FRAME - _NEXT_SEGMENT
_LONG_READ = _SHORT_READ + 3 * NEXT_FRAME


def statement_of(device: Device) -> Statement:
    try:
        return Statement.of(
            device.signed_statement() or device.ask(operations.STATEMENT, expect=80)
        )
    except ValueError as error:
        message = _("{port}: the device's statement is of a later format; update flowctl")
        raise FlowctlError(message.format(port=device.line.name)) from error


class Source:
    """Each method raises Refusal if the device cannot read its flash."""

    def __init__(self, device: Device, archive: int) -> None:
        self.device = device
        self.archive = archive

    def between(self, first: int, last: int) -> Iterator[Record]:
        """The sound records on flash with these numbers."""
        for record in self._stream(first):
            if first <= record.number <= last:
                yield record
            if record.number >= last:
                return

    def at_or_after(self, number: int) -> Record | None:
        return next((each for each in self._stream(number) if each.number >= number), None)

    def exactly(self, number: int) -> Record | None:
        """From flash or on its way there. Raises no Refusal."""
        found = None
        with contextlib.suppress(Refusal):
            found = self.at_or_after(number)
        return found if found and found.number == number else self.pending(number)

    def pending(self, number: int) -> Record | None:
        """A record that has not reached flash."""
        data = self.device.ask(operations.PENDING, self._naming(number))
        return next((record for _place, record in model.scan(data, self.archive)), None)

    def _stream(self, number: int) -> Iterator[Record]:
        position = self.device.ask(operations.LOCATE, self._naming(number), expect=6)
        segment, offset = struct.unpack(operations.POSITION, position)
        rest, size = b"", _SHORT_READ
        while segment:
            extent = struct.pack(operations.EXTENT, self.archive, segment, offset, size)
            reply = self.device.ask(operations.READ, extent, expect=ONE_FRAME)
            following, data = int.from_bytes(reply[:_NEXT_SEGMENT]), reply[_NEXT_SEGMENT:]
            rest += data
            used = 0
            for place, record in model.scan(rest, self.archive):
                used = place + len(record.frame)
                yield record
            rest, offset = rest[used:], offset + len(data)
            if len(data) < size:
                segment, offset, rest = following, 0, b""
            size = _LONG_READ

    def _naming(self, number: int) -> bytes:
        return struct.pack(operations.RECORD, self.archive, number)
