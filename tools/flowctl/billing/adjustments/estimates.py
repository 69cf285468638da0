"""What a rule of the contract bills for the time that was not counted."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import NamedTuple

from flowcomputer.records import kinds
from flowctl.billing.adjustments import entries, hours
from flowctl.billing.adjustments.entries import Adjustment, Estimate, WrongKey
from flowctl.billing.adjustments.hours import Amounts, Hour
from flowctl.billing.adjustments.recalculation import Recalculator
from flowctl.billing.records import times
from flowctl.billing.records.folder import Folder
from flowctl.billing.records.model import Month, RunPeriod
from flowctl.billing.records.timeline import DAY
from flowctl.i18n import N_, _
from flowctl.site.laws import Unknown
from flowctl.site.tree import Settings
from flowctl.text.locales import spoken

_FURTHEST_SAMPLE = 62 * DAY
_NO_SAMPLE = N_("no counted hour near it shows how to convert the estimate")


@dataclass(frozen=True)
class Mean:
    """What was billed for the days from `first` to `last`, and in how much counted time."""

    first: date
    last: date
    amounts: Amounts
    seconds: float


class Known(NamedTuple):
    """What an estimate goes by: the corrections billed up to a month, and those of its own gas."""

    month: Month
    gases: Sequence[Adjustment] = ()


def column(estimate: Estimate, run: Settings) -> tuple[str, float]:
    """The total that the estimate is given in, and its value in that total's unit.

    Raises WrongKey if the run has no such total.
    """
    value, quantity = estimate.measure
    watery = run.get("fluid", {}).get("kind", "").endswith(("water", "steam"))
    watery = watery or run.get("gas", {}).get("kind") == "steam"
    if "heat" in run:
        known = {"power": "heat_MJ", "energy": "heat_MJ"}
    elif estimate.rule == entries.ACTUAL_VOLUME:
        known = {"volume": "v_m3"}
    else:
        known = {"mass": "mass_kg"} | ({} if watery else {"volume": "vc_m3"})
        if run.get("gas", {}).get("kind") in ("natural_gas", "methane"):
            known |= {"power": "energy_MJ", "energy": "energy_MJ"}
    if not (name := known.get(quantity.removesuffix("_flow"))):
        message = _(
            "{key}: this run is not billed in that unit; give a rate or an amount in {unit}"
        )
        symbols = ("GJ", "Gcal") if "heat" in run else ("t", "kg") if watery else ("m3", "kg")
        unit = ", ".join(map(spoken().unit, symbols))
        raise WrongKey(estimate.rule, message.format(key=estimate.rule, unit=unit))
    return name, value / 1e6 if name.endswith("MJ") else value


class Estimator:
    """Of one entry, over all its hours. `month` is the first that bills it.

    `corrected` gives any hour's totals as they are billed.
    """

    def __init__(
        self,
        folder: Folder,
        entry: Adjustment,
        span: tuple[int, int],
        corrected: Callable[[Hour, RunPeriod, Known], Amounts],
        recalculator: Recalculator,
    ) -> None:
        assert entry.estimate
        self._folder, self._entry, self._rule = folder, entry, entry.estimate
        self._corrected, self._recalculator = corrected, recalculator
        self._start, own = span[0], list(hours.between(folder, *span))
        self.month = entry.billed_in(own[0].month if own else folder.calendar().month_at(span[0]))
        present = [(hour, run) for hour in own if (run := hour.run(entry.run))]
        self._seconds = {_key(hour): self._missed(hour, run) for hour, run in present}
        # A meter that has stuck looks idle, and the parties know how much it missed.
        self.spread = self._rule.is_a_total and not self.total
        if self.spread:
            self._seconds = {_key(hour): float(hour.end - hour.start) for hour, _run in present}
        self._before, self._whole = {}, 0.0
        for key, seconds in self._seconds.items():
            self._before[key], self._whole = self._whole, self._whole + seconds
        self._samples: dict[int, tuple[Hour, RunPeriod] | None] = {}
        self._means: dict[Month, Mean | None] = {}

    @property
    def total(self) -> float:
        """The seconds that it bills."""
        return sum(self._seconds.values())

    def seconds(self, hour: Hour) -> float:
        return self._seconds.get(_key(hour), 0.0)

    def mean(self, month: Month) -> Mean | None:
        """Of the whole contract days before it, as corrected by that month's act.

        None for another rule, or if the folder lacks their hours.
        """
        if self._rule.rule == entries.MEAN_OF_DAYS and month not in self._means:
            self._means[month] = self._mean(month)
        return self._means.get(month)

    def _mean(self, month: Month) -> Mean | None:
        folder, calendar = self._folder, self._folder.calendar()
        last = calendar.day_at(self._start) - timedelta(1)
        first = last - timedelta(self._rule.days - 1)
        span = calendar.start(first), calendar.end(last)
        found = list(hours.between(folder, *span))
        if found and found[0].record.number == 1:  # the station is younger than that
            span, first = (found[0].start, span[1]), found[0].day
        amounts: Amounts = {}
        seconds = 0.0
        for hour in [] if hours.absent(folder, found, *span) else found:
            if run := hour.run(self._entry.run):
                division = hour.times(folder, run)
                seconds += float(
                    sum(division[x] for x in (times.NORMAL, times.DISTURBED, times.IDLE))
                )
                for name, amount in self._corrected(hour, run, Known(month)).items():
                    amounts[name] = amounts.get(name, 0.0) + amount
        return Mean(first, last, amounts, seconds) if seconds else None

    def added(self, hour: Hour, run: RunPeriod, counted: Amounts, known: Known) -> Amounts:
        """To an hour that is billed as `counted` without it. Raises Unknown."""
        found = self._estimated(hour, run, known) if self.seconds(hour) else {}
        metered = hour.metered(run)
        if self._rule.disturbed:
            replaced = hour.metered(run, "disturbed_")
        else:
            replaced = {name: x for name, x in _stateless(hour, run).items() if name in found}
        return {
            name: found.get(name, 0.0) - (replaced.get(name, 0.0) * counted[name] / x if x else 0.0)
            for name, x in metered.items()
        }

    def _estimated(self, hour: Hour, run: RunPeriod, known: Known) -> Amounts:
        seconds = self.seconds(hour)
        if self._rule.rule == entries.MEAN_OF_DAYS:
            if not (mean := self.mean(known.month)):
                raise Unknown(N_("the folder lacks the hours of the days before it"))
            return {name: x * seconds / mean.seconds for name, x in mean.amounts.items()}
        tree = self._folder.settings(hour.period.configuration)
        try:
            name, value = column(self._rule, tree["run"][run.name])
        except (WrongKey, KeyError):
            raise Unknown(N_("the entry does not fit the settings of that time")) from None
        if value < 0 and not self.spread:
            raise Unknown(N_("an amount can be taken off only hours with no uncounted time"))
        amount = value * seconds
        if self._rule.rule != entries.RATE:  # rounded so that the hours add up to it exactly
            edges = (self._before[_key(hour)] + each for each in (0.0, seconds))
            before, after = (round(value * edge / self._whole, 6) for edge in edges)
            amount = after - before
        proportions = self._proportions(hour, run, tree, known)
        if not proportions.get(name):
            raise Unknown(_NO_SAMPLE)
        return {each: amount * (x / proportions[name]) for each, x in proportions.items()}

    def _proportions(self, hour: Hour, run: RunPeriod, tree: Settings, known: Known) -> Amounts:
        """Of the run's totals to each other: by a counted hour, and by the gas of this one."""
        sample = self._sample(hour)
        found = self._corrected(*sample, known) if sample else {}
        if run.kind == kinds.HEAT:
            return found or {"heat_MJ": 1.0}
        found = found or {"mass_kg": 1.0}
        right = self._recalculator.right(tree, run.name, known.gases)[1]
        if "gas" in right and not (sample and _varies(right)):
            medium = self._recalculator.medium(right, tree["site"])
            # The sample's gas may be another. Its volumes keep their ratio, and its mass does not.
            if density := medium.standard_density:
                found["vc_m3"] = found.get("vc_m3") or 1.0
                found["mass_kg"] = found["vc_m3"] * density
            found["energy_MJ"] = found["mass_kg"] * medium.energy_per_kg
        return found

    def _sample(self, hour: Hour) -> tuple[Hour, RunPeriod] | None:
        """The last hour with only normal flow, up to this one; or else the next."""
        number = hour.record.number
        if number not in self._samples:
            own = self._usable(hour)
            self._samples[number] = own or self._samples.get(number - 1) or self._search(hour)
        return self._samples[number]

    def _search(self, hour: Hour) -> tuple[Hour, RunPeriod] | None:
        start, end = hour.record.start, hour.record.end
        earlier = ((start - x - DAY, start - x, -1) for x in range(0, _FURTHEST_SAMPLE, DAY))
        later = ((end + x, end + x + DAY, 1) for x in range(0, _FURTHEST_SAMPLE, DAY))
        for since, until, step in (*earlier, *later):
            for each in list(hours.between(self._folder, since, until))[::step]:
                if found := self._usable(each):
                    return found
        return None

    def _usable(self, hour: Hour) -> tuple[Hour, RunPeriod] | None:
        run = hour.run(self._entry.run)
        sound = run and hour.flowed(run) and not run.values[kinds.DISTURBED_TIME]
        return (hour, run) if run and sound and run.values[kinds.PLAIN] > 0 else None

    def _missed(self, hour: Hour, run: RunPeriod) -> float:
        division = hour.times(self._folder, run)
        return float(division[times.UNCOUNTED] + division[times.DISTURBED] * self._rule.disturbed)


def _key(hour: Hour) -> tuple[int, int]:
    return hour.record.number, hour.start


def _varies(run: Settings) -> bool:
    """Whether the gas is measured, so that the settings do not tell what it was."""
    return "chromatograph" in run["gas"] or "input" in run.get("standard_density", ())


def _stateless(hour: Hour, run: RunPeriod) -> Amounts:
    """What went on being counted in uncounted time: a meter's own measure, a circuit's masses."""
    entry = run.entry
    if hour.silent or not entry or not entry.values[kinds.UNCOUNTED_TIME]:
        return {}
    if run.kind == kinds.HEAT:
        disturbed = hour.metered(run, "disturbed_")
        return {} if disturbed["heat_MJ"] else disturbed
    if run.kind != kinds.LINEAR or not entry.values[kinds.UNKNOWN_TIME]:
        return {}
    if unconverted := entry.values[kinds.UNCONVERTED]:
        return {"v_m3": unconverted / 1e6}
    metered = hour.metered(run)
    return {"mass_kg": metered["mass_kg"] - metered["vc_m3"] * (entry.standard_density or 0.0)}
