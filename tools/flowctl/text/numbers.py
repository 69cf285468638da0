"""Numbers as people read them: a decimal comma in Russian, and never an exponent."""

import math
from decimal import ROUND_HALF_UP, Decimal
from typing import Self

_SPACED_FROM = 10_000


class Figure(str):
    """A number's text that remembers its `value`, which a workbook takes in its place."""

    value: float | Decimal
    decimals: int
    unit: str

    def __new__(
        cls, text: str, value: float | Decimal = 0, decimals: int = 0, unit: str = ""
    ) -> Self:
        figure = super().__new__(cls, text)
        figure.value, figure.decimals, figure.unit = value, decimals, unit
        return figure

    def with_unit(self, unit: str, space: str = "\xa0") -> "Figure":
        return Figure(f"{self}{space}{unit}", self.value, self.decimals, unit)


def marked(text: str, language: str) -> str:
    """A number's text with the language's decimal mark."""
    return text.replace(".", ",") if language == "ru" else text


def fixed(value: float | Decimal, decimals: int, language: str) -> Figure:
    """From five digits on, thousands are spaced. An exact half of a `Decimal` is rounded up."""
    if isinstance(value, Decimal):
        rounded: float | Decimal = value.quantize(Decimal(10) ** -decimals, ROUND_HALF_UP)
    else:
        rounded = round(value, decimals)
    grouping = "" if -_SPACED_FROM < rounded < _SPACED_FROM else ","
    text = f"{rounded:z{grouping}.{decimals}f}".replace(",", "\xa0")
    return Figure(marked(text, language), value, decimals)


def significant(value: float, digits: int, language: str) -> Figure:
    """Rounded to that many digits, with its trailing zeros."""
    rounded = float(f"{value:.{digits}g}")
    decimals = digits - 1 - math.floor(math.log10(abs(rounded))) if rounded else 0
    return fixed(rounded, max(0, decimals), language)


def short(value: float, digits: int, language: str) -> Figure:
    """Rounded to at most that many digits, with no trailing zeros and no spaces."""
    rounded = f"{value:z.{digits}g}"
    text = f"{Decimal(rounded):f}"
    return Figure(marked(text, language), float(rounded), len(text.partition(".")[2]))
