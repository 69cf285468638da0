"""Natural gas known only by its passport: standard density, nitrogen and carbon dioxide.

Shares are mole fractions, and a density is in kg/m3 at 20 C unless it says otherwise.
"""

from flowcomputer import reasons
from flowcomputer.refusal import refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Mapping

_AT_20_C = 293.15
_MOLAR_VOLUME = 24.05525  # of an ideal gas at 20 C, in m3/kmol
_METHANE = 16.043
_HEAVIER = (3 * 30.07 + 44.097) / 4  # ethane and propane, at three to one
# 1 - Z at one atmosphere follows this power of 1/T, as ISO 6976's summation factors do.
_COOLING = 3.45
# Methane has 890 MJ/kmol, and a lean gas with a trace of helium comes out just below that.
_LEAST_HEAT = 880.0


class Passport:
    def __init__(
        self, density: float, nitrogen: float, dioxide: float, reference: float = _AT_20_C
    ) -> None:
        """`density` is at the temperature `reference`; the shares are in percent."""
        self.nitrogen = xa = nitrogen / 100
        self.dioxide = xy = dioxide / 100
        self.hydrocarbons = xe = 1 - xa - xy
        self.density = density
        for _ in range(4):
            deviation = (0.0741 * self.density - 0.006 - 0.063 * xa - 0.0575 * xy) ** 2
            self.standard_z = 1 - deviation * (_AT_20_C / reference) ** _COOLING  # at `reference`
            self.density = density * reference / _AT_20_C * self.standard_z / (1 - deviation)
        grams = _MOLAR_VOLUME * (1 - deviation) * self.density
        self._hydrocarbon_mass = (grams - 28.0135 * xa - 44.01 * xy) / xe
        self.heat = 128.64 + 47.479 * self._hydrocarbon_mass  # of the hydrocarbons, in MJ/kmol

    def equivalent(self) -> "dict[str, float]":
        """The mole percent of a gas of methane, ethane and propane that has the same passport."""
        share = max(0.0, min(1.0, (self._hydrocarbon_mass - _METHANE) / (_HEAVIER - _METHANE)))
        heavier = 100 * self.hydrocarbons * share
        return {
            "methane": 100 * self.hydrocarbons - heavier,
            "ethane": 0.75 * heavier,
            "propane": 0.25 * heavier,
            "nitrogen": 100 * self.nitrogen,
            "carbon_dioxide": 100 * self.dioxide,
        }


def entered(settings: "Mapping[str, float]", reference: float) -> Passport:
    """From the table `[run.gas.passport]`."""
    return Passport(
        settings["standard_density"], settings["nitrogen"], settings["carbon_dioxide"], reference
    )


def check(passport: Passport) -> None:
    """Three figures that are each in range can describe no gas. Raises ValueError if they do."""
    if passport.heat < _LEAST_HEAT:
        raise refusal(reasons.PASSPORT_TOO_LIGHT)
