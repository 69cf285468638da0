"""A folder's periods for a program: by time or by number, with every field by name.

`Folder.events` and `Folder.settings_for` give the rest. Nothing here checks a signature.
"""

from bisect import bisect_left
from collections.abc import Iterator
from decimal import Decimal

from flowcomputer.records import frames
from flowctl.billing.records.columns import run_cells as fields
from flowctl.billing.records.folder import Folder
from flowctl.billing.records.model import Period
from flowctl.billing.records.timeline import DAY

__all__ = ["composition", "day_of", "fields", "periods"]


def periods(
    folder: Folder,
    archive: int,
    start: int | None = None,
    end: int | None = None,
    numbers: range | None = None,
) -> Iterator[Period]:
    """In order: those with these numbers, or else those settled between two Unix times."""
    if numbers is None:
        timeline = folder.timeline(archive)
        places = timeline.between(start or 0, 1 << 32 if end is None else end)
        chosen = timeline.numbers[places.start : places.stop]
    else:
        chosen = folder.records[archive].within(numbers)
    return (each for each in folder.records[archive].read(chosen) if isinstance(each, Period))


def day_of(folder: Folder, hour: Period) -> Period | None:
    """The daily record that covers an hour; None while that day is open, or if it is absent."""
    ends = folder.timeline(frames.DAILY).by_own_time
    near = ends[bisect_left(ends, (hour.time - 1,)) : bisect_left(ends, (hour.time + 2 * DAY,))]
    days = (folder.period(frames.DAILY, number) for _, number in near)
    covering = [day for day in days if day and day.start <= hour.start]
    return next((day for day in covering if hour.is_empty or not day.is_empty), None)


def composition(day: Period, run: str) -> dict[str, Decimal]:
    """A day's mean mole percent; empty if that run has none."""
    return next((each.composition for each in day.runs if each.name == run), {})
