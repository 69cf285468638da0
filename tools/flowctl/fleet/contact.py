"""A station's download, and what its device said at the last one."""

import time
from dataclasses import asdict, dataclass, field
from datetime import UTC, datetime
from typing import Any

from flowcomputer.records import codes
from flowctl.billing.records import downloading
from flowctl.billing.records.fetching import Outcome
from flowctl.billing.records.folder import Folder
from flowctl.billing.records.model import Alarm
from flowctl.fleet import links
from flowctl.fleet.stations import Station, read_note, write_note

_NOTE = "contact.json"


@dataclass(frozen=True)
class Contact:
    """`time` is this PC's. Each of `alarms` is its run, which is "" for the device, and name."""

    time: int = 0
    ahead_s: int = 0
    acknowledged: int = 0
    alarms: list[list[str]] = field(default_factory=list)

    @property
    def moment(self) -> datetime:
        return datetime.fromtimestamp(self.time, UTC).astimezone()


def last(station: Station) -> Contact | None:
    contact = read_note(station.folder / _NOTE, Contact)
    return contact if contact.time else None


def described(station: Station) -> dict[str, Any]:
    """`last_contact` and `alarms`, as JSON has them."""
    contact = last(station) or Contact()
    return {
        "last_contact": contact.moment.isoformat() if contact.time else None,
        "alarms": [{"run": run, "alarm": name} for run, name in contact.alarms],
    }


def download(
    station: Station,
    formats: tuple[str, ...] = (),
    wait: float = 30,
    progress: downloading.Progress | None = None,
    connect: downloading.Connect | None = None,
) -> Outcome:
    """The caller has its line's turn."""
    outcome = downloading.download(
        station.archives,
        connect or (lambda: links.connected(station)),
        formats=formats,
        wait=wait,
        progress=progress,
    )
    alarms = [[each.run, each.name] for each in standing_alarms(outcome.folder)]
    contact = Contact(round(time.time()), outcome.ahead_s, outcome.acknowledged, alarms)
    write_note(station.folder / _NOTE, asdict(contact))
    return outcome


def standing_alarms(folder: Folder) -> list[Alarm]:
    """The entries of the log that nothing has cleared, but for those of runs that are gone."""
    runs = folder.settings().get("run")
    newest = {(each.run, each.name): each for each in folder.alarms()}
    return [
        each
        for each in newest.values()
        if each.state != codes.CLEARED and (not each.run or not runs or each.run in runs)
    ]
