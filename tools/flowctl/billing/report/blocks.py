"""What a document is made of. HTML, PDF and xlsx each show the same blocks."""

from dataclasses import dataclass, field
from decimal import ROUND_HALF_UP, Decimal
from typing import Self

from flowctl.documents import Wording

GOOD, BAD, NOTE = "good", "bad", "note"

_WHOLE_FROM = 1_000_000  # no meter knows the fraction of a unit in such a figure


class Number(str):
    """A figure as it is printed. A workbook takes its exact `value`."""

    value: Decimal
    decimals: int

    def __new__(cls, value: Decimal, decimals: int, t: Wording) -> Self:
        if abs(value) >= _WHOLE_FROM:
            decimals = 0
        rounded = value.quantize(Decimal(10) ** -decimals, ROUND_HALF_UP) + 0
        text = f"{rounded:{',' if abs(rounded) >= 10_000 else ''}f}".replace(",", "\xa0")
        number = super().__new__(cls, t.decimal(text))
        number.value, number.decimals = value, decimals
        return number


@dataclass(frozen=True)
class Heading:
    text: str
    new_page: bool = False


@dataclass(frozen=True)
class Paragraph:
    """`lead` stands out before the text, in the colour of `style`."""

    text: str
    style: str = ""
    lead: str = ""


@dataclass(frozen=True)
class Headline:
    """The figure that is billed, and what stands beside it."""

    label: str
    amount: Number
    unit: str
    beside: list[tuple[str, Number, str]]


@dataclass(frozen=True)
class Facts:
    rows: list[tuple[str, Paragraph]]


@dataclass(frozen=True)
class Grid:
    """A table. `words` are its columns of text that may wrap; the others stay on one line."""

    headings: list[str]
    rows: list[list[str]]
    left: tuple[int, ...] = (0,)
    words: tuple[int, ...] = ()
    total: list[str] = field(default_factory=list)
    strong: int | None = None  # a column in bold
    dense: bool = False


@dataclass(frozen=True)
class Bars:
    title: str
    labels: list[str]
    series: list[tuple[str, list[float]]]  # stacked


@dataclass(frozen=True)
class Signatures:
    roles: list[str]


Block = Heading | Paragraph | Headline | Facts | Grid | Bars | Signatures


@dataclass(frozen=True)
class Document:
    """`running` names the station and the period, and heads every page."""

    title: str
    running: str
    blocks: list[Block]
    t: Wording
