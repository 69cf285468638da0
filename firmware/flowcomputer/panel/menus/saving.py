"""Hands a new value to the station's editor, and shows how that ends."""

from flowcomputer import heap
from flowcomputer.config.editor import Change
from flowcomputer.panel import menus, text
from flowcomputer.panel.menus.outcome import explained
from flowcomputer.panel.menus.pages import BODY, Page, wrapped
from flowcomputer.records import codes
from flowcomputer.refusal import code_and_text

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from flowcomputer.panel.menus.settings import Setting
    from flowcomputer.panel.page import Rows, Shown

WORDS = "entry entered"  # the tables of the pages that change values


class Result(Page):
    """A gas counts as saved only once it is in use."""

    def __init__(self, parent: "Shown", title: str, change: Change) -> None:
        super().__init__(parent, title)
        self.change = change
        self.state = text.label("saving")
        self._next = parent
        self._limit: Callable[[str], str] = str
        self._ended = False  # and the operator has been shown so

    def press(self, key: int) -> "Shown":
        if not self._ended:
            return self
        return self.parent if self.change.error else self._next

    def draw(self) -> "Rows":
        if self.change.settled():
            yield from menus.fetch_words(WORDS)
            self._ended, self.state = True, text.label("saved")
        cause, rows = code_and_text(self.change.error)[1], []
        if not (self._ended and cause):
            yield text.heading(self.title)
            yield self.state
            return
        if "." in cause.split()[0]:  # it begins with its key, in which a name may have spaces
            path = cause.split(".", 2)[-1] if cause.startswith("run.") else cause
            key, _, cause = path.partition(" ")
            if key.startswith("gas.passport."):  # which of its figures
                rows = wrapped(text.label(key.split(".")[-1].rstrip(":")) + ":")
        limit = cause.startswith("is below") or cause.startswith("is above")  # noqa: PIE810
        yield text.heading(text.label("refused"))
        yield from (rows + wrapped(explained(cause, self._limit if limit else str)))[:BODY]


class Saving(Result):
    """After a refusal any key goes back to the editor, which still has what was typed.

    On a crowded heap the editor has to go first, and any key then leads home.
    """

    def __init__(
        self, editor: Page, setting: "Setting | None", stored: "str | dict[str, str]"
    ) -> None:
        """`stored` is that setting's new text, or else those of several keys."""
        super().__init__(editor, text.label("entry"), Change())
        self._next = editor.parent
        if isinstance(stored, str):
            assert setting
            stored, self._limit = (
                {setting.table + "." + setting.parameter.key: stored},
                setting.shown,
            )
        station = self.home.station
        if not heap.fits(station.editor.memory):
            self.parent = self._next = self.home
            self.home.menu.shrink()
            text.put_away()
        try:
            self.change = station.editor.submit(codes.PANEL, stored)
        except ValueError as error:
            self.change.done, self.change.error = True, str(error)

    def lightest(self) -> "Shown":
        """For a gas, whose table needs all of a crowded heap."""
        if self.parent is not self.home:
            return self
        return menus.Awaiting(self.home, self.title, self.change, self.state)


def open_page(home: "Shown", title: str, change: Change) -> Result:
    return Result(home, title, change)
