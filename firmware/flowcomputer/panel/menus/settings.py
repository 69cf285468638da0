"""The stored configuration joined to its declarations."""

import json

from flowcomputer import heap
from flowcomputer.config import schema, store
from flowcomputer.panel import text
from flowcomputer.panel.menus import amounts

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterator

    from flowcomputer.panel.page import Origin


class Setting:
    """A parameter of one table. `members` has that table's stored JSON texts."""

    def __init__(
        self, table: str, parameter: schema.Parameter, quantity: str, members: "dict[str, str]"
    ) -> None:
        self.table = table
        self.parameter = parameter
        self.members = members
        self.stored = members.get(parameter.key, "")
        self.kind = schema.resolve(parameter.kind, quantity)
        self.quantity = quantity

    def title(self) -> str:
        if self.table.endswith(".gas.passport"):
            return text.label("passport")
        key = self.parameter.key
        name = self.table.split(".")[-1] + "." + key
        return text.label(name, table_label(self.table) + ": " + text.label(key))

    def unit(self) -> amounts.Unit:
        percent = self.parameter.key == "mole_percent"
        return amounts.Unit("percent" if percent else self.kind, self.parameter.high)

    def shown(self, stored: str) -> str:
        """A single value or a pair, with its unit."""
        if not stored:
            return "---"
        if self.kind in (schema.TEXT, schema.UNIT):
            value = json.loads(stored)
            return text.label(value) if self.parameter.choices else value
        if self.kind == schema.NAMES:
            return ", ".join(json.loads(stored))
        if self.kind == schema.FLAG:
            return text.label(stored)
        if self.kind == schema.UTC_OFFSET:
            minutes = abs(int(stored)) // 60
            return "%s%02d:%02d" % ("-" if "-" in stored else "+", minutes // 60, minutes % 60)
        unit = self.unit()
        return unit.labelled("…".join([unit.shown(part) for part in amounts.parts(stored)]))


def _located(table: str) -> "Generator[None, None, tuple[str, str]]":
    """The module that declares the table at a dotted path, and its measured quantity."""
    module, quantity = "root", ""
    path = table.split(".")
    while path:
        yield None
        found = [x for x in getattr(schema.load(module), "TABLES", ()) if x.key == path[0]]
        if not found:
            return "", ""
        module, quantity = found[0].module, found[0].quantity or quantity
        path = path[1 + (found[0].most > 1) :]
    return module, quantity


def _parameters(module: str) -> "Generator[None, None, tuple[schema.Parameter, ...]]":
    if heap.missing("config.schema." + module):
        heap.hold(__name__, "config.schema.*")  # the others go, so that a crowded heap holds one
    yield None
    return schema.load(module).PARAMETERS if module else ()


def declared(table: str) -> "Generator[None, None, tuple[tuple[schema.Parameter, ...], str]]":
    """The parameters and the measured quantity of the table at a dotted path."""
    module, quantity = yield from _located(table)
    return (yield from _parameters(module)), quantity


def in_use(home: "Origin", of_a_sum: str = "") -> "Iterator[Setting | None]":
    """The settings of the home page's run, and then those outside the runs. None is a pause.

    The page of a sum has no run, and gives only the table `of_a_sum` of its first.
    """
    shown = home.indexes()
    mine = "run.%s." % home.station.runs[shown[0]].name if shown else "\n"
    if not home.run:
        mine += of_a_sum + "."
    own: list[bytes] = []
    common: list[bytes] = []
    for line in store.lines(store.CURRENT):
        table = store.table_of(line) + "."
        if table.startswith(mine):
            own.append(line)
        elif not table.startswith("run."):
            common.append(line)
        yield None
    places = []
    for line in own + common:
        place = yield from _located(store.table_of(line))
        places.append((line, place))
    for line, (module, quantity) in places:
        table = store.table_of(line)
        parameters: tuple[schema.Parameter, ...] = ()  # the last table's go before the next come
        parameters = yield from _parameters(module)
        members = store.members(line)
        words = {key: members[key].strip('"') for key in members}
        for parameter in parameters:
            yield None
            if schema.applies(parameter, words):
                yield Setting(table, parameter, quantity, members)


def table_label(table: str) -> str:
    path = table.split(".")
    if path[0] == "run" and len(path) > 2:
        path = path[2:]
    return " ".join([text.label(name) for name in path])
