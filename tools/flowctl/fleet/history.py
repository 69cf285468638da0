"""A station's archives, with those of the boards that its own has replaced."""

from collections.abc import Iterator

from flowcomputer.records import codes, frames
from flowctl.billing.records import succession
from flowctl.billing.records.folder import Folder, is_download
from flowctl.billing.records.selection import Name
from flowctl.errors import FlowctlError, InputError
from flowctl.fleet.stations import Station, Stations


def archives_of(station: Station) -> Folder | None:
    return Folder.existing(station.archives) if is_download(station.archives) else None


def of(stations: Stations, station: Station, first: Name | None = None) -> Folder | None:
    """For a period that begins with `first`, without the boards that had been replaced by then.

    Old boards that cannot be read or joined are left out, and a report of their time is incomplete.
    """
    try:
        found = list(_folders(stations, station, first, {station.key}))
        return succession.joined(found) if found else None
    except InputError:
        return archives_of(station)


def replaced(stations: Stations) -> set[str]:
    """The keys of the stations whose archives are a part of another's."""
    found: set[str] = set()
    for station in stations.all():
        seen = {station.key}
        try:
            list(_folders(stations, station, None, seen))
        except (FlowctlError, OSError):  # its own report says what is wrong
            seen.add(station.replaces)
        found |= seen - {station.key}
    return found


def _folders(
    stations: Stations, station: Station, first: Name | None, seen: set[str]
) -> Iterator[Folder]:
    """An old board is named by the station's card, or by the new board's own log."""
    serials = set()
    if folder := archives_of(station):
        yield folder
        ends = folder.records[frames.DAILY].times.values()
        if first and ends and min(ends) <= folder.calendar().start(first):
            return
        serials = {each.old for each in folder.events() if each.code == codes.PROCESSOR_REPLACED}
    for other in stations.all() if serials or station.replaces else ():
        if other.key not in seen and (other.key == station.replaces or serial_of(other) in serials):
            seen.add(other.key)
            yield from _folders(stations, other, first, seen)


def serial_of(station: Station) -> str:
    if station.serial:
        return station.serial
    try:
        folder = archives_of(station)
    except (FlowctlError, OSError):  # its own pages say what is wrong
        return ""
    return folder.identity["serial"] if folder else ""
