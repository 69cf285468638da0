"""The tables as an Excel workbook, with real numbers and dates, and names that stay text.

openpyxl makes the workbook with its headings. It cannot add rows to a file without reading them
all, so the rows are written here, and the earlier ones are copied as they are packed.
"""

import io
import zipfile
from collections.abc import Container, Iterable, Iterator
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path
from xml.sax.saxutils import escape

from openpyxl import Workbook, load_workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.utils import get_column_letter
from openpyxl.utils.datetime import to_excel

from flowctl.billing.records import zipping
from flowctl.billing.records.tables import Cell, Table, with_offsets
from flowctl.text.textfiles import printable

_LEAST_WIDTH = 20
_MOST_DECIMALS = 15
# A cell's style is its format's place here, counted from 1.
_FORMATS = (
    "yyyy-mm-dd hh:mm:ss",
    "yyyy-mm-dd",
    *(f"{0:.{decimals}f}" for decimals in range(_MOST_DECIMALS + 1)),
)
_TIME, _DAY, _WHOLE = 1, 2, 3
_END_OF_ROWS = b"</sheetData>"


def build(tables: Iterable[Table]) -> bytes:
    return b"".join(parts(tables))


def parts(
    tables: Iterable[Table], earlier: Path | None = None, continued: Container[str] = ()
) -> Iterator[bytes]:
    """The `continued` tables follow their rows in the `earlier` workbook, which this wrote."""
    shown = list(map(with_offsets, tables))
    sheets = {sheet_file(at): table for at, table in enumerate(shown)}
    members = []
    for name, data in _blank(shown).items():
        member = zipping.Member(name)
        if table := sheets.get(name):
            head, end, rest = data.partition(_END_OF_ROWS)
            data = end + rest
            if earlier and table.name in continued:
                member = zipping.Member.reopened(earlier, name)
            else:
                member.extend([head])
            member.extend(_rows(table, member.count + 1))
        members.append((member, data))
    return zipping.archive(members)


def sheet_file(index: int) -> str:
    return f"xl/worksheets/sheet{index + 1}.xml"


def lines(data: bytes) -> Iterator[str]:
    """What a workbook shows, a row a line. Two that hold the same differ in their bytes."""
    for sheet in load_workbook(io.BytesIO(data), read_only=True):
        for row in sheet.iter_rows(values_only=True):
            yield "\t".join([sheet.title, *("" if x is None else str(x) for x in row)]).rstrip()


def size(source: Path | io.BytesIO) -> int:
    """Once it is unpacked."""
    with zipfile.ZipFile(source) as book:
        return sum(each.file_size for each in book.infolist())


def _blank(tables: list[Table]) -> dict[str, bytes]:
    """The files of a workbook that has only the headings."""
    book = Workbook(write_only=True)
    for table in tables:
        sheet = book.create_sheet(table.name)
        sheet.freeze_panes = "B2"
        for number, column in enumerate(table.columns, 1):
            width = max(_LEAST_WIDTH, len(column) + 2)
            sheet.column_dimensions[get_column_letter(number)].width = width
        sheet.append(table.columns)
        for style, form in enumerate(_FORMATS, 1):
            cell = WriteOnlyCell(sheet)
            cell.number_format = form
            given = cell.style_id  # which enters it among the workbook's styles
            assert given == style
    data = io.BytesIO()
    book.save(data)
    with zipfile.ZipFile(data) as packed:
        return {name: packed.read(name) for name in packed.namelist()}


def _rows(table: Table, first: int) -> Iterator[bytes]:
    letters = [get_column_letter(at + 1) for at in range(len(table.columns))]
    for number, row in enumerate(table.rows, first):
        filled = (each for each in zip(letters, row, strict=True) if each[1] not in (None, ""))
        cells = "".join(f'<c r="{letter}{number}"{_cell(value)}</c>' for letter, value in filled)
        yield f'<row r="{number}">{cells}</row>'.encode()


def _cell(value: Cell) -> str:
    """Its XML, after its place."""
    if isinstance(value, Decimal):
        text = f"{value:f}"
        decimals = min(len(text.partition(".")[2]), _MOST_DECIMALS)
        return f' s="{_WHOLE + decimals}"><v>{text}</v>'
    if isinstance(value, str):
        return f' t="inlineStr"><is><t xml:space="preserve">{escape(printable(value))}</t></is>'
    if isinstance(value, datetime):
        return f' s="{_TIME}"><v>{to_excel(value.replace(tzinfo=None))}</v>'
    if isinstance(value, date):
        return f' s="{_DAY}"><v>{to_excel(value):.0f}</v>'
    return f' t="n"><v>{value}</v>'
