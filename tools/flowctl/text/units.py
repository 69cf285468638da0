"""Quantities as people type them, in English or Russian, to SI and back.

A percentage stays a percentage: "0.5 %" is 0.5. A comma is always a decimal comma.
"""

import math
import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from fractions import Fraction

from flowctl import i18n
from flowctl.i18n import _
from flowctl.text import numbers

_TYPESET = {"C": "°C", "F": "°F", "deg": "°", "um": "µm", "uPa s": "µPa·s"}


@dataclass(frozen=True)
class Unit:
    """A value in SI is `number * factor + offset`, worked exactly and rounded once."""

    symbol: str
    russian: str
    factor: Fraction
    offset: Fraction
    aliases: tuple[str, ...]

    def to_si(self, number: float | Fraction) -> float:
        return float(Fraction(str(number)) * self.factor + self.offset)

    def from_si(self, value: float) -> float:
        return float((Fraction(str(value)) - self.offset) / self.factor)

    def amount(self, value: float, digits: int) -> float:
        """`from_si`, with the digits of the kelvins: 273.15 in single precision is 0 C."""
        amount = self.from_si(value)
        return round(amount, digits - 3) + 0.0 if self.offset else amount

    def typed(self, language: str) -> str:
        """Its symbol as a keyboard of that language has it."""
        return self.russian if language == "ru" else self.symbol

    def typeset(self, language: str) -> str:
        """Its symbol as a document prints it."""
        symbol = self.typed(language)
        return _TYPESET.get(symbol, symbol).replace("m3", "m³").replace("m2", "m²")


def _unit(names: str, factor: str | int | Fraction = 1, offset: str | Fraction = "0") -> Unit:
    symbol, russian, *aliases = names.split("|")
    return Unit(symbol, russian, Fraction(factor), Fraction(offset), tuple(aliases))


def _rates(*amounts: Unit) -> tuple[Unit, ...]:
    periods = (
        ("h", "ч", "hr", "час", 3600),
        ("s", "с", "sec", "сек", 1),
        ("min", "мин", "min", "мин", 60),
        ("d", "сут", "day", "сутки", 86400),
    )
    return tuple(
        _unit(
            f"{amount.symbol}/{en}|{amount.russian}/{ru}"
            f"|{amount.symbol}/{long_en}|{amount.russian}/{long_ru}",
            amount.factor / seconds,
        )
        for amount in amounts
        for en, ru, long_en, long_ru, seconds in periods
    )


_CELSIUS = "C|°C|degC|град|градC|oC"
_PRESSURES = (
    _unit("MPa|МПа", 10**6),
    _unit("kPa|кПа", 1000),
    _unit("Pa|Па"),
    _unit("hPa|гПа", 100),
    _unit("bar|бар", 10**5),
    _unit("mbar|мбар", 100),
    _unit("kgf/cm2|кгс/см²|kg/cm2|кг/см2", "98066.5"),
    _unit("kgf/m2|кгс/м²", "9.80665"),
    _unit("mmHg|мм рт. ст.", "133.322387415"),
    _unit("mmH2O|мм вод. ст.", "9.80665"),
    _unit("psi|psi", Fraction("4.4482216152605") / Fraction("0.00064516")),
)
_MASSES = (_unit("kg|кг"), _unit("t|т", 1000), _unit("g|г", "1e-3"))
_VOLUMES = (_unit("m3|м³"), _unit("l|л", "1e-3"), _unit("dm3|дм³", "1e-3"))

