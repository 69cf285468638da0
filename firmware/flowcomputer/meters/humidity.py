"""The psychrometer's formulas, from GOST 8.524-85. Pascals, kelvins, and humidity in percent."""

from math import log, log10

from flowcomputer import reasons
from flowcomputer.refusal import refusal

STATION = 795e-6  # the psychrometer's coefficient A, per kelvin, in a louvred screen
ASPIRATED = 662e-6

FREEZING = 273.15
# What the standard covers. A hundredth of a kelvin is allowed for rounding.
TEMPERATURES = (253.14, 363.16)
PRESSURES = (50e3, 110e3)  # those at which it tabulates the enhancement factor
LEAST_HUMIDITY = 1.0

_TRIPLE_POINT = 273.16
_ICE = 0.8823  # the heat of evaporation over that of sublimation
_COLDEST = 173.15
_BOILING = 373.15
_DRIEST = 1e-3  # pascals; the dew point is then below -100 C

# Annex 6, table 1, as 1e4 * (factor - 1): a row for each 10 K from -40 C, and a column for each
# 200 hPa from 500. The entries at (10 C, 900), (30 C, 900) and (40 C, 1100) were illegible in the
# copy used, and come from their neighbours.
# fmt: off
_ENHANCEMENT = bytes((
    27, 38, 49, 60,  26, 36, 46, 55,  24, 34, 43, 52,  24, 32, 41, 49,  24, 32, 40, 47,
    25, 32, 40, 47,  27, 34, 41, 48,  30, 37, 44, 50,  34, 41, 48, 55,  37, 45, 52, 59,
    41, 48, 56, 64,  46, 53, 61, 68,  49, 57, 65, 74,  53, 62, 71, 79,
))
# fmt: on


def over_water(temperature: float) -> float:
    """The saturation pressure of pure vapour over water, supercooled water too (3)."""
    ratio = temperature / _TRIPLE_POINT
    rest = 1.0 - 1.0 / ratio
    power = 10.79574 * rest - 5.028 * log10(ratio) + 0.78614
    power += 1.50475e-4 * (1.0 - 10.0 ** (-8.2969 * (ratio - 1.0)))
    power += 0.42873e-3 * (10.0 ** (4.76955 * rest) - 1.0)
    return 100.0 * 10.0**power


def over_ice(temperature: float) -> float:
    """The same over ice (4)."""
    ratio = _TRIPLE_POINT / temperature
    power = -9.09685 * (ratio - 1.0) - 3.56654 * log10(ratio) + 0.87682 * (1.0 - 1.0 / ratio)
    return 100.0 * 10.0 ** (power + 0.78614)


def enhancement(pressure: float, temperature: float) -> float:
    """How much more vapour air holds than a vacuum does. Beyond its table, the nearest edge."""
    across = max(0.0, min(3.0, (pressure - 50e3) / 20e3))
    down = max(0.0, min(13.0, (temperature - 233.15) / 10.0))
    column, row = min(2, int(across)), min(12, int(down))
    at, table = 4 * row + column, _ENHANCEMENT
    colder = table[at] + (across - column) * (table[at + 1] - table[at])
    warmer = table[at + 4] + (across - column) * (table[at + 5] - table[at + 4])
    return 1.0 + 1e-4 * (colder + (down - row) * (warmer - colder))


def aspirated_coefficient(air_speed: float) -> float:
    """A of an aspirated psychrometer at 1.7 to 2.7 m/s (Annex 7)."""
    return ASPIRATED - 56e-6 * (air_speed - 2.0)


def table_correction(nominal: float, actual: float, depression: float, ice: bool) -> float:
    """What to add to a nominal table's vapour pressure, from the two products A * p (11 to 14)."""
    return (nominal - actual) * depression * (_ICE if ice else 1.0)


def equivalent_pressure(pressure: float, coefficient: float, nominal_coefficient: float) -> float:
    """The pressure at which a psychrometer with the nominal A would read the same (15)."""
    return pressure * coefficient / nominal_coefficient


class Psychrometer:
    """Readings that pass saturation by no more than `tolerance`, in kelvins, count as saturated."""

    def __init__(self, coefficient: float, enhanced: bool, tolerance: float) -> None:
        self.coefficient = coefficient
        self.enhanced = enhanced
        self._tolerance = tolerance

    def saturation(self, pressure: float, temperature: float, ice: bool = False) -> float:
        """The pressure of vapour in saturated air (2)."""
        pure = over_ice(temperature) if ice else over_water(temperature)
        return pure * enhancement(pressure, temperature) if self.enhanced else pure

    def vapour_pressure(self, pressure: float, dry: float, wet: float, ice: bool) -> float:
        """(1), or (6) with ice on the bulb."""
        heat = _ICE if ice else 1.0 + 0.00115 * (wet - FREEZING)
        cooling = self.coefficient * pressure * (dry - wet) * heat
        return self.saturation(pressure, wet, ice) - cooling

    def solve(
        self, pressure: float, dry: float, wet: float, ice: bool
    ) -> "tuple[float, float, float]":
        """The vapour pressure, the relative humidity (9) and the deficit (10).

        Raises ValueError with the cause if no air gives these readings.
        """
        if not (_COLDEST < wet < _BOILING and _COLDEST < dry < 2 * _BOILING):
            raise refusal(reasons.WET_BULB_RANGE)
        if ice and wet > _TRIPLE_POINT:
            raise refusal(reasons.ICE_ABOVE_ZERO)
        if over_water(wet) >= pressure:
            raise refusal(reasons.WICK_BOILS)
        vapour = self.vapour_pressure(pressure, dry, wet, ice)
        saturated = self.saturation(pressure, dry)
        if vapour < _DRIEST:
            raise refusal(reasons.WET_BULB_TOO_COLD)
        if vapour > saturated:
            if self.vapour_pressure(pressure, dry, wet - self._tolerance, ice) > saturated:
                raise refusal(reasons.WET_BULB_TOO_WARM)
            vapour = saturated
        return vapour, 100.0 * (vapour / saturated), saturated - vapour

    def dew_point(self, pressure: float, vapour: float, ice: bool = False) -> float:
        """The solution of (7), or with `ice` the frost point (8).

        The short formula of Annex 8 gives the first guess, and the slope for Newton's steps.
        """
        a, b = (22.4893, 272.881) if ice else (17.5043, 241.2)
        power = log(vapour / 611.21)
        celsius = b * power / (a - power)
        for _ in range(6):
            miss = log(vapour / self.saturation(pressure, celsius + FREEZING, ice))
            step = miss * (b + celsius) * (b + celsius) / (a * b)
            celsius += step
            if -0.002 < step < 0.002:
                break
        return celsius + FREEZING
