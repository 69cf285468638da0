"""Figures inside a message, with the decimal mark and the units of the language now spoken."""

from flowctl.i18n import _
from flowctl.text import units
from flowctl.text.locales import spoken


def figure(value: float, digits: int = 3) -> str:
    """To that many significant digits, with no exponent and no trailing zeros."""
    text = spoken().significant(value, digits)
    return spoken().short(value, digits) if text.decimals else text.replace("\xa0", " ")


def amount(value: float, quantity: str, digits: int = 4) -> str:
    return units.spoken(value, quantity, digits)


def state(pressure: float, temperature: float) -> str:
    return _("{pressure} and {temperature}").format(
        pressure=amount(pressure, "pressure"), temperature=amount(temperature, "temperature")
    )
