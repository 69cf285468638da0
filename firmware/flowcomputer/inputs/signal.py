"""A measured quantity as a run sees it: its source, and what to do when that fails."""

from micropython import const

from flowcomputer import alarms
from flowcomputer.inputs import quality
from flowcomputer.inputs.source import GOOD, WAITING

TYPE_CHECKING = False
if TYPE_CHECKING:
    from flowcomputer.config.schema import Settings
    from flowcomputer.inputs.last_good import LastGood
    from flowcomputer.inputs.limits import Limits
    from flowcomputer.inputs.source import Bank, Source

# A status. In rising order of harm, so that a run takes the largest among its signals.
MEASURED = const(0)
SUBSTITUTED = const(1)  # or at a stop, or resting on a failed barometer: count the gas as disturbed
MISSING = const(2)  # there is no value

# Where the value is from.
LIVE = const(0)  # the transmitter's latest reading, or an entered value
HELD = const(1)  # its reading from just before a fault that is not yet confirmed
LOST = const(2)  # not from the transmitter


class Signal:
    _source: "Source | None" = None
    _limits: "Limits | None" = None
    _last_good: "LastGood | None" = None
    _gauge = _adds_atmosphere = False
    # For the pressure of a meter's gas or steam, which is never zero while the meter shows a flow.
    flowing: "bool | None" = None

    def __init__(
        self, settings: "Settings", quantity: str, inputs: "Bank", failed_alarm: int
    ) -> None:
        self.value: float = 0.0  # in SI units; a pressure is absolute
        self.quantity = quantity
        self.status = MEASURED
        self.origin = LIVE
        self.alarms = 0
        self._inputs = inputs
        self._failed_alarm = failed_alarm
        way, substitute = settings.get("on_failure"), settings.get("substitute")
        usable = way != "stop" and substitute is not None and quality.possible(substitute, quantity)
        self._substitute: float | None = substitute if usable else None
        if "extra" in settings or "correction" in settings:
            from flowcomputer.inputs.combined import Combined

            self._source = combined = Combined(settings, quantity, inputs)
            self._gauge = combined.gauge
        elif "input" in settings:
            self._source = inputs.source(settings, quantity)
            if settings["gauge"]:
                self._gauge = self._adds_atmosphere = True
        elif quality.possible(settings["value"], quantity):
            self.value = settings["value"]
        else:
            self._fail()
        if way == "last_good":
            from flowcomputer.inputs.last_good import LastGood

            self._last_good = LastGood(settings, quantity, inputs.memory)
        if "low" in settings or "high" in settings:
            from flowcomputer.inputs.limits import Limits

            self._limits = Limits(settings, failed_alarm)

    def read(self, elapsed_ms: int) -> float:
        """Set `value`, `status`, `origin` and `alarms` for this cycle, and return the value."""
        source = self._source
        if source is None:
            return self.value
        inputs = self._inputs
        if source.cycle != inputs.cycle:
            inputs.sample(source, elapsed_ms)
        value = source.value + inputs.atmosphere if self._adds_atmosphere else source.value
        vacuum = self.flowing is not None and value <= 0.0
        if source.quality == GOOD and not (vacuum and self.flowing):
            raised = source.alarms
            self.value = value
            self.origin = HELD if source.held else LIVE
            self.status = SUBSTITUTED if raised & alarms.OVER_RANGE or source.disputed else MEASURED
            if self._last_good and not (self.status or vacuum):
                self._last_good.note(value, elapsed_ms)
            if self._gauge and inputs.atmosphere_failed:
                self.status = SUBSTITUTED
                raised |= alarms.INPUT_FAILED
            self.alarms = raised | self._limits.check(value, elapsed_ms) if self._limits else raised
        elif source.quality != WAITING:
            self._fail()
        else:
            self.status, self.origin, self.alarms = MISSING, LOST, 0
        return self.value

    def under_zero(self) -> bool:
        """Whether the transmitter has failed in the way that one whose zero has drifted would."""
        source = self._source
        return source is not None and source.side() == quality.UNDER_ZERO

    def pulsates(self) -> bool:
        return self._source is not None and self._source.pulsating and self.origin != LOST

    def may_be_within(self, cutoff: float) -> bool:
        """Whether the value may be only the error of a wide cell's zero."""
        return self._source is not None and self._source.lowest <= cutoff

    def concerns(self, alarm: int) -> bool:
        """Whether it is this signal that has raised that alarm, or has just cleared it."""
        if self._limits and self._limits.latest == alarm:
            return True
        return bool(self.alarms & alarm) or alarm == self._failed_alarm != alarms.INPUT_FAILED

    def _fail(self) -> None:
        value = self._last_good.save() if self._last_good else None
        if value is None:
            value = self._substitute
        self.origin, self.alarms = LOST, self._failed_alarm
        if value is None:
            self.status = MISSING
        else:
            self.value, self.status = value, SUBSTITUTED
