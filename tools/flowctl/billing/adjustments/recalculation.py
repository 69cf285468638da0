"""An hour's totals under some corrections, for any type of run."""

import functools
from collections.abc import Callable, Sequence

from flowcomputer import alarms
from flowcomputer.records import frames, kinds
from flowcomputer.records.entries import Entry
from flowctl.billing.adjustments import heat, ratio, variation
from flowctl.billing.adjustments.corrections import Correction
from flowctl.billing.adjustments.entries import Adjustment, WrongKey
from flowctl.billing.adjustments.hours import Amounts, Hour
from flowctl.billing.adjustments.ratio import Case, Factors
from flowctl.billing.audit.context import Context, entries_of
from flowctl.billing.audit.media import Models
from flowctl.billing.records import logs, reading, times
from flowctl.billing.records.folder import Folder
from flowctl.billing.records.model import RunPeriod
from flowctl.i18n import N_
from flowctl.site import changes
from flowctl.site.laws import Medium, Unknown
from flowctl.site.tree import Settings

NO_FLOW = N_("no flow was counted")

_LIMITS = set(alarms.names(alarms.LIMITS, alarms.RUN_NAMES))


class Recalculator:
    """`correction` gives what an entry means under a configuration, or raises WrongKey."""

    def __init__(
        self, folder: Folder, correction: Callable[[Adjustment, Settings], Correction]
    ) -> None:
        self._folder, self._correction = folder, correction
        self._context = Context(folder)
        self._models = Models.of(folder)
        self._calculator = ratio.Calculator(self._models)
        self._rights: dict[object, tuple[Correction, Settings]] = {}

    def totals(self, hour: Hour, run: RunPeriod, applied: Sequence[Adjustment]) -> Amounts:
        """With these entries, of the run or of its pipes. Raises Unknown."""
        metered = hour.metered(run)
        if not applied:
            return metered
        if not hour.flowed(run):
            raise Unknown(NO_FLOW)
        if not run.entry or "upgraded" in hour.period.flags:
            raise Unknown(N_("it was metered by firmware whose records hold too little"))
        if "restored" in hour.period.flags:
            raise Unknown(N_("its totals were restored from a copy"))
        cases = self._cases(hour, run.name, applied)
        if run.kind != kinds.HEAT:
            factors = self._factors(cases)._asdict()
            return {name: amount * factors[name] for name, amount in metered.items()}

        def pipe(name: str) -> tuple[Case, Factors] | None:
            own = hour.run(name)
            if not (own and hour.flowed(own) and any(each.run == name for each in applied)):
                return None
            found = self._cases(hour, name, applied)
            return found[0], self._factors(found)

        try:
            return ratio.agreed(lambda case: heat.corrected(case, pipe), cases)._asdict()
        except (ArithmeticError, ValueError):
            raise Unknown(N_("the equations have no solution for its state")) from None

    def doubt(self, hour: Hour, run: RunPeriod, applied: Sequence[Adjustment]) -> float:
        """How far `totals` may be off as the flow varied, as a share of what was metered."""
        if run.kind not in (kinds.DIFFERENTIAL_RUN, kinds.LINEAR):
            return 0.0

        def idle_s() -> float:
            return float(hour.times(self._folder, run)[times.IDLE])

        return max(variation.bound(each, idle_s) for each in self._cases(hour, run.name, applied))

    def right(
        self, tree: Settings, name: str, applied: Sequence[Adjustment]
    ) -> tuple[Correction, Settings]:
        """What the run's own entries come to, and its table as it should have been."""
        own = tuple(each for each in applied if each.run == name)
        key = id(tree), name, own  # the folder keeps each tree
        if key not in self._rights:
            try:
                whole = Correction.of_all(self._correction(each, tree) for each in own)
            except WrongKey:
                raise Unknown(N_("the entry does not fit the settings of that time")) from None
            self._rights[key] = whole, changes.merged(tree, whole.settings)["run"][name]
        return self._rights[key]

    def medium(self, run: Settings, site: Settings) -> Medium:
        """A run's gas as its settings give it."""
        entered = {key: x for key, x in run["gas"].items() if key != "chromatograph"}
        return self._models.get(run | {"gas": entered}, site, None).law(0.0, 0.0).medium

    def _factors(self, cases: list[Case]) -> Factors:
        entry = cases[0].entry
        if entry.values[kinds.UNKNOWN_TIME] and not all(map(ratio.only_the_meter, cases)):
            raise Unknown(N_("for part of it the state of the fluid was not known"))
        return self._calculator.factors(cases)

    def _cases(self, hour: Hour, name: str, applied: Sequence[Adjustment]) -> list[Case]:
        period = hour.period
        entry, (trees, all_known) = entries_of(period)[name], self._context.trees(period)
        kind = kinds.TYPES[entry.kind]
        trees = [tree for tree in trees if tree["run"].get(name, {}).get("type") == kind]
        if not (trees and all_known):
            raise Unknown(N_("the settings of its time are not known"))
        if "reconfigured" not in period.flags:  # only an old gas can outlast its hour
            gas = trees[0]["run"][name].get("gas")
            trees[1:] = [tree for tree in trees[1:] if tree["run"][name].get("gas") != gas]
        limits, found = self._limits(hour, name, entry), []
        for tree in trees:
            correction, right = self.right(tree, name, applied)
            was = tree["run"][name]
            mean = self._composition(hour, name) if "chromatograph" in was.get("gas", ()) else None
            found.append(Case(entry, tree, was, right, correction, mean, limits))
        return found

    def _composition(self, hour: Hour, name: str) -> dict[str, float] | None:
        day = reading.day_of(self._folder, hour.period)
        shares = reading.composition(day, name) if day else {}
        return {component: float(share) for component, share in shares.items()} or None

    def _limits(self, hour: Hour, name: str, entry: Entry) -> set[str]:
        """The limits that it was outside; any of them, if the log does not tell."""
        if not entry.values[kinds.LIMIT_TIME]:
            return set()
        found = {
            each.name
            for each in self._faults
            if each.run == name
            and (each.start or 0) <= hour.end
            and (each.end or hour.end) >= hour.start
        }
        whole = logs.is_whole(self._folder, frames.ALARMS, hour.start, hour.end)
        return (found & _LIMITS if whole else None) or _LIMITS - {ratio.OFF_THE_TABLE}

    @functools.cached_property
    def _faults(self) -> list[logs.Fault]:
        return [each for each in logs.faults(self._folder, 0, 1 << 33) if each.name in _LIMITS]
