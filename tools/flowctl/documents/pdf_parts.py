"""What a PDF's blocks are set with: the fonts, text, and tables that fit their width."""

import functools
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape

import matplotlib
from reportlab import platypus
from reportlab.lib.colors import HexColor
from reportlab.lib.enums import TA_CENTER, TA_LEFT, TA_RIGHT
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.units import mm
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont

from flowctl.documents import blocks

PLAIN, BOLD = "DejaVuSans", "DejaVuSans-Bold"
GREY, SHADE = HexColor("#444444"), HexColor("#eef1f4")
COLOURS = {blocks.GOOD: "#14632f", blocks.BAD: "#b3261e", blocks.STRUCK: "#b3261e"}

_RULE = HexColor("#9aa5b1")
_PADDING = 2.5  # points, on each side of a cell
_WIDEST_WORD = 45 * mm


@functools.cache
def load_fonts() -> None:
    """Matplotlib brings them on every system, and they have Cyrillic."""
    for name in (PLAIN, BOLD):
        path = Path(matplotlib.get_data_path(), "fonts", "ttf", f"{name}.ttf")
        pdfmetrics.registerFont(TTFont(name, path))
    pdfmetrics.registerFontFamily(PLAIN, normal=PLAIN, bold=BOLD)


def text(markup: str, size: float = 8, font: str = PLAIN, **style: Any) -> platypus.Paragraph:
    look = ParagraphStyle("", fontName=font, fontSize=size, leading=1.25 * size, **style)
    return platypus.Paragraph(markup, look)


def table(
    rows: list[list[Any]], widths: list[float], padding: float, *style: tuple[Any, ...], **more: Any
) -> platypus.Table:
    """A command of `style` that names no cells is for them all."""
    commands = [
        ("FONTNAME", PLAIN),
        ("VALIGN", "TOP"),
        *((f"{side}PADDING", padding) for side in ("TOP", "BOTTOM")),
        *((f"{side}PADDING", _PADDING) for side in ("LEFT", "RIGHT")),
        *style,
    ]
    whole = [x if isinstance(x[1], tuple) else (x[0], (0, 0), (-1, -1), *x[1:]) for x in commands]
    return platypus.Table(rows, widths, style=whole, **{"spaceBefore": mm, "spaceAfter": mm} | more)


def grid(block: blocks.Grid, width: float) -> platypus.Table:
    body = block.body()
    size, widths = _fit(block, body, 6.8 if block.dense else 7.3, width)
    head = 1 + bool(block.groups)
    style: list[tuple[Any, ...]] = [
        ("FONTSIZE", size),
        ("LEADING", 1.25 * size),
        ("GRID", 0.4, _RULE),
        ("ALIGN", "RIGHT"),
        *(("ALIGN", (at, 0), (at, -1), "LEFT") for at in block.left),
        ("BACKGROUND", (0, 0), (-1, head - 1), SHADE),
        ("VALIGN", (0, 0), (-1, head - 1), "MIDDLE"),
    ]

    def wrapped(cell: blocks.Styled, column: int) -> platypus.Paragraph:
        markup = escape(cell).replace("\u2003", "&nbsp;" * 3)  # which would be stripped
        colour = GREY if cell.style == blocks.NOTE else COLOURS.get(cell.style, "black")
        side = TA_LEFT if column in block.left else TA_RIGHT
        markup = f"<strike>{markup}</strike>" if cell.style == blocks.STRUCK else markup
        return text(markup, size, _font(cell), alignment=side, textColor=colour)

    def shown(cell: blocks.Styled, column: int, row: int) -> str | platypus.Paragraph:
        """Plain text is far quicker to set."""
        if column in block.words or cell.style not in ("", blocks.STRONG):
            return wrapped(cell, column)
        if cell.style:
            style.append(("FONTNAME", (column, row), (column, row), BOLD))
        return str(cell)

    over: list[Any] = []
    for heading, span in block.groups:
        style.append(("SPAN", (len(over), 0), (len(over) + span - 1, 0)))
        over += [text(escape(heading), size, alignment=TA_CENTER), *[""] * (span - 1)]
    rows = [over] * bool(over)
    rows.append([wrapped(blocks.Styled(x, ""), at) for at, x in enumerate(block.headings)])
    rows += [[shown(x, at, n) for at, x in enumerate(row)] for n, row in enumerate(body, head)]
    return table(rows, widths, 1.4, *style, repeatRows=head, spaceBefore=2 * mm)


def _font(cell: blocks.Styled) -> str:
    return BOLD if cell.style in (blocks.STRONG, blocks.GOOD, blocks.BAD) else PLAIN


def _fit(
    block: blocks.Grid, body: list[list[blocks.Styled]], size: float, width: float
) -> tuple[float, list[float]]:
    """The size of type at which no figure or word is broken, and the columns' widths."""
    least, most = [], []
    for at, heading in enumerate(block.headings):
        cells = [(row[at], _font(row[at])) for row in body]
        whole = [pdfmetrics.stringWidth(cell, font, 1) for cell, font in cells]
        texts = [(heading, PLAIN), *cells * (at in block.words)]
        words = [
            pdfmetrics.stringWidth(x, font, 1) for each, font in texts for x in each.split(" ")
        ]
        unbroken = [min(max(words), _WIDEST_WORD / size), *whole * (at not in block.words)]
        least.append(max(unbroken) + 0.05)
        by_hand = 10 * (at in block.words and not any(whole))  # room to write in an empty column
        most.append(max(least[-1], by_hand, min(max(whole, default=0), 40)))
    room = width - 2 * _PADDING * len(least)
    size = min(size, room / sum(least))
    wants = [high - low for low, high in zip(least, most, strict=True)]
    shares = wants if size * sum(most) > room and any(wants) else most
    spare = room - size * sum(least)
    return size, [
        size * low + 2 * _PADDING + spare * share / sum(shares)
        for low, share in zip(least, shares, strict=True)
    ]
