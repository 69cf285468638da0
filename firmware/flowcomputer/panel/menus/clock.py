"""A small correction of the clock."""

from flowcomputer.config import timekeeping
from flowcomputer.panel import text
from flowcomputer.panel.menus.digits import Digits
from flowcomputer.panel.menus.outcome import Confirmation, explained
from flowcomputer.panel.menus.pages import Page, message
from flowcomputer.records import codes

TYPE_CHECKING = False
if TYPE_CHECKING:
    from flowcomputer.panel.page import Rows, Shown


class Correction(Digits):
    def __init__(self, menu: Page) -> None:
        super().__init__(menu, text.label("clock"), "0", "+000", self._confirm)
        limit = timekeeping.DAILY_CORRECTION_S
        self.below = text.pair("", "-%d…%d %s" % (limit, limit, text.label("s")))

    def draw(self) -> "Rows":
        storage = self.home.station.storage
        self.above = text.moment(storage.journal.local(storage.clock.now()))
        yield from super().draw()

    def _confirm(self, page: Digits, typed: str) -> "Shown":
        seconds = int(typed)
        if not seconds:
            return self.parent
        rows = ["", "%+d %s" % (seconds, text.label("s"))]
        return Confirmation(self, rows, lambda: self._correct(seconds))

    def _correct(self, seconds: int) -> Page:
        station = self.home.station
        try:
            timekeeping.set_clock(station, station.storage.clock.now() + seconds, codes.PANEL)
        except ValueError as error:
            return message(self, "refused", explained(str(error)))
        return message(self.parent, "clock", text.label("saved"))


def open_page(menu: Page) -> Correction:
    return Correction(menu)
