"""What each entry adds to the bill, hour by hour.

Entries that overlap are applied together. Each is credited with what it adds to those before it.
They are taken in the order of the months that bill them, so a later act changes no earlier one.
"""

import contextlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from flowcomputer.records import kinds
from flowctl.billing.adjustments import corrections, hours
from flowctl.billing.adjustments.book import Book
from flowctl.billing.adjustments.corrections import Correction
from flowctl.billing.adjustments.entries import Adjustment
from flowctl.billing.adjustments.estimates import Estimator, Known, Mean
from flowctl.billing.adjustments.hours import Amounts, Hour
from flowctl.billing.adjustments.recalculation import NO_FLOW, Recalculator
from flowctl.billing.records.model import Month, RunPeriod
from flowctl.i18n import N_
from flowctl.site.laws import Unknown
from flowctl.site.tree import Settings

Sums = dict[str, Decimal]

BILLED = ("vc_m3", "mass_kg", "energy_MJ", "heat_MJ")  # the totals that a contract may go by

_NOTICEABLE = 1e-3  # a doubt, as a share of what was metered
_NOT_HERE = N_("the folder has no hourly record of it")
_NO_RUN = N_("the site file had no run of that name")


@dataclass(frozen=True)
class Effect:
    """On one hour of a run. That is the entry's own, or a heat circuit of which it is a pipe."""

    run: str
    kind: int
    hour: Hour
    billed_in: Month
    metered: Amounts
    amounts: Sums
    seconds: float  # that an estimate bills
    doubt: float = 0.0  # how far it may be off, as a share of what was metered: see `variation`

    @property
    def carried(self) -> bool:
        """Into the act of a later month than its own."""
        return self.billed_in != self.hour.month


@dataclass
class Omission:
    """Hours that an entry leaves as they were metered. `why` is English, to be translated."""

    run: str
    start: int
    end: int
    why: str

    @property
    def matters(self) -> bool:
        """Whether something was, or may have been, metered in them."""
        return self.why != NO_FLOW


@dataclass
class Outcome:
    """Of one entry, in the hours that were asked for. `start` and `end` are the whole entry's."""

    entry: Adjustment
    start: int
    end: int
    tree: Settings = field(default_factory=dict)  # the first configuration of its time
    correction: Correction = field(default_factory=Correction)  # under that
    effects: list[Effect] = field(default_factory=list)
    omissions: list[Omission] = field(default_factory=list)
    mean: Mean | None = None  # that an estimate goes by
    spread: bool = False  # whether an amount found no uncounted time, and took all its hours

    @property
    def own(self) -> list[Effect]:
        """The effects on the entry's run, without those on its circuit."""
        return [each for each in self.effects if each.run == self.entry.run]

    @property
    def doubt(self) -> Amounts:
        """How far those may be off."""
        own = self.own
        return {name: sum(x.doubt * x.metered.get(name, 0) for x in own) for name in BILLED}

    @property
    def is_approximate(self) -> bool:
        return any(x > _NOTICEABLE * metered(self.own, name) for name, x in self.doubt.items() if x)

    @property
    def overdrawn(self) -> list[str]:
        """The runs off which it takes more than was metered in its hours."""
        return [
            run
            for run, own in by_run(self.effects).items()
            if any(
                0 <= round(metered(own, x), 3) < round(-float(total(own).get(x, 0)), 3)
                for x in BILLED
            )
        ]

    def omit(self, run: str, start: int, end: int, why: str) -> None:
        """Hours that follow each other are joined."""
        last = next((each for each in reversed(self.omissions) if each.run == run), None)
        if last and (last.why, last.end) == (why, start):
            last.end = end
        else:
            self.omissions.append(Omission(run, start, end, why))


def by_run(effects: Iterable[Effect]) -> dict[str, list[Effect]]:
    found: dict[str, list[Effect]] = {}
    for each in effects:
        found.setdefault(each.run, []).append(each)
    return found


def metered(effects: Iterable[Effect], quantity: str) -> float:
    """In their hours."""
    return sum(each.metered.get(quantity, 0.0) for each in effects)


def by_days(effects: Iterable[Effect]) -> dict[tuple[str, int], dict[date, list[Effect]]]:
    """By the run's name and type."""
    found: dict[tuple[str, int], dict[date, list[Effect]]] = {}
    for each in effects:
        found.setdefault((each.run, each.kind), {}).setdefault(each.hour.day, []).append(each)
    return found


def total(effects: Iterable[Effect]) -> Sums:
    sums: Sums = {}
    for each in effects:
        for name, amount in each.amounts.items():
            sums[name] = sums.get(name, Decimal(0)) + amount
    return sums


