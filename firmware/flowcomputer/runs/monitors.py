"""Values that are watched beside a run (9.1.4, 9.9). They raise alarms, and change no total."""

from flowcomputer import alarms

TYPE_CHECKING = False
if TYPE_CHECKING:
    from flowcomputer.config.schema import Settings
    from flowcomputer.runs.base import BaseRun, Context


class Monitors:
    """One of `BaseRun.watchers`."""

    def __init__(self, tables: "Settings", context: "Context") -> None:
        self._signals = []
        for key in sorted(tables):
            quantity = "temperature" if key.endswith("dew_point") else "pressure_difference"
            signal = context.inputs.signal(tables[key], quantity, alarms.TRANSMITTER_FAILED)
            self._signals.append((key, signal))

    def watch(self, run: "BaseRun", elapsed_ms: int) -> None:
        for _, signal in self._signals:
            signal.read(elapsed_ms)
            run.alarms |= signal.alarms

    def details(self) -> "list[tuple[str, float]]":
        return [
            (key + "_C", signal.value - 273.15)
            if key.endswith("dew_point")
            else (key + "_kPa", signal.value / 1000)
            for key, signal in self._signals
            if not signal.status
        ]