# The first unit of each quantity is the one shown, unless `_SHOWN` picks by size.
UNITS: dict[str, tuple[Unit, ...]] = {
    "pressure": _PRESSURES,
    "pressure_difference": _PRESSURES,
    "temperature": (
        _unit(_CELSIUS, 1, "273.15"),
        _unit("K|К"),
        _unit("F|°F|degF", Fraction(5, 9), Fraction("459.67") * 5 / 9),
    ),
    "temperature_difference": (_unit("K|К"), _unit(_CELSIUS), _unit("F|°F", Fraction(5, 9))),
    "length": (
        _unit("mm|мм", "1e-3"),
        _unit("m|м"),
        _unit("cm|см", "1e-2"),
        _unit("um|мкм|µm", "1e-6"),
        _unit("in|дюйм|inch", "0.0254"),
    ),
    "area": (_unit("mm2|мм²", "1e-6"), _unit("m2|м²"), _unit("cm2|см²", "1e-4")),
    "time": (
        _unit("s|с|sec|сек|second|seconds"),
        _unit("ms|мс", "1e-3"),
        _unit("min|мин|minute|minutes", 60),
        _unit("h|ч|hr|час|hour|hours", 3600),
        _unit("d|сут|day|days", 86400),
    ),
    "density": (
        _unit("kg/m3|кг/м³"),
        _unit("g/cm3|г/см³|kg/l|кг/л|kg/dm3|кг/дм3|t/m3|т/м3", 1000),
        _unit("g/m3|г/м³", "1e-3"),
    ),
    "viscosity": (
        _unit("uPa s|мкПа·с|µPa s", "1e-6"),
        _unit("Pa s|Па·с"),
        _unit("mPa s|мПа·с|cP|сП|сПз", "1e-3"),
    ),
    "angle": (_unit("deg|°|град|degrees", Fraction(math.pi) / 180), _unit("rad|рад")),
    "mass": _MASSES,
    "volume": _VOLUMES,
    "mass_flow": _rates(*_MASSES),
    "volume_flow": _rates(*_VOLUMES),
    "percent": (_unit("%|%"),),
    "frequency": (_unit("Hz|Гц"), _unit("kHz|кГц", 1000)),
    "velocity": (_unit("m/s|м/с"),),
    "resistance": (_unit("ohm|Ом|ohms|Ω"),),
    "molar_mass": (_unit("g/mol|г/моль|kg/kmol|кг/кмоль", "1e-3"), _unit("kg/mol|кг/моль")),
    "energy": (
        _unit("GJ|ГДж", 10**9),
        _unit("J|Дж"),
        _unit("kJ|кДж", 1000),
        _unit("MJ|МДж", 10**6),
        _unit("Gcal|Гкал", "4.1868e9"),
        _unit("kWh|кВт·ч", "3.6e6"),
        _unit("MWh|МВт·ч", "3.6e9"),
    ),
    "power": (
        *_rates(_unit("GJ|ГДж", 10**9), _unit("Gcal|Гкал", "4.1868e9"), _unit("MJ|МДж", 10**6)),
        _unit("MW|МВт", 10**6),
        _unit("kW|кВт", 1000),
        _unit("W|Вт"),
    ),
    "calorific_value": (  # in MJ/m3, as energy is counted in MJ
        _unit("MJ/m3|МДж/м³"),
        _unit("kcal/m3|ккал/м³", "4.1868e-3"),
        _unit("kWh/m3|кВт·ч/м³", "3.6"),
        _unit("kJ/m3|кДж/м³", "1e-3"),
        _unit(
            "Btu/ft3|БТЕ/фут³|Btu/scf|Btu/cf",
            Fraction("1.05505585262e-3") / Fraction("0.3048") ** 3,
        ),
    ),
    "enthalpy": (
        _unit("kJ/kg|кДж/кг", 1000),
        _unit("J/kg|Дж/кг"),
        _unit("kcal/kg|ккал/кг", "4186.8"),
    ),
}

_ONLY_SHOWN = (_unit("mA|мА"), _unit("mol|моль"))  # no key of a site file takes them
_BY_SYMBOL = {each.symbol: each for found in (*UNITS.values(), _ONLY_SHOWN) for each in found}

# The first of these in which a value is at least the number beside it.
_PRESSURE_STEPS = (("MPa", 0.15), ("kPa", 1), ("Pa", 0))
_SHOWN = {
    "pressure": _PRESSURE_STEPS,
    "pressure_difference": _PRESSURE_STEPS,
    "length": (("m", 2), ("mm", 0.1), ("um", 0)),
    "time": (("d", 7),),
}

