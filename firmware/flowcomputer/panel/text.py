"""Labels in the site's language, and numbers and times as the panel writes them.

A table of words is one string, which takes far less heap than a dict. Each of its lines is
`name=label`, or `name=label|unit`. The linker cuts it into a tuple of such strings.
"""

from flowcomputer import calendar, heap
from flowcomputer.panel.screen import WIDTH
from flowcomputer.records import kinds

TYPE_CHECKING = False
if TYPE_CHECKING:
    from flowcomputer.runs.base import BaseRun

_WORDS = "panel.words."

tables: "dict[str, tuple[str, ...]]" = {}  # by name: "home", and those that an open menu needs
_language = ""


def speak(language: str) -> None:
    global _language
    if language != _language:
        _language = language
        names = list(tables) or ["home"]
        tables.clear()
        for name in names:
            load(name)


def load(name: str) -> None:
    """Add a table of words, and keep nothing else of its module."""
    if name not in tables:
        module = _WORDS + name + "_" + _language
        with heap.Using(module):
            words = __import__("flowcomputer." + module, None, None, ["WORDS"]).WORDS
        tables[name] = (words,) if isinstance(words, str) else words


def put_away(kept: str = "") -> None:
    """Drop the tables of the menus, but for these. A page then fetches those that it needs."""
    for name in list(tables):
        if name != "home" and name not in kept.split():
            del tables[name]


def entry(name: str) -> "list[str]":
    """A name's label and unit. An unknown name is its own label."""
    start = "\n%s=" % name
    for table in tables.values():
        for piece in table:
            at = piece.find(start)
            if at >= 0:
                at += len(start)
                title, _, unit = piece[at : piece.find("\n", at)].partition("|")
                return [title, unit]
    return [name, ""]


def label(name: str, otherwise: "str | None" = None) -> str:
    found = entry(name)[0]
    return otherwise if found == name and otherwise is not None else found


def symbol(name: str, title: str) -> str:
    """A quantity's symbol, where it has one, for a row that has no room for its title."""
    return label(name + ".symbol", title)


def fit(text: str, width: int = WIDTH) -> str:
    """Cut to that width. A number at the end stays, since runs' names differ by it."""
    if len(text) <= width:
        return text
    end = text[len(text.rstrip("0123456789")) :][-3:] if width > 8 else ""
    return (text[: max(0, width - 1 - len(end))] + "…" + end)[: max(0, width)]


def pair(left: str, right: str) -> str:
    """A row with a text at each end. The left one gives way."""
    left = fit(left, WIDTH - len(right) - 1)
    return left + " " * (WIDTH - len(left) - len(right)) + right


def heading(title: str, corner: str = "") -> str:
    corner = corner and " " + corner
    room = WIDTH - len(corner)
    return (fit(title, room) + " " + "─" * room)[:room] + corner


def joined(text: str, unit: str, between: str = " ") -> str:
    return text + between + unit if unit else text


def number(value: float, digits: int = 6, most_decimals: int = 6) -> str:
    """That many significant digits, with no exponent."""
    whole = int(abs(value))
    decimals = min(most_decimals, digits - len(str(whole)) if whole else digits)
    text = "%.*f" % (max(0, decimals), value)
    return text if text.strip("-0.") else text.lstrip("-")


def fixed(millionths: int, decimals: int = 6) -> str:
    """A total. Like an odometer, it is cut and never rounded up."""
    digits = str(abs(millionths))
    digits = "0" * (7 - len(digits)) + digits
    return "-" * (millionths < 0) + digits[:-6] + "." + digits[-6:][:decimals]


def quantity(run: "BaseRun | None", name: str, millionths: int) -> "tuple[str, str, int]":
    """A counted quantity's label and unit, and its millionths of that unit."""
    title, unit = entry(name)
    if name == "heat_MJ" and hasattr(run, "unit"):
        unit, size = getattr(run, "unit")  # noqa: B009
        return title, label(unit), millionths * 1000 // round(size * 1000)
    return title, unit, millionths


def rate(run: "BaseRun | None", name: str, per_second: float) -> "tuple[str, str]":
    """A flow's label, and its value in an hour with the unit."""
    title, unit = entry(name + "/h")
    if name == "heat_MJ" and hasattr(run, "unit"):
        unit, size = getattr(run, "unit")  # noqa: B009
        unit, per_second = label(unit + "/h"), per_second / size
    return title, joined(number(per_second * 3600), unit)


def mean(run: "BaseRun", index: int, digits: int = 6) -> "tuple[str, str, str]":
    """The label, value and unit of one of a run's `means`."""
    name, scale, zero, decimals = kinds.MEANS[run.kind][index]
    value = run.means[index]
    title, unit = entry(name)
    if zero and not value:  # no temperature has been read
        return title, "---", unit
    value = (value * scale - zero) / 10**decimals
    return title, number(value, digits, decimals - 1 if index != 2 else decimals), unit


def moment(local_seconds: int) -> str:
    return "%d-%02d-%02d %02d:%02d:%02d" % calendar.from_seconds(local_seconds)
