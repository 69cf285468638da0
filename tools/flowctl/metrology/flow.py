"""A nozzle's flows straight from the equation of state, in double precision.

A table is too coarse to take differences of, and is made for one composition.
"""

import functools
from collections.abc import Sequence

from flowcomputer.fluids import table_spec
from flowcomputer.meters import nozzle
from flowctl.gases.direct import DirectGas
from flowctl.site.tree import Settings


class Flow:
    """It stands in for the property table of the firmware's `Nozzle`.

    `fractions` replace the run's composition, and need not add up to one.
    """

    def __init__(self, run: Settings, reference_k: float, fractions: Sequence[float] = ()) -> None:
        gas = {key: value for key, value in run["gas"].items() if key != "viscosity"}
        if gas["kind"] != "natural_gas":
            gas["method"] = "eos"  # Annex B differs by a near-constant factor
        elif fractions and "mole_percent" in gas:
            names = table_spec.COMPONENTS.split()
            gas["mole_percent"] = {n: 100 * x for n, x in zip(names, fractions, strict=True)}
        direct = DirectGas(run | {"gas": gas}, {"reference_temperature": reference_k})
        self.by_flux = direct.by_flux
        self.properties = functools.lru_cache(4)(direct.at)
        self._entered_viscosity = run["gas"].get("viscosity")
        self._thickening = 1.0
        self._nozzle = nozzle.Nozzle(run["nozzle"])
        self._measured = {key for key in ("density", "standard_density") if key in run}
        self._constant = direct.specific_constant
        ideal = table_spec.STANDARD_PRESSURE / (self._constant * reference_k)  # steam has no other
        self.standard_density = direct.standard_density or ideal
        # Of the last calculation: the density at the inlet, and what `Nozzle.solve` gave.
        self.density = 0.0
        self.results = [0.0] * nozzle.RESULTS

    def locate(self, pressure: float, temperature: float) -> bool:
        self._located = self.properties(pressure, temperature)
        return True

    def value(self, index: int) -> float:
        if index == table_spec.VISCOSITY:
            return self._thickening * (self._entered_viscosity or self._located[index])
        return self._located[index]

    def flows(
        self, pressure: float, temperature: float, nominal: "Flow", thickening: float = 1.0
    ) -> tuple[float, ...]:
        """qm, qc and qv. A density that the run measures stays at that of `nominal`.

        `thickening` multiplies the viscosity.
        """
        constant, standard_density = self._constant, self.standard_density
        if "standard_density" in self._measured:
            constant *= standard_density / nominal.standard_density
            standard_density = nominal.standard_density
        results, self._thickening = self.results, thickening
        flux_constant = self._constant if self.by_flux else constant
        self._nozzle.solve(self, pressure, temperature, flux_constant, results)  # type: ignore[arg-type]
        mass = results[nozzle.MASS_FLOW]
        self.density = pressure / (results[nozzle.INLET_Z] * constant * temperature)
        held = "density" in self._measured  # any constant serves, as only ratios of flows count
        return mass, mass / standard_density, mass if held else mass / self.density
