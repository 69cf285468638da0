"""A site file as a form: its sections and fields, made from the declarations of parameters.

What is typed goes into the file's own text, so its comments, order and spelling stay.
"""

import copy
import re
from collections.abc import Callable, Iterator
from typing import Any

import tomlkit
from tomlkit import items
from tomlkit.exceptions import TOMLKitError

from flowcomputer.config import schema
from flowcomputer.config.schema import Parameter, Table
from flowctl.site import syntax, values, wiring
from flowctl.site.tree import ROOT, all_parameters, all_tables, is_collection
from flowctl.text import units

_REMOVED = "this heading is removed"
_NUMBER = re.compile(r"[-+]?(0|[1-9]\d*)(\.\d+)?([eE][-+]?\d+)?|0x[0-9A-Fa-f]+", re.ASCII)
_PLAIN_KINDS = (schema.NUMBER, schema.INTEGER, schema.MAPPING)


class Draft:
    """Raises ValueError for a text that is not TOML."""

    def __init__(self, text: str) -> None:
        syntax.parse(text)
        try:
            self._document = tomlkit.parse(syntax.repaired(text))
        except TOMLKitError as error:
            raise ValueError(str(error)) from error
        self.root = Section(ROOT, None, self._document, "f")

    def type_in(self, typed: Callable[[str], list[str]]) -> None:
        """`typed` gives the boxes of a field by its id, or none if the form lacks that field."""
        for section in self.root.walk():
            for field in section.fields:
                texts = [text.strip() for text in typed(field.id)]
                if len(texts) == len(field.texts) and texts != [x.strip() for x in field.texts]:
                    field.write(texts)

    def unlike(self, other: "Draft") -> list[str]:
        """The ids of the fields that hold something else than they do there."""
        theirs = {x.path: x.written for section in other.root.walk() for x in section.fields}
        fields = (field for section in self.root.walk() for field in section.fields)
        return [field.id for field in fields if field.written != theirs.get(field.path)]

    def text(self) -> str:
        return re.sub(rf"(?m)^.*# {_REMOVED}\n\n?", "", self._document.as_string())


