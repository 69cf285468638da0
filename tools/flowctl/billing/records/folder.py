"""The download folder's source of truth, `raw/`, as docs/reference/formats.md has it.

Each number up to the statement's last is either a record here or is listed as absent, with the
reason. One that is neither has been removed, and no later download covers that up.
"""

import contextlib
import hashlib
import json
from dataclasses import asdict, dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any, cast

from flowcomputer.records import frames, kinds
from flowctl.billing.records import files, model, timeline
from flowctl.billing.records.configurations import Configurations
from flowctl.billing.records.configurations import read_configuration as read_configuration
from flowctl.billing.records.model import Alarm, Event, Period, Record, Statement
from flowctl.billing.records.shelf import Shelf
from flowctl.billing.records.timeline import Mistake, Timeline
from flowctl.billing.records.window import Calendar
from flowctl.errors import InputError
from flowctl.i18n import _
from flowctl.remedies import Remedy
from flowctl.site.tree import Settings
from flowctl.text.zones import Zone

FORMAT = 2
LAYOUT = 2  # of the readable files; layout 1 has only the columns of the first release
RAW = "raw"
INDEX = f"{RAW}/index.json"

# Why a record is absent.
WANTED = "wanted"  # the download has not got that far
SKIPPED = "skipped"  # outside the dates asked for
OVERWRITTEN = "overwritten"  # a statement among the witnesses begins right after it
MISSING = "missing"  # the device should have it, and has no sound copy

_IDENTITY = ("serial", "site", "board", "version", "digest", "configuration", "key")
_MOST_INDEX_BYTES = 16_000_000
_KEY_BYTES = 64


class DamagedIndex(InputError):
    """The index is not as a download left it."""


@dataclass
class Exports:
    """How the readable files were made. `since` and `until` are Unix times."""

    formats: list[str] = field(default_factory=lambda: ["csv"])
    since: int | None = None
    until: int | None = None
    current: bool = False  # whether they have all that `raw/` has
    layout: int = 1
    kinds: list[int] | None = None  # the types of run that the records have, once that is known
    # By CSV file: how many records it shows, a checksum of how, and its size and CRC-32.
    written: dict[str, list[int]] = field(default_factory=dict)

    @property
    def is_sound(self) -> bool:
        """Whether what was read from an index has the types and the ranges above."""
        marks = list(self.written.values())
        lists: list[Any] = [self.formats, [] if self.kinds is None else self.kinds, *marks]
        if not (self.formats and all(isinstance(each, list) for each in lists)):
            return False
        times = [each for each in (self.since, self.until) if each is not None]
        numbers = [self.layout, *times, *(number for each in lists[1:] for number in each)]
        return (
            all(isinstance(each, str) for each in self.formats)
            and all(isinstance(each, int) for each in numbers)
            and all(len(each) == 4 for each in marks)
            and set(self.kinds or ()) <= set(range(len(kinds.TYPES)))
        )


