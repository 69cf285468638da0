"""The configuration files in `raw/`, by digest. Each is read only when it is asked for."""

import contextlib
import re
from collections.abc import Callable, Iterator, MutableMapping
from pathlib import Path

from flowcomputer.records import codes
from flowctl.billing.records import files
from flowctl.billing.records.model import Event
from flowctl.site import history, provision
from flowctl.site.tree import Settings

MOST_BYTES = 1_000_000


def is_digest(name: str) -> bool:
    """A file of any other name is not ours. A program that synchronises folders makes such."""
    return bool(re.fullmatch("[0-9a-f]{8}", name))


def read_configuration(data: bytes) -> tuple[str, Settings]:
    """A configuration file's short digest and its settings. Raises ValueError."""
    try:
        return data[-65:-57].decode(), provision.settings_of(data)
    except (TypeError, RecursionError) as error:
        raise ValueError("the configuration makes no sense") from error  # untranslated


class Configurations(MutableMapping[str, Settings]):
    """A file that is damaged, or is not what its name says, counts as absent."""

    def __init__(self, raw: Path) -> None:
        self.paths = {x.stem: x for x in sorted(raw.glob("*.config")) if is_digest(x.stem)}
        self._raw = raw
        self._read: dict[str, Settings] = {}
        self.undoings: dict[str, range] = {}  # the events by which each was recovered
        self.sources: dict[str, str] = {}  # and the file from which
        self.elsewhere: list[Callable[[str], Settings | None]] = []  # earlier boards' own searches
        self._recovered: dict[str, Settings] = {}
        self._later: dict[str, str | None] = {}  # for each that has no file, the next that has one
        for path in self.paths.values():
            files.require_at_most(path, MOST_BYTES)

    def __getitem__(self, digest: str) -> Settings:
        if digest not in self._read:
            try:
                found, settings = read_configuration(self.data(digest))
            except ValueError:
                raise KeyError(digest) from None
            if found != digest:
                raise KeyError(digest)
            self._read[digest] = settings
        return self._read[digest]

    def __setitem__(self, digest: str, settings: Settings) -> None:
        self._read[digest] = settings

    def __delitem__(self, digest: str) -> None:
        self._read.pop(digest, None)
        del self.paths[digest]

    def __iter__(self) -> Iterator[str]:
        return (digest for digest in sorted({*self.paths, *self._read}) if digest in self)

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def data(self, digest: str) -> bytes:
        return files.read(self.paths[digest], MOST_BYTES) or b""

    def add(self, data: bytes) -> None:
        """Raises ValueError if the file is not whole."""
        digest, settings = read_configuration(data)
        self.paths[digest] = self._raw / f"{digest}.config"
        files.write(self.paths[digest], data)
        self[digest] = settings
        self._later.clear()

    def exact(self, digest: str, log: Callable[[], list[Event]]) -> Settings | None:
        """From its file, or else from a later file and the changes logged between."""
        if digest in self:
            return self[digest]
        if digest not in self._recovered and digest not in self._later:
            self._recover(digest, log())
        found = (search(digest) for search in self.elsewhere)
        return self._recovered.get(digest) or next(filter(None, found), None)

    def nearest(self, digest: str, log: Callable[[], list[Event]]) -> Settings | None:
        return self.exact(digest, log) or self.get(self._later.get(digest) or "")

    def _recover(self, digest: str, events: list[Event]) -> None:
        changes = [at for at, x in enumerate(events) if x.code == codes.CONFIGURATION_CHANGED]
        left = max((at for at in changes if events[at].old == digest), default=len(events))
        anchor = next((at for at in changes if at >= left and events[at].new in self), None)
        self._later[digest] = later = None if anchor is None else events[anchor].new
        if anchor is None or later is None:
            return
        between = events[left : next((at for at in changes if at > anchor), None)]
        if between[-1].number - between[0].number >= len(between):
            return  # some are absent
        people = codes.WHO_NAMES.split()
        entries = [
            (x.code, people.index(x.who) if x.who in people else -1, x.subject, x.old, x.new)
            for x in between
        ]
        with contextlib.suppress(LookupError, TypeError, AttributeError):  # a forged log
            found = history.configurations(self[later], entries, later)
            last = next((x for x in reversed(between) if x.code == codes.PARAMETER_CHANGED), None)
            numbers = range(
                between[0].number, max((last or between[0]).number, events[anchor].number) + 1
            )
            self._recovered |= found
            self.sources[digest] = later
            self.undoings |= {each: numbers for each in found if each not in self}
