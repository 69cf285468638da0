"""Entry of the parameters that an operator may change."""

import json

from flowcomputer import features, heap
from flowcomputer.config import schema
from flowcomputer.panel import menus, text
from flowcomputer.panel.menus import amounts
from flowcomputer.panel.menus.digits import Digits
from flowcomputer.panel.menus.offers import ENTRY, Offers, is_passport
from flowcomputer.panel.menus.offers import offered as offered
from flowcomputer.panel.menus.outcome import Confirmation, change_rows
from flowcomputer.panel.menus.pages import Choice, Page
from flowcomputer.panel.menus.saving import WORDS, Saving

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from flowcomputer.panel.menus.settings import Setting
    from flowcomputer.panel.page import Rows, Shown

_FOR_GAS = "amounts digits outcome saving"

# The digits to type, by unit.
_FORMS = {"MPa": "00.000000", "kPa": "000.000", "°C": "+000.00", "%": "000.0000"}


class Entry(Choice):
    def __init__(self, menu: Page, offers: "Offers | None" = None) -> None:
        super().__init__(menu, "")
        self._offers = offers or Offers(self.home)

    def draw(self) -> "Rows":
        self.count = 0  # any key leaves, should the heap not do
        yield from self._offers.refresh()
        yield from menus.fetch_words(WORDS)
        self.title, self.count = text.label("entry"), len(self._offers.settings)
        self.cursor = max(0, min(self.cursor, self.count - 1))
        yield from super().draw()

    def row(self, index: int) -> "tuple[str, str]":
        return self._offers.settings[index][0].title(), ""

    def choose(self, index: int) -> "Shown":
        setting = self._offers.settings[index][0]
        if setting.kind == schema.MAPPING or is_passport(setting):
            # A crowded heap cannot hold this page as well, so Back then leads past it.
            parent, needs = (self.parent, _FOR_GAS) if heap.crowded() else (self, ENTRY)
            return menus.Opening(parent, needs + " gas_entry", self._offers.settings[index])
        if features.METER_INDEX and setting.parameter.key == "index":
            from flowcomputer.panel.menus import meter_index

            run = self.home.run
            return meter_index.entry(self, setting, run.index) if run and run.index else self
        if setting.kind == schema.FLAG or setting.parameter.choices:
            return Options(self, setting)
        return _number(
            self, setting.title(), setting, setting.stored, lambda p, new: _confirm(p, setting, new)
        )


class Options(Choice):
    def __init__(self, entry: Entry, setting: "Setting") -> None:
        super().__init__(entry, setting.title())
        self._setting = setting
        self._texts = [json.dumps(each) for each in setting.parameter.choices or (False, True)]
        self.count = len(self._texts)
        self.cursor = self._texts.index(setting.stored) if setting.stored in self._texts else 0

    def row(self, index: int) -> "tuple[str, str]":
        stored = self._texts[index]
        return self._setting.shown(stored), "✓" * (stored == self._setting.stored)

    def choose(self, index: int) -> "Shown":
        return _confirm(self, self._setting, self._texts[index])


def _number(
    parent: Page,
    title: str,
    setting: "Setting",
    stored: str,
    accept: "Callable[[Page, str], Shown]",
) -> Digits:
    parameter, unit = setting.parameter, setting.unit()
    form = "+" * (parameter.low is None or parameter.low < 0) + "000000"
    if setting.kind != schema.INTEGER:
        form = _FORMS.get(unit.symbol, form + ".0000")
    shown = unit.shown(stored) if stored else "0"

    def take(page: Page, typed: str) -> "Shown":
        same = stored and amounts.parse(typed) == amounts.parse(shown)
        return parent if same else accept(page, unit.stored(typed))

    page = Digits(parent, title, shown, form, take)
    page.above = text.pair(text.label("now"), setting.shown(stored))
    limits = setting.members.get("operating") if parameter.kind == schema.MEASURED else ""
    if parameter.low is not None and parameter.high is not None:
        limits = "%.6g %.6g" % (parameter.low, parameter.high)
    page.below = text.pair("", setting.shown(limits) if limits else text.label(unit.symbol))
    return page


def _confirm(editor: Page, setting: "Setting", new: str) -> "Shown":
    if new == setting.stored:
        return editor.parent
    rows = change_rows(setting.shown(setting.stored), setting.shown(new))
    return Confirmation(editor, rows, lambda: Saving(editor, setting, new))


def open_page(menu: Page, offers: "Offers | None" = None) -> Entry:
    return Entry(menu, offers)
