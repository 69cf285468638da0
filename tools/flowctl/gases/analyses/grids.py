"""From a file to its cells. Text may be parted in several ways, and gives a grid for each."""

import csv
import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import NamedTuple

from flowctl.errors import InputError
from flowctl.gases.analyses import amounts, conditions, labels, measures, names, wording
from flowctl.i18n import _

MOST_ROWS = 500
MOST_COLUMNS = 100
_MOST_SHEETS = 24
_MOST_UNPACKED = 10_000_000
_LONGEST_LINE = 2000


class Cell(NamedTuple):
    text: str
    line: int


Grid = list[list[Cell]]


def _grid(rows: list[tuple[int, list[str]]]) -> Grid:
    """A rectangle, with no empty rows."""
    rows = [(line, [" ".join(x.split()) for x in cells[:MOST_COLUMNS]]) for line, cells in rows]
    rows = [(line, cells) for line, cells in rows if any(cells)]
    width = max((at + 1 for _line, cells in rows for at, x in enumerate(cells) if x), default=0)
    return [[Cell(text, line) for text in (cells + [""] * width)[:width]] for line, cells in rows]


def turned(grid: Grid) -> Grid:
    return [list(column) for column in zip(*grid, strict=True)]


def delimited(text: str, delimiter: str) -> Grid:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    rows, line = [], 1
    try:
        for cells in reader:
            rows.append((line, cells))
            line = reader.line_num + 1
    except csv.Error:
        return []
    return _grid(rows)


def sheets(data: bytes, name: str) -> list[tuple[str, Grid]]:
    """Each visible sheet of an xlsx workbook, with its title."""
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(each.file_size for each in archive.infolist()) > _MOST_UNPACKED:
                raise _too_long(name)
        with warnings.catch_warnings(action="ignore"):  # about styles that it does not keep
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            found = []
            for sheet in book.worksheets[:_MOST_SHEETS]:
                if sheet.sheet_state != "visible":
                    continue
                sheet.reset_dimensions()  # some programs write them wrongly
                rows = itertools.islice(sheet.iter_rows(max_col=MOST_COLUMNS), 20 * MOST_ROWS)
                texts = ([_shown(cell.value, cell.number_format) for cell in row] for row in rows)
                grid = _grid([each for each in enumerate(texts, 1) if any(each[1])])
                if len(grid) > MOST_ROWS:
                    raise _too_long(name)
                found.append((sheet.title, grid))
            return found
    except InputError:
        raise
    except Exception as error:  # a damaged workbook raises whatever its damage leads to
        message = _("{name}: cannot be read as an xlsx workbook; save it as xlsx or CSV")
        raise InputError(message.format(name=name)) from error


def _shown(value: object, number_format: str | None) -> str:
    if isinstance(value, int | float) and not isinstance(value, bool):
        as_percent = "%" in re.sub(r'"[^"]*"|\\.', "", number_format or "")
        return f"{value * 100:.12g}%" if as_percent else f"{value:.12g}"
    return "" if value is None else str(value)


def check_length(text: str, name: str) -> None:
    if sum(1 for line in text.split("\n") if line.strip(" \t;,")) > MOST_ROWS:
        raise _too_long(name)


def _too_long(name: str) -> InputError:
    message = _("{name}: has more than the limit of {most} rows; keep one analysis in it")
    return InputError(message.format(name=name, most=MOST_ROWS))


