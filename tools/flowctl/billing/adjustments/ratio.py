"""A run's hour as it should have been metered: see "How an hour is corrected" in docs/billing.md.

The reasons that `Unknown` gives are in English, and are translated where they are shown.
"""

import functools
import math
from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

from flowcomputer.config.schema.fluid import OILS
from flowcomputer.fluids.oil import Oil
from flowcomputer.meters import linear
from flowcomputer.records import kinds
from flowcomputer.records.entries import Conditions, Entry
from flowctl.billing.adjustments import readings
from flowctl.billing.adjustments.corrections import Correction
from flowctl.billing.adjustments.entries import Measure
from flowctl.billing.audit import checks
from flowctl.billing.audit.media import Model, Models
from flowctl.i18n import N_, speaking
from flowctl.site.laws import Law, Unknown
from flowctl.site.tree import Settings

T = TypeVar("T", bound=tuple[float, ...])

# Alarms of a limit under which the device still calculates by the method's formulas.
_HARMLESS = {"reynolds_range", "beta_range", "method_range", "not_choked", "saturation"}
OFF_THE_TABLE = "outside_table"
_SAME = 5e-6
_PULSES = {"gauge": False}  # as a signal, they have no range and no substitute


class Factors(NamedTuple):
    """By which an hour's totals are multiplied. They are named as the totals are."""

    mass_kg: float = 1.0
    vc_m3: float = 1.0
    v_m3: float = 1.0
    energy_MJ: float = 1.0


@dataclass(frozen=True)
class Case:
    """A run's hour under one configuration that served in it, and under the right one."""

    entry: Entry
    tree: Settings
    was: Settings  # the run's table in `tree`
    right: Settings
    correction: Correction
    composition: dict[str, float] | None  # of its day, for a chromatograph
    limits: Collection[str]  # the alarms of limits that it had

    @functools.cached_property
    def recorded(self) -> Conditions:
        return self.entry.weighted or Conditions(0.0, 0.0, 0.0)

    @functools.cached_property
    def true(self) -> Conditions:
        keys = "pressure", "temperature", "differential_pressure"
        return Conditions(*map(self.true_mean, keys, self.recorded))

    def true_mean(self, key: str, recorded: float) -> float:
        if key not in self.was:
            return recorded
        error = self.correction.errors.get(key)
        return self.read(key, recorded, self.was[key], self.right[key], error)

    def read(
        self, key: str, recorded: float, was: Settings, right: Settings, error: Measure | None
    ) -> float:
        true = readings.true_mean(recorded, key, was, right, error, self.entry, self.tree)
        if true != recorded and set(self.limits) - _HARMLESS - {OFF_THE_TABLE}:
            raise Unknown(N_("a signal was clipped, or outside the limits of the method"))
        if true <= 0 < recorded:
            raise Unknown(N_("the corrected reading would not be above zero"))
        return true


class Calculator:
    """Remembers the last flows, since each entry of an hour divides by the same one."""

    def __init__(self, models: Models) -> None:
        self._models = models
        self._law = functools.lru_cache(64)(Model.law)
        self._at = functools.lru_cache(64)(_flow_and_density)

    def factors(self, cases: list[Case]) -> Factors:
        """Of an hour in which any of these configurations may have served. Raises Unknown.

        Where the device changed its way within the hour, or had left its table, there is no one
        recorded flow to divide by. The hour is then calculated afresh from its drive.
        """
        with speaking("en"):
            try:
                if all(map(only_the_meter, cases)):
                    return agreed(self._by_ratio, cases)
                off_the_table = OFF_THE_TABLE in cases[0].limits
                if not off_the_table and (found := _agreed(self._by_ratio, cases)):
                    return found
                return agreed(self._afresh, cases)
            except (ArithmeticError, ValueError):
                raise Unknown(N_("the equations have no solution for its state")) from None

    def law(self, case: Case, right: bool) -> Law:
        run, site = case.right if right else case.was, case.tree["site"]
        measured = [x for x in ("density", "dryness", "humidity") if "input" in run.get(x, ())]
        if "psychrometer" in run.get("gas", ()) or (measured and not _by_densitometer(run)):
            raise Unknown(N_("the record lacks the measured density, dryness or humidity"))
        density = case.entry.standard_density or 0.0
        if right:
            density = _true_standard_density(case, density)
        model = self._models.get(run, site, case.composition)
        return self._law(model, density, case.entry.calorific_value or 0.0)

    def _by_ratio(self, case: Case) -> Factors:
        meter = _meter_factor(case)
        if only_the_meter(case):
            return Factors(meter, meter, meter, meter)
        was, right = self.law(case, False), self.law(case, True)
        old_flow, old_density = self._at(was, case.recorded)
        flow, density = self._at(right, case.true)
        mass = meter if _by_mass(case) else meter * flow / old_flow
        return Factors(
            mass,
            mass * _ratio(was.medium.standard_density, right.medium.standard_density),
            mass * old_density / density,
            mass * _ratio(right.medium.energy_per_kg, was.medium.energy_per_kg),
        )

    def _afresh(self, case: Case) -> Factors:
        entry, right = case.entry, self.law(case, True)
        flow, density = self._at(right, case.true)
        old_mass, old_standard, old_volume = (checks.total(entry, at) for at in range(3))
        mass = old_mass if _by_mass(case) else entry.drive * flow / right.drive(case.recorded)
        mass *= _meter_factor(case)
        return Factors(
            _ratio(mass, old_mass),
            _ratio(mass, old_standard * right.medium.standard_density),
            _ratio(mass, old_volume * density),
            _ratio(mass * right.medium.energy_per_kg, checks.energy(entry)),
        )


