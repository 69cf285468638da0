"""A folder's time as hours, each with the day and the month in whose report it is."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal

from flowcomputer.records import frames, kinds
from flowctl.billing.records import columns, dating, times
from flowctl.billing.records.dating import Dated
from flowctl.billing.records.folder import Folder
from flowctl.billing.records.model import Month, Period, RunPeriod
from flowctl.billing.records.selection import Selection
from flowctl.billing.records.timeline import HOUR

Amounts = dict[str, float]  # by the names of `columns.quantities`


@dataclass(frozen=True)
class Hour:
    """An hourly record; or an hour of a long outage, which has no record to itself.

    A `silent` one lies before its record began, as between two boards.
    """

    record: Dated
    start: int
    end: int
    day: date
    month: Month
    silent: bool = False
    _cells: dict[str, columns.Cells] = field(default_factory=dict, compare=False, repr=False)

    @property
    def period(self) -> Period:
        return self.record.period

    def within(self, start: int, end: int) -> bool:
        """Like a record, it belongs where its last second lies."""
        return start < self.end <= end

    def run(self, name: str) -> RunPeriod | None:
        return next((each for each in self.period.runs if each.name == name), None)

    def metered(self, run: RunPeriod, prefix: str = "all_") -> Amounts:
        if run.name not in self._cells:
            self._cells[run.name] = {} if self.silent else columns.run_cells(run)
        cells = self._cells[run.name]
        return {name: float(cells.get(prefix + name) or 0) for name in columns.quantities(run.kind)}

    def flowed(self, run: RunPeriod) -> bool:
        return not self.silent and bool(run.values[kinds.FLOW_TIME])

    def times(self, folder: Folder, run: RunPeriod) -> times.Times:
        """As a report divides them."""
        if self.silent:
            nothing = dict.fromkeys(times.NAMES, Decimal(0))
            return nothing | {times.UNCOUNTED: Decimal(self.end - self.start)}
        span = Selection(self.day, self.day, self.start, self.end)
        return times.Timekeeper(folder, span).of(self.record, run)


def between(folder: Folder, start: int, end: int) -> Iterator[Hour]:
    places = folder.timeline(frames.HOURLY).between(start, end)
    for each in dating.dated(folder, frames.HOURLY, range(places.start - 1, places.stop + 1)):
        found: list[Hour] = []
        if not each.moved and each.start < each.period.start:
            found += _divided(
                folder, each, max(start, each.start), min(end, each.period.start), True
            )
            each = replace(each, start=each.period.start)
        if each.period.is_empty and each.end - each.start > HOUR:
            found += _divided(folder, each, max(start, each.start), min(end, each.end), False)
        else:
            found.append(Hour(each, each.start, each.end, each.day, each.month))
        yield from (hour for hour in found if hour.within(start, end))


def absent(folder: Folder, found: list[Hour], start: int, end: int) -> list[tuple[int, int]]:
    """The stretches that those hours leave out, of the time that had closed at the download."""
    assert folder.statement
    end = min(end, hour_start(folder, folder.statement.time))
    edges = [start, *(edge for hour in found for edge in (hour.start, hour.end)), end]
    return [pair for pair in zip(edges[::2], edges[1::2], strict=True) if pair[0] < pair[1]]


def _divided(folder: Folder, each: Dated, start: int, end: int, silent: bool) -> Iterator[Hour]:
    calendar = folder.calendar(each.period)
    while start < end:
        stop = min(end, hour_start(folder, start) + HOUR)
        yield Hour(each, start, stop, calendar.day_at(start), calendar.month_at(start), silent)
        start = stop


def hour_start(folder: Folder, time: int) -> int:
    return time - (time + folder.zone.offset_at(time)) % HOUR
