"""Four keys to ground. Presses are queued by interrupt, so a busy or sleeping loop loses none."""

from time import ticks_add, ticks_diff, ticks_ms

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from machine import Pin

UP = const(0)
DOWN = const(1)
OK = const(2)
BACK = const(3)

_BOUNCE_MS = const(20)


class Keys:
    def __init__(self, pins: "list[Pin]") -> None:
        self._pins = pins
        self._levels = [0] * 4
        self._moved = [ticks_add(ticks_ms(), -_BOUNCE_MS)] * 4
        self._queue = bytearray(8)
        self._head = self._tail = 0
        for key, pin in enumerate(pins):
            pin.irq(self._edge, pin.IRQ_FALLING | pin.IRQ_RISING, hard=True)
            # Only now: a pin that its pull-up is still charging could rise unseen before this.
            self._levels[key] = pin()

    def pop(self) -> int | None:
        if self._head == self._tail:
            return None
        key = self._queue[self._tail]
        self._tail = (self._tail + 1) & 7
        return key

    def last_moved(self) -> "list[int]":
        return self._moved

    def _edge(self, pin: "Pin") -> None:
        """A press is the first edge of a key that had settled open. Must not allocate."""
        key = self._pins.index(pin)
        now = ticks_ms()
        head = (self._head + 1) & 7
        settled = not 0 <= ticks_diff(now, self._moved[key]) < _BOUNCE_MS
        if settled and self._levels[key] and head != self._tail:
            self._queue[self._head] = key
            self._head = head
        self._moved[key] = now
        self._levels[key] = pin()
