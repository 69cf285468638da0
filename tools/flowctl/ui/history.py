"""A station's archives, with those of the boards that its own has replaced."""

from collections.abc import Iterator

from flowcomputer.records import codes
from flowctl.errors import FlowctlError
from flowctl.records import succession
from flowctl.records.folder import Folder
from flowctl.ui import routine
from flowctl.ui.stations import Station
from flowctl.ui.workspace import workspace


def of(station: Station) -> Folder | None:
    found = list(_folders(station, {station.key}))
    return succession.joined(found) if found else None


def _folders(station: Station, seen: set[str]) -> Iterator[Folder]:
    """An old board is named by the station's card, or by the new board's own log."""
    folder = routine.archives_of(station)
    events = folder.events() if folder else []
    serials = {each.old for each in events if each.code == codes.PROCESSOR_REPLACED}
    yield from filter(None, [folder])
    for other in workspace().stations.all() if serials or station.replaces else ():
        if other.key not in seen and (other.key == station.replaces or _serial(other) in serials):
            seen.add(other.key)
            yield from _folders(other, seen)


def _serial(station: Station) -> str:
    if station.serial:
        return station.serial
    try:
        folder = routine.archives_of(station)
    except (FlowctlError, OSError):  # its own pages say what is wrong
        return ""
    return folder.identity["serial"] if folder else ""
