"""A document as a workbook: a sheet for each page, and figures that are real numbers."""

import io
import re
from collections.abc import Sequence

from openpyxl import Workbook
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.worksheet import Worksheet

from flowctl.billing.records.tables import printable
from flowctl.billing.report import blocks

_COLOURS = {blocks.GOOD: "14632F", blocks.BAD: "B3261E"}
_RULED = Border(*[Side("thin", color="9AA5B1")] * 4)
_FIRST_WIDTH, _WIDTH = 30, 19  # of a column, in characters
_SPAN = 6  # columns of running text
_LINE = 15  # points


def render(document: blocks.Document) -> bytes:
    book = Workbook()
    book.remove(book.active)
    page = _Page(book, document.t("Act", "Акт"), document.running)
    page.text(document.title, Font(bold=True, size=14))
    for block in document.blocks:
        if isinstance(block, blocks.Heading) and block.new_page:
            page = _Page(book, block.text, document.running)
            page.text(document.running, Font())
        page.add(block)
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()


class _Page:
    def __init__(self, book: Workbook, name: str, running: str) -> None:
        title = re.sub(r"[][:*?/\\']", " ", printable(name))[:28].strip() or "-"
        self._sheet: Worksheet = book.create_sheet(title)
        self._row = 0
        sheet = self._sheet
        for column in range(1, 16):
            width = _FIRST_WIDTH if column == 1 else _WIDTH
            sheet.column_dimensions[get_column_letter(column)].width = width
        sheet.oddHeader.left.text = printable(running).replace("&", "&&")
        sheet.oddFooter.right.text = "&P / &N"
        sheet.page_setup.paperSize, sheet.page_setup.fitToHeight = sheet.PAPERSIZE_A4, 0
        sheet.sheet_properties.pageSetUpPr.fitToPage = True

    def add(self, block: blocks.Block) -> None:
        match block:
            case blocks.Heading():
                self._row += 1
                self.text(block.text, Font(bold=True, size=12))
            case blocks.Paragraph():
                self.text(block.lead + block.text, Font(color=_COLOURS.get(block.style)))
            case blocks.Headline():
                self._cells([block.label, block.amount, block.unit], Font(bold=True))
                for part in block.beside:
                    self._cells(part, Font())
            case blocks.Facts():
                for label, said in block.rows:
                    self.text(said.lead + said.text, Font(color=_COLOURS.get(said.style)), label)
            case blocks.Grid():
                self._grid(block)
            case blocks.Signatures():
                for role in block.roles:
                    self._row += 1
                    self._cells([role, "_" * 16, "_" * 16], Font())

    def text(self, text: str, font: Font, label: str = "") -> None:
        """Across the page, in a row as high as its lines need."""
        self._cells([label, text] if label else [text], font)
        row, first = self._row, 1 + bool(label)
        self._sheet.merge_cells(start_row=row, start_column=first, end_row=row, end_column=_SPAN)
        lines = max(len(text) // ((_SPAN - 1) * _WIDTH), len(label) // _FIRST_WIDTH) + 1
        self._sheet.row_dimensions[row].height = lines * _LINE * (font.size or 11) / 11

    def _grid(self, grid: blocks.Grid) -> None:
        self._row += 1
        rows = [grid.headings, *grid.rows, *[grid.total] * bool(grid.total)]
        for row in rows:
            self._cells(row, Font(bold=row is grid.headings or row is grid.total))
            for column in range(len(row)):
                cell = self._sheet.cell(self._row, column + 1)
                cell.border = _RULED
                side = "left" if column in grid.left else "right"
                cell.alignment = Alignment(side, "top", wrap_text=True)
                if row is grid.headings:
                    cell.fill = PatternFill("solid", fgColor="EEF1F4")
        self._row += 1

    def _cells(self, values: Sequence[str], font: Font) -> None:
        self._row += 1
        for column, value in enumerate(values, 1):
            cell = self._sheet.cell(self._row, column)
            if isinstance(value, blocks.Number):
                cell.value = value.value
                cell.number_format = ("#,##0." + "0" * value.decimals).rstrip(".")
            elif value:
                cell.value = printable(value)
                cell.data_type = "s"  # even if it begins with "="
            cell.font = Font("Calibri", font.size or 11, font.bold, color=font.color)
            cell.alignment = Alignment(vertical="top", wrap_text=True)
