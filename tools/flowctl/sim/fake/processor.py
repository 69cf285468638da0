"""The processor, in virtual time. Code takes no time to run; time passes only while it waits.

`machine.reset()` and the watchdog raise `Reset`. Whoever runs the firmware catches it, forgets the
firmware's modules, and calls `Pico.boot(warm=True)`. `scratch` is the watchdog's register 0.

    usb_send(data), usb_take() -> bytes     the host's end of USB
    at(time_us, callback)                   do something in the field at a true time
    advance(us)                             time passes, as if the processor were busy
    stall(us)                               the same with interrupts masked, as by a flash write
    erase(), program()                      the stalls of a flash sector's erase, which takes
                                            `erase_us`, and of a page's programming
    pause(us)                               called when the firmware is idle. It moves `clock.us`
                                            on by at most `us`. Replace it to keep pace with real
                                            time, and return early when input has come.
    wake_at                                 a true time at which any poll returns empty-handed
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from ..chips.carrier import CarrierModel

_NEVER = 1 << 60

# Of the Pico's W25Q16JV.
TYPICAL_ERASE_US = 45_000
LONGEST_ERASE_US = 400_000
_PROGRAM_US = 400


class Reset(BaseException):
    """The processor restarts. It is no Exception, so that firmware cannot catch it."""


class Clock:
    """True time in microseconds, which goes on through resets and power cuts."""

    def __init__(self) -> None:
        self.us = 0

    def now(self) -> int:
        return self.us


class Processor:
    def __init__(self, model: "CarrierModel", clock: Clock) -> None:
        self.model = model
        self.clock = clock
        self.first_tick_ms = 0  # where ticks_ms starts at boot
        self.crystal_ppm = 0  # how fast the ticks run; set it before boot
        self.early_txdone = False  # the UARTs say "sent" as the last byte begins to leave
        self.usb_blocked = False  # the host has stopped reading
        self.unique_id = b"SIMULATE"
        self.erase_us = TYPICAL_ERASE_US
        self.scratch = 0
        self.wake_at = _NEVER
        self.pause: Callable[[int], None] = self._skip
        self._events: list[tuple[int, Callable[[], None]]] = []
        self._usb_output = b""
        model.on_pin = self._pin_changed
        model.at = self.at
        self.halt()

    def halt(self) -> None:
        """Stop everything that a reset or a power cut stops."""
        self.usb_input = bytearray()
        self.pin_listeners: list[Callable[[int, int], None]] = []
        self.uarts: list[Any] = []
        self.timers: list[Any] = []
        self.watchdog_at = _NEVER
        self.watchdog_since: int | None = None
        self.model.reset_pins()

    def start(self, warm: bool) -> None:
        self.halt()
        if not warm:
            self.scratch = 0
            self.model.power_cycle()
        self.warm = warm
        self._booted = self.clock.us

    def reset(self) -> None:
        self.halt()
        raise Reset

    def usb_send(self, data: bytes) -> None:
        self.usb_input += data

    def usb_take(self) -> bytes:
        data, self._usb_output = self._usb_output, b""
        return data

    def usb_write(self, data: bytes) -> None:
        self._usb_output += data

    def at(self, time_us: int, callback: "Callable[[], None]") -> None:
        index = len(self._events)
        while index and self._events[index - 1][0] > time_us:
            index -= 1
        self._events.insert(index, (time_us, callback))

    def true_us(self, ticks_us: int) -> int:
        """The true time in which the processor's own clock moves on by at least this much."""
        if not self.crystal_ppm:
            return ticks_us
        return -(-ticks_us * 1000000 // (1000000 + self.crystal_ppm))

    def advance(self, us: int) -> None:
        clock = self.clock
        end = clock.us + us
        while clock.us < end:
            clock.us = max(clock.us, self._next_event(end))
            self._fire()

    def stall(self, us: int) -> None:
        timers, self.timers = self.timers, []
        for uart in self.uarts:
            uart.mask(True)
        self.advance(us)
        for uart in self.uarts:
            uart.mask(False)
        self.timers = timers
        self._fire()

    def erase(self) -> None:
        self.stall(self.erase_us)

    def program(self) -> None:
        self.stall(_PROGRAM_US)

    def idle(self, us: int, poll: "Any") -> None:
        """Wait that long, or until `poll`, a `streams.Poll`, has something."""
        clock = self.clock
        end = clock.us + us
        if poll and clock.us < self.wake_at < end:
            end = self.wake_at
        while clock.us < end:
            until = self._next_event(end)
            if poll:
                until = poll.ready_at(until)
                if until < 0:
                    return
            if until > clock.us:
                self.pause(until - clock.us)
            self._fire()

    def _skip(self, us: int) -> None:
        self.clock.us += us

    def uptime_us(self) -> int:
        us = self.clock.us - self._booted
        return self.first_tick_ms * 1000 + us + us * self.crystal_ppm // 1000000

    def _next_event(self, limit: int) -> int:
        if self.watchdog_at < limit:
            limit = self.watchdog_at
        if self._events and self._events[0][0] < limit:
            limit = self._events[0][0]
        for timer in self.timers:
            limit = min(limit, timer.due)
        return limit

    def _fire(self) -> None:
        now = self.clock.us
        while self._events and self._events[0][0] <= now:
            self._events.pop(0)[1]()
        if self.timers:
            for timer in tuple(self.timers):
                if timer.due <= now:
                    timer.expire()
        if now >= self.watchdog_at:
            self.reset()

    def _pin_changed(self, gpio: int, level: int) -> None:
        for listener in self.pin_listeners:
            listener(gpio, level)
