"""The verdict on one run's hour, under all the settings that were in force during it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import TypeVar

from flowcomputer.records import kinds
from flowcomputer.records.entries import Entry
from flowctl.billing.audit import flows, heat
from flowctl.billing.audit.checks import MASS, Check, total
from flowctl.billing.audit.media import Model, Models
from flowctl.i18n import _
from flowctl.site.laws import Unknown
from flowctl.site.tree import Settings

T = TypeVar("T")

_FAULT_TIMES = (kinds.PRESSURE_TIME, kinds.TEMPERATURE_TIME, kinds.INPUT_TIME)


@dataclass
class Hour:
    """An hourly record, with what the other records say of it."""

    entries: dict[str, Entry]
    trees: list[Settings]  # the configurations that may have served in it
    all_trees: bool = True  # whether none of those is missing
    restored: bool = False
    means: dict[str, dict[str, float]] = field(default_factory=dict)  # its day's compositions
    analyses: dict[str, dict[str, float]] = field(default_factory=dict)  # in use at its end
    neighbours: list[dict[str, Entry]] = field(default_factory=list)
    day: dict[str, Entry] = field(default_factory=dict)


@dataclass
class Verdict:
    """`why_not` is empty if the hour's totals were judged. Its witness may have been even so."""

    checks: list[Check] = field(default_factory=list)
    why_not: str = ""


class Judge:
    def __init__(self, models: Models | None = None) -> None:
        self._models = models or Models()

    def run(self, hour: Hour, name: str) -> Verdict:
        entry = hour.entries[name]
        trees = [tree for tree in hour.trees if name in tree["run"]]
        trees = [t for t in trees if t["run"][name]["type"] == kinds.TYPES[entry.kind]]
        if not trees:
            flowed = entry.values[kinds.FLOW_TIME]
            return Verdict(why_not=_("the settings of its time are not known") if flowed else "")
        fluids: dict[str, list[Settings]] = {}
        for tree in trees:
            fluids.setdefault(_fluid(tree["run"][name]), []).append(tree)
        verdicts = [self._of_one_fluid(hour, name, each) for each in fluids.values()]
        if len(verdicts) == 1:
            return verdicts[0]
        # Totals that lie between those of two fluids show nothing.
        agreeing = (x for x in verdicts if not x.why_not and all(y.passed for y in x.checks))
        return next(agreeing, Verdict(why_not=_("the run's fluid was changed in it")))

    def _of_one_fluid(self, hour: Hour, name: str, trees: Sequence[Settings]) -> Verdict:
        entry = hour.entries[name]
        if entry.kind == kinds.HEAT:
            witness = _under(trees, lambda tree: heat.witness(name, hour.entries, tree))
            totals = _under(trees, lambda tree: heat.hour(name, hour.entries, tree))
            models = []
        else:
            try:
                models = list({id(m): m for m in self.models(hour, name, trees)}.values())
            except (ArithmeticError, ValueError):
                return Verdict(why_not=_no_solution())
            others = [each[name].standard_density for each in hour.neighbours if name in each]
            densities = [density for density in others if density]
            analysis, share = hour.analyses.get(name), _share_of_day(hour, name)
            witness = _under(models, lambda model: flows.witness(entry, model, analysis, share))
            totals = _under(models, lambda model: flows.hour(entry, model, densities, share))

        doubt = _doubt_of_settings(hour, models)
        verdict = Verdict()
        for part, excuse in ((witness, doubt), (totals, doubt or _doubt_of_totals(hour, entry))):
            wrong = excuse and not all(check.passed for check in part.checks)
            verdict.checks += [] if wrong else part.checks
            verdict.why_not = verdict.why_not or (excuse if wrong else part.why_not)
        return verdict

    def models(self, hour: Hour, name: str, trees: Sequence[Settings]) -> Iterator[Model]:
        return (self._models.get(x["run"][name], x["site"], hour.means.get(name)) for x in trees)


def _fluid(run: Settings) -> str:
    return (run.get("gas") or run.get("fluid", {})).get("kind", "")


def _share_of_day(hour: Hour, name: str) -> float:
    """By mass."""
    whole = total(hour.day[name], MASS) if name in hour.day else 0.0
    return total(hour.entries[name], MASS) / whole if whole else 1.0


def _under(candidates: Sequence[T], check: Callable[[T], Iterator[Check]]) -> Verdict:
    """A witness is of one of the candidates. An hour's totals may lie anywhere between them."""
    found: dict[str, list[Check]] = {}
    try:
        for each in chain.from_iterable(map(check, candidates)):
            found.setdefault(each.quantity, []).append(each)
    except Unknown as cause:
        why_not = str(cause)
    except (ArithmeticError, ValueError):
        why_not = _no_solution()
    else:
        return Verdict([_nearest(checks) for checks in found.values()])
    whole = [checks for checks in found.values() if len(checks) == len(candidates)]
    return Verdict([_nearest(checks) for checks in whole], why_not)


def _nearest(checks: list[Check]) -> Check:
    nearest = min(checks, key=lambda check: abs(check.deviation) / check.bound)
    deviations = [check.deviation for check in checks]
    if nearest.quantity != "witness" and min(deviations) < 0 < max(deviations):
        return Check(nearest.quantity, 0.0, nearest.bound)
    return nearest


def _doubt_of_settings(hour: Hour, models: Sequence[Model]) -> str:
    """Why no disagreement could be laid to the device."""
    if not hour.all_trees:
        return _("the settings of its time are not known")
    if not all(model.has_day for model in models):
        return _("the record of its day, which has the gas's composition, is not there yet")
    return ""


def _doubt_of_totals(hour: Hour, entry: Entry) -> str:
    """Why the hour's totals may differ from the calculation with no fault of the device's."""
    if entry.values[kinds.LIMIT_TIME]:
        return _("part of it was outside the limits of the method")
    blind = entry.kind == kinds.HEAT and any(entry.values[time] for time in _FAULT_TIMES)
    if entry.values[kinds.UNKNOWN_TIME] or blind:
        return _("for part of it the state of the fluid was not known")
    if hour.restored:
        return _("its totals were restored from a copy")
    return ""


def _no_solution() -> str:
    return _("the equations have no solution for its state")
