"""A gas's density, calorific values and Wobbe indexes: at any conditions, and as text."""

import math
from collections.abc import Mapping

from flowcomputer.fluids import iso6976, table_spec
from flowctl.gases import energy
from flowctl.gases.analyses.analysis import Figure, Stated
from flowctl.gases.analyses.conditions import Conditions
from flowctl.gases.analyses.measures import MASS, MOLES, VOLUME
from flowctl.i18n import N_, _, language
from flowctl.text import numbers, units

_METERING = iso6976.TEMPERATURES[:4]
_KELVINS, _PASCALS = (273.0, 304.0), (95e3, 106e3)  # beyond these, conditions are a pipe's
_COOLING = 3.45  # 1 - Z follows this power of 1/T, as the summation factors do
_TITLES = {
    "density": N_("Standard density"),
    "relative_density": N_("Relative density"),
    "gross": N_("Gross calorific value"),
    "net": N_("Net calorific value"),
    "wobbe": N_("Wobbe index"),
    "net_wobbe": N_("Net Wobbe index"),
}


def of_gas(percent: Mapping[str, float], at: Conditions, per: str = VOLUME) -> dict[str, float]:
    """By the keys of `Analysis.stated`. The nearest of ISO 6976's temperatures is extended."""
    kelvins = at.metering or energy.METERING_K
    listed = min(_METERING, key=lambda each: abs(each - kelvins))
    gas = energy.iso6976(percent, at.combustion or energy.COMBUSTION_K, listed)
    atmospheres = (at.pressure or table_spec.STANDARD_PRESSURE) / table_spec.STANDARD_PRESSURE
    z = 1 - (1 - gas.z) * atmospheres * (listed / kelvins) ** _COOLING
    volume = gas.molar_volume * z / gas.z * kelvins / listed / atmospheres
    amount = {VOLUME: volume, MASS: gas.molar_mass, MOLES: 1.0}[per]
    root = math.sqrt(gas.relative_density)
    return {
        "density": gas.molar_mass / volume,
        "relative_density": gas.relative_density,
        "gross": gas.gross / amount,
        "net": gas.net / amount,
        "wobbe": gas.gross / volume / root,
        "net_wobbe": gas.net / volume / root,
    }


def converted(
    figure: Figure, given: Conditions, wanted: Conditions, percent: Mapping[str, float]
) -> Stated:
    """A figure that is at the conditions `given`, per cubic metre at those `wanted`."""
    there = of_gas(percent, given, figure.per)[figure.key]
    ratio = of_gas(percent, wanted)[figure.key] / there if there else 1.0
    return Stated(figure.stated.value * ratio, figure.stated.rounding * ratio)


def objection(at: Conditions) -> str:
    """Why a figure at these conditions cannot be converted, if it cannot."""
    for value, (low, high), quantity in (
        (at.metering, _KELVINS, "temperature"),
        (at.pressure, _PASCALS, "pressure"),
    ):
        if value is not None and not low <= value <= high:
            message = _("{value} is no standard condition; give the figure for standard ones")
            return message.format(value=units.spoken(value, quantity, digits=5))
    if at.combustion and at.combustion not in iso6976.TEMPERATURES:
        return _("ISO 6976 has no combustion at {value}").format(value=celsius(at.combustion))
    return ""


def title(key: str) -> str:
    return _(_TITLES[key])


def celsius(kelvins: float) -> str:
    """But 60 F is never called anything else."""
    symbol = "F" if abs(kelvins - iso6976.TEMPERATURES[2]) < 0.02 else "C"
    return units.format(kelvins, "temperature", symbol, digits=5, language=language())


def number(value: float, decimals: int, sign: str = "") -> str:
    return numbers.marked(f"{value:{sign}.{decimals}f}", language())


def shown(key: str, value: float) -> str:
    """In kg/m3 or MJ/m3."""
    decimals = 4 if key.endswith("density") else 2
    return as_printed(Figure(key, Stated(value, 10.0**-decimals / 2)))


def as_printed(figure: Figure) -> str:
    """With the paper's digits, and in its unit if that is a usual one."""
    known = units.UNITS["density" if figure.key == "density" else "calorific_value"]
    alike = (x for x in known if math.isclose(x.factor, figure.factor) and figure.per == VOLUME)
    unit = next(alike, known[0])
    symbol = unit.typed(language())
    if figure.per in (MASS, MOLES):
        symbol = units.typeset("MJ/kg" if figure.per == MASS else "kJ/mol", language())
    value, rounding = (each / float(unit.factor) for each in figure.stated)
    decimals = min(8, max(0, math.ceil(-math.log10(2 * rounding or 1e-4) - 1e-6)))
    return number(value, decimals) + ("" if figure.key == "relative_density" else f" {symbol}")
