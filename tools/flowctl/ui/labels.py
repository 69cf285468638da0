"""Keys, choices and values of a site file as the form calls them, alone and within a message."""

import functools
import re
from collections.abc import Collection
from typing import Any

from flowcomputer.config import schema
from flowcomputer.config.schema import Parameter, Table
from flowctl.i18n import _, language
from flowctl.site import key_names, values
from flowctl.site.tree import ROOT, all_parameters, all_tables
from flowctl.text import numbers, units
from flowctl.text.locales import spoken

_KEY = r"[a-z][a-z0-9_-]*"
_MENTION = re.compile(
    rf'«[^»]*»|"(?P<quoted>[^"]*)"|\[\[?(?:run\.)?(?P<table>[\w.]+)\]\]?'
    rf"|(?<![\w/.-])(?P<keys>{_KEY}(?:\.{_KEY})*)(?![\w/-])"
    rf'(?: = (?P<value>"[^"]*"|true|false))?'
)
_PATH = re.compile(rf"(?<![\w/\\.-]){_KEY}(?:\.[\w-]+)*\.{_KEY}(?![\w/\\-])")


def label(name: Any) -> str:
    return key_names.label(str(name), spoken())


def path(dotted: str) -> str:
    """A setting's place, such as run.line1.nozzle.diameter. A name stays as it is."""
    first, *rest = dotted.split(".")
    named = any(each.key == first and each.most > 1 for each in all_tables(ROOT))
    start = f"{label(first)} {rest.pop(0)}" if named and rest else label(first)
    return " › ".join([start, *map(label, rest)])


def value(parameter: Parameter, quantity: str | None, held: Any) -> str:
    """An SI value, with the labels of choices, and numbers and units in the user's language."""

    def text(item: Any) -> str:
        if isinstance(item, bool):
            return label(str(item).lower())
        if isinstance(item, float):
            return numbers.marked(f"{item:.{digits}g}", language())
        if parameter.kind == schema.UNIT:
            return spoken().unit(item)
        return label(item) if parameter.choices else str(item)

    digits = 12 if parameter.key == "index" else 7
    written = values.write(
        parameter, quantity, held, functools.partial(units.spoken, digits=digits)
    )
    if parameter.kind == schema.MAPPING:
        return "; ".join(f"{label(name)} {text(amount)}" for name, amount in written.items())
    if parameter.kind == schema.CURVE:
        return "; ".join(f"{text(x)}: {text(y)}" for x, y in written)
    if isinstance(written, list):
        return (" … " if parameter.pair else "; ").join(map(text, written))
    return text(written)


def in_message(text: str, names: Collection[str] = ()) -> str:
    """With labels for the keys and choices that it mentions. The user's own `names` stay."""

    def labelled(match: re.Match[str]) -> str:
        steps = _steps(match, names)
        if not steps:
            return match[0]
        words = " › ".join(map(label, steps))
        if given := (match["value"] or "").strip('"'):
            words += ": " + (label(given) if given in _declared() and given not in names else given)
        plain = words.casefold() == match[0].casefold()
        return words if plain else _("“{label}”").format(label=words)

    return _MENTION.sub(labelled, text)


def mentioned(text: str) -> list[list[str]]:
    """The keys that a message names, each as the steps that lead to it."""
    found = (_steps(match, ()) for match in _MENTION.finditer(text) if match["quoted"] is None)
    return list(filter(None, found))


def with_paths(text: str) -> str:
    """Of any message: only a setting's whole place is taken for one."""

    def labelled(match: re.Match[str]) -> str:
        first, *_middle, last = match[0].split(".")
        known = last in _declared() and any(each.key == first for each in all_tables(ROOT))
        return path(match[0]) if known else match[0]

    return _PATH.sub(labelled, text)


def is_declared(name: str) -> bool:
    return name in _declared()


def _steps(match: re.Match[str], names: Collection[str]) -> list[str]:
    """In English, a key of one word cannot be told from that word, and reads well enough as it."""
    found = match["quoted"] or match["table"] or match["keys"] or ""
    wordlike = language() == "en" and match["keys"] and found.isalpha() and not match["value"]
    steps = found.split(".")
    if wordlike or (found in names and not match["table"]) or not _declared().issuperset(steps):
        return []
    return steps


@functools.cache
def _declared() -> frozenset[str]:
    found, seen = {"true", "false"}, set()
    waiting: list[Table] = [ROOT]
    while waiting:
        table = waiting.pop()
        found.add(table.key)
        if table.module not in seen:
            seen.add(table.module)
            waiting += all_tables(table)
            for each in all_parameters(table):
                found |= {each.key, *(x for x in each.choices if isinstance(x, str))}
    return frozenset(found - {""})
