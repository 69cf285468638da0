"""One device's download, from opening the folder to writing its readable files."""

import time
from collections.abc import Callable
from contextlib import AbstractContextManager
from pathlib import Path

from flowcomputer.records import frames
from flowctl.billing.records import exports, fetching, files, trust
from flowctl.billing.records.fetching import Outcome
from flowctl.billing.records.folder import DamagedIndex, Folder, is_download
from flowctl.billing.records.window import Calendar, Named
from flowctl.device.client import Device
from flowctl.errors import FlowctlError, InputError
from flowctl.i18n import _
from flowctl.remedies import Remedy
from flowctl.text import zone_rules

Connect = Callable[[], AbstractContextManager[Device]]

_PAUSE_S = 0.5


class Progress:
    """Tells nobody. A method of a subclass may raise to cancel: what has arrived is kept."""

    def expect(self, archive: str, count: int) -> None:
        """So many records of that archive come next."""

    def advance(self) -> None:
        """One has come."""

    def waiting(self, message: str) -> None:
        """The link has broken, and is waited for."""

    def finished(self, outcome: Outcome) -> None:
        """The files are written, though some records may have been unreadable."""


def download(
    path: Path,
    connect: Connect,
    *,
    formats: tuple[str, ...] = (),
    since: Named | None = None,
    until: Named | None = None,
    wait: float = 30,
    progress: Progress | None = None,
) -> Outcome:
    """Fetch what is new. `wait` is how many seconds a broken link is waited for."""
    require_order(since, until)
    progress = progress or Progress()
    with files.locked(path):
        folder, warnings = _open(path)
        fetcher = fetching.Fetcher(folder, progress, since, until)
        fetcher.outcome.warnings += warnings
        _fetch(fetcher, connect, wait, progress)
        fetcher.outcome.warnings += zone_rules.outdated(folder.zone)
        trust.learn_retirements(folder)
        exports.write(folder, formats, fetcher.outcome.window)
    if finished := getattr(progress, "finished", None):
        finished(fetcher.outcome)
    fetching.require_complete(folder)
    return fetcher.outcome


def last_event(folder: Folder) -> int:
    """The number to give `Session.acknowledge`."""
    return max(folder.records[frames.EVENTS], default=0)


def require_order(since: Named | None, until: Named | None) -> None:
    if since and until and Calendar().start(since) >= Calendar().end(until):
        raise InputError(_("the period ends before it begins"), Remedy.ORDER_PERIOD)


def _open(path: Path) -> tuple[Folder, list[str]]:
    if not is_download(path):
        for name in frames.ARCHIVES:
            if (path / f"{name}.csv").exists():
                message = _("{path}: has a {name}.csv but no records; name another folder")
                raise InputError(message.format(path=path, name=name))
        return Folder(path), []
    folder = Folder(path)
    try:
        folder.read_index()
    except DamagedIndex:
        message = _("{path}: its index was missing or damaged; rebuilding it")
        return folder, [message.format(path=path)]
    return folder, []


def _fetch(fetcher: fetching.Fetcher, connect: Connect, wait: float, progress: Progress) -> None:
    """A device that has answered once is waited for, as long as each return brings records."""
    deadline, fetched = 0.0, -1
    while True:
        try:
            with connect() as computer:
                return fetcher.fetch(computer)
        except (InputError, files.DiskFull):
            raise
        except FlowctlError as error:
            if not fetcher.outcome.answered:
                raise
            if sum(fetcher.outcome.new) > fetched:
                deadline, fetched = time.monotonic() + wait, sum(fetcher.outcome.new)
                progress.waiting(error.message)
            if time.monotonic() >= deadline:
                advice = _("{count} new records are saved; run the same command to go on")
                raise FlowctlError(f"{error.message}\n{advice.format(count=fetched)}") from error
            time.sleep(_PAUSE_S)
