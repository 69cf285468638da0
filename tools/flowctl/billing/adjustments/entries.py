"""The entries of `adjustments.toml`, as far as they can be read without the records."""

import re
import unicodedata
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple

from flowctl.billing.records import window
from flowctl.billing.records.window import Month, Named
from flowctl.i18n import _
from flowctl.site import syntax, values
from flowctl.site.mistakes import Mistake, SiteError
from flowctl.text import textfiles, units

FILE = "adjustments.toml"
TABLE = "adjustment"
KINDS = ("settings", "gas_file", "error", "estimate")
SETTINGS, GAS_FILE, ERROR, ESTIMATE = KINDS
RULES = ("rate", "mean_of_days", "amount", "actual_volume")
RATE, MEAN_OF_DAYS, AMOUNT, ACTUAL_VOLUME = RULES
# Each with the quantities in which its error can be given.
INSTRUMENTS = {
    "pressure": ("percent", "pressure_difference"),
    "temperature": ("temperature_difference",),
    "differential_pressure": ("percent", "pressure_difference"),
    "meter": ("percent", "volume_flow", "mass_flow"),
    "return_temperature": ("temperature_difference",),
}

_REQUIRED = ("run", "from", "to", "reason", "author")
_KEYS = (*_REQUIRED, *KINDS, "sample", "disturbed", "bill_in", "withdrawn")
_ESTIMATED = {
    RATE: ("volume_flow", "mass_flow", "power"),
    AMOUNT: ("volume", "mass", "energy"),
    ACTUAL_VOLUME: ("volume",),
}
_MOST_DAYS = 366
_MOST_AMOUNT = 1e17  # in SI units; far beyond any station
_LARGEST_ERROR = 50.0  # percent
_LONGEST_TEXT = 1000
_HEADING = re.compile(rf"\s*\[\[\s*{TABLE}\s*\]\]")


class Measure(NamedTuple):
    """In SI units, or in percent. `quantity` is a key of `units.UNITS`."""

    value: float
    quantity: str


@dataclass(frozen=True)
class Estimate:
    """`rule` is one of `RULES`. It has either a `measure` or a number of `days`."""

    rule: str
    measure: Measure = Measure(0.0, "")  # noqa: RUF009
    days: int = 0
    disturbed: bool = False  # whether it replaces the disturbed quantity too

    @property
    def is_a_total(self) -> bool:
        """Whether it is shared over its hours."""
        return self.rule in (AMOUNT, ACTUAL_VOLUME)


@dataclass(frozen=True, eq=False)
class Adjustment:
    """One entry. `written` is its table as TOML gave it, and `lines` its part of the file."""

    number: int
    path: Path
    line: int
    lines: list[str]
    written: dict[str, Any]
    run: str
    since: Named
    until: Named
    reason: str
    author: str
    kind: str
    settings: dict[str, Any] = field(default_factory=dict)  # as written, by the run's dotted keys
    gas_file: str = ""
    sample: int | None = None
    errors: dict[str, Measure] = field(default_factory=dict)
    estimate: Estimate | None = None
    bill_in: Month | None = None
    withdrawn: bool = False
    withdrawal: str = ""  # why it was withdrawn, and by whom

    def mistake(self, key: str, text: str) -> Mistake:
        """At the line of that key."""
        return _mistake(self.line, self.lines, key, text)

    def billed_in(self, month: Month) -> Month:
        """The month whose act has its effect on an hour of `month`."""
        return max(month, self.bill_in or month)


class WrongKey(ValueError):
    """A mistake in an entry, with the key at whose line it is."""

    def __init__(self, key: str, text: str) -> None:
        super().__init__(text)
        self.key = key


