"""Each period's name, which is the contract day and month for which it was opened, and its times.

They follow the records' settled times (see `timeline`), so they never run backwards.
"""

from dataclasses import dataclass, replace
from datetime import date

from flowcomputer.records import frames
from flowctl.billing.records.folder import Folder
from flowctl.billing.records.model import Period
from flowctl.billing.records.timeline import HOUR, LEAST_STEP
from flowctl.billing.records.window import Month

_LONGEST_DAY = 26 * HOUR


@dataclass(frozen=True)
class Dated:
    """A period with its settled name and times. A `moved` one was dated otherwise by the clock."""

    period: Period
    day: date
    month: Month
    start: int
    end: int
    moved: bool
    after_day: int | None = None  # of a loose hour, the number of the last daily record before it

    @property
    def number(self) -> int:
        return self.period.number

    @property
    def key(self) -> tuple[int, int]:
        return self.period.archive, self.period.number

    @property
    def place(self) -> int:
        """Its own number, or of a loose hour that of the day before it."""
        return self.number if self.after_day is None else self.after_day

    def follows(self, earlier: "Dated") -> bool:
        """Whether no record lies between them."""
        if self.after_day is None:
            return self.number == earlier.place + 1
        if earlier.after_day is None:
            return self.place == earlier.place and self.period.start <= earlier.period.time
        return self.number == earlier.number + 1

    @property
    def is_gap(self) -> bool:
        """Whether it only stands for a long time in which nothing was metered."""
        return self.end - self.start > _LONGEST_DAY and self.period.is_empty


def name_of(folder: Folder, period: Period) -> tuple[date, Month]:
    """The contract day and month for which the device opened a period."""
    earlier = None
    if period.day is None and period.archive != frames.HOURLY:
        earlier = folder.period(period.archive, period.number - 1)
    if period.day and period.month:
        return period.day, period.month
    calendar = folder.calendar(earlier or period)
    day = period.day or calendar.day_at(period.start)
    return day, period.month or calendar.month_of(day)


def dated(folder: Folder, archive: int, places: range) -> list[Dated]:
    """The periods at these places of an archive's timeline."""
    timeline = folder.timeline(archive)
    found: list[Dated] = []
    for at in range(max(places.start, 0), min(places.stop, len(timeline.settled))):
        if not (period := folder.period(archive, timeline.numbers[at])):
            continue
        own = day, month = name_of(folder, period)
        start, end = period.start, period.time
        if timeline.moved(at):
            calendar = folder.calendar(period)
            day = calendar.day_at(timeline.settled[at])
            month, mistake = calendar.month_of(day), timeline.mistaken.get(at)
            if mistake and mistake.error > 0 and start < mistake.began:
                day, month = own  # it was opened while the clock was right
            end = mistake.settle(end) if mistake else timeline.settled[at] + 1
            start = min(end, mistake.settle(start) if mistake and start > mistake.began else start)
        if found:
            previous = found[-1]
            day, month, end = (
                max(day, previous.day),
                max(month, previous.month),
                max(end, previous.end),
            )
            if previous.number + 1 == period.number or start < previous.end:
                start = previous.end
        moved = month != own[1] if archive == frames.MONTHLY else day != own[0]
        found.append(Dated(period, day, month, start, end, moved))
    return found


def ends_of(folder: Folder, archive: int) -> list[Dated]:
    count = len(folder.records[archive])
    return (
        dated(folder, archive, range(1))[:1] + dated(folder, archive, range(count - 40, count))[-1:]
    )


def hours_of(folder: Folder, day: Dated) -> list[Dated]:
    """The hours within a daily record. Where the clock has passed twice, the nearest such run."""
    period, timeline = day.period, folder.timeline(frames.HOURLY)
    if period.archive == frames.HOURLY:
        return [day]
    if period.is_empty and (day.moved or day.is_gap):
        return []
    runs: list[list[int]] = []
    for at in timeline.between(day.start - _LONGEST_DAY, day.end + _LONGEST_DAY):
        if period.start - 1 <= timeline.own[at] < period.time:
            if not runs or runs[-1][-1] != at - 1 or timeline.own[at] < timeline.own[at - 1]:
                runs.append([])
            runs[-1].append(at)
    if not runs:
        return []
    run = min(
        runs,
        key=lambda run: (
            (distance := abs(timeline.settled[run[-1]] - day.end)) > LEAST_STEP,
            timeline.own[run[-1]] != period.time - 1,
            distance,
        ),
    )
    # An early close can leave an hour of no length on either edge.
    return [
        replace(each, start=min(day.start, each.end))
        if each.moved and each.start < day.start
        else each
        for each in dated(folder, frames.HOURLY, range(run[0], run[-1] + 1))
        if each.period.start >= period.start
        and each.period.day in (period.day or each.period.day, None)
    ]
