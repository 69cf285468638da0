"""One flow computer on a line: its registers, and the mailbox operations that change nothing."""

import contextlib
import functools
import json
import secrets
import struct
import zlib
from typing import Any

from flowcomputer import reasons
from flowcomputer.ports import operations, registers
from flowctl.device import old_refusals
from flowctl.device.line import DeviceFailure, Line, ModbusRefusal
from flowctl.errors import FlowctlError, InputError
from flowctl.i18n import _, refusals
from flowctl.remedies import Remedy

# The most that one Modbus frame carries, in bytes.
_WRITE = 2 * 121
_READ = 2 * 125
# The payload of a reply that fits one frame.
ONE_FRAME = _READ - operations.HEADER_SIZE
_OVERLAP = 8

_IN_ORDER = registers.TEST_INTEGER.to_bytes(4)
_LIVE = (operations.IDENTIFY, operations.DETAILS, operations.CAPTURED, operations.SURVEY)
_ANY_DIGIT = bytes.maketrans(b"123456789", b"0" * 9)
_MOST_ATTEMPTS = 12
_POLL_S = 0.02
_LONGEST_PAUSE_S = 2
_LONGEST_WORK_S = 300


class Refusal(FlowctlError):
    """The device understood, and said no. `cause` has its words, and `explanation` the user's.

    `reason` is one of `flowcomputer.reasons`, if it is known.
    """

    def __init__(self, cause: str, code: str = "") -> None:
        self.cause = cause
        self.reason = refusals.reason_of(code) if code else old_refusals.reason_of(cause)
        self.explanation = (
            refusals.worded(cause, code) if code else old_refusals.from_firmware(cause)
        )
        super().__init__(_("the device refuses: {cause}").format(cause=self.explanation))


