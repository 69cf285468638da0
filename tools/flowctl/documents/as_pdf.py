"""A document as a PDF for A4, with its fonts inside."""

import dataclasses
import functools
import io
from collections.abc import Iterator
from typing import Any
from xml.sax.saxutils import escape

from reportlab import platypus
from reportlab.lib.enums import TA_CENTER, TA_LEFT
from reportlab.lib.pagesizes import A4
from reportlab.lib.units import inch, mm
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfgen.canvas import Canvas

from flowcomputer import VERSION
from flowctl.documents import blocks, charts, pdf_parts
from flowctl.documents.pdf_parts import BOLD, COLOURS, GREY, PLAIN, SHADE, table, text
from flowctl.text.locales import Locale

_LEFT, _RIGHT, _TOP, _BOTTOM = 18 * mm, 12 * mm, 15 * mm, 16 * mm
_WIDTH, _HEIGHT = A4[0] - _LEFT - _RIGHT, A4[1] - _TOP - _BOTTOM
_COLUMNS, _GUTTER = 3, 4 * mm
_COLUMN_WIDTH = (_WIDTH + _GUTTER) / _COLUMNS - _GUTTER


def render(document: blocks.Document) -> bytes:
    pdf_parts.load_fonts()
    running, shown = _within_fonts(document)
    story = [each for block in shown for each in _flowables(block, document.t)]
    lefts = [_LEFT + at * (_COLUMN_WIDTH + _GUTTER) for at in range(_COLUMNS)]
    data = io.BytesIO()
    platypus.BaseDocTemplate(
        data,
        pagesize=A4,
        pageTemplates=[_layout("page", [_LEFT], _WIDTH), _layout("columns", lefts, _COLUMN_WIDTH)],
        title=document.title,
        author="",
        creator=f"flowctl {VERSION}",
        lang=document.t.language,
        initialFontName=PLAIN,
    ).build(story, canvasmaker=functools.partial(_Pages, running))
    return data.getvalue()


def _layout(name: str, lefts: list[float], width: float) -> platypus.PageTemplate:
    frames = [platypus.Frame(left, _BOTTOM, width, _HEIGHT, 0, 0, 0, 0) for left in lefts]
    return platypus.PageTemplate(name, frames)


def _within_fonts(document: blocks.Document) -> tuple[str, list[blocks.Block]]:
    """A letter that the fonts lack would vanish. Its code stands for it, under a warning."""
    plain, bold = (pdfmetrics.getFont(name).face.charToGlyph for name in (PLAIN, BOLD))
    letters = {"\n", *map(chr, plain.keys() & bold.keys())}

    def coded(part: Any) -> Any:
        if isinstance(part, str) and not letters.issuperset(part):
            return "".join(x if x in letters else f"[{ord(x):04X}]" for x in part)
        if isinstance(part, list | tuple):
            return type(part)(map(coded, part))
        if isinstance(part, blocks.Block):
            return dataclasses.replace(part, **{key: coded(x) for key, x in vars(part).items()})
        return part

    parts, t = [document.running, document.titled()], document.t
    running, body = shown = coded(parts)
    if shown != parts:
        lead = t._("Some letters are not in this file's font.") + " "
        advice = t._(
            "Their Unicode numbers stand for them, in square brackets. "
            "The document in HTML or xlsx has the letters themselves."
        )
        body.insert(1, blocks.Paragraph(advice, blocks.BAD, lead))
    return running, body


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
        size = min(7, _WIDTH / pdfmetrics.stringWidth(self._running or " ", PLAIN, 1))
        for page in range(1, count + 1):
            self.beginForm(f"margins{page}")
            self.setFillColor(GREY)
            self.setFont(PLAIN, size)
            self.drawString(_LEFT, A4[1] - 9 * mm, self._running)
            self.drawString(_LEFT, 8 * mm, f"flowctl {VERSION}")
            self.drawRightString(_LEFT + _WIDTH, 8 * mm, f"{page} / {count}")
            self.endForm()
        super().save()


