"""A measured quantity as a run sees it: its source, and what to do when that fails."""

from micropython import const

from flowcomputer.inputs.source import FAILED, GOOD

TYPE_CHECKING = False
if TYPE_CHECKING:
    from flowcomputer.config.schema import Settings
    from flowcomputer.inputs.bank import Inputs

# In rising order of harm, so that a run takes the largest among its signals.
MEASURED = const(0)
SUBSTITUTED = const(1)  # count the gas as disturbed
MISSING = const(2)  # count nothing


class Signal:
    def __init__(self, settings: "Settings", inputs: "Inputs", failed_alarm: int) -> None:
        self.value: float = settings.get("value", 0.0)  # in SI units; a pressure is absolute
        self.status = MEASURED
        self.alarms = 0
        self._inputs = inputs
        self._source = inputs.source(settings) if "input" in settings else None
        self._gauge = settings["gauge"]
        self._substitute = settings.get("substitute")
        self._failed_alarm = failed_alarm

    def read(self, elapsed_ms: int) -> float:
        """Set `value`, `status` and `alarms` for this cycle, and return the value."""
        source = self._source
        if source is None:
            return self.value
        inputs = self._inputs
        if source.cycle != inputs.cycle:
            source.cycle = inputs.cycle
            source.sample(elapsed_ms)
        self.alarms = self._failed_alarm if source.quality == FAILED else 0
        if source.quality == GOOD:
            self.value = source.value + inputs.atmosphere if self._gauge else source.value
            self.status = MEASURED
        elif source.quality == FAILED and self._substitute is not None:
            self.value = self._substitute
            self.status = SUBSTITUTED
        else:
            self.status = MISSING
        return self.value
