"""What arbitrary bytes are fed to, by the property tests and by `make fuzz`."""

import contextlib
import json
import struct
import zlib

from flowcomputer.crc import crc16, framed
from flowcomputer.records import frames
from flowctl.billing.records import event_texts, model, tables
from flowctl.billing.records.folder import Folder
from host_tests.support import format_images
from host_tests.support.station import logged_in, started

_FUNCTIONS = (1, 2, 3, 4, 5, 6, 8, 15, 16, 23, 43)
_ENRON = "[enron]\naddress = 2\n"


class Server:
    """A sealed station with passwords, an hour of records, and Enron Modbus at address 2."""

    def __init__(self, folder):
        self.rig = rig = started(folder, cycle=60, extra=_ENRON)
        logged_in(rig).log_out()
        rig.set(SEAL=1)
        rig.run(3700)
        self._before = self._protected()

    def _protected(self):
        station = self.rig.app.station
        notes = station.storage.ledger.notes
        state = [notes.config, notes.secrets, notes.acknowledged, notes.corrected]
        return json.dumps([state, station.settings, notes.heads[frames.EVENTS]])

    def feed(self, data):
        """The first byte says how the rest is wrapped, so that most of it gets past the CRC."""
        way, code, rest = (data + bytes(2))[0] % 4, (data + bytes(2))[1], data[2:200]
        if way == 0:
            request = data[1:]
        elif way == 3:
            letter = struct.pack(">HBB", len(rest), code % 80, 0) + rest + bytes(len(rest) % 2)
            head = struct.pack(">BBHHHHB", 1, 23, 0x9000, 20, 0x8000, len(letter) // 2, len(letter))
            request = framed(head + letter)
        else:
            request = framed(bytes((way, _FUNCTIONS[code % len(_FUNCTIONS)])) + rest)
        reply = self.rig.exchange(request, timeout=0.03 if way == 0 else 1)
        if way:
            assert reply and not crc16(reply), "a sound request got no sound reply"
            assert reply[1] < 0x80 or reply[2] != 4, "the server raised"
        elif not reply:
            self.rig.run(0.3)
        assert self._protected() == self._before and self.rig.resets == 0


def record_seeds(folder):
    """Each stored format's records and statement. A record lacks its checksum."""
    seeds = []
    for version in range(1, frames.FORMAT + 1):
        format_images.unpack(f"format-{version}", folder / str(version))
        download = Folder.existing(folder / str(version) / "download")
        seeds.append(download.statement.data)
        for path in sorted(download.path.glob("raw/*.bin")):
            seeds += [frame[:-2] for frame in frames.scan(path.read_bytes())]
    return seeds


def read_record(data):
    """Takes the bytes as they are, and as a record with a sound checksum. Counts what is read."""
    body = data[:2] + struct.pack("<H", len(data) + 2 & 0xFFFF) + data[4:]
    found = 0
    with contextlib.suppress(ValueError):
        model.Statement.of(data)
    for stream in (data, body + struct.pack("<H", zlib.crc32(body) & 0xFFFF)):
        for archive in range(len(frames.ARCHIVES)):
            for _, record in model.scan(stream, archive):
                found += 1
                assert record.moment and record.frame in stream
                model.preamble(record.frame)
                if isinstance(record, model.Period):
                    for run in model.completed(record, record).runs:
                        tables.run_cells(run)
                if isinstance(record, model.Event):
                    event_texts.values(record, [])
    return found