def agreed(calculate: Callable[[Case], T], cases: list[Case]) -> T:
    """What every configuration of the hour gives alike. Raises Unknown."""
    if (found := _agreed(calculate, cases)) is None:
        raise Unknown(N_("the settings were changed within the hour"))
    return found


def _agreed(calculate: Callable[[Case], T], cases: list[Case]) -> T | None:
    first, *others = map(calculate, cases)
    if not all(map(math.isfinite, first)):
        raise ArithmeticError
    pairs = (pair for other in others for pair in zip(first, other, strict=True))
    return first if all(math.isclose(*pair, rel_tol=_SAME) for pair in pairs) else None


def _flow_and_density(law: Law, state: Conditions) -> tuple[float, float]:
    return law.mass_flow(state), law.properties(state).density


def _ratio(one: float, other: float) -> float:
    """One, for a quantity that the fluid does not have."""
    return one / other if one and other else 1.0


def _by_mass(case: Case) -> bool:
    return case.was.get("meter", {}).get("measures") == "mass"


def _by_densitometer(run: Settings) -> bool:
    """Whether it is an oil whose standard density comes from its measured one."""
    return run.get("fluid", {}).get("kind") in OILS and "standard_density" not in run


def only_the_meter(case: Case) -> bool:
    """Whether the fluid and its state are as recorded, so that no equation of state is needed."""
    same = all(case.was.get(key) == own for key, own in case.right.items() if key != "meter")
    return same and case.true == case.recorded


def _true_standard_density(case: Case, recorded: float) -> float:
    if not (_by_densitometer(case.was) and "density" in case.was):
        return case.true_mean("standard_density", recorded)
    site = case.tree["site"]
    was, right = (
        Oil(x["fluid"]["kind"], site["reference_temperature"]) for x in (case.was, case.right)
    )
    (old_p, old_t, _), (new_p, new_t, _) = case.recorded, case.true
    was.update(old_p - site["atmospheric_pressure"], old_t, 0.0, recorded)
    density = case.right["density"].get("value", was.density)
    right.update(new_p - site["atmospheric_pressure"], new_t, density, 0.0)
    return right.standard_density


def _meter_factor(case: Case) -> float:
    """What truly passed a linear meter, over what was recorded. Both are in its own measure."""
    if "meter" not in case.was:
        return 1.0
    recorded = mean_flow(case)
    return true_flow(case, recorded) / recorded


def mean_flow(case: Case) -> float:
    """Of a linear meter, in its own measure, as recorded."""
    amount = checks.total(case.entry, checks.MASS if _by_mass(case) else checks.VOLUME)
    return amount / (case.entry.values[kinds.FLOW_TIME] / 1000)


def true_flow(case: Case, recorded: float) -> float:
    was, right, error = case.was["meter"], case.right["meter"], case.correction.errors.get("meter")
    indicated = recorded
    for _ in range(3):  # the factor is a slow function of the flow
        indicated = recorded / _factor(was, indicated, case.recorded)
    if "flow" in was:
        true = case.read("flow", indicated, was["flow"], right["flow"], error)
    else:
        true = indicated * was["k_factor"] / right["k_factor"]
        true = case.read("flow", true, _PULSES, _PULSES, error)
    return true * _factor(right, true, case.true)


def _factor(meter: Settings, indicated: float, state: Conditions) -> float:
    factor: float = meter["meter_factor"]
    if curve := meter.get("factor_curve"):
        factor *= linear.curve_factor(curve, indicated)
    if body := meter.get("body_expansion"):
        factor *= linear.body_factor(body, state.temperature, meter.get("calibrated_at", 293.15))
    if effect := meter.get("pressure_effect"):
        factor *= linear.pressure_factor(effect, state.pressure, meter["proving_pressure"])
    return factor
