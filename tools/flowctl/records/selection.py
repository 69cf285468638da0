"""Which records make up a day, a month or a range of them.

Each record has a name: the contract day and month for which it was opened. Names follow the
records' settled times (see `timeline`), so they never run backwards, and a report is one unbroken
run of record numbers. Today's calendar plays no part in a period that is closed.

An hour that no daily record covers stands among the days by itself. Such *loose* hours are those
of the open day, and of a day that was never closed because the board or its totals were lost.
"""

from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from itertools import pairwise, takewhile

from flowcomputer.records import frames
from flowctl.records.folder import Folder
from flowctl.records.model import Period
from flowctl.records.timeline import DAY, HOUR
from flowctl.records.window import Month

Name = Month | date

_MARGIN = 40 * DAY  # a new calendar can move a name by up to a month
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


@dataclass
class Selection:
    """`rows` are days, or the hours of a single day. The total is that of `basis`.

    The two are the same unless a coarser record tells more. Readings open at the close of `before`
    if there is one, and otherwise at the opening of the basis.
    """

    first: Name
    last: Name
    start: int
    end: int
    rows: list[Dated] = field(default_factory=list)
    basis: list[Dated] = field(default_factory=list)
    before: Dated | None = None
    closed: bool = True  # whether the device has closed the whole period
    late: bool = False  # whether metering began within it
    lacking: bool = False  # whether some of its rows are not in the folder
    bounds: list[Dated] = field(default_factory=list)  # others that show where it begins or ends
    gap: Dated | None = None  # an earlier period's record of a long outage that lasts into this one
    after: Dated | None = None  # a later record, whose opening readings close this period
    due_end: int = 0  # where the calendar ends it

    @property
    def by_hours(self) -> bool:
        return isinstance(self.first, date) and self.first == self.last

    @property
    def complete(self) -> bool:
        return self.closed and not self.late and not self.lacking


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


def months(folder: Folder) -> list[Month]:
    """Every month from the first closed day or month to the last closed hour."""
    ends = [each.month for each in _ends(folder, frames.DAILY) + _ends(folder, frames.MONTHLY)]
    if not ends:
        return []
    ends += [each.month for each in _ends(folder, frames.HOURLY)[-1:] if each.month > max(ends)]
    first, last = min(ends), max(ends)
    return [first.plus(count) for count in range(last.since(first) + 1)]


def days(folder: Folder) -> tuple[date, date] | None:
    """The first and the last closed day; before any has closed, those of the hours."""
    ends = _ends(folder, frames.DAILY) or _ends(folder, frames.HOURLY)
    return (ends[0].day, ends[-1].day) if ends else None


def last_month(folder: Folder) -> Month | None:
    """That of the last closed day or month."""
    ends = _ends(folder, frames.DAILY) + _ends(folder, frames.MONTHLY)
    return max((each.month for each in ends), default=None)


def _ends(folder: Folder, archive: int) -> list[Dated]:
    count = len(folder.records[archive])
    return (
        dated(folder, archive, range(1))[:1] + dated(folder, archive, range(count - 40, count))[-1:]
    )


def select(folder: Folder, first: Name, last: Name) -> Selection | None:
    """None if the folder knows nothing of that time."""
    if isinstance(first, Month) != isinstance(last, Month):
        day = folder.calendar().day
        if isinstance(first, Month):
            first = date(first.year, first.month, day)
        if isinstance(last, Month):
            last = date(last.plus(1).year, last.plus(1).month, day) - timedelta(days=1)
    daily = _Run(folder, frames.DAILY, first, last)
    if isinstance(first, Month):
        monthly = _Run(folder, frames.MONTHLY, first, last)
        return _closed_by_the_next(_by_days(daily, monthly), daily, monthly)
    return _by_hours(folder, daily) if first == last else _by_days(daily, None)


