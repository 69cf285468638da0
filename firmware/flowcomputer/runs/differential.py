"""A run with an orifice plate, a nozzle or a Venturi tube, in gas, steam or water."""

from array import array
from math import sqrt

from flowcomputer import alarms, features
from flowcomputer.fluids import table_spec
from flowcomputer.meters import differential as element
from flowcomputer.records import kinds
from flowcomputer.runs.base import fill
from flowcomputer.runs.fluid import FluidRun

TYPE_CHECKING = False
if TYPE_CHECKING:
    from flowcomputer.config.schema import Settings
    from flowcomputer.runs.base import Context

_DETAILS = "discharge_coefficient expansibility re beta edge_factor roughness_factor"
_NOTHING = (0.0,) * element.RESULTS


class Run(FluidRun):
    """An element is not made for reverse flow, so the reverse total is only an estimate."""

    def __init__(self, name: str) -> None:
        super().__init__(name, kinds.DIFFERENTIAL_RUN)
        self._results = array("f", _NOTHING)

    def configure(self, settings: "Settings", context: "Context") -> None:
        self.configure_fluid(settings, context)
        self.configure_flow(settings, settings["differential_pressure"], "pressure_difference")
        self._element = element.Element(settings["element"])
        self._cutoff = settings["element"]["cutoff"]
        self._viscosity = settings.get("gas", {}).get("viscosity", 0.0)

    def measure(self, elapsed_ms: int) -> None:
        means, extras, results = self.means, self.extras, self._results
        self.read_fluid(elapsed_ms)
        differential = self.read_flow(self._cutoff, elapsed_ms)
        if features.SAMPLING and self._flow.pulsates():
            self.broken |= alarms.PULSATION
        if differential and self.known:
            self.broken |= self._solve(means[0], means[1], abs(differential), results)
        else:
            fill(results, _NOTHING)
        mass_flow = results[element.MASS_FLOW]
        if differential and not mass_flow:  # something flows, and there is no telling how much
            self.flow_known = False
            self.alarms |= self.broken

        flowing = differential > 0.0 and mass_flow > 0.0
        self._convert(mass_flow if flowing else 0.0, self.rates)
        means[2], means[3] = results[element.DISCHARGE], results[element.EXPANSIBILITY]
        extras[kinds.DIFFERENTIAL] = differential
        extras[kinds.REVERSE_RATE] = 0.0 if flowing else mass_flow
        if flowing and self.compressible:
            differential *= means[0] / means[1]
        self.conclude(flowing, sqrt(differential) if flowing else 0.0)

    def _solve(
        self, pressure: float, temperature: float, differential: float, results: "array[float]"
    ) -> int:
        """For the state that `fluid` has. The results are zero where there is no solution."""
        kappa, viscosity = self._properties()
        try:
            raised = self._element.solve(
                differential, pressure, temperature, self.fluid.density, kappa, viscosity, results
            )
            if 0.0 < results[element.MASS_FLOW] < 1e9:
                return raised
        except (ArithmeticError, ValueError):
            pass
        fill(results, _NOTHING)
        return alarms.CALCULATION_FAILED

    def _properties(self) -> "tuple[float, float]":
        """The isentropic exponent, which water lacks, and the viscosity."""
        if self.gas:
            table = self.gas.table  # where `fluid` has just read the density
            return table.value(table_spec.KAPPA), self._viscosity or table.value(
                table_spec.VISCOSITY
            )
        return (self.water.kappa, self.water.viscosity) if self.water else (0.0, 0.0)

    def _convert(self, mass_flow: float, rates: "array[float] | list[float]") -> None:
        standard_density = self.fluid.standard_density
        rates[0] = mass_flow
        rates[1] = mass_flow / standard_density if standard_density else 0.0
        rates[2] = mass_flow / self.fluid.density if mass_flow else 0.0

    def details(self) -> "list[tuple[str, float]]":
        details = [("dp_kPa", self.extras[kinds.DIFFERENTIAL] / 1000)]
        details += zip(_DETAILS.split(), self._results[element.DISCHARGE :])
        if self.known:
            details.append(("density_kg_m3", self.fluid.density))
        if self.fluid.standard_density:
            details.append(("standard_density_kg_m3", self.fluid.standard_density))
        return details + self.fluid.details()

    def calculate(
        self, pressure: float, temperature: float, differential: float = 0.0
    ) -> "tuple[list[float], int]":
        """qm, qc and qv per second, C, the expansibility and Re, with the alarms."""
        results, flows = array("f", _NOTHING), [0.0, 0.0, 0.0]
        try:
            raised = self._suppose(pressure, temperature)
            if self._steam and not self._thermometer:
                temperature = self._steam.boiling_point
            if differential > 0.0 and differential >= self._cutoff:
                raised |= self._solve(pressure, temperature, differential, results)
                self._convert(results[element.MASS_FLOW], flows)
        except (ArithmeticError, ValueError):
            raised = alarms.CALCULATION_FAILED
        if self.known:
            self._update()  # back to the line's own state
        return flows + list(results[element.DISCHARGE : element.BETA]), raised

    def _suppose(self, pressure: float, temperature: float) -> int:
        """Put `fluid` in that state, with what the run's other signals last read."""
        readings = [0.0, 0.0, 0.0, 0.0, 100.0]
        for at, signal in self._state:
            readings[at] = signal.value
        if self._steam:
            self._steam.dryness = readings[4] / 100
        return self.fluid.update(pressure, temperature, readings[2], readings[3])
