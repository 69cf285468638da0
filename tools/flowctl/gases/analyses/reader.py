"""Finds the one analysis in a file, however the file is laid out."""

import contextlib
import re
import sys
from pathlib import Path

from flowctl.errors import InputError
from flowctl.gases.analyses import grids, labels
from flowctl.gases.analyses.analysis import Analysis
from flowctl.gases.analyses.table import Table
from flowctl.i18n import _
from flowctl.text import textfiles

MOST_BYTES = 1_000_000
_MOST_SCAN_BYTES = 50_000_000  # so that a scan is refused as one, and not for its size
_MOST_CHARACTERS = 64_000
_XLSX = b"PK\x03\x04"
# How files begin whose table cannot be read: PDF, DjVu, RTF, and pictures.
_PAGES = re.compile(
    rb"\s*%PDF-|AT&TFORM|\{\\rtf|\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*|BM....\0{4}"
    rb"|RIFF....WEBP|....ftyp",
    re.DOTALL,
)
_MOST_NAMED = 6
# A stray space beside a line's only comma, as in "метан 96, 124".
_SPLIT_FIGURE = re.compile(r"^([^,\n]*[ \t;]\d{1,3}) ?, ?(\d+[ %]*)$", re.MULTILINE)
_FEWEST_NULS_IN_UTF_16 = 4


class _SeveralError(InputError):
    listed = ""


def read(path: Path | str, sample: int | None = None) -> Analysis:
    """The analysis in a file, or on standard input for "-". Raises InputError.

    `sample`, from 1, chooses among several in one file.
    """
    if str(path) == "-":
        content, name = sys.stdin.buffer.read(MOST_BYTES + 1), _("standard input")
    else:
        content, name = textfiles.read_bytes(path, _MOST_SCAN_BYTES), str(path)
    try:
        return parse(content, name, sample)
    except _SeveralError as error:  # only the commands read files, and have this option
        message = _("{name}: its analyses are {listed}; choose one with --sample, or keep only one")
        raise InputError(message.format(name=name, listed=error.listed)) from None


def parse(content: str | bytes, name: str = "analysis", sample: int | None = None) -> Analysis:
    """Like `read`, for pasted text or a file's bytes. `name` is for messages."""
    if isinstance(content, bytes) and (_PAGES.match(content) or _is_word_file(content)):
        message = _(
            "{name}: is a PDF file, a document or a scan; copy its table and paste it as text, "
            "or type the figures"
        )
        raise InputError(message.format(name=name))
    textfiles.check_size(len(content), name, MOST_BYTES)
    if isinstance(content, bytes) and content.startswith(_XLSX):
        sheets = [_of_sheet(grid, title) for title, grid in grids.sheets(content, name)]
        return _chosen(sheets, name, sample)
    if isinstance(content, bytes) and content.count(0) < _FEWEST_NULS_IN_UTF_16:
        content = content.replace(b"\0", b" ")
    text = textfiles.decode(content, name) if isinstance(content, bytes) else content
    text = text.replace("\r\n", "\n").replace("\r", "\n").replace("\0", " ")
    grids.check_length(text, name)
    textfiles.check_size(len(text), name, _MOST_CHARACTERS)
    text = _SPLIT_FIGURE.sub(r"\1,\2", text)
    tables = {each: _upright(grids.delimited(text, each)) for each in "\t;|," if each in text}
    running = Table(grids.running_text(text))
    best = _best(list(tables.values()), [running, Table(grids.turned(grids.spaced(text)))])
    try:
        return _chosen([best], name, sample)
    except InputError:
        if best is tables.get(",") and running.score >= best.score:
            with contextlib.suppress(InputError):  # the commas may be decimal ones too
                return _chosen([running], name, sample)
        raise


def _is_word_file(content: bytes) -> bool:
    old = content.startswith(b"\xd0\xcf\x11\xe0") and "WordDocument".encode("utf-16-le") in content
    return old or (content.startswith(_XLSX) and b"word/document.xml" in content)


def _upright(grid: grids.Grid, title: str = "") -> Table:
    """With its components down a column, though the file may have them along a row."""
    return max(Table(grid, title), Table(grids.turned(grid), title), key=_score)


def _of_sheet(grid: grids.Grid, title: str) -> Table:
    rows = {row[0].line: " ; ".join(cell.text for cell in row) for row in grid}
    text = "\n".join(rows.get(line, "") for line in range(1, max(rows, default=0) + 1))
    return _best([_upright(grid, title)], [Table(grids.running_text(text), title)])


def _best(in_cells: list[Table], in_words: list[Table]) -> Table:
    """The reading that finds the most components. Cells are surer than words."""
    best = max(in_cells, key=_score, default=None)
    return best if best and best.is_one_list() else max(in_cells + in_words, key=_score)


def _score(table: Table) -> int:
    return table.score


def _chosen(tables: list[Table], name: str, sample: int | None) -> Analysis:
    samples = [(table, column) for table in tables for column in table.results()]
    if not samples:
        message = _(
            "{name}: has no analysis; give each component's name with its mole percent, "
            'as in "methane 96.5"'
        )
        raise InputError(message.format(name=name))
    titles = [table.name_of(at) for table, at in samples]
    listed = [f"{n} ({title})" if title else str(n) for n, title in enumerate(titles, 1)]
    number = sample or _only(samples)
    if not number or not 1 <= number <= len(samples):
        if len(listed) > _MOST_NAMED:
            listed[_MOST_NAMED - 2 : -1] = ["..."]
        message = _("{name}: its analyses are {listed}; choose one by its number, or keep only one")
        error = _SeveralError(message.format(name=name, listed=", ".join(listed)))
        error.listed = ", ".join(listed)
        raise error
    table, column = samples[number - 1]
    if not table.figures(column):
        message = _("{name}: analysis {which} has no figures; choose another")
        raise InputError(message.format(name=name, which=listed[number - 1]))
    found = table.analysis(column, name)
    if len(samples) > 1:
        message = _("Analysis {which} of {count} is used")
        found.notes.insert(0, message.format(which=listed[number - 1], count=len(samples)))
    return found


def _only(samples: list[tuple[Table, int]]) -> int | None:
    """The number of the mean, or of the one analysis that all the others repeat."""
    filled = {n: each for n, each in enumerate(samples, 1) if each[0].figures(each[1])}
    means = {n: each for n, each in filled.items() if labels.is_mean(each[0].heading(each[1]))}
    chosen = means or filled
    alike = len({str(table.figures(at)) for table, at in chosen.values()}) == 1
    return min(chosen) if alike else None