def parse(text: str, path: Path, first_number: int = 1) -> list[Adjustment]:
    """Every entry, the withdrawn ones too. Raises SiteError, with each mistake at its line."""
    document, mistakes = syntax.parse_all(text + "\n")  # an open quote then has its line
    if document is None:
        raise SiteError(path, mistakes)
    lines = syntax.repaired(text).split("\n")
    tables = document.pop(TABLE, [])
    starts = [at for at, line in enumerate(syntax.bare("\n".join(lines))) if _HEADING.match(line)]
    if not isinstance(tables, list) or len(tables) != len(starts):
        document[TABLE], tables, starts = tables, [], []
    for key in document:
        message = _("{key} is not part of an entry; each entry begins with [[adjustment]]")
        mistakes.append(_mistake(1, lines, key, message.format(key=key[:60])))
    found = []
    for at, (table, start) in enumerate(zip(tables, starts, strict=True)):
        own = lines[start : starts[at + 1] if at + 1 < len(starts) else None]
        try:
            found.append(Adjustment(first_number + at, path, start + 1, own, table, **_read(table)))
        except WrongKey as error:
            mistakes.append(_mistake(start + 1, own, error.key, str(error)))
    if mistakes:
        raise SiteError(path, mistakes)
    return found


def _mistake(first: int, lines: list[str], key: str, text: str) -> Mistake:
    name = re.escape(key.rpartition(".")[2])
    pattern = re.compile(rf"[^#]*?(?<![\w-]){name}[\"']?\s*[=.\]]", re.IGNORECASE)
    line = first + next((at for at, x in enumerate(lines) if key and pattern.match(x[:2000])), 0)
    return Mistake(_("line {number}: {text}").format(number=line, text=text), line)


def _read(written: dict[str, Any]) -> dict[str, Any]:
    table = _known(written, _KEYS)
    if missing := [key for key in _REQUIRED if key not in table]:
        raise WrongKey("", _("this entry lacks {keys}").format(keys=", ".join(missing)))
    kinds = [kind for kind in KINDS if kind in table]
    if len(kinds) != 1:
        message = _("an entry has exactly one of {keys}; write a separate entry for each")
        raise WrongKey(kinds[-1] if kinds else "", message.format(keys=", ".join(KINDS)))
    kind = kinds[0]
    for key, owner in (("sample", GAS_FILE), ("disturbed", ESTIMATE)):
        if key in table and kind != owner:
            raise WrongKey(key, _("{key} goes only with {other}").format(key=key, other=owner))
    found: dict[str, Any] = {key: _text(key, table[key]) for key in ("run", "reason", "author")}
    found |= {"since": _time("from", table["from"]), "until": _time("to", table["to"])}
    if "bill_in" in table:
        found["bill_in"] = _time("bill_in", table["bill_in"])
        if not isinstance(found["bill_in"], Month):
            raise _wrong("bill_in", table["bill_in"], _("must be a month, such as 2027-04"))
    if kind == SETTINGS:
        found["settings"] = _settings(_table(kind, table[kind]))
    elif kind == GAS_FILE:
        found["gas_file"] = _text(kind, table[kind])
        found["sample"] = _count("sample", table["sample"], 10_000) if "sample" in table else None
    elif kind == ERROR:
        errors = _known(_table(kind, table[kind]), tuple(INSTRUMENTS))
        found["errors"] = {key: _error(key, value) for key, value in errors.items()}
    else:
        found["estimate"] = _estimate(_table(kind, table[kind]), table)
    withdrawn = values.flag(table.get("withdrawn", False))
    if not isinstance(withdrawn, bool):
        found["withdrawal"] = _text("withdrawn", withdrawn)
    return found | {"kind": kind, "withdrawn": bool(withdrawn)}


def _known(table: Mapping[str, Any], keys: tuple[str, ...]) -> dict[str, Any]:
    found = {}
    for spelling, value in table.items():
        if (key := values.fold(spelling)) not in keys:
            hint = textfiles.suggestion(spelling, keys)
            message = _("{key} is not a known name; {hint}")
            raise WrongKey(spelling, message.format(key=spelling[:60], hint=hint))
        if key in found:
            raise WrongKey(spelling, _("{key} is given twice").format(key=key))
        found[key] = value
    return found


def _wrong(key: str, written: Any, cause: object) -> WrongKey:
    return WrongKey(key, f"{key} = {values.quoted(written)} {cause}")


