"""The two kinds of page that most menus are made of: a choice, and a listing."""

from micropython import const

from flowcomputer.drivers import keys
from flowcomputer.panel import text
from flowcomputer.panel.screen import WIDTH

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from flowcomputer.panel.page import Origin, Rows, Shown

    # Rows that are kept on one screen if they can be; or None, to give up the processor.
    Items = Iterator[list[str] | None]

BODY = const(7)  # rows under the heading


class Page:
    def __init__(self, parent: "Shown", title: str) -> None:
        self.parent = parent
        self.title = title
        self.home: Origin = getattr(parent, "home", None) or parent  # type: ignore[assignment]

    def press(self, key: int) -> "Shown":
        raise NotImplementedError

    def draw(self) -> "Rows":
        raise NotImplementedError


class Choice(Page):
    """A subclass has `count`, `row(index)`, and `choose(index)`, which returns a page."""

    count = 0
    cursor = 0

    def row(self, index: int) -> "tuple[str, str]":
        raise NotImplementedError

    def choose(self, index: int) -> "Shown":
        raise NotImplementedError

    def press(self, key: int) -> "Shown":
        if key == keys.BACK or not self.count:
            return self.parent
        if key == keys.OK:
            return self.choose(self.cursor)
        self.cursor = (self.cursor + (1 if key == keys.DOWN else -1)) % self.count
        return self

    def draw(self) -> "Rows":
        top = self.cursor - self.cursor % BODY
        yield text.heading(self.title, place(top // BODY, (self.count + BODY - 1) // BODY))
        for index in range(top, min(top + BODY, self.count)):
            left, right = self.row(index)
            left = ("►" if index == self.cursor else " ") + left
            yield text.pair(left, right) if right else text.fit(left)


class Listing(Page):
    """Shows what `items()` yields, a screen at a time. Unless it is `live`, that is read once."""

    subtitle = ""  # a row under the heading of every screen; set it before the first item

    def __init__(
        self, parent: "Shown", title: str, items: "Callable[[], Items]", live: bool = True
    ) -> None:
        super().__init__(parent, title)
        self.screens: list[list[str]] = []
        self.index = 0
        self._items = items
        self._live = live

    def press(self, key: int) -> "Shown":
        if key == keys.BACK or (key == keys.OK and len(self.screens) < 2):
            return self.parent
        self.index += -1 if key == keys.UP else 1
        return self

    def draw(self) -> "Rows":
        if self._live or not self.screens:
            self.screens = []
            screens: list[list[str]] = [[]]
            for rows in self._items():
                room = BODY - bool(self.subtitle)
                if rows and len(screens[-1]) + len(rows) > room >= len(rows):
                    screens.append([])
                for row in rows or ():
                    if len(screens[-1]) == room:
                        screens.append([])
                    screens[-1].append(row)
                yield None
            self.screens = screens
        self.index %= len(self.screens)
        yield text.heading(self.title, place(self.index, len(self.screens)))
        if self.subtitle:
            yield self.subtitle
        yield from self.screens[self.index]


def message(parent: "Shown", title: str, words: str) -> Listing:
    return Listing(parent, text.label(title), lambda: iter([wrapped(words)]), False)


def place(index: int, count: int) -> str:
    return "%d/%d" % (index + 1, count) if count > 1 else ""


def item(title: str, value: str) -> "list[str]":
    """A label and its value, on one row or on as many as leave both whole."""
    if len(title) + len(value) < WIDTH + (not title):
        return [text.pair(title, value)]
    return wrapped(title) + [" " * (WIDTH - len(row)) + row for row in wrapped(value)]


def in_groups(digits: str, size: int = 4) -> "list[str]":
    """A fingerprint or a digest, sixteen digits to a row."""
    return [
        " " + " ".join([digits[at : at + size] for at in range(start, start + 16, size)])
        for start in range(0, len(digits), 16)
    ]


def wrapped(words: str) -> "list[str]":
    rows = []
    while len(words) > WIDTH:
        end = words.rfind(" ", 1, WIDTH + 1)
        end = WIDTH if end < 0 else end
        rows.append(words[:end])
        words = words[end:].lstrip()
    return rows + [words] if words else rows


def volume(name: str, millionths: int) -> "list[str]":
    """An item in m3, to the digits of a meter's counter."""
    return item(text.label(name), text.joined(text.fixed(millionths, 2), text.entry("vc_m3")[1]))
