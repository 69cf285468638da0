"""Text files and tables as people, Windows and spreadsheets save them."""

import codecs
import csv
import difflib
import io
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from flowctl.errors import InputError, cause_of
from flowctl.i18n import _
from flowctl.text import headings, units

MOST_BYTES = 20_000_000
MOST_ROWS = 200_000
_MOST_TITLE_LINES = 50
_DELIMITERS = ("\t", ";", ",", "|", " ")

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_REMARKS = re.compile(r"(note|remark|comment)s?|примечани[ея]|комментари[йи]", re.IGNORECASE)
# A spreadsheet's #DIV/0!, #Н/Д or ##### is a bad value, and does not begin a comment.
_COMMENT = re.compile(r"#(?!#+$|[A-ZА-Я]+(/\w)?[!?]$|[NН]/[AД]$)")
# Windows-1251 that was something else: letters of other alphabets, or Cyrillic in a Latin word.
_GARBLED = re.compile(r"[ЂЃђѓЉљЊњЌќЋћЏџЈјЅѕ]|[A-Za-z]{2}[А-я]|[А-я][A-Za-z]{2}|[а-яё][А-ЯЁ]{2}")
# Methanol is no misspelling of methane: in chemistry these endings name other substances.
_NO_ALKANE = re.compile(r"(?:ol|al|ene|yne|yl|one|ол|аль|ен|ин|ил|он)[sыа]?$")
_PLAIN_NUMBER = re.compile(r"[-+]?\d{1,20}(?:\.\d+)?", re.ASCII)
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")


def read_text(path: Path | str, most_bytes: int = MOST_BYTES) -> str:
    """A file in UTF-8, UTF-16 or Windows-1251, with every line ending made a line feed."""
    return decode(read_bytes(path, most_bytes), str(path))


def read_bytes(path: Path | str, most_bytes: int = MOST_BYTES) -> bytes:
    try:
        with open(path, "rb") as file:
            data = file.read(most_bytes + 1)
    except OSError as error:
        raise InputError(f"{path}: {cause_of(error)}") from error
    check_size(len(data), str(path), most_bytes)
    return data


