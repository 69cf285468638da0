"""A heat circuit: any number of pipes of steam or water, each of which is a run of its own."""

from micropython import const

from flowcomputer import alarms, features
from flowcomputer.fluids import water
from flowcomputer.inputs.signal import MISSING
from flowcomputer.meters import heat
from flowcomputer.records import kinds
from flowcomputer.runs.base import DISTURBED, FAILURES, FLOWING, STOPPED, BaseRun, fill

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from flowcomputer.config.schema import Settings
    from flowcomputer.inputs.signal import Signal
    from flowcomputer.runs.base import Context
    from flowcomputer.runs.hot_water import Limits, Return
    from flowcomputer.runs.water_circuit import Comparison

# What a pipe passes on to its circuit.
_SHARED = FAILURES | alarms.LIMITS
_FREEZING = 273.15
_COLDEST_WATER = 271.15  # what a thermometer may read in water that is about to freeze
_BURST_MS = const(600_000)  # condensate may come back for this long with no steam to match it
_SLACK = 2e-3  # two pulses of each meter, and from joules to kilojoules


class Run(BaseRun):
    """While a pipe's flow or state is unknown there is no balance, and no heat is counted.

    Nor is it while the pipes contradict each other, since one of their meters is then wrong.
    If the water may instead all be drawn off, the heat is disturbed.
    """

    _comparison: "Comparison | None" = None
    _closed = False
    _cooled: "Return | None" = None  # stands for the return pipes, if heat is M1*(h1 - h2)
    _water_limits: "Limits | None" = None
    _negative_kj = 0.0  # the heat during `_negative_ms`

    def __init__(self, name: str) -> None:
        super().__init__(name, kinds.HEAT)
        self._cold_enthalpy = 0.0
        self._negative_ms = 0

    def configure(self, settings: "Settings", context: "Context") -> None:
        own, inputs = settings["heat"], context.inputs
        self.unit = own["unit"], heat.MEGAJOULES[own["unit"]]
        self._supply = [_Pipe(context.run_named(name)) for name in own["supply"]]
        self._return = [_Pipe(context.run_named(name)) for name in own.get("return", ())]
        self._pipes = self._supply + self._return
        for pipe in self._return:
            pipe.run.sign = 0
        if self._return and all(pipe.run.medium == "water" for pipe in self._supply):
            from flowcomputer.runs.water_circuit import Comparison

            runs, count = [pipe.run for pipe in self._pipes], len(self._supply)
            self._comparison = Comparison(runs[:count], runs[count:], own.get("circuit", ""))
            self._closed = own.get("circuit") == "closed"
        if features.HOT_WATER:
            self._configure_hot_water(settings, context)
            if self._cooled:
                return
        if "cold_water" in settings:
            self.signals = (inputs.signal(settings["cold_water"], "temperature"),)
            self._cold_pressure = own["cold_water_pressure"]
            try:
                self._water: water.Water | None = water.Water(self.name)
            except ValueError:  # its table is damaged
                self._water = None

    def _configure_hot_water(self, settings: "Settings", context: "Context") -> None:
        from flowcomputer.runs.hot_water import LIMIT_KEYS, Limits, Return

        own = settings["heat"]
        supply, back = ([pipe.run for pipe in side] for side in (self._supply, self._return))
        if "return_temperature" in settings or own.get("mass_from") == "supply":
            self._cooled = Return(self.name, settings, context, supply, back[0] if back else None)
            self._return = [_Pipe(self._cooled)]
            self._pipes = self._supply + self._return
            self._closed = False  # its heat is known while the return's meter stands
            self.signals = self._cooled.signals
        if self._water_limits or any(key in own for key in LIMIT_KEYS):
            self._water_limits = self._water_limits or Limits()
            self._water_limits.configure(own, supply, back, self._cooled)

    def measure(self, elapsed_ms: int) -> None:
        state, raised, doubts = STOPPED, 0, 0
        if features.HOT_WATER and self._cooled:
            self._cooled.measure(elapsed_ms)
        self.known = self.flow_known = True
        for pipe in self._pipes:
            shared = pipe.update()
            raised |= shared
            doubts |= shared & ~pipe.run.harmless
            state = max(state, pipe.run.state)
            if pipe.blind:
                self.known = False
            if pipe.mass_unknown:
                self.flow_known = False
        if features.HOT_WATER and self._cooled:
            raised |= self._cooled.alarms
        elif self.signals:
            raised |= self._read_cold_water(self.signals[0], elapsed_ms)
        fill(self.rates, self._balance(False) if state else (0.0, 0.0, 0.0))
        if features.HOT_WATER and self._water_limits:
            self.limits = self._water_limits.exceeded(elapsed_ms) if state and self.known else 0
        if state and self.known:
            conflict = self._comparison.alarm(elapsed_ms) if self._comparison else 0
            conflict = conflict or self._stays_negative(elapsed_ms) * alarms.NEGATIVE_HEAT
            raised, doubts = raised | conflict, doubts | conflict
            if conflict == alarms.NEGATIVE_HEAT or (conflict and self._closed):
                self.known = self.flow_known = False
                self.rates[0] = self.rates[2] = 0.0
        if features.HOT_WATER and self._water_limits and self.limits:
            self.limits *= self.known
            beyond = self._water_limits.alarms_of(self.limits)
            raised, doubts = raised | beyond, doubts | beyond
        self.state = DISTURBED if state == FLOWING and doubts else state
        self.alarms = raised
        fill(self.means, self._supply[0].run.means)
        self.means[2], self.means[3] = _mean_enthalpy(self._supply), _mean_enthalpy(self._return)
        self.extras[kinds.DRIVE] = self.rates[2] * self._cold_enthalpy if self.known else 0.0
        if features.HOT_WATER and self._cooled:
            self.extras[kinds.DRIVE] = self.rates[1] * self._cooled.means[0]
            self.extras[kinds.DIFFERENTIAL] = self._cooled.means[1]
        self.known = self.known and self._supply[0].run.known

    def _read_cold_water(self, cold: "Signal", elapsed_ms: int) -> int:
        """The term may be left out (2.6), as it is when it is unknown. It disturbs no heat."""
        temperature = cold.read(elapsed_ms)
        self._cold_enthalpy = 0.0
        if cold.status == MISSING or not self._water:
            return cold.alarms if self._water else alarms.INPUT_FAILED
        unbelievable = cold.alarms & alarms.OVER_RANGE or temperature < _COLDEST_WATER
        if temperature > _FREEZING and not unbelievable:
            unbelievable = self._water.update(self._cold_pressure, temperature, 0.0, 0.0)
            self._cold_enthalpy = 0.0 if unbelievable else self._water.enthalpy
        return cold.alarms & ~alarms.OVER_RANGE | (alarms.INPUT_FAILED if unbelievable else 0)

    def _stays_negative(self, elapsed_ms: int) -> bool:
        """Whether more heat has been coming back than going out for longer than any burst.

        A coarse meter shows a flow long after its last pulse, so the heat itself must have fallen
        too, by more than whole pulses explain.
        """
        if features.HOT_WATER and self.limits >> kinds.SMALL_DIFFERENCE & 1:
            self._negative_ms, self._negative_kj = 0, 0.0  # its sign is the thermometers' error
            return False
        if self.rates[0] > 0.0 and not self._negative_ms:
            return False
        steady = self._balance(True)[0]
        if steady > 0.0:
            self._negative_ms, self._negative_kj = 0, 0.0
        elif steady < 0.0:
            slack = sum(pipe.run.resolution() * pipe.enthalpy for pipe in self._pipes) * _SLACK
            self._negative_kj += self.rates[0] * elapsed_ms
            if self._negative_ms < _BURST_MS:
                most = _BURST_MS if self._negative_kj < -slack else _BURST_MS - 1
                self._negative_ms = min(self._negative_ms + elapsed_ms, most)
        return self._negative_ms == _BURST_MS

    def _balance(self, steady: bool) -> "list[float]":
        masses, heats, blind = [0.0, 0.0], [0.0, 0.0], False
        for side, pipes in enumerate((self._supply, self._return)):
            for pipe in pipes:
                mass = (pipe.run.flows() if steady else pipe.run.rates)[0]
                masses[side] += mass
                heats[side] += mass * pipe.enthalpy
                blind = blind or pipe.blind
        lost = heat.mass_not_returned(*masses) if self.flow_known else 0.0
        blind = blind or not self.flow_known
        watts = 0.0 if blind else heat.heat_flow(heats[0], heats[1], lost, self._cold_enthalpy)
        return [watts / 1e6, masses[0], lost]

    def needs_no_state(self) -> bool:
        """The means are the first pipe's, which may be idle with no state while others flow."""
        return not any(pipe.blind for pipe in self._pipes)

    def flows(self) -> "Sequence[float]":
        return self._balance(True) if self.state else self.rates

    def details(self) -> "list[tuple[str, float]]":
        if features.HOT_WATER and self._cooled:
            return self._cooled.details()
        return [("cold_water_kJ_kg", self._cold_enthalpy / 1000)] if self.signals else []


