"""From a TOML document to settings, by the declarations alone."""

import copy
import re
from typing import Any

from flowcomputer.config import schema
from flowcomputer.config.schema import Parameter, Table
from flowctl.site import values, wiring
from flowctl.site.tree import ROOT, Node, Settings, all_parameters, all_tables, is_collection
from flowctl.textfiles import suggestion

# What an English reader would take for thousands, before a unit that is not Russian.
_COMMA_AND_THREE_DIGITS = re.compile(r'"([-+]?[1-9]\d{0,2},\d{3})\s*[A-Za-z]')


class Reader:
    """Reads one document. Errors are ValueErrors that start with the place."""

    def __init__(self) -> None:
        self.warnings: list[str] = []

    def read(self, document: dict[str, Any]) -> Settings:
        return self._table(Node(ROOT, {}), document)

    def _table(self, node: Node, written: Any) -> Settings:
        if not isinstance(written, dict):
            raise ValueError(f"{node.place.rstrip('.: ')} must be one table, in single brackets")
        members: list[Parameter | Table] = [*all_parameters(node.table), *all_tables(node.table)]
        given = _known_keys(node, written, members)
        missing = []
        for member in members:
            if not schema.applies(member, node.settings):
                continue
            if member.required and member.key not in given:
                missing.append(member)
            elif isinstance(member, Table):
                self._member_table(node, member, given)
            else:
                self._parameter(node, member, given)
        for member in missing[:1]:
            about = member.help[0].lower() + member.help[1:].rstrip(".")
            raise ValueError(f"{node.place}{member.key} is missing ({about})")
        for key in given:
            if key not in node.settings:
                conditions = [each.when for each in members if each.key == key and each.when]
                uses = " or ".join(
                    f"{other} is {' or '.join(starts)}" for other, starts in conditions
                )
                raise ValueError(f"{node.place}{key} has no use here; it is for where {uses}")
        check = getattr(schema.load(node.table.module), "check", None)
        try:
            if check:
                check(node.settings)
        except ValueError as error:
            raise ValueError(f"{node.place}{error}") from None
        return node.settings

    def _parameter(self, node: Node, parameter: Parameter, given: dict[str, Any]) -> None:
        key = parameter.key
        if key not in given:
            if parameter.default is not None:
                node.settings[key] = copy.deepcopy(parameter.default)
            return
        try:
            value = values.convert(parameter, node.quantity, given[key])
            if wiring.names_an_input(parameter):
                value = wiring.input_name(node, parameter, value)
        except ValueError as error:
            raise ValueError(f"{node.place}{error}") from None
        node.settings[key] = value
        doubtful = _COMMA_AND_THREE_DIGITS.search(values.quoted(given[key]))
        if doubtful and parameter.kind != schema.TEXT:
            self.warnings.append(
                f"{node.place}{key}: {doubtful[1]} is read as {doubtful[1].replace(',', '.')}; "
                "write a point if that is meant, and no comma if it is thousands"
            )

    def _member_table(self, node: Node, table: Table, given: dict[str, Any]) -> None:
        if table.key not in given:
            if table.implied:
                empty = is_collection(table)
                node.settings[table.key] = {} if empty else self._table(node.child(table, {}), {})
            return
        written = given[table.key]
        if not is_collection(table):
            node.settings[table.key] = self._table(node.child(table, {}), written)
            return
        place = node.place + table.key
        members = _members(place, table, written)
        if len(members) > table.most:
            raise ValueError(f"{place} is given {len(members)} times; the limit is {table.most}")
        if table.required and not members:
            raise ValueError(f"{place} is empty; give at least one")
        found: Settings = {}
        for name, member in members:
            if name.casefold() in map(str.casefold, found):
                raise ValueError(f'{place} "{name}" is given twice; each needs a name of its own')
            if not name or "." in name or "=" in name:
                raise ValueError(f'{place} "{name}": a name cannot be empty or contain "." or "="')
            found[name] = self._table(node.child(table, {}, name), member)
        node.settings[table.key] = found


def _known_keys(
    node: Node, written: dict[str, Any], members: list[Parameter | Table]
) -> dict[str, Any]:
    """`written` under the declared spelling of each key."""
    known = {values.fold(member.key): member.key for member in members}
    given: dict[str, Any] = {}
    for spelling, value in written.items():
        key = known.get(values.fold(spelling))
        if key is None:
            hint = suggestion(spelling, list(known.values()))
            raise ValueError(f"{node.place}{spelling} is not a known key; {hint}")
        if key in given:
            raise ValueError(f"{node.place}{key} is given twice, once as {spelling}")
        given[key] = value
    return given


def _members(place: str, table: Table, written: Any) -> list[tuple[str, Any]]:
    """The tables of a collection, each with its name."""
    if table.names:
        if not isinstance(written, dict) or not all(isinstance(x, dict) for x in written.values()):
            raise ValueError(f"{place} needs a name in its heading, as in [{table.key}.NAME]")
        return [(wiring.spelling(name) or name, member) for name, member in written.items()]
    if isinstance(written, dict):
        written = [written]
    if not isinstance(written, list) or not all(isinstance(each, dict) for each in written):
        raise ValueError(f"{place} must be a table, in double brackets")
    named = any(parameter.key == "name" for parameter in all_parameters(table))
    members = []
    for number, member in enumerate(written, 1):
        names = [value for key, value in member.items() if named and values.fold(key) == "name"]
        members.append((str(names[0] if names else number).strip(), member))
    return members
