"""One parameter's value, between what a person writes and what the settings hold."""

import json
import math
import re
import tomllib
from collections.abc import Callable
from typing import Any

from flowcomputer.config import schema
from flowcomputer.config.schema import Parameter
from flowctl import units
from flowctl.textfiles import suggestion

_FLAGS = dict.fromkeys(("true", "yes", "on", "1", "да"), True)
_FLAGS |= dict.fromkeys(("false", "no", "off", "0", "нет"), False)
_LATIN = str.maketrans("пм", "pm")  # the sensors 100П and 100М are also typed 100P and 100M
_OFFSET = re.compile(r"(?:UTC|GMT)?\s*(?:([-+−]?)(\d{1,2})(?::?([0-5]\d))?|Z)?", re.IGNORECASE)


def kind_of(parameter: Parameter, quantity: str | None) -> str:
    """The parameter's kind, in a table that measures `quantity`."""
    return schema.resolve(parameter.kind, quantity)


def fold(name: str) -> str:
    """A key or a choice, without its letter case and its style of joining words."""
    return re.sub(r"[-\s]+", "_", name.strip().casefold())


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
        if kind == schema.CURVE:
            first, second = (schema.resolve(each, quantity) for each in parameter.units)
            if isinstance(written, list) and all(map(_is_pair, written)):
                value = [[_single(first, x), _single(second, y)] for x, y in written]
            kind = second
        elif parameter.pair:
            if _is_pair(written):
                value = [_choice(parameter, _single(kind, each)) for each in written]
        elif kind == schema.NAMES:
            names = written if isinstance(written, list) else [written]
            value = [_single(schema.TEXT, name) for name in names]
        elif kind == schema.UNIT:
            value = units.unit(_single(schema.TEXT, written), quantity or "").symbol
        elif kind != schema.MAPPING:
            value = _choice(parameter, _single(kind, written))
        _check(parameter, kind, value, written)
    except ValueError as error:
        raise ValueError(f"{parameter.key} = {quoted(written)} {error}") from None
    return value


def _is_pair(written: Any) -> bool:
    return isinstance(written, list) and len(written) == 2


def _mapping(parameter: Parameter, written: dict[str, Any]) -> dict[str, float]:
    values: dict[str, float] = {}
    for name, amount in written.items():
        key = next((each for each in parameter.choices if fold(each) == fold(name)), None)
        if key is None:
            hint = suggestion(name, parameter.choices)
            raise ValueError(f"{parameter.key}.{name} is not a known name; {hint}")
        if key in values:
            raise ValueError(f"{parameter.key}.{key} is given twice")
        values[key] = convert(entry(parameter, key), None, amount)
    return values


def entry(mapping: Parameter, name: str) -> Parameter:
    """One number of a mapping, as a parameter of its own."""
    kind = "percent" if mapping.key.endswith("percent") else schema.NUMBER
    key = f"{mapping.key}.{name}"
    low, high = mapping.low, mapping.high
    return Parameter(key, kind, mapping.help, low=low, high=high, access=mapping.access)


def _choice(parameter: Parameter, value: Any) -> Any:
    if isinstance(value, str):
        wanted = fold(value).translate(_LATIN)
        return next(
            (x for x in parameter.choices if fold(str(x)).translate(_LATIN) == wanted), value
        )
    return value


def _single(kind: str, written: Any) -> Any:
    if kind == schema.TEXT:
        if not isinstance(written, str):
            raise ValueError("must be text, in quotes")
        return written.strip()
    if kind == schema.FLAG:
        return _FLAGS.get(str(written).strip().casefold(), written)
    if isinstance(written, bool) or not isinstance(written, str | int | float):
        raise ValueError("must be a number" + " with its unit" * (kind in units.UNITS))
    text = str(written)
    if kind == schema.UTC_OFFSET:
        match = _OFFSET.fullmatch(text.strip())
        if not match or not text.strip():
            raise ValueError('is not an offset such as "+03:00"')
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
    try:
        if value == "" and parameter.required:
            raise ValueError("cannot be empty")
        parameter.check(value)
    except ValueError as error:
        cause = str(error)
        for words, limit in (("is below", parameter.low), ("is above", parameter.high)):
            if cause.startswith(words) and limit is not None:
                cause = f"{words} {_limit(limit, kind, written)}"
        raise ValueError(cause) from None


def _limit(limit: float, kind: str, written: Any) -> str:
    if kind in units.UNITS and isinstance(written, str):
        symbol = re.sub(r"^[-+−\d\s.,]+(?:[eE][-+]?\d+)?", "", written)
        return units.format(limit, kind, symbol or None)
    return str(_write_single(kind, limit, units.format))


def parse_value(parameter: Parameter, quantity: str | None, text: str) -> Any:
    """A value typed on the command line, in the form of `format_value` or of a site file.

    Raises ValueError, starting with the parameter's key.
    """
    written: Any = text
    several = parameter.pair or parameter.kind in (schema.MAPPING, schema.CURVE)
    # A comma between digits is a decimal comma.
    parts = [part for part in re.split(r"\s*(?:;|\.\.|,(?!\d))\s*", text.strip()) if part]
    if several and text.lstrip().startswith(("[", "{")):
        try:
            written = tomllib.loads(f"value = {text}")["value"]
        except tomllib.TOMLDecodeError:
            raise ValueError(f"{parameter.key} = {text} is not a TOML value") from None
    elif parameter.kind == schema.MAPPING:
        pairs = [part.partition("=") for part in parts]
        written = {name.strip(): amount.strip() for name, _, amount in pairs}
        if not pairs or len(written) < len(pairs) or not all(written.values()):
            raise ValueError(f'{parameter.key} takes each name once, as "name=1.5; other=2"')
    elif parameter.kind == schema.CURVE:
        written = [part.split(":") for part in parts]
    elif parameter.pair:
        written = parts
    return convert(parameter, quantity, written)


def format_value(parameter: Parameter, quantity: str | None, value: Any) -> str:
    """An SI value for a person to read, to the seven digits that the device holds."""

    def text(item: Any) -> str:
        if isinstance(item, bool):
            return str(item).lower()
        return f"{item:.7g}" if isinstance(item, float) else str(item)

    written = write(parameter, quantity, value, units.format)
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
        hours, minutes = divmod(abs(int(value)) // 60, 60)
        return f"{'-' if value < 0 else '+'}{hours:02}:{minutes:02}"
    return with_unit(value, kind) if kind in units.UNITS and math.isfinite(value) else value
