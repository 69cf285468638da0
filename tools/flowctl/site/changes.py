"""A device's settings by dotted key, and the changes that turn one tree into another."""

import copy
import json
from collections.abc import Iterator, Mapping
from typing import Any

from flowcomputer.config import schema
from flowctl.errors import InputError
from flowctl.i18n import _
from flowctl.remedies import Remedy
from flowctl.site import loads, rules, syntax, values
from flowctl.site.mistakes import Mistake, SiteError
from flowctl.site.reader import Reader
from flowctl.site.tree import ROOT, Node, Settings, dump, find, is_collection
from flowctl.text import zone_rules
from flowctl.text.zones import Zone


def device_tables(node: Node, path: str = "") -> Iterator[tuple[str, Node]]:
    """Each table that a device stores, with its dotted path."""
    if path:
        yield path, node
    for table in node.tables():
        if table.pc_only or table.key not in node.settings:
            continue
        found, place = node.settings[table.key], f"{path}.{table.key}".lstrip(".")
        if is_collection(table):
            for name, member in found.items():
                yield from device_tables(node.child(table, member, name), f"{place}.{name}")
        else:
            yield from device_tables(node.child(table, found), place)


def flatten(tree: Settings) -> dict[str, Any]:
    return {
        f"{path}.{parameter.key}": node.settings[parameter.key]
        for path, node in device_tables(Node(ROOT, tree))
        for parameter in node.parameters()
        if parameter.key in node.settings
    }


def shown(tree: Settings, key: str, value: Any) -> str:
    return _("(none)") if value is None else values.format_value(*find(tree, key), value)


def edited(tree: Settings, typed: Mapping[str, str | None]) -> tuple[Settings, list[str]]:
    """The tree with these typed values, or without those that are None, and its warnings.

    Raises InputError unless it is as valid as a site file must be. A mistake that the tree had
    already, in a place that is not changed, is only a warning.
    """
    parsed, doubts = {}, []
    for key, text in typed.items():
        try:
            parameter, quantity = find(tree, key)
        except ValueError as error:
            raise InputError(_absent_table(tree, key) or str(error)) from None
        try:
            parsed[key] = None if text is None else values.parse_value(parameter, quantity, text)
        except ValueError as error:
            raise InputError(f"{key.removesuffix(parameter.key)}{error}") from None
        doubts += values.doubts(parameter, key, text)
    after, warnings = applied(tree, parsed)
    return after, doubts + warnings


def _absent_table(tree: Settings, key: str) -> str | None:
    """What to do, if the key is of a table that the device could have, but has not."""
    root = Node(ROOT, tree)
    for path, node in [("", root), *device_tables(root)]:
        for table in node.tables():
            place = f"{path}.{table.key}".lstrip(".")
            absent = not (table.key in node.settings or table.names or table.pc_only)
            if absent and f"{key}.".startswith(f"{place}."):
                message = _('{key}: the device has no table "{table}"')
                return Remedy.ADD_TABLE.after(message.format(key=key, table=place))
    return None


def applied(tree: Settings, changes: Mapping[str, Any]) -> tuple[Settings, list[str]]:
    """The same for values in SI units."""
    name, wanted = _("the new settings"), merged(tree, changes)
    if "site.utc_offset" in changes and "time_zone" in wanted["site"]:
        _require_offset_of_zone(wanted["site"])
    after, warnings, mistakes = _checked(wanted)
    if not mistakes:
        return after, [f"{name}: {each}" for each in warnings]
    before, old_warnings, old_mistakes = _checked(tree)
    stored, was, now = flatten(tree), flatten(before), flatten(after)
    # A stored value that cannot be read is in neither `was` nor `now`, and must stay.
    changed = {key: now.get(key) for key in was | now if was.get(key) != now.get(key)}
    changed |= {key: now.get(key) for key in changes if key in stored and key not in was}
    places = [tuple(key.split(".")) for key in (*changed, *unlike(tree, changes))]
    if refused := [
        each
        for each in mistakes
        if each not in old_mistakes
        or (each.path and any(place[: len(each.path)] == each.path for place in places))
    ]:
        raise SiteError(name, refused)
    message = _("the device has this mistake already: {mistake}")
    return merged(tree, changed), [
        *(message.format(mistake=each.text) for each in mistakes),
        *(f"{name}: {each}" for each in warnings if each not in old_warnings),
    ]


