"""A short passport: the density, nitrogen and carbon dioxide, and perhaps a calorific value."""

from typing import NamedTuple

from flowcomputer.fluids import passport
from flowcomputer.refusal import placed
from flowctl.errors import InputError
from flowctl.gases import energy
from flowctl.gases.analyses import figures, paper
from flowctl.gases.analyses.analysis import Analysis, Figure
from flowctl.gases.analyses.conditions import Conditions
from flowctl.gases.analyses.paper import Printed
from flowctl.i18n import _, explained

# Its figures against the estimates: to warn of, and to refuse.
DOUBTFUL, _IMPOSSIBLE = 0.01, 0.05
_HEAT = {"gross": ("gross", "wobbe"), "net": ("net", "net_wobbe")}


class Adopted(NamedTuple):
    figures: dict[str, float]
    sources: list[Printed]
    warnings: list[str]


def equivalent(analysis: Analysis, stated: list[Figure], ours: Conditions) -> dict[str, float]:
    """The gas of methane, ethane and propane that has its density. Raises InputError."""
    from flowcomputer.config.schema.passport import PARAMETERS

    source = min(stated, key=_as_density)
    given = paper.possible_conditions(source, stated, ours)[0]
    gas, entered = {"methane": 100.0}, dict(analysis.mole_percent)
    try:
        for _round in range(3):  # the conversion depends a little on the gas
            ratio = figures.of_gas(gas, ours)["density"] / figures.of_gas(gas, given)[source.key]
            entered["standard_density"] = source.stated.value * ratio
            for parameter in PARAMETERS[: len(entered)]:
                try:
                    parameter.check(entered[parameter.key])
                except ValueError as error:
                    raise placed(f"{parameter.key}: ", error) from None
            found = passport.entered(entered, ours.metering or energy.METERING_K)
            gas = found.equivalent()
        passport.check(found)
    except ValueError as error:
        place = source.place if str(error).startswith("standard_density") else ""
        raise InputError(f"{place or analysis.name}: {explained(error)}") from None
    return {name: round(value, 6) for name, value in gas.items() if value}


def adopted(estimates: dict[str, float], rows: list[Printed]) -> Adopted:
    """Its own density and calorific values, in place of the estimates. Raises InputError."""
    found = Adopted(dict(estimates), [], [])

    def miss(row: Printed) -> float:
        return abs(row.here.value / estimates[row.figure.key] - 1)

    def adopt(row: Printed, keys: tuple[str, ...]) -> None:
        found.sources.append(row)
        ratio = row.here.value / estimates[row.figure.key]
        found.figures.update({key: estimates[key] * ratio for key in keys})

    adopt(min(rows, key=lambda row: _as_density(row.figure)), ("density", "relative_density"))
    heats = [row for row in rows if row.figure.key in _HEAT]
    for row in sorted(heats, key=lambda x: (miss(x) > DOUBTFUL, paper.coarseness(x.figure))):
        key, taken = row.figure.key, [each.figure.key for each in found.sources[1:]]
        if key in taken or (taken and miss(row) > DOUBTFUL):
            continue
        adopt(row, _HEAT[key] if taken else _HEAT["gross"] + _HEAT["net"])
        if miss(row) > DOUBTFUL:
            message = _("{place}: is {theirs}, but the density gives about {ours}; check them")
            theirs, ours = (figures.shown(key, x) for x in (row.here.value, estimates[key]))
            doubt = message.format(place=row.figure.place, theirs=theirs, ours=ours)
            if miss(row) > _IMPOSSIBLE:
                raise InputError(doubt)
            found.warnings.append(doubt)
    return found


def notes(stated: list[Figure], combustion: float, metering: float) -> list[str]:
    """What had to be assumed."""
    found = [_("The file is a passport alone, so the composition is an estimate")]
    if not any(each.conditions.metering for each in stated):
        message = _("It gives no standard conditions, so ours are assumed: {temperature}")
        found.append(message.format(temperature=figures.celsius(metering)))
    if not any(each.key in (*_HEAT, "calorific") for each in stated):
        found.append(_("It gives no calorific value, so ours is an estimate"))
    elif not any(each.conditions.combustion for each in stated):
        message = _("It gives no temperature of combustion, so ours is assumed: {temperature}")
        found.append(message.format(temperature=figures.celsius(combustion)))
    return found


def _as_density(figure: Figure) -> tuple[bool, bool, float]:
    """The least is the best source of a density."""
    return figure.key != "density", figure.key != "relative_density", paper.coarseness(figure)
