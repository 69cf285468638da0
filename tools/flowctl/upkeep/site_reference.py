"""The manual's tables of keys, units and templates, from their declarations."""

import math
import re
from collections.abc import Callable, Iterator

from flowcomputer.config import schema
from flowcomputer.config.schema import Parameter, Table
from flowctl.site import starters, values
from flowctl.site.tree import ROOT, all_parameters, all_tables, is_collection
from flowctl.text import markdown, units
from flowctl.toolchain import boards

_ACCESS = {
    schema.OPERATOR: "operator",
    schema.ENGINEER: "engineer",
    schema.UNSEALED: "unsealed",
    schema.FLASHED: "flash",
}
_KINDS = {
    schema.INTEGER: "whole number",
    schema.FLAG: "true or false",
    schema.MEASURED: "the table's quantity",
    schema.DIFFERENCE: "a difference of the table's quantity",
    schema.UTC_OFFSET: "offset",
}
_STEPS_PER_UNIT = {"angle": 10, "temperature": 1}  # their limits are round only in SI units
_ALL_BUT_ZERO = 1e-9


def device_parameters() -> str:
    return _sections(pc_only=False)


def pc_parameters() -> str:
    return _sections(pc_only=True)


def _uses(table: Table, path: str, pc_only: bool) -> Iterator[tuple[Table, str, bool]]:
    """Every table below this one, with its path and whether the device goes without it."""
    for child in all_tables(table):
        use = (child, f"{path}.{child.key}".lstrip("."), pc_only or child.pc_only)
        yield use
        yield from _uses(*use)


def _heading(table: Table, path: str) -> str:
    if table.names:
        return f"`[{path}.NAME]`"
    return f"`[[{path}]]`" if is_collection(table) else f"`[{path}]`"


def _sections(pc_only: bool) -> str:
    """One section for each schema module, however many tables it describes."""
    by_module: dict[str, list[tuple[Table, str]]] = {}
    for table, path, on_pc in _uses(ROOT, "", False):
        if on_pc == pc_only:
            by_module.setdefault(table.module, []).append((table, path))
    parts = []
    for module, uses in by_module.items():
        if len(uses) == 1:
            parts += [f"### {_heading(*uses[0])}", _about(uses[0][0])]
        else:
            places: dict[str, list[str]] = {}
            for table, path in uses:
                places.setdefault(_about(table), []).append(_heading(table, path))
            rows = [(_listed(each), about) for about, each in places.items()]
            parts.append(f"### {module.rpartition('.')[2].capitalize()} tables")
            parts.append(markdown.table(("Table", "Meaning"), rows))
        headings = ("Key", "Value", "Default", "Changed by", "Meaning")
        kept = [column for column in range(5) if column != 3 or not pc_only]
        own = getattr(schema.load(module), "OWN", None)
        if own:
            parts.append("It has the keys of a [transmitter](#transmitter-tables), and these:")
        lines = [headings, *map(_row, own or all_parameters(uses[0][0]))]
        if len(lines) > 1:
            head, *body = ([line[column] for column in kept] for line in lines)
            parts.append(markdown.table(head, body))
    return "\n\n".join(parts)


def _listed(headings: list[str]) -> str:
    distinct = list(dict.fromkeys(headings))
    return ", ".join(distinct[:4]) + ", and so on" * (len(distinct) > 4)


def _condition(member: Parameter | Table) -> str:
    board = " Needs a Pico 2." * (member.feature in boards.load("pico").lacks)
    if not member.when:
        return board
    key, starts = member.when
    return f" Only where `{key}` is {' or '.join(starts)}.{board}"


def _about(table: Table) -> str:
    text = table.help + " Required." * table.required + _condition(table)
    if table.quantity:
        text += f" Quantity: {table.quantity.replace('_', ' ')}."
    return text + f" At most {table.most}." * is_collection(table)


def _kind(kind: str) -> str:
    return _KINDS.get(kind, kind.replace("_", " "))


def _allowed(parameter: Parameter) -> str:
    kind = parameter.kind
    choices = ", ".join(f"`{choice}`" for choice in parameter.choices)
    if kind == schema.TEXT and not choices:
        return "text" + f", up to {parameter.high} bytes" * bool(parameter.high)
    if kind == schema.MAPPING:
        text, kind = f"a number for any of {choices}", schema.NUMBER
    elif kind == schema.CURVE:
        text, kind = "[[{}, {}], …]".format(*map(_kind, parameter.units)), parameter.units[1]
    elif choices:
        return choices
    else:
        text = "two of " * parameter.pair + _kind(kind)
    low = parameter.low is not None and _limit(parameter.low, kind, math.ceil)
    high = parameter.high is not None and _limit(parameter.high, kind, math.floor)
    if low and high:
        return f"{text}, {low} to {high}"
    if 0 < (parameter.low or 0) <= _ALL_BUT_ZERO:
        return f"{text}, above 0"
    return text + (f", from {low}" if low else f", up to {high}" if high else "")


def _limit(value: float, kind: str, inward: Callable[[float], int]) -> str:
    """As people write it: rounded to a value that is allowed, in days, or as a power of ten."""
    if kind == "time" and value >= 86400:
        return f"{value / 86400:g} d"
    number, space, unit = values.format_value(Parameter("", kind, ""), None, value).partition(" ")
    if steps := _STEPS_PER_UNIT.get(kind):
        number = f"{inward(float(number) * steps) / steps:g}"
    return re.sub(r"(?:^1|(?<=\d))e\+?(-?)0?(\d+)", _power, number) + space + unit


def _power(found: re.Match[str]) -> str:
    raised = (found[1] + found[2]).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
    return ("10" if found[0].startswith("1") else "·10") + raised


def _row(parameter: Parameter) -> tuple[str, ...]:
    default = "required" if parameter.required else ""
    if parameter.default not in (None, ""):
        default = f"`{values.format_value(parameter, None, parameter.default)}`"
    meaning = parameter.help + _condition(parameter)
    return f"`{parameter.key}`", _allowed(parameter), default, _ACCESS[parameter.access], meaning


def unit_list() -> str:
    rows = (
        (_kind(name), ", ".join(u.symbol for u in known), ", ".join(u.russian for u in known))
        for name, known in units.UNITS.items()
    )
    return markdown.table(("Quantity", "Units", "In Russian"), rows)


def template_list() -> str:
    rows = ((f"`{name}`", starters.summary(name)) for name in starters.names())
    return markdown.table(("Template", "For"), rows)
