"""The closed hours that no daily record covers. Each stands among the days by itself.

They are those of the open day, and of a day whose record was lost with a board or never made.
"""

from dataclasses import replace
from itertools import pairwise

from flowcomputer.records import frames
from flowctl.billing.records.dating import Dated, dated, ends_of
from flowctl.billing.records.folder import Folder
from flowctl.billing.records.model import Period


def among_days(folder: Folder, days: list[Dated]) -> list[Dated]:
    """These daily records, which are in order, with the loose hours before, between and after."""
    hours = folder.timeline(frames.HOURLY)
    found: list[Dated] = []

    def take(places: range) -> None:
        after_day = found[-1].place if found else 0
        for hour in dated(folder, frames.HOURLY, places):
            hour = _following(replace(hour, after_day=after_day), found)
            if hour.period.start < hour.start and hour.period.is_empty:  # it spans a long outage
                calendar = folder.calendar(hour.period)
                day = max(hour.day, calendar.day_at(hour.start))
                hour = replace(hour, day=day, month=max(hour.month, calendar.month_of(day)))
            found.append(hour)

    for earlier, day in pairwise([None, *days]):
        assert day
        next_day = day.number == (earlier.number if earlier else 0) + 1
        if next_day and (earlier.period.time if earlier else 0) < day.period.start:
            take(_hours_between(folder, earlier, day, unbroken=False))
        elif earlier and not (next_day or earlier.moved or day.moved):
            take(_hours_between(folder, earlier, day, unbroken=True))
        found.append(_following(day, found) if found and found[-1] is not earlier else day)
    if [each.number for each in days[-1:]] == folder.records[frames.DAILY].numbers[-1:]:
        take(range(_first_open_hour(folder, days[-1] if days else None), len(hours.numbers)))
    return found


def _following(each: Dated, found: list[Dated]) -> Dated:
    """It begins where the last has ended, so that no time is in two of them or in neither."""
    if not found:
        return each
    last = found[-1]
    start = last.end if each.follows(last) else max(each.start, last.end)
    if each.after_day is not None:
        each = replace(each, day=max(each.day, last.day), month=max(each.month, last.month))
    return replace(each, start=start, end=max(each.end, start))


def _hours_between(folder: Folder, earlier: Dated | None, day: Dated, unbroken: bool) -> range:
    """Their places, by the records' own times. `unbroken` ones go on from the earlier day."""
    hours, reached = folder.timeline(frames.HOURLY), earlier.period.time if earlier else 0
    first = stop = _first_hour_after(folder, earlier) if earlier else 0
    for hour in folder.records[frames.HOURLY].read(hours.numbers[first:]):
        assert isinstance(hour, Period)
        if not reached < hour.time <= day.period.start or (unbroken and hour.start != reached):
            break
        reached, stop = hour.time, stop + 1
    return range(first, stop)


def _first_open_hour(folder: Folder, day: Dated | None) -> int:
    """The place of the first hour after the folder's last day, and after its last month."""
    last = [day] if day else []
    if (day.number if day else 0) < folder.last(frames.DAILY):
        last += ends_of(folder, frames.MONTHLY)[-1:]
    return max((_first_hour_after(folder, each) for each in last), default=0)


def _first_hour_after(folder: Folder, closed: Dated) -> int:
    """Its place. The clock may have passed that time twice, so the readings must agree too."""
    hours, period = folder.timeline(frames.HOURLY), closed.period
    readings = {run.name: run.closing[:3] for run in period.runs if run.closing}

    def gains(at: int) -> set[int]:
        """Whether each run's readings at that hour's close are above the period's, or below."""
        hour = folder.period(frames.HOURLY, hours.numbers[at])
        own = (x for x in (hour.runs if hour else ()) if x.closing and x.name in readings)
        return {(x.closing > readings[x.name]) - (x.closing < readings[x.name]) for x in own}

    for at in reversed(range(len(hours.own))):
        if hours.own[at] == period.time - 1 and gains(at) <= {0}:
            return at + 1
    first = len(hours.own)
    while (
        first and period.time <= hours.own[first - 1] <= hours.own[min(first, len(hours.own) - 1)]
    ):
        first -= 1
    later = range(first, len(hours.numbers))
    if later and hours.numbers[first] + len(later) > folder.last(frames.HOURLY):
        return first  # none is absent, though the totals may have been lost since
    return max((at + 1 for at in later if -1 in gains(at)), default=first)