def _flowables(block: blocks.Block, t: Locale) -> Iterator[platypus.Flowable]:
    match block:
        case blocks.Title():
            yield from [platypus.PageBreak()] * block.new_page
            side = TA_CENTER if block.centred else TA_LEFT
            yield text(escape(block.text), 12.5, BOLD, alignment=side, spaceAfter=2 * mm)
            yield from (text(escape(x), alignment=side, spaceAfter=mm) for x in block.below)
        case blocks.Heading():
            # A heading is not left alone at the foot of a page.
            yield platypus.PageBreak() if block.new_page else platypus.CondPageBreak(25 * mm)
            size, before = (8.5, 3 * mm) if block.minor else (10, 4 * mm)
            yield text(escape(block.text), size, BOLD, spaceBefore=before, spaceAfter=1.5 * mm)
        case blocks.Paragraph():
            yield _paragraph(block, spaceBefore=mm, spaceAfter=mm)
        case blocks.Items():
            bullet = {"bulletText": "•", "bulletFontName": PLAIN, "bulletFontSize": 7}
            for each in block.texts:
                item = blocks.Paragraph(each, block.style)
                yield _paragraph(item, leftIndent=4 * mm, spaceAfter=0.7 * mm, **bullet)
        case blocks.Headline():
            yield _headline(block)
        case blocks.Facts():
            yield _facts(block)
        case blocks.Grid():
            yield pdf_parts.grid(block, _WIDTH)
        case blocks.Columns():
            yield from (platypus.NextPageTemplate("columns"), platypus.PageBreak())
            yield from (pdf_parts.grid(each, _COLUMN_WIDTH) for each in block.grids)
            yield from (platypus.NextPageTemplate("page"), platypus.PageBreak())
        case blocks.Bars() | blocks.Plot():
            chart = charts.drawn(block, t)
            yield platypus.Image(
                io.BytesIO(charts.png(chart)), _WIDTH, chart.get_figheight() * inch
            )
        case blocks.Blank():
            yield _blank(block)
        case blocks.Signatures():
            yield platypus.KeepTogether([_signature(role, t) for role in block.roles])
        case blocks.Together():
            yield platypus.KeepTogether(list(_unbroken(block, t)))


def _unbroken(block: blocks.Together, t: Locale) -> Iterator[platypus.Flowable]:
    """ReportLab cannot measure a group that holds another, or a break."""
    for part in block.blocks:
        if isinstance(part, blocks.Together):
            yield from _unbroken(part, t)
        elif isinstance(part, blocks.Signatures):
            yield from (_signature(role, t) for role in part.roles)
        else:
            yield from (x for x in _flowables(part, t) if not isinstance(x, platypus.CondPageBreak))


def _paragraph(block: blocks.Paragraph, **style: Any) -> platypus.Paragraph:
    colour = COLOURS.get(block.style, "#111111")
    markup = f'<font color="{colour}"><b>{escape(block.lead)}</b></font>{escape(block.text)}'
    markup = markup.replace("\n", "<br/>")
    if block.style == blocks.NOTE:
        return text(markup, 7, textColor=GREY, **style)
    return text(markup, **style)


def _facts(block: blocks.Facts) -> platypus.Table:
    rows = [[text(escape(label), textColor=GREY), _paragraph(x)] for label, x in block.rows]
    style: list[tuple[Any, ...]] = [("LEFTPADDING", 0)]
    for at, (_label, value) in enumerate(block.rows):
        if not (value.lead or value.text):
            style += [
                ("LINEBELOW", (1, at), (1, at), 0.5, GREY),
                ("TOPPADDING", (0, at), (1, at), 5),
            ]
    return table(rows, [block.label_share * _WIDTH, (1 - block.label_share) * _WIDTH], 1.2, *style)


def _headline(block: blocks.Headline) -> platypus.Table:
    parts = [(block.label, block.amount, block.unit), *block.beside]
    cells, widths = [], []
    for at, (label, amount, unit) in enumerate(parts):
        figure, size = f"{amount}\xa0{unit}", 9.5 if at else 16
        cells.append([text(escape(label)), text(escape(figure), size, BOLD)])
        label_width = min(pdfmetrics.stringWidth(label, PLAIN, 8), 60 * mm)
        widths.append(max(pdfmetrics.stringWidth(figure, BOLD, size), label_width) + 14)
    widths = [each * _WIDTH / sum(widths) for each in widths]
    style = ("BACKGROUND", SHADE), ("VALIGN", "BOTTOM"), ("LEFTPADDING", 8)
    return table([cells], widths, 5, *style)


def _blank(block: blocks.Blank) -> platypus.Table:
    lines = [text(escape(block.text) or "&nbsp;"), *[""] * (block.lines - 1)]
    hint = [text(escape(block.hint), 6, alignment=TA_CENTER, textColor=GREY)] * bool(block.hint)
    ruled = (0, 0), (0, block.lines - 1)
    style = ("LINEBELOW", *ruled, 0.5, GREY), ("TOPPADDING", *ruled, 5), ("LEFTPADDING", 0)
    return table(
        [[each] for each in lines + hint], [_WIDTH], 1, *style, ("NOSPLIT", (0, 0), (0, -1))
    )


def _signature(role: str, t: Locale) -> platypus.Table:
    hints = ["", t._("signature"), "", t.pgettext("of one who signs", "name")]
    return table(
        [[text(escape(role)), "", "", ""], hints],
        [each * _WIDTH for each in (0.38, 0.24, 0.03, 0.35)],
        1,
        ("TOPPADDING", (0, 0), (-1, 0), 12),
        ("LEFTPADDING", 0),
        ("FONTSIZE", 6),
        ("ALIGN", "CENTER"),
        ("VALIGN", (0, 0), (-1, 0), "BOTTOM"),
        *(("LINEBELOW", (at, 0), (at, 0), 0.5, GREY) for at in (1, 3)),
    )
