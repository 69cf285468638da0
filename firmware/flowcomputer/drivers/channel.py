"""The latest conversion of one input, and when the next is due."""

from time import ticks_add, ticks_diff, ticks_ms

TYPE_CHECKING = False
if TYPE_CHECKING:
    from flowcomputer.hardware import Listener


class Channel:
    """`taken` is the ticks_ms of `value`. After a failed conversion both stay, with `fault` set."""

    listeners: "tuple[Listener, ...]" = ()

    def __init__(self, scan_ms: int) -> None:
        self.code = 0  # the converter's own number, which takes no heap
        self.scale = 0.0
        self.taken: int | None = None
        self.fault = False
        self.scan_ms = scan_ms
        self.due = ticks_ms()

    @property
    def value(self) -> float:
        return self.code * self.scale

    def claim(self, now: int) -> int:
        """The ms until a conversion is due. At 0 the caller starts one, and the next is booked."""
        wait = ticks_diff(self.due, now)
        if wait > 0:
            return wait
        self.due = ticks_add(self.due if -wait < self.scan_ms else now, self.scan_ms)
        return 0
