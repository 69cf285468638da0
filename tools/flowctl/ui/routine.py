"""The steps of the monthly routine that more than one page starts."""

from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from datetime import date, datetime

from flask import abort

from flowcomputer.records import frames
from flowctl.billing.records import downloading, exports, window
from flowctl.billing.records.folder import Folder, is_download
from flowctl.billing.records.selection import Name
from flowctl.billing.records.window import Month
from flowctl.device import session
from flowctl.errors import FlowctlError, InputError
from flowctl.fleet import contact, history, links
from flowctl.fleet.history import archives_of as archives_of
from flowctl.fleet.stations import Connection, Station, write_whole
from flowctl.i18n import _, language, ngettext
from flowctl.ui import words
from flowctl.ui.jobs import Job
from flowctl.ui.workspace import workspace

_WAIT_S = 10  # for a pulled cable to be put back


class _Progress(downloading.Progress):
    def __init__(self, station: Station, job: Job) -> None:
        self._station, self._job = station, job
        self._step = ""

    def expect(self, archive: str, count: int) -> None:
        self._step = f"{self._station.name}: {words.archive(archive)}"
        self._job.begin(self._step, count)

    def advance(self) -> None:
        self._job.step = self._step
        self._job.progress(self._job.done + 1, self._job.total)

    def waiting(self, message: str) -> None:
        self._job.step = _("Waiting for the link to come back. {cause}").format(cause=message)


def download(station: Station, job: Job) -> None:
    station.require_archives()
    port = links.connection_of(station).port
    job.begin(_("Asking the device on {port}").format(port=port))
    # A folder keeps the kind of CSV that it began with.
    russian = language() == "ru" and not is_download(station.archives)
    with links.turn(port):
        outcome = contact.download(
            station,
            formats=(exports.CSV_RU,) if russian else (),
            wait=_WAIT_S,
            progress=_Progress(station, job),
        )
    for warning in outcome.warnings:
        job.say(warning, "warning")
    count = sum(outcome.new)
    message = ngettext("{name}: {count} new record.", "{name}: {count} new records.", count)
    job.say(message.format(name=station.name, count=count), "good")


def adopt(station: Station, connection: Connection, serial: str, name: str, job: Job) -> Station:
    """Bind the station to that device, and return it.

    A new board cannot continue the old one's archives. So it becomes a station of its own, with
    the same site file, and its reports take in the archives of the old one.
    """
    if station.serial in ("", serial) or not is_download(station.archives):
        station.changed(connection=connection, serial=serial, name=name)
        return station
    successor = Station(
        workspace().stations.new_folder(name),
        name,
        connection,
        serial,
        replaces=station.key,
        inlet=station.inlet,
    )
    if station.site_file.exists():
        write_whole(successor.site_file, station.site_file.read_bytes())
    successor.save()
    retired = _("{name} (old board)").format(name=station.name)
    station.changed(connection=Connection(), name=retired)
    job.say(_('The archives of the old board are under "{name}".').format(name=retired), "warning")
    return successor


def history_of(station: Station, first: Name | None = None) -> Folder | None:
    return history.of(workspace().stations, station, first)


def records_until(station: Station) -> datetime | None:
    try:
        folder = archives_of(station)
        ends = folder.timeline(frames.HOURLY).settled if folder else []
        return folder.zone.local(ends[-1] + 1) if folder and ends else None
    except (FlowctlError, OSError):  # its own pages say what is wrong
        return None


def period(text: str) -> Month | date:
    try:
        named = window.parse(text)
    except ValueError as error:
        raise InputError(str(error)) from None
    return named.date() if isinstance(named, datetime) else named


def login(station: Station, form: Mapping[str, str]) -> AbstractContextManager[session.Session]:
    """Logs in when it is entered. The password lasts no longer than the work that uses it."""
    role, password = form["role"], form["password"]
    if role not in ("operator", "engineer"):
        abort(400)

    @contextmanager
    def logged_in() -> Iterator[session.Session]:
        with (
            links.connected(station) as computer,
            session.logged_in(computer, role, password) as entered,
        ):
            yield entered

    return logged_in()
