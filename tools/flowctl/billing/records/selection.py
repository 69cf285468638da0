"""Which records make up a day, a month or a range of them.

Their names (see `dating`) never run backwards, so a report is one unbroken run of record numbers.
Today's calendar plays no part in a period that is closed.
"""

from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from itertools import pairwise, takewhile

from flowcomputer.records import frames
from flowctl.billing.records import loose_hours
from flowctl.billing.records.dating import Dated as Dated
from flowctl.billing.records.dating import dated, ends_of, hours_of
from flowctl.billing.records.dating import name_of as name_of
from flowctl.billing.records.folder import Folder
from flowctl.billing.records.model import Period
from flowctl.billing.records.timeline import DAY
from flowctl.billing.records.window import Month

Name = Month | date

_MARGIN = 40 * DAY  # a new calendar can move a name by up to a month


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


def months(folder: Folder) -> list[Month]:
    """Every month from the first closed day or month to the last closed hour."""
    ends = [each.month for each in ends_of(folder, frames.DAILY) + ends_of(folder, frames.MONTHLY)]
    if not ends:
        return []
    ends += [each.month for each in ends_of(folder, frames.HOURLY)[-1:] if each.month > max(ends)]
    first, last = min(ends), max(ends)
    return [first.plus(count) for count in range(last.since(first) + 1)]


def days(folder: Folder) -> tuple[date, date] | None:
    """The first and the last closed day; before any has closed, those of the hours."""
    ends = ends_of(folder, frames.DAILY) or ends_of(folder, frames.HOURLY)
    return (ends[0].day, ends[-1].day) if ends else None


def last_month(folder: Folder) -> Month | None:
    """That of the last closed day or month."""
    ends = ends_of(folder, frames.DAILY) + ends_of(folder, frames.MONTHLY)
    return max((each.month for each in ends), default=None)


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
            near = loose_hours.among_days(folder, near)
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
        self.unbroken = self.opened and _unbroken(own)
        self.whole = self.unbroken and (self.closed or self.current)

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
    hours = [(day, hours_of(folder, day)) for day in daily.own]
    rows = list({x.number: x for _, own in hours for x in own}.values())
    gaps = [x for day, own in hours for x in _with_gaps(folder, day, own) if x not in own]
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
    found.bounds = [*found.bounds, *gaps]
    found.lacking = (
        sum(x.period.seconds for x in rows) + sum(x.end - x.start for x in gaps) < wanted
        or not _unbroken(tail)
        or (any(x.after_day is not None for x in daily.own) and not daily.unbroken)
        or (bool(tail) and not daily.own and not found.late and found.start > daily.due_start)
    )
    return found


def finer(folder: Folder, chosen: Selection, each: Dated) -> list[Dated]:
    """The days of a month or the hours of a day, if the folder has them all."""
    period = each.period
    if period.archive == frames.MONTHLY:
        found = [x for x in chosen.rows if period.start <= x.period.start < period.time]
    else:
        found = hours_of(folder, each) if period.archive == frames.DAILY else []
    found = found if each.moved else _with_gaps(folder, each, found)
    if not found or sum(_overlap(x.period, period) for x in found) != period.seconds:
        return []
    # The first takes any time before it that has no record.
    return [replace(found[0], start=min(each.start, found[0].start)), *found[1:]]


def _with_gaps(folder: Folder, whole: Dated, finer: list[Dated]) -> list[Dated]:
    """Adds the part within `whole` of an empty record for a long outage, or a leap of the clock."""

    def beside(edge: Dated, step: int) -> list[Dated]:
        gap = folder.period(edge.period.archive, edge.number + step)
        if not (gap and gap.is_empty and (seconds := _overlap(gap, whole.period))):
            return []
        if (gap.start != edge.period.time) if step > 0 else (gap.time != edge.period.start):
            return []
        start = edge.end if step > 0 else edge.period.start - seconds
        return [replace(edge, period=gap, start=start, end=start + seconds)]

    return [*beside(finer[0], -1), *finer, *beside(finer[-1], 1)] if finer else []


def _overlap(one: Period, other: Period) -> int:
    return max(0, min(one.time, other.time) - max(one.start, other.start))


def _rank(name: Name) -> int:
    return name.since(Month(2000, 1)) if isinstance(name, Month) else name.toordinal()


def _unbroken(periods: list[Dated]) -> bool:
    return all(other.follows(one) for one, other in pairwise(periods))