# These mean different things to different people.
_ATMOSPHERES = ("atm", "атм", "at", "ат", "ата", "ати")
# After a unit of pressure: that it is above the atmosphere (group 1), or absolute.
_DATUM = re.compile(
    r"(?:[\s,(]+|(?<=bar|psi|[km]pa|бар|[км]па))"
    r"(?:(g|gauge|изб(?:ыточное)?)|a|abs(?:olute)?|абс(?:олютное)?)\.?\)?$",
    re.IGNORECASE,
)

# Cyrillic letters that pass for Latin ones, as in a "°С" typed on a Russian keyboard.
_LOOKALIKES = str.maketrans("асеокмрт", "aceokmpt", " °º˚^·⋅*._")
_NUMBER = re.compile(
    r"[-+]?(?:(?:\d{1,3}(?: \d{3})+(?!\d)|\d+)(?:[.,]\d*)?|[.,]\d+)(?:[eEеЕ][-+]?\d{1,3}(?!\d))?",
    re.ASCII,
)
_COMMA_OF_THOUSANDS = re.compile(r"\s*([-+−]?[1-9]\d{0,2}),(\d{3})(?![\d,.eEеЕ])")
_POWER_OF_TEN = re.compile(
    r"(?<=\d) ?[·⋅∙×*xх] ?10(?:\^\(?([-+]?\d{1,3})\)?|(-\d{1,3})|([⁻⁺]?[⁰¹²³⁴-⁹]{1,3}))"
)
_SIGNS_AND_SPACES = str.maketrans("−–‐‑\xa0\u202f\u2009\t", "----    ")
_LONGEST = 100
_typed: ContextVar[list[tuple[str, float, Unit]] | None] = ContextVar("typed", default=None)


def fold(symbol: str) -> str:
    """A spelling of a unit without its letter case, punctuation and alphabet."""
    plain = unicodedata.normalize("NFKC", symbol.replace("º", "").replace("˚", ""))
    return plain.casefold().translate(_LOOKALIKES)


def unit(symbol: str, quantity: str) -> Unit:
    """The unit of `quantity` with that spelling, or ValueError."""
    wanted = fold(symbol)
    for each in UNITS[quantity]:
        if any(fold(name) == wanted for name in (each.symbol, each.russian, *each.aliases)):
            return each
    plain, gauge = split_datum(symbol)
    if UNITS[quantity] is _PRESSURES and plain.casefold().rstrip(".") in _ATMOSPHERES:
        message = _(
            "has the unit {symbol}, which may be the standard or the technical atmosphere; "
            "write kPa, bar or kgf/cm2"
        )
        raise ValueError(message.format(symbol=symbol))
    if UNITS[quantity] is _PRESSURES and gauge is not None:
        message = _(
            "has the unit {symbol}, which mixes a unit with a datum; write {plain}, and use "
            "the key gauge. It applies to the transmitter's range: all other pressures are absolute"
        )
        raise ValueError(message.format(symbol=symbol, plain=plain))
    known = ", ".join(each.typed(i18n.language()) for each in UNITS[quantity][:8])
    message = _('has the unit "{symbol}", which is not one of {quantity}; use {known}')
    raise ValueError(
        message.format(symbol=symbol, quantity=_(quantity.replace("_", " ")), known=known)
    )


def typeset(symbol: str, language: str) -> str:
    """A unit of the table, or a ratio of two such as "MJ/h", as a document prints it."""
    parts = [symbol] if symbol in _BY_SYMBOL else symbol.split("/")
    return "/".join(_BY_SYMBOL[part].typeset(language) for part in parts)


def split_datum(text: str) -> tuple[str, bool | None]:
    """A pressure or its unit without a closing "g" or «изб.», and whether that says gauge."""
    match = _DATUM.search(text.strip()) if len(text) <= _LONGEST else None
    return (text.strip()[: match.start()], bool(match[1])) if match else (text, None)


def with_unit_of(low: str, high: str) -> str:
    """The start of a range, which may have its unit only at the end, as "-50 .. 100 C" has."""
    try:
        return low if _split(low)[1] else f"{low} {_split(high)[1]}".strip()
    except ValueError:
        return low


def _exponent(match: re.Match[str]) -> str:
    digits = unicodedata.normalize("NFKC", match[1] or match[2] or match[3])
    return "e" + digits.translate(_SIGNS_AND_SPACES)


