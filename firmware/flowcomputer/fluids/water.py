"""Steam and water from their tables, which are made on the PC.

Steam is tabulated over the logarithm of pressure and over its share of the way from saturation
to the hottest temperature, so no interpolation ever reaches into the liquid.
"""

from binascii import hexlify
from math import log

from micropython import const

from flowcomputer import alarms, files
from flowcomputer.fluids.table import Table

# A table of saturation.
BOILING_POINT = const(0)
LIQUID = const(1)  # the first of a pair
VAPOUR = const(3)
# A pair of properties. A vapour's density is stored over its pressure.
DENSITY = const(0)
ENTHALPY = const(1)
ENTHALPY_ZERO = 1e5  # is added to what is stored, so that its relative error has a meaning


def path_of(run_name: str, which: str) -> str:
    return "tables/%s.%s" % (hexlify(run_name.encode()).decode(), which)


def _table(run_name: str, which: str) -> Table:
    return Table(files.read(path_of(run_name, which)) or b"")


def fluid(run_name: str, kind: str) -> "Water | Steam":
    return Water(run_name) if kind == "water" else Steam(run_name, kind == "steam")


class Water:
    """A linear run's `Fluid`, with `enthalpy` in J/kg."""

    standard_density = 0.0

    def __init__(self, run_name: str) -> None:
        self.density = self.enthalpy = 0.0
        self._table = _table(run_name, "liquid")

    def update(self, pressure: float, temperature: float, density: float, _: float) -> int:
        table = self._table
        inside = table.locate(pressure, temperature)
        self.density = density or table.value(DENSITY)
        self.enthalpy = table.value(ENTHALPY) - ENTHALPY_ZERO
        return 0 if inside else alarms.OUTSIDE_TABLE

    def details(self) -> "list[tuple[str, float]]":
        return [("enthalpy_kJ_kg", self.enthalpy / 1000)]


class Steam:
    """The same. Superheated steam that falls to saturation is taken as dry, with an alarm."""

    standard_density = 0.0

    def __init__(self, run_name: str, superheated: bool) -> None:
        self.density = self.enthalpy = self.boiling_point = 0.0
        self.dryness = 1.0  # of saturated steam; the run sets it
        self._saturation = _table(run_name, "saturation")
        self._vapour = _table(run_name, "vapour") if superheated else None

    def update(self, pressure: float, temperature: float, density: float, _: float) -> int:
        line, vapour, logarithm = self._saturation, self._vapour, log(pressure)
        raised = 0 if line.locate(logarithm, 0.0) else alarms.OUTSIDE_TABLE
        boiling = self.boiling_point = line.value(BOILING_POINT)
        if vapour:
            share = (temperature - boiling) / (vapour.constants[0] - boiling)
            if share <= 0.0:
                raised, share = raised | alarms.SATURATION, 0.0
            if not vapour.locate(logarithm, share):
                raised |= alarms.OUTSIDE_TABLE
            calculated, enthalpy = pressure * vapour.value(DENSITY), vapour.value(ENTHALPY)
        else:
            dry = self.dryness
            if not 0.7 <= dry <= 1.0:
                raised, dry = raised | alarms.METHOD_RANGE, max(0.7, min(1.0, dry))
            wet = 1.0 - dry
            volume = dry / (pressure * line.value(VAPOUR + DENSITY))
            calculated = 1.0 / (volume + wet / line.value(LIQUID + DENSITY))
            enthalpy = dry * line.value(VAPOUR + ENTHALPY) + wet * line.value(LIQUID + ENTHALPY)
        self.density = density or calculated
        self.enthalpy = enthalpy - ENTHALPY_ZERO
        return raised

    def details(self) -> "list[tuple[str, float]]":
        boiling = self.boiling_point - 273.15 if self.boiling_point else 0.0
        return [("enthalpy_kJ_kg", self.enthalpy / 1000), ("boiling_point_C", boiling)]
