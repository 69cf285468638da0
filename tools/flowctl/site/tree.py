"""Ways through a tree of settings, guided by the declarations."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import tomlkit

from flowcomputer.config import schema
from flowcomputer.config.schema import Parameter, Table
from flowctl.i18n import _
from flowctl.site import values
from flowctl.text.textfiles import suggestion

Settings = dict[str, Any]

ROOT = Table("", "flowctl.site.root", "The site file.")


def is_collection(table: Table) -> bool:
    return table.most > 1


def all_parameters(table: Table) -> tuple[Parameter, ...]:
    return schema.load(table.module).PARAMETERS


def all_tables(table: Table) -> tuple[Table, ...]:
    return getattr(schema.load(table.module), "TABLES", ())


@dataclass(frozen=True)
class Node:
    """One table of a tree. `place` goes before a key in a message: `run "line1": nozzle.`"""

    table: Table
    settings: Settings
    place: str = ""
    quantity: str | None = None

    def parameters(self) -> list[Parameter]:
        return [each for each in all_parameters(self.table) if schema.applies(each, self.settings)]

    def tables(self) -> list[Table]:
        return [each for each in all_tables(self.table) if schema.applies(each, self.settings)]

    def child(self, table: Table, settings: Settings, name: str | None = None) -> "Node":
        """A table within this one; `name` picks it from a collection."""
        step = "." if name is None else f".{name}." if table.names else f' "{name}": '
        return Node(table, settings, self.place + table.key + step, table.quantity or self.quantity)

    def walk(self) -> Iterator["Node"]:
        """This table and all those within it."""
        yield self
        for table in self.tables():
            if table.key not in self.settings:
                continue
            found = self.settings[table.key]
            for name, settings in found.items() if is_collection(table) else [(None, found)]:
                yield from self.child(table, settings, name).walk()


def find(tree: Settings, path: str) -> tuple[Parameter, str | None]:
    """The parameter at a path such as "run.line1.pressure.substitute", and its table's quantity.

    It need not have a value yet. A ValueError names the step of the path that is wrong.
    """
    node = Node(ROOT, tree)
    steps = path.split(".")

    def step(known: list[str]) -> str:
        if not steps:
            message = _("{path} is a table; add one of {known}")
            raise ValueError(message.format(path=path, known=", ".join(known)))
        name = steps.pop(0)
        if name not in known:
            message = _('{path}: there is no "{name}"; {hint}')
            raise ValueError(message.format(path=path, name=name, hint=suggestion(name, known)))
        return name

    while True:
        parameters = {each.key: each for each in node.parameters()}
        tables = {
            each.key: each for each in node.tables() if each.key in node.settings or each.names
        }
        key = step([*parameters, *tables])
        if key in parameters:
            parameter = parameters[key]
            if steps and parameter.kind == schema.MAPPING:
                parameter = values.entry(parameter, step(list(parameter.choices)))
            if steps:
                message = _('{path}: {key} is a value, and has no "{name}"')
                raise ValueError(message.format(path=path, key=key, name=steps[0]))
            return parameter, node.quantity
        table, settings = tables[key], node.settings.get(key, {})
        if table.names and steps:
            settings = settings.get(steps.pop(0), {})
        elif is_collection(table):
            settings = settings[step(list(settings))]
        node = node.child(table, settings)


def dump(tree: Settings) -> str:
    """A site file that loads to this tree."""
    return tomlkit.dumps(_written(Node(ROOT, tree)))


def _written(node: Node) -> Settings:
    document = {
        each.key: values.write(each, node.quantity, node.settings[each.key])
        for each in node.parameters()
        if each.key in node.settings
    }
    if "time_zone" in document:
        document.pop("utc_offset", None)  # it follows from the zone
    for table in node.tables():
        if table.key not in node.settings:
            continue
        found = node.settings[table.key]
        if not is_collection(table):
            document[table.key] = _written(node.child(table, found))
        elif found:
            # A device gives its dicts back in no particular order.
            numbered = all(name.isdigit() and "name" not in found[name] for name in found)
            names = sorted(found, key=int) if numbered else found
            members = {name: _written(node.child(table, found[name])) for name in names}
            document[table.key] = members if table.names else list(members.values())
    return document