def _split(text: str) -> tuple[Fraction, str]:
    text = text.translate(_SIGNS_AND_SPACES).strip()
    match = (
        None if len(text) > _LONGEST else _NUMBER.match(text := _POWER_OF_TEN.sub(_exponent, text))
    )
    if not match:
        raise ValueError(_("is not a number"))
    rest = text[match.end() :].strip()
    if re.match(r"[.,']?\d", rest):
        raise ValueError(
            _("is not a number; write it with one decimal mark and no other separator")
        )
    digits = re.sub("[еЕ]", "e", match[0]).replace(" ", "").replace(",", ".")
    if not abs(float(digits)) < 1e30:
        raise ValueError(_("is too large"))
    return Fraction(digits), rest


def is_number(text: str) -> bool:
    try:
        number(text)
    except ValueError:
        return False
    return True


def refuse_thousands_comma(text: str) -> None:
    """For large volumes, in which "6,260" is as likely to be 6260. The ValueError reads on."""
    if found := _COMMA_OF_THOUSANDS.match(text):
        message = _("can be read in two ways; write {whole} or {fraction}")
        raise ValueError(
            message.format(whole=found[1] + found[2], fraction=".".join(found.groups()))
        )


def number(text: str) -> float:
    """A plain number, with a decimal point or comma. ValueError gives the cause."""
    value, rest = _split(text)
    if rest:
        raise ValueError(_("is not a number"))
    return float(value)


def parse(text: str, quantity: str) -> float:
    """The SI value of text such as "1,2 МПа". The ValueError reads on from the quoted text."""
    value, symbol = _split(text)
    if symbol:
        found = unit(symbol, quantity)
        if value and (typed := _typed.get()) is not None:
            typed.append((quantity, found.to_si(value), found))
        return found.to_si(value)
    if quantity == "percent" or (value == 0 and quantity != "temperature"):
        return float(value)
    choices = _(" or ").join(
        f'"{text.strip()} {each.typed(i18n.language())}"' for each in UNITS[quantity][:2]
    )
    raise ValueError(_("needs a unit, as in {choices}").format(choices=choices))


@contextmanager
def as_typed() -> Iterator[None]:
    """Within this, a value is shown in the unit of the nearest one that `parse` has read."""
    token = _typed.set([])
    try:
        yield
    finally:
        _typed.reset(token)


def typed_unit(value: float, quantity: str) -> Unit | None:
    """Within `as_typed`, if a value within a factor of ten of this one was typed."""
    near = [
        (abs(math.log10(abs(value / other))), found)
        for kind, other, found in _typed.get() or ()
        if kind == quantity and other and 0.1 <= abs(value / other) <= 10
    ]
    return min(near, key=lambda each: each[0])[1] if near else None


def shown_unit(value: float, quantity: str) -> Unit:
    """The unit in which people expect to read this value."""
    if typed := typed_unit(value, quantity):
        return typed
    if value:
        for symbol, least in _SHOWN.get(quantity, ()):
            if abs(unit(symbol, quantity).from_si(value)) >= least:
                return unit(symbol, quantity)
    return UNITS[quantity][0]


def format(
    value: float, quantity: str, symbol: str | None = None, digits: int = 7, language: str = "en"
) -> str:
    """An SI value as text that `parse` reads, such as "1.2 MPa" or, in Russian, "1,2 МПа"."""
    shown = unit(symbol, quantity) if symbol else shown_unit(value, quantity)
    text = numbers.marked(f"{shown.amount(value, digits):.{digits}g}", language)
    return f"{text} {shown.typed(language)}"


def spoken(value: float, quantity: str, digits: int = 7) -> str:
    """`format`, in the language of the messages."""
    return format(value, quantity, digits=digits, language=i18n.language())


def format_exactly(value: float, quantity: str) -> str:
    """Like `format`, with as many digits as it takes for `parse` to give the same float back."""
    for symbol in (None, *(each.symbol for each in UNITS[quantity])):
        text = format(value, quantity, symbol, digits=12)
        if parse(text, quantity) == value:
            return text
    base = next(each for each in UNITS[quantity] if each.factor == 1 and not each.offset)
    return f"{value!r} {base.symbol}"
