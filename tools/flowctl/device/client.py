"""One flow computer on a line: its registers, and the mailbox operations that change nothing."""

import functools
import json
import secrets
import struct
from typing import Any

from flowcomputer.ports import operations, registers
from flowctl.device.line import Line, ModbusRefusal
from flowctl.errors import FlowctlError, InputError

# The most that one Modbus frame carries, in bytes.
_WRITE = 2 * 121
_READ = 2 * 125
# The payload of a reply that fits one frame.
ONE_FRAME = _READ - operations.HEADER_SIZE


class Refusal(FlowctlError):
    """The device understood, and said no. `cause` has its words."""

    def __init__(self, cause: str) -> None:
        super().__init__(f"the device refuses: {cause}")
        self.cause = cause


class Device:
    def __init__(self, line: Line, address: int = 1) -> None:
        self.line = line
        self.address = address
        self._tag = secrets.randbelow(256)

    def identification(self) -> dict[str, Any]:
        """Version, digest, serial, board, site, configuration, key, utc_offset, runs and more."""
        try:
            return json.loads(self.ask(operations.IDENTIFY, expect=ONE_FRAME))
        except (ModbusRefusal, ValueError) as error:
            raise FlowctlError(
                f"{self.line.name}: the device at address {self.address} is not a flow computer"
            ) from error

    @functools.cached_property
    def runs(self) -> list[str]:
        return self.identification()["runs"]

    def run_index(self, name: str) -> int:
        if name not in self.runs:
            raise InputError(f'the device has no run "{name}"; it has {", ".join(self.runs)}')
        return self.runs.index(name)

    def block(self, address: int, layout: str) -> dict[str, Any]:
        """A block of `flowcomputer.ports.registers`, by name, in either word order."""
        types = registers.types_of(layout)
        data = self._read(address, struct.calcsize(">" + types))
        if self._swapped:
            data = registers.swap_words(data, types)
        names = [field[:-2] for field in layout.split()]
        return dict(zip(names, struct.unpack(">" + types, data), strict=True))

    def details(self, run: str) -> dict[str, float]:
        reply = self.ask(operations.DETAILS, bytes((self.run_index(run),)), ONE_FRAME)
        names = reply[1 + 4 * reply[0] :].decode().split()
        return dict(zip(names, struct.unpack_from(f">{reply[0]}f", reply, 1), strict=True))

    def calculate(self, run: str, pressure: float, temperature: float) -> tuple[list[float], int]:
        """As `BaseRun.calculate`, on the device."""
        request = struct.pack(operations.CONDITIONS, self.run_index(run), pressure, temperature)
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

    def enter_service(self) -> None:
        """Stop metering and restart to the REPL. Takes USB and an open seal."""
        self.ask(operations.SERVICE, b"service")

    def ask(self, code: int, payload: bytes = b"", expect: int = 60) -> bytes:
        """An operation's reply. `expect` is its likely length, which only saves time."""
        return self.request(code, payload, expect)[1]

    def request(self, code: int, payload: bytes = b"", expect: int = 60) -> tuple[int, bytes]:
        """The same with the status, DONE or WORKING."""
        if len(payload) > operations.REQUEST_SIZE - operations.HEADER_SIZE:
            raise InputError("that is more than the device takes in one request; split it")
        tag = self._tag = (self._tag + 1) % 256
        message = _even(struct.pack(operations.HEADER, len(payload), code, tag) + payload)
        for start in range(_WRITE, len(message), _WRITE):
            request = b"\x10" + _written(start, message[start : start + _WRITE])
            self.line.exchange(self.address, request, 5)
        count = (min(expect, ONE_FRAME) + operations.HEADER_SIZE + 1) // 2
        request = struct.pack(">BHH", 23, operations.REPLY, count) + _written(0, message[:_WRITE])
        reply = self.line.exchange(self.address, request, 2 + 2 * count, lambda r: r[5] == tag)[2:]
        length, status, _ = struct.unpack_from(operations.HEADER, reply)
        end = min(operations.HEADER_SIZE + length, operations.REPLY_SIZE)
        while len(reply) < end:
            reply += self._read(operations.REPLY + len(reply) // 2, min(end - len(reply), _READ))
        payload = reply[operations.HEADER_SIZE : end]
        if status == operations.REFUSED:
            raise Refusal(payload.decode(errors="replace"))
        return status, payload

    @functools.cached_property
    def _swapped(self) -> bool:
        return self._read(0, 4) != registers.TEST_INTEGER.to_bytes(4)

    def _read(self, address: int, size: int) -> bytes:
        count = (size + 1) // 2
        request = struct.pack(">BHH", 3, address, count)
        return self.line.exchange(self.address, request, 2 + 2 * count)[2:]


def _even(data: bytes) -> bytes:
    return data + bytes(len(data) % 2)


def _written(start: int, data: bytes) -> bytes:
    return struct.pack(">HHB", operations.REQUEST + start // 2, len(data) // 2, len(data)) + data
