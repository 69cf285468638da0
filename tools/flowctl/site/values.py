"""One parameter's value, between what a person writes and what the settings hold."""

import datetime
import json
import math
import re
import tomllib
import unicodedata
from collections.abc import Callable
from typing import Any

from flowcomputer import reasons, zone
from flowcomputer.config import schema
from flowcomputer.config.schema import Parameter
from flowcomputer.refusal import is_for
from flowctl.gases.analyses import amounts, names
from flowctl.i18n import _, explained, language
from flowctl.i18n.refusals import sentence
from flowctl.site import words
from flowctl.site.mistakes import Mistake, Mistakes, mistakes_of
from flowctl.text import units, zone_rules
from flowctl.text.textfiles import suggestion

_FLAGS = dict.fromkeys(("true", "yes", "on", "1", "да"), True)
_FLAGS |= dict.fromkeys(("false", "no", "off", "0", "нет"), False)
_LATIN = str.maketrans("пм", "pm")  # the sensors 100П and 100М are also typed 100P and 100M
_LOOKALIKES = str.maketrans("АВЕКМНОРСТХІаеорсхі", "ABEKMHOPCTXIaeopcxi")
_HOUR = re.compile(r"(\d\d?)(?:[:.-](\d\d)(?::00)?)? ?(?:h|ч\.?|час(?:ов|а)?)?")
_PER_DEGREE = re.compile(r"\s*(?:1? ?/ ?°?[KCКС]|°?[KCКС](?:\^?-1|⁻¹))$")
# What an English reader would take for thousands: before a unit that is not Russian, or with no
# unit to show the writer's language, as in a K factor.
_COMMA_BEFORE_A_UNIT = re.compile(
    r"(?<![\d,])(?<!\d\.)([1-9]\d{0,2},\d{3})\s*(?![eE][-+\d])[A-Za-z]"
)
_COMMA_ALONE = re.compile(r'"[-+]?([1-9]\d{0,2},\d{3})"')
_MOST_ENTRIES = 100
_OFFSET = re.compile(r"(?:UTC|GMT)?\s*(?:([-+−]?)(\d{1,2})(?::?([0-5]\d))?|Z)?", re.IGNORECASE)


def kind_of(parameter: Parameter, quantity: str | None) -> str:
    """The parameter's kind, in a table that measures `quantity`."""
    return schema.resolve(parameter.kind, quantity)


def fold(name: str) -> str:
    """A key or a choice, without its letter case and its style of joining words."""
    return re.sub(r"[-\s]+", "_", unicodedata.normalize("NFKC", name).strip().casefold())


def in_latin(name: str) -> str:
    """With Latin letters for the Cyrillic ones that look the same, as in «АI1»."""
    latin = name.translate(_LOOKALIKES)
    return latin if latin.isascii() else name


def flag(written: Any) -> Any:
    """True or False, or else `written` as it is."""
    return _FLAGS.get(str(written).strip().casefold(), written)


def quoted(written: Any) -> str:
    """A value as it stands in a site file, cut short for a message."""
    text = json.dumps(written, ensure_ascii=False, default=str)
    return text if len(text) <= 70 else text[:67] + "..."


def convert(parameter: Parameter, quantity: str | None, written: Any) -> Any:
    """The checked SI value of what TOML gave. A ValueError starts with the parameter's key."""
    if parameter.kind == schema.MAPPING and isinstance(written, dict):
        return _mapping(parameter, written)
    kind = kind_of(parameter, quantity)
    try:
        value = written
        if parameter.key == "contract_hour":
            value = _single(kind, _hour(written))
        elif parameter.key == "time_zone":
            value = zone_rules.setting(_single(kind, written))
        elif parameter.key.endswith("expansion") and isinstance(written, str):
            value = _single(kind, _PER_DEGREE.sub("", written))
        elif parameter.key == "index" and isinstance(written, str):
            units.refuse_thousands_comma(written)
            value = _single(kind, written)
        elif kind == schema.CURVE:
            first, second = (schema.resolve(each, quantity) for each in parameter.units)
            if isinstance(written, list) and all(map(_is_pair, written)):
                value = [[_single(first, x), _single(second, y)] for x, y in written]
            kind = second
        elif parameter.pair:
            if _is_pair(written):
                value = [_choice(parameter, _single(kind, each)) for each in written]
        elif kind == schema.NAMES:
            listed = written if isinstance(written, list) else [written]
            value = [_single(schema.TEXT, name) for name in listed]
        elif kind == schema.UNIT:
            symbol = _single(schema.TEXT, written)
            is_loop = units.fold(symbol) == units.fold("mA")
            value = "mA" if is_loop else units.unit(symbol, quantity or "").symbol
        elif kind != schema.MAPPING:
            value = _choice(parameter, _single(kind, written))
        _check(parameter, kind, value, written)
    except ValueError as error:
        raise ValueError(f"{parameter.key} = {quoted(written)} {error}") from None
    return value