def check_size(size: int, name: str, most_bytes: int) -> None:
    if size > most_bytes:
        message = _("{name}: is larger than the limit of {most} kB")
        raise InputError(message.format(name=name, most=most_bytes // 1000))


def decode(data: bytes, name: str) -> str:
    """The text of `read_text`, from bytes. `name` is for messages."""
    if data.startswith(_WORKBOOKS):
        message = _("{name}: is a workbook or an archive; save it as CSV or plain text")
        raise InputError(message.format(name=name))
    for encoding in _encodings(data):
        try:
            text = data.decode(encoding).rstrip("\x1a\0")
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return text.replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n")
    raise InputError(_("{name}: is not text in UTF-8, UTF-16 or Windows-1251").format(name=name))


def garbled_line(data: bytes) -> int | None:
    """The first line which shows that `decode` was wrong to fall back on Windows-1251."""
    if "cp1251" not in _encodings(data) or "\ufffd" not in data.decode(errors="replace"):
        return None
    lines = data.decode("cp1251", errors="replace").splitlines()
    return next((n for n, line in enumerate(lines, 1) if _GARBLED.search(line)), None)


def _encodings(data: bytes) -> tuple[str, ...]:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return (encoding,)
    # In UTF-16, Latin and Cyrillic letters both have a high byte below 5.
    head = data.rstrip(b"\0")[:1000]
    even, odd = (sum(byte < 5 for byte in head[start::2]) for start in (0, 1))
    if b"\0" in head and 5 * max(even, odd) > len(head):
        return ("utf-16-le" if odd > even else "utf-16-be",)
    return ("utf-8", "cp1251")


@dataclass(frozen=True)
class Row:
    """One line of a table. `cells` has the columns that the file has, by their declared names."""

    path: str
    line: int
    cells: dict[str, str]
    _marks: "_DecimalMarks"
    _conversions: Mapping[str, Callable[[float], float]] = field(default_factory=dict)

    def has(self, column: str) -> bool:
        """Whether the column is there and this row's cell is not empty."""
        return bool(self.cells.get(column))

    def text(self, column: str) -> str:
        return self.cells.get(column, "")

    def number(self, column: str) -> float:
        """The cell in the column's declared unit, or an InputError that names the line."""
        text = self.text(column)
        if not text:
            raise self.error(_("{column} is empty").format(column=column))
        try:
            return self._conversions.get(column, float)(self._marks.number(text))
        except ValueError as error:
            raise self.error(f'{column} = "{text[:40]}" {error}') from error

    def error(self, cause: str) -> InputError:
        """An error to raise about this row."""
        return InputError(f"{place(self.path, self.line)}: {cause}")


def place(name: str, line: int) -> str:
    """How a message about a line of a file begins."""
    return _("{name}: line {line}").format(name=name, line=line)


class _DecimalMarks:
    """Decides from a whole table whether its "1,234" is a fraction or a thousand and more."""

    def __init__(self, delimiter: str) -> None:
        self._delimiter = delimiter
        self._proven: set[str] = set()

    def observe(self, text: str) -> None:
        for mark in ".,":
            unproven = mark not in self._proven and text.count(mark) == 1
            if unproven and not _GROUPED.fullmatch(text) and units.is_number(text):
                self._proven.add(mark)

    def number(self, text: str) -> float:
        if _GROUPED.fullmatch(text):
            mark, other = (",", ".") if "," in text else (".", ",")
            suspect = other in self._proven or mark == self._delimiter
            if suspect and mark not in self._proven:
                message = _(
                    "may be {whole} or a fraction; use one decimal mark throughout, "
                    "and no thousands separator"
                )
                raise ValueError(message.format(whole=text.replace(mark, "")))
        return float(text) if _PLAIN_NUMBER.fullmatch(text) else units.number(text)


def read_table(
    path: Path | str,
    required: Sequence[str],
    optional: Sequence[str] = (),
    *,
    refuse_unknown: bool = False,
    aliases: Mapping[str, str] | None = None,
    most_rows: int = MOST_ROWS,
) -> list[Row]:
    """The rows under the first line that names the `required` columns; there is at least one.

    Other columns are passed over, unless `refuse_unknown`. `aliases` maps further headings to
    columns. A column such as p_MPa may be headed in words, or in another unit, from which
    `Row.number` converts. Empty rows, comment lines (#) and repeats of the header are skipped.
    """
    name = str(path)
    lines = read_text(path).split("\n")
    known = headings.Columns((*required, *optional), aliases or {})
    start, delimiter, header = _find_header(name, lines, required, known)
    at_header = place(name, start + 1)
    columns: dict[str, int] = {}
    conversions = {}
    for index, (heading, found) in enumerate(zip(header, known.of(header), strict=True)):
        if found and found.column in columns:
            message = _("{place}: there are two columns {column}; keep one")
            raise InputError(message.format(place=at_header, column=found.column))
        if found and found.gauge:
            message = _('{place}: "{heading}" is a gauge pressure; give the absolute one')
            raise InputError(message.format(place=at_header, heading=heading[:40]))
        if found:
            columns[found.column] = index
            conversions[found.column] = found.convert
        elif heading and refuse_unknown and not _REMARKS.fullmatch(heading):
            hint = suggestion(heading, (*required, *optional))
            message = _('{place}: unknown column "{heading}"; {hint}')
            raise InputError(message.format(place=at_header, heading=heading[:40], hint=hint))

    marks = _DecimalMarks(delimiter)
    rows: list[Row] = []
    if sum(1 for line in lines[start + 1 :] if line.strip(" \t;,")) > most_rows:
        message = _("{name}: has more than the limit of {most} rows")
        raise InputError(message.format(name=name, most=most_rows))
    for number, cells in _records(name, lines, start + 1, delimiter):
        if not any(cells) or cells == header or _COMMENT.match(cells[0]):
            continue
        named = {column: cells[at] if at < len(cells) else "" for column, at in columns.items()}
        row = Row(name, number, named, marks, conversions)
        if any(cells[len(header) :]):
            hint = _("; with decimal commas, part the columns by semicolons") * (delimiter == ",")
            message = _("has {values} values under {headings} headings")
            raise row.error(message.format(values=len(cells), headings=len(header)) + hint)
        for text in named.values():
            marks.observe(text)
        rows.append(row)
    if not rows:
        raise InputError(_("{name}: has no rows under its header").format(name=name))
    return rows


def nearest(word: str, known: Sequence[str]) -> str | None:
    """The name of which an unknown one is likely a misspelling."""
    by_fold = {each.casefold(): each for each in known}
    if _NO_ALKANE.search(word.casefold()):
        by_fold = {fold: each for fold, each in by_fold.items() if not fold.endswith(("ane", "ан"))}
    close = difflib.get_close_matches(word.casefold()[:60], by_fold, n=1, cutoff=0.7)
    return by_fold[close[0]] if close else None


def suggestion(word: str, known: Sequence[str]) -> str:
    """The way out of an unknown name: its likely spelling, or else the names that exist."""
    if likely := nearest(word, known):
        return _("did you mean {name}?").format(name=likely)
    return _("use one of {names}").format(names=", ".join(known))


def _records(
    name: str, lines: list[str], start: int, delimiter: str
) -> Iterator[tuple[int, list[str]]]:
    body = (line.strip() if delimiter == " " else line for line in lines[start:])
    reader = csv.reader(io.StringIO("\n".join(body)), delimiter=delimiter, skipinitialspace=True)
    number = start + 1
    try:
        for cells in reader:
            if cells and cells[-1].endswith("\n") and start + reader.line_num >= len(lines) - 1:
                raise csv.Error(_("the rest of the file is one cell"))
            yield number, [cell.strip().strip("\u200b") for cell in cells]
            number = start + reader.line_num + 1
    except csv.Error as error:
        message = _("{place}: {cause}; is a quote left open?")
        raise InputError(message.format(place=place(name, number), cause=error)) from error


def _find_header(
    name: str, lines: list[str], required: Sequence[str], known: headings.Columns
) -> tuple[int, str, list[str]]:
    """The header's index among the lines, its delimiter and its cells."""
    filled = (index for index, line in enumerate(lines) if line.strip())
    best: tuple[int, int, set[str]] = (0, 0, set())
    for _count, index in zip(range(_MOST_TITLE_LINES), filled, strict=False):
        complete = []
        for delimiter in _DELIMITERS:
            cells = next(_records(name, [lines[index][:10_000]], 0, delimiter))[1]
            found = {each.column for each in known.of(cells) if each}
            # A title may well mention the columns; only a header has nothing else.
            if delimiter == " " and len(found) < len(cells):
                continue
            if found and found.issuperset(required):
                complete.append((len(found), delimiter, cells))
            elif len(found) > best[0]:
                best = (len(found), index, found)
        if complete:
            _count, delimiter, cells = max(complete, key=lambda each: each[0])
            return index, delimiter, cells
    if best[0]:
        missing = ", ".join(column for column in required if column not in best[2])
        header = lines[best[1]].strip()[:80]
        message = _('{place}: the header "{header}" lacks {missing}')
        raise InputError(
            message.format(place=place(name, best[1] + 1), header=header, missing=missing)
        )
    message = _("{name}: has no header line; it needs the columns {columns}")
    raise InputError(message.format(name=name, columns=", ".join(required)))


def printable(text: str) -> str:
    """With a space for each control character, which no cell of a table may hold."""
    return re.sub(r"[\x00-\x1f\x7f\ufffe\uffff]", " ", text)
