"""A 4-20 mA transmitter, judged by NAMUR NE 43."""

from time import ticks_diff, ticks_ms

from micropython import const

from flowcomputer.inputs.source import FAILED, GOOD, WAITING, Source

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_CONFIRM_MS = const(4000)
# Half a microampere inside NE 43's limits, so that exactly 3.6 or 21 mA is a failure whichever way
# the converter rounds it.
_FAILED_LOW_MA = 3.6005
_FAILED_HIGH_MA = 20.9995


class Loop(Source):
    def __init__(
        self, channel: "Any", span: "list[float]", calibration: "list[float]", scan_ms: int
    ) -> None:
        super().__init__()
        self._channel = channel
        self._calibration = calibration  # gain and offset, changed in place
        self._zero = span[0]
        self._per_ma = (span[1] - span[0]) / 16
        self._stale_ms = 2 * scan_ms + 1000
        self._bad_ms = -1  # how long the signal has been bad; negative while it is good

    def sample(self, elapsed_ms: int) -> None:
        channel = self._channel
        current = channel.value * self._calibration[0] + self._calibration[1]
        fresh = channel.taken is not None and not channel.fault
        age = ticks_diff(ticks_ms(), channel.taken) if fresh else -1
        if 0 <= age <= self._stale_ms and _FAILED_LOW_MA < current < _FAILED_HIGH_MA:
            # Between the measuring range and the failure levels a transmitter is saturated.
            self.value = self._zero + (min(max(current, 3.8), 20.5) - 4) * self._per_ma
            self.quality = GOOD
            self.age_ms = age
            self._bad_ms = -1
        elif self.quality != FAILED:
            # The last good value is held until the failure is confirmed.
            self._bad_ms = 0 if self._bad_ms < 0 else self._bad_ms + elapsed_ms
            self.age_ms += elapsed_ms
            nothing_to_hold = self.quality == WAITING and (fresh or channel.fault)
            if nothing_to_hold or self._bad_ms >= _CONFIRM_MS:
                self.quality = FAILED