def _hour(written: Any) -> Any:
    """The hour of a time of day, such as "10:00"."""
    match = _HOUR.fullmatch(str(written).strip())
    if not match or not isinstance(written, str | datetime.time):
        return written
    if int(match[2] or 0):
        raise ValueError(_("must be a whole hour"))
    return 0 if match[1] == "24" and match[2] else int(match[1])


def _is_pair(written: Any) -> bool:
    return isinstance(written, list) and len(written) == 2


def _mapping(parameter: Parameter, written: dict[str, Any]) -> dict[str, float]:
    """A composition takes a laboratory's names and traces; other lists of gases, its names."""
    values: dict[str, float] = {}
    seen: set[names.Species] = set()
    mistakes: list[Mistake] = []
    for name, amount in list(written.items())[:_MOST_ENTRIES]:
        try:
            found = _species(parameter, name)
            if found in seen:
                message = _("{key} is given twice")
                raise ValueError(message.format(key=f"{parameter.key}.{found.component}"))
            seen.add(found)
            said = (
                amounts.share(amount)
                if _is_composition(parameter) and isinstance(amount, str)
                else None
            )
            value = 0.0 if said and said.trace else convert(entry(parameter, name), None, amount)
        except ValueError as error:
            mistakes += mistakes_of(error)
            continue
        earlier = values.get(found.component)
        values[found.component] = value if earlier is None else round(earlier + value, 9)
    if len(written) > _MOST_ENTRIES:
        message = _("{key} has more than the limit of {most} names")
        mistakes.append(Mistake(message.format(key=parameter.key, most=_MOST_ENTRIES)))
    if mistakes:
        raise Mistakes(mistakes)
    return values


def _is_composition(parameter: Parameter) -> bool:
    return parameter.key == "mole_percent"


def _species(parameter: Parameter, name: str) -> names.Species:
    declared = (names.Species(each) for each in parameter.choices if fold(each) == fold(name))
    found = next(declared, None) or names.species(name)
    usable = found and (_is_composition(parameter) or not found.variety)
    if not (found and usable and found.component in parameter.choices):
        russian = _is_composition(parameter) and not name.isascii()
        hint = names.suggestion(name) if russian else suggestion(name, parameter.choices)
        message = _("{key} is not a known name; {hint}")
        raise ValueError(message.format(key=f"{parameter.key}.{name[:60]}", hint=hint))
    return found


def lumping(parameter: Parameter, written: Any) -> list[str]:
    """What a value that `convert` has taken counts as something else."""
    if not _is_composition(parameter):
        return []
    found = {name: _species(parameter, name) for name in written}
    return [
        names.lumping_note(f"{parameter.key}.{name}", x) for name, x in found.items() if x.variety
    ]


def doubts(parameter: Parameter, key: str, written: Any) -> list[str]:
    """The warning, if a comma in a value that was taken may have been meant for thousands."""
    text = json.dumps(written, ensure_ascii=False, default=str)
    found = _COMMA_BEFORE_A_UNIT.search(text) or (
        language() != "ru" and _COMMA_ALONE.fullmatch(text)
    )
    if not found or parameter.kind == schema.TEXT:
        return []
    message = _(
        "{key}: {written} is read as {read}; "
        "write a point if that is meant, and no comma if it is thousands"
    )
    return [message.format(key=key, written=found[1], read=found[1].replace(",", "."))]


def entry(mapping: Parameter, name: str) -> Parameter:
    """One number of a mapping, as a parameter of its own."""
    kind = "percent" if mapping.key.endswith("percent") else schema.NUMBER
    key = f"{mapping.key}.{name}"
    low, high = mapping.low, mapping.high
    return Parameter(key, kind, mapping.help, low=low, high=high, access=mapping.access)


def _choice(parameter: Parameter, value: Any) -> Any:
    if isinstance(value, str):
        for choice in parameter.choices:
            if _sounds(str(choice)) & _sounds(value) or words.means(fold(value), str(choice)):
                return choice
    return value


def _sounds(word: str) -> set[str]:
    """A choice without its joins, with its Cyrillic letters by their sound and by their look."""
    return {fold(each).translate(_LATIN).replace("_", "") for each in (word, in_latin(word))}


def _single(kind: str, written: Any) -> Any:
    if kind == schema.TEXT:
        if type(written) is datetime.date:  # which TOML takes with no quotes
            return written.isoformat()
        if not isinstance(written, str):
            raise ValueError(_("must be text, in quotes"))
        return written.strip()
    if kind == schema.FLAG:
        return flag(written)
    if isinstance(written, bool) or not isinstance(written, str | int | float):
        with_unit = kind in units.UNITS
        raise ValueError(
            _("must be a number with its unit") if with_unit else _("must be a number")
        )
    text = str(written)
    if kind == schema.UTC_OFFSET:
        match = _OFFSET.fullmatch(text.strip())
        if not match or not text.strip():
            raise ValueError(_('is not an offset such as "+03:00"'))
        seconds = int(match[2] or 0) * 3600 + int(match[3] or 0) * 60
        return -seconds if match[1] in ("-", "−") else seconds
    if kind == schema.INTEGER:
        if re.fullmatch(r"0x[0-9a-f]{1,8}", text, re.IGNORECASE):
            return int(text, 16)
        number = units.number(text)
        return int(number) if number.is_integer() else number
    return units.number(text) if kind == schema.NUMBER else units.parse(text, kind)


