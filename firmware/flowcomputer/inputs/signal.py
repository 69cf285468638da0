"""A measured quantity as a run sees it: its source, and what to do when that fails."""

from micropython import const

from flowcomputer import alarms
from flowcomputer.inputs.source import FAILED, GOOD

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from flowcomputer.config.schema import Settings
    from flowcomputer.inputs.bank import Inputs

# In rising order of harm, so that a run takes the largest among its signals.
MEASURED = const(0)
SUBSTITUTED = const(1)  # count the gas as disturbed
MISSING = const(2)  # count nothing


class Signal:
    _limits: "Any" = None
    _keep_last = False

    def __init__(
        self, settings: "Settings", quantity: str, inputs: "Inputs", failed_alarm: int
    ) -> None:
        self.value: float = settings.get("value", 0.0)  # in SI units; a pressure is absolute
        self.status = MEASURED
        self.alarms = 0
        self._inputs = inputs
        self._failed_alarm = failed_alarm
        self._source: Any = None
        self._gauge = self._adds_atmosphere = settings["gauge"] and "input" in settings
        if "extra" in settings or "correction" in settings:
            from flowcomputer.inputs.combined import Combined

            self._source = Combined(settings, quantity, inputs)
            self._gauge, self._adds_atmosphere = self._source.gauge, False
        elif "input" in settings:
            self._source = inputs.source(settings, quantity)
        way = settings.get("on_failure")
        self._substitute = None if way == "stop" else settings.get("substitute")
        if way == "last_good":
            self._keep_last = True
        if "low" in settings or "high" in settings:
            from flowcomputer.inputs.limits import Limits

            self._limits = Limits(settings, failed_alarm)

    def read(self, elapsed_ms: int) -> float:
        """Set `value`, `status` and `alarms` for this cycle, and return the value."""
        source = self._source
        if source is None:
            return self.value
        inputs = self._inputs
        if source.cycle != inputs.cycle:
            inputs.sample(source, elapsed_ms)
        failed = source.quality == FAILED
        self.alarms = self._failed_alarm if failed else source.alarms
        if source.quality == GOOD or (failed and self._keep_last and source.known):
            self.value = source.value + inputs.atmosphere if self._adds_atmosphere else source.value
            self.status = SUBSTITUTED if failed else MEASURED
            if self._gauge and inputs.atmosphere_failed:
                self.status = SUBSTITUTED
                self.alarms |= alarms.INPUT_FAILED
            if self._limits and not failed:
                self.alarms |= self._limits.check(self.value, elapsed_ms)
        elif failed and self._substitute is not None:
            self.value = self._substitute
            self.status = SUBSTITUTED
        else:
            self.status = MISSING
        return self.value
