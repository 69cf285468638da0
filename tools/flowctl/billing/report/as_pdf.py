"""A document as a PDF for A4, with its fonts inside."""

import dataclasses
import functools
import io
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape

import matplotlib
from reportlab import platypus
from reportlab.lib.colors import HexColor
from reportlab.lib.enums import TA_LEFT, TA_RIGHT
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.units import mm
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.pdfgen.canvas import Canvas

from flowcomputer import VERSION
from flowctl.billing.report import blocks, charts
from flowctl.documents import Wording

_PLAIN, _BOLD = "DejaVuSans", "DejaVuSans-Bold"
_LEFT, _RIGHT, _TOP, _BOTTOM = 18 * mm, 12 * mm, 15 * mm, 16 * mm
_WIDTH = A4[0] - _LEFT - _RIGHT
_PADDING = 2.5  # points, on each side of a cell
_WIDEST_WORD = 45 * mm
_COLOURS = {blocks.GOOD: "#14632f", blocks.BAD: "#b3261e"}
_GREY, _RULE, _SHADE = HexColor("#444444"), HexColor("#9aa5b1"), HexColor("#eef1f4")


def render(document: blocks.Document) -> bytes:
    _load_fonts()
    shown = _within_fonts(document)
    story = [_text(escape(shown.title), 12.5, _BOLD, spaceAfter=2 * mm)]
    for block in shown.blocks:
        story += _flowables(block, document.t)
    data = io.BytesIO()
    frame = platypus.Frame(_LEFT, _BOTTOM, _WIDTH, A4[1] - _TOP - _BOTTOM, 0, 0, 0, 0)
    platypus.BaseDocTemplate(
        data,
        pagesize=A4,
        pageTemplates=[platypus.PageTemplate(frames=[frame])],
        title=document.title,
        author="",
        creator=f"flowctl {VERSION}",
        lang=document.t.language,
        initialFontName=_PLAIN,
    ).build(story, canvasmaker=functools.partial(_Pages, shown.running))
    return data.getvalue()


@functools.cache
def _load_fonts() -> None:
    """Matplotlib brings them on every system, and they have Cyrillic."""
    for name in (_PLAIN, _BOLD):
        path = Path(matplotlib.get_data_path(), "fonts", "ttf", f"{name}.ttf")
        pdfmetrics.registerFont(TTFont(name, path))
    pdfmetrics.registerFontFamily(_PLAIN, normal=_PLAIN, bold=_BOLD)


def _within_fonts(document: blocks.Document) -> blocks.Document:
    """A letter that the fonts lack would vanish. Its code stands for it, under a warning."""
    plain, bold = (pdfmetrics.getFont(name).face.charToGlyph for name in (_PLAIN, _BOLD))
    letters = {"\n", *map(chr, plain.keys() & bold.keys())}

    def coded(part: Any) -> Any:
        if isinstance(part, str) and not letters.issuperset(part):
            return "".join(x if x in letters else f"[{ord(x):04X}]" for x in part)
        if isinstance(part, list | tuple):
            return type(part)(map(coded, part))
        if isinstance(part, blocks.Block):
            return dataclasses.replace(part, **{key: coded(x) for key, x in vars(part).items()})
        return part

    parts, t = [document.title, document.running, document.blocks], document.t
    title, running, body = shown = coded(parts)
    if shown != parts:
        lead = t("Some letters are not in this file's font. ", "В шрифте файла нет части букв. ")
        text = t(
            "Their Unicode numbers stand for them, in square brackets. "
            "The report in HTML or xlsx has the letters themselves.",
            "Вместо них в квадратных скобках даны их номера в Юникоде. "
            "Сами буквы есть в отчёте в формате HTML или xlsx.",
        )
        body.insert(0, blocks.Paragraph(text, blocks.BAD, lead))
    return blocks.Document(title, running, body, t)


