"""All the inputs of a site. Runs that name the same transmitter share one source."""

from flowcomputer.inputs.loop import Loop
from flowcomputer.inputs.signal import Signal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from flowcomputer.config.schema import Settings
    from flowcomputer.inputs.source import Source


class Inputs:
    def __init__(self, carrier: "Any", cycle_ms: int) -> None:
        self.carrier = carrier
        self.cycle = 0
        self.atmosphere = 0.0
        self._cycle_ms = cycle_ms
        self._sources: dict[tuple[Any, ...], Source] = {}
        self._calibrations: dict[str, list[float]] = {}
        self._channels: list[Any] = []

    def configure(self, tree: "Settings") -> None:
        """Take the tables outside the runs: at the start, and after each change to them."""
        self.atmosphere = tree["site"]["atmospheric_pressure"]
        for name, settings in tree.get("calibration", {}).items():
            self._calibration(name)[:] = [settings["gain"], settings["offset"]]

    def signal(self, settings: "Settings", failed_alarm: int) -> Signal:
        """The signal of a table such as `[run.pressure]`, which raises `failed_alarm`."""
        return Signal(settings, self, failed_alarm)

    def contact(self, name: str) -> "Any":
        """A contact input, with `closed()`."""
        return self.carrier.contact(name)

    def source(self, settings: "Settings") -> "Source":
        name = settings["input"]
        key = (name, tuple(settings["range"]))
        if key not in self._sources:
            channel = self.carrier.analog(name, self._cycle_ms)
            self._channels.append(channel)
            calibration = self._calibration(name)
            self._sources[key] = Loop(channel, settings["range"], calibration, self._cycle_ms)
        return self._sources[key]

    def ready(self) -> bool:
        """Whether every input has had its first reading, or has shown a fault."""
        return all(channel.taken is not None or channel.fault for channel in self._channels)

    def links(self) -> "list[tuple[str, int, int, bool]]":
        """Each field instrument's name, its requests and failures, and whether it answers."""
        return []

    def begin_cycle(self, elapsed_ms: int) -> None:
        self.cycle = (self.cycle + 1) & 0xFFFF

    def _calibration(self, name: str) -> "list[float]":
        return self._calibrations.setdefault(name, [1.0, 0.0])
