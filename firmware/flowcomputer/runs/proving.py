"""Captures one pass of a proving. Hardware gates the pulses; the cycle only averages the rest."""

import json

from flowcomputer import reasons
from flowcomputer.refusal import refusal
from flowcomputer.runs.base import FLOWING

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from flowcomputer.config.schema import Settings
    from flowcomputer.runs.base import BaseRun, Context


class Capture:
    """One of `BaseRun.watchers`. `tables` are those of `[run.prover]`."""

    def __init__(self, run: "Any", tables: "Settings", context: "Context") -> None:
        self._run, self._context = run, context
        self._signals = {
            key: context.inputs.signal(tables[key], key.rpartition("_")[2]) for key in tables
        }
        self._gates: list[Any] = []
        self._reset()

    def _reset(self) -> None:
        self._first: dict[str, float] = {}  # sums are kept from these, so that they keep digits
        self._sums: dict[str, float] = {}
        self._cycles = 0
        self._spread = [1e30, -1e30]  # of the prover's temperature
        self._sound = True

    def order(self, action: str, master: "Any") -> None:
        """ "forward" and "reverse" wait for the detectors. A master meter is gated alike."""
        if action == "stop":
            for gate in self._gates:
                gate.stop()
            return
        if action not in ("forward", "reverse", "start"):
            raise refusal(reasons.UNKNOWN_ACTION)
        runs = [self._run] + ([master] if master else [])
        if not all(getattr(run, "pulse_input", None) for run in runs):
            raise refusal(reasons.PROVING_NEEDS_PULSES)
        self._gates = [self._context.inputs.carrier.gate(run.pulse_input) for run in runs]
        self._reset()
        for gate in self._gates:
            if action == "start":
                gate.start()
            else:
                gate.arm(action == "reverse")

    def watch(self, run: "BaseRun", elapsed_ms: int) -> None:
        for signal in self._signals.values():
            signal.read(elapsed_ms)
        # A pass shorter than a cycle takes the readings of the cycle after it.
        gate = self._gates[0] if self._gates else None
        if gate and (gate.running() or (gate.result() and not self._cycles)):
            self._sound = self._sound and run.state == FLOWING
            self._add()

    def _add(self) -> None:
        means = self._run.means
        readings = {"meter_pressure": means[0], "meter_temperature": means[1], "density": means[2]}
        for key, signal in self._signals.items():
            readings[key] = signal.value
            self._sound = self._sound and not signal.status
        self._first = self._first or readings
        for key, value in readings.items():
            self._sums[key] = self._sums.get(key, 0.0) + (value - self._first[key])
        self._cycles += 1
        temperature = readings.get("temperature", means[1])
        self._spread[:] = min(self._spread[0], temperature), max(self._spread[1], temperature)

    def details(self) -> "list[tuple[str, float]]":
        return []

    def report(self) -> bytes:
        """JSON: the state, and of a finished pass its counts and its means in SI units."""
        results = [gate.result() for gate in self._gates]
        found: dict[str, Any] = {"state": "armed" if results else "idle"}
        if results and all(results) and self._cycles:
            found = {key: self._first[key] + self._sums[key] / self._cycles for key in self._sums}
            found.update(state="done", sound=self._sound, drift=self._spread[1] - self._spread[0])
            found.update(pulses=[each[0] for each in results], us=[each[1] for each in results])
            found["atmosphere"] = self._context.inputs.atmosphere
        elif any(results) or any(gate.running() for gate in self._gates):
            found["state"] = "running"
        return json.dumps(found).encode()


def capture_of(run: "BaseRun") -> Capture:
    for watcher in run.watchers:
        if isinstance(watcher, Capture):
            return watcher
    raise refusal(reasons.NO_PROVER)
