"""What linear and differential runs share: the fluid, the signals of its state, and an idle line.

A cycle is `read_fluid`, then the run's own flow, then `conclude`.
"""

from micropython import const

from flowcomputer import alarms
from flowcomputer.inputs import quality
from flowcomputer.inputs.signal import LIVE, LOST, MEASURED, MISSING, SUBSTITUTED
from flowcomputer.records import kinds
from flowcomputer.runs.base import DISTURBED, FLOWING, STOPPED, BaseRun

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Protocol

    from flowcomputer.config.schema import Settings
    from flowcomputer.fluids.water import Steam
    from flowcomputer.inputs.signal import Signal
    from flowcomputer.runs.base import Context
    from flowcomputer.runs.gases import Gas
    from flowcomputer.runs.idle import Idle

    class Fluid(Protocol):
        density: float
        standard_density: float  # zero for a fluid that has no standard volume

        def update(
            self, pressure: float, temperature: float, density: float, standard_density: float
        ) -> int:
            """Take this cycle's readings, with zero for what is not measured; return the alarms."""

        def details(self) -> "list[tuple[str, float]]": ...


# The tables of the state, each with its quantity and its alarm, in the order of `readings`.
_TABLES = (
    ("pressure", "pressure", alarms.PRESSURE_FAILED),
    ("temperature", "temperature", alarms.TEMPERATURE_FAILED),
    ("density", "density", alarms.INPUT_FAILED),
    ("standard_density", "density", alarms.INPUT_FAILED),
    ("dryness", "percent", alarms.INPUT_FAILED),
)
_PRESSURE = const(0)
_TEMPERATURE = const(1)
_DRYNESS = const(4)

_OFF_SATURATION_K = 10.0  # which is 2 or 3 % of the steam's density

_QUIET = 0.005  # of the substitute: with no cut-off, a flow below this is noise on an idle line


