"""How a heat circuit's hour changes with the corrections of its pipes and of its own signals."""

from collections.abc import Callable
from typing import NamedTuple

from flowcomputer.records import kinds
from flowctl.billing.adjustments.corrections import pipes
from flowctl.billing.adjustments.ratio import Case, Factors
from flowctl.billing.audit import checks
from flowctl.billing.audit.heat import WATER, cold_enthalpy
from flowctl.i18n import N_
from flowctl.site.laws import Unknown, WaterMedium
from flowctl.site.tree import Settings

_HEAT, _SUPPLIED, _LOST = range(3)
_MOST_BLIND_MS = 500  # for longer, the pipes' masses are not those of the circuit's heat
_BLIND = N_("for part of the hour its pipes were counted and its heat was not")


class Balance(NamedTuple):
    """Named as a circuit's totals are."""

    heat_MJ: float
    supplied_kg: float
    lost_kg: float


def corrected(case: Case, pipe: Callable[[str], tuple[Case, Factors] | None]) -> Balance:
    """`pipe` gives a pipe's hour by its name, or None if nothing about it changes."""
    entry = case.entry
    heat, supplied, old_lost = (checks.total(entry, at) for at in (_HEAT, _SUPPLIED, _LOST))
    joules, lost, old_supplied = 0.0, old_lost, supplied
    cooled = true_cooled = entry.weighted_return  # only a circuit of M1*(h1 - h2) has it
    if cooled and "return_temperature" in case.correction.errors:
        if entry.values[kinds.UNKNOWN_TIME] > _MOST_BLIND_MS:
            raise Unknown(_BLIND)
        true = case.true_mean("return_temperature", cooled.temperature)
        true_cooled = cooled._replace(temperature=true)
    for name, sign in pipes(case.was).items():
        if not (found := pipe(name)):
            continue
        own, factors = found
        if (
            entry.values[kinds.UNCOUNTED_TIME] - own.entry.values[kinds.UNCOUNTED_TIME]
            > _MOST_BLIND_MS
        ):
            raise Unknown(_BLIND)
        if "input" in own.was.get("dryness", ()):
            raise Unknown(N_("the record lacks the measured density, dryness or humidity"))
        if true_cooled and (sign < 0 or _has_supplys_pressure(case.was, name)):
            true_cooled = true_cooled._replace(
                pressure=true_cooled.pressure + own.true.pressure - own.recorded.pressure,
                temperature=true_cooled.temperature
                + (own.true.temperature - own.recorded.temperature) * (sign < 0),
            )
        if cooled and sign < 0:
            continue  # its meter is only a check
        old_mass = checks.total(own.entry, checks.MASS)
        mass = old_mass * factors.mass_kg
        old = WaterMedium(own.was).at(*own.recorded[:2]).enthalpy
        new = WaterMedium(own.right).at(*own.true[:2]).enthalpy
        joules += sign * (mass * new - old_mass * old)
        lost += sign * (mass - old_mass)
        supplied += (mass - old_mass) * (sign > 0)
    if cooled and true_cooled:
        old, new = (WATER.at(*each[:2]).enthalpy for each in (cooled, true_cooled))
        return Balance(heat + (joules - supplied * new + old_supplied * old) / 1e6, supplied, 0.0)
    measured = entry.drive / old_lost if old_lost else 0.0
    joules -= lost * _cold(case.right, measured) - old_lost * _cold(case.was, measured)
    return Balance(heat + joules / 1e6, supplied, lost)


def _has_supplys_pressure(run: Settings, pipe: str) -> bool:
    return (
        "return_temperature" in run
        and "return_pressure" not in run
        and pipe == run["heat"]["supply"][0]
    )


def _cold(run: Settings, measured: float) -> float:
    """The enthalpy of the water that replaces what is lost."""
    if "value" in run.get("cold_water", ()):
        return cold_enthalpy(run["heat"]["cold_water_pressure"], run["cold_water"]["value"])
    return measured
