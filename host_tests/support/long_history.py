"""A stand-in for a device with years of records, which the rig would take an hour to meter.

Each of its hours is a copy of one that the rig made, renumbered, chained and signed.
"""

import hashlib
import struct
from types import SimpleNamespace

from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec, utils

from flowcomputer import signing
from flowcomputer.ports import operations
from flowcomputer.records import closing, codes, fields, frames, kinds, statement
from flowcomputer.records.contract import Contract
from host_tests.support.rig_link import device_of
from host_tests.support.station import hurry, periods, seconds, started

HOUR = 3600
_OFFSET = 3 * HOUR
_CONTRACT = Contract(_OFFSET, 10, 1)
_SECRET = 0x5EED


def public_key_of(key):
    form = serialization.Encoding.X962, serialization.PublicFormat.UncompressedPoint
    return key.public_key().public_bytes(*form)[1:]


def signed(key, time, serial, configuration, heads):
    """A statement. `serial` and `configuration` are in hex."""
    body = statement.body(time, bytes.fromhex(serial), bytes.fromhex(configuration), heads)
    message = statement.message(public_key_of(key), body)
    halves = utils.decode_dss_signature(key.sign(message, ec.ECDSA(hashes.SHA256())))
    return body + b"".join(half.to_bytes(32) for half in halves)


class LongHistory:
    """Its `hours` end at `until`. It answers what a download asks of a `Device`."""

    line = SimpleNamespace(name="stand-in")

    def __init__(self, folder, runs, hours, until="2028-08-01T10:00:00"):
        rig = started(folder, cycle=60, runs=runs)
        hurry(rig, 26 * HOUR)
        self.identity = device_of(rig).identification()
        self.identity["fingerprint"] = signing.fingerprint(self.public_key())
        self._configuration = device_of(rig).configuration()
        self._hour = [
            (name, x.number, x.kind, x._stored) for name, x in periods(rig)[2].entries.items()
        ]
        gases = periods(rig, "daily")[1].record.gases()
        self._gases = b"".join(frames.integers([len(x), *x]) + fields.packed(y) for x, y in gases)
        self._records = [[] for _ in frames.ARCHIVES]
        self._heads = [[1, 0, bytes(32)] for _ in frames.ARCHIVES]
        self._began = self._now = seconds(until) - hours * HOUR
        self._starts = [self._now] * 3
        self._carried = b""
        self.meter(hours)

    def meter(self, hours):
        """With an alarm that comes and goes and an event in each day."""
        for _ in range(hours):
            start, self._now = self._now, self._now + HOUR
            ends = [_CONTRACT.next_end(archive, start) == self._now for archive in range(3)]
            for archive in range(sum(ends)):
                first = not self._heads[archive][1]
                self._close(archive, first or ends[min(archive + 1, frames.MONTHLY)])
            if ends[frames.DAILY]:
                self._add(
                    frames.EVENTS, frames.event_body(codes.EVENTS_ACKNOWLEDGED, 1, "", "", "1")
                )
                for state in (codes.RAISED, codes.CLEARED):
                    self._add(frames.ALARMS, frames.alarm_body(self._hour[0][0], 11, state, 0))
                self._carried = self.signed_statement()

    def keep_newest(self, count):
        """As if the rest were overwritten, though the statement does not say so."""
        self._records = [each[-count:] for each in self._records]

    def records(self, archive):
        return self._records[archive]

    def identification(self):
        return self.identity

    def block(self, address, layout):
        lasts = {f"last_{name}": x[1] for name, x in zip(frames.ARCHIVES, self._heads, strict=True)}
        return {"time": self._now, **lasts}

    def configuration(self):
        return self._configuration

    def public_key(self):
        return public_key_of(self._key())

    def signed_statement(self):
        digest = hashlib.sha256(self._configuration[:-66]).hexdigest()
        return signed(self._key(), self._now, self.identity["serial"], digest, self._heads)

    def ask(self, code, payload=b"", expect=0):
        """Each record is a file of its own."""
        if code == operations.READ:
            archive, number, offset, size = struct.unpack(operations.EXTENT, payload)
            records = self._records[archive]
            frame = records[number - frames.number_of(records[0])]
            following = (number + 1) * (frame is not records[-1])
            return following.to_bytes(4) + frame[offset : offset + size]
        archive, number = struct.unpack(operations.RECORD, payload)
        return struct.pack(operations.POSITION, number, 0) if code == operations.LOCATE else b""

    def _key(self):
        return ec.derive_private_key(_SECRET, ec.SECP256R1())

    def _close(self, archive, full):
        start, self._starts[archive] = self._starts[archive], self._now
        length, entries, totals = self._now - start, b"", b""
        for name, number, kind, stored in self._hour:
            values = list(stored)
            for counter in (*kinds.TOTALS, kinds.FLOW_TIME):
                values[fields.OF_COUNTERS[counter]] *= length // HOUR
            entries += frames.integers([number * fields.KINDS + kind])
            entries += fields.packed(values, fields.run_bases(values, length))
            if full:
                age = (self._now - self._began) // HOUR
                readings = [age * stored[fields.OF_COUNTERS[each]] for each in kinds.TOTALS]
                totals += closing.closing_totals(name, readings)
        names = [_CONTRACT.name_at(each, start) for each in (frames.DAILY, frames.MONTHLY)]
        digest = bytes.fromhex(self.identity["configuration"])
        body = closing.period([length, 0, 293_150, *names], self._now + _OFFSET, digest, entries)
        body += fields.section(fields.GASES, self._gases * (archive == frames.DAILY))
        self._add(archive, body + fields.section(fields.TOTALS, totals), full)

    def _add(self, archive, body, anchored=False):
        head, records, carried = self._heads[archive], self._records[archive], b""
        if archive == frames.HOURLY:
            carried, self._carried = self._carried, b""
        rest = frames.preamble(head[2] * (anchored or not records), carried) + body
        link = frames.link_to(records[-1]) if records else bytes(4)
        records.append(frames.chained(archive, head[1] + 1, self._now, _OFFSET, link, rest))
        head[1:] = head[1] + 1, frames.extend(head[2], records[-1])
