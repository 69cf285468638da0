"""Signed records and statements, taken apart into plain values."""

import copy
import struct
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from datetime import date, datetime, timedelta
from decimal import Decimal

from flowcomputer import alarms
from flowcomputer.fluids import table_spec
from flowcomputer.records import codes, entries, fields, frames, kinds, reading, statement
from flowctl.billing.records.findings import Text
from flowctl.i18n import N_
from flowctl.text.zones import local_time as local_time

# More than any archive reaches in a device's life. Beyond it a number is taken for damage.
MOST_RECORDS = 2_000_000
PERIODS = (frames.HOURLY, frames.DAILY, frames.MONTHLY)

_NUMBER_AND_TIME = struct.Struct("<4xIIb")
_MOST_FALSE_STARTS = 100_000  # in a file of records, however damaged
_LONGEST_SETBACK = 2 * 3600  # that leaves a period open, which can then close before its start
_EPOCH = date(1970, 1, 1)
_YEARS = range(1970, 2107)  # of a record's time


@dataclass(frozen=True, order=True)
class Month:
    year: int
    month: int

    def __str__(self) -> str:
        return f"{self.year}-{self.month:02}"

    def plus(self, months: int) -> "Month":
        year, month = divmod(self.year * 12 + self.month - 1 + months, 12)
        return Month(year, month + 1)

    def since(self, earlier: "Month") -> int:
        return 12 * (self.year - earlier.year) + self.month - earlier.month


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

    @property
    def archive(self) -> int:
        return frames.archive_of(self.frame)

    @property
    def format(self) -> int:
        return frames.format_of(self.frame)


@dataclass(frozen=True)
class RunPeriod:
    """One run's part of a period. `values` are as in `frames.run_entry`.

    `entry` has every field of format 2 by name, and is None in format 1. `composition` is a day's
    mean, in mole percent; in a full hour it is the chromatograph's analysis in use at its end.
    """

    name: str
    kind: int
    values: list[int]
    entry: entries.Entry | None = field(default=None, compare=False)
    composition: dict[str, Decimal] = field(default_factory=dict)

    @property
    def closing(self) -> list[int]:
        return self.values[kinds.COUNTERS :]


@dataclass(frozen=True)
class Period(Record):
    """Format 1 has no `day`, `month` or `reference_temperature`.

    A record that is not `full` gets its runs' names and closing totals from the one that it
    `leans_on`: see `completed`.
    """

    start: int
    flags: list[str]
    configuration: str
    runs: list[RunPeriod]
    day: date | None = None
    month: Month | None = None
    reference_temperature: float | None = None
    full: bool = True
    leans_on: tuple[int, int] | None = None  # archive and number
    downtime: int | None = None  # seconds; None if it is too old to have its uncounted time

    @property
    def seconds(self) -> int:
        return self.time - self.start

    @property
    def is_empty(self) -> bool:
        """Whether nothing was counted in it."""
        return not any(
            any(run.values[: kinds.SUMS])
            or run.values[kinds.FLOW_TIME]
            or (run.entry and run.entry.values[kinds.REVERSE])
            for run in self.runs
        )

    @property
    def has_totals(self) -> bool:
        return all(run.closing for run in self.runs)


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
    links: tuple[bytes, ...]  # in format 2, the whole hash of each chain
    configuration: str = ""  # in format 2, its file's SHA-256

    @property
    def format(self) -> int:
        return 2 if len(self.data) == frames.STATEMENT_SIZE else 1

    @classmethod
    def of(cls, data: bytes) -> "Statement":
        """Raises ValueError."""
        if len(data) == struct.calcsize(frames.STATEMENT) + frames.TAG_SIZE:
            time, serial, *heads = struct.unpack_from(frames.STATEMENT, data)
            configuration = ""
        else:
            parsed = statement.parse(data)
            time, serial, heads = parsed.time, parsed.serial, [x for y in parsed.heads for x in y]
            configuration = parsed.configuration.hex() * any(parsed.configuration)
        if max(heads[0::3] + heads[1::3]) > MOST_RECORDS:
            raise ValueError("the statement counts too many records")  # untranslated
        firsts, lasts, links = (tuple(heads[index::3]) for index in range(3))
        return cls(data, time, serial.hex(), firsts, lasts, links, configuration)


