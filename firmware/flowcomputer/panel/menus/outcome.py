"""The last steps of a change: its confirmation, and its result or the cause of its refusal."""

from flowcomputer.drivers import keys
from flowcomputer.panel import text
from flowcomputer.panel.menus.pages import BODY, Page, wrapped
from flowcomputer.panel.screen import WIDTH

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from flowcomputer.panel.page import Rows, Shown


class Confirmation(Page):
    def __init__(self, editor: Page, rows: "list[str]", act: "Callable[[], Shown]") -> None:
        """`act` makes the change and returns the page to show."""
        super().__init__(editor, editor.title)
        self._rows = rows
        self._act = act

    def press(self, key: int) -> "Shown":
        if key == keys.OK:
            return self._act()
        return self.parent if key == keys.BACK else self

    def draw(self) -> "Rows":
        yield text.heading(self.title)
        rows = (self._rows + [""] * BODY)[: BODY - 2]
        if len(self._rows) > len(rows):
            rows[-1] = rows[-1][: WIDTH - 1] + "…"
        yield from rows
        yield text.label("hint_save")
        yield text.label("hint_edit")


def explained(cause: str, convert: "Callable[[str], str]" = str) -> str:
    """A refusal in the site's language, found by its first three words, with its numbers put in.

    One that the tables lack stays in English.
    """
    words = [word.rstrip(",;") for word in cause.split()]
    numbers = [word for word in words if word.lstrip("-")[:1].isdigit()]
    name = "?" + " ".join([word for word in words if word not in numbers][:3])
    text.load("refusal")
    form = text.label(name)
    if form == name:
        return cause
    for index, number in enumerate(numbers):
        if "#%d" % index in form:
            form = form.replace("#%d" % index, convert(number))
    return form


def change_rows(old: str, new: str) -> "list[str]":
    return [""] + wrapped("  " + old) + wrapped("→ " + new)
