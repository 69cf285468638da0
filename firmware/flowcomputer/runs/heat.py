"""A heat circuit: any number of steam and condensate pipes, each of which is a run of its own."""

from flowcomputer import alarms
from flowcomputer.fluids import water
from flowcomputer.inputs.signal import MISSING
from flowcomputer.meters import heat
from flowcomputer.records import kinds
from flowcomputer.runs.base import DISTURBED, FAILURES, FLOWING, STOPPED, BaseRun, fill

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from flowcomputer.config.schema import Settings
    from flowcomputer.runs.base import Context

# What a pipe passes on to its circuit.
_SHARED = FAILURES | alarms.LIMITS


class Run(BaseRun):
    def __init__(self, name: str) -> None:
        super().__init__(name, kinds.HEAT)
        self._cold_enthalpy = 0.0

    def configure(self, settings: "Settings", context: "Context") -> None:
        own, inputs = settings["heat"], context.inputs
        self.unit = own["unit"], heat.MEGAJOULES[own["unit"]]
        self._supply = [_Pipe(context.run_named(name)) for name in own["supply"]]
        self._return = [_Pipe(context.run_named(name)) for name in own.get("return", ())]
        self._cold: Any = None
        if "cold_water" in settings:
            self._cold = inputs.signal(settings["cold_water"], "temperature")
            self._cold_pressure = own["cold_water_pressure"]
            self._water = water.Water(self.name)

    def measure(self, elapsed_ms: int) -> None:
        state = STOPPED
        self.alarms = 0
        for pipe in self._supply + self._return:
            raised = pipe.update()
            self.alarms |= raised
            # A pipe that counts nothing because of a fault leaves the balance in doubt.
            state = max(state, DISTURBED if raised and pipe.run.state else pipe.run.state)
        if self._cold:
            self.alarms |= self._read_cold_water(elapsed_ms)
        if state == FLOWING and self.alarms & _SHARED:
            state = DISTURBED
        if self._cold and self._cold.status == MISSING:
            state = STOPPED
        self.state = state
        fill(self.rates, self._balance(lambda run: run.rates[0]) if state else (0.0, 0.0, 0.0))
        fill(self.means, self._supply[0].run.means)
        self.means[2], self.means[3] = _mean_enthalpy(self._supply), _mean_enthalpy(self._return)

    def _read_cold_water(self, elapsed_ms: int) -> int:
        temperature = self._cold.read(elapsed_ms)
        raised = self._cold.alarms
        if self._cold.status != MISSING:
            raised |= self._water.update(self._cold_pressure, temperature, 0.0, 0.0)
            self._cold_enthalpy = self._water.enthalpy
        return raised

    def _balance(self, mass_flow: "Any") -> "list[float]":
        masses, heats = [0.0, 0.0], [0.0, 0.0]
        for side, pipes in enumerate((self._supply, self._return)):
            for pipe in pipes:
                mass = mass_flow(pipe.run)
                masses[side] += mass
                heats[side] += mass * pipe.enthalpy
        lost = heat.mass_not_returned(*masses)
        return [
            heat.heat_flow(heats[0], heats[1], lost, self._cold_enthalpy) / 1e6,
            masses[0],
            lost,
        ]

    def flows(self) -> "Sequence[float]":
        return self._balance(lambda run: run.flows()[0]) if self.state else self.rates

    def details(self) -> "list[tuple[str, float]]":
        return [("cold_water_kJ_kg", self._cold_enthalpy / 1000)] if self._cold else []


class _Pipe:
    def __init__(self, run: "Any") -> None:
        self.run = run
        self.enthalpy = 0.0
        # A nozzle's own table has no enthalpy.
        self._steam = water.Steam(run.name, True) if run.kind == kinds.NOZZLE else None

    def update(self) -> int:
        """Take the enthalpy from what the pipe's run has just measured, and return its alarms."""
        run = self.run
        raised = run.alarms & _SHARED
        if self._steam and run.state != STOPPED:
            raised |= self._steam.update(run.means[0], run.means[1], 0.0, 0.0)
            self.enthalpy = self._steam.enthalpy
        elif not self._steam and run.known:
            self.enthalpy = run.fluid.enthalpy
        return raised


def _mean_enthalpy(pipes: "list[_Pipe]") -> float:
    """By mass, or that of the first pipe while nothing flows."""
    mass = sum(pipe.run.rates[0] for pipe in pipes)
    if mass:
        return sum(pipe.run.rates[0] * pipe.enthalpy for pipe in pipes) / mass
    return pipes[0].enthalpy if pipes else 0.0