class Device:
    def __init__(self, line: Line, address: int = 1) -> None:
        self.line = line
        self.address = address
        # Two programs' tags do not keep in step, and an odd stride passes through them all.
        self._tag, self._stride = secrets.randbelow(256), secrets.randbelow(256) | 1
        self._asking_again = False  # for each part of a reply: see `_whole`

    def identification(self) -> dict[str, Any]:
        """Version, digest, serial, board, site, configuration, key, utc_offset, runs and more."""
        try:
            self.identity = json.loads(self.ask(operations.IDENTIFY, expect=ONE_FRAME))
        except DeviceFailure:
            raise
        except (ModbusRefusal, ValueError) as error:
            message = _("{port}: the device at address {address} is not a flow computer")
            raise FlowctlError(message.format(port=self.line.name, address=self.address)) from error
        return self.identity

    @functools.cached_property
    def identity(self) -> dict[str, Any]:
        """The last `identification`, which is asked for only if there has been none."""
        return self.identification()

    @functools.cached_property
    def runs(self) -> list[str]:
        return self.identification()["runs"]

    @functools.cached_property
    def protocol(self) -> int:
        """The device's `operations.PROTOCOL`."""
        return self.identity.get("protocol", 1)

    def survey(self) -> dict[str, list[list[Any]]]:
        """Has "parts" and "inputs", as `hardware.Survey` gives them, and "links"."""
        if self.protocol < 2:
            raise FlowctlError(_("the device's firmware is too old for this; flash it first"))
        return json.loads(self.ask(operations.SURVEY, expect=ONE_FRAME))

    def run_index(self, name: str) -> int:
        if name not in self.runs:
            message = _('the device has no run "{name}"; it has {runs}')
            raise InputError(message.format(name=name, runs=", ".join(self.runs)))
        return self.runs.index(name)

    def block(self, address: int, layout: str) -> dict[str, Any]:
        """A block of `flowcomputer.ports.registers`, by name, in either word order."""
        types = registers.types_of(layout)
        data = self._read(address, struct.calcsize(">" + types))
        if not address:
            self._swapped = data[:4] != _IN_ORDER
        if self._swapped:
            data = registers.swap_words(data, types)
        names = [field[:-2] for field in layout.split()]
        return dict(zip(names, struct.unpack(">" + types, data), strict=True))

    def details(self, run: str) -> dict[str, float]:
        reply = self.ask(operations.DETAILS, bytes((self.run_index(run),)), ONE_FRAME)
        names = reply[1 + 4 * reply[0] :].decode().split()
        return dict(zip(names, struct.unpack_from(f">{reply[0]}f", reply, 1), strict=True))

    def calculate(
        self, run: str, pressure: float, temperature: float, differential: float | None = None
    ) -> tuple[list[float], int]:
        """As `BaseRun.calculate`, on the device."""
        request = struct.pack(operations.CONDITIONS, self.run_index(run), pressure, temperature)
        if differential is not None:
            request += struct.pack(">f", differential)
        *values, alarms = struct.unpack(
            operations.CALCULATED, self.ask(operations.CALCULATE, request)
        )
        return values, alarms

    def configuration(self) -> bytes:
        """The configuration file; `provision.settings_of` reads it."""
        data = b""
        while part := self.ask(
            operations.CONFIGURATION, struct.pack(">IH", len(data), ONE_FRAME), ONE_FRAME
        ):
            data += part
        return data

    def public_key(self) -> bytes | None:
        """Its x and y. None from a device of protocol 1, which has none."""
        return self.outcome(operations.PUBLIC_KEY, expect=64) if self.protocol >= 2 else None

    def signed_statement(self) -> bytes | None:
        """A fresh `records.statement`, which takes a Pico some seconds. None in protocol 1."""
        if self.protocol < 2:
            return None
        ticket = self.ask(operations.SIGN, expect=4)
        return self.outcome(operations.SIGNED_STATEMENT, ticket, ONE_FRAME)

    def outcome(self, code: int, payload: bytes = b"", expect: int = 60) -> bytes:
        """Ask until the device has done working, ever less often: each answer holds it up."""
        began = self.line.now()
        while (waited := self.line.now() - began) <= _LONGEST_WORK_S:
            status, reply = self.request(code, payload, expect)
            if status != operations.WORKING:
                return reply
            self.line.wait(min(_POLL_S + waited / 10, _LONGEST_PAUSE_S))
        raise FlowctlError(_("the device answers, but does not finish its work"), Remedy.SEE_STATUS)

    def enter_service(self) -> None:
        """Stop metering and restart to the REPL. Takes USB and an open seal."""
        self.ask(operations.SERVICE, b"service")

    def ask(self, code: int, payload: bytes = b"", expect: int = 60) -> bytes:
        """An operation's reply. `expect` is its likely length, which only saves time."""
        return self.request(code, payload, expect)[1]

    def request(self, code: int, payload: bytes = b"", expect: int = 60) -> tuple[int, bytes]:
        """The same with the status, DONE or WORKING."""
        if len(payload) > operations.REQUEST_SIZE - operations.HEADER_SIZE:
            raise InputError(_("that is more than the device takes in one request; split it"))
        for _attempt in range(_MOST_ATTEMPTS):
            self._tag = (self._tag + self._stride) % 256
            message = _even(struct.pack(operations.HEADER, len(payload), code, self._tag) + payload)
            if answer := self._exchange(message, expect):
                if answer[0] != operations.REFUSED or code == operations.REASON:
                    return answer
                refusal = self.refusal(answer[1].decode(errors="replace"))
                lost_its_end = (
                    len(message) > _WRITE and refusal.reason == reasons.REQUEST_INCOMPLETE
                )
                if not lost_its_end:
                    raise refusal
            self._asking_again = not self._asking_again  # the other way may get through
        raise self._disturbed()

    def refusal(self, text: str) -> Refusal:
        """One that the device has just given, with its code if the device tells that."""
        with contextlib.suppress(FlowctlError):
            status, code = self.request(operations.REASON, zlib.crc32(text.encode()).to_bytes(4))
            if status == operations.DONE:
                return Refusal(text, code.decode(errors="replace"))
        return Refusal(text)

    def _exchange(self, message: bytes, expect: int) -> tuple[int, bytes] | None:
        """None if another program used the mailbox meanwhile, and it is safe to ask again."""
        for start in range(_WRITE, len(message), _WRITE):
            request = b"\x10" + _written(start, message[start : start + _WRITE])
            self.line.exchange(self.address, request, 5)
        first = self._send(message, 0, min(expect, ONE_FRAME) + operations.HEADER_SIZE)
        length, status = struct.unpack_from(operations.HEADER, first)[:2]
        end, code = min(operations.HEADER_SIZE + length, operations.REPLY_SIZE), message[2]
        harmless = code < operations.SERVICE or code in (operations.CHALLENGE, operations.RESULT)
        again = message if harmless and self._asking_again else b""
        if len(first) >= end:
            reply = first
        elif not (reply := self._whole(first, end, again, code)):
            if harmless:
                return None
            if status != operations.REFUSED:
                raise self._disturbed()
            reply = first + b"..."  # a command is not given twice for the rest of its refusal
        return status, reply[operations.HEADER_SIZE : end]

    def _whole(self, first: bytes, end: int, again: bytes, code: int) -> bytes:
        """The reply that begins so, or nothing if a part of it may be of another.

        Only the first part has the tag. So each overlaps the one before, and the beginning must
        still be the same afterwards. With the request sent `again` for each part, no other can
        come between, but the device may have a new answer.
        """

        def part(start: int, size: int) -> bytes:
            if again:
                return self._send(again, start, size)
            return self._read(operations.REPLY + start // 2, size)

        # The figures of a live reply differ each time. Its parts fit if they have not moved.
        live = bool(again) and code in _LIVE
        mask = _ANY_DIGIT if live else None
        reply, stop = first, min(end + live, operations.REPLY_SIZE)
        while len(reply) < stop:
            start = max(2, len(reply) - _OVERLAP)
            more = part(start, min(stop - start, _READ))
            if not more.translate(mask).startswith(reply[start:].translate(mask)):
                return b""
            reply += more[len(reply) - start :]
        if live:
            return reply if len(reply.rstrip(b"\0")) == end else b""
        if code == operations.IDENTIFY:
            with contextlib.suppress(ValueError):
                json.loads(reply[operations.HEADER_SIZE : end])
                return reply  # no other operation's reply could have completed it
        beginning = first if again else first[: 2 * _OVERLAP]
        return reply if part(0, len(beginning)) == beginning else b""

    def _send(self, message: bytes, start: int, size: int) -> bytes:
        """Carry out a request, and read that part of its reply in the same exchange."""
        count, tag = (size + 1) // 2, message[3]
        request = struct.pack(">BHH", 23, operations.REPLY + start // 2, count)
        request += _written(0, message[:_WRITE])
        return self.line.exchange(
            self.address, request, 2 + 2 * count, lambda reply: start > 0 or reply[5] == tag
        )[2:]

    def _disturbed(self) -> FlowctlError:
        message = _(
            "{port}: another program keeps asking the device at address {address} at the same "
            "time; close it, and try again"
        )
        return FlowctlError(message.format(port=self.line.name, address=self.address))

    @functools.cached_property
    def _swapped(self) -> bool:
        return self._read(0, 4) != _IN_ORDER

    def _read(self, address: int, size: int) -> bytes:
        count = (size + 1) // 2
        request = struct.pack(">BHH", 3, address, count)
        return self.line.exchange(self.address, request, 2 + 2 * count)[2:]


def _even(data: bytes) -> bytes:
    return data + bytes(len(data) % 2)


def _written(start: int, data: bytes) -> bytes:
    return struct.pack(">HHB", operations.REQUEST + start // 2, len(data) // 2, len(data)) + data
