"""Everything behind the OK key. It is imported when that is pressed, and dropped at home."""

from micropython import const

from flowcomputer import modules
from flowcomputer.drivers import keys
from flowcomputer.panel import text

TYPE_CHECKING = False
if TYPE_CHECKING:
    from flowcomputer.config.editor import Change
    from flowcomputer.panel.page import Displayed, Origin, Rows, Shown

# What the pages import from the rest of the firmware. None of it holds any state.
_BORROWED = (
    "config.schema config.access config.timekeeping config.editing config.commit "
    "records.reading records.entries records.cursor records.fields"
)
# What makes room for a page. Each is imported again when it is next wanted.
_SPARED = "panel.figures ports.billing ports.registers"
_ROOM = const(45_000)  # free heap that will do for any page, or for a change
_FOUND = set(modules.within(""))


class Opening:
    """Stands for a page whose modules are still to be imported, one in each step."""

    def __init__(
        self, parent: "Shown", needs: str = ":menu pages main", *arguments: object
    ) -> None:
        """`needs` names tables of words, with a colon first, and modules.

        The last has `open_page(parent, *arguments)`.
        """
        self._parent = parent
        self._needs = needs.split()
        self._arguments = arguments
        self._page: Shown | None = None

    def press(self, key: int) -> "Shown":
        if self._page:
            return self._page.press(key)
        return self._parent if key == keys.BACK else self

    def draw(self) -> "Rows":
        page = self._page
        if not page:
            modules.unload(_SPARED)
            for name in self._needs:
                yield None
                if name.startswith(":"):
                    text.load(name[1:])
                else:
                    package = "flowcomputer." if "." in name else __name__ + "."
                    module = __import__(package + name, None, None, ["open_page"])
            yield None
            page = self._page = module.open_page(self._parent, *self._arguments)
        yield from page.draw()


class Awaiting(Opening):
    """Stands for a change's result, with no page or word in the heap until there is one."""

    def __init__(self, home: "Origin", title: str, change: "Change", state: str) -> None:
        super().__init__(home, "pages outcome saving", title, change)
        self._editor, self._change, self._rows = (
            home.station.editor,
            change,
            [text.heading(title), state],
        )

    def draw(self) -> "Rows":
        if self._change.settled():
            yield from super().draw()
            return
        if not self._editor.busy():
            forget_pages(False)
        yield from self._rows


def crowded(station: "Displayed") -> bool:
    """Whether one page must go before another comes, or before a change is made."""
    return station.scheduler.free_heap < _ROOM


def put_words_away(kept: str = "") -> None:
    """Make room for work that shows nothing. A page then fetches those that it needs."""
    for name in list(text.tables):
        if name != "home" and name not in kept.split():
            del text.tables[name]


def fetch_words(names: str) -> "Rows":
    for name in names.split():
        if name not in text.tables:
            yield None
            text.load(name)


def forget_pages(editing: bool, kept: str = "") -> None:
    """Give back the heap, but for some modules and words. A change keeps those that it uses."""
    for prefix in ["panel.menus."] + ([] if editing else _BORROWED.split()):
        for name in modules.within(prefix):
            if name not in _FOUND and name not in kept.split():
                modules.unload(name)
    put_words_away(kept)


def close(editing: bool) -> None:
    forget_pages(editing)
    modules.unload("panel.menus")
