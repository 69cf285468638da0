"""The one interface of all transmitters: a value, its quality and its age."""

import time

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

GOOD = const(0)
WAITING = const(1)  # nothing has been read since the start, and it is too early to call it a fault
FAILED = const(2)

_CONFIRM_MS = const(4000)  # NAMUR NE 43's, which serves all wired signals


class Source:
    def __init__(self) -> None:
        self.value = 0.0  # in SI units; the last good one unless the quality is GOOD
        self.known = False  # whether there has ever been a good one
        self.quality = WAITING
        self.age_ms = 0  # of `value`
        self.alarms = 0  # those that do not make it fail
        self.cycle = -1  # the cycle that last sampled it, since runs may share a source

    def sample(self, elapsed_ms: int) -> None:
        """Bring the attributes up to date. Called once a cycle; never waits."""
        raise NotImplementedError


class Converted(Source):
    """A signal that a converter on the board measures. `calibration` is changed in place."""

    def __init__(self, channel: "Any", calibration: "list[float]", scan_ms: int) -> None:
        super().__init__()
        self._channel = channel
        self._calibration = calibration  # gain and offset
        self._stale_ms = 2 * scan_ms + 1000
        self._bad_ms = -1  # how long the signal has been bad; negative while it is good

    def convert(self, reading: float) -> "float | None":
        """The value for that many mA or ohms; None if no sound transmitter gives them."""
        raise NotImplementedError

    def sample(self, elapsed_ms: int) -> None:
        channel = self._channel
        fresh = channel.taken is not None and not channel.fault
        age = time.ticks_diff(time.ticks_ms(), channel.taken) if fresh else -1
        if 0 <= age <= self._stale_ms:
            value = self.convert(channel.value * self._calibration[0] + self._calibration[1])
            if value is not None:
                self.value, self.known, self.quality = value, True, GOOD
                self.age_ms, self._bad_ms = age, -1
                return
        if self.quality != FAILED:
            # The last good value is held until the failure is confirmed.
            self._bad_ms = 0 if self._bad_ms < 0 else self._bad_ms + elapsed_ms
            self.age_ms += elapsed_ms
            nothing_to_hold = self.quality == WAITING and (fresh or channel.fault)
            if nothing_to_hold or self._bad_ms >= _CONFIRM_MS:
                self.quality = FAILED
