"""A run with a critical nozzle: its inputs, its cut-offs, and its three flows."""

from array import array

from micropython import const

from flowcomputer import alarms
from flowcomputer.fluids import recipe
from flowcomputer.inputs.signal import MEASURED, MISSING, SUBSTITUTED
from flowcomputer.meters import nozzle
from flowcomputer.records import kinds
from flowcomputer.runs.base import DISTURBED, FLOWING, STOPPED, BaseRun

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from flowcomputer.config.schema import Settings
    from flowcomputer.runs.base import Context

# The results go on from those of `Nozzle.solve`.
_STANDARD_FLOW = const(12)
_ACTUAL_FLOW = const(13)
_DENSITY = const(14)
_STANDARD_DENSITY = const(15)
_PRESSURE_RATIO = const(16)
_RATIO_LIMIT = const(17)
_RESULT_BYTES = const(72)

_VENTED_PA = 120e3  # above any atmosphere
# A line that has stopped starts again only this far beyond its cut-off.
_RESTART_PRESSURE = 1.02
_RESTART_RATIO = 0.995

_DETAILS = (
    "c_star cd re p0_MPa t0_C z kappa viscosity_uPa_s beta mach c_t "
    "density_kg_m3 standard_density_kg_m3 pressure_ratio pressure_ratio_limit"
)


def cutoff_pressure(settings: "Settings") -> float:
    """The inlet pressure below which the line is taken to be shut in."""
    default = min(_VENTED_PA, 0.8 * settings["pressure"]["operating"][0])
    return settings["nozzle"].get("cutoff_pressure", default)