class Adjuster:
    def __init__(self, book: Book) -> None:
        self._book, self._folder = book, book.folder
        self._recalculator = Recalculator(book.folder, book.correction)
        self._estimators: dict[Adjustment, Estimator] = {}

    def outcomes(self, spans: dict[Adjustment, tuple[int, int]]) -> list[Outcome]:
        """Of these entries, each in the hours between its two times."""
        book, results = self._book, {}
        for entry in spans:
            tree = next(iter(book.trees[entry]), {})
            results[entry] = Outcome(entry, *book.spans[entry], tree, book.usual_correction(entry))
        found = [x for span in _joined(spans.values()) for x in hours.between(self._folder, *span)]
        for hour in found:
            asked = {x: y for x, y in results.items() if hour.within(*spans[x])}
            for run in hour.period.runs if asked else ():
                self._adjust(hour, run, asked)
            for entry, result in asked.items():
                if not hour.run(entry.run):
                    result.omit(entry.run, hour.start, hour.end, _NO_RUN)
        for entry, result in results.items():
            own = [hour for hour in found if hour.within(*spans[entry])]
            for start, end in hours.absent(self._folder, own, *spans[entry]):
                result.omit(entry.run, start, end, _NOT_HERE)
            if entry.estimate:
                estimator = self._estimator(entry)
                result.mean, result.spread = estimator.mean(estimator.month), estimator.spread
        return list(results.values())

    def _adjust(self, hour: Hour, run: RunPeriod, results: dict[Adjustment, Outcome]) -> None:
        covering = self._covering(hour, run)
        if results.keys().isdisjoint(covering):
            return
        metered = counted = hour.metered(run)
        applied: list[Adjustment] = []
        estimator, before, doubted = None, _rounded(metered), 0.0
        for at, entry in enumerate(covering):
            result = results.get(entry) or Outcome(entry, 0, 0)
            month = entry.billed_in(hour.month)
            own = self._estimator(entry) if entry.estimate else estimator
            doubt = 0.0
            if not entry.estimate and (hour.flowed(run) or not own):
                try:
                    counted = self._recalculator.totals(hour, run, [*applied, entry])
                    applied.append(entry)
                    doubt = max(0.0, self._recalculator.doubt(hour, run, applied) - doubted)
                    doubted += doubt
                except Unknown as cause:  # it still bears on the hour's estimate
                    result.omit(run.name, hour.start, hour.end, str(cause))
                    if not own:
                        continue
            added: Amounts = {}
            if own:
                gases = self._gases([x for x in covering[: at + 1] if not x.estimate])
                known = Known(own.month if entry.estimate else month, gases)
                try:
                    added = own.added(hour, run, counted, known)
                except Unknown as cause:
                    result.omit(run.name, hour.start, hour.end, str(cause))
                    continue
            estimator = own
            after = _rounded({name: x + added.get(name, 0.0) for name, x in counted.items()})
            amounts = {name: after[name] - before[name] for name in after}
            seconds = own.seconds(hour) if own and entry.estimate else 0.0
            if seconds or any(amounts.values()) or not entry.estimate:
                result.effects.append(
                    Effect(run.name, run.kind, hour, month, metered, amounts, seconds, doubt)
                )
            before = after

    def _covering(self, hour: Hour, run: RunPeriod) -> list[Adjustment]:
        """The entries that bear on a run's hour, in the order in which they are applied."""
        pipes = {}
        if run.kind == kinds.HEAT:
            tree = self._folder.settings(hour.period.configuration)
            pipes = corrections.pipes(tree.get("run", {}).get(run.name, {}))
        found = [
            each
            for each in self._book.in_force
            if hour.within(*self._book.spans[each])
            and (each.run == run.name or (each.run in pipes and not each.estimate))
        ]
        return sorted(found, key=lambda x: (x.billed_in(hour.month), bool(x.estimate), x.number))

    def _gases(self, applied: Sequence[Adjustment]) -> list[Adjustment]:
        return [each for each in applied if self._book.usual_correction(each).is_of_gas]

    def _estimator(self, entry: Adjustment) -> Estimator:
        if entry not in self._estimators:
            self._estimators[entry] = Estimator(
                self._folder, entry, self._book.spans[entry], self._as_billed, self._recalculator
            )
        return self._estimators[entry]

    def _as_billed(self, hour: Hour, run: RunPeriod, known: Known) -> Amounts:
        """What was counted in an hour, with the corrections that are known."""
        month, gases = known
        own = [x for x in self._covering(hour, run) if x.billed_in(hour.month) <= month]
        own = [x for x in own if not x.estimate and not (gases and self._gases([x]))]
        found = hour.metered(run)
        applied: list[Adjustment] = []
        for entry in (*own, *gases):
            with contextlib.suppress(Unknown):
                found = self._recalculator.totals(hour, run, [*applied, entry])
                applied.append(entry)
        return found


def _rounded(amounts: Amounts) -> Sums:
    return {name: Decimal(f"{amount:z.6f}") for name, amount in amounts.items()}


def _joined(spans: Iterable[tuple[int, int]]) -> list[tuple[int, int]]:
    found: list[tuple[int, int]] = []
    for start, end in sorted(spans):
        if found and start <= found[-1][1]:
            found[-1] = found[-1][0], max(end, found[-1][1])
        else:
            found.append((start, end))
    return found
