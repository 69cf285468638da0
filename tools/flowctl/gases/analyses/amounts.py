"""A laboratory's figures: numbers, and the words that it writes for a trace."""

import re
from decimal import Decimal
from typing import NamedTuple

from flowctl.gases.analyses.names import plain
from flowctl.text import units

BELOW = r"<=?|≤|менее(?: чем)?|меньше|ниже|less than|below|under"
NOTHING = (
    r"отс(?:ут(?:ств(?:ует|ие|уют))?)?\.?|не ?обн(?:ар(?:уж(?:ен[оаы]?)?)?)?\.?"
    r"|н ?/ ?о|н\. ?о\.?|нет|следы|сл\."
    r"|traces?|nil|none|absent|not detected|n[./]? ?d\.?|bdl|< ?(?:lod|loq|dl)"
)
REST = r"(?:the )?(?:balance|rest|remainder)|bal\.?|by difference|остальное|ост\.|по разности"

_FIGURE = re.compile(
    rf"(?P<below>{BELOW})? ?(?P<number>[-+]?(?:\d[\d .,]*|[.,]\d+)"
    r"(?:[eе][-+]?\d+| ?[·⋅*xх×] ?10\^?-\d+)?)"
    # Its unit, its uncertainty, or the same figure in another unit.
    r"(?P<unit>[^\d(±]*?(?:[/^]\D*[23])?(?:-1)?) ?(?:(?:±|\+/?-).*|\(.*\)|\*+)?"
)
_SHARE = re.compile(r"(?:%|mole?|vol|wt|mass|мол[ья]?|об|масс?|ppm[vw]?|млн-1|[. /])*")


class Amount(NamedTuple):
    value: float
    rounding: float = 0.0  # half of its last digit
    unit: str = ""  # if it stands with the number
    trace: bool = False  # too little to measure; `value` is then zero
    rest: bool = False  # whatever the others leave of 100 %


def amount(text: str) -> Amount | None:
    """What a cell says, or None if it is not a figure. A comma is a decimal comma."""
    text = plain(text[:100]).lstrip("'=")
    if re.fullmatch(r"-+", text):
        return Amount(0.0)
    if re.fullmatch(NOTHING, text):
        return Amount(0.0, trace=True)
    if re.fullmatch(REST, text):
        return Amount(0.0, rest=True)
    match = _FIGURE.fullmatch(text)
    if not match:
        return None
    try:
        value = units.number(match["number"])
    except ValueError:
        return None
    unit = match["unit"].strip()
    if match["below"]:
        return Amount(0.0, unit=unit, trace=True)
    decimals = re.fullmatch(r"[-+\d ]*[.,](\d+) ?", match["number"])
    place = (
        -len(decimals[1])
        if decimals
        else min(0, int(Decimal(repr(value)).normalize().as_tuple().exponent))
    )
    return Amount(value, 10.0**place / 2, unit)


def share(text: str) -> Amount | None:
    """Like `amount`, for a part of a whole: any unit must be one of those."""
    found = amount(text)
    return found if found and _SHARE.fullmatch(found.unit) else None
