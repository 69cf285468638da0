"""Everything behind the OK key. The job `Menu` holds the modules of the page that is shown."""

from flowcomputer.drivers import keys
from flowcomputer.panel import text

TYPE_CHECKING = False
if TYPE_CHECKING:
    from flowcomputer.config.editor import Change
    from flowcomputer.panel.page import Origin, Rows, Shown

DECLARATIONS = "amounts config.schema config.schema.* settings"


class Opening:
    """Stands for a page whose modules are still to be imported, one in each step."""

    def __init__(self, parent: "Shown", needs: str = ":menu main", *arguments: object) -> None:
        """`needs` names tables of words, with a colon first, and modules.

        They are all that the page imports, and replace those of the page before it. The last has
        `open_page(parent, *arguments)`.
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
            names = ["panel.menus.pages"]
            names += [_full_name(x) for x in self._needs if x[0] != ":"]
            words = " ".join(x[1:] for x in self._needs if x[0] == ":")
            home: Origin = getattr(self._parent, "home", self._parent)  # type: ignore[arg-type]
            home.menu.need(" ".join(names))
            while home.menu.import_next():
                yield None
            yield from fetch_words(words)
            yield None
            module = __import__("flowcomputer." + names[-1], None, None, ["open_page"])
            page = self._page = module.open_page(self._parent, *self._arguments)
            self._arguments = ()
        yield from page.draw()


class Awaiting(Opening):
    """Stands for a change's result, with no page or word in the heap until there is one."""

    def __init__(self, home: "Origin", title: str, change: "Change", state: str) -> None:
        super().__init__(home, "outcome saving", title, change)
        self._change, self._rows = change, [text.heading(title), state]

    def draw(self) -> "Rows":
        if self._change.settled():
            yield from super().draw()
            return
        yield from self._rows


def _full_name(module: str) -> str:
    """A name with no dot is one of this package's."""
    return module.lstrip(".") if "." in module else "panel.menus." + module


def fetch_words(names: str) -> "Rows":
    for name in names.split():
        if name not in text.tables:
            yield None
            text.load(name)
