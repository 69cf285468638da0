"""A run with a linear meter: mass or volume from pulses or from a flow signal, in any fluid."""

from flowcomputer import features
from flowcomputer.inputs.signal import MISSING, SUBSTITUTED
from flowcomputer.meters import linear
from flowcomputer.records import kinds
from flowcomputer.runs.base import FAILURES, STOPPED
from flowcomputer.runs.fluid import FluidRun

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array
    from collections.abc import Sequence

    from flowcomputer.config.schema import Settings
    from flowcomputer.inputs.pulses import Pulses
    from flowcomputer.runs.base import Context
    from flowcomputer.runs.fluid import Fluid as Fluid
    from flowcomputer.runs.meter_guard import Guard


class Run(FluidRun):
    """With no state of the fluid, it counts what the meter itself measures, as disturbed."""

    _guard: "Guard | None" = None

    def __init__(self, name: str) -> None:
        super().__init__(name, kinds.LINEAR)
        self.pulse_input: str | None = None
        # What is known of the pulses outlasts a change of settings.
        self._pulses: Pulses | None = None
        self._uncounted_ms = 0
        self._frequency = linear.Frequency()
        self._cutoff = linear.Cutoff()
        self._indicated = 0.0  # kg/s or m3/s, before any factor
        self._pressure_factor = 1.0

    def configure(self, settings: "Settings", context: "Context") -> None:
        self.configure_fluid(settings, context)
        meter = settings["meter"]
        quantity = meter["measures"] + "_flow"
        self.by_mass = meter["measures"] == "mass"
        self._factor = meter["meter_factor"]
        self._curve = meter.get("factor_curve")
        self._least_flow = meter["cutoff"]
        self._pressure_effect = meter.get("pressure_effect")
        self._proving_pressure = meter.get("proving_pressure", 0.0)
        self._body = meter.get("body_expansion")
        self._calibrated_at = meter.get("calibrated_at", 293.15)
        self.pulse_input = meter.get("input")
        if self.pulse_input:
            from flowcomputer.inputs.pulses import Pulses

            if features.METER_INDEX:
                self._configure_counter(meter, context)
            self._k_factor = meter["k_factor"]
            self._frequency.expect(self._k_factor, self.by_mass)
            self._cutoff.hertz = self._least_flow * self._k_factor
            self._pulses = self._pulses or Pulses(context.inputs.carrier.pulses(self.pulse_input))
            self._pulses.limit(self._k_factor, quantity, meter.get("capacity"))
        else:
            self.configure_flow(settings, meter["flow"], quantity)

    def _configure_counter(self, meter: "Settings", context: "Context") -> None:
        from flowcomputer.runs import meter_guard
        from flowcomputer.runs.meter_index import Index

        meter_guard.counter_of(meter, context.inputs.carrier)
        if "tamper_input" in meter or "second_channel" in meter:
            self._guard = self._guard or meter_guard.Guard(meter, context.inputs.carrier)
            self._guard.configure(meter)
        self.index = self.index or Index(self, context)
        self.index.configure(meter)

    def measure(self, elapsed_ms: int) -> None:
        self.read_fluid(elapsed_ms)
        if self._pulses:
            flow = self._pulse_flow(self._pulses, elapsed_ms)
        else:
            flow = self.read_flow(self._least_flow, elapsed_ms)
            self._indicated = max(flow, 0.0)
        self._find_factors()

        means, rates = self.means, self.rates
        self._convert(abs(flow), rates)
        self.extras[kinds.REVERSE_RATE] = rates[0] if flow < 0.0 else 0.0
        if flow < 0.0:
            self._convert(0.0, rates)
        drive = rates[2] * means[0] / means[1] if self.compressible and self.known else rates[2]
        self.conclude(flow > 0.0 or self._indicated > 0.0, drive)
        if features.METER_INDEX and self._guard:
            self._guard.check(self, elapsed_ms)

    def _find_factors(self) -> None:
        means, factor = self.means, self._factor
        if self._curve:
            factor *= linear.curve_factor(self._curve, self._indicated)
        self._pressure_factor = 1.0
        if self.known:
            means[2] = self.fluid.density
            if self._body:
                factor *= linear.body_factor(self._body, means[1], self._calibrated_at)
            if self._pressure_effect:
                self._pressure_factor = linear.pressure_factor(
                    self._pressure_effect, means[0], self._proving_pressure
                )
        means[3] = factor

    def _pulse_flow(self, source: "Pulses", elapsed_ms: int) -> float:
        """The flow that gives this cycle's pulses when the station multiplies it by the time.

        Pulses stay in the counter while no time has passed, or a transmitter has yet to answer.
        """
        self._uncounted_ms += elapsed_ms
        if not elapsed_ms or (self.status == MISSING and not self.alarms & FAILURES):
            return 0.0
        ms, self._uncounted_ms = self._uncounted_ms, 0
        pulses = source.take(ms)
        if source.alarms:
            self.status = max(self.status, SUBSTITUTED)
            self.alarms |= source.alarms
        self._frequency.add(pulses, ms)
        pulses = self._cutoff.passed(pulses, ms)
        if features.METER_INDEX and self.index:
            self.index.follow(pulses)
        self._indicated = self._frequency.hertz / self._k_factor if self._cutoff.passing else 0.0
        return pulses * 1000 / (self._k_factor * elapsed_ms)

    def _convert(self, flow: float, rates: "array[float] | list[float]") -> None:
        """From an indicated flow. With no density, there is only what the meter itself measures."""
        flow *= self.means[3] * self._pressure_factor
        density = standard_density = 0.0
        if self.known:
            density, standard_density = self.fluid.density, self.fluid.standard_density
        if self.by_mass:
            rates[0] = flow
            rates[2] = flow / density if density else 0.0
        else:
            rates[0] = flow * density
            rates[2] = flow
        rates[1] = rates[0] / standard_density if standard_density else 0.0

    def needs_no_state(self) -> bool:
        return self.by_mass and (self.medium == "water" or self.medium.endswith("steam"))

    def resolution(self) -> float:
        if not self._pulses:
            return 0.0
        return (1.0 if self.by_mass else self.means[2]) / self._k_factor

    def flows(self) -> "Sequence[float]":
        flows = [0.0, 0.0, 0.0]
        if self.state != STOPPED:
            self._convert(self._indicated, flows)
        return flows

    def details(self) -> "list[tuple[str, float]]":
        details = [
            ("indicated_kg_h" if self.by_mass else "indicated_m3_h", self._indicated * 3600),
            ("pressure_factor", self._pressure_factor),
        ]
        if self._pulses:
            details.insert(0, ("frequency_Hz", self._frequency.hertz))
        if self.fluid.standard_density:
            details.append(("standard_density_kg_m3", self.fluid.standard_density))
        return details + self.fluid.details()
