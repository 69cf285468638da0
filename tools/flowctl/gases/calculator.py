"""A nozzle or differential run on the PC: the firmware's code and tables, in single precision."""

import io
from types import SimpleNamespace
from typing import Any

from flowctl.gases.tables import Settings, tables_for
from flowctl.toolchain import binary32


def standalone(run: Settings) -> Settings:
    """The run with a humidity signal in place of any psychrometer."""
    if "psychrometer" not in run.get("gas", ()):
        return run
    gas = {key: value for key, value in run["gas"].items() if key != "psychrometer"}
    return {**run, "gas": gas, "humidity": {}}


class Calculator:
    """`signals` holds the run's inputs by their tables' keys. Each starts at its entered value."""

    def __init__(self, tree: Settings, name: str) -> None:
        files = tables_for({**tree, "run": {name: tree["run"][name]}})
        runtime = binary32.Runtime(builtins={"open": lambda path, _: io.BytesIO(files[path])})
        signal = runtime.load("flowcomputer.inputs.signal")
        site = binary32.single(tree["site"])
        settings = binary32.single(standalone(tree["run"][name]))
        self.signals: dict[str, Any] = {}

        def entered(table: Settings, *_: object) -> Any:
            key = next(key for key in settings if settings[key] is table)
            status = signal.MEASURED if "value" in table else signal.MISSING
            self.signals[key] = SimpleNamespace(value=table.get("value", 0.0), status=status)
            return self.signals[key]

        self._measured = signal.MEASURED
        self._run = runtime.load(f"flowcomputer.runs.{settings['type']}").Run(name)
        self._inputs = SimpleNamespace(signal=entered, contact=lambda _: None, cycle=0)
        context = SimpleNamespace(
            inputs=self._inputs,
            gases=runtime.load("flowcomputer.runs.gases").Gases(None),
            reference_temperature=site["reference_temperature"],
        )
        context.gases.configure(site)
        self._run.configure(settings, context)

    def set(self, key: str, value: float) -> None:
        """Give a reading, in SI units, to one of the `signals`."""
        self.signals[key].value = binary32.single(value)
        self.signals[key].status = self._measured

    def calculate(
        self, pressure: float, temperature: float, differential: float = 0.0
    ) -> tuple[list[float], int]:
        """As `BaseRun.calculate`."""
        return self._run.calculate(*binary32.single([pressure, temperature, differential]))

    def follow(self, pressure: float, temperature: float) -> tuple[list[float], int]:
        """A nozzle's three flows, C* and Cd as its next cycle would find them, with the alarms."""
        self._inputs.cycle += 1
        self._run.means[0], self._run.means[1] = pressure, temperature
        raised, values = self._run.flow()
        return list(values[:5]), raised