class Run(BaseRun):
    def __init__(self, name: str) -> None:
        super().__init__(name, kinds.NOZZLE)
        self._results = array("f", bytes(_RESULT_BYTES))
        self._shut_in = False

    def configure(self, settings: "Settings", context: "Context") -> None:
        self._gas = context.gases.attach(self.name, settings, context.reference_temperature)
        inputs = context.inputs
        own, gas = settings["nozzle"], settings["gas"]
        self._nozzle = nozzle.Nozzle(own, gas.get("viscosity", 0.0))
        self._cutoff = cutoff_pressure(settings)
        self._pressure = inputs.signal(settings["pressure"], "pressure", alarms.PRESSURE_FAILED)
        self._temperature = inputs.signal(
            settings["temperature"], "temperature", alarms.TEMPERATURE_FAILED
        )
        self._valve = inputs.contact(own["valve_input"]) if "valve_input" in own else None
        self._shut_contact = own.get("valve_inverted", False)

        def optional(key: str, quantity: str) -> "Any":
            return inputs.signal(settings[key], quantity) if key in settings else None

        self._density = optional("density", "density")
        self._standard_density = optional("standard_density", "density")
        self._humidity = optional("humidity", "percent")
        if "psychrometer" in gas:
            from flowcomputer.runs.psychrometer import InletHumidity

            source = context.run_named(gas["psychrometer"])
            self._humidity = InletHumidity(source, self._pressure, self._temperature)
        self._downstream = optional("downstream_pressure", "pressure")
        if self._downstream:
            from flowcomputer.meters.nozzle_choking import Choking

            self._choking = Choking(own)
            self._cutoff_ratio = own["cutoff_pressure_ratio"]
        if gas["kind"] == "atmospheric_air":
            from flowcomputer.meters import nozzle_air

            self._air = nozzle_air
            self._dioxide = gas["carbon_dioxide"] / 100

    def measure(self, elapsed_ms: int) -> None:
        means, rates, results = self.means, self.rates, self._results
        means[0] = pressure = self._pressure.read(elapsed_ms)
        means[1] = temperature = self._temperature.read(elapsed_ms)
        status = max(self._pressure.status, self._temperature.status)
        raised = self._pressure.alarms | self._temperature.alarms
        for signal in (self._density, self._standard_density, self._humidity):
            if signal:
                signal.read(elapsed_ms)
                status = max(status, signal.status)
                raised |= signal.alarms
        if self._downstream:
            # The flow does not depend on it, so its loss makes the gas doubtful and no more.
            self._downstream.read(elapsed_ms)
            status = max(status, min(self._downstream.status, SUBSTITUTED))
            raised |= self._downstream.alarms
        valve_shut = False
        if self._valve:
            valve_shut = self._valve.closed() == self._shut_contact
            if self._valve.fault:
                status = max(status, SUBSTITUTED)
                raised |= alarms.INPUT_FAILED

        if status == MISSING or valve_shut or self._is_shut_in(pressure):
            self.state = STOPPED
            self.alarms = raised | self._gas.alarms
            _clear(results)
        else:
            broken = self._solve(pressure, temperature, results)
            self.state = DISTURBED if broken or status != MEASURED else FLOWING
            self.alarms = raised | broken
        rates[0] = results[nozzle.MASS_FLOW]
        rates[1] = results[_STANDARD_FLOW]
        rates[2] = results[_ACTUAL_FLOW]
        means[2] = results[nozzle.FLOW_FUNCTION]
        means[3] = results[nozzle.CD]

    def _is_shut_in(self, pressure: float) -> bool:
        """Whether the line is vented, or its pressure is the same on both sides of the nozzle."""
        was = self._shut_in
        shut_in = pressure < (self._cutoff * _RESTART_PRESSURE if was else self._cutoff)
        downstream = self._downstream
        if downstream and downstream.status == self._pressure.status == MEASURED:
            ratio = self._cutoff_ratio * _RESTART_RATIO if was else self._cutoff_ratio
            shut_in = shut_in or downstream.value > ratio * pressure
        self._shut_in = shut_in
        return shut_in

    def _solve(self, pressure: float, temperature: float, results: array) -> int:
        """Fill `results` and return the alarms. They are all zero where there is no solution."""
        try:
            if pressure > 0.0 and temperature > 0.0:
                raised = self._flows(pressure, temperature, results)
                if 0.0 < results[_ACTUAL_FLOW] < 1e9 and 0.0 <= results[_STANDARD_FLOW] < 1e9:
                    return raised
        except (ArithmeticError, ValueError):
            pass
        _clear(results)
        return alarms.CALCULATION_FAILED | self._gas.alarms

    def _flows(self, pressure: float, temperature: float, results: array) -> int:
        gas = self._gas
        specific_constant = flux_constant = gas.specific_constant
        standard_density = gas.standard_density
        if self._standard_density:
            # R/M becomes pc / (density Tc Zc) (6.2), but C_kr of Annex V has no M in it (6.3).
            specific_constant *= standard_density / self._standard_density.value
            standard_density = self._standard_density.value
            if not gas.by_flux:
                flux_constant = specific_constant
        raised = gas.alarms | self._nozzle.solve(
            gas.table, pressure, temperature, flux_constant, results
        )
        if not gas.method_holds(pressure, temperature):
            raised |= alarms.METHOD_RANGE
        mass_flow = results[nozzle.MASS_FLOW]
        density = pressure / (results[nozzle.INLET_Z] * specific_constant * temperature)

        if self._humidity:
            humidity = max(0.0, min(100.0, self._humidity.value))
            p0, t0 = results[nozzle.P0], results[nozzle.T0]
            mass_flow *= self._air.flow_factor(p0, t0, humidity, self._dioxide)
            results[nozzle.MASS_FLOW] = mass_flow
            lighter = self._air.density_factor(pressure, temperature, humidity, self._dioxide)
            density *= lighter
            standard_density *= lighter
        if self._density:
            density = self._density.value
        if self._downstream and self._downstream.status != MISSING:
            ratio = self._downstream.value / results[nozzle.P0]
            limit = self._choking.limit(results[nozzle.INLET_KAPPA], results[nozzle.REYNOLDS])
            results[_PRESSURE_RATIO] = ratio
            results[_RATIO_LIMIT] = limit
            if ratio > limit:
                raised |= alarms.NOT_CHOKED

        # (6.4), which with the above gives each of (6.5) to (6.10).
        results[_ACTUAL_FLOW] = mass_flow / density
        results[_STANDARD_FLOW] = mass_flow / standard_density if standard_density else 0.0
        results[_DENSITY] = density
        results[_STANDARD_DENSITY] = standard_density
        return raised

    def details(self) -> "list[tuple[str, float]]":
        results = self._results
        values = list(results[nozzle.FLOW_FUNCTION : nozzle.RESULTS]) + list(results[_DENSITY:])
        values[nozzle.P0 - 1] /= 1e6
        values[nozzle.T0 - 1] -= 273.15 if results[nozzle.T0] else 0.0
        values[nozzle.STAGNATION_VISCOSITY - 1] *= 1e6
        values.append(self._gas.table.constants[recipe.MOLAR_MASS] * 1000)
        return list(zip(_DETAILS.split() + ["molar_mass_g_mol"], values))

    def calculate(self, pressure: float, temperature: float) -> "tuple[list[float], int]":
        results = array("f", bytes(_RESULT_BYTES))
        raised = self._solve(pressure, temperature, results)
        flows = [results[nozzle.MASS_FLOW], results[_STANDARD_FLOW], results[_ACTUAL_FLOW]]
        return flows + list(results[nozzle.FLOW_FUNCTION : nozzle.P0]), raised


def _clear(results: array) -> None:
    for at in range(len(results)):
        results[at] = 0.0
