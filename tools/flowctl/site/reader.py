"""From a TOML document to settings, by the declarations alone."""

import copy
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from flowcomputer.config import schema
from flowcomputer.config.schema import Parameter, Table
from flowctl.gases.analyses import names
from flowctl.i18n import _
from flowctl.site import values, wiring
from flowctl.site.mistakes import Mistake, Mistakes, mistakes_of
from flowctl.site.tree import ROOT, Node, Settings, all_parameters, all_tables, is_collection
from flowctl.text import textfiles, units
from flowctl.text.zones import Zone

Member = Parameter | Table

_MOST_MISTAKES = 200


class Reader:
    """Reads one document, and goes on after a mistake so as to find them all."""

    def __init__(self) -> None:
        self.warnings: list[str] = []
        self.mistakes: list[Mistake] = []
        self.defaulted: set[str] = set()
        self._spoilt: list[tuple[str, str]] = []  # the place and key of what could not be read

    def read(self, document: dict[str, Any]) -> Settings:
        """Raises `Mistakes`, a ValueError each of whose lines starts with a place."""
        tree = self.read_all(document)
        if self.mistakes:
            raise Mistakes(self.mistakes)
        return tree

    def read_all(self, document: dict[str, Any], node: Node | None = None) -> Settings:
        """The settings that could be read, of a site file or of one `node`. See `mistakes`."""
        return self._table(node or Node(ROOT, {}), document)

    @contextmanager
    def checking(self, place: str = "") -> Iterator[None]:
        """Around a check of settings against each other, whose ValueError is a further mistake.

        A check that trips over a setting that could not be read has nothing to add.
        """
        try:
            yield
        except ValueError as error:
            for each in mistakes_of(error, place):
                if not any(self._concerns(each.text, *spoilt) for spoilt in self._spoilt):
                    self.mistakes.append(Mistake(each.text))
        except (LookupError, TypeError, AttributeError, ArithmeticError):
            if not self.mistakes:
                raise

    @staticmethod
    def _concerns(text: str, place: str, key: str) -> bool:
        run = re.match(r'run "([^"]*)": ', place)
        if run and not text.startswith(run[0]):
            return f'"{run[1]}"' in text  # another run names it
        text = re.sub(r"\(.*\)", "", text.removeprefix(run[0] if run else ""))  # only explains
        return bool(re.search(rf"\b{re.escape(key)}\b", text))

    def _spoil(self, node: Node, key: str, *texts: str) -> None:
        if len(self.mistakes) < _MOST_MISTAKES:
            self._spoilt.append((node.place, key))
            self.mistakes += [Mistake(node.place + text) for text in texts]

    def _table(self, node: Node, written: dict[str, Any]) -> Settings:
        members: list[Member] = [*all_parameters(node.table), *all_tables(node.table)]
        given = self._known_keys(node, written, members)
        tried: set[str] = set()
        unsure: set[str] = set()  # keys that depend on one that could not be read
        for member in members:
            key = member.key
            if member.when and (node.place, member.when[0]) in self._spoilt:
                unsure.add(key)
                if key not in given or sum(each.key == key for each in members) > 1:
                    self._spoil(node, key)
                    continue
            elif not schema.applies(member, node.settings):
                continue
            tried.add(key)
            try:
                self._member(node, member, given)
            except ValueError as error:
                self._spoil(node, key, *(each.text for each in mistakes_of(error)))
        for key in given:
            if key not in tried | unsure:
                self._spoil(node, key, _no_use(key, members))
        if "time_zone" in node.settings:
            self._take_zone(node, "utc_offset" in given)
        if check := getattr(schema.load(node.table.module), "check", None):
            with self.checking(node.place):
                check(node.settings)
        return node.settings

    def _take_zone(self, node: Node, with_offset: bool) -> None:
        """`utc_offset` is then the zone's in winter, for whatever reads only that key."""
        if with_offset:
            message = _("utc_offset and time_zone are both given; remove one of them")
            self._spoil(node, "utc_offset", message)
        node.settings["utc_offset"] = Zone.of(node.settings).standard

    def _known_keys(self, node: Node, written: dict[str, Any], members: list[Member]) -> Settings:
        """`written` under the declared spelling of each key."""
        known = {values.fold(member.key): member.key for member in members}
        given: dict[str, Any] = {}
        misspelt: dict[str, Any] = {}
        for spelling, value in written.items():
            key = known.get(values.fold(spelling))
            if key is None and len(self.mistakes) >= _MOST_MISTAKES:
                continue
            if key is None and (gas := names.species(spelling)) and not gas.variety:
                key = known.get(gas.component)
            if key is None:
                hint = textfiles.suggestion(spelling, list(known.values()))
                message = _("{key} is not a known key; {hint}")
                self._spoil(node, spelling, message.format(key=spelling[:60], hint=hint))
                if likely := textfiles.nearest(spelling, list(known.values())):
                    misspelt[likely] = value
            elif key in given:
                message = _("{key} is given twice, once as {spelling}")
                self._spoil(node, spelling, message.format(key=key, spelling=spelling))
            else:
                given[key] = value
        # What was surely meant is read too, so that it is not also called missing.
        required = {member.key for member in members if member.required}
        for key in misspelt.keys() - given.keys() - required:
            self._spoil(node, key)
        return {key: misspelt[key] for key in misspelt.keys() & required} | given

    def _member(self, node: Node, member: Member, given: Settings) -> None:
        """A ValueError starts with the member's key."""
        key = member.key
        if key in given and isinstance(member, Table):
            node.settings[key] = self._member_table(node, member, given[key])
        elif key in given and isinstance(member, Parameter):
            node.settings[key] = self._parameter(node, member, given)
        elif member.required:
            about = _(member.help)
            about = about[0].lower() + about[1:].rstrip(".")
            raise ValueError(_("{key} is missing ({about})").format(key=key, about=about))
        elif isinstance(member, Table):
            if member.implied:
                empty = is_collection(member)
                node.settings[key] = {} if empty else self._table(node.child(member, {}), {})
        elif member.default is not None:
            node.settings[key] = copy.deepcopy(member.default)
            self.defaulted.add(node.place + key)

    def _parameter(self, node: Node, parameter: Parameter, given: Settings) -> Any:
        key, written = parameter.key, given[parameter.key]
        if values.kind_of(parameter, node.quantity) == "pressure":
            gauge = key == "range" and values.flag(given.get("gauge")) is True
            written = _without_datum(written, gauge)
        value = values.convert(parameter, node.quantity, written)
        if wiring.names_an_input(parameter):
            value = wiring.input_name(node, parameter, values.in_latin(value))
        notes = values.lumping(parameter, written) + values.doubts(parameter, key, written)
        self.warnings += [node.place + note for note in notes]
        return value

    def _member_table(self, node: Node, table: Table, written: Any) -> Settings:
        key = table.key
        if not is_collection(table):
            if not isinstance(written, dict):
                raise ValueError(_("{key} must be one table, in single brackets").format(key=key))
            return self._table(node.child(table, {}), written)
        members = _members(table, written)
        if len(members) > table.most:
            message = _("{key} is given {count} times; the limit is {most}")
            raise ValueError(message.format(key=key, count=len(members), most=table.most))
        if table.required and not members:
            raise ValueError(_("{key} is empty; give at least one").format(key=key))
        found: Settings = {}
        for name, member in members:
            if name.casefold() in map(str.casefold, found):
                message = _('{key} "{name}" is given twice; each needs a name of its own')
                self._spoil(node, name, message.format(key=key, name=name))
                continue
            if not name or "." in name or "=" in name:
                message = _('{key} "{name}": a name cannot be empty or contain "." or "="')
                self.mistakes.append(Mistake(node.place + message.format(key=key, name=name)))
            found[name] = self._table(node.child(table, {}, name), member)
        return found


