"""A run with a critical nozzle: its inputs, its cut-offs, and its three flows."""

from array import array
from math import sqrt

from micropython import const

from flowcomputer import alarms
from flowcomputer.fluids import table_spec
from flowcomputer.inputs import quality
from flowcomputer.inputs.signal import LIVE, LOST, MEASURED, MISSING, SUBSTITUTED
from flowcomputer.meters import nozzle
from flowcomputer.records import kinds
from flowcomputer.runs.base import DISTURBED, FLOWING, STOPPED, BaseRun, fill
from flowcomputer.runs.idle import Idle
from flowcomputer.runs.interpolation import VALUES, InterpolationCell

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from flowcomputer.config.schema import Settings
    from flowcomputer.hardware import Contact
    from flowcomputer.inputs.signal import Signal
    from flowcomputer.meters.nozzle_choking import Choking
    from flowcomputer.runs.base import Context
    from flowcomputer.runs.psychrometer import InletHumidity

# The results go on from those of `Nozzle.solve`.
_STANDARD_FLOW = const(12)
_ACTUAL_FLOW = const(13)
_DENSITY = const(14)
_STANDARD_DENSITY = const(15)
_PRESSURE_RATIO = const(16)
_RATIO_LIMIT = const(17)
_RESULTS = const(18)
_results = array("f", bytes(4 * _RESULTS))  # of the last solution of any run
_NO_FLOW = (0.0,) * VALUES

_VENTED_PA = 120e3  # above any atmosphere
# A line that has stopped starts again only this far beyond its cut-off.
_RESTART_PRESSURE = 1.02
_RESTART_RATIO = 0.995
_DOUBTS = alarms.INPUT_FAILED | alarms.OVER_RANGE

_DETAILS = (
    "c_star cd re p0_MPa t0_C z kappa viscosity_uPa_s beta mach c_t "
    "density_kg_m3 standard_density_kg_m3 pressure_ratio pressure_ratio_limit"
)


def cutoff_pressure(settings: "Settings") -> float:
    """The inlet pressure below which the line is taken to be shut in."""
    default = min(_VENTED_PA, 0.8 * settings["pressure"]["operating"][0])
    return settings["nozzle"].get("cutoff_pressure", default)


