"""Hands a new value to the station's editor, and shows how that ends."""

from flowcomputer.config.editor import Change
from flowcomputer.panel import text
from flowcomputer.panel.menus.outcome import explained
from flowcomputer.panel.menus.pages import BODY, Page, wrapped
from flowcomputer.records import codes

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from flowcomputer.panel.home import Rows
    from flowcomputer.panel.menus.settings import Setting


class Saving(Page):
    """After a refusal any key goes back to the editor, which still has what was typed."""

    def __init__(self, editor: Page, setting: "Setting", stored: str) -> None:
        super().__init__(editor, "")
        self._setting = setting
        self._key = setting.table + "." + setting.parameter.key
        self._ended = False  # and the operator has been shown so
        try:
            self._change = self.home.station.editor.submit(codes.PANEL, {self._key: stored})
        except ValueError as error:
            self._change = Change()
            self._change.done, self._change.error = True, str(error)

    def press(self, key: int) -> "Any":
        if not self._ended:
            return self
        return self.parent if self._change.error else self.parent.parent

    def draw(self) -> "Rows":
        self._ended, cause = self._change.done, self._change.error
        if not cause:
            yield text.heading(text.label("entry"))
            yield text.label("saved" if self._ended else "saving")
            return
        if cause.startswith(self._key):
            cause = cause[len(self._key) :].lstrip(": ")
        limit = cause.startswith("is below") or cause.startswith("is above")  # noqa: PIE810
        yield text.heading(text.label("refused"))
        yield from wrapped(explained(cause, self._setting.shown if limit else str))[:BODY]