class Folder:
    def __init__(self, path: Path) -> None:
        """Finds the records and configurations; `read_index` reads the rest."""
        self.path = path
        self.identity: dict[str, str] = {}
        self.offset = 0  # the site's, from UTC, at the last download
        self.statement: Statement | None = None
        self.witnesses: list[Statement] = []
        self.absent: list[dict[int, str]] = [{} for _ in frames.ARCHIVES]
        self.exports = Exports()
        self.crash_sources: dict[str, str] = {}  # see `crashes`
        self.public_keys: list[bytes] = []  # that the device has given; the last is its present one
        self.records = [Shelf(path / archive_file(at), at) for at in range(len(frames.ARCHIVES))]
        for archive in model.PERIODS:
            self.records[archive].siblings = [self.records[each] for each in model.PERIODS]
        self.configurations = Configurations(path / RAW)
        self._known: dict[object, Any] = {}  # what has been worked out from the records

    @classmethod
    def existing(cls, path: Path) -> "Folder":
        require_download(path)
        folder = cls(path)
        folder.read_index()
        return folder

    @property
    def boards(self) -> "list[Folder]":
        """The downloads that it is made of, oldest first: see `succession`."""
        return [self]

    @property
    def untidy(self) -> set[int]:
        """The archives whose files hold more than their records in order."""
        return {shelf.archive for shelf in self.records if shelf.untidy}

    def last(self, archive: int) -> int:
        """The number of the device's newest record, at the last download."""
        return self.statement.lasts[archive] if self.statement else 0

    def ordered(self, archive: int) -> list[Record]:
        return list(self.records[archive].read())

    def period(self, archive: int, number: int) -> Period | None:
        return cast(Period | None, self.records[archive].get(number))

    def periods(self, archive: int) -> list[Period]:
        return cast(list[Period], self.ordered(archive))

    def events(self) -> list[Event]:
        key = "events", len(self.records[frames.EVENTS])
        if key not in self._known:
            self._known[key] = self.ordered(frames.EVENTS)
        return list(self._known[key])

    def alarms(self) -> list[Alarm]:
        return cast(list[Alarm], self.ordered(frames.ALARMS))

    def statements(self) -> list[Statement]:
        """Those of format 2 that the index has or the records carry, whoever signed them."""
        found = {x.data: x for x in (*self.witnesses, self.statement) if x and x.format > 1}
        for shelf in self.records:
            for frame in shelf.frames.values():
                if frame[frames.HEADER_SIZE] & frames.STATED and frames.format_of(frame) > 1:
                    data = model.preamble(frame)[1]
                    with contextlib.suppress(ValueError):
                        found[data] = found.get(data) or Statement.of(data)
        return list(found.values())

    def mistakes(self) -> list[Mistake]:
        """Of the device's clock."""
        if "mistakes" not in self._known:
            self._known["mistakes"] = timeline.mistakes(self.events(), self._now)
        return self._known["mistakes"]

    def timeline(self, archive: int) -> Timeline:
        if archive not in self._known:
            times, periods = self.records[archive].times, archive in model.PERIODS
            self._known[archive] = Timeline(times, self.mistakes(), self._now, periods)
        return self._known[archive]

    def hours_end(self) -> int:
        """The settled time at which its last hourly record ends."""
        return max(self.timeline(frames.HOURLY).settled, default=0) + 1

    def settings(self, digest: str = "") -> Settings:
        """That configuration if it is known, else the next that is, else the last. May be empty."""
        if digest and (found := self.configurations.nearest(digest, self.events)):
            return found
        return self.configurations.get(self.identity.get("configuration", ""), {})

    def settings_for(self, period: Period) -> Settings | None:
        """Those in force at its end, from their file or by undoing the logged changes since."""
        return self.configurations.exact(period.configuration, self.events)

    def calendar(self, period: Period | None = None) -> Calendar:
        """The one in force at a period's end, or else at the last download."""
        if period is None:
            return Calendar.of(self.settings(), self.offset)
        return Calendar.of(self.settings(period.configuration), period.offset)

    def local(self, seconds: int) -> datetime:
        """By the site's clock at the last download."""
        return self.zone.local(seconds)

    @property
    def zone(self) -> Zone:
        """The site's at the last download."""
        return self.calendar().zone

    def local_in(self, record: Record, seconds: int) -> datetime:
        """A time that a record names, such as its start, with the offset that was then in force."""
        digest = record.configuration if isinstance(record, Period) else ""
        zone = Zone.of(self.settings(digest).get("site", {}))
        return zone.beside(seconds, record.time, record.offset)

    @property
    def _now(self) -> int:
        return self.statement.time if self.statement else 1 << 32

    def identify(self, identity: dict[str, Any]) -> None:
        self.identity = {key: str(identity[key]) for key in _IDENTITY}
        self.offset = identity["utc_offset"]

    def add(self, archive: int, record: Record) -> None:
        self.records[archive][record.number] = record
        self.absent[archive].pop(record.number, None)
        self._known.clear()
        if isinstance(record, Period) and self.exports.kinds is not None:
            self.exports.kinds = sorted({*self.exports.kinds, *(run.kind for run in record.runs)})

    def add_configuration(self, data: bytes) -> None:
        """Raises ValueError if the file is not whole."""
        self.configurations.add(data)

    def save(self) -> None:
        """Records first: a record that the index still lists as absent does no harm."""
        for shelf in self.records:
            shelf.save()
        files.write(self.path / INDEX, self._index())

    def read_index(self) -> None:
        """Raises DamagedIndex, or InputError for a later format."""
        data = files.read(self.path / INDEX, _MOST_INDEX_BYTES)
        try:
            index = json.loads(data or b"")
            if _sealed({key: index[key] for key in index if key != "checksum"}) != data:
                raise ValueError("wrong checksum")  # untranslated
            if index["format"] > FORMAT:
                message = _(
                    "{path}: a later flowctl wrote this folder, in format {format}; update flowctl"
                )
                raise InputError(message.format(path=self.path, format=index["format"]))
            self._take_index(index)
        except (
            ValueError,
            LookupError,
            TypeError,
            AttributeError,
            OverflowError,
            RecursionError,
        ) as error:
            advice = _("download into this folder again to rebuild it")
            state = _("is missing") if data is None else _("has been changed or damaged")
            raise DamagedIndex(f"{self.path / INDEX}: {state}; {advice}") from error

    def _take_index(self, index: dict[str, Any]) -> None:
        absent: list[dict[int, str]] = [{} for _ in frames.ARCHIVES]
        for reasons, name in zip(absent, frames.ARCHIVES, strict=True):
            listed = index["absent"][name]
            if sum(last - first + 1 for first, last, _reason in listed) > model.MOST_RECORDS:
                raise ValueError("too many")  # untranslated
            for first, last, reason in listed:
                known = reason in (WANTED, SKIPPED, OVERWRITTEN, MISSING)
                if not (known and 0 < first <= last <= model.MOST_RECORDS):
                    raise ValueError("impossible span")  # untranslated
                reasons.update(dict.fromkeys(range(first, last + 1), reason))
        statements = [index["statement"], *index["witnesses"]]
        statement, *witnesses = (Statement.of(bytes.fromhex(text)) for text in statements)
        exports = Exports(**index["exports"])
        for seconds in (exports.since, exports.until):
            model.local_time(seconds or 0, index["device"]["utc_offset"])
        keys = [bytes.fromhex(text) for text in index.get("public_keys", ())]
        if any(len(key) != _KEY_BYTES for key in keys) or not exports.is_sound:
            raise ValueError("impossible value")  # untranslated
        self.identify(index["device"])
        self.public_keys = keys
        self.crash_sources = {x: str(to) for x, to in index.get("crash_sources", {}).items()}
        self._known.clear()
        self.statement, self.witnesses = statement, witnesses
        self.absent, self.exports = absent, exports

    def _index(self) -> bytes:
        assert self.statement
        absent = {
            name: sorted(
                [first, last, reason]
                for reason in set(reasons.values())
                for first, last in model.spans(n for n in reasons if reasons[n] == reason)
            )
            for name, reasons in zip(frames.ARCHIVES, self.absent, strict=True)
        }
        return _sealed(
            {
                "format": FORMAT,
                "device": {**self.identity, "utc_offset": self.offset},
                "public_keys": [key.hex() for key in self.public_keys],
                "statement": self.statement.data.hex(),
                "witnesses": [witness.data.hex() for witness in self.witnesses],
                "absent": absent,
                "exports": asdict(self.exports),
                **({"crash_sources": self.crash_sources} if self.crash_sources else {}),
            }
        )


def archive_file(archive: int) -> str:
    return f"{RAW}/{frames.ARCHIVES[archive]}.bin"


def is_download(path: Path) -> bool:
    names = [INDEX, *map(archive_file, range(len(frames.ARCHIVES)))]
    return any((path / name).is_file() for name in names)


def downloads_in(path: Path) -> list[Path]:
    """The folder itself, or those of the several devices that were downloaded into it."""
    if is_download(path):
        return [path]
    return [each for each in sorted(path.glob("*")) if is_download(each)]


def require_download(path: Path) -> None:
    found = downloads_in(path)
    if not found:
        message = _("{path}: has no {index}")
        raise InputError(message.format(path=path, index=INDEX), Remedy.NAME_DOWNLOAD)
    if found != [path]:
        message = _("{path}: holds several devices; name one, such as {first}")
        raise InputError(message.format(path=path, first=found[0]))


def _checksum(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _sealed(index: dict[str, Any]) -> bytes:
    """With a checksum, which finds accidents. Only the device's signatures find forgery."""
    checksum = _checksum(json.dumps(index).encode())
    return json.dumps({**index, "checksum": checksum}, indent=1).encode() + b"\n"
