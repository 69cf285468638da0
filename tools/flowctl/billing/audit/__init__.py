"""Calculates a download's hours again, and compares. docs/audit.md describes the method."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path

from flowcomputer.records import frames, kinds
from flowcomputer.records.entries import Entry
from flowctl.billing.audit import checks, flows
from flowctl.billing.audit.checks import Check
from flowctl.billing.audit.context import Context
from flowctl.billing.audit.hours import Hour, Judge, Verdict
from flowctl.billing.audit.media import Models
from flowctl.billing.records.folder import Folder
from flowctl.billing.records.model import Period
from flowctl.i18n import _


@dataclass(frozen=True)
class Beyond:
    """A figure of a run's hour that is further from ours than its bound."""

    number: int
    end: datetime
    run: str
    quantity: str
    percent: float
    bound_percent: float


@dataclass(frozen=True)
class Unjudged:
    """`run` is empty where it is the whole record."""

    number: int
    end: datetime
    run: str
    why: str


@dataclass
class Audit:
    """`hours` counts the records in which something was judged, or nothing flowed.

    `wide` counts those of them that passed only under a bound wider than the tolerance.
    """

    hours: int = 0
    worst_percent: float = 0.0
    witnesses: int = 0
    worst_witness_percent: float = 0.0
    beyond: list[Beyond] = field(default_factory=list)
    unjudged: list[Unjudged] = field(default_factory=list)
    wide: int = 0

    def take(self, period: Period, run: str, check: Check) -> None:
        percent = 100 * check.deviation
        self.worst_percent = max(self.worst_percent, abs(percent))
        if check.quantity == "witness":
            self.witnesses += 1
            self.worst_witness_percent = max(self.worst_witness_percent, abs(percent))
        if not check.passed:
            place = period.number, period.moment, run, check.quantity
            self.beyond.append(Beyond(*place, percent, 100 * check.bound))


def audit(
    folder: Folder | Path,
    start: int | None = None,
    end: int | None = None,
    numbers: range | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Audit:
    """Of the hourly records with these `numbers`, or else of those between two Unix times."""
    if not isinstance(folder, Folder):
        folder = Folder.existing(folder)
    shelf = folder.records[frames.HOURLY]
    if numbers is None:
        timeline = folder.timeline(frames.HOURLY)
        chosen = [timeline.numbers[at] for at in timeline.between(start or 0, end or 1 << 33)]
    else:
        chosen = shelf.within(numbers)

    result, context, judge = Audit(), Context(folder), Judge(Models.of(folder))
    days = _Days(context, judge)
    for done, number in enumerate(chosen):
        if progress:
            progress(done, len(chosen))
        if not (period := folder.period(frames.HOURLY, number)):
            continue
        if why := _cannot_be_judged(period):
            result.unjudged.append(Unjudged(number, period.moment, "", why))
            continue
        hour = context.hour(period)
        billed = [name for name, entry in hour.entries.items() if entry.kind != kinds.PSYCHROMETER]
        verdicts = {name: judge.run(hour, name) for name in billed}
        made: list[Check] = []
        for name, verdict in verdicts.items():
            for check in [*verdict.checks, *days.check(period, hour, name)]:
                result.take(period, name, check)
                made.append(check)
            if verdict.why_not:
                result.unjudged.append(Unjudged(number, period.moment, name, verdict.why_not))
        if _counts(list(verdicts.values())):
            result.hours += 1
            result.wide += all(x.passed for x in made) and not all(x.close for x in made)
    return result


def _cannot_be_judged(period: Period) -> str:
    if not all(run.entry for run in period.runs) or "upgraded" in period.flags:
        return _("it was metered by firmware whose records hold too little")
    if period.runs and all(run.kind == kinds.PSYCHROMETER for run in period.runs):
        return _("a psychrometer has no total to calculate")
    return ""


def _counts(verdicts: list[Verdict]) -> bool:
    judged = [verdict for verdict in verdicts if not verdict.why_not]
    return len(judged) == len(verdicts) or any(verdict.checks for verdict in judged)


class _Days:
    """Keeps each run's hours until their day ends, for the check of a chromatograph's gas."""

    def __init__(self, context: Context, judge: Judge) -> None:
        self._context, self._judge = context, judge
        self._entries: dict[str, list[Entry]] = {}

    def check(self, period: Period, hour: Hour, name: str) -> Iterator[Check]:
        entries = self._entries.setdefault(name, [])
        entries.append(hour.entries[name])
        day = self._context.day(period)
        if day and day.time != period.time:
            return
        del self._entries[name]
        own = next((run.entry for run in day.runs if run.name == name), None) if day else None
        if not (day and own and hour.means.get(name)) or {"upgraded", "restored"} & set(day.flags):
            return
        mass = sum(checks.total(entry, checks.MASS) for entry in entries)
        trees = [tree for tree in hour.trees[:1] if name in tree["run"]]
        steady = "reconfigured" not in day.flags and not own.values[kinds.LIMIT_TIME]
        if steady and abs(mass - checks.total(own, checks.MASS)) < 1e-3:
            for model in self._judge.models(hour, name, trees):
                yield from flows.day(entries, model)
