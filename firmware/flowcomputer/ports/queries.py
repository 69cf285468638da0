"""The mailbox operations that anybody may use, for they change nothing."""

import gc
import json
import struct
from binascii import unhexlify

from micropython import const

from flowcomputer import VERSION
from flowcomputer.config import store
from flowcomputer.ports import operations
from flowcomputer.records import frames

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from flowcomputer.records.archive import Archive
    from flowcomputer.runs.base import BaseRun
    from flowcomputer.station import Station

_LONGEST_READ = const(1024)


def answer(station: "Station", code: int, payload: bytes) -> bytes:
    """Raises ValueError with the cause of a refusal."""
    if code not in _QUERIES:
        raise ValueError("unknown operation")
    try:
        return _QUERIES[code](station, payload)
    except OSError:
        raise ValueError("flash cannot be read there")


def unpack(layout: str, payload: bytes) -> "tuple[Any, ...]":
    if len(payload) != struct.calcsize(layout):
        raise ValueError("the request has the wrong length")
    return struct.unpack(layout, payload)


def run_at(station: "Station", index: int) -> "BaseRun":
    if index >= len(station.runs):
        raise ValueError("no such run")
    return station.runs[index]


def _archive(station: "Station", index: int) -> "Archive":
    if index > frames.ALARMS:
        raise ValueError("no such archive")
    return station.books.journal.archives[index]


def _identify(station: "Station", payload: bytes) -> bytes:
    journal, notes = station.books.journal, station.books.ledger.notes
    identity = {
        "version": VERSION,
        "digest": station.firmware,
        "serial": station.carrier.serial_number().hex(),
        "board": station.board,
        "site": station.settings["site"]["name"] if station.settings else "",
        "configuration": notes.get("config", ""),
        "key": notes["key"],
        "utc_offset": journal.offset,
        "runs": [run.name for run in station.runs],
        "roles": sorted(int(role) for role in notes.get("secrets", ())),
        "acknowledged": notes.get("acknowledged", 0),
        "links": station.inputs.links(),
        "free_heap": gc.mem_free(),
    }
    return json.dumps(identity).encode()


def _details(station: "Station", payload: bytes) -> bytes:
    details = run_at(station, *unpack(">B", payload)).all_details()
    numbers = struct.pack(">B%df" % len(details), len(details), *[each[1] for each in details])
    return numbers + " ".join(each[0] for each in details).encode()


def _statement(station: "Station", payload: bytes) -> bytes:
    books = station.books
    fields = [books.clock.now(), station.carrier.serial_number()]
    for index, head in enumerate(books.ledger.notes["heads"]):
        segments = books.journal.archives[index].segments
        waiting = [frames.number_of(frame) for frame in _outbox(station, index)]
        fields += [(segments or waiting or [head[0] + 1])[0], head[0], unhexlify(head[1])]
    statement = struct.pack(frames.STATEMENT, *fields)
    return statement + books.journal.signer.sign(b"statement", statement)[: frames.TAG_SIZE]


def _locate(station: "Station", payload: bytes) -> bytes:
    index, number = unpack(operations.RECORD, payload)
    return struct.pack(operations.POSITION, *_archive(station, index).locate(number))


def _read(station: "Station", payload: bytes) -> bytes:
    index, segment, offset, size = unpack(operations.EXTENT, payload)
    archive = _archive(station, index)
    present = segment in archive.segments
    data = archive.read(segment, offset, min(size, _LONGEST_READ)) if present else b""
    return struct.pack(">I", archive.after(segment)) + data


def _pending(station: "Station", payload: bytes) -> bytes:
    index, number = unpack(operations.RECORD, payload)
    return b"".join(frame for frame in _outbox(station, index) if frames.number_of(frame) == number)


def _outbox(station: "Station", index: int) -> "list[bytes]":
    ledger = station.books.ledger
    if ledger.changed:
        ledger.commit()  # or a power cut could give a number that has been seen to another record
    return [frame for frame in ledger.outbox if frames.archive_of(frame) == index]


def _configuration(station: "Station", payload: bytes) -> bytes:
    offset, size = unpack(">IH", payload)
    with open(store.CURRENT, "rb") as file:
        file.seek(min(offset, file.seek(0, 2)))
        return file.read(min(size, _LONGEST_READ))


def _calculate(station: "Station", payload: bytes) -> bytes:
    index, pressure, temperature = unpack(operations.CONDITIONS, payload)
    if not (0 <= pressure < 1e9 and 1 < temperature < 1e4):
        raise ValueError("no gas has that pressure or temperature")
    values, active = run_at(station, index).calculate(pressure, temperature)
    return struct.pack(operations.CALCULATED, *(values + [active]))


def _raw(station: "Station", payload: bytes) -> bytes:
    channel = station.inputs.channels.get(payload.decode())
    if channel is None:
        raise ValueError("no signal uses that input")
    if channel.fault or channel.taken is None:
        raise ValueError("that input has no reading")
    return struct.pack(">f", channel.value)


def _captured(station: "Station", payload: bytes) -> bytes:
    from flowcomputer.runs.proving import capture_of

    return capture_of(run_at(station, *unpack(">B", payload))).report()


_QUERIES = {
    operations.IDENTIFY: _identify,
    operations.DETAILS: _details,
    operations.STATEMENT: _statement,
    operations.LOCATE: _locate,
    operations.READ: _read,
    operations.PENDING: _pending,
    operations.CONFIGURATION: _configuration,
    operations.CALCULATE: _calculate,
    operations.RAW: _raw,
    operations.CAPTURED: _captured,
}
