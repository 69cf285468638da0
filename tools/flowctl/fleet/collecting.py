"""Downloads every station, and then verifies, audits, stores and tells of each as it ends."""

import contextlib
import contextvars
import queue
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from flowcomputer.records import frames
from flowctl import device, errors
from flowctl.billing.records import files, verification
from flowctl.billing.records.folder import WANTED, Folder, is_download
from flowctl.errors import FlowctlError, InputError
from flowctl.fleet import conditions, contact, history, links
from flowctl.fleet.conditions import Conditions, Limits
from flowctl.fleet.stations import Station, Stations
from flowctl.i18n import _

# These are slow to import, so each waits for its option.
if TYPE_CHECKING:
    from flowctl.fleet.database import Database
    from flowctl.fleet.notifying import Receivers

_TURN_S = 600  # for the pages' own work on a line
_FOLDER_S = 60  # for another program's writing to a folder
_AUDITED_HOURS = (7 * 24, 31 * 24)  # the least, and the most when more are new

_binding = threading.Lock()


@dataclass
class Collected:
    """One station. `error` is why it was not read; one with no port is not asked."""

    name: str
    serial: str = ""
    read: bool = False
    error: str = ""
    new: dict[str, int] = field(default_factory=dict)
    verified: bool = False  # under a key that is known to be the device's
    problems: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    alarms: list[dict[str, str]] = field(default_factory=list)
    last_contact: str | None = None
    stored: int = 0  # records that were new to the database

    @property
    def passed(self) -> bool:
        return not (self.error or self.problems)


@dataclass
class Collection:
    """`errors` are of the list, the database and the messages."""

    stations: list[Collected] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)

    @property
    def passed(self) -> bool:
        return not self.errors and all(each.passed for each in self.stations)


def collect(
    stations: Stations,
    database: str | None,
    notify: Sequence[str],
    limits: Limits,
    finished: Callable[[Collected], object],
) -> Collection:
    """It may be killed at any point, and run again."""
    collector = _Collector(stations, database, notify, limits)
    listed, damaged = stations.listed()
    with _alone(stations.home):
        collector.begin(damaged)
        for station, result in _downloads(stations, listed):
            collector.finish(station, result)
            finished(result)
        return collector.end()


@contextlib.contextmanager
def _alone(home: Path) -> Iterator[None]:
    import filelock  # slow to import

    try:
        held = filelock.FileLock(home / ".collect.lock").acquire(timeout=0)
    except filelock.Timeout:
        message = _("{path}: another flowctl collect is at work here; wait until it ends")
        raise FlowctlError(message.format(path=home)) from None
    with held:
        yield


def _downloads(stations: Stations, listed: list[Station]) -> Iterator[tuple[Station, Collected]]:
    """In the order that they end. Each line has a thread, which Ctrl+C does not wait for."""
    ended: queue.SimpleQueue[tuple[Station, Collected]] = queue.SimpleQueue()
    lines: dict[str, list[Station]] = {}
    for station in listed:
        if station.connection.port:
            lines.setdefault(links.line_of(links.connection_of(station).port), []).append(station)
        else:
            ended.put((station, Collected(station.name)))

    def in_turn(line: list[Station]) -> None:
        for station in line:
            ended.put((station, _download(stations, station)))

    for line in lines.values():
        in_language = contextvars.copy_context().run
        threading.Thread(target=in_language, args=(in_turn, line), daemon=True).start()
    for _station in listed:
        yield ended.get()


def _download(stations: Stations, station: Station) -> Collected:
    result = Collected(station.name)
    try:
        with links.turn(links.connection_of(station).port, _TURN_S):
            connect = partial(_connected, stations, station, result.warnings.append)
            outcome = contact.download(station, connect=connect)
        result.read = True
        result.warnings += outcome.warnings
        result.new = dict(zip(frames.ARCHIVES, outcome.new, strict=True))
    except Exception as error:  # whatever one station does, the others are collected
        result.error = errors.message_of(error)
    return result


@contextlib.contextmanager
def _connected(
    stations: Stations, station: Station, warn: Callable[[str], object]
) -> Iterator[device.Device]:
    """A station that was added by its port alone keeps the first device that answers there.

    If it has another device's archives it does not, and the download refuses this one.
    """
    with links.connected(station) as computer:
        serial = str(computer.identity["serial"])
        if not station.serial and history.serial_of(station) in ("", serial):
            with _binding:
                listed = stations.all()
                for other in (x for x in listed if x.serial == serial and x.key != station.key):
                    message = _('This device is on the list already, as "{name}".')
                    raise InputError(message.format(name=other.name))
                for own in (x for x in listed if x.key == station.key and not x.serial):
                    own.changed(serial=serial)
                    message = _('Its device is now "{site}" ({serial}); check that this is right.')
                    warn(message.format(site=computer.identification()["site"], serial=serial))
        yield computer


