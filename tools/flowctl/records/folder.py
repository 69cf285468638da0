"""The download folder's source of truth, `raw/`. docs/download.md describes the format.

Each number up to the statement's last is either a record here or is listed as absent, with the
reason. One that is neither has been removed, and no later download covers that up.
"""

import hashlib
import json
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, cast

from flowcomputer.records import frames
from flowctl import provision
from flowctl.errors import InputError
from flowctl.records import files, model
from flowctl.records.model import Alarm, Event, Period, Record, Statement
from flowctl.site.tree import Settings

FORMAT = 1
RAW = "raw"
INDEX = f"{RAW}/index.json"

# Why a record is absent.
WANTED = "wanted"  # the download has not got that far
SKIPPED = "skipped"  # outside the dates asked for
OVERWRITTEN = "overwritten"  # a statement among the witnesses begins right after it
MISSING = "missing"  # the device should have it, and has no sound copy

_IDENTITY = ("serial", "site", "board", "version", "digest", "configuration", "key")


class DamagedIndex(InputError):
    """The index is not as a download left it."""


@dataclass
class Exports:
    """How the readable files were made. `since` and `until` are Unix times."""

    formats: list[str] = field(default_factory=lambda: ["csv"])
    since: int | None = None
    until: int | None = None
    current: bool = False  # whether they have all that `raw/` has


class Folder:
    def __init__(self, path: Path) -> None:
        """Reads the records and configurations; `read_index` reads the rest."""
        self.path = path
        self.identity: dict[str, str] = {}
        self.offset = 0  # the site's, from UTC
        self.statement: Statement | None = None
        self.witnesses: list[Statement] = []
        self.absent: list[dict[int, str]] = [{} for _ in frames.ARCHIVES]
        self.exports = Exports()
        self.records: list[dict[int, Record]] = [{} for _ in frames.ARCHIVES]
        self.configurations: dict[str, Settings] = {}
        self._unsaved: set[int] = set()
        self.untidy: set[int] = set()  # archives whose files hold more than their records in order
        for archive, held in enumerate(self.records):
            data = files.read(path / archive_file(archive)) or b""
            for _, record in model.scan(data, archive):
                held.setdefault(record.number, record)
            if data != self._bytes(archive):
                self.untidy.add(archive)
        for file in sorted(path.glob(f"{RAW}/*.config")):
            try:
                digest, settings = read_configuration(file.read_bytes())
            except ValueError:
                continue
            if digest == file.stem:
                self.configurations[digest] = settings

    @classmethod
    def existing(cls, path: Path) -> "Folder":
        require_download(path)
        folder = cls(path)
        folder.read_index()
        return folder

    def ordered(self, archive: int) -> list[Record]:
        return [self.records[archive][number] for number in sorted(self.records[archive])]

    def periods(self, archive: int) -> list[Period]:
        return cast(list[Period], self.ordered(archive))

    def events(self) -> list[Event]:
        return cast(list[Event], self.ordered(frames.EVENTS))

    def alarms(self) -> list[Alarm]:
        return cast(list[Alarm], self.ordered(frames.ALARMS))

    def settings(self, digest: str = "") -> Settings:
        """That configuration if the folder has it, else the device's last. May be empty."""
        last = self.configurations.get(self.identity.get("configuration", ""), {})
        return self.configurations.get(digest, last)

    def identify(self, identity: dict[str, Any]) -> None:
        self.identity = {key: str(identity[key]) for key in _IDENTITY}
        self.offset = identity["utc_offset"]

    def add(self, archive: int, record: Record) -> None:
        self.records[archive][record.number] = record
        self.absent[archive].pop(record.number, None)
        self._unsaved.add(archive)

    def add_configuration(self, data: bytes) -> None:
        """Raises ValueError if the file is not whole."""
        digest, settings = read_configuration(data)
        files.write(self.path / RAW / f"{digest}.config", data)
        self.configurations[digest] = settings

    def save(self) -> None:
        """Records first: a record that the index still lists as absent does no harm."""
        for archive in sorted(self._unsaved | self.untidy):
            path = self.path / archive_file(archive)
            if archive in self.untidy:
                old = path.read_bytes()
                files.write(path.with_suffix(f".{_checksum(old)[:8]}.damaged"), old)
            files.write(path, self._bytes(archive))
        self._unsaved, self.untidy = set(), set()
        files.write(self.path / INDEX, self._index())

    def read_index(self) -> None:
        """Raises DamagedIndex, or InputError for a later format."""
        data = files.read(self.path / INDEX)
        try:
            index = json.loads(data or b"")
            if _sealed({key: index[key] for key in index if key != "checksum"}) != data:
                raise ValueError("wrong checksum")
            if index["format"] > FORMAT:
                raise InputError(
                    f"{self.path}: a later flowctl wrote this folder, in format "
                    f"{index['format']}; update flowctl"
                )
            self._take_index(index)
        except (ValueError, LookupError, TypeError, OverflowError, RecursionError) as error:
            state = "is missing" if data is None else "has been changed or damaged"
            raise DamagedIndex(
                f"{self.path / INDEX}: {state}; download into this folder again to rebuild it"
            ) from error

    def _take_index(self, index: dict[str, Any]) -> None:
        absent: list[dict[int, str]] = [{} for _ in frames.ARCHIVES]
        for reasons, name in zip(absent, frames.ARCHIVES, strict=True):
            for first, last, reason in index["absent"][name]:
                known = reason in (WANTED, SKIPPED, OVERWRITTEN, MISSING)
                if not (known and 0 < first <= last <= model.MOST_RECORDS):
                    raise ValueError("impossible span")
                reasons.update(dict.fromkeys(range(first, last + 1), reason))
        statements = [index["statement"], *index["witnesses"]]
        statement, *witnesses = (Statement.of(bytes.fromhex(text)) for text in statements)
        exports = Exports(**index["exports"])
        for seconds in (exports.since, exports.until):
            model.local_time(seconds or 0, index["device"]["utc_offset"])
        self.identify(index["device"])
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
                "statement": self.statement.data.hex(),
                "witnesses": [witness.data.hex() for witness in self.witnesses],
                "absent": absent,
                "exports": asdict(self.exports),
            }
        )

    def _bytes(self, archive: int) -> bytes:
        return b"".join(record.frame for record in self.ordered(archive))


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
        raise InputError(
            f"{path}: has no {INDEX}; name the folder that `flowctl download --out` wrote"
        )
    if found != [path]:
        raise InputError(f"{path}: holds several devices; name one, such as {found[0]}")


def read_configuration(data: bytes) -> tuple[str, Settings]:
    """A configuration file's short digest and its settings. Raises ValueError."""
    settings = provision.settings_of(data)
    return data[-65:-57].decode(), settings


def _checksum(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _sealed(index: dict[str, Any]) -> bytes:
    """With a checksum, which finds accidents. Only the device's signatures find forgery."""
    checksum = _checksum(json.dumps(index).encode())
    return json.dumps({**index, "checksum": checksum}, indent=1).encode() + b"\n"
