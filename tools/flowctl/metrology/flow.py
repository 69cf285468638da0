"""A run's flows straight from the equation of state, in double precision.

A table is too coarse to take differences of, and is made for one composition.
"""

import functools
from collections.abc import Sequence

from flowcomputer.fluids import table_spec
from flowcomputer.meters import differential, linear, nozzle
from flowctl.gases.direct import DirectGas
from flowctl.site import laws
from flowctl.site.tree import Settings

_SOLUTIONS = 3  # each starts from the last: one is close enough to meter by, but not to subtract


def _direct_gas(run: Settings, reference_k: float, fractions: Sequence[float]) -> DirectGas:
    """With its calculated viscosity, even if one is entered."""
    gas = {key: value for key, value in run["gas"].items() if key != "viscosity"}
    if gas["kind"] != "natural_gas":
        gas["method"] = "eos"  # Annex B differs by a near-constant factor
    elif fractions and "mole_percent" in gas:
        names = table_spec.COMPONENTS.split()
        gas["mole_percent"] = {n: 100 * x for n, x in zip(names, fractions, strict=True)}
    return DirectGas(run | {"gas": gas}, {"reference_temperature": reference_k})


class Flow:
    """A nozzle's. It stands in for the property table of the firmware's `Nozzle`.

    `fractions` replace the run's composition, and need not add up to one.
    """

    def __init__(self, run: Settings, reference_k: float, fractions: Sequence[float] = ()) -> None:
        direct = _direct_gas(run, reference_k, fractions)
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
        self,
        pressure: float,
        temperature: float,
        nominal: "AnyFlow",
        thickening: float = 1.0,
        load: float = 0.0,
    ) -> tuple[float, ...]:
        """qm, qc and qv. A density that the run measures stays at that of `nominal`.

        `thickening` multiplies the viscosity. A nozzle has no `load`.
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


class FluidFlow:
    """The same for a run whose flow follows from the fluid's density and from a `load`."""

    def __init__(self, run: Settings, reference_k: float, fractions: Sequence[float] = ()) -> None:
        self._run = run
        medium: laws.Medium = laws.WaterMedium(run)
        if "gas" in run:
            medium = laws.GasMedium(_direct_gas(run, reference_k, fractions))
        self.properties = functools.lru_cache(4)(medium.at)
        self.standard_density = medium.standard_density or 1.0  # only ratios of flows count
        self.density = 0.0  # of the last calculation
        self.measured_density = 0.0  # what a densitometer reads, at whatever state

    def flows(
        self,
        pressure: float,
        temperature: float,
        nominal: "AnyFlow",
        thickening: float = 1.0,
        load: float = 0.0,
    ) -> tuple[float, ...]:
        """As `Flow.flows`."""
        fluid, standard = self.properties(pressure, temperature), self.standard_density
        self.density = density = fluid.density
        if "standard_density" in self._run:  # it stands for the molar mass
            density *= nominal.standard_density / standard
            standard = nominal.standard_density
        if "density" in self._run:
            assert isinstance(nominal, FluidFlow)
            density = nominal.measured_density
        viscosity = thickening * (self._run.get("gas", {}).get("viscosity") or fluid.viscosity)
        fluid = fluid._replace(density=density, viscosity=viscosity)
        mass = self._mass_flow(pressure, temperature, load, fluid)
        return mass, mass / standard, mass / density

    def _mass_flow(self, p: float, t: float, load: float, fluid: laws.Properties) -> float:
        raise NotImplementedError


class ElementFlow(FluidFlow):
    """The load is the pressure difference.

    `flows` leaves out the factor of roughness, whose steps would spoil a difference.
    """

    def __init__(self, run: Settings, reference_k: float, fractions: Sequence[float] = ()) -> None:
        super().__init__(run, reference_k, fractions)
        element = run["element"]
        self._whole = differential.Element(element)
        self._smooth = differential.Element(element | {"roughness": None})

    def solution(self, p: float, t: float, load: float) -> list[float]:
        """All that `Element.solve` gives."""
        results, fluid = [0.0] * differential.RESULTS, self.properties(p, t)
        viscosity = self._run.get("gas", {}).get("viscosity") or fluid.viscosity
        self._whole.solve(load, p, t, fluid.density, fluid.kappa, viscosity, results)
        return results

    def _mass_flow(self, p: float, t: float, load: float, fluid: laws.Properties) -> float:
        results = [0.0] * differential.RESULTS
        for _round in range(_SOLUTIONS):
            self._smooth.solve(load, p, t, *fluid[:3], results)
        return results[differential.MASS_FLOW]


class MeterFlow(FluidFlow):
    """The load is the flow that a linear meter indicates."""

    def _mass_flow(self, p: float, t: float, load: float, fluid: laws.Properties) -> float:
        meter = self._run["meter"]
        if "factor_curve" in meter:
            load *= linear.curve_factor(meter["factor_curve"], load)
        if "body_expansion" in meter:
            load *= linear.body_factor(
                meter["body_expansion"], t, meter.get("calibrated_at", 293.15)
            )
        if "pressure_effect" in meter:
            load *= linear.pressure_factor(meter["pressure_effect"], p, meter["proving_pressure"])
        return load if meter["measures"] == "mass" else load * fluid.density


AnyFlow = Flow | FluidFlow
