"""A run with a linear meter: mass or volume from pulses or from a flow signal, in any fluid."""

from micropython import const

from flowcomputer import alarms
from flowcomputer.inputs.signal import MEASURED, MISSING
from flowcomputer.meters import linear
from flowcomputer.records import kinds
from flowcomputer.runs.base import DISTURBED, FAILURES, FLOWING, STOPPED, BaseRun

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import MutableSequence, Sequence
    from typing import Any, Protocol

    from flowcomputer.config.schema import Settings
    from flowcomputer.runs.base import Context
    from flowcomputer.runs.gases import Gas

    class Fluid(Protocol):
        density: float
        standard_density: float  # zero for a fluid that has no standard volume

        def update(
            self, pressure: float, temperature: float, density: float, standard_density: float
        ) -> int:
            """Take this cycle's readings, with zero for what is not measured; return the alarms."""

        def details(self) -> "list[tuple[str, float]]": ...


_COUNT_MASK = const(0x3FFFFFFF)
_SIGNALS = (
    ("pressure", alarms.PRESSURE_FAILED),
    ("temperature", alarms.TEMPERATURE_FAILED),
    ("density", alarms.INPUT_FAILED),
    ("standard_density", alarms.INPUT_FAILED),
)


class Run(BaseRun):
    def __init__(self, name: str) -> None:
        super().__init__(name, kinds.LINEAR)
        self.pulse_input: str | None = None
        self.known = False  # whether `fluid` has this cycle's state
        # What is known of the pulses outlasts a change of settings.
        self._counter: Any = None
        self._count = 0
        self._uncounted_ms = 0
        self._frequency = linear.Frequency()
        self._cutoff = linear.Cutoff()
        self._readings = [0.0] * len(_SIGNALS)
        self._indicated = 0.0  # kg/s or m3/s, before any factor
        self._pressure_factor = 1.0

    def configure(self, settings: "Settings", context: "Context") -> None:
        inputs = self._inputs = context.inputs
        meter = settings["meter"]
        self._by_mass = meter["measures"] == "mass"
        self._factor = meter["meter_factor"]
        self._curve = meter.get("factor_curve")
        self._least_flow = meter["cutoff"]
        self._pressure_effect = meter.get("pressure_effect")
        self._proving_pressure = meter.get("proving_pressure")
        self.pulse_input = meter.get("input")
        if self.pulse_input:
            self._k_factor = meter["k_factor"]
            self._cutoff.hertz = self._least_flow * self._k_factor
            if not self._counter:
                self._counter = inputs.carrier.pulses(self.pulse_input)
                self._count = self._counter.count()
        else:
            self._flow = inputs.signal(meter["flow"], meter["measures"] + "_flow")
        self._signals = [
            (at, inputs.signal(settings[key], key.split("_")[-1], alarm))
            for at, (key, alarm) in enumerate(_SIGNALS)
            if key in settings
        ]
        self._dryness = (
            inputs.signal(settings["dryness"], "percent") if "dryness" in settings else None
        )
        self._boils = "temperature" not in settings
        self.fluid: Any = self._fluid_of(settings, context)

    def _fluid_of(self, settings: "Settings", context: "Context") -> "Fluid":
        self._gauge = False
        reference = context.reference_temperature
        if "gas" in settings:
            return _Gas(context.gases.attach(self.name, settings, reference))
        kind = settings["fluid"]["kind"]
        if kind == "water" or kind.endswith("steam"):
            from flowcomputer.fluids import water

            return water.fluid(self.name, kind)
        from flowcomputer.fluids.oil import Oil

        self._gauge = True
        return Oil(kind, reference)

    def measure(self, elapsed_ms: int) -> None:
        readings = self._readings
        status, raised = MEASURED, 0
        for at, signal in self._signals:
            readings[at] = signal.read(elapsed_ms)
            status = max(status, signal.status)
            raised |= signal.alarms
        if self._dryness:
            self.fluid.dryness = self._dryness.read(elapsed_ms) / 100
            status = max(status, self._dryness.status)
            raised |= self._dryness.alarms
        self.known = False
        broken = 0 if status == MISSING else self._update_fluid()
        if self._counter:
            waiting = status == MISSING and not raised & FAILURES
            flow = self._pulse_flow(elapsed_ms, waiting)
        else:
            flow = self._signal_flow(elapsed_ms)
            status = max(status, self._flow.status)
            raised |= self._flow.alarms

        factor = self._factor
        if self._curve:
            factor *= linear.curve_factor(self._curve, self._indicated)
        self._pressure_factor = 1.0
        if self._pressure_effect and self.known:
            self._pressure_factor = linear.pressure_factor(
                self._pressure_effect, readings[0], self._proving_pressure
            )
        means = self.means
        means[0], means[1], means[3] = readings[0], readings[1], factor
        if self.known:
            means[2] = self.fluid.density
            if self._boils:
                means[1] = self.fluid.boiling_point
        self._convert(flow, self.rates)
        if flow or self._indicated:
            self.state = DISTURBED if broken or status != MEASURED else FLOWING
        else:
            self.state = STOPPED
            broken &= alarms.NO_TABLE  # an idle line may cool, or be drained
        self.alarms = raised | broken

    def _update_fluid(self) -> int:
        fluid = self.fluid
        pressure, temperature, density, standard_density = self._readings
        if self._gauge:
            pressure -= self._inputs.atmosphere
        try:
            for at, signal in self._signals:
                if at and signal.value <= 0.0:
                    return alarms.IMPOSSIBLE_READINGS
            raised = fluid.update(pressure, temperature, density, standard_density)
            if 1e-4 < fluid.density < 1e4:
                self.known = True
                return raised
        except (ArithmeticError, ValueError):
            pass
        return alarms.CALCULATION_FAILED

    def _pulse_flow(self, elapsed_ms: int, waiting: bool) -> float:
        """The flow that gives this cycle's pulses when the station multiplies it by the time.

        Pulses stay in the counter while no time has passed, or a transmitter has yet to answer.
        """
        self._uncounted_ms += elapsed_ms
        if waiting or not elapsed_ms:
            return 0.0
        ms, self._uncounted_ms = self._uncounted_ms, 0
        count = self._counter.count()
        pulses = (count - self._count) & _COUNT_MASK
        self._count = count
        self._frequency.add(pulses, ms)
        pulses = self._cutoff.passed(pulses, ms)
        self._indicated = self._frequency.hertz / self._k_factor if self._cutoff.open else 0.0
        return pulses * 1000 / (self._k_factor * elapsed_ms)

    def _signal_flow(self, elapsed_ms: int) -> float:
        flow = self._flow.read(elapsed_ms)
        if self._flow.status == MISSING or flow < self._least_flow:
            flow = 0.0
        self._indicated = flow
        return flow

    def _convert(self, flow: float, rates: "MutableSequence[float]") -> None:
        """From an indicated flow. With no density, there is only what the meter itself measures."""
        flow *= self.means[3] * self._pressure_factor
        density = standard_density = 0.0
        if self.known:
            density, standard_density = self.fluid.density, self.fluid.standard_density
        if self._by_mass:
            rates[0] = flow
            rates[2] = flow / density if density else 0.0
        else:
            rates[0] = flow * density
            rates[2] = flow
        rates[1] = rates[0] / standard_density if standard_density else 0.0

    def flows(self) -> "Sequence[float]":
        flows = [0.0, 0.0, 0.0]
        if self.state != STOPPED:
            self._convert(self._indicated, flows)
        return flows

    def details(self) -> "list[tuple[str, float]]":
        details = [
            ("indicated_kg_h" if self._by_mass else "indicated_m3_h", self._indicated * 3600),
            ("pressure_factor", self._pressure_factor),
        ]
        if self._counter:
            details.insert(0, ("frequency_Hz", self._frequency.hertz))
        if self.fluid.standard_density:
            details.append(("standard_density_kg_m3", self.fluid.standard_density))
        return details + self.fluid.details()


class _Gas:
    """A gas as a `Fluid`."""

    def __init__(self, gas: "Gas") -> None:
        self.density = self.standard_density = 0.0
        self._gas = gas
        self._z = 0.0

    def update(
        self, pressure: float, temperature: float, density: float, standard_density: float
    ) -> int:
        gas = self._gas
        calculated, raised = gas.density(pressure, temperature)
        self._z = pressure / (calculated * gas.specific_constant * temperature)
        if standard_density:
            calculated *= standard_density / gas.standard_density  # it stands for the molar mass
        self.density = density or calculated
        self.standard_density = standard_density or gas.standard_density
        return raised

    def details(self) -> "list[tuple[str, float]]":
        return [("z", self._z)]
