"""A square wave whose frequency can change without losing phase. Times are microseconds."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

# Phase is kept in integers: microhertz times microseconds.
_HALF_PERIOD = 500000000000
# When a bouncing contact moves again after an edge, in thousandths of `bounce_us`.
_BOUNCES = (60, 130, 300, 380, 640, 1000)


class PulseTrain:
    def __init__(self, clock: "Callable[[], int]") -> None:
        self._clock = clock
        self._since = self._phase = self._microhertz = 0
        self.bounce_us = 0  # of a reed contact. Set it before the first pulse.
        self._last_edge = -(1 << 40)  # before `_since`
        # Called just before the frequency changes, while the old one can still be asked about.
        self.on_change: Callable[[], None] | None = None

    def set_frequency(self, hertz: float) -> None:
        if self.on_change:
            self.on_change()
        now = self._clock()
        self._last_edge = self._edge_before(now)
        self._phase = self._phase_at(now)
        self._since = now
        self._microhertz = max(0, round(hertz * 1000000))

    def count(self) -> int:
        """The rising edges so far, with those of the bounce."""
        now = self._clock()
        edges = self._phase_at(now) // _HALF_PERIOD
        if self.bounce_us:
            edges = edges * (1 + len(_BOUNCES)) - len(self._bounces_after(now))
        return (edges + 1) // 2

    def closings(self) -> int:
        """The times that a contact has closed, which takes the level low."""
        return self._phase_at(self._clock()) // (2 * _HALF_PERIOD)

    def periods(self, count: int) -> int:
        """How long that many take at the present frequency; 0 at 0 Hz."""
        return -(-count * 2 * _HALF_PERIOD // self._microhertz) if self._microhertz else 0

    def level(self, time: int) -> int:
        return (self._phase_at(time) // _HALF_PERIOD + len(self._bounces_after(time))) & 1

    def next_edge(self, time: int) -> int | None:
        """When the level next changes after `time`, or None at 0 Hz."""
        for bounce in self._bounces_after(time):
            return bounce
        if not self._microhertz:
            return None
        remaining = _HALF_PERIOD - self._phase_at(time) % _HALF_PERIOD
        return time + (remaining + self._microhertz - 1) // self._microhertz

    def _bounces_after(self, time: int) -> "list[int]":
        """Those of the last edge that are yet to come."""
        edge = self._edge_before(time) if self.bounce_us else time
        if time >= edge + self.bounce_us:
            return []
        bounces = [edge + self.bounce_us * each // 1000 for each in _BOUNCES]
        return [each for each in bounces if each > time]

    def _edge_before(self, time: int) -> int:
        way = self._phase_at(time) // _HALF_PERIOD * _HALF_PERIOD - self._phase
        return self._since - -way // self._microhertz if way > 0 else self._last_edge

    def _phase_at(self, time: int) -> int:
        return self._phase + (time - self._since) * self._microhertz