def _no_use(key: str, members: list[Member]) -> str:
    conditions = [each.when for each in members if each.key == key and each.when]
    uses = _(" or ").join(
        _("{key} is {values}").format(key=other, values=_(" or ").join(starts))
        for other, starts in conditions
    )
    return _("{key} has no use here; it is for where {uses}").format(key=key, uses=uses)


def _without_datum(written: Any, gauge: bool) -> Any:
    """Without an «изб.» or «абс.» that says what is so anyway. Any other stays, to be refused."""
    if isinstance(written, list):
        return [_without_datum(each, gauge) for each in written]
    if not isinstance(written, str):
        return written
    plain, says_gauge = units.split_datum(written)
    return plain if says_gauge == gauge else written


def _members(table: Table, written: Any) -> list[tuple[str, Any]]:
    """The tables of a collection, each with its name."""
    if table.names:
        if not isinstance(written, dict) or not all(isinstance(x, dict) for x in written.values()):
            message = _("{key} needs a name in its heading, as in [{key}.NAME]")
            raise ValueError(message.format(key=table.key))
        return [(wiring.spelling(values.in_latin(name)) or name, x) for name, x in written.items()]
    if isinstance(written, dict):
        written = [written]
    if not isinstance(written, list) or not all(isinstance(each, dict) for each in written):
        raise ValueError(_("{key} must be a table, in double brackets").format(key=table.key))
    named = any(parameter.key == "name" for parameter in all_parameters(table))
    members = []
    for number, member in enumerate(written, 1):
        given = [value for key, value in member.items() if named and values.fold(key) == "name"]
        members.append((str(given[0] if given else number).strip(), member))
    return members