class Run(BaseRun):
    # What a run does not have takes none of its heap.
    _valve: "Contact | None" = None
    _downstream: "Signal | None" = None
    _density: "Signal | None" = None
    _standard_density: "Signal | None" = None
    _humidity: "Signal | InletHumidity | None" = None
    _choking: "Choking | None" = None

    def __init__(self, name: str) -> None:
        super().__init__(name, kinds.NOZZLE)
        self._shut_in = False
        self._idle = Idle(name)

    def configure(self, settings: "Settings", context: "Context") -> None:
        self._gas = context.gases.attach(self.name, settings, context.reference_temperature)
        self._inputs = inputs = context.inputs
        own, gas = settings["nozzle"], settings["gas"]
        self._nozzle = nozzle.Nozzle(own, gas.get("viscosity", 0.0))
        self._cutoff = cutoff_pressure(settings)
        self._pressure = inputs.signal(settings["pressure"], "pressure", alarms.PRESSURE_FAILED)
        self._temperature = inputs.signal(
            settings["temperature"], "temperature", alarms.TEMPERATURE_FAILED
        )
        self.signals = (self._pressure, self._temperature)
        if "valve_input" in own:
            self._valve = inputs.contact(own["valve_input"])
            self._shut_contact = own.get("valve_inverted", False)

        def optional(key: str, quantity: str) -> "Signal":
            self.signals += (inputs.signal(settings[key], quantity),)
            return self.signals[-1]

        if "downstream_pressure" in settings:
            self._downstream = optional("downstream_pressure", "pressure")
        if "density" in settings:
            self._density = optional("density", "density")
        if "standard_density" in settings:
            self._standard_density = optional("standard_density", "density")
        if "humidity" in settings:
            self._humidity = optional("humidity", "percent")
        self._idle.configure(settings, self.signals, inputs)
        if "psychrometer" in gas:
            from flowcomputer.runs import psychrometer

            source = context.run_named(gas["psychrometer"])
            self._humidity = psychrometer.InletHumidity(source, self._pressure, self._temperature)
        if self._downstream:
            from flowcomputer.meters import nozzle_choking

            self._choking = nozzle_choking.Choking(own)
        if gas["kind"] == "atmospheric_air":
            from flowcomputer.meters import nozzle_air

            self._air = nozzle_air
            self._dioxide = gas["carbon_dioxide"] / 100
        # An interpolation cell knows only p and T, and is of one table.
        self._cell = (
            None
            if self._density or self._standard_density or self._humidity
            else InterpolationCell()
        )
        self._table = self._gas.table

    def measure(self, elapsed_ms: int) -> None:
        means, rates, gas = self.means, self.rates, self._gas
        means[0] = self._pressure.read(elapsed_ms)
        means[1] = self._temperature.read(elapsed_ms)
        status = max(self._pressure.status, self._temperature.status)
        raised = self._pressure.alarms | self._temperature.alarms
        for signal in () if self._cell else (self._density, self._standard_density, self._humidity):
            if signal:
                signal.read(elapsed_ms)
                status = max(status, signal.status)
                raised |= signal.alarms
        if self._downstream:
            doubts = self._read_downstream(self._downstream, elapsed_ms)
            raised |= doubts
            if self._downstream.origin == LOST or doubts & _DOUBTS:
                status = max(status, SUBSTITUTED)
        valve_shut = False
        if self._valve:
            valve_shut = self._valve.closed() == self._shut_contact
            if self._valve.fault:
                status = max(status, SUBSTITUTED)
                raised |= alarms.INPUT_FAILED

        idle = self._is_idle(valve_shut, elapsed_ms)
        values: Sequence[float] = _NO_FLOW
        if idle or status == MISSING:
            self.state = STOPPED
            self.alarms = raised | gas.alarms
        else:
            broken, values = self.flow()
            self.state = DISTURBED if broken or status != MEASURED else FLOWING
            self.alarms = raised | broken
        # An idle line is known to be so only while its valve or its transmitters show it.
        seen = valve_shut or (self._shut_in and self._pressure.origin != LOST)
        known = seen if idle else values[0] > 0.0
        if known != self.flow_known:
            self.flow_known = known
        rates[0], rates[1], rates[2], means[2], means[3], self.extras[kinds.DRIVE], _ = values
        measured = self._standard_density or self._humidity
        density = _results[_STANDARD_DENSITY] if measured and rates[0] else gas.standard_density
        self.describe(gas, density)

    def flow(self) -> "tuple[int, Sequence[float]]":
        """As `_counted`, at the p and T in `means`, with the alarms of the gas and the outlet."""
        cell, gas = self._cell, self._gas
        if cell:
            if self._table is not gas.table:
                self._table = gas.table
                cell.forget()
            values = cell.solve(self.means, self._counted, self._inputs.cycle)
            raised = cell.alarms
        else:
            raised, values = self._counted(self.means[0], self.means[1])
        return raised | gas.alarms | self._outlet_alarm(values[-1]), values

    def _counted(self, pressure: float, temperature: float) -> "tuple[int, Sequence[float]]":
        """The alarms; and the three flows, C*, Cd, the drive and the outlet's greatest pressure."""
        raised, results = self._solve(pressure, temperature), _results
        if raised & alarms.CALCULATION_FAILED:
            return raised, _NO_FLOW
        return raised, (
            results[nozzle.MASS_FLOW],
            results[_STANDARD_FLOW],
            results[_ACTUAL_FLOW],
            results[nozzle.FLOW_FUNCTION],
            results[nozzle.CD],
            pressure / sqrt(temperature),
            results[_RATIO_LIMIT] * results[nozzle.P0],
        )

    def _outlet_alarm(self, greatest: float) -> int:
        outlet = self._downstream
        beyond = outlet and outlet.status != MISSING and outlet.value > greatest > 0.0
        return alarms.NOT_CHOKED if beyond else 0

    def _read_downstream(self, downstream: "Signal", elapsed_ms: int) -> int:
        """The flow does not depend on it, so its loss makes the gas doubtful and no more."""
        if downstream.read(elapsed_ms) < _VENTED_PA:
            return downstream.alarms & ~alarms.OVER_RANGE  # any lower is choked all the more
        return downstream.alarms

    def _is_idle(self, valve_shut: bool, elapsed_ms: int) -> bool:
        """Whether the line is shut, vented, or at the same pressure on both sides of the nozzle."""
        inlet, outlet, was = self._pressure, self._downstream, self._shut_in
        cutoff = self._cutoff * _RESTART_PRESSURE if was else self._cutoff
        shut_in = inlet.status != MISSING and inlet.value < cutoff
        sure = inlet.origin == LIVE
        if outlet and self._choking and not shut_in:
            sure = sure and outlet.origin == LIVE
            if outlet.origin != LOST and inlet.origin != LOST:
                ratio = self._choking.cutoff_ratio
                shut_in = outlet.value > (ratio * _RESTART_RATIO if was else ratio) * inlet.value
        self._shut_in = shut_in
        drifted = self._idle.drifted(shut_in or valve_shut, inlet, elapsed_ms)
        if valve_shut:
            # What the pressures show behind it says nothing of the line once it opens.
            self._idle.holds(False, True, elapsed_ms)
            return True
        return self._idle.holds(shut_in or drifted, sure or drifted, elapsed_ms)

    def _solve(self, pressure: float, temperature: float) -> int:
        """Fill `_results`, with zeros if there is no solution, and return the limits' alarms."""
        results = _results
        try:
            if pressure > 0.0 and temperature > 0.0:
                raised = self._flows(pressure, temperature, results)
                if 0.0 < results[_ACTUAL_FLOW] < 1e9 and 0.0 <= results[_STANDARD_FLOW] < 1e9:
                    return raised
        except (ArithmeticError, ValueError):
            pass
        fill(results, (0.0,) * _RESULTS)
        return alarms.CALCULATION_FAILED

    def _flows(self, pressure: float, temperature: float, results: array) -> int:
        gas = self._gas
        specific_constant = flux_constant = gas.specific_constant
        standard_density = gas.standard_density
        raised = 0
        if self._standard_density:
            raised |= quality.compare(self._standard_density.value, standard_density)
            # R/M becomes pc / (density Tc Zc) (6.2), but C_kr of Annex V has no M in it (6.3).
            specific_constant *= standard_density / self._standard_density.value
            standard_density = self._standard_density.value
            if not gas.by_flux:
                flux_constant = specific_constant
        raised |= self._nozzle.solve(gas.table, pressure, temperature, flux_constant, results)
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
            raised |= quality.compare(self._density.value, density)
            density = self._density.value
        results[_RATIO_LIMIT] = 0.0
        if self._choking:
            limit = self._choking.limit(results[nozzle.INLET_KAPPA], results[nozzle.REYNOLDS])
            results[_RATIO_LIMIT] = limit

        # (6.4), which with the above gives each of (6.5) to (6.10).
        results[_ACTUAL_FLOW] = mass_flow / density
        results[_STANDARD_FLOW] = mass_flow / standard_density if standard_density else 0.0
        results[_DENSITY] = density
        results[_STANDARD_DENSITY] = standard_density
        return raised

    def details(self) -> "list[tuple[str, float]]":
        """They are solved for again, since a cycle may not have needed them."""
        results, outlet = _results, self._downstream
        self._solve(self.means[0] if self.rates[0] else 0.0, self.means[1])
        if outlet and outlet.status != MISSING and results[nozzle.P0]:
            results[_PRESSURE_RATIO] = outlet.value / results[nozzle.P0]
        else:
            results[_PRESSURE_RATIO] = results[_RATIO_LIMIT] = 0.0
        values = list(results[nozzle.FLOW_FUNCTION : nozzle.RESULTS]) + list(results[_DENSITY:])
        values[nozzle.P0 - 1] /= 1e6
        values[nozzle.T0 - 1] -= 273.15 if results[nozzle.T0] else 0.0
        values[nozzle.STAGNATION_VISCOSITY - 1] *= 1e6
        values.append(self._gas.table.constants[table_spec.MOLAR_MASS] * 1000)
        return list(zip(_DETAILS.split() + ["molar_mass_g_mol"], values))

    def calculate(
        self, pressure: float, temperature: float, differential: float = 0.0
    ) -> "tuple[list[float], int]":
        raised, values = self._counted(pressure, temperature)
        raised |= self._gas.alarms | self._outlet_alarm(values[-1])
        return list(values[:5]) + [_results[nozzle.REYNOLDS]], raised
