"""A device's earlier settings, recovered by undoing the changes in its event log."""

import copy
import functools
import json
from collections.abc import Iterable
from typing import Any

from flowcomputer.config import commit, differences, schema
from flowcomputer.records import codes
from flowctl.i18n import _
from flowctl.site.changes import device_tables
from flowctl.site.tree import ROOT, Node, Settings, all_parameters, all_tables, is_collection

# Code, who, subject, old value and new value, as `Record.event` gives them.
Event = tuple[int, int, str, str, str]
Change = tuple[str, str, str]  # the last three of those


def configurations(
    tree: Settings, events: Iterable[Event], digest: str | None = None
) -> dict[str, Settings]:
    """The settings by their digests, as far back as the log tells them wholly.

    `tree` is the configuration named `digest`, or else the last one in the log. `events` come
    oldest first, with none left out between them.
    """
    found = {digest: tree} if digest else {}
    changes: list[Change] = []
    for code, who, subject, old, new in reversed(list(events)):
        if code == codes.PARAMETER_CHANGED:
            changes.append((subject, old, new))
        elif code == codes.RECORDS_LOST and subject == "events" and found:
            break
        elif code == codes.CONFIGURATION_CHANGED:
            if new == (digest or new):
                found.setdefault(new, tree)
                if not old or who == codes.DEVICE or subject == commit.UNCOMPARED:
                    break
                try:
                    tree, digest = undone(tree, changes), old
                except ValueError:
                    break
                found.setdefault(old, tree)
            elif len(found) > 1:
                break
            changes = []
    return found


def undone(tree: Settings, changes: Iterable[Change]) -> Settings:
    """The settings before the logged changes of one configuration.

    Raises ValueError if an entry is cut short, or does not lead to `tree`.
    """
    tree = copy.deepcopy(tree)
    order = list(tree["run"])
    lists: dict[str, dict[int, Any]] = {}  # those that are logged by position
    empty = {path for path, node in device_tables(Node(ROOT, tree)) if not _has_keys(node)}
    for key, old, new in changes:
        name, position = key.partition(".")[::2]
        if {old, new} == {"", differences.EMPTY}:
            empty = empty | {key} if old else empty - {key}
        elif key == differences.ORDER:
            order = json.loads(old)
        elif name == differences.ORDER and "." not in position:
            lists.setdefault(name, dict(enumerate(order, 1)))[int(position)] = old or None
        else:
            _undo(tree, key, old, new, lists)
    for key, items in lists.items():
        whole = [items[at] for at in sorted(items) if items[at] is not None]
        if key == differences.ORDER:
            order = whole
        else:
            table, parameter = _place(tree, key)[:2]
            table[parameter.key] = whole or None
    tree = _pruned(tree)
    for path in empty:
        functools.reduce(lambda table, name: table.setdefault(name, {}), path.split("."), tree)
    runs = tree["run"]
    tree["run"] = {name: runs[name] for name in [*order, *runs] if name in runs}
    return tree


def _undo(tree: Settings, key: str, old: str, new: str, lists: dict[str, dict[int, Any]]) -> None:
    table, parameter, within = _place(tree, key)
    textual = parameter.kind in (schema.TEXT, schema.UNIT) or (
        parameter.kind == schema.NAMES and within
    )
    before, after = (
        (text if textual else json.loads(text)) if text else None for text in (old, new)
    )
    holder: dict[Any, Any] = table
    name: str | int = parameter.key
    if within and within.isdigit():
        items = dict(enumerate(table.get(parameter.key) or (), 1))
        holder, name = lists.setdefault(key.rpartition(".")[0], items), int(within)
    elif within:
        holder, name = table.setdefault(parameter.key, {}), within
    if holder.get(name) != after and (holder.get(name), after) != ("", None):
        message = _("the log's change of {key} does not lead to its present value")
        raise ValueError(message.format(key=key))
    holder[name] = before


def _place(tree: Settings, key: str) -> tuple[Settings, schema.Parameter, str]:
    """A key's table, which is made if need be, its parameter, and any step into that."""
    table, steps = ROOT, key.split(".")
    while steps:
        name = steps.pop(0)
        parameter = next((each for each in all_parameters(table) if each.key == name), None)
        inner = next((each for each in all_tables(table) if each.key == name), None)
        if inner and steps:
            table, tree = inner, tree.setdefault(name, {})
            if is_collection(table):
                tree = tree.setdefault(steps.pop(0), {})
        elif parameter:
            return tree, parameter, ".".join(steps)
        else:
            break
    raise ValueError(_("{key} is not a parameter").format(key=key))


def _has_keys(node: Node) -> bool:
    return any(each.key in node.settings for each in node.parameters())


def _pruned(table: Settings) -> Settings:
    """Without what has been undone to nothing."""
    pruned = {key: _pruned(each) if isinstance(each, dict) else each for key, each in table.items()}
    return {key: each for key, each in pruned.items() if each is not None and each != {}}