class Section:
    """One table. `written` is None for one that the file must have, and does not have yet."""

    def __init__(
        self, table: Table, parent: "Section | None", written: Any, id: str, name: str = ""
    ) -> None:
        self.table, self.parent, self.written, self.id, self.name = table, parent, written, id, name
        self.quantity: str | None = table.quantity or (parent and parent.quantity) or None
        self.path: tuple[str, ...] = (
            (*parent.path, table.key, *filter(None, [name])) if parent else ()
        )
        self._settings: dict[str, Any] = {}
        self.fields: list[Field] = []
        for parameter in self._shown(all_parameters(table)):
            self.fields.append(Field(self, parameter))
            self._settings[parameter.key] = self.fields[-1].setting()
        self.sections: list[Section] = []
        self.additions: list[Table] = []
        for child in self._shown(all_tables(table)):
            self._gather(child)

    def walk(self) -> Iterator["Section"]:
        yield self
        for section in self.sections:
            yield from section.walk()

    def ids(self) -> set[str]:
        """Its own, and those of all that is within it."""
        sections = list(self.walk())
        return {each.id for each in sections} | {x.id for each in sections for x in each.fields}

    def spelling(self, key: str) -> str:
        """The key as the file has it."""
        return next((each for each in self.written or () if values.fold(each) == key), key)

    def get(self, key: str) -> Any:
        return (self.written or {}).get(self.spelling(key))

    def made(self) -> Any:
        if self.written is None and self.parent:
            self.parent.made()[self.table.key] = tomlkit.table()
            self.written = self.parent.get(self.table.key)
        return self.written

    def add(self, table: Table, name: str = "", content: Any = None) -> None:
        holder, found = self.made(), self.get(table.key)
        if table.names:
            if found is None:
                holder[table.key] = tomlkit.table(is_super_table=True)
            self.get(table.key).setdefault(name, tomlkit.table())
        elif not is_collection(table):
            holder[table.key] = tomlkit.table()
        elif isinstance(found, items.Array):
            found.append(content or tomlkit.inline_table())
        else:
            if not isinstance(found, items.AoT):
                holder[self.spelling(table.key)] = items.AoT([] if found is None else [found])
            self.get(table.key).append(content or tomlkit.table())

    def copy(self) -> None:
        """Of a member of a collection, to its end."""
        assert self.parent
        self.parent.add(self.table, content=copy.deepcopy(self.written))

    def remove(self) -> None:
        """Comments on lines of their own stay, since they may introduce the next table."""
        assert self.parent
        if isinstance(self.written, items.Table):
            _empty(self.written)
        elif isinstance(found := self.parent.get(self.table.key), list):
            found.remove(self.written)
        elif self.table.names:
            del found[self.name]
        elif found is not None:
            del self.parent.written[self.parent.spelling(self.table.key)]

    def _shown(self, members: tuple[Any, ...]) -> Iterator[Any]:
        """Those that apply; and those that the file has in vain, so that they can be removed."""
        seen = set()
        for member in members:
            alike = [each for each in members if each.key == member.key]
            applying = [each for each in alike if schema.applies(each, self._settings)]
            stray = not applying and self.get(member.key) is not None
            if member.key not in seen and (member in applying or stray):
                seen.add(member.key)
                yield member

    def _gather(self, table: Table) -> None:
        found, id = self.get(table.key), f"{self.id}-{table.key}"
        members: list[tuple[str, Any]]
        if table.names and isinstance(found, dict):
            members = list(found.items())
        elif is_collection(table) and isinstance(found, list | dict):
            numbered = enumerate(found if isinstance(found, list) else [found], 1)
            members = [(_name(table, each) or str(number), each) for number, each in numbered]
        elif found is None and not is_collection(table) and (table.required or table.implied):
            self.sections.append(Section(table, self, None, id))
            return
        else:
            members = [] if found is None else [("", found)]
        for number, (name, written) in enumerate(members):
            if isinstance(written, dict):
                own_id = f"{id}-{number}" if is_collection(table) else id
                self.sections.append(Section(table, self, written, own_id, name))
        if len(members) < table.most and schema.applies(table, self._settings):
            self.additions.append(table)


