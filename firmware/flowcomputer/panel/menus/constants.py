"""The page of constants: every stored setting of the run, and of the site."""

from flowcomputer.config import schema
from flowcomputer.panel import text
from flowcomputer.panel.menus import amounts
from flowcomputer.panel.menus.pages import Listing, item
from flowcomputer.panel.menus.settings import in_use, table_label

TYPE_CHECKING = False
if TYPE_CHECKING:
    from flowcomputer.panel.menus.pages import Items, Page
    from flowcomputer.panel.page import Origin


def open_page(menu: "Page", name: str) -> Listing:
    title = text.label(name)
    text.put_away("settings entered")  # the declarations need the room of the menu's words
    return Listing(menu, title, lambda: _constants(menu.home), False)


def _constants(home: "Origin") -> "Items":
    table = ""
    for setting in in_use(home):
        if not (setting and setting.stored):
            yield None
            continue
        rows = [] if setting.table == table else [text.heading("─ " + table_label(setting.table))]
        table = setting.table
        key = setting.parameter.key
        title = text.label(table + "." + key, text.label(key))
        if setting.kind not in (schema.MAPPING, schema.CURVE):
            yield rows + item(title, setting.shown(setting.stored))
            continue
        rows.append(text.fit(title))
        parts = amounts.parts(setting.stored)
        first, second = [
            amounts.Unit(schema.resolve(kind, setting.quantity)) for kind in setting.parameter.units
        ]
        for at in range(0, len(parts), 2):
            if setting.kind == schema.MAPPING:
                yield rows + item(text.label(parts[at]), setting.shown(parts[at + 1]))
            else:
                x, y = first.shown(parts[at]), second.shown(parts[at + 1])
                yield rows + item(first.labelled(x), second.labelled(y))
            rows = []
