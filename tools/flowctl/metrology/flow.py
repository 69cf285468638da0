"""A nozzle's flows straight from the equation of state, in double precision.

A table is too coarse to take differences of, and is made for one composition.
"""

import functools
from collections.abc import Sequence

from flowcomputer.fluids import aga8, annex_v, critical_flow, gas_table, recipe
from flowcomputer.fluids.tabulate import finish
from flowcomputer.meters import nozzle
from flowctl.site.tree import Settings


class Flow:
    """It stands in for the property table of the firmware's `Nozzle`."""

    def __init__(self, run: Settings, reference_k: float, fractions: Sequence[float] = ()) -> None:
        gas = run["gas"]
        empirical = gas["method"] == "empirical"
        self.by_flux = empirical and bool(fractions)
        fluid: critical_flow.Fluid
        c_star = None
        if fractions:
            fluid = mixture = aga8.Mixture(list(fractions))
            list(mixture.prepare())
            if empirical:
                c_star = annex_v.Flux(list(fractions), fluid.molar_mass).c_star
        else:
            from flowctl.gases.pure import PureGas

            # Annex B differs from this by a near-constant factor, which no difference sees.
            fluid = PureGas(gas["kind"])
        self._properties = functools.lru_cache(4)(
            lambda p, t: finish(gas_table.properties(fluid, p, t, c_star))
        )
        self._nozzle = nozzle.Nozzle(run["nozzle"], gas.get("viscosity", 0.0))
        self._measured = {key for key in ("density", "standard_density") if key in run}
        self._constant = recipe.GAS_CONSTANT / fluid.molar_mass
        z = 1.0 if gas["kind"] == "steam" else finish(critical_flow.standard_z(fluid, reference_k))
        self.standard_density = recipe.STANDARD_PRESSURE / (z * self._constant * reference_k)
        self.density = 0.0  # at the inlet, in the last calculation

    def locate(self, pressure: float, temperature: float) -> bool:
        self._located = self._properties(pressure, temperature)
        return True

    def value(self, index: int) -> float:
        return self._located[index]

    def flows(self, pressure: float, temperature: float, nominal: "Flow") -> tuple[float, ...]:
        """qm, qc and qv. A density that the run measures stays at that of `nominal`."""
        constant, standard_density = self._constant, self.standard_density
        if "standard_density" in self._measured:
            constant *= standard_density / nominal.standard_density
            standard_density = nominal.standard_density
        results = [0.0] * nozzle.RESULTS
        flux_constant = self._constant if self.by_flux else constant
        self._nozzle.solve(self, pressure, temperature, flux_constant, results)  # type: ignore[arg-type]
        mass = results[nozzle.MASS_FLOW]
        self.density = pressure / (results[nozzle.INLET_Z] * constant * temperature)
        held = "density" in self._measured  # any constant serves, as only ratios of flows count
        return mass, mass / standard_density, mass if held else mass / self.density
