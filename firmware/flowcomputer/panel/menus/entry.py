"""Entry of the parameters that an operator may change."""

import json

from flowcomputer.config import schema
from flowcomputer.panel import text
from flowcomputer.panel.menus import amounts, settings
from flowcomputer.panel.menus.digits import Digits
from flowcomputer.panel.menus.outcome import Confirmation, change_rows
from flowcomputer.panel.menus.pages import Choice, Page
from flowcomputer.panel.menus.saving import Saving

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from flowcomputer.panel.home import Rows
    from flowcomputer.panel.menus.settings import Setting

# The digits to type, by unit.
_FORMS = {"MPa": "00.000000", "kPa": "000.000", "°C": "+000.00", "%": "000.0000"}


class Entry(Choice):
    """Reads the configuration again after each change, wherever that was made."""

    def __init__(self, menu: Page) -> None:
        super().__init__(menu, "")
        self._settings: list[Setting] = []
        self._version: Any = None

    def draw(self) -> "Rows":
        station = self.home.station
        version = (station.books.ledger.notes.get("config"), station.editor.busy())
        if version != self._version:
            self._version, self._settings = version, []
            for setting in settings.in_use(self.home):
                if setting and offered(setting):
                    self._settings.append(setting)
                yield None
            self.count = len(self._settings)
            self.cursor = max(0, min(self.cursor, self.count - 1))
        self.title = text.label("entry")
        yield from super().draw()

    def row(self, index: int) -> "tuple[str, str]":
        return _title(self._settings[index]), ""

    def choose(self, index: int) -> Page:
        setting = self._settings[index]
        if setting.kind == schema.MAPPING or setting.parameter.pair:
            return Group(self, setting)
        if setting.kind == schema.FLAG or setting.parameter.choices:
            return Options(self, setting)
        return _number(
            self, _title(setting), setting, setting.stored, lambda p, new: _confirm(p, setting, new)
        )


class Options(Choice):
    def __init__(self, entry: Entry, setting: "Setting") -> None:
        super().__init__(entry, _title(setting))
        self._setting = setting
        self._texts = [json.dumps(each) for each in setting.parameter.choices or (False, True)]
        self.count = len(self._texts)
        self.cursor = self._texts.index(setting.stored) if setting.stored in self._texts else 0

    def row(self, index: int) -> "tuple[str, str]":
        stored = self._texts[index]
        return self._setting.shown(stored), "✓" * (stored == self._setting.stored)

    def choose(self, index: int) -> Page:
        return _confirm(self, self._setting, self._texts[index])


class Group(Choice):
    """A composition or a pair: its numbers are typed one by one, and saved together."""

    def __init__(self, entry: Entry, setting: "Setting") -> None:
        super().__init__(entry, _title(setting))
        self._setting = setting
        parts = amounts.parts(setting.stored)
        if setting.parameter.pair:
            self._names, self._texts = ["from", "to"], parts or ["0", "0"]
        else:
            self._names = [parts[at] for at in range(0, len(parts), 2)]
            self._texts = [parts[at] for at in range(1, len(parts), 2)]
            self._names += [name for name in setting.parameter.choices if name not in parts]
            self._texts += [""] * (len(self._names) - len(self._texts))
        self._edited = False
        self.count = len(self._names) + 1

    def row(self, index: int) -> "tuple[str, str]":
        if not index:
            return text.label("save"), self._sum()
        stored = self._texts[index - 1]
        return text.label(self._names[index - 1]), stored and self._setting.unit().shown(stored)

    def choose(self, index: int) -> Page:
        setting = self._setting
        if index:
            title = text.label(self._names[index - 1])
            return _number(self, title, setting, self._texts[index - 1], self._take)
        if not self._edited:
            return self.parent
        if setting.parameter.pair:
            return _confirm(self, setting, "[%s,%s]" % (self._texts[0], self._texts[1]))
        new = "{%s}" % ",".join(['"%s":%s' % m for m in zip(self._names, self._texts) if m[1]])
        return Confirmation(self, ["", self._sum()], lambda: Saving(self, setting, new))

    def _take(self, page: Page, stored: str) -> Page:
        dropped = stored == "0" and not self._setting.parameter.pair
        self._texts[self.cursor - 1] = "" if dropped else stored
        self._edited = True
        return self

    def _sum(self) -> str:
        if self._setting.parameter.pair:
            return ""
        return "Σ " + amounts.plain(sum([amounts.parse(each) for each in self._texts if each]))


def offered(setting: "Setting") -> bool:
    parameter = setting.parameter
    if parameter.key == "value" and "input" in setting.members:
        return False  # it would always be refused
    typable = setting.kind != schema.CURVE and (setting.kind != schema.TEXT or parameter.choices)
    return parameter.access == schema.OPERATOR and bool(typable)


def _title(setting: "Setting") -> str:
    key = setting.parameter.key
    name = setting.table.split(".")[-1] + "." + key
    if text.label(name) != name:
        return text.label(name)
    return settings.table_label(setting.table) + ": " + text.label(key)


def _number(
    parent: Page, title: str, setting: "Setting", stored: str, accept: "Callable[[Page, str], Page]"
) -> Digits:
    parameter, unit = setting.parameter, setting.unit()
    form = "+" * (parameter.low is None or parameter.low < 0) + "000000"
    if setting.kind != schema.INTEGER:
        form = _FORMS.get(unit.symbol, form + ".0000")
    shown = unit.shown(stored) if stored else "0"

    def take(page: Page, typed: str) -> Page:
        same = stored and amounts.parse(typed) == amounts.parse(shown)
        return parent if same else accept(page, unit.stored(typed))

    page = Digits(parent, title, shown, form, take)
    page.above = text.pair(text.label("now"), setting.shown(stored))
    limits = setting.members.get("operating") if parameter.kind == schema.MEASURED else ""
    if parameter.low is not None and parameter.high is not None:
        limits = "%.6g %.6g" % (parameter.low, parameter.high)
    page.below = text.pair("", setting.shown(limits) if limits else text.label(unit.symbol))
    return page


def _confirm(editor: Page, setting: "Setting", new: str) -> Page:
    if new == setting.stored:
        return editor.parent
    rows = change_rows(setting.shown(setting.stored), setting.shown(new))
    return Confirmation(editor, rows, lambda: Saving(editor, setting, new))


def open_page(menu: Page) -> Entry:
    return Entry(menu)