def _check(parameter: Parameter, kind: str, value: Any, written: Any) -> None:
    """`Parameter.check`, with its limits put in the unit that was written."""
    if value == "" and parameter.required:
        raise ValueError(_("cannot be empty"))
    try:
        parameter.check(value)
    except ValueError as error:
        cause = explained(error)
        for reason, limit in ((reasons.BELOW, parameter.low), (reasons.ABOVE, parameter.high)):
            if is_for(error, reason) and limit is not None:
                cause = sentence(reason, _limit(limit, kind, written))
        if is_for(error, reasons.TOO_LONG) and not value.isascii():
            cause += _("; a Russian letter takes two")
        raise ValueError(cause) from None


def _limit(limit: float, kind: str, written: Any) -> str:
    if kind in units.UNITS and isinstance(written, str):
        symbol = re.sub(r"^[-+−\d\s.,]+(?:[eE][-+]?\d+)?", "", written)
        try:
            return units.format(limit, kind, symbol or None, language=language())
        except ValueError:  # what follows the number is more than a unit
            pass
    return str(_write_single(kind, limit, units.spoken))


def parse_value(parameter: Parameter, quantity: str | None, text: str) -> Any:
    """A value typed on the command line, in the form of `format_value` or of a site file.

    Raises ValueError, starting with the parameter's key.
    """
    written: Any = text
    several = parameter.pair or parameter.kind in (schema.MAPPING, schema.CURVE)
    # A comma between digits is a decimal comma.
    parts = [part for part in re.split(r"\s*(?:;|\.{2,}|…|,(?!\d))\s*", text.strip()) if part]
    if several and text.lstrip().startswith(("[", "{")):
        try:
            written = tomllib.loads(f"value = {text}")["value"]
        except tomllib.TOMLDecodeError:
            message = _("{key} = {text} is not a TOML value")
            raise ValueError(message.format(key=parameter.key, text=text)) from None
    elif parameter.kind == schema.MAPPING:
        pairs = [part.partition("=") for part in parts]
        written = {name.strip(): amount.strip() for name, _equals, amount in pairs}
        if not pairs or len(written) < len(pairs) or not all(written.values()):
            message = _('{key} takes each name once, as "name=1.5; other=2"')
            raise ValueError(message.format(key=parameter.key))
    elif parameter.kind == schema.CURVE:
        written = [part.split(":") for part in parts]
        if not all(map(_is_pair, written)):
            message = _('{key} takes its points as "point: value; point: value"')
            raise ValueError(message.format(key=parameter.key))
    elif parameter.pair:
        written = parts
        if not _is_pair(written):
            message = _('{key} takes two values with two dots between them, as "low .. high"')
            raise ValueError(message.format(key=parameter.key))
        written[0] = units.with_unit_of(*written)
    return convert(parameter, quantity, written)


def format_value(parameter: Parameter, quantity: str | None, value: Any) -> str:
    """An SI value for a person to read, to the seven digits that the device holds."""

    def text(item: Any) -> str:
        if isinstance(item, bool):
            return str(item).lower()
        return f"{item:.7g}" if isinstance(item, float) else str(item)

    exact = parameter.key == "index"  # of which the device keeps every digit
    written = write(parameter, quantity, value, units.format_exactly if exact else units.format)
    if parameter.kind == schema.MAPPING:
        return "; ".join(f"{name}={text(amount)}" for name, amount in written.items())
    if parameter.kind == schema.NAMES:
        return "; ".join(written)
    if parameter.kind == schema.CURVE:
        return "; ".join(f"{text(x)}: {text(y)}" for x, y in written)
    return " .. ".join(map(text, written)) if parameter.pair else text(written)


def write(
    parameter: Parameter,
    quantity: str | None,
    value: Any,
    with_unit: Callable[[float, str], str] = units.format_exactly,
) -> Any:
    """The reverse of `convert`."""
    kind = kind_of(parameter, quantity)
    if kind == schema.MAPPING:
        return dict(value)
    if kind == schema.CURVE:
        first, second = (schema.resolve(each, quantity) for each in parameter.units)
        return [
            [_write_single(first, x, with_unit), _write_single(second, y, with_unit)]
            for x, y in value
        ]
    if parameter.pair:
        return [_write_single(kind, each, with_unit) for each in value]
    return _write_single(kind, value, with_unit)


def _write_single(kind: str, value: Any, with_unit: Callable[[float, str], str]) -> Any:
    if kind == schema.UTC_OFFSET:
        return zone.offset_text(int(value))
    return with_unit(value, kind) if kind in units.UNITS and math.isfinite(value) else value
