"""Reading one archive of a device."""

import contextlib
import itertools
import struct
from collections.abc import Iterator

from flowcomputer.ports import operations
from flowctl.billing.records import model
from flowctl.billing.records.model import Record, Statement
from flowctl.device.client import ONE_FRAME, Device, Refusal
from flowctl.errors import FlowctlError
from flowctl.i18n import _

_NEXT_SEGMENT = 4  # bytes before the data in a reply to READ
# A longer reply would carry no more in each frame, and take one more to check that it is whole.
_READ_SIZE = ONE_FRAME - _NEXT_SEGMENT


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
        self._begun: dict[int, Iterator[Record]] = {}  # by the number that it gives first

    def between(self, first: int, last: int) -> Iterator[Record]:
        """The sound records on flash with these numbers."""
        for record in self._begun.pop(first, None) or self._stream(first):
            if first <= record.number <= last:
                yield record
            if record.number >= last:
                return

    def at_or_after(self, number: int) -> Record | None:
        """`between` goes on from it, and does not ask for it again."""
        stream = self._stream(number)
        found = next((each for each in stream if each.number >= number), None)
        self._begun = {found.number: itertools.chain([found], stream)} if found else {}
        return found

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
        rest = b""
        while segment:
            extent = struct.pack(operations.EXTENT, self.archive, segment, offset, _READ_SIZE)
            reply = self.device.ask(operations.READ, extent, expect=ONE_FRAME)
            following, data = int.from_bytes(reply[:_NEXT_SEGMENT]), reply[_NEXT_SEGMENT:]
            rest += data
            used = 0
            for place, record in model.scan(rest, self.archive):
                used = place + len(record.frame)
                yield record
            rest, offset = rest[used:], offset + len(data)
            if len(data) < _READ_SIZE:
                segment, offset, rest = following, 0, b""

    def _naming(self, number: int) -> bytes:
        return struct.pack(operations.RECORD, self.archive, number)
