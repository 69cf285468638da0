"""Oil and its products: the correction of a volume for temperature (CTL) and pressure (CPL).

The formulas are those of Annex E of the OPTIMASS verification procedure. Densities are in kg/m3,
temperatures in kelvins, and pressures in pascals above the atmosphere.
"""

from math import exp

from flowcomputer import alarms, reasons
from flowcomputer.refusal import refusal

LEAST_DENSITY = 611.0
MOST_DENSITY = 1164.0

_BASE_K = 288.15
# The density at 15 C where a row ends, K0 and K1.
_PRODUCTS = (
    (779.0, 346.42278, 0.43884),  # gasolines
    (839.0, 594.5418, 0.0),  # jet fuels
    (MOST_DENSITY, 186.9696, 0.48618),  # fuel oils
)
# By the note to table E.1 a product's density picks its row, and its name does not.
ROWS = {
    "crude_oil": ((MOST_DENSITY, 613.97226, 0.0),),
    "refined_oil": _PRODUCTS,
    "gasoline": _PRODUCTS,
    "jet_fuel": _PRODUCTS,
    "fuel_oil": _PRODUCTS,
}


def alpha(kind: str, density_15: float) -> float:
    """The expansion per kelvin at 15 C."""
    for row in ROWS[kind]:
        if density_15 < row[0]:
            break
    return _alpha(row, density_15)


def ctl(alpha_15: float, temperature: float) -> float:
    rise = alpha_15 * (temperature - _BASE_K)
    return exp(-rise * (1.0 + 0.8 * rise))


def expansion(alpha_15: float, temperature: float) -> float:
    """Beta, the expansion per kelvin at that temperature."""
    return alpha_15 + 1.6 * alpha_15 * alpha_15 * (temperature - _BASE_K)


def cpl(density_15: float, temperature: float, gauge_pressure: float) -> float:
    t = temperature - 273.15
    per_bar = 1e-4 * exp(-1.6208 + 0.00021592 * t + (0.87096e6 + 4.2092e3 * t) / density_15**2)
    return 1.0 / (1.0 - per_bar * gauge_pressure * 1e-5)


def at_15(
    kind: str, density: float, temperature: float, gauge_pressure: float
) -> "tuple[float, float]":
    """The density and alpha at 15 C of oil that has `density` at that temperature and pressure.

    Each row is iterated by itself, lightest first, and the first to end below its upper bound
    is taken. An iteration that chose a row at each step could flip between two for ever.
    """
    for row in ROWS[kind]:
        found = density
        for _ in range(30):
            before = found
            alpha_15 = _alpha(row, found)
            found = density / (ctl(alpha_15, temperature) * cpl(found, temperature, gauge_pressure))
            if abs(found - before) <= 0.001:
                break
        else:
            raise refusal(reasons.NO_SUCH_OIL)
        if found < row[0]:
            break
    return found, alpha_15


def _alpha(row: "tuple[float, float, float]", density_15: float) -> float:
    return (row[1] + row[2] * density_15) / (density_15 * density_15)


class Oil:
    """A linear run's `Fluid`. It needs the density in the line, or the standard one, or both."""

    def __init__(self, kind: str, reference_temperature: float) -> None:
        self.density = self.standard_density = 0.0
        self._kind = kind
        self._reference = reference_temperature
        self._density_15 = self._alpha = self._ctl = self._cpl = 0.0

    def update(
        self, pressure: float, temperature: float, density: float, standard_density: float
    ) -> int:
        """Here `pressure` is above the atmosphere."""
        if not standard_density:
            self._density_15, self._alpha = at_15(self._kind, density, temperature, pressure)
            standard_density = self._density_15 * ctl(self._alpha, self._reference)
        elif standard_density != self.standard_density:
            self._density_15, self._alpha = at_15(
                self._kind, standard_density, self._reference, 0.0
            )
        self.standard_density = standard_density
        self._ctl = ctl(self._alpha, temperature)
        self._cpl = cpl(self._density_15, temperature, pressure)
        self.density = density or self._density_15 * self._ctl * self._cpl
        return 0 if LEAST_DENSITY <= self._density_15 <= MOST_DENSITY else alarms.METHOD_RANGE

    def details(self) -> "list[tuple[str, float]]":
        return [("density_15_kg_m3", self._density_15), ("ctl", self._ctl), ("cpl", self._cpl)]
