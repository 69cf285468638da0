"""The checks of a nozzle, linear or differential run's hour."""

import math
from collections.abc import Iterator, Mapping, Sequence

from flowcomputer.fluids import table_spec
from flowcomputer.records import kinds
from flowcomputer.records.entries import Conditions, Entry
from flowctl.billing.audit import bounds, checks
from flowctl.billing.audit.checks import RESOLUTION, Check, compare, deviation, total
from flowctl.billing.audit.media import Model
from flowctl.i18n import _
from flowctl.site.laws import GasMedium, Law, Unknown

# A drifting fluid has no recorded extremes. The variance of its standard density is taken to be at
# most the first of these, and the second times its largest step to a neighbouring hour.
_UNSEEN_VARIANCE = 1e-4
_LONGEST_EXCURSION = 0.15
_NUDGE = 0.004  # of dp: enough to cross any step of the roughness factor that rounding could


def witness(
    entry: Entry, model: Model, analysis: Mapping[str, float] | None, share: float = 1.0
) -> Iterator[Check]:
    """One cycle's arithmetic, which is exact however the hour went. `share` is as in `hour`."""
    if not (seen := entry.witness):
        return
    gas = seen.standard_density, seen.calorific_value
    exact = model.exact(seen, analysis)
    law, state = exact or model.law(*gas), Conditions(*seen[:3])
    per_kg = law.drive_per_kg(state)
    drive = seen.drive if entry.kind == kinds.LINEAR else law.drive(state)

    def widening() -> float:
        nudged = [
            state._replace(differential=state.differential * (1 + x)) for x in (-_NUDGE, _NUDGE)
        ]
        stair = max(abs(law.drive_per_kg(each) / per_kg - 1) for each in nudged)
        lighter = max(0.0, deviation(entry.standard_density or 0.0, seen.standard_density))
        return stair + (
            0.0 if exact else _rivalry(model.rivals(*gas, share, lighter), state, per_kg)
        )

    yield compare("witness", deviation(seen.flow, drive / per_kg), widening)


def hour(
    entry: Entry, model: Model, neighbours: Sequence[float], share: float = 1.0
) -> Iterator[Check]:
    """`neighbours` are the standard densities of the hours before and after.

    `share` is the hour's part of its day's mass.
    """
    mass = total(entry, checks.MASS)
    mean, least, greatest = entry.weighted, entry.least, entry.greatest
    if not (mean and least and greatest and entry.drive and mass):
        yield from _idle(entry)
        return
    gas = entry.standard_density or 0.0, entry.calorific_value or 0.0
    law = model.law(*gas)
    variance = 0.0
    if law.standard_density:
        volume = total(entry, checks.STANDARD_VOLUME)
        found = deviation(volume, mass / law.standard_density)
        slack = RESOLUTION / mass + RESOLUTION * law.standard_density / mass
        if model.drifts and found > 0:
            variance = found
            slack += _most_variance(entry, neighbours)
            if found > slack + checks.TOLERANCE:
                raise Unknown(_("its fluid changed too much within the hour"))
        yield compare("vc_m3", found, lambda: slack)
    if law.medium.energy_per_kg:
        expected = mass * law.medium.energy_per_kg
        found = deviation(checks.energy(entry), expected)
        yield compare("energy_MJ", found, lambda: RESOLUTION / mass + 4 * variance)

    per_kg = law.drive_per_kg(mean)

    def widening() -> float:
        stair = max(law.stair(state) for state in (least, mean, greatest))
        drift = 3 * variance + math.sqrt(variance) * _coupling(law, least, mean, greatest)
        curvature = bounds.curvature(law.drive_per_kg, least, mean, greatest)
        rivalry = _rivalry(model.rivals(*gas, share), mean, per_kg)
        return RESOLUTION / mass + stair + drift + curvature + rivalry

    yield compare("mass_kg", deviation(mass, entry.drive / per_kg), widening)
    yield from _drive(entry, law, least, greatest)


def day(entries: Sequence[Entry], model: Model) -> Iterator[Check]:
    """The hours of a chromatograph's day must come to the gas of its mean composition."""
    weights = [total(entry, checks.MASS) for entry in entries]
    if not (model.mean_gas and sum(weights)) or "standard_density" in model.run:
        return
    for name in ("standard_density", "calorific_value"):
        figures = [getattr(entry, name) or 0.0 for entry in entries]
        mean = sum(map(math.prod, zip(weights, figures, strict=True))) / sum(weights)
        yield compare(name, deviation(mean, getattr(model.mean_gas, name)))


def _idle(entry: Entry) -> Iterator[Check]:
    """With no drive nothing may have been counted, beyond the last digit."""
    amounts = [total(entry, checks.MASS), total(entry, checks.STANDARD_VOLUME)]
    if max(map(abs, amounts)) > RESOLUTION:
        yield Check("mass_kg", 1.0, checks.TOLERANCE)


def _drive(entry: Entry, law: Law, least: Conditions, greatest: Conditions) -> Iterator[Check]:
    """The drive's integral itself must be one that the hour's extremes allow."""
    seconds = entry.values[kinds.FLOW_TIME] / 1000
    extent = total(entry, checks.VOLUME) if entry.kind == kinds.LINEAR else seconds
    low = extent * law.drive(least._replace(temperature=greatest.temperature))
    high = extent * law.drive(greatest._replace(temperature=least.temperature))
    if entry.kind == kinds.LINEAR and not extent:
        return
    found = deviation(entry.drive, min(max(entry.drive, low), high))
    yield compare("drive", found, lambda: RESOLUTION / (extent or 1))


def _most_variance(entry: Entry, neighbours: Sequence[float]) -> float:
    others = [*neighbours, *([entry.witness.standard_density] if entry.witness else [])]
    own = entry.standard_density or 0.0
    step = max((abs(deviation(other, own)) for other in others), default=0.0)
    return _UNSEEN_VARIANCE + _LONGEST_EXCURSION * step


def _coupling(law: Law, least: Conditions, mean: Conditions, greatest: Conditions) -> float:
    """Times the spread of a drifting gas's density, the effect of its drifting with p or T."""
    if not isinstance(law.medium, GasMedium):
        return 2e-3 * (greatest.temperature - least.temperature)  # twice an oil's expansion
    swing = (greatest.pressure - least.pressure) / mean.pressure
    swing += 4 * (greatest.temperature - least.temperature) / mean.temperature
    return 2 * swing * abs(1 - law.medium.gas.at(*mean[:2])[table_spec.Z])


def _rivalry(rivals: Iterator[Law], state: Conditions, per_kg: float) -> float:
    return max((abs(law.drive_per_kg(state) / per_kg - 1) for law in rivals), default=0)