# What a line copied from a certificate has beside its result: methods, norms and uncertainties.
_NUMBER = r"\d+(?:[.,]\d+)?"
_ASIDES = re.compile(
    rf"{wording.ASIDES.pattern}"
    rf"|(?<![\w.,])\d+[.,]\d+ ?- ?\d+[.,]\d+(?: ?\(\d+ ?- ?\d+\))?"
    r"|(?<![\w.,-])\d{3,5} ?- ?\d{3,5}(?![\w.,-])"
    rf"|(?:±|\+/-) ?{_NUMBER}|(?<=\d) ?\(\d[\d ]*\)"
    # "By difference" beside a figure, and not in its place.
    rf"|\(?\b(?:{amounts.REST})\b\)?(?=[ ,:=]*(?:(?:%|mole?|мол)[ .:=]*)*\d)"
    rf"|(?<=[\d%]) \((?:{amounts.REST})\)|\((?:{amounts.REST})\)(?=[^;:=]{{0,20}}[:=] ?\d)"
)
_LOCANT = re.compile(r"(?:ен|ene)-[12](?:,[23])?(?= +[<\d%])")  # as in "бутен-1 0,02"
_FIGURE = re.compile(
    rf"(?:(?:{amounts.BELOW}) ?|(?<= )-(?=\d)|(?<![\w.^/]))(?:{_NUMBER}|(?<!\w)\.\d+)(?:e[-+]?\d+)?"
    r"(?![\w+]|[.,]\d|-[^\W\d])"
    rf"|(?<![\w/])(?:{amounts.NOTHING}|{amounts.REST})(?![\w/])"
)


def running_text(text: str) -> Grid:
    """Lines such as "метан 96,12 %" or "CH4 = 96.1; N2 = 0.7", each name with a row of its own."""
    rows: list[tuple[int, list[str]]] = []
    for number, line in enumerate(text.split("\n"), 1):
        line = _ASIDES.sub(" ", measures.with_slashes(names.plain(line[:_LONGEST_LINE])))
        for cells in _phrases(line):
            alone = len(cells) == 2 and not cells[0]
            if alone and rows and len(rows[-1][1]) == 1 and labels.is_known(rows[-1][1][0]):
                rows[-1][1].append(cells[1])  # a cell a line, as some viewers copy a table
            else:
                rows.append((number, cells))
    return _grid(rows[:MOST_ROWS])


def _phrases(line: str) -> Iterator[list[str]]:
    """Each label of a line, followed by its figures."""
    first = _FIGURE.match(_masked(line))
    if first and not _numbered(line) and wording.gas(label := line[first.end() :]):
        yield [label.strip(), first[0]]
        return
    line = re.sub(r"^\W*\d+(?:\.\d+)*[.)]? (?=[^\W\d])", "", line) if _numbered(line) else line
    cells, start = [""], 0
    for match in (*_FIGURE.finditer(_masked(line)), None):
        words = line[start : match.start() if match else None].strip(" ;,:=|-\"'{}")
        if len(cells) > 1:
            unit = labels.LEADING_UNIT.match(words)
            assert unit  # it may be empty
            cells[0] += " " + unit[0].strip(" ;,") if unit[0].strip(" ;,.") else ""
            words = words[unit.end() :].strip(" ;,:=|-\"'")
            if words and not match and not labels.is_known(words):
                cells[0] += f" {words}"
            elif words:
                yield cells
                cells = [""]
        cells[0] = cells[0] or words
        if match:
            cells.append(match[0])
            start = match.end()
    if any(cells):
        yield cells


def _masked(line: str) -> str:
    """Without the numbers that are part of a condition, a unit or a name."""
    for pattern in (wording.SPLIT, measures.MENTION, conditions.MENTION, _LOCANT):
        line = pattern.sub(lambda match: re.sub(r"\d", "_", match[0]), line)
    return line


def _numbered(line: str) -> bool:
    """Whether a line starts with its number in a list, and not with its result."""
    return len(_FIGURE.findall(_masked(line))) > 1 or bool(re.match(r"\W*\d+[.)] ", line))


def spaced(text: str) -> Grid:
    """Columns that are parted by spaces alone, under a line of names."""
    rows = []
    for number, line in enumerate(text.split("\n"), 1):
        words = re.sub(rf"({amounts.BELOW}) ", r"\1", names.plain(line[:_LONGEST_LINE])).split()
        cells: list[str] = []
        while words and len(cells) < MOST_COLUMNS:
            # A name of two words, or a name and its unit, is one cell.
            pair = " ".join(words[:2])
            whole = words[1:] and not amounts.amount(words[0]) and wording.gas(pair)
            cells.append(pair if whole else words[0])
            del words[: 2 if whole else 1]
        rows.append((number, cells))
    return _grid(rows)
