"""Finds the parameters that an operator may change, before the pages for them fill the heap."""

from flowcomputer import features
from flowcomputer.config import schema
from flowcomputer.panel import menus, text
from flowcomputer.panel.menus import settings

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from flowcomputer.panel.menus.pages import Page
    from flowcomputer.panel.menus.settings import Setting
    from flowcomputer.panel.page import Origin, Rows

ENTRY = menus.DECLARATIONS + " offers digits outcome saving meter_index* entry"


class Offers:
    def __init__(self, home: "Origin") -> None:
        self.settings: list[list[Setting]] = []  # a passport's go together
        self.version: tuple[str, bool] | None = None  # of the configuration; None if not read
        self._home = home

    def refresh(self) -> "Generator[None, None, None]":
        """Read the configuration if it has changed, wherever that was done."""
        station = self._home.station
        version = (station.storage.ledger.notes.config, station.editor.busy())
        if version == self.version:
            return
        self.version, self.settings = None, []
        text.put_away()
        for setting in settings.in_use(self._home, "gas"):
            if setting and offered(setting, station.sealed):
                last = self.settings[-1] if self.settings else []
                if last and is_passport(setting) and is_passport(last[0]):
                    last.append(setting)
                else:
                    self.settings.append([setting])
            yield None
        self.version = version


class _Opening(menus.Opening):
    def __init__(self, menu: "Page") -> None:
        self._offers = Offers(menu.home)
        super().__init__(menu, ENTRY, self._offers)

    def draw(self) -> "Rows":
        yield from self._offers.refresh()
        yield from super().draw()


def offered(setting: "Setting", sealed: bool = False) -> bool:
    """What can be typed, and would not be refused whatever its value."""
    parameter = setting.parameter
    if parameter.access != schema.OPERATOR or setting.kind == schema.CURVE or parameter.pair:
        return False
    if not setting.stored and parameter.kind == schema.MEASURED:
        return parameter.key == "substitute" and "input" in setting.members and not sealed
    if features.METER_INDEX and parameter.key == "index":
        return bool(setting.stored)
    if setting.kind == schema.MAPPING:
        return bool(setting.stored)
    return setting.kind != schema.TEXT or bool(parameter.choices)


def is_passport(setting: "Setting") -> bool:
    return setting.table.endswith(".gas.passport")


def open_page(menu: "Page") -> menus.Opening:
    return _Opening(menu)
