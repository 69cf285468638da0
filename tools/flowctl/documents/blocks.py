"""What a document is made of. HTML, PDF and xlsx each show the same blocks.

Every text is a `str`. One that a `Locale` has made of a number is a number in a workbook.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import TYPE_CHECKING, Self

from flowctl.text.locales import Locale
from flowctl.text.numbers import Figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes

GOOD, BAD, NOTE, STRONG, STRUCK = "good", "bad", "note", "strong", "struck"

_WHOLE_FROM = 1_000_000  # no meter knows the fraction of a unit in such a figure


class Number(Figure):
    """A metered amount as it is printed. A workbook takes its exact `value`."""

    def __new__(cls, value: Decimal, decimals: int, t: Locale) -> Self:
        decimals = decimals if abs(value) < _WHOLE_FROM else 0
        return super().__new__(cls, t.number(value, decimals), value, decimals)


class Styled(str):
    """A cell of a `Grid` in one of the styles above."""

    text: str
    style: str

    def __new__(cls, text: str, style: str) -> Self:
        cell = super().__new__(cls, text)
        cell.text, cell.style = text, style
        return cell


@dataclass(frozen=True)
class Title:
    """Of an attachment; or of a form, whose title is not its first line."""

    text: str
    below: Sequence[str] = ()
    centred: bool = False
    new_page: bool = False


@dataclass(frozen=True)
class Heading:
    text: str
    new_page: bool = False
    minor: bool = False


@dataclass(frozen=True)
class Paragraph:
    """`lead` stands out before the text, in the colour of `style`."""

    text: str
    style: str = ""
    lead: str = ""


@dataclass(frozen=True)
class Items:
    """A list with bullets. Its style may be `NOTE`."""

    texts: Sequence[str]
    style: str = ""


@dataclass(frozen=True)
class Headline:
    """The figure that is billed, and what stands beside it."""

    label: str
    amount: Figure
    unit: str
    beside: Sequence[tuple[str, Figure, str]]


@dataclass(frozen=True)
class Facts:
    """Names and values. An empty value is a line to fill in by hand."""

    rows: list[tuple[str, Paragraph]]
    label_share: float = 0.27  # of the page's width

    @classmethod
    def of(cls, rows: Sequence[tuple[str, str | Paragraph]], label_share: float = 0.38) -> Self:
        values = [(name, Paragraph(x) if isinstance(x, str) else x) for name, x in rows]
        return cls(values, label_share)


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
    groups: Sequence[tuple[str, int]] = ()  # above the headings, each over so many columns

    def body(self) -> list[list[Styled]]:
        """The rows and the total, with the style of every cell."""

        def styled(cell: str, strong: bool) -> Styled:
            return cell if isinstance(cell, Styled) else Styled(cell, STRONG * strong)

        return [
            [styled(cell, row is self.total or at == self.strong) for at, cell in enumerate(row)]
            for row in (*self.rows, *[self.total] * bool(self.total))
        ]


@dataclass(frozen=True)
class Columns:
    """Narrow tables, which run down a page in several columns."""

    grids: Sequence[Grid]


@dataclass(frozen=True)
class Bars:
    title: str
    labels: list[str]
    series: list[tuple[str, list[float]]]  # stacked


@dataclass(frozen=True)
class Plot:
    """Any other chart. A workbook leaves charts out, so give their figures in a table too."""

    title: str
    draw: Callable[["Axes"], None]
    height_mm: float = 55


@dataclass(frozen=True)
class Blank:
    """Ruled lines to fill in by hand. `text` stands on the first, and `hint` under the last."""

    hint: str = ""
    text: str = ""
    lines: int = 1


@dataclass(frozen=True)
class Signatures:
    roles: list[str]


@dataclass(frozen=True)
class Together:
    """Blocks that stay on one page if they can, such as a verdict and its signature."""

    blocks: Sequence["Block"]


Text = Title | Heading | Paragraph | Items | Headline | Facts
Block = Text | Grid | Columns | Bars | Plot | Blank | Signatures | Together


@dataclass(frozen=True)
class Document:
    """`running` heads every page. `sheet` names a workbook's first sheet, in place of the title."""

    title: str
    running: str
    blocks: list[Block]
    t: Locale
    sheet: str = ""

    def titled(self) -> list[Block]:
        """The blocks, under the document's title unless they have a `Title` of their own."""
        own = any(isinstance(each, Title) for each in self.blocks)
        return self.blocks if own else [Title(self.title), *self.blocks]
