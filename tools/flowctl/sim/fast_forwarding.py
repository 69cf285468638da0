"""For `flowctl sim --quick`: skips most of the time between two long cycles.

There the firmware only looks at its keys and feeds its watchdog, which would be nearly all of a
fast-forward's work. Runs on MicroPython and on CPython. Times are microseconds.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .fake.pico import Pico

CYCLE_SECONDS = 60

_CYCLE_US = CYCLE_SECONDS * 1_000_000
_BEFORE_US = 700_000  # a cycle, in which the converters catch up
_AFTER_US = 300_000
_BUSY_US = 40_000  # a shorter wait is in the midst of some work
_LAST_US = 3_000_000  # of the fast-forward, in which the display is lit


def skip_idle(pico: "Pico", us: int, end: int) -> int:
    """Sleep through a wait of `us`, if it is an idle one, and return what is left of it.

    The firmware's cycles begin as it starts its watchdog. The fast-forward lasts until `end`.
    """
    if us < _BUSY_US or pico.watchdog_since is None:
        return us
    now = pico.clock.us
    phase = (now - pico.watchdog_since) % _CYCLE_US
    sleep = min(_CYCLE_US - _BEFORE_US - phase, end - _LAST_US - now)
    if phase < _AFTER_US or sleep <= us:
        return us
    pico.watchdog_at += sleep
    pico.advance(sleep)
    return 0
