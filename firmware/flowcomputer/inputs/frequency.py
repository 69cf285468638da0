"""A transmitter whose frequency follows its quantity."""

from time import ticks_diff, ticks_us

from micropython import const

from flowcomputer.inputs.source import FAILED, GOOD, Source

TYPE_CHECKING = False
if TYPE_CHECKING:
    from flowcomputer.config.schema import Settings
    from flowcomputer.inputs.bank import Inputs

_COUNT_MASK = const(0x3FFFFFFF)
_SLACK = 0.05  # of the span, beyond either end of it


class Transmitter(Source):
    """Counts pulses over a window, and so resolves one pulse in that many."""

    def __init__(self, settings: "Settings", quantity: str, inputs: "Inputs") -> None:
        super().__init__()
        self._counter = inputs.carrier.pulses(settings["input"])
        self._hertz = settings["frequencies"]
        self._range = settings["range"]
        self._window_us = round(settings["window"] * 950_000)  # a cycle may come early
        self._count, self._opened = self._counter.count(), ticks_us()

    def sample(self, elapsed_ms: int) -> None:
        count, now = self._counter.count(), ticks_us()
        us = ticks_diff(now, self._opened)
        self.age_ms += elapsed_ms
        if us < self._window_us:
            return
        hertz = ((count - self._count) & _COUNT_MASK) * 1e6 / us
        self._count, self._opened, self.age_ms = count, now, 0
        (low, high), (first, last) = self._hertz, self._range
        share = (hertz - low) / (high - low)
        if -_SLACK <= share <= 1.0 + _SLACK and (hertz or not low):
            self.value, self.known, self.quality = first + share * (last - first), True, GOOD
        else:
            self.quality = FAILED