def _text(key: str, written: Any) -> str:
    if not isinstance(written, str):
        raise _wrong(key, written, _("must be text, in quotes"))
    if not written.strip():
        raise _wrong(key, written, _("cannot be empty"))
    controls = any(unicodedata.category(each) == "Cc" for each in written if each not in "\t\r\n")
    if len(written) > _LONGEST_TEXT or controls:
        cause = _("must be printable text of at most {most} letters")
        raise _wrong(key, written, cause.format(most=_LONGEST_TEXT))
    return written.strip()


def _table(key: str, written: Any) -> dict[str, Any]:
    if not isinstance(written, dict) or not written:
        raise _wrong(key, written, _('must be a table, as in {{ name = "value" }}').format())
    return written


def _time(key: str, written: Any) -> Named:
    try:
        return window.parse(
            written.isoformat() if isinstance(written, date) else _text(key, written)
        )
    except WrongKey:
        raise
    except ValueError as error:
        raise WrongKey(key, f"{key}: {error}") from None


def _count(key: str, written: Any, most: int) -> int:
    text = str(written).strip()
    if not (text.isascii() and text.isdigit() and len(text) < 9 and 1 <= int(text) <= most):
        cause = _("must be a whole number from 1 to {most}")
        raise _wrong(key, written, cause.format(most=most))
    return int(text)


def _measure(key: str, written: Any, quantities: tuple[str, ...]) -> Measure:
    if isinstance(written, str) and not units.is_number(written):
        for quantity in quantities:
            try:
                return Measure(units.parse(written, quantity), quantity)
            except ValueError:
                continue
    examples = ", ".join(units.spoken(units.UNITS[x][0].to_si(2), x) for x in quantities)
    cause = _("must be a number with its unit, such as {examples}")
    raise _wrong(key, written, cause.format(examples=examples))


def _error(key: str, written: Any) -> Measure:
    found = _measure(key, written, INSTRUMENTS[key])
    if found.quantity == "percent" and abs(found.value) > _LARGEST_ERROR:
        cause = _(
            "is beyond {most:g} %; for a wrong range or factor, give the right one in settings"
        )
        raise _wrong(key, written, cause.format(most=_LARGEST_ERROR))
    return found


def _estimate(written: dict[str, Any], entry: dict[str, Any]) -> Estimate:
    table = _known(written, (*RULES, "disturbed"))
    if "disturbed" in table and "disturbed" in entry:
        raise WrongKey("disturbed", _("{key} is given twice").format(key="disturbed"))
    disturbed = values.flag(table.pop("disturbed", entry.get("disturbed", False)))
    if not isinstance(disturbed, bool):
        raise _wrong("disturbed", disturbed, _("must be true or false"))
    if len(table) != 1:
        message = _("an estimate has exactly one of {keys}")
        raise WrongKey(ESTIMATE, message.format(keys=", ".join(RULES)))
    ((rule, value),) = table.items()
    if rule == MEAN_OF_DAYS:
        return Estimate(rule, days=_count(rule, value, _MOST_DAYS), disturbed=disturbed)
    measure = _measure(rule, value, _ESTIMATED[rule])
    if measure.quantity.startswith("volume"):
        try:
            units.refuse_thousands_comma(value)
        except ValueError as error:
            raise _wrong(rule, value, error) from None
    if not abs(measure.value) <= _MOST_AMOUNT:
        raise _wrong(rule, value, _("is too large"))
    if measure.value < 0 and rule == RATE:
        raise _wrong(rule, value, _("is negative"))
    return Estimate(rule, measure, disturbed=disturbed)


def _settings(table: dict[str, Any]) -> dict[str, Any]:
    """A composition is one value, however its components were written."""
    found: dict[str, Any] = {}
    for key, value in _flattened(table, ""):
        whole, _dot, component = key.partition(".mole_percent.")
        into, name = found, key
        if component:
            into, name = found.setdefault(f"{whole}.mole_percent", {}), component
        if not isinstance(into, dict) or name in into:
            raise WrongKey(SETTINGS, _("{key} is given twice").format(key=key))
        into[name] = value
    return found


def _flattened(table: dict[str, Any], prefix: str) -> Iterator[tuple[str, Any]]:
    for name, value in table.items():
        key = prefix + (name if prefix.endswith("mole_percent.") else values.fold(name))
        if isinstance(value, dict) and value:
            yield from _flattened(value, f"{key}.")
        else:
            yield key, value