def _require_offset_of_zone(site: Settings) -> None:
    if site.get("utc_offset") != Zone.of(site).standard:
        message = _("site.utc_offset follows from site.time_zone; change that, or remove it")
        raise InputError(message)


def _checked(tree: Settings) -> tuple[Settings, list[str], list[Mistake]]:
    """What can be read of the tree as a site file, with its warnings and its mistakes."""
    document, mistakes = syntax.parse_all(dump(tree))
    if document is None:
        raise SiteError(_("the new settings"), mistakes)
    reader = Reader()
    read = reader.read_all(document)
    warnings = reader.warnings + rules.check(read, reader.checking)
    return read, warnings, list(dict.fromkeys(mistakes + reader.mistakes))


def merged(tree: Settings, changes: Mapping[str, Any]) -> Settings:
    """A copy with these values, unchecked."""
    tree = copy.deepcopy(tree)
    for key, value in changes.items():
        *path, name = key.split(".")
        table = tree
        for step in path:
            table = table.setdefault(step, {})
        if value is None:
            table.pop(name, None)
        else:
            table[name] = value
    return tree


def unlike(tree: Settings, values: Mapping[str, Any]) -> list[str]:
    """The keys for which the tree does not have these values."""
    has = flatten(tree)
    return [key for key in values if has.get(key) != json.loads(json.dumps(values[key]))]


def is_of_gas(key: str) -> bool:
    """Whether it is a run's composition, or a figure of its passport."""
    return key.startswith("run.") and key.split(".")[2:4] in (
        ["gas", "mole_percent"],
        ["gas", "passport"],
    )


def unused_densities(tree: Settings, values: Mapping[str, Any]) -> list[str]:
    """A warning for each run that gets a new gas, but takes no standard density from it."""
    warnings = []
    for name in dict.fromkeys(key.split(".")[1] for key in values if is_of_gas(key)):
        key, given = f"run.{name}.standard_density.value", tree["run"][name].get("standard_density")
        if given and "value" not in given:
            message = _('run "{name}" measures its standard density, and does not use this gas\'s')
            warnings.append(message.format(name=name))
        elif given and key not in values:
            message = _('run "{name}" goes on using the standard density {density}; see {key}')
            density = shown(tree, key, given["value"])
            warnings.append(message.format(name=name, density=density, key=key))
    return warnings


def fresh(old: Settings, warnings: list[str]) -> list[str]:
    """Those warnings of changed settings that `old` did not have."""
    try:
        known = loads(dump(old), _("the new settings")).warnings
    except InputError:
        return warnings
    return [warning for warning in warnings if warning not in known]


def between(old: Settings, new: Settings) -> dict[str, Any]:
    """What to set, with None for what to remove. Raises InputError if it takes flashing.

    As in flashing, a calibration that `new` does not mention stays. A key that `old` lacks, since
    an earlier firmware stored it, is taken to be at its default.
    """
    new = new | {"calibration": old.get("calibration", {}) | new.get("calibration", {})}
    tables = [[path for path, _node in device_tables(Node(ROOT, tree))] for tree in (old, new)]
    moved = [path for path in {*tables[0]} ^ {*tables[1]} if not path.startswith("calibration.")]
    if moved or list(old["run"]) != list(new["run"]):
        what = min(moved, default=_("the order of the runs"))
        message = _("{what} can be added, removed or moved only by flashing")
        raise InputError(message.format(what=what), Remedy.FLASH)
    before, after = flatten(old), flatten(new)
    changes = {key: after.get(key) for key in before | after if before.get(key) != after.get(key)}
    zones = [each.get("site.time_zone", "") for each in (before, after)]
    if all(zones) and zone_rules.alike(zones[0], zones[1]):
        changes.pop("site.time_zone", None)  # it was made in another year, or of other data
    for key in list(changes):
        parameter = find(new if key in after else old, key)[0]
        if (
            key not in before
            and after[key] == parameter.default
            and key.split(".")[0] != "calibration"
        ):
            del changes[key]
        elif parameter.access == schema.FLASHED:
            message = _("{key} can be changed only by flashing")
            raise InputError(message.format(key=key), Remedy.FLASH)
    return changes