class _Collector:
    def __init__(
        self, stations: Stations, database: str | None, notify: Sequence[str], limits: Limits
    ) -> None:
        self._stations, self._limits, self._collection = stations, limits, Collection()
        self._database: Database | None = None
        self._receivers: Receivers | None = None
        self._unsent: list[str] = []
        if database:
            from flowctl.fleet import database as storing

            self._database = storing.Database(database)
        if notify:
            from flowctl.fleet import notifying

            self._receivers = notifying.Receivers(notify)

    def begin(self, damaged: list[str]) -> None:
        """With no database to be had, the stations are still read."""
        self._collection.errors += damaged
        try:
            if self._database:
                self._database.prepare()
        except FlowctlError as error:
            self._collection.errors.append(error.message)
            self._database = None

    def finish(self, station: Station, result: Collected) -> None:
        found: Conditions = dict.fromkeys(("verification", "audit"))
        folder, last = None, contact.last(station)
        try:
            folder = _opened(station, result, found, self._store)
            if station.connection.port:
                now = time.time()
                found |= conditions.of_contact(last, folder, result.error, now, self._limits)
        except Exception as error:  # as in `_download`
            result.problems.append(errors.message_of(error))
            found = dict.fromkeys(conditions.CLEARED) | {"verification": _failure(result.problems)}
        result.warnings += filter(None, map(found.get, ("clock", "hours", "events")))
        vars(result).update(contact.described(station))
        self._collection.stations.append(result)
        self._tell(station.folder, station.name, found, folder if station.connection.port else None)

    def end(self) -> Collection:
        collection, home = self._collection, self._stations.home
        trouble = " ".join(dict.fromkeys(collection.errors))
        self._tell(home, str(home), {"collecting": trouble} if trouble else {}, None)
        collection.errors = list(dict.fromkeys(collection.errors + self._unsent))
        collection.stations.sort(key=lambda each: each.name.casefold())
        return collection

    def _store(self, station: Station, folder: Folder, verdict: verification.Verdict) -> int:
        """An old board's records go under the name of the station that has replaced it."""
        if not self._database:
            return 0
        name = self._stations.successor(station).name
        try:
            return self._database.store(name, folder, verification.proved(folder, verdict))
        except FlowctlError as error:
            self._collection.errors.append(error.message)
            return 0

    def _tell(self, place: Path, subject: str, found: Conditions, folder: Folder | None) -> None:
        try:
            if self._receivers:
                self._unsent += self._receivers.tell(place, subject, found, folder)
        except OSError as error:
            self._unsent.append(errors.message_of(error))


def _opened(
    station: Station,
    result: Collected,
    found: Conditions,
    store: Callable[[Station, Folder, verification.Verdict], int],
) -> Folder | None:
    """Its folder, once that is verified, stored and audited."""
    if not is_download(station.archives):
        return None
    written = station.connection.port  # archives that somebody sent may be read-only
    with files.locked(station.archives, _FOLDER_S) if written else contextlib.nullcontext():
        folder = Folder.existing(station.archives)
        folder.exports.kinds = None
        verdict = verification.verdict_on(folder)
    result.serial, result.verified = folder.identity["serial"], verdict.proved
    result.problems += verdict.problems
    result.warnings += verdict.notes if verdict.passed and not verdict.proved else []
    result.stored = store(station, folder, verdict)
    if verdict.passed:
        del found["verification"]
        if beyond := _audited(folder, result.new.get("hourly", 0)):
            found["audit"] = beyond
            result.problems.append(beyond)
        else:
            del found["audit"]
    elif not (result.error and any(WANTED in each.values() for each in folder.absent)):
        found["verification"] = _failure(verdict.problems)  # and not just a download cut short
    return folder


def _failure(problems: list[str]) -> str:
    return _("Verification has failed: {cause}").format(cause="; ".join(problems[:3]))


def _audited(folder: Folder, new_hours: int) -> str:
    """What is wrong with the latest hours, if anything."""
    from flowctl.billing.audit import audit  # slow to import

    stop, (least, most) = folder.last(frames.HOURLY) + 1, _AUDITED_HOURS
    beyond = audit(folder, numbers=range(stop - min(max(new_hours, least), most), stop)).beyond
    if not beyond:
        return ""
    message = _(
        "The audit has failed: {run} differs by {percent:+.3f} % in the hour to {time}; "
        "see flowctl audit."
    )
    worst = max(beyond, key=lambda each: abs(each.percent))
    when = worst.end.isoformat(" ", "minutes")
    return message.format(run=worst.run, percent=worst.percent, time=when)
