"""Each type of run as a function of its state, from the equations of state and from no table."""

import math
from typing import NamedTuple, Protocol

from flowcomputer.fluids.oil import Oil
from flowcomputer.meters import differential, differential_wear, nozzle, nozzle_air
from flowcomputer.records.entries import Conditions
from flowctl.gases.direct import DirectGas
from flowctl.i18n import _
from flowctl.site.tree import Settings

_LEAST_DIFFERENTIAL = 1e-3  # Pa; the least of an hour is rounded down, perhaps to zero
_LARGEST_STAIR = 1.1  # of the bound of roughness, which is rounded to two figures


class Unknown(Exception):
    """The record lacks something that the calculation needs. The message says what."""


class Properties(NamedTuple):
    density: float
    kappa: float = 0.0
    viscosity: float = 0.0
    enthalpy: float = 0.0


class Medium(Protocol):
    compressible: bool
    standard_density: float  # zero if it has no standard volume
    energy_per_kg: float  # zero if it does not burn

    def at(self, pressure: float, temperature: float) -> Properties: ...


class GasMedium:
    """A standard density, if given, stands for the molar mass, as it does on the device."""

    compressible = True

    def __init__(self, gas: DirectGas, standard_density: float = 0.0) -> None:
        self.gas = gas
        self.heavier = standard_density / gas.standard_density if standard_density else 1.0
        self.standard_density = standard_density or gas.standard_density
        self.energy_per_kg = gas.energy_per_kg

    def at(self, pressure: float, temperature: float) -> Properties:
        state = self.gas.at(pressure, temperature)
        return Properties(state.density * self.heavier, state.kappa, state.viscosity)


class WaterMedium:
    standard_density = energy_per_kg = 0.0

    def __init__(self, run: Settings) -> None:
        self.compressible = run.get("fluid", {}).get("kind") != "water"
        self._run = run

    def at(self, pressure: float, temperature: float) -> Properties:
        from flowctl.gases import water

        dryness = _entered(self._run, "dryness", 100.0) / 100
        state = water.state(self._run, pressure, temperature, dryness)
        return Properties(state.density, state.kappa, state.viscosity, state.enthalpy)


class OilMedium:
    compressible = False
    energy_per_kg = 0.0

    def __init__(self, run: Settings, site: Settings, standard_density: float) -> None:
        self.standard_density = standard_density
        self._oil = Oil(run["fluid"]["kind"], site["reference_temperature"])
        self._atmosphere = site["atmospheric_pressure"]

    def at(self, pressure: float, temperature: float) -> Properties:
        self._oil.update(pressure - self._atmosphere, temperature, 0.0, self.standard_density)
        return Properties(self._oil.density)


class Law:
    """A linear run's, and the base of the others. `kinds.DRIVE` defines the drive."""

    def __init__(self, run: Settings, medium: Medium) -> None:
        self.run, self.medium = run, medium
        self.standard_density = medium.standard_density

    def drive(self, state: Conditions) -> float:
        """For a linear run, that of a cubic metre a second."""
        return state.pressure / state.temperature if self.medium.compressible else 1.0

    def drive_per_kg(self, state: Conditions) -> float:
        return self.drive(state) / self.mass_flow(state)

    def stair(self, state: Conditions) -> float:
        """The largest jump, as a share of the flow, that the formulas make near this state."""
        return 0.0

    def mass_flow(self, state: Conditions) -> float:
        """For a linear run, that of a cubic metre a second."""
        return self.properties(state).density

    def properties(self, state: Conditions) -> Properties:
        found = self.medium.at(state.pressure, state.temperature)
        # An oil's measured density is in the record already, by way of its standard density.
        if isinstance(self.medium, OilMedium) and "standard_density" not in self.run:
            return found
        return found._replace(density=_entered(self.run, "density", found.density))


class NozzleLaw(Law):
    def __init__(self, run: Settings, medium: GasMedium) -> None:
        super().__init__(run, medium)
        self._gas, self._heavier = medium.gas, medium.heavier
        self._nozzle = nozzle.Nozzle(run["nozzle"])
        self._humid = run["gas"]["kind"] == "atmospheric_air"
        if self._humid:
            self.standard_density = 0.0  # it moves with the water in the air

    def drive(self, state: Conditions) -> float:
        return state.pressure / math.sqrt(state.temperature)

    def mass_flow(self, state: Conditions) -> float:
        gas, results = self._gas, [0.0] * nozzle.RESULTS
        constant = gas.specific_constant / (1.0 if gas.by_flux else self._heavier)
        self._nozzle.solve(gas, state.pressure, state.temperature, constant, results)  # type: ignore[arg-type]
        if not self._humid:
            return results[nozzle.MASS_FLOW]
        if "humidity" not in self.run:
            raise Unknown(_measured("humidity"))
        air = _entered(self.run, "humidity", 0.0), self.run["gas"]["carbon_dioxide"] / 100
        factor = nozzle_air.flow_factor(results[nozzle.P0], results[nozzle.T0], *air)
        return results[nozzle.MASS_FLOW] * factor


class DifferentialLaw(Law):
    def __init__(self, run: Settings, medium: Medium) -> None:
        super().__init__(run, medium)
        self._element = differential.Element(run["element"])

    def drive(self, state: Conditions) -> float:
        return math.sqrt(max(state.differential, _LEAST_DIFFERENTIAL) * super().drive(state))

    def stair(self, state: Conditions) -> float:
        results = self._solve(state)
        if results[differential.ROUGHNESS_FACTOR] == 1.0 and not self._near_bound(results):
            return 0.0
        beta, reynolds = results[differential.BETA], max(results[differential.REYNOLDS], 4000)
        bound = differential_wear.greatest_roughness(beta, reynolds)
        return differential_wear.roughness_factor(_LARGEST_STAIR * bound, beta, reynolds) - 1

    def _near_bound(self, results: list[float]) -> bool:
        element = self.run["element"]
        reynolds = max(results[differential.REYNOLDS], 4000)
        bound = differential_wear.greatest_roughness(results[differential.BETA], reynolds)
        return _LARGEST_STAIR * element.get("roughness", 0.0) > bound * element["pipe_diameter"]

    def mass_flow(self, state: Conditions) -> float:
        return self._solve(state)[differential.MASS_FLOW]

    def _solve(self, state: Conditions) -> list[float]:
        results = [0.0] * differential.RESULTS
        drop = max(state.differential, _LEAST_DIFFERENTIAL)
        self._element.solve(drop, *state[:2], *self.properties(state)[:3], results)
        return results


def law_of(run: Settings, medium: Medium) -> Law:
    if "nozzle" in run and isinstance(medium, GasMedium):
        return NozzleLaw(run, medium)
    return DifferentialLaw(run, medium) if "element" in run else Law(run, medium)


def _entered(run: Settings, key: str, otherwise: float) -> float:
    """Raises Unknown if it is measured, since no record has its mean by flow."""
    if key in run and "value" not in run[key]:
        raise Unknown(_measured(key))
    return run[key]["value"] if key in run else otherwise


def _measured(key: str) -> str:
    return _("its {key} is measured, and records do not hold it").format(key=key)
