"""When each record was really made, though the clock has been wrong.

Records are ordered by number. Their dates are what the clock said, so a mistyped year puts some
far in the future or the past. Here each record gets a *settled* time, which never runs backwards:

- A step of the clock that a later step undoes was a mistake. What lies between is moved back by
  that step, to where it belongs.
- So was the excess of a setting forward, if another takes it back within a day.
- A clock that was wrong from the first start is believed once it has been put right.
- After any other setback, time stands still until the clock has caught up.

A report takes the records whose settled times fall in its period, so each is in exactly one.
"""

import functools
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate

from flowcomputer.records import codes
from flowctl.billing.records.model import Event

HOUR = 3600
DAY = 24 * HOUR

LEAST_STEP = 2 * HOUR  # a shorter setback only makes the open periods last longer
_SLACK = 120  # an event is logged up to a cycle after gas was last counted
_LONGEST_MISTAKE = 62 * DAY
_PROBATION = 31 * DAY  # a setting that has stood so long is believed


@dataclass(frozen=True)
class Step:
    """The clock went from `old` to `new`, by a setting or over an outage."""

    old: int
    new: int
    event: int = 0  # its number
    by_setting: bool = False

    @property
    def size(self) -> int:
        return self.new - self.old


@dataclass(frozen=True)
class Mistake:
    """The clock was out by `error` between the true times `began` and `ended`.

    `setback` is the step that ended it if the clock was ahead, and that began it otherwise.
    """

    setback: Step
    error: int
    began: int
    ended: int
    events: tuple[int, ...] = ()  # the numbers of its steps

    def settle(self, seconds: int) -> int:
        return max(self.began, min(seconds - self.error, self.ended))


def mistakes(events: Iterable[Event], now: int) -> list[Mistake]:
    """`now` is the device's time at the last download."""
    steps: list[Step] = []
    born = None
    for event in events:
        if event.code == codes.FIRST_START:
            born = event.time
        if event.code in (codes.CLOCK_SET, codes.OUTAGE) and (times := times_of(event)):
            step = Step(*times, event.number, event.code == codes.CLOCK_SET)
            if abs(step.size) > LEAST_STEP:
                steps.append(step)
    found: list[Mistake] = []
    for at, step in enumerate(steps):
        # A setback within another mistake does not put right the clock of the first start.
        within = any(each.events[-1] > step.event for each in found)
        if step.size < 0 and (mistake := _judge(steps, at, None if within else born, now)):
            found.append(mistake)
    return found


def times_of(event: Event) -> tuple[int, int] | None:
    """The old and the new value of an event that has two times."""
    if all(
        text.isascii() and text.isdigit() and len(text) <= 10 for text in (event.old, event.new)
    ):
        return int(event.old), int(event.new)
    return None


def _judge(steps: list[Step], at: int, born: int | None, now: int) -> Mistake | None:
    """The shortest mistake that explains a setback."""
    setback = steps[at]
    stood = now - setback.new - sum(step.size for step in steps[at + 1 :])
    found = []
    if (first := _cancelling(setback, steps[:at][::-1])) is not None:
        lasted = setback.new - first.old
        if lasted <= _LONGEST_MISTAKE or stood >= _PROBATION:
            times = min(first.old, setback.new), setback.new
            found.append(Mistake(setback, -setback.size, *times, (first.event, setback.event)))
    if (last := _cancelling(setback, steps[at + 1 :])) is not None:
        times = setback.old, max(last.new, setback.old)
        found.append(Mistake(setback, setback.size, *times, (setback.event, last.event)))
    if not found and at and _overshot(forward := steps[at - 1], setback):
        times = forward.new + setback.size, setback.new
        return Mistake(setback, -setback.size, *times, (forward.event, setback.event))
    if not found and born is not None and setback.new < born:
        lived = setback.old - born - sum(step.size for step in steps[:at])
        if stood >= min(lived, _PROBATION):
            times = setback.new - max(lived, 0), setback.new
            return Mistake(setback, -setback.size, *times, (setback.event,))
    return min(found, key=lambda each: each.ended - each.began, default=None)


def _overshot(step: Step, setback: Step) -> bool:
    """Whether it set a slow clock too far forward, and the setback put that right."""
    soon = 0 <= setback.old - step.new <= DAY
    return step.by_setting and setback.by_setting and soon and step.size > -setback.size


def _cancelling(setback: Step, others: list[Step]) -> Step | None:
    """The nearest step forward that, with those between, about makes up for the setback."""
    for step, total in zip(others, accumulate(step.size for step in others), strict=True):
        if step.size > 0 and abs(total + setback.size) <= -setback.size // 4:
            return step
    return None


class Timeline:
    """The settled times of one archive's records, by their places in it.

    `times` are the records' own, by number: of a period, its end. A period is placed by its last
    second, or by its middle if it has to be moved.
    """

    def __init__(
        self, times: Mapping[int, int], found: Sequence[Mistake], now: int, periods: bool
    ) -> None:
        self._periods = periods
        self.numbers = sorted(times)
        self.own = [times[number] - periods for number in self.numbers]
        self.mistaken: dict[int, Mistake] = {}
        corrected = list(self.own)
        for mistake, places in self._places(found, now):
            for at in places:
                length = min(self.own[at] - self.own[at - 1], 31 * DAY) if periods and at else 0
                corrected[at] = mistake.settle(self.own[at] - max(length, 0) // 2)
                self.mistaken[at] = mistake
        self.settled = list(accumulate(corrected, max))

    @functools.cached_property
    def by_own_time(self) -> list[tuple[int, int]]:
        """Each record's own time with its number."""
        return sorted(zip(self.own, self.numbers, strict=True))

    def moved(self, at: int) -> bool:
        return at in self.mistaken or self.settled[at] != self.own[at]

    def between(self, since: int, until: int) -> range:
        return range(bisect_left(self.settled, since), bisect_left(self.settled, until))

    def _places(self, found: Sequence[Mistake], now: int) -> Iterator[tuple[Mistake, range]]:
        own, after = [*self.own, now], 0
        for mistake in found:
            if edge := self._edge(own, mistake.setback, after):
                after = edge
                yield mistake, _beside(own, edge, mistake)

    def _edge(self, own: list[int], setback: Step, after: int) -> int:
        """The place of the first record after a setback; 0 if it has left no trace here."""
        places = range(after + 1, len(own))
        for at in places:
            if setback.new - _SLACK <= own[at] < own[at - 1] <= setback.old + _SLACK:
                return at
        # It closed the open period, and the next has ended later all the same.
        closed = [at for at in places if self._periods and 0 <= setback.old - own[at - 1] <= _SLACK]
        return max(closed, default=0)


def _beside(own: list[int], fall: int, mistake: Mistake) -> range:
    edge = fall
    if mistake.error > 0:
        while edge and own[edge - 1] > mistake.began:
            edge -= 1
        return range(edge, fall)
    while edge < len(own) - 1 and own[edge] < mistake.ended:
        edge += 1
    return range(fall, edge)
