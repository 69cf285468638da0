"""Pure gases and steam: CoolProp's equations of state behind the firmware's solver and builder."""

import math
from collections.abc import Iterator, Sequence

import CoolProp

from flowcomputer.fluids import critical_flow, gas_table, table_spec
from flowcomputer.fluids.tabulate import finish
from flowctl.gases import annex_b

_NAMES = {
    "nitrogen": "Nitrogen",
    "argon": "Argon",
    "air": "Air",
    "atmospheric_air": "Air",
    "methane": "Methane",
    "carbon_dioxide": "CarbonDioxide",
    "oxygen": "Oxygen",
    "steam": "Water",
}
# The standard's air is free of carbon dioxide. CoolProp's has the atmosphere's share.
_AIR_KG_MOL = 28.9586e-3
# Below the triple point, ln(p/pt) = -slope (Tt/T - 1). Water's slope errs safely for the others.
_SUBLIMATION_SLOPES = {"carbon_dioxide": 14.7}
_WATER_SUBLIMATION_SLOPE = 22.6


class PureGas:
    """A `critical_flow.Fluid`. It stays a gas below saturation; `condenses` tells when it is."""

    def __init__(self, kind: str) -> None:
        self._kind = kind
        self._eos = CoolProp.AbstractState("HEOS", _NAMES[kind])
        self._eos.specify_phase(CoolProp.iphase_gas)
        self._saturation = CoolProp.AbstractState("HEOS", _NAMES[kind])
        self._temperature = 0.0
        self.gas_constant: float = self._eos.gas_constant()
        self.molar_mass: float = _AIR_KG_MOL if _NAMES[kind] == "Air" else self._eos.molar_mass()
        self.limits = (self._eos.pmax(), self._eos.Tmin(), self._eos.Tmax())

    def set_temperature(self, temperature: float) -> Iterator[None]:
        self._temperature = temperature
        return iter(())

    def state(self, density: float) -> tuple[float, float, float, float, float, float]:
        eos, r, t = self._eos, self.gas_constant, self._temperature
        eos.update(CoolProp.DmolarT_INPUTS, density, t)
        return (
            eos.compressibility_factor(),
            eos.hmolar() / r,
            eos.smolar() / r + math.log(density),
            eos.cvmolar() / r,
            eos.first_partial_deriv(CoolProp.iP, CoolProp.iDmolar, CoolProp.iT) / (r * t),
            eos.first_partial_deriv(CoolProp.iP, CoolProp.iT, CoolProp.iDmolar) / (r * density),
        )

    def viscosity(self, density: float, temperature: float) -> float:
        self._eos.update(CoolProp.DmolarT_INPUTS, density, temperature)
        return self._eos.viscosity()

    def c_star(self, pressure: float, temperature: float) -> float:
        """By Annex G."""
        return finish(gas_table.properties(self, pressure, temperature))[table_spec.C_STAR]

    def condenses(self, pressure: float, temperature: float, as_far_as_throat: bool) -> bool:
        """Whether the gas is past saturation at the inlet, or on its way to the throat (8.2.2)."""
        if pressure >= self._dew_point(temperature)[0]:
            return True
        if not as_far_as_throat:
            return False
        try:
            density, state = finish(critical_flow.at_rest(self, pressure, temperature))
            _, density, temperature = finish(
                critical_flow.throat(self, density, temperature, state)
            )
        except ValueError:
            return True
        return density >= self._dew_point(temperature)[1]

    def _dew_point(self, temperature: float) -> tuple[float, float]:
        """The pressure and the density of the saturated vapour."""
        eos = self._saturation
        if temperature >= eos.T_critical() - 1e-3:
            return math.inf, math.inf
        if temperature > eos.Ttriple():
            eos.update(CoolProp.QT_INPUTS, 1, temperature)
            return eos.p(), eos.rhomolar()
        slope = _SUBLIMATION_SLOPES.get(self._kind, _WATER_SUBLIMATION_SLOPE)
        pressure = eos.p_triple() * math.exp(-slope * (eos.Ttriple() / temperature - 1))
        return pressure, pressure / (self.gas_constant * temperature)


def table(spec: Sequence[float], most_bytes: int) -> bytes:
    """The table for a specification of any kind but natural gas."""
    return finish(gas_table.build(spec, *source(spec), most_bytes))


def source(spec: Sequence[float]) -> tuple[PureGas, annex_b.Formula | None, list[float]]:
    """What that table is made from: the gas, any formula for C*, and the constants."""
    kind = table_spec.KINDS.split()[int(spec[table_spec.KIND])]
    fluid = PureGas(kind)
    empirical = spec[table_spec.METHOD] == table_spec.EMPIRICAL
    annex_gas = kind.removeprefix("atmospheric_")
    limits, c_star = fluid.limits, None
    if empirical and annex_gas in annex_b.EQUATION_LIMITS:
        limits, c_star = annex_b.EQUATION_LIMITS[annex_gas], annex_b.equation(annex_gas)
    elif empirical:
        c_star = annex_b.interpolation(kind, fluid.c_star)
    standard_z = 0.0
    if kind != "steam":
        standard_z = finish(critical_flow.standard_z(fluid, spec[table_spec.REFERENCE_TEMPERATURE]))
    return fluid, c_star, [fluid.molar_mass, standard_z, *limits]
