"""Figures inside a message, with the decimal mark and the units of the language now spoken."""

from flowctl import i18n
from flowctl.documents.wording import Wording
from flowctl.i18n import _
from flowctl.text import units


def figure(value: float, digits: int = 3) -> str:
    """To that many significant digits, with no exponent and no trailing zeros."""
    text = Wording().significant(value, digits).replace("\xa0", " ")
    return Wording(i18n.language()).decimal(text.rstrip("0").rstrip(".") if "." in text else text)


def amount(value: float, quantity: str, digits: int = 4) -> str:
    return units.spoken(value, quantity, digits)


def state(pressure: float, temperature: float) -> str:
    return _("{pressure} and {temperature}").format(
        pressure=amount(pressure, "pressure"), temperature=amount(temperature, "temperature")
    )
