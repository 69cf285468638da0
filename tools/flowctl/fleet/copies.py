"""Stations on the list that hold the same device's archives, as each month's zip file does."""

import contextlib
from collections.abc import Iterator

from flowcomputer.records import frames
from flowctl.billing.adjustments import book
from flowctl.billing.records.folder import Folder
from flowctl.errors import FlowctlError
from flowctl.fleet import history
from flowctl.fleet.stations import Station, Stations
from flowctl.i18n import _


def fullest_first(listed: list[Station]) -> list[Station]:
    """Of two copies, the one with later records comes first, or else that with more adjustments."""
    serials = {each.key: history.serial_of(each) for each in listed}

    def fullness(station: Station) -> tuple[int, int]:
        if list(serials.values()).count(serials[station.key]) > 1:
            with contextlib.suppress(FlowctlError, OSError):  # its own report says what is wrong
                if folder := history.archives_of(station):
                    last = max(folder.timeline(frames.HOURLY).settled, default=0)
                    return last, len(book.read(folder))
        return 0, 0

    return sorted(listed, key=fullness, reverse=True)


def warnings(stations: Stations, station: Station, folder: Folder) -> Iterator[str]:
    """Of adjustments that were entered in another copy, and so are in no bill from `folder`."""
    serial = history.serial_of(station)
    for other in stations.all():
        if other.key == station.key or history.serial_of(other) != serial:
            continue
        with contextlib.suppress(FlowctlError, OSError):  # its own report says what is wrong
            copy = history.archives_of(other)
            if copy and (lacking := book.lacking(folder, copy)):
                message = _(
                    'Another copy of these archives, "{name}" in {path}, has adjustments that '
                    "are not billed here: {numbers}. Enter them here too, or else take that "
                    "copy off the list."
                )
                numbers = ", ".join(str(each.number) for each in lacking)
                yield message.format(name=other.name, path=copy.path.resolve(), numbers=numbers)
