"""Signed records and statements, taken apart into plain values."""

import struct
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta, timezone
from decimal import Decimal

from flowcomputer import alarms
from flowcomputer.records import codes, frames, kinds, reading

# More than any archive reaches in a device's life. Beyond it a number is taken for damage.
MOST_RECORDS = 2_000_000
PERIODS = (frames.HOURLY, frames.DAILY, frames.MONTHLY)


@dataclass(frozen=True)
class Record:
    frame: bytes
    number: int
    time: int  # a period's end
    offset: int
    link: bytes

    def local(self, seconds: int) -> datetime:
        return local_time(seconds, self.offset)

    @property
    def moment(self) -> datetime:
        return self.local(self.time)


@dataclass(frozen=True)
class RunPeriod:
    """One run's part of a period. `values` are as in `frames.run_entry`."""

    name: str
    kind: int
    values: list[int]

    @property
    def closing(self) -> list[int]:
        return self.values[kinds.COUNTERS :]


@dataclass(frozen=True)
class Period(Record):
    start: int
    flags: list[str]
    configuration: str
    runs: list[RunPeriod]


@dataclass(frozen=True)
class Event(Record):
    code: int
    who: str
    subject: str
    old: str
    new: str

    @property
    def name(self) -> str:
        return _name(codes.EVENT_NAMES, self.code)


@dataclass(frozen=True)
class Alarm(Record):
    run: str  # empty for the device's own
    bit: int
    state: int
    count: int

    @property
    def name(self) -> str:
        return _name(alarms.RUN_NAMES if self.run else alarms.DEVICE_NAMES, self.bit)

    @property
    def state_name(self) -> str:
        return _name(codes.STATE_NAMES, self.state)


@dataclass(frozen=True)
class Statement:
    """What the device said that its archives held. The tuples are by archive."""

    data: bytes
    time: int
    serial: str
    firsts: tuple[int, ...]
    lasts: tuple[int, ...]
    links: tuple[bytes, ...]

    @classmethod
    def of(cls, data: bytes) -> "Statement":
        """Raises ValueError."""
        if len(data) != struct.calcsize(frames.STATEMENT) + frames.TAG_SIZE:
            raise ValueError("the statement has the wrong length")
        time, serial, *heads = struct.unpack_from(frames.STATEMENT, data)
        if max(heads[0::3] + heads[1::3]) > MOST_RECORDS:
            raise ValueError("the statement counts too many records")
        return cls(data, time, serial.hex(), *(tuple(heads[index::3]) for index in range(3)))


def decode(frame: bytes, archive: int) -> Record:
    """Raises ValueError for anything but a whole record of that archive."""
    record = reading.Record(frame)
    if not 0 < record.number <= MOST_RECORDS or abs(record.offset) >= 86400:
        raise ValueError("impossible header")
    head = (frame, record.number, record.time, record.offset, record.link)
    if record.archive != archive:
        raise ValueError("record of another archive")
    if archive == frames.ALARMS:
        return Alarm(*head, *record.alarm())
    if archive == frames.EVENTS:
        code, who, subject, old, new = record.event()
        return Event(*head, code, _name(codes.WHO_NAMES, who), subject, old, new)
    start, flags, digest, runs = record.period()
    if not 0 <= start < 1 << 32:
        raise ValueError("impossible start")
    if any(abs(value) >> 64 for _, _, values in runs for value in values):
        raise ValueError("a number is longer than any counter")
    names = alarms.names(flags, frames.FLAG_NAMES)
    return Period(*head, start, names, digest.hex(), [RunPeriod(*run) for run in runs])


def scan(data: bytes, archive: int) -> Iterator[tuple[int, Record]]:
    """The archive's sound records among any bytes, each with its place."""
    position = 0
    for frame in frames.scan(data):
        position = data.index(frame, position)
        try:
            yield position, decode(frame, archive)
        except ValueError:
            continue
        finally:
            position += len(frame)


def spans(numbers: Iterable[int]) -> list[tuple[int, int]]:
    """The first and last of each run of consecutive numbers."""
    result: list[tuple[int, int]] = []
    for number in sorted(numbers):
        first = result.pop()[0] if result and result[-1][1] == number - 1 else number
        result.append((first, number))
    return result


def span_text(first: int, last: int) -> str:
    return f"record {first}" if first == last else f"records {first} to {last}"


def local_time(seconds: int, offset: int) -> datetime:
    return datetime.fromtimestamp(seconds, timezone(timedelta(seconds=offset)))


def exact(value: int, decimals: int = kinds.QUANTITY_DECIMALS) -> Decimal:
    """A stored integer in its unit."""
    return Decimal(reading.decimal(value, decimals))


def _name(names: str, index: int) -> str:
    """Later firmware may know more names."""
    known = names.split()
    return known[index] if index < len(known) else f"code_{index}"
