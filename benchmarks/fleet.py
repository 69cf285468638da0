"""A new day from one station and from forty, each behind its own slow gateway on loopback.

`python -m benchmarks.fleet [DAYS]` times `flowctl collect` into SQLite, in a process of its own.
The stations are stand-ins with one run and so many days of records, which every run verifies. It
fails if a figure is beyond its limit.
"""

import copy
import json
import os
import socket
import struct
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path
from typing import Any

from flowctl import api

# isort: split
from flowcomputer.crc import framed
from flowcomputer.ports import operations, registers

STATIONS = 40
DAYS = 7
ROUND_TRIP_S = 1.5
SIGNING_S = 2.8  # as on a Pico
MOST_RATIO = 3
MOST_MB = 1000
MOST_ROUND_TRIPS = 25
_FILE_RECORDS = 100
# A child's ru_maxrss begins at its parent's, so the child tells its own peak.
_COLLECT = """
import sys
from flowctl.cli import main
main(sys.argv[1:], standalone_mode=False)
print(open("/proc/self/status").read().partition("VmHWM:")[2].split()[0])
"""


class Gateway:
    """Passes Modbus RTU between a socket and the mailbox of a `LongHistory`."""

    def __init__(self, history: Any) -> None:
        self.history, self.slow, self.round_trips = history, False, 0
        self._reply, self._signed_at = b"", 0.0
        self._socket = socket.create_server(("127.0.0.1", 0))
        self.port = f"socket://127.0.0.1:{self._socket.getsockname()[1]}"
        threading.Thread(target=self._serve, daemon=True).start()

    def _serve(self) -> None:
        while True:
            with self._socket.accept()[0] as connection:
                while request := connection.recv(300):
                    self.round_trips += 1
                    data = self._registers(request)
                    time.sleep(ROUND_TRIP_S * self.slow)
                    connection.sendall(framed(request[:2] + bytes((len(data),)) + data))

    def _registers(self, request: bytes) -> bytes:
        address, count = struct.unpack_from(">HH", request, 2)
        if request[1] == 23:
            length, code, tag = struct.unpack_from(operations.HEADER, request, 11)
            reply = self._answer(code, request[15 : 15 + length])
            status = operations.WORKING if reply is None else operations.DONE
            reply = reply or b""
            self._reply = struct.pack(operations.HEADER, len(reply), status, tag) + reply
        if address >= operations.REPLY:
            data = self._reply[2 * (address - operations.REPLY) :]
        else:
            lasts = [len(self.history.records(archive)) for archive in range(5)]
            values = registers.TEST_INTEGER, 0, 1, 0, int(time.time()), *[0] * 7, *lasts
            data = struct.pack(">" + registers.types_of(registers.DEVICE), *values)
        return data[: 2 * count].ljust(2 * count, b"\0")

    def _answer(self, code: int, payload: bytes) -> bytes | None:
        history = self.history
        match code:
            case operations.IDENTIFY:
                return json.dumps(history.identity).encode()
            case operations.PUBLIC_KEY:
                return history.public_key()
            case operations.SIGN:
                self._signed_at = time.monotonic() + SIGNING_S * self.slow
                return bytes(4)
            case operations.SIGNED_STATEMENT:
                return history.signed_statement() if time.monotonic() >= self._signed_at else None
            case operations.CONFIGURATION:
                offset, size = struct.unpack(">IH", payload)
                return history.configuration()[offset : offset + size]
            case operations.LOCATE:
                archive, number = struct.unpack(operations.RECORD, payload)
                first = number - (number - 1) % _FILE_RECORDS
                before = history.records(archive)[first - 1 : number - 1]
                return struct.pack(operations.POSITION, first, sum(map(len, before)))
            case operations.READ:
                archive, first, offset, size = struct.unpack(operations.EXTENT, payload)
                records, following = history.records(archive), first + _FILE_RECORDS
                data = b"".join(records[first - 1 : following - 1])[offset : offset + size]
                return (following * (following <= len(records))).to_bytes(4) + data
        return b""


def collect(home: Path) -> tuple[float, float]:
    """Seconds, and peak megabytes."""
    options = "--folder", str(home), "--database", f"sqlite:///{home}/gas.db"
    began = time.monotonic()
    done = subprocess.run(
        [sys.executable, "-c", _COLLECT, "collect", *options], capture_output=True, text=True
    )
    if done.returncode:
        sys.exit(done.stderr)
    return time.monotonic() - began, int(done.stdout) * 1024 / 1e6


def new_day(home: Path, history: Any, count: int) -> tuple[float, float, int]:
    """Seconds, peak megabytes, and the most round trips to one station."""
    gateways = [Gateway(copy.deepcopy(history)) for _ in range(count)]
    for number, gateway in enumerate(gateways, 1):
        gateway.history.identity["serial"] = f"{number:016x}"
        api.stations(home).add(f"Station {number}", gateway.port, timeout=10)
    collect(home)
    for gateway in gateways:
        gateway.history.meter(24)
        gateway.slow, gateway.round_trips = True, 0
    return *collect(home), max(each.round_trips for each in gateways)


def main(days: int = DAYS) -> bool:
    from host_tests.support.long_history import LongHistory

    with tempfile.TemporaryDirectory() as scratch:
        os.environ["XDG_DATA_HOME"] = f"{scratch}/profile"
        history = LongHistory(Path(scratch), ("line1",), 24 * days)
        one, many = (new_day(Path(scratch, str(x)), history, x) for x in (1, STATIONS))
    for count, (seconds, megabytes, trips) in ((1, one), (STATIONS, many)):
        print(f"| {count} | {seconds:.0f} s | {megabytes:.0f} MB | {trips} round trips |")
    print(f"Ratio: {many[0] / one[0]:.2f}")
    return many[0] <= MOST_RATIO * one[0] and many[1] < MOST_MB and many[2] <= MOST_ROUND_TRIPS


if __name__ == "__main__":
    sys.exit(not main(*map(int, sys.argv[1:])))
