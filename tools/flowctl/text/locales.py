"""Words, numbers, units and dates in one language, whatever that of the messages is."""

import datetime
from dataclasses import dataclass
from decimal import Decimal

from flowctl import i18n
from flowctl.i18n import N_
from flowctl.text import numbers, units
from flowctl.text.numbers import Figure

_MONTHS = (
    *(N_("January {year}"), N_("February {year}"), N_("March {year}"), N_("April {year}")),
    *(N_("May {year}"), N_("June {year}"), N_("July {year}"), N_("August {year}")),
    *(N_("September {year}"), N_("October {year}"), N_("November {year}"), N_("December {year}")),
)


@dataclass(frozen=True)
class Locale:
    """By custom it is called `t`: `t._("Pressure")`, `t.number(1.2, 3)`, `t.date(day)`."""

    language: str = "en"

    def _(self, message: str) -> str:
        with i18n.speaking(self.language):
            return i18n._(message)

    def pgettext(self, context: str, message: str) -> str:
        with i18n.speaking(self.language):
            return i18n.pgettext(context, message)

    def decimal(self, text: str) -> str:
        return numbers.marked(text, self.language)

    def number(self, value: float | Decimal, decimals: int = 0) -> Figure:
        return numbers.fixed(value, decimals, self.language)

    def significant(self, value: float, digits: int) -> Figure:
        return numbers.significant(value, digits, self.language)

    def short(self, value: float, digits: int = 6) -> Figure:
        return numbers.short(value, digits, self.language)

    def unit(self, symbol: str, quantity: str | None = None) -> str:
        """With `quantity`, in any spelling that a user may type."""
        own = units.unit(symbol, quantity).symbol if quantity else symbol
        return units.typeset(own, self.language)

    def quantity(
        self, value: float, quantity: str, symbol: str | None = None, digits: int = 7
    ) -> Figure:
        """An SI value with its unit, such as "1,2 МПа"."""
        shown = units.unit(symbol, quantity) if symbol else units.shown_unit(value, quantity)
        amount = self.short(shown.amount(value, digits), digits)
        return amount.with_unit(shown.typeset(self.language))

    def date(self, day: datetime.date) -> str:
        return day.strftime("%d.%m.%Y" if self.language == "ru" else "%Y-%m-%d")

    def month(self, year: int, month: int) -> str:
        return self._(_MONTHS[month - 1]).format(year=year)

    def moment(self, time: datetime.datetime) -> str:
        return f"{self.date(time)} {time:%H:%M}"


def spoken() -> Locale:
    """That of the messages."""
    return Locale(i18n.language())
