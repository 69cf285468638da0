"""Asks for the PIN. It admits to one page, until that is left or the panel goes home."""

from micropython import const

from flowcomputer.config import access
from flowcomputer.drivers import keys
from flowcomputer.panel import text
from flowcomputer.panel.menus import DECLARATIONS, Opening
from flowcomputer.panel.menus.outcome import explained
from flowcomputer.panel.menus.pages import Page, message
from flowcomputer.panel.screen import LARGE
from flowcomputer.records import codes

TYPE_CHECKING = False
if TYPE_CHECKING:
    from flowcomputer.panel.page import Rows, Shown

_SHORTEST = const(4)
_LONGEST = const(8)
_DONE = "✓"

# The modules behind each entry of the main menu.
_NEEDS = {
    "entry": DECLARATIONS + " offers",
    "clock": "digits outcome config.timekeeping clock",
}


class Pin(Page):
    def __init__(self, menu: Page, name: str) -> None:
        super().__init__(menu, text.label(name))
        self._name = name
        self._typed = ""
        self._turn = 0

    def _offered(self) -> str:
        size = len(self._typed)
        wheel = _DONE * (size >= _SHORTEST) + "0123456789" * (size < _LONGEST)
        return wheel[self._turn % len(wheel)]

    def press(self, key: int) -> "Shown":
        if key in (keys.UP, keys.DOWN):
            self._turn += 1 if key == keys.UP else -1
            return self
        offered, self._turn = self._offered(), 0
        if key == keys.BACK:
            if not self._typed:
                return self.parent
            self._typed = self._typed[:-1]
        elif offered != _DONE:
            self._typed += offered
        else:
            try:
                access.check_pin(self.home.station, self._typed)
            except ValueError as error:
                return message(self.parent, "refused", explained(str(error)))
            return Opening(self.parent, _NEEDS[self._name])
        return self

    def draw(self) -> "Rows":
        yield text.heading(self.title)
        yield text.label("enter_pin")
        yield LARGE + "*" * len(self._typed) + self._offered()
        yield text.pair("", "▲▲")
        yield ""
        yield text.label("hint_digit")
        yield text.label("hint_done" if self._offered() == _DONE else "hint_next")


def open_page(menu: Page, name: str) -> Page:
    try:
        access.secret(menu.home.station, codes.PANEL)
    except ValueError:
        return message(menu, name, text.label("no_pin"))
    return Pin(menu, name)
