"""A document as a workbook: a sheet for each page, and figures that are real numbers."""

import io
import re
from collections.abc import Iterator, Sequence

from openpyxl import Workbook
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.worksheet import Worksheet

from flowctl.documents import blocks
from flowctl.text.numbers import Figure
from flowctl.text.textfiles import printable

_COLOURS = {blocks.GOOD: "14632F", blocks.BAD: "B3261E", blocks.STRUCK: "B3261E"}
_RULED = Border(*[Side("thin", color="9AA5B1")] * 4)
_FIRST_WIDTH, _WIDTH, _NARROW = 30, 19, 8  # of a column, in characters
_MOST_WIDE_COLUMNS = 15
_TEXT_WIDTH = 5 * _WIDTH  # of running text, after the first column
_LINE = 15  # points


def render(document: blocks.Document) -> bytes:
    book = Workbook()
    book.remove(book.active)
    shown = list(_flat(document.titled()))
    columns = max((len(x.headings) for x in shown if isinstance(x, blocks.Grid)), default=0)
    page = _Page(book, document.sheet or document.title, document.running, columns)
    for block in shown:
        if isinstance(block, blocks.Title | blocks.Heading) and block.new_page:
            page = _Page(book, block.text, document.running, columns)
            page.text(document.running, _font())
        page.add(block)
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()


def _flat(parts: Sequence[blocks.Block]) -> Iterator[blocks.Block]:
    for block in parts:
        if isinstance(block, blocks.Together):
            yield from _flat(block.blocks)
        else:
            yield from block.grids if isinstance(block, blocks.Columns) else [block]


def _font(style: str = "", size: int = 11) -> Font:
    bold, struck = style == blocks.STRONG, style == blocks.STRUCK
    return Font("Calibri", size, bold, strike=struck, color=_COLOURS.get(style))


def _whole(said: blocks.Paragraph) -> str:
    """A figure that stands alone stays one."""
    return said.lead + said.text if said.lead and said.text else said.lead or said.text


class _Page:
    def __init__(self, book: Workbook, name: str, running: str, columns: int) -> None:
        words = re.sub(r"[][:*?/\\']", " ", printable(name))
        title = words if len(words) <= 28 else words[:29].rpartition(" ")[0] or words[:28]
        self._sheet: Worksheet = book.create_sheet(title.strip(" ,") or "-")
        self._row = 0
        width = _WIDTH if columns <= _MOST_WIDE_COLUMNS else _NARROW
        self._span = 1 + _TEXT_WIDTH // width
        sheet = self._sheet
        for column in range(1, max(columns, _MOST_WIDE_COLUMNS) + 1):
            letter = get_column_letter(column)
            sheet.column_dimensions[letter].width = _FIRST_WIDTH if column == 1 else width
        sheet.oddHeader.left.text = printable(running).replace("&", "&&")
        sheet.oddFooter.right.text = "&P / &N"
        sheet.page_setup.paperSize, sheet.page_setup.fitToHeight = sheet.PAPERSIZE_A4, 0
        sheet.sheet_properties.pageSetUpPr.fitToPage = True

    def add(self, block: blocks.Block) -> None:
        match block:
            case blocks.Title():
                self.text(block.text, _font(blocks.STRONG, 14))
                for line in block.below:
                    self.text(line, _font())
            case blocks.Heading():
                self._row += 1
                self.text(block.text, _font(blocks.STRONG, 11 if block.minor else 12))
            case blocks.Paragraph():
                self.text(_whole(block), _font(block.style))
            case blocks.Items():
                for text in block.texts:
                    self.text(f"• {text}", _font())
            case blocks.Headline():
                self._cells([block.label, block.amount, block.unit], _font(blocks.STRONG))
                for part in block.beside:
                    self._cells(part, _font())
            case blocks.Facts():
                for label, said in block.rows:
                    self.text(_whole(said), _font(said.style), label, ruled=not _whole(said))
            case blocks.Grid():
                self._grid(block)
            case blocks.Blank():
                for at in range(block.lines):
                    self.text("" if at else block.text, _font(), ruled=True)
                if block.hint:
                    self.text(block.hint, _font(size=9))
            case blocks.Signatures():
                for role in block.roles:
                    self._row += 1
                    self._cells([role, "_" * 16, "_" * 16], _font())

    def text(self, text: str, font: Font, label: str = "", ruled: bool = False) -> None:
        """Across the page, in a row as high as its lines need."""
        self._cells([label, text] if label else [text], font)
        first = 1 + bool(label)
        if ruled:
            self._sheet.cell(self._row, first).border = Border(bottom=Side("thin"))
        self._merge(first, self._span)
        lines = max(len(text) * font.size // 11 // _TEXT_WIDTH, len(label) // _FIRST_WIDTH) + 1
        self._sheet.row_dimensions[self._row].height = lines * _LINE * font.size / 11

    def _merge(self, first: int, last: int) -> None:
        row = self._row
        self._sheet.merge_cells(start_row=row, start_column=first, end_row=row, end_column=last)

    def _grid(self, grid: blocks.Grid) -> None:
        self._row += 1
        if grid.groups:
            over = [text * (at == 0) for text, span in grid.groups for at in range(span)]
            self._ruled([blocks.Styled(x, blocks.STRONG) for x in over], (), "center")
            first = 1
            for _text, span in grid.groups:
                self._merge(first, first + span - 1)
                first += span
        self._ruled([blocks.Styled(x, blocks.STRONG) for x in grid.headings], grid.left)
        for row in range(self._row - bool(grid.groups), self._row + 1):
            for column in range(len(grid.headings)):
                self._sheet.cell(row, column + 1).fill = PatternFill("solid", fgColor="EEF1F4")
        for cells in grid.body():
            self._ruled(cells, grid.left)
        self._row += 1

    def _ruled(self, cells: list[blocks.Styled], left: Sequence[int], side: str = "right") -> None:
        self._row += 1
        for at, each in enumerate(cells):
            self._put(at + 1, each.text, _font(each.style), "left" if at in left else side)
            self._sheet.cell(self._row, at + 1).border = _RULED

    def _cells(self, values: Sequence[str], font: Font) -> None:
        self._row += 1
        for column, value in enumerate(values, 1):
            self._put(column, value, font, "left" if len(values) < 3 else None)

    def _put(self, column: int, value: str, font: Font, side: str | None) -> None:
        cell = self._sheet.cell(self._row, column)
        if isinstance(value, Figure):
            cell.value = value.value
            digits = ("#,##0." + "0" * value.decimals).rstrip(".")
            cell.number_format = digits + f'" {value.unit}"' * bool(value.unit)
        elif value:
            cell.value = printable(value)
            cell.data_type = "s"  # even if it begins with "="
        cell.font = font
        cell.alignment = Alignment(side, "top", wrap_text=True)
