"""Time of day and elapsed time: the tick counter, kept honest by the clock chip.

Ticks measure each cycle. Whenever their sum leaves the second that the chip shows, cycles are
stretched or shrunk by a millisecond or so until it is back. An hour is therefore exactly
3 600 000 ms of flow time, by the chip's compensated crystal.
"""

from time import ticks_diff, ticks_ms

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

EARLIEST = 946_684_800  # the year 2000, where the chip's calendar starts
LATEST = 4_102_444_800  # 2100

_TOLERANCE_S = const(5)  # a chip further than this from the ticks has stopped or jumped
_POLL_MS = const(20)
_IDLE_MS = const(3_600_000)


class Clock:
    def __init__(self, rtc: "Any", last_known: int) -> None:
        """Without a running chip, time goes on from `last_known`."""
        self._rtc = rtc
        chip = self._read()
        self.failed = chip is None
        self.seconds = max(last_known, EARLIEST) if chip is None else chip  # at the last cycle
        self.ms = 0
        self._ticks = ticks_ms()
        self._unchecked_ms = 0
        self._first_second = chip  # until the chip has been seen to leave it
        self._polls = 0

    def now(self) -> int:
        return self.seconds + (self.ms + ticks_diff(ticks_ms(), self._ticks)) // 1000

    def advance(self) -> int:
        """Move to the present, and return the milliseconds since the last call."""
        ticks = ticks_ms()
        elapsed = ticks_diff(ticks, self._ticks)
        self._ticks = ticks
        self._unchecked_ms += elapsed
        if self._unchecked_ms >= 1000 and self._first_second is None:
            chip = self._read()
            behind = 0 if chip is None else chip - self.seconds - (self.ms + elapsed) // 1000
            self.failed = chip is None or abs(behind) > _TOLERANCE_S
            if behind and not self.failed:
                slew = min(1 + self._unchecked_ms // 2000, elapsed)
                elapsed += slew if behind > 0 else -slew
            self._unchecked_ms = 0
        self._move(elapsed)
        return elapsed

    def set(self, seconds: int) -> None:
        """Raises OSError if the chip is silent; the time is taken all the same."""
        self.seconds, self.ms = seconds, 0
        self._move(-ticks_diff(ticks_ms(), self._ticks))  # that time is still to be counted
        self._first_second = None
        self._rtc.set(seconds)
        self.failed = False

    def step(self, now: int) -> int:
        """The chip shows whole seconds, so after a start watch for the next to find the phase."""
        if self._first_second is None:
            return _IDLE_MS
        chip = self._read()
        self._polls += 1
        if chip == self._first_second and self._polls * _POLL_MS < 1500:
            return _POLL_MS
        self._first_second = None
        if chip is not None:
            behind = (chip - self.seconds) * 1000 - self.ms - ticks_diff(now, self._ticks)
            if 0 < behind < 1000:
                self._move(behind)
        return _IDLE_MS

    def _move(self, ms: int) -> None:
        seconds, self.ms = divmod(self.ms + ms, 1000)
        self.seconds += seconds

    def _read(self) -> "int | None":
        try:
            return self._rtc.read()
        except OSError:
            return None
