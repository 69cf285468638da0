"""The main menu, which serves the run whose home page it was opened from."""

from flowcomputer.panel import text
from flowcomputer.panel.menus import Opening
from flowcomputer.panel.menus.pages import Choice

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from flowcomputer.panel.home import Home

_PERIODS = "records.reading records periods"
_SETTINGS = ":settings amounts config.schema settings"
_LOGS = ":log " + _SETTINGS + " records.reading records logs"
_PIN = ":entry config.access outcome pin"

# Each entry, with what its page needs.
_ENTRIES = (
    ("alarms", "live"),
    ("values", "live"),
    ("totals", "live"),
    ("details", "live"),
    ("constants", _SETTINGS),
    ("hourly", _PERIODS),
    ("daily", _PERIODS),
    ("monthly", _PERIODS),
    ("events", _LOGS),
    ("alarm_log", _LOGS),
    ("links", "device"),
    ("entry", _PIN),
    ("clock", _PIN),
    ("about", "device"),
)


class MainMenu(Choice):
    def __init__(self, home: "Home") -> None:
        run = home.run
        super().__init__(home, run.name if run else text.label("station"))
        absent = "" if run else "details"
        if not home.station.runs:
            absent = "values totals details constants entry"
        self._entries = [entry for entry in _ENTRIES if entry[0] not in absent.split()]
        self.count = len(self._entries)

    def row(self, index: int) -> "tuple[str, str]":
        return text.label(self._entries[index][0]), ""

    def choose(self, index: int) -> "Any":
        name, needs = self._entries[index]
        return Opening(self, needs, name)


def open_page(home: "Home") -> MainMenu:
    return MainMenu(home)