class Field:
    """One parameter. `texts` has one box, two for a pair, or one for each of its `names`."""

    def __init__(self, section: Section, parameter: Parameter) -> None:
        self.section, self.parameter = section, parameter
        self.id = f"{section.id}-{parameter.key}"
        self.path = (*section.path, parameter.key)
        self.kind = values.kind_of(parameter, section.quantity)
        self.written = written = section.get(parameter.key)
        self.names: list[str] = []
        if self.kind == schema.MAPPING:
            given = written if isinstance(written, dict) else {}
            taken = {name for each in given for name in self._converted({each: 0}) or ()}
            self.names = [*given, *(each for each in parameter.choices if each not in taken)]
            self.texts = [_text(given.get(name)) for name in self.names]
        elif parameter.pair:
            both = written if isinstance(written, list) and len(written) == 2 else [written, None]
            self.texts = [_text(each) for each in both]
        else:
            self.texts = [_text(written)]

    @property
    def reshapes(self) -> bool:
        """Whether other fields and sections depend on this one."""
        table = self.section.table
        members: list[Parameter | Table] = [*all_parameters(table), *all_tables(table)]
        return any(each.when and each.when[0] == self.parameter.key for each in members)

    @property
    def choices(self) -> list[str]:
        """Those of a list to pick from, with whatever else the file has."""
        if self.kind == schema.MAPPING or self.parameter.pair:
            return []
        known = ["true", "false"] if self.kind == schema.FLAG else self.parameter.choices
        return list(dict.fromkeys([*map(str, known), *filter(None, self.texts)])) if known else []

    def setting(self) -> Any:
        """Its value, as the conditions of other declarations see it."""
        if self.written is None:
            return self.parameter.default or ""
        if wiring.names_an_input(self.parameter):
            return wiring.spelling(self.texts[0]) or self.texts[0].casefold()
        return self._converted(self.written) or ""

    def write(self, texts: list[str]) -> None:
        holder, key = self.section.made(), self.section.spelling(self.parameter.key)
        if not any(texts):
            _put(holder, key, None)
        elif self.names:
            if not isinstance(self.written, dict):
                _put(holder, key, tomlkit.inline_table())
            for name, old, new in zip(self.names, self.texts, texts, strict=True):
                if new != old:
                    _put(holder[key], name, self._item(new) if new else None)
        elif self.parameter.pair:
            _put(holder, key, [self._item(text) for text in texts])
        elif self.kind in (schema.CURVE, schema.NAMES):
            parts = [part.strip() for part in texts[0].split(";") if part.strip()]
            points = [[self._item(each.strip()) for each in part.split(":")] for part in parts]
            _put(holder, key, points if self.kind == schema.CURVE else parts)
        else:
            _put(holder, key, self._item(texts[0]))

    def _item(self, text: str) -> Any:
        """A number keeps the digits that were typed. All else is text, for the reader to judge."""
        if self.kind == schema.FLAG and text in ("true", "false"):
            return text == "true"
        numeric = self.kind in (*_PLAIN_KINDS, schema.CURVE) or self.kind in units.UNITS
        return tomlkit.value(text) if numeric and _NUMBER.fullmatch(text) else text

    def _converted(self, written: Any) -> Any:
        plain = written.unwrap() if hasattr(written, "unwrap") else written
        try:
            return values.convert(self.parameter, self.section.quantity, plain)
        except ValueError:
            return None


def _name(table: Table, written: Any) -> str:
    if not isinstance(written, dict) or all(each.key != "name" for each in all_parameters(table)):
        return ""
    return next((str(written[key]).strip() for key in written if values.fold(key) == "name"), "")


def _text(written: Any, separator: str = "; ") -> str:
    if isinstance(written, list):
        return separator.join(_text(each, ": ") for each in written)
    if isinstance(written, bool):
        return str(written).lower()
    if isinstance(written, items.Integer | items.Float):
        return written.as_string()
    return "" if written is None else str(written)


def _put(table: Any, key: str, value: Any) -> None:
    """A remark stays in its column, and a cleared line that has one becomes a comment.

    A new value goes before the table's closing comments.
    """
    old: Any = table.item(key) if isinstance(table, items.Table) and key in table else None
    remarked = isinstance(old, items.Item) and old.trivia.comment
    if value is None:
        if remarked and not isinstance(old, items.Table) and "\n" not in old.as_string():
            old.trivia.indent += "# "
            old.trivia.comment_ws = old.trivia.comment_ws[2:] or " "
        else:
            table.pop(key, None)
    elif key in table:
        table[key] = value
        if remarked:
            new: Any = table.item(key)
            room = len(old.as_string() + old.trivia.comment_ws) - len(new.as_string())
            new.trivia.comment_ws, new.trivia.comment = " " * max(1, room), old.trivia.comment
    else:
        body = table.value.body if isinstance(table, items.Table) else []
        closing: list[Any] = []
        while body and isinstance(body[-1][1], items.Comment | items.Whitespace):
            closing.insert(0, body.pop())
        table[key] = value
        body.extend(closing)


def _empty(table: items.Table) -> None:
    """Take out its values, and mark its heading and those within it."""
    table.trivia.comment_ws, table.trivia.comment = " ", f"# {_REMOVED}"
    for key, member in list(table.items()):
        if isinstance(member, items.Table | items.AoT):
            for each in member if isinstance(member, list) else [member]:
                _empty(each)
        else:
            del table[key]