class _Run:
    """One archive's records of the period, and how they meet their neighbours."""

    def __init__(self, folder: Folder, archive: int, first: Name, last: Name) -> None:
        self.first, self.last = first, last
        calendar = folder.calendar()
        places = folder.timeline(archive).between(
            calendar.start(first) - _MARGIN, calendar.end(last) + _MARGIN
        )
        near = dated(folder, archive, range(places.start - 1, places.stop + 1))
        if archive == frames.DAILY:
            near = _with_loose_hours(folder, near)
        low, high = _rank(first), _rank(last)
        ranks = [_rank(each.month if isinstance(first, Month) else each.day) for each in near]
        ranked = list(zip(ranks, near, strict=True))
        self.own = own = [each for rank, each in ranked if low <= rank <= high]
        self.before = before = next((x for rank, x in reversed(ranked) if rank < low), None)
        self.after = after = next((each for rank, each in ranked if rank > high), None)
        edges = own or [each for each in (before, after) if each]
        if before and before.is_gap:  # a later calendar does not divide that time anew
            edges = [before, *own]
        opening, closing = (
            folder.calendar(edges[at].period) if edges else calendar for at in (0, -1)
        )
        self.due_start, self.due_end = opening.start(first), closing.end(last)
        if own and _is_after_a_break(own[0]):  # the calendar divides that time
            start = max(own[0].start, min(self.due_start, own[0].period.start))
            own[0] = replace(own[0], start=start)
        reached = own[-1] if own else before
        self.closed = bool(
            reached and (reached.end >= self.due_end or (after and after.follows(reached)))
        )
        self.late = (
            bool(own) and not before and own[0].number == 1 and own[0].start > self.due_start
        )
        self.opened = bool(own) and (
            own[0].number == 1
            or own[0].start <= self.due_start
            or (before is not None and own[0].follows(before))
        )
        # Whether the device has made no record since, so that the period's rest is yet to come.
        self.current = reached is not None and reached.place >= folder.last(archive)
        self.bounds = [before] if before and not (own and own[0].start == self.due_start) else []
        self.bounds += [after] if after and not (reached and reached.end >= self.due_end) else []
        loose = {each.after_day for each in own if each.after_day is not None}
        beside = (x for x in near if x.after_day is None and loose & {x.number - 1, x.number})
        self.bounds += beside  # only they show that no day covers those hours
        self.whole = self.opened and _unbroken(own) and (self.closed or self.current)

    def empty(self) -> Selection | None:
        """A period that has no record of its own, as within a long outage."""
        if self.before and (self.closed or self.before.end > self.due_start):
            end = self.due_end if self.closed else self.before.end
            found = Selection(self.first, self.last, self.due_start, end, before=self.before)
            found.gap = self.before if self.before.is_gap else None
            return replace(found, closed=self.closed, bounds=self.bounds, due_end=self.due_end)
        return None

    def selection(self, rows: list[Dated], basis: list[Dated]) -> Selection:
        start, end = basis[0].start, basis[-1].end
        if self.before and self.before.is_gap and self.before.end == start:
            start = min(start, max(self.due_start, self.before.start))
        if basis[-1].is_gap:
            end = min(end, max(self.due_end, basis[-1].start))
        if self.closed and self.after and _is_after_a_break(self.after):
            end = max(end, min(self.due_end, self.after.period.start))
        found = Selection(self.first, self.last, start, end, rows, basis)
        found.gap = self.before if start < basis[0].start else None
        # The first record may not know the readings at its own opening.
        unsure = basis[0].after_day is not None or "restored" in basis[0].period.flags
        if unsure and self.before and basis[0] in self.own and basis[0].follows(self.before):
            found.before = self.before
        found.closed, found.late, found.bounds = self.closed, self.late, self.bounds
        return replace(found, due_end=self.due_end)


def _is_after_a_break(each: Dated) -> bool:
    """Whether no record was made for some time before it, as between two boards."""
    return not each.moved and each.start < each.period.start


def _with_loose_hours(folder: Folder, days: list[Dated]) -> list[Dated]:
    """These daily records, which are in order, with the loose hours before, between and after."""
    hours = folder.timeline(frames.HOURLY)
    found: list[Dated] = []

    def take(places: range) -> None:
        after_day = found[-1].place if found else 0
        for hour in dated(folder, frames.HOURLY, places):
            found.append(_following(replace(hour, after_day=after_day), found))

    for earlier, day in pairwise([None, *days]):
        assert day
        since = earlier.period.time if earlier else 0
        if day.number == (earlier.number if earlier else 0) + 1 and since < day.period.start:
            take(range(0) if day.moved else hours.between(since, day.period.start))
        elif earlier and day.number > earlier.number + 1 and not (earlier.moved or day.moved):
            take(_hours_following(folder, earlier, day.period.start))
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


def _hours_following(folder: Folder, day: Dated, until: int) -> range:
    """The places of the unbroken hours that go on from a day's end."""
    hours, reached = folder.timeline(frames.HOURLY), day.period.time
    first = stop = _first_hour_after(folder, day)
    for hour in folder.records[frames.HOURLY].read(hours.numbers[first:]):
        if not (isinstance(hour, Period) and hour.start == reached < hour.time <= until):
            break
        reached, stop = hour.time, stop + 1
    return range(first, stop)


def _first_open_hour(folder: Folder, day: Dated | None) -> int:
    """The place of the first hour after the folder's last day, and after its last month."""
    last = [day] if day else []
    if (day.number if day else 0) < folder.last(frames.DAILY):
        last += _ends(folder, frames.MONTHLY)[-1:]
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
    first = hours.between(closed.end, closed.end).start
    later = range(first, len(hours.numbers))
    if later and hours.numbers[first] + len(later) > folder.last(frames.HOURLY):
        return first  # none is absent, though the totals may have been lost since
    return max((at + 1 for at in later if -1 in gains(at)), default=first)


