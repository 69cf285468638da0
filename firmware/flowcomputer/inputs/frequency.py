"""A transmitter whose frequency follows its quantity."""

from time import ticks_diff, ticks_us

from micropython import const

from flowcomputer.inputs import quality
from flowcomputer.inputs.source import FAILED, Source

TYPE_CHECKING = False
if TYPE_CHECKING:
    from flowcomputer.config.schema import Settings
    from flowcomputer.inputs.bank import Inputs

_COUNT_MASK = const(0x3FFFFFFF)


class Transmitter(Source):
    """Counts pulses over a window, and so resolves one pulse in that many."""

    def __init__(self, settings: "Settings", quantity: str, inputs: "Inputs") -> None:
        super().__init__()
        self._counter = inputs.carrier.pulses(settings["input"])
        self._hertz = settings["frequencies"]
        self.validator = quality.Validator(settings, quantity, quality.FREQUENCY)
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
        low, high = self._hertz
        value = self.validator.share((hertz - low) / (high - low)) if hertz or not low else None
        if value is None:
            self.quality = FAILED
        else:
            self.accept(value, 0)
