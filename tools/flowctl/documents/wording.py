"""Words, numbers and dates in the language of a document."""

import datetime
import math
from dataclasses import dataclass

from flowctl.text import units

LANGUAGES = ("en", "ru")

_TYPESET = {"C": "°C", "F": "°F", "deg": "°", "um": "µm", "uPa s": "µPa·s"}


@dataclass(frozen=True)
class Wording:
    """`t("Pressure", "Давление")` is the one in this language: the two stand side by side."""

    language: str = "en"

    def __call__(self, english: str, russian: str) -> str:
        return russian if self.language == "ru" else english

    def decimal(self, text: str) -> str:
        """A number's text with this language's decimal mark."""
        return self(text, text.replace(".", ","))

    def number(self, value: float, decimals: int = 0) -> str:
        """Never in exponent form. From five digits on, thousands are spaced."""
        value = round(value, decimals) or 0
        grouping = "_" if abs(value) >= 10_000 else ""
        return self.decimal(f"{value:{grouping}.{decimals}f}".replace("_", "\xa0"))

    def significant(self, value: float, digits: int) -> str:
        """Rounded to that many digits, with its trailing zeros."""
        if not value:
            return "0"
        rounded = float(f"{value:.{digits}g}")
        return self.number(rounded, max(0, digits - 1 - math.floor(math.log10(abs(rounded)))))

    def unit(self, symbol: str, quantity: str) -> str:
        found = units.unit(symbol, quantity)
        english = found.symbol.replace("m3", "m³").replace("m2", "m²")
        return self(_TYPESET.get(english, english), found.russian)

    def quantity(
        self, value: float, quantity: str, symbol: str | None = None, digits: int = 7
    ) -> str:
        """An SI value with its unit, such as "1,2 МПа"."""
        symbol = symbol or units.shown_unit(value, quantity).symbol
        amount = units.format(value, quantity, symbol, digits).partition(" ")[0]
        if "e" in amount:
            amount = f"{float(amount):.12f}".rstrip("0").rstrip(".")
        return f"{self.decimal(amount)}\xa0{self.unit(symbol, quantity)}"

    def date(self, day: datetime.date) -> str:
        return day.strftime(self("%Y-%m-%d", "%d.%m.%Y"))

    def moment(self, time: datetime.datetime) -> str:
        return f"{self.date(time)} {time:%H:%M}"
