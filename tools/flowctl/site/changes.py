"""A device's settings by dotted key, and the changes that turn one tree into another."""

import copy
import json
from collections.abc import Iterator, Mapping
from typing import Any

from flowcomputer.config import schema
from flowctl.errors import InputError
from flowctl.i18n import _
from flowctl.site import loads, values
from flowctl.site.tree import ROOT, Node, Settings, dump, find, is_collection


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

    Raises InputError unless it is as valid as a site file must be.
    """
    parsed = {}
    for key, text in typed.items():
        try:
            parameter, quantity = find(tree, key)
        except ValueError as error:
            raise InputError(str(error)) from None
        try:
            parsed[key] = None if text is None else values.parse_value(parameter, quantity, text)
        except ValueError as error:
            raise InputError(f"{key.removesuffix(parameter.key)}{error}") from None
    return applied(tree, parsed)


def applied(tree: Settings, changes: Mapping[str, Any]) -> tuple[Settings, list[str]]:
    """The same for values in SI units."""
    site = loads(dump(merged(tree, changes)), _("the new settings"))
    return site.tree, site.warnings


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
        known = applied(old, {})[1]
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
        message = _("{what} can be added, removed or moved only by flowctl flash")
        raise InputError(message.format(what=what))
    before, after = flatten(old), flatten(new)
    changes = {key: after.get(key) for key in before | after if before.get(key) != after.get(key)}
    for key in list(changes):
        parameter = find(new if key in after else old, key)[0]
        if (
            key not in before
            and after[key] == parameter.default
            and key.split(".")[0] != "calibration"
        ):
            del changes[key]
        elif parameter.access == schema.FLASHED:
            raise InputError(_("{key} can be changed only by flowctl flash").format(key=key))
    return changes
