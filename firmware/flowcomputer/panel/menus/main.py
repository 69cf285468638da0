"""The main menu, which serves the run whose home page it was opened from."""

from flowcomputer.panel import text
from flowcomputer.panel.menus import Opening
from flowcomputer.panel.menus.pages import Choice

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from flowcomputer.panel.home import Home

# Each entry, with the modules that its page needs.
_ENTRIES = (
    ("alarms", "live"),
    ("values", "live"),
    ("totals", "live"),
)


class MainMenu(Choice):
    def __init__(self, home: "Home") -> None:
        run = home.run
        super().__init__(home, run.name if run else text.label("station"))
        self.count = len(_ENTRIES)

    def row(self, index: int) -> "tuple[str, str]":
        return text.label(_ENTRIES[index][0]), ""

    def choose(self, index: int) -> "Any":
        name, needs = _ENTRIES[index]
        return Opening(self, needs, name)


def open_page(home: "Home") -> MainMenu:
    return MainMenu(home)
