"""Text files and tables as people, Windows and spreadsheets save them."""

import codecs
import csv
import difflib
import io
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from flowctl import units
from flowctl.errors import InputError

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
        raise InputError(f"{path}: {error.strerror}") from error
    if len(data) > most_bytes:
        raise InputError(f"{path}: is larger than the limit of {most_bytes // 1000} kB")
    return data


def decode(data: bytes, name: str) -> str:
    """The text of `read_text`, from bytes. `name` is for messages."""
    if data.startswith(_WORKBOOKS):
        raise InputError(f"{name}: is a workbook or an archive; save it as CSV or plain text")
    for encoding in _encodings(data):
        try:
            text = data.decode(encoding).rstrip("\x1a\0")
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return text.replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n")
    raise InputError(f"{name}: is not text in UTF-8, UTF-16 or Windows-1251")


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
    if b"\0" in data.rstrip(b"\0")[:1000]:
        # Latin and Cyrillic letters both have a high byte below 5.
        even, odd = (sum(byte < 5 for byte in data[start:1000:2]) for start in (0, 1))
        return ("utf-16-le" if odd > even else "utf-16-be",)
    return ("utf-8", "cp1251")


@dataclass(frozen=True)
class Row:
    """One line of a table. `cells` has the columns that the file has, by their declared names."""

    path: str
    line: int
    cells: dict[str, str]
    _marks: "_DecimalMarks"

    def has(self, column: str) -> bool:
        """Whether the column is there and this row's cell is not empty."""
        return bool(self.cells.get(column))

    def text(self, column: str) -> str:
        return self.cells.get(column, "")

    def number(self, column: str) -> float:
        """The cell as a finite number, or an InputError that names the line."""
        text = self.text(column)
        if not text:
            raise self.error(f"{column} is empty")
        try:
            return self._marks.number(text)
        except ValueError as error:
            raise self.error(f'{column} = "{text[:40]}" {error}') from error

    def error(self, cause: str) -> InputError:
        """An error to raise about this row."""
        return InputError(f"{self.path}: line {self.line}: {cause}")


class _DecimalMarks:
    """Decides from a whole table whether its "1,234" is a fraction or a thousand and more."""

    def __init__(self, delimiter: str) -> None:
        self._delimiter = delimiter
        self._proven: set[str] = set()

    def observe(self, text: str) -> None:
        for mark in ".,":
            unproven = mark not in self._proven and text.count(mark) == 1
            if unproven and not _GROUPED.fullmatch(text) and _is_number(text):
                self._proven.add(mark)

    def number(self, text: str) -> float:
        if _GROUPED.fullmatch(text):
            mark, other = (",", ".") if "," in text else (".", ",")
            suspect = other in self._proven or mark == self._delimiter
            if suspect and mark not in self._proven:
                raise ValueError(
                    f"may be {text.replace(mark, '')} or a fraction; use one decimal mark "
                    "throughout, and no thousands separator"
                )
        return float(text) if _PLAIN_NUMBER.fullmatch(text) else units.number(text)


def _is_number(text: str) -> bool:
    try:
        units.number(text)
    except ValueError:
        return False
    return True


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
    columns. Empty rows, comment lines (#) and repeats of the header are skipped.
    """
    name = str(path)
    lines = read_text(path).split("\n")
    known = {_heading(column): column for column in (*required, *optional)}
    known |= {_heading(alias): column for alias, column in (aliases or {}).items()}
    start, delimiter, header = _find_header(name, lines, required, known)
    place = f"{name}: line {start + 1}"
    columns: dict[str, int] = {}
    for index, heading in enumerate(header):
        column = known.get(_heading(heading))
        if column in columns:
            raise InputError(f"{place}: there are two columns {column}; keep one")
        if column:
            columns[column] = index
        elif heading and refuse_unknown and not _REMARKS.fullmatch(heading):
            hint = suggestion(heading, (*required, *optional))
            raise InputError(f'{place}: unknown column "{heading[:40]}"; {hint}')

    marks = _DecimalMarks(delimiter)
    rows: list[Row] = []
    if sum(1 for line in lines[start + 1 :] if line.strip(" \t;,")) > most_rows:
        raise InputError(f"{name}: has more than the limit of {most_rows} rows")
    for number, cells in _records(name, lines, start + 1, delimiter):
        if not any(cells) or cells == header or _COMMENT.match(cells[0]):
            continue
        named = {column: cells[at] if at < len(cells) else "" for column, at in columns.items()}
        row = Row(name, number, named, marks)
        if any(cells[len(header) :]):
            hint = "; with decimal commas, part the columns by semicolons" * (delimiter == ",")
            raise row.error(f"has {len(cells)} values under {len(header)} headings{hint}")
        for text in named.values():
            marks.observe(text)
        rows.append(row)
    if not rows:
        raise InputError(f"{name}: has no rows under its header")
    return rows


def suggestion(word: str, known: Sequence[str]) -> str:
    """The way out of an unknown name: its likely spelling, or else the names that exist."""
    by_fold = {each.casefold(): each for each in known}
    close = difflib.get_close_matches(word.casefold()[:60], by_fold, n=1, cutoff=0.7)
    return f"did you mean {by_fold[close[0]]}?" if close else "use one of " + ", ".join(known)


def _heading(text: str) -> str:
    """The same for "p_MPa", "P (MPa)" and "p, МПа"."""
    folded = re.sub(r"[-,()\[\]#\"']", "", units.fold(text))
    for russian, english in (("мпа", "mpa"), ("кпа", "kpa")):
        folded = folded.replace(units.fold(russian), english)
    return folded


def _records(
    name: str, lines: list[str], start: int, delimiter: str
) -> Iterator[tuple[int, list[str]]]:
    body = (line.strip() if delimiter == " " else line for line in lines[start:])
    reader = csv.reader(io.StringIO("\n".join(body)), delimiter=delimiter, skipinitialspace=True)
    number = start + 1
    try:
        for cells in reader:
            if cells and cells[-1].endswith("\n") and start + reader.line_num >= len(lines) - 1:
                raise csv.Error("the rest of the file is one cell")
            yield number, [cell.strip().strip("\u200b") for cell in cells]
            number = start + reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{name}: line {number}: {error}; is a quote left open?") from error


def _find_header(
    name: str, lines: list[str], required: Sequence[str], known: Mapping[str, str]
) -> tuple[int, str, list[str]]:
    """The header's index among the lines, its delimiter and its cells."""
    filled = (index for index, line in enumerate(lines) if line.strip())
    nearest: tuple[int, int, set[str]] = (0, 0, set())
    for _, index in zip(range(_MOST_TITLE_LINES), filled, strict=False):
        complete = []
        for delimiter in _DELIMITERS:
            cells = next(_records(name, [lines[index][:10_000]], 0, delimiter))[1]
            found = {known[key] for key in map(_heading, cells) if key in known}
            # A title may well mention the columns; only a header has nothing else.
            if delimiter == " " and len(found) < len(cells):
                continue
            if found and found.issuperset(required):
                complete.append((len(found), delimiter, cells))
            elif len(found) > nearest[0]:
                nearest = (len(found), index, found)
        if complete:
            _, delimiter, cells = max(complete, key=lambda each: each[0])
            return index, delimiter, cells
    if nearest[0]:
        missing = ", ".join(column for column in required if column not in nearest[2])
        header = lines[nearest[1]].strip()[:80]
        raise InputError(f'{name}: line {nearest[1] + 1}: the header "{header}" lacks {missing}')
    raise InputError(f"{name}: has no header line; it needs the columns {', '.join(required)}")
