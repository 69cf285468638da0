"""Entry of a meter's index."""

from flowcomputer.panel import text
from flowcomputer.panel.menus import amounts
from flowcomputer.panel.menus.digits import Digits
from flowcomputer.panel.menus.outcome import Confirmation
from flowcomputer.panel.menus.pages import Page, volume
from flowcomputer.panel.menus.saving import Saving
from flowcomputer.runs.meter_index import millionths

TYPE_CHECKING = False
if TYPE_CHECKING:
    from flowcomputer.panel.menus.settings import Setting
    from flowcomputer.panel.page import Shown
    from flowcomputer.runs.base import Index


def entry(parent: Page, setting: "Setting", index: "Index") -> Digits:
    """It starts from the device's own index, and shows what was missed before it is saved."""
    now = index.reading or 0

    def take(page: Page, typed: str) -> "Shown":
        stored, reading = amounts.plain(amounts.parse(typed)), millionths(typed)
        rows = volume("index", reading) + volume("missed", index.ahead(reading))
        return Confirmation(page, rows, lambda: Saving(page, setting, stored))

    form = "0" * int(setting.members.get("index_digits", 9)) + ".00"
    page = Digits(parent, text.label("index"), text.fixed(now, 2), form, take)
    page.above = text.pair(text.label("now"), text.fixed(now, 2))
    page.skip_zeros()
    return page
