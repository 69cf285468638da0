"""Hands a new value to the station's editor, and shows how that ends."""

from flowcomputer.config.editor import Change
from flowcomputer.panel import menus, text
from flowcomputer.panel.menus.outcome import explained
from flowcomputer.panel.menus.pages import BODY, Page, wrapped
from flowcomputer.records import codes

TYPE_CHECKING = False
if TYPE_CHECKING:
    from flowcomputer.panel.menus.settings import Setting
    from flowcomputer.panel.page import Rows, Shown

WORDS = "entry entered"  # the tables of the pages that change values


class Saving(Page):
    """A gas counts as saved once it is in use. After a refusal any key goes back to the editor,
    which still has what was typed.

    On a crowded heap the editor has to go first, and any key then leads home.
    """

    def __init__(self, editor: Page, setting: "Setting", stored: "str | dict[str, str]") -> None:
        """`stored` is that setting's new text, or else those of several keys."""
        super().__init__(editor, text.label("entry"))
        self._next = editor.parent
        key = setting.table + "." + setting.parameter.key
        texts = {key: stored} if isinstance(stored, str) else stored
        self._keys = list(texts)
        self._limit = setting.shown if isinstance(stored, str) else str
        self._ended = False  # and the operator has been shown so
        self._state = text.label("saving")
        station = self.home.station
        if menus.crowded(station):
            self.parent = self._next = self.home
            menus.forget_pages(True)
        try:
            self._change = station.editor.submit(codes.PANEL, texts)
        except ValueError as error:
            self._change = Change()
            self._change.done, self._change.error = True, str(error)

    def press(self, key: int) -> "Shown":
        if not self._ended:
            return self
        return self.parent if self._change.error else self._next

    def draw(self) -> "Rows":
        if self._change.undoing:
            if self.parent is self.home:  # the gas's table needs all the heap that can be had
                menus.forget_pages(self.home.station.editor.busy())
        elif self._change.done:
            yield from menus.fetch_words(WORDS)
            self._ended, self._state = True, text.label("saved")
        cause = self._change.error
        if not (self._ended and cause):
            yield text.heading(self.title)
            yield self._state
            return
        tables = [key.rpartition(".")[0] + "." for key in self._keys]
        cause, rows = cause.rpartition(".gas: ")[2], []
        for table in [table for table in tables if cause.startswith(table)][:1]:
            key, _, cause = cause[len(table) :].partition(" ")
            if table.endswith(".passport."):  # which of its figures
                rows = wrapped(text.label(key.rstrip(":")) + ":")
        limit = cause.startswith("is below") or cause.startswith("is above")  # noqa: PIE810
        yield text.heading(text.label("refused"))
        yield from (rows + wrapped(explained(cause, self._limit if limit else str)))[:BODY]
