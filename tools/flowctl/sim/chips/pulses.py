"""A square wave whose frequency can change without losing phase. Times are microseconds."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

# Phase is kept in integers: microhertz times microseconds.
_HALF_PERIOD = 500000000000


class PulseTrain:
    def __init__(self, clock: "Callable[[], int]") -> None:
        self._clock = clock
        self._since = self._phase = self._microhertz = 0
        # Called just before the frequency changes, while the old one can still be asked about.
        self.on_change: Callable[[], None] | None = None

    def set_frequency(self, hertz: float) -> None:
        if self.on_change:
            self.on_change()
        now = self._clock()
        self._phase = self._phase_at(now)
        self._since = now
        self._microhertz = max(0, round(hertz * 1000000))

    def count(self) -> int:
        """The rising edges so far."""
        return (self._phase_at(self._clock()) // _HALF_PERIOD + 1) // 2

    def level(self, time: int) -> int:
        return self._phase_at(time) // _HALF_PERIOD & 1

    def next_edge(self, time: int) -> int | None:
        """When the level next changes after `time`, or None at 0 Hz."""
        if not self._microhertz:
            return None
        remaining = _HALF_PERIOD - self._phase_at(time) % _HALF_PERIOD
        return time + (remaining + self._microhertz - 1) // self._microhertz

    def _phase_at(self, time: int) -> int:
        return self._phase + (time - self._since) * self._microhertz
