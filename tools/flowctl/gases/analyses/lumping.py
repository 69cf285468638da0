"""The composition that the device gets, when the gas has components that the device lacks.

Each of those is first counted as the nearest that it has. If that would move the bill, it becomes a
blend of that nearest one, nitrogen and methane, with the same moles, mass and heat.
"""

from collections.abc import Mapping
from typing import NamedTuple

from flowcomputer.fluids import table_spec
from flowctl.gases.analyses import names
from flowctl.gases.energy import iso6976

_HELD = table_spec.NAMES.split()
_NEGLIGIBLE = 0.01  # percent
LINE_MPA = 5.0


class Errors(NamedTuple):
    """Of the device's figures, in percent of the true ones."""

    density: float
    gross: float
    net: float
    z: float  # at `LINE_MPA`, estimated from the summation factors


def foreign(components: Mapping[str, float]) -> dict[str, float]:
    return {name: share for name, share in components.items() if name not in _HELD}


def nearest(components: Mapping[str, float]) -> dict[str, float]:
    percent: dict[str, float] = {}
    for name, share in components.items():
        held = names.nearest_held(name)
        percent[held] = round(percent.get(held, 0.0) + share, 6)
    return percent


def for_device(components: Mapping[str, float], net: bool) -> dict[str, float]:
    """`net` tells which calorific value is billed. No blend keeps both."""

    def harm(percent: dict[str, float]) -> float:
        found = errors(components, percent)
        return max(abs(found.density), abs(found.net if net else found.gross))

    plain = nearest(components)
    return plain if harm(plain) < _NEGLIGIBLE else min(plain, _blended(components, net), key=harm)


def errors(components: Mapping[str, float], percent: Mapping[str, float]) -> Errors:
    true, held = iso6976(components), iso6976(percent)
    atmospheres = 1e6 * LINE_MPA / table_spec.STANDARD_PRESSURE

    def error(found: float, right: float) -> float:
        return 100 * (found / right - 1) if right else 0.0

    return Errors(
        error(held.density, true.density),
        error(held.per_m3(), true.per_m3()),
        error(held.per_m3(net=True), true.per_m3(net=True)),
        100 * atmospheres * (held.z - true.z),
    )


def _blended(components: Mapping[str, float], net: bool) -> dict[str, float]:
    def beyond_methane(name: str) -> tuple[float, float]:
        gas, methane = iso6976({name: 1}), iso6976({"methane": 1})
        heat = gas.net - methane.net if net else gas.gross - methane.gross
        return gas.molar_mass - methane.molar_mass, heat

    percent = {name: share for name, share in components.items() if name in _HELD}
    for name, share in foreign(components).items():
        held = names.nearest_held(name)
        (mass, heat), (m1, h1), (m2, h2) = map(beyond_methane, (name, held, "nitrogen"))
        main = (mass * h2 - heat * m2) / (m1 * h2 - h1 * m2)
        nitrogen = (mass - main * m1) / m2
        for each, part in ((held, main), ("nitrogen", nitrogen), ("methane", 1 - main - nitrogen)):
            percent[each] = percent.get(each, 0.0) + share * part
    # A blend may take away more of a component than the gas has.
    percent = {name: share for name, share in percent.items() if share > 1e-6}
    return {name: round(100 * share / sum(percent.values()), 6) for name, share in percent.items()}
