"""The panel's task: takes the keys, draws a row in each step, and rests the display."""

from time import ticks_diff, ticks_ms

from micropython import const

from flowcomputer import heap
from flowcomputer.panel import text
from flowcomputer.panel.home import Home
from flowcomputer.panel.screen import ROWS, SHIFTS, WIDTH, Screen

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from flowcomputer.hardware import Keys
    from flowcomputer.panel.page import Displayed, Ports, Rows, Shown
    from flowcomputer.readout import Alarmed

# Since the last key, or the last new alarm.
_DIM_MS = const(60_000)
_HOME_MS = const(300_000)  # since the last key only; this also ends the PIN's authority
_DARK_MS = const(600_000)

_POLL_MS = const(50)
_DARK_POLL_MS = const(500)
_REFRESH_MS = const(1000)
_WARNING_MS = const(10_000)  # between moves of the one row that an alarm keeps lit
_RETRY_MS = const(5000)
_TURN_MS = const(10_000)
_SHIFT_MS = const(60_000)
_FORGET_MS = const(3_600_000)  # an alarm that comes and goes is new once in this time
_BRIGHT = const(255)
_DIM = const(16)


class Panel:
    """With no display it does nothing. With no keys it shows each home page in turn."""

    def __init__(self, station: "Displayed", ports: "Ports") -> None:
        display = station.carrier.display
        if display is None:
            return
        self._station = station
        self._display = display
        self._screen = Screen(display)
        self._home = Home(station, ports)
        self._page: Shown = self._home
        self._drawing: Iterator[None] | None = None
        self._sources: list[Alarmed] = list(station.runs) + [station.health]
        self._known = [0] * len(self._sources)  # those of their alarms that are not news
        self._alarmed = False
        self._level = -1  # of contrast; 0 is off
        self._last = ticks_ms()
        # Each counts down, so that none minds the tick counter's wrapping.
        self._awake_ms = _DARK_MS
        self._menu_ms = _TURN_MS
        self._refresh_ms = self._forget_ms = 0
        self._moves = 0
        self._menu = self._home.menu
        station.runner.jobs.insert(-1, self._menu)  # only the solver is less urgent
        station.scheduler.add(self)

    def step(self, now: int) -> int:
        try:
            if self._drawing:
                for _ in self._drawing:
                    return 0
                self._drawing = None
            self._watch(now)
        except MemoryError as error:  # a host or a job soon gives the heap back; draw it again then
            if self._menu.is_open:
                self._station.runner.fail(self._menu, error)
            self._drawing = self._put(iter([text.label("wait")]))
            self._refresh_ms = _REFRESH_MS + ticks_diff(now, self._last)
        except Exception:
            self._drawing = None
            self._show(self._home)
            raise
        if self._drawing:
            return 0
        return _POLL_MS if self._awake_ms > 0 and not self._screen.failed else _DARK_POLL_MS

    def _watch(self, now: int) -> None:
        elapsed, self._last = ticks_diff(now, self._last), now
        self._refresh_ms -= elapsed
        self._forget_ms -= elapsed
        if self._awake_ms > 0:
            self._awake_ms -= elapsed
            if self._awake_ms <= 0:
                heap.hold(self._home, "")
        if self._page is not self._home:
            self._menu_ms -= elapsed
            if self._menu_ms <= 0 or not self._menu.is_open:
                self._show(self._home)
        self._watch_alarms()
        keys = self._station.carrier.keys
        if keys:
            key = keys.pop()
            if key is not None:
                self._press(key, keys)
        elif self._menu_ms <= 0:
            self._menu_ms = _TURN_MS
            self._home.index = (self._home.index + 1) % self._home.pages
            if self._awake_ms <= 2 * _TURN_MS:
                self._awake_ms = _DARK_MS - _DIM_MS
        else:
            self._menu_ms -= elapsed
        if self._refresh_ms <= 0 and self._station.scheduler.cycles:  # the first count goes first
            self._refresh_ms = _REFRESH_MS if self._awake_ms > 0 else _WARNING_MS
            if self._awake_ms > 0 or self._alarmed or self._level:
                self._drawing = self._draw()

    def _watch_alarms(self) -> None:
        station, known = self._station, self._known
        forget = self._forget_ms <= 0
        if forget:
            self._forget_ms = _FORGET_MS
        self._alarmed = False
        for index, source in enumerate(self._sources):
            active = source.alarms
            if active:
                self._alarmed = True
                if active & ~known[index]:
                    known[index] |= active
                    if self._awake_ms <= 0 and source is not station.health:
                        self._home.index = index
                    self._wake()
            if forget:
                known[index] = active

    def _press(self, key: int, keys: "Keys") -> None:
        if self._awake_ms > 0 and not self._screen.failed:
            self._show(self._page.press(key))
        else:  # nobody could see what the keys would do
            while keys.pop() is not None:
                pass
            self._display.forget()
        self._menu_ms = _HOME_MS
        self._forget_ms = 0
        self._wake()

    def _wake(self) -> None:
        self._awake_ms = _DARK_MS
        self._refresh_ms = 0

    def _show(self, page: "Shown") -> None:
        menu, home, before = self._menu, self._home, self._page
        self._page = page
        if (page is home) != (before is home):
            menu.is_open = page is not home
            if menu.is_open:
                heap.hold(home, "")
            else:
                menu.stop()
                text.put_away()
            self._station.wake_jobs()

    def _rows(self) -> "Rows":
        menu = self._menu
        if menu.is_open and not menu.running:
            yield None  # the runner's turn
        if menu.is_open and not (menu.running and menu.resting_until is None):
            yield text.label("wait")
            return
        yield from self._page.draw()
        if menu.is_open:
            menu.failures = 0

    def _draw(self) -> "Iterator[None]":
        screen, awake_ms = self._screen, self._awake_ms
        text.speak(self._station.settings.get("site", {}).get("language", "en"))
        level = _BRIGHT if awake_ms > _DARK_MS - _DIM_MS else _DIM
        if awake_ms <= 0 and not self._alarmed:
            level = 0
        if level > self._level or screen.failed:
            screen.send(0)  # sets the chip up, if that is still to do
            yield
        if level and not screen.failed:
            screen.shift((_DARK_MS - awake_ms) // _SHIFT_MS % SHIFTS)
            yield from self._put(self._rows() if awake_ms > 0 else self._warning())
        if screen.failed:
            self._refresh_ms = _RETRY_MS
        if level != self._level:
            self._level = level
            self._display.contrast(level)
            self._display.power(level > 0)

    def _put(self, lines: "Rows") -> "Iterator[None]":
        row = 0
        for line in lines:
            if line is not None:
                row = self._screen.put(row, line)
            yield
        while row < ROWS:
            row = self._screen.put(row, "")
            yield

    def _warning(self) -> "Rows":
        self._moves = moves = (self._moves + 1) & 0xFFFF
        line = self._home.status()
        self._screen.shift(moves // ROWS % SHIFTS)
        yield from [""] * (moves * 3 % ROWS)
        yield " " * (moves % (WIDTH + 1 - len(line))) + line
