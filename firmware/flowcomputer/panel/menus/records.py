"""Leafing through one archive or log, from its newest record."""

from flowcomputer.drivers import keys
from flowcomputer.panel import text
from flowcomputer.panel.menus.pages import Listing, wrapped
from flowcomputer.records.reading import Record

TYPE_CHECKING = False
if TYPE_CHECKING:
    from flowcomputer.panel.menus.pages import Items, Page
    from flowcomputer.panel.page import Shown


class Browser(Listing):
    """Down goes to an older record, Up to a newer one, and OK through a record's screens."""

    def __init__(self, menu: "Page", name: str, archive: int) -> None:
        super().__init__(menu, "", self._record_items, False)
        self.frame = b""  # of the record that is shown
        self._name = name
        self._archive = archive
        self._journal = self.home.station.storage.journal
        self._number = self._journal.archives[archive].last

    def describe(self, record: Record) -> "Items":
        raise NotImplementedError

    def press(self, key: int) -> "Shown":
        if key in (keys.OK, keys.BACK):
            self.index += 1
            return self if key == keys.OK else self.parent
        ring = self._journal.archives[self._archive]
        number = self._number + (1 if key == keys.UP else -1)
        self._number = min(max(number, ring.first), ring.last)
        self.screens = []
        return self

    def _record_items(self) -> "Items":
        self.title, self.subtitle = text.label(self._name), ""
        if not self._number:
            yield wrapped(text.label("no_records"))
            return
        try:
            self.frame = self._journal.fetch(self._archive, self._number) or b""
            yield None
            yield from self.describe(Record(self.frame))
        except (OSError, ValueError):
            yield ["№ %d" % self._number] + wrapped(text.label("unreadable"))


def nth(names: str, index: int) -> str:
    """The label of a stored code, which later firmware may have written."""
    words = names.split()
    return text.label(words[index]) if index < len(words) else str(index)