class _Pages(Canvas):
    """Each page's margins are a form, which is drawn once the number of pages is known."""

    def __init__(self, running: str, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self._running = running

    def showPage(self) -> None:
        self.doForm(f"margins{self.getPageNumber()}")
        super().showPage()

    def save(self) -> None:
        count = self.getPageNumber() - 1
        for page in range(1, count + 1):
            self.beginForm(f"margins{page}")
            self.setFillColor(_GREY)
            self.setFont(_PLAIN, min(7, _WIDTH / pdfmetrics.stringWidth(self._running, _PLAIN, 1)))
            self.drawString(_LEFT, A4[1] - 9 * mm, self._running)
            self.drawString(_LEFT, 8 * mm, f"flowctl {VERSION}")
            self.drawRightString(_LEFT + _WIDTH, 8 * mm, f"{page} / {count}")
            self.endForm()
        super().save()


def _text(markup: str, size: float = 8, font: str = _PLAIN, **style: Any) -> platypus.Paragraph:
    look = ParagraphStyle("", fontName=font, fontSize=size, leading=1.25 * size, **style)
    return platypus.Paragraph(markup, look)


def _paragraph(block: blocks.Paragraph, **style: Any) -> platypus.Paragraph:
    colour = _COLOURS.get(block.style, "#111111")
    markup = f'<font color="{colour}"><b>{escape(block.lead)}</b></font>{escape(block.text)}'
    markup = markup.replace("\n", "<br/>")
    if block.style == blocks.NOTE:
        return _text(markup, 7, textColor=_GREY, **style)
    return _text(markup, **style)


def _flowables(block: blocks.Block, t: Wording) -> Iterator[platypus.Flowable]:
    match block:
        case blocks.Heading():
            # A heading is not left alone at the foot of a page.
            yield platypus.PageBreak() if block.new_page else platypus.CondPageBreak(25 * mm)
            yield _text(escape(block.text), 10, _BOLD, spaceBefore=4 * mm, spaceAfter=1.5 * mm)
        case blocks.Paragraph():
            yield _paragraph(block, spaceBefore=1 * mm, spaceAfter=1 * mm)
        case blocks.Headline():
            yield _headline(block)
        case blocks.Facts():
            rows = [[_text(escape(x), textColor=_GREY), _paragraph(y)] for x, y in block.rows]
            yield _table(rows, [0.27 * _WIDTH, 0.73 * _WIDTH], 1.2, ("LEFTPADDING", 0))
        case blocks.Grid():
            yield _grid(block)
        case blocks.Bars():
            yield platypus.Image(io.BytesIO(charts.png(block, t)), _WIDTH, charts.HEIGHT_MM * mm)
        case blocks.Signatures():
            yield platypus.KeepTogether([_signature(role, t) for role in block.roles])


def _table(
    rows: list[list[Any]], widths: list[float], padding: float, *style: tuple[Any, ...], **more: Any
) -> platypus.Table:
    """A command of `style` that names no cells is for them all."""
    commands = [
        ("FONTNAME", _PLAIN),
        ("VALIGN", "TOP"),
        *((f"{side}PADDING", padding) for side in ("TOP", "BOTTOM")),
        *((f"{side}PADDING", _PADDING) for side in ("LEFT", "RIGHT")),
        *style,
    ]
    whole = [x if isinstance(x[1], tuple) else (x[0], (0, 0), (-1, -1), *x[1:]) for x in commands]
    return platypus.Table(rows, widths, style=whole, spaceBefore=mm, spaceAfter=mm, **more)


def _headline(block: blocks.Headline) -> platypus.Table:
    parts = [(block.label, block.amount, block.unit), *block.beside]
    cells, widths = [], []
    for at, (label, amount, unit) in enumerate(parts):
        figure, size = f"{amount}\xa0{unit}", 9.5 if at else 16
        cells.append([_text(escape(label)), _text(escape(figure), size, _BOLD)])
        label_width = min(pdfmetrics.stringWidth(label, _PLAIN, 8), 60 * mm)
        widths.append(max(pdfmetrics.stringWidth(figure, _BOLD, size), label_width) + 14)
    widths = [each * _WIDTH / sum(widths) for each in widths]
    style = ("BACKGROUND", _SHADE), ("VALIGN", "BOTTOM"), ("LEFTPADDING", 8)
    return _table([cells], widths, 5, *style)


def _grid(grid: blocks.Grid) -> platypus.Table:
    body = [*grid.rows, *[grid.total] * bool(grid.total)]
    size, widths = _fit(grid, body, 6.8 if grid.dense else 7.3)

    def wrapped(text: str, column: int, font: str = _PLAIN) -> platypus.Paragraph:
        alignment = TA_LEFT if column in grid.left else TA_RIGHT
        return _text(escape(text), size, font, alignment=alignment)

    rows: list[list[Any]] = [[wrapped(text, at) for at, text in enumerate(grid.headings)]]
    rows += [
        [wrapped(x, at) if at in grid.words else str(x) for at, x in enumerate(r)] for r in body
    ]
    style: list[tuple[Any, ...]] = [
        ("FONTSIZE", size),
        ("LEADING", 1.25 * size),
        ("GRID", 0.4, _RULE),
        ("ALIGN", "RIGHT"),
        *(("ALIGN", (at, 0), (at, -1), "LEFT") for at in grid.left),
        ("BACKGROUND", (0, 0), (-1, 0), _SHADE),
        ("VALIGN", (0, 0), (-1, 0), "MIDDLE"),
    ]
    if grid.total:
        style.append(("FONTNAME", (0, -1), (-1, -1), _BOLD))
    if grid.strong is not None:
        style.append(("FONTNAME", (grid.strong, 1), (grid.strong, -1), _BOLD))
    return _table(rows, widths, 1.4, *style, repeatRows=1)


def _fit(grid: blocks.Grid, body: list[list[str]], size: float) -> tuple[float, list[float]]:
    """The size of type at which no figure or word is broken, and the columns' widths."""
    least, most = [], []
    for at, heading in enumerate(grid.headings):
        cells = [
            (row[at], _BOLD if row is grid.total or at == grid.strong else _PLAIN) for row in body
        ]
        whole = [pdfmetrics.stringWidth(text, font, 1) for text, font in cells]
        texts = [heading, *(text for text, _ in cells if at in grid.words)]
        words = [pdfmetrics.stringWidth(x, _PLAIN, 1) for text in texts for x in text.split(" ")]
        unbroken = [min(max(words), _WIDEST_WORD / size), *whole * (at not in grid.words)]
        least.append(max(unbroken) + 0.05)
        most.append(max(least[-1], min(max(whole, default=0), 40)))
    room = _WIDTH - 2 * _PADDING * len(least)
    size = min(size, room / sum(least))
    wants = [high - low for low, high in zip(least, most, strict=True)]
    shares = wants if size * sum(most) > room and any(wants) else most
    spare = room - size * sum(least)
    return size, [
        size * low + 2 * _PADDING + spare * share / sum(shares)
        for low, share in zip(least, shares, strict=True)
    ]


def _signature(role: str, t: Wording) -> platypus.Table:
    hints = ["", t("signature", "подпись"), "", t("name", "инициалы, фамилия")]
    return _table(
        [[_text(escape(role)), "", "", ""], hints],
        [each * _WIDTH for each in (0.38, 0.24, 0.03, 0.35)],
        1,
        ("TOPPADDING", (0, 0), (-1, 0), 12),
        ("LEFTPADDING", 0),
        ("FONTSIZE", 6),
        ("ALIGN", "CENTER"),
        ("VALIGN", (0, 0), (-1, 0), "BOTTOM"),
        *(("LINEBELOW", (at, 0), (at, 0), 0.5, _GREY) for at in (1, 3)),
    )