class FluidRun(BaseRun):
    """After `read_fluid`, `known` says whether `fluid` has this cycle's state."""

    gas: "Gas | None" = None
    compressible = False
    idle: "Idle | None" = None
    _steam: "Steam | None" = None  # `fluid`, if it is saturated steam
    _thermometer: "Signal | None" = None  # one that only checks that the steam is saturated

    def __init__(self, name: str, kind: int) -> None:
        super().__init__(name, kind)
        self.known = False
        self.status = MEASURED  # the worst of this cycle's signals
        self.broken = 0  # the alarms that count only while there is flow
        self._readings = [0.0] * len(_TABLES)

    def configure_fluid(self, settings: "Settings", context: "Context") -> None:
        inputs = self._inputs = context.inputs
        self._state = [
            (at, inputs.signal(settings[key], quantity, alarm))
            for at, (key, quantity, alarm) in enumerate(_TABLES)
            if key in settings
        ]
        self.signals = tuple(signal for _, signal in self._state)
        fluid = self._select(settings, context)
        if self.known:  # its flows are read before the next cycle too
            fluid.density, fluid.standard_density = self.fluid.density, self.fluid.standard_density
        self.fluid: Fluid = fluid
        if self._steam and "pressure" in settings and "temperature" in settings:
            self._thermometer = self._state.pop(_TEMPERATURE)[1]
            self.harmless = alarms.TEMPERATURE_FAILED

    def configure_flow(self, settings: "Settings", table: "Settings", quantity: str) -> None:
        """After `configure_fluid`, for a run whose flow or pressure difference is in `table`."""
        from flowcomputer.runs.idle import Idle

        self._flow = self._inputs.signal(table, quantity)
        self._quiet = _QUIET * table.get("substitute", 0.0)
        self.signals += (self._flow,)
        self.idle = self.idle or Idle(self.name)
        self.idle.configure(settings, self.signals, self._inputs)

    def _select(self, settings: "Settings", context: "Context") -> "Fluid":
        reference = context.reference_temperature
        if "gas" in settings:
            self.gas = context.gases.attach(self.name, settings, reference)
            self.compressible = True
            return GasFluid(self.gas)
        kind = settings["fluid"]["kind"]
        if kind == "water" or kind.endswith("steam"):
            from flowcomputer.fluids import water

            try:
                self.water = fluid = water.fluid(self.name, kind, "pressure" not in settings)
            except ValueError:
                return _Untabulated()
            self.compressible = kind != "water"
            if isinstance(fluid, water.Steam) and kind != "steam":
                self._steam = fluid
            return fluid
        from flowcomputer.fluids.oil import Oil

        return Oil(kind, reference)

    def read_fluid(self, elapsed_ms: int) -> None:
        """Set `known`, `status`, `alarms` and `broken`, and p and T among the means."""
        readings, means = self._readings, self.means
        status, raised = MEASURED, 0
        for at, signal in self._state:
            if at == _PRESSURE and self.compressible:
                signal.flowing = self.state != STOPPED
            readings[at] = signal.read(elapsed_ms)
            status = max(status, signal.status)
            raised |= signal.alarms
        self.status, self.known = status, False
        self.alarms = raised & ~alarms.OVER_RANGE
        self.broken = raised & alarms.OVER_RANGE | (0 if status == MISSING else self._update())
        means[0], means[1] = readings[_PRESSURE], readings[_TEMPERATURE]
        if self._steam and self.known:
            means[0], means[1] = self._steam.pressure, means[1] or self._steam.boiling_point
        if self._thermometer:
            self._check_saturation(self._thermometer, elapsed_ms)

    def _update(self) -> int:
        fluid = self.fluid
        pressure, temperature, density, standard_density, dryness = self._readings
        if self._steam and self._state[-1][0] == _DRYNESS:
            self._steam.dryness = dryness / 100
        elif not (self.gas or self.water):
            pressure -= self._inputs.atmosphere  # oil's formulas take it so
        try:
            raised = fluid.update(pressure, temperature, density, standard_density)
        except (ArithmeticError, ValueError):
            return alarms.CALCULATION_FAILED
        if not quality.possible(fluid.density, "density"):
            return raised & alarms.NO_TABLE or alarms.CALCULATION_FAILED
        self.known = True
        is_water = self.water and not self.compressible
        least, most = quality.WATER_DENSITIES
        if density and is_water and not least < density < most:
            raised |= alarms.IMPOSSIBLE_READINGS
        return raised

    def _check_saturation(self, thermometer: "Signal", elapsed_ms: int) -> None:
        temperature = thermometer.read(elapsed_ms)
        self.alarms |= thermometer.alarms & ~alarms.OVER_RANGE
        if self.known and thermometer.origin != LOST:
            if abs(temperature - self.means[1]) > _OFF_SATURATION_K:
                self.broken |= alarms.SATURATION
            if not thermometer.status:
                self.means[1] = temperature

    def read_flow(self, cutoff: float, elapsed_ms: int) -> float:
        """The flow signal, negative in reverse. It is zero within the cut-off and on an idle line.

        Sets `flow_known`, and adds to `status` and `alarms`.
        """
        signal = self._flow
        flow = signal.read(elapsed_ms)
        self.alarms |= signal.alarms
        self.flow_known = signal.status != MISSING
        if self.flow_known:
            self.status = max(self.status, signal.status)
        if not self.flow_known or -cutoff < flow < cutoff or (flow < 0.0 and signal.origin == LOST):
            flow = 0.0
        vague = bool(flow) and signal.origin != LOST and signal.may_be_within(cutoff)
        if vague:
            self.status = max(self.status, SUBSTITUTED)
        sure = signal.origin == LIVE and not vague
        quiet = -self._quiet <= flow <= self._quiet
        idle = self.idle
        assert idle
        drifted = idle.drifted(quiet, signal, elapsed_ms, vague)
        if idle.holds(quiet or drifted, sure or drifted, elapsed_ms) and not sure:
            flow = 0.0
        if not flow and (vague or signal.origin == LOST):
            self.flow_known = False
        if flow < 0.0:
            self.alarms |= alarms.REVERSE_FLOW
        return flow

    def conclude(self, flowing: bool, drive: float) -> None:
        """Set the state and the extras, once the rates are set."""
        if flowing:
            self.state = DISTURBED if self.broken or self.status >= SUBSTITUTED else FLOWING
            self.alarms |= self.broken
        else:
            self.state = STOPPED
            self.alarms |= self.broken & alarms.NO_TABLE  # an idle line may cool, or be drained
        self.extras[kinds.DRIVE] = drive if self.known else 0.0
        self.describe(self.gas, self.fluid.standard_density if self.known else 0.0)


class _Untabulated:
    """Water or steam whose table is damaged. It has no state, and the meter counts on."""

    density = standard_density = 0.0

    def update(
        self, pressure: float, temperature: float, density: float, standard_density: float
    ) -> int:
        return alarms.NO_TABLE

    def details(self) -> "list[tuple[str, float]]":
        return []


class GasFluid:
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
            raised |= quality.compare(standard_density, gas.standard_density)
            calculated *= standard_density / gas.standard_density  # it stands for the molar mass
        if density:
            raised |= quality.compare(density, calculated)
        self.density = density or calculated
        self.standard_density = standard_density or gas.standard_density
        return raised

    def details(self) -> "list[tuple[str, float]]":
        return [("z", self._z)]
