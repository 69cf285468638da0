"""The main menu, which serves the run whose home page it was opened from."""

from flowcomputer.panel import menus, text
from flowcomputer.panel.menus import Opening
from flowcomputer.panel.menus.pages import Choice

TYPE_CHECKING = False
if TYPE_CHECKING:
    from flowcomputer.panel.page import Origin, Rows, Shown

_LIVE = ".readout live"
_PERIODS = ".readout records.cursor records.fields records.entries records.reading records periods"
_SETTINGS = ":settings :entered " + menus.DECLARATIONS
_LOGS = ":log " + _SETTINGS + " records.cursor records.reading records logs"
_PIN = ":entry config.access outcome pin"

# Each entry, with what its page needs.
_ENTRIES = (
    ("alarms", _LIVE),
    ("values", _LIVE),
    ("totals", _LIVE),
    ("gas_in_use", ":entered " + _LIVE),
    ("details", _LIVE),
    ("constants", _SETTINGS + " constants"),
    ("hourly", _PERIODS),
    ("daily", _PERIODS),
    ("monthly", _PERIODS),
    ("events", _LOGS),
    ("alarm_log", _LOGS),
    ("raw_inputs", "device"),
    ("links", "device"),
    ("entry", _PIN),
    ("clock", _PIN),
    ("about", "device"),
)


class MainMenu(Choice):
    def __init__(self, home: "Origin") -> None:
        super().__init__(home, home.title())
        shown = home.readout()
        absent = "values totals gas_in_use details constants entry"
        if shown:
            absent = "" if home.run else "gas_in_use details"
            if not (shown.gas and shown.gas.standard_density):
                absent += " gas_in_use"
        self._entries = [entry for entry in _ENTRIES if entry[0] not in absent.split()]
        self.count = len(self._entries)

    def draw(self) -> "Rows":
        yield from menus.fetch_words("menu")
        yield from super().draw()

    def row(self, index: int) -> "tuple[str, str]":
        return text.label(self._entries[index][0]), ""

    def choose(self, index: int) -> "Shown":
        name, needs = self._entries[index]
        text.put_away("menu")
        return Opening(self, needs, name)


def open_page(home: "Origin") -> MainMenu:
    return MainMenu(home)
