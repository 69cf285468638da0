"""Stations on the list that hold the same device's archives, as each month's zip file does."""

import contextlib
from collections.abc import Iterator

from flowctl.billing.adjustments import book
from flowctl.billing.adjustments.book import Book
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
                    return folder.hours_end(), len(book.read(folder))
        return 0, 0

    return sorted(listed, key=fullness, reverse=True)


def warnings(stations: Stations, station: Station, folder: Folder) -> Iterator[str]:
    """Of adjustments that were entered or withdrawn in another copy, and not in `folder`."""
    serial = history.serial_of(station)
    for other in stations.all():
        if other.key == station.key or history.serial_of(other) != serial:
            continue
        with contextlib.suppress(FlowctlError, OSError):  # its own report says what is wrong
            if copy := history.archives_of(other):
                yield from _differences(
                    Book(folder), Book(copy), f"{other.name} ({other.archives})"
                )


def _differences(own: Book, other: Book, name: str) -> Iterator[str]:
    lacking = [x for x in other.beyond(own) if not own.has_withdrawn(x, other.spans[x])]
    withdrawn = [x for x in own.beyond(other) if other.has_withdrawn(x, own.spans[x])]
    not_billed = _(
        'Another copy of these archives, "{name}" with records until {time}, has adjustments that '
        "are not billed here: {numbers}. Enter them here too, or else take that copy off the list."
    )
    still_billed = _(
        'Another copy of these archives, "{name}" with records until {time}, has withdrawn '
        "adjustments that are still billed here: {numbers}. Withdraw them here too, or else take "
        "that copy off the list."
    )
    time = f"{other.folder.local(other.folder.hours_end()):%Y-%m-%d %H:%M}"
    for found, message in ((lacking, not_billed), (withdrawn, still_billed)):
        if found:
            yield message.format(
                name=name, time=time, numbers=", ".join(str(x.number) for x in found)
            )
