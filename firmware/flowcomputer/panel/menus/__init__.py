"""Everything behind the OK key. It is imported when that is pressed, and dropped at home."""

from flowcomputer import modules
from flowcomputer.panel import text

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from flowcomputer.panel.home import Rows

# What the pages import from the rest of the firmware. None of it holds any state.
_BORROWED = "config.schema config.access config.timekeeping records.reading"
_FOUND = set(modules.within(""))


class Opening:
    """Stands for a page whose modules are still to be imported, one in each step."""

    def __init__(self, parent: "Any", needs: str = ":menu pages main", *arguments: "Any") -> None:
        """`needs` names tables of words, with a colon first, and modules.

        The last has `open_page(parent, *arguments)`.
        """
        self._parent = parent
        self._needs = needs.split()
        self._arguments = arguments
        self._page: Any = None

    def press(self, key: int) -> "Any":
        return self._page.press(key) if self._page else self

    def draw(self) -> "Rows":
        if not self._page:
            for name in self._needs:
                yield None
                if name.startswith(":"):
                    text.load(name[1:])
                else:
                    package = "flowcomputer." if "." in name else __name__ + "."
                    module = __import__(package + name, None, None, ["open_page"])
            yield None
            self._page = module.open_page(self._parent, *self._arguments)
        yield from self._page.draw()


def close(editing: bool) -> None:
    """Give back the heap. A change that is being made keeps the modules that it uses."""
    for prefix in ["panel.menus"] + ([] if editing else _BORROWED.split()):
        for name in modules.within(prefix):
            if name == "panel.menus" or name not in _FOUND:
                modules.unload(name)
    for name in list(text.tables):
        if name != "home":
            del text.tables[name]
