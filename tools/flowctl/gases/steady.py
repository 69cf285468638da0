"""Any run on the PC at a steady point: the firmware's own cycle, on readings that are given."""

import io
from collections.abc import Mapping
from types import SimpleNamespace
from typing import Any

from flowcomputer.inputs.signal import LIVE, MEASURED
from flowctl.gases.tables import Settings, tables_for
from flowctl.toolchain import binary32

# By run and by the key of a signal's table, in SI units. A linear meter's reading is "flow".
Readings = Mapping[tuple[str, str], float]

# Over an hour, by when a heat circuit has raised any alarm that waits.
_CYCLES, _CYCLE_MS = 7, 600_000


class _Reading:
    """Reads like a `Signal` that never fails."""

    status, origin, alarms = MEASURED, LIVE, 0

    def __init__(self, table: Settings, quantity: str, failed_alarm: int = 0) -> None:
        self.value, self.quantity = table["value"], quantity

    def read(self, elapsed_ms: int) -> float:
        return self.value

    def may_be_within(self, cutoff: float) -> bool:
        return False


class Steady:
    """The runs `names`, in the order of the site file. No point leaves a trace on the next."""

    def __init__(self, tree: Settings, names: list[str]) -> None:
        self._runs = {name: tree["run"][name] for name in names}
        files = tables_for({**tree, "run": self._runs})
        self._runtime = binary32.Runtime(builtins={"open": lambda path, _: io.BytesIO(files[path])})
        self._site = binary32.single(tree["site"])
        self._gases = self._runtime.load("flowcomputer.runs.gases").Gases(None)
        self._gases.configure(self._site)

    def at(self, readings: Readings) -> Any:
        """The firmware's `Run` of the last name, after its cycles."""
        runs: dict[str, Any] = {}
        atmosphere = readings.get(("", "barometer"), self._site["atmospheric_pressure"])
        inputs = SimpleNamespace(
            signal=_Reading, atmosphere=binary32.single(atmosphere), memory=None, cycle=0
        )
        context = SimpleNamespace(
            inputs=inputs,
            gases=self._gases,
            reference_temperature=self._site["reference_temperature"],
            run_named=runs.__getitem__,
        )
        for name, run in self._runs.items():
            own = {key: value for (of, key), value in readings.items() if of == name}
            runs[name] = self._runtime.load(f"flowcomputer.runs.{run['type']}").Run(name)
            runs[name].configure(binary32.single(_entered(run, own)), context)
        for _ in range(_CYCLES if len(runs) > 1 else 1):
            inputs.cycle += 1
            for each in runs.values():
                each.measure(_CYCLE_MS)
        return list(runs.values())[-1]


def _entered(run: Settings, readings: Mapping[str, float]) -> Settings:
    """The run with each reading as its signal's value, and with no other wiring."""
    run = _without(run, "downstream_pressure") | {
        key: run[key] | {"value": value} for key, value in readings.items() if key != "flow"
    }
    if "meter" in run:
        run["meter"] = _without(run["meter"], "input") | {"flow": {"value": readings["flow"]}}
    if "nozzle" in run:
        run["nozzle"] = _without(run["nozzle"], "valve_input")
    return run


def _without(table: Settings, *keys: str) -> Settings:
    return {key: value for key, value in table.items() if key not in keys}
