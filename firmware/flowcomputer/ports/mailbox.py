"""Requests and replies of any length, carried in holding registers."""

import struct
from binascii import crc32

from micropython import const

from flowcomputer import heap, reasons
from flowcomputer.ports import operations
from flowcomputer.refusal import cause_of, code_and_text, refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from flowcomputer.ports.commands import Commanded, Commands

_COMMANDS = "config.access ports.commands config.timekeeping*"
_IDLE_WATCHES = const(6)


def needs(code: int) -> str:
    """The modules that perform an operation, each after those that it imports."""
    if operations.LOCATE <= code <= operations.PENDING:
        return "ports.fetching"
    if code < operations.SERVICE:
        return "ports.queries"
    return _COMMANDS


class Mailbox:
    """One for each port. A long request is written from its end, for its header carries it out."""

    def __init__(self, station: "Commanded", local: bool) -> None:
        self._station = station
        self._local = local
        self._commands: Commands | None = None
        self._request: bytearray | None = None
        self._reply = b""
        self._last_command = b""
        self._cause = ""  # of the last refusal
        self._idle = 0  # watches since the last command

    def watch(self) -> None:
        """Forget a log-in that has ended, so that its modules can go."""
        if self._commands:
            self._idle += 1
            if self._idle >= _IDLE_WATCHES and not self._commands.in_use():
                self._commands = None
                heap.hold(self, "")

    def write(self, start: int, data: bytes) -> None:
        if start or self._request:
            request = self._request = self._request or bytearray(operations.REQUEST_SIZE)
            request[start : start + len(data)] = data
            if start:
                return
            data, self._request = bytes(request), None
        if len(data) < operations.HEADER_SIZE:
            return
        length, code, tag = struct.unpack_from(operations.HEADER, data)
        data = data[: operations.HEADER_SIZE + length]
        # A command that comes again because its reply was lost gets the same reply.
        if data == self._last_command:
            return
        self._reply = self._last_command = b""
        try:
            status, payload = self._perform(code, data[operations.HEADER_SIZE :], length)
        except ValueError as error:
            self._cause = cause_of(error)
            status, payload = operations.REFUSED, code_and_text(self._cause)[1].encode()
        self._reply = struct.pack(operations.HEADER, len(payload), status, tag) + payload
        if code >= operations.SERVICE and code not in (operations.CHALLENGE, operations.RESULT):
            self._last_command = data

    def read(self, start: int, size: int) -> bytes:
        """Zeros follow the reply."""
        if start + size > operations.REPLY_SIZE:
            return b""
        data = self._reply[start : start + size]
        return data + bytes(size - len(data))

    def _perform(self, code: int, payload: bytes, length: int) -> "tuple[int, bytes]":
        if len(payload) != length:
            raise refusal(reasons.REQUEST_INCOMPLETE)
        if code == operations.REASON:
            return operations.DONE, self._code_of(*operations.unpack(">I", payload))
        heap.use(needs(code))
        if operations.LOCATE <= code <= operations.PENDING:
            from flowcomputer.ports import fetching

            return operations.DONE, fetching.answer(self._station.storage, code, payload)
        if code < operations.SERVICE:
            from flowcomputer.ports import queries

            reply = queries.answer(self._station, code, payload)
            waiting = not reply and code in (operations.PUBLIC_KEY, operations.SIGNED_STATEMENT)
            return operations.WORKING if waiting else operations.DONE, reply
        self._idle = 0
        if self._commands is None:
            from flowcomputer.ports.commands import Commands

            heap.hold(self, _COMMANDS)
            self._commands = Commands(self._station, self._local)
        return self._commands.perform(code, payload)

    def _code_of(self, checksum: int) -> bytes:
        """Of the last refusal, or of one that IDENTIFY tells."""
        station = self._station
        for cause in [self._cause, station.editor.refusal] + list(station.gases.refusals.values()):
            code, text = code_and_text(cause)
            if crc32(text.encode()) == checksum:
                return code.encode()
        return b""