class _Pipe:
    def __init__(self, run: BaseRun) -> None:
        self.run = run
        self.enthalpy = 0.0
        self.mass_unknown = self.blind = False  # the second: its mass or its enthalpy is unknown
        # A nozzle's own table has no enthalpy.
        self._steam = water.Steam(run.name, True) if run.kind == kinds.NOZZLE else None

    def update(self) -> int:
        """Take the enthalpy from what the pipe's run has just measured, and return its alarms."""
        run = self.run
        raised = run.alarms & _SHARED
        flowing = run.state != STOPPED
        if self._steam and flowing:
            raised |= self._steam.update(run.means[0], run.means[1], 0.0, 0.0)
        fluid = self._steam or run.water
        if fluid and run.known:
            self.enthalpy = fluid.enthalpy
        unknown = not run.flow_known or bool(raised & alarms.CALCULATION_FAILED and not flowing)
        self.blind = unknown or (flowing and not run.known)
        self.mass_unknown = unknown or (self.blind and not run.by_mass)
        return raised


def _mean_enthalpy(pipes: "list[_Pipe]") -> float:
    """By mass, or that of the first pipe while nothing flows."""
    mass = sum(pipe.run.rates[0] for pipe in pipes)
    if mass:
        return sum(pipe.run.rates[0] * pipe.enthalpy for pipe in pipes) / mass
    return pipes[0].enthalpy if pipes else 0.0
