"""A run's gas straight from its equations, on the PC, with no table between."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from flowcomputer.fluids import gas_table, table_spec
from flowcomputer.fluids.iso6976 import Properties
from flowcomputer.fluids.tabulate import finish
from flowctl.gases.energy import COMBUSTION_K

Settings = dict[str, Any]

_MOST_STATES = 4096  # that are remembered: a month's hours, which the audit and adjustments share


class State(NamedTuple):
    """In SI units. The first four are in the order of a table's properties."""

    z: float
    kappa: float
    viscosity: float  # the entered one, if there is one
    c_star: float  # zero unless the run has a nozzle
    density: float


class DirectGas:
    """Make one for each composition, which takes as long as a dozen states do.

    `run` is a run's settings and `site` the table `[site]`. `mole_percent` replaces an entered
    composition, as a chromatograph's does; a passport and a pure gas ignore it. Arithmetic is in
    double precision, on constants of seven digits. It also reads like the firmware's `Table`.
    """

    def __init__(
        self, run: Settings, site: Settings, mole_percent: Mapping[str, float] | None = None
    ) -> None:
        gas, reference = run["gas"], site["reference_temperature"]
        spec = table_spec.of_run(run, reference)
        if mole_percent and "mole_percent" in gas:
            spec = table_spec.analysed(spec, dict(mole_percent))
        if spec[table_spec.KIND] == table_spec.NATURAL_GAS:
            self._sample, constants = finish(gas_table.natural_source(spec))
        else:
            from flowctl.gases import pure

            fluid, c_star, constants = pure.source(spec)
            self._sample = gas_table.sampler(spec, fluid, c_star)
        self._states: dict[tuple[float, float], State] = {}
        self._viscosity = gas.get("viscosity")
        self.molar_mass = constants[table_spec.MOLAR_MASS]  # kg/mol
        self.specific_constant = table_spec.GAS_CONSTANT / self.molar_mass
        self.standard_z = constants[table_spec.STANDARD_Z]
        volume = self.standard_z * self.specific_constant * reference / table_spec.STANDARD_PRESSURE
        self.standard_density = 1 / volume if volume else 0.0  # steam has none
        natural = spec[table_spec.KIND] == table_spec.NATURAL_GAS
        self.by_flux = natural and table_spec.method_of(spec) == table_spec.EMPIRICAL  # Annex V

        # In MJ/kg and MJ/m3, gross or net as the site says; zero for a gas that does not burn.
        self.energy_per_kg = self.calorific_value = 0.0
        if natural or spec[table_spec.KIND] == table_spec.METHANE:
            combustion = site.get("combustion_temperature", COMBUSTION_K)
            net = site.get("calorific_value") == "net"
            found = Properties(table_spec.by_names(spec) if natural else [1], combustion, reference)
            self.energy_per_kg, self.calorific_value = found.per_kg(net), found.per_m3(net)
        if "passport" in gas:
            self.calorific_value = gas["passport"].get("calorific_value", self.calorific_value)
            self.energy_per_kg = self.calorific_value / self.standard_density

    def at(self, pressure: float, temperature: float) -> State:
        """Raises ValueError where the gas has no single phase. C* is of a stagnation state."""
        if (key := (pressure, temperature)) not in self._states:
            if len(self._states) >= _MOST_STATES:
                self._states.clear()
            z, kappa, viscosity, c_star = finish(self._sample(*key))
            density = pressure / (z * self.specific_constant * temperature)
            self._states[key] = State(z, kappa, self._viscosity or viscosity, c_star, density)
        return self._states[key]

    def locate(self, pressure: float, temperature: float) -> bool:
        self._located = self.at(pressure, temperature)
        return True

    def value(self, index: int) -> float:
        return self._located[index]