def decode(frame: bytes, archive: int) -> Record:
    """Raises ValueError for anything but a whole record of that archive."""
    record = reading.Record(frame)
    if not 0 < record.number <= MOST_RECORDS or abs(record.offset) >= 86400:
        raise ValueError("impossible header")  # untranslated
    head = (frame, record.number, record.time, record.offset, record.link)
    if record.archive != archive:
        raise ValueError("record of another archive")  # untranslated
    if archive == frames.ALARMS:
        return Alarm(*head, *record.alarm())
    if archive == frames.EVENTS:
        code, who, subject, old, new = record.event()
        return Event(*head, code, _name(codes.WHO_NAMES, who), subject, old, new)
    period = entries.Period(frame)
    if not 0 <= period.start <= period.time + _LONGEST_SETBACK:
        raise ValueError("impossible start")  # untranslated
    flags = alarms.names(period.flags, frames.FLAG_NAMES)
    body = (min(period.start, period.time), flags, period.configuration.hex(), _runs(period))
    if period.day is None or period.month is None:
        return Period(*head, *body)
    month = Month(0, 1).plus(period.month)
    if month.year not in _YEARS or period.day // 365 + _EPOCH.year not in _YEARS:
        raise ValueError("impossible date")  # untranslated
    day = _EPOCH + timedelta(period.day)
    later = day, month, period.reference_temperature, period.full
    return Period(*head, *body, *later, downtime=period.downtime)


def _runs(period: entries.Period) -> list[RunPeriod]:
    names = table_spec.COMPONENTS.split()
    gases = {
        number: {name: Decimal(x) / fields.PERCENT for name, x in zip(names, shares, strict=True)}
        for numbers, shares in period.gases()
        for number in numbers
    }
    runs = []
    for entry in period.entries():
        if any(abs(value) >> 64 for value in (*entry.values, *(entry.closing or ()))):
            raise ValueError("a number is longer than any counter")  # untranslated
        if period.format > 1:
            entry.drive, entry.weighted, entry.witness  # noqa: B018 (each refuses what is no number)
        runs.append(_run(period.archive, entry, period.format, gases.get(entry.number, {})))
    return runs


def _run(archive: int, entry: entries.Entry, form: int, gas: dict[str, Decimal]) -> RunPeriod:
    values = (
        entry.values[: kinds.COUNTERS] + (entry.closing or [])[: frames.CLOSING_TOTALS[archive]]
    )
    name = f"#{entry.number}" if entry.name is None else entry.name
    return RunPeriod(name, entry.kind, values, entry if form > 1 else None, gas)


def completed(period: Period, neighbour: Period) -> Period:
    """With the names that a neighbour knows, and the closing totals if it is next to it."""
    step = period.number - neighbour.number if period.archive == neighbour.archive else 0
    later = period if step > 0 else neighbour
    joined = abs(step) == 1 and (step > 0 or "restored" not in later.flags)
    known = {run.entry.number: run.entry for run in neighbour.runs if run.entry}
    growths = {run.entry.number: run.entry.values for run in later.runs if run.entry}
    runs, leans_on = [], period.leans_on
    for run in period.runs:
        if run.entry and not run.entry.closing and (source := known.get(run.entry.number)):
            entry = copy.copy(run.entry)
            entry.name = entry.name or source.name
            if joined and source.closing:
                totals = zip(source.closing, kinds.TOTALS, strict=True)
                entry.closing = [total + step * growths[entry.number][at] for total, at in totals]
            if entry.closing or entry.name != run.entry.name:
                leans_on = neighbour.leans_on or (neighbour.archive, neighbour.number)
            run = _run(period.archive, entry, period.format, run.composition)
        runs.append(run)
    return replace(period, runs=runs, leans_on=leans_on)


def outline(data: bytes, archive: int) -> Iterator[tuple[int, int, bytes]]:
    """The number, time and bytes of each whole record, by its header alone.

    Raises ValueError if the bytes are mostly something else.
    """
    marks = {form << 4 | archive for form in range(1, frames.FORMAT + 1)}
    start = misses = 0
    while 0 <= start < len(data):
        frame = data[start : start + frames.length_at(data, start)]
        if frames.is_whole(frame):
            number, time, quarters = _NUMBER_AND_TIME.unpack_from(frame)
            if frame[1] in marks and 0 < number <= MOST_RECORDS and abs(quarters) < 96:
                yield number, time, frame
            start += len(frame)
        elif (misses := misses + 1) > _MOST_FALSE_STARTS:
            raise ValueError("not records")  # untranslated
        else:
            start = data.find(b"\xfc", start + 1)


def preamble(frame: bytes) -> tuple[bytes, bytes]:
    """The anchor and the statement that a record of format 2 carries. Each may be empty."""
    parts, at = frame[frames.HEADER_SIZE], frames.HEADER_SIZE + 1
    middle = at + frames.HASH_SIZE * bool(parts & frames.ANCHOR)
    end = middle + frames.STATEMENT_SIZE * bool(parts & frames.STATED)
    return frame[at:middle], frame[middle:end]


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
    if first == last:
        return Text(N_("record {number}"), number=first)
    return Text(N_("records {first} to {last}"), first=first, last=last)


def exact(value: int, decimals: int = kinds.QUANTITY_DECIMALS) -> Decimal:
    """A stored integer in its unit."""
    return Decimal(value).scaleb(-decimals)


def _name(names: str, index: int) -> str:
    """Later firmware may know more names."""
    known = names.split()
    return known[index] if index < len(known) else f"code_{index}"