def _by_days(daily: _Run, monthly: _Run | None) -> Selection | None:
    rows = daily.own
    if daily.whole:
        return daily.selection(rows, rows)
    if not rows and daily.closed:
        return daily.empty()
    if monthly and monthly.own:
        basis = _before(monthly, rows) + monthly.own + _after(monthly, rows)
        found = monthly.selection(rows, basis)
        found.closed = monthly.closed or daily.closed
    elif rows:
        found = daily.selection(rows, rows)
    else:
        return daily.empty() or (monthly.empty() if monthly else None)
    found.lacking = True
    if monthly and monthly.before and not (monthly.opened or daily.opened):
        before = monthly.before
        if abs(before.end - monthly.due_start) < DAY:  # it closed the month before
            found.before, found.start = before, before.end
    return found


def _closed_by_the_next(found: Selection | None, daily: _Run, monthly: _Run) -> Selection | None:
    """A month whose last records are lost ends with the readings at which the next one opened."""
    after = monthly.after
    follows = after and isinstance(monthly.last, Month) and after.month == monthly.last.plus(1)
    if not after or not follows or after.moved or (found and found.closed):
        return found
    if not found:
        earlier = [each for each in (daily.before, monthly.before) if each]
        if not earlier:
            return None
        before = max(earlier, key=lambda each: each.end)
        found = Selection(monthly.first, monthly.last, before.end, before.end, before=before)
    if after.period.start < found.end:
        return found
    end, bounds = after.period.start, [*found.bounds, after]
    return replace(found, end=end, after=after, bounds=bounds, closed=True, lacking=True)


def _before(coarse: _Run, rows: list[Dated]) -> list[Dated]:
    """The rows of a month whose own record was lost with a board, or was never made."""
    first, earlier = coarse.own[0], coarse.before
    if first.moved:
        return []
    since = earlier.period.time if earlier else 0
    return list(takewhile(lambda x: since < x.period.time <= first.period.start, rows))


def _after(coarse: _Run, rows: list[Dated]) -> list[Dated]:
    """The rows that no coarser record covers yet."""
    last = coarse.own[-1]
    if ends := [at for at, each in enumerate(rows) if each.period.time == last.period.time]:
        return rows[ends[-1] + 1 :]
    return [] if coarse.closed else [each for each in rows if each.start >= last.end]


def _by_hours(folder: Folder, daily: _Run) -> Selection | None:
    rows = list({x.number: x for day in daily.own for x in hours_of(folder, day)}.values())
    tail: list[Dated] = []
    if not daily.closed:
        reached = daily.own[-1] if daily.own else daily.before
        since = max(daily.due_start, reached.end) if reached else daily.due_start
        places = folder.timeline(frames.HOURLY).between(since, daily.due_end)
        latest = rows[-1].number if rows else 0
        tail = [each for each in dated(folder, frames.HOURLY, places) if each.number > latest]
    if not daily.own and not tail:
        return daily.empty()
    found = daily.selection(rows + tail, daily.own + tail)
    if not daily.own:
        found.late = tail[0].number == 1 and tail[0].start > daily.due_start
        if daily.before and daily.before.end == tail[0].start:
            found.before = daily.before
    wanted = sum(each.period.seconds for each in daily.own if not each.period.is_empty)
    found.lacking = (
        sum(each.period.seconds for each in rows) < wanted
        or not _unbroken(tail)
        or (bool(tail) and not daily.own and not found.late and found.start > daily.due_start)
    )
    return found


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
            timeline.own[run[-1]] != period.time - 1,
            abs(timeline.settled[run[-1]] - day.end),
        ),
    )
    # An early close can leave an hour of no length on either edge.
    return [
        each
        for each in dated(folder, frames.HOURLY, range(run[0], run[-1] + 1))
        if each.period.start >= period.start
        and each.period.day in (period.day or each.period.day, None)
    ]


def finer(folder: Folder, chosen: Selection, each: Dated) -> list[Dated]:
    """The days of a month or the hours of a day, if the folder has them all."""
    period = each.period
    if period.archive == frames.MONTHLY:
        found = [x for x in chosen.rows if period.start <= x.period.start < period.time]
    else:
        found = hours_of(folder, each) if period.archive == frames.DAILY else []
    if not found or sum(x.period.seconds for x in found) != period.seconds:
        return []
    # The first takes any time before it that has no record.
    return [replace(found[0], start=min(each.start, found[0].start)), *found[1:]]


def _rank(name: Name) -> int:
    return name.since(Month(2000, 1)) if isinstance(name, Month) else name.toordinal()


def _unbroken(periods: list[Dated]) -> bool:
    return all(other.follows(one) for one, other in pairwise(periods))
