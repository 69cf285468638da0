"""Checks a folder's readable files against its records, by value.

A spreadsheet that saves a file again changes how its values are written, which is no fault.
"""

import csv
import io
import tomllib
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import chain, zip_longest

from flowcomputer.records import frames
from flowctl.billing.records import excerpts, exports, tables
from flowctl.billing.records.cells import Cells
from flowctl.billing.records.findings import Text, at
from flowctl.billing.records.folder import Folder
from flowctl.billing.records.tables import Table
from flowctl.errors import InputError
from flowctl.i18n import N_
from flowctl.text import textfiles
from flowctl.text.textfiles import printable

Row = Sequence[str]
_Make = Callable[[list[Table]], bytes]  # a file's bytes, from the five tables

_SPARE_BYTES = 1_000_000
_ARCHIVES = range(len(frames.ARCHIVES))
_LOOK_AHEAD = 5000  # rows, for one that has moved


def compare(
    folder: Folder, numbers: Sequence[Iterable[range] | None] | None = None
) -> Iterator[tuple[bool, Text]]:
    """What is wrong with the files, each with whether it is only a remark.

    `numbers` has each archive's records that matter, or None for all. A file that has their rows as
    they were written, and every other record in its place, is then read no further.
    """
    if not folder.exports.current:
        text = N_(
            "the last download did not finish, so the readable files are behind; download again"
        )
        yield False, Text(text)
        return
    shown = [tables.shown_numbers(folder, archive) for archive in _ARCHIVES]
    chosen = [
        set(held) if ranges is None else set(held).intersection(chain.from_iterable(ranges))
        for held, ranges in zip(shown, numbers or [None] * len(shown), strict=True)
    ]

    def agrees(name: str, make: _Make) -> bool:
        excerpt = make([tables.stream(folder, at, sorted(chosen[at])) for at in _ARCHIVES])
        return excerpts.agrees(folder.path / name, excerpt, shown, chosen)

    for name, make in _makers(folder):
        if numbers is None or not agrees(name, make):
            yield from _text_file(folder, name, make(list(tables.streams(folder))))
    for digest in folder.configurations:
        name = exports.site_file_name(digest)
        yield from _text_file(folder, name, exports.site_file(folder, digest))
    if exports.JSON not in folder.exports.formats and (folder.path / exports.JSON_FILE).exists():
        yield False, at(exports.JSON_FILE, Text(N_("was not written by the last download")))
    if (folder.path / exports.WORKBOOK).is_file():
        from flowctl.billing.records import workbook  # slow to import

        if not agrees(exports.WORKBOOK, workbook.build) and (cause := _workbook(folder)):
            yield False, at(exports.WORKBOOK, cause)


def _makers(folder: Folder) -> Iterator[tuple[str, _Make]]:
    def csv_of(archive: int, shown: list[Table]) -> bytes:
        return b"".join(exports.csv_lines(folder, shown[archive]))

    for archive, name in enumerate(frames.ARCHIVES):
        yield f"{name}.csv", partial(csv_of, archive)
    if exports.JSON in folder.exports.formats:
        yield exports.JSON_FILE, lambda shown: b"".join(exports.json_parts(folder, shown))


def _text_file(folder: Folder, name: str, expected: bytes) -> Iterator[tuple[bool, Text]]:
    path = folder.path / name
    if not path.is_file():
        yield False, at(name, Text(N_("is missing")))
    elif path.stat().st_size > 2 * len(expected) + _SPARE_BYTES:
        yield False, at(name, Text(N_("is far larger than its records")))
    elif (found := path.read_bytes()) != expected and found.splitlines() != expected.splitlines():
        cause = _difference_in(name, found, expected)
        saved = Text(N_("has been saved again by another program, with the same values"))
        yield not cause, at(name, cause or saved)


def _workbook(folder: Folder) -> Text | None:
    from flowctl.billing.records import workbook  # slow to import

    expected = workbook.build(tables.streams(folder))
    path = folder.path / exports.WORKBOOK
    try:
        if workbook.size(path) > 3 * workbook.size(io.BytesIO(expected)) + _SPARE_BYTES:
            return Text(N_("is far larger than its records"))
        found, wanted = (list(workbook.lines(data)) for data in (path.read_bytes(), expected))
    except Exception:  # a zip of XML can be wrong in many ways
        return Text(N_("cannot be read"))
    return _difference([row.split("\t") for row in found], [row.split("\t") for row in wanted])


def _difference_in(name: str, found: bytes, expected: bytes) -> Text | None:
    try:
        texts = [textfiles.decode(data, name) for data in (found, expected)]
        if name.endswith(".csv"):
            rows = [_rows(text) for text in texts]
            return _difference(rows[0], rows[1], rows[1][0])
        if name.endswith(".toml") and tomllib.loads(texts[0]) == tomllib.loads(texts[1]):
            return None
    except (InputError, csv.Error, ValueError, RecursionError):
        return Text(N_("cannot be read"))
    # No spreadsheet saves these, so each line counts as it is written.
    lines = [[[repr(line)] for line in text.splitlines()] for text in texts]
    return _difference(lines[0], lines[1])


def _rows(text: str) -> list[Row]:
    lines = text.removeprefix("sep=,\n").removeprefix("sep=;\n")
    delimiter = max(",;\t", key=lines.partition("\n")[0].count)
    rows = csv.reader(io.StringIO(lines), delimiter=delimiter)
    return [row for row in rows if any(map(str.strip, row))]


def _difference(found: Sequence[Row], expected: Sequence[Row], headings: Row = ()) -> Text | None:
    """How the first row that differs does so."""
    change = partial(_first_change, Cells())
    pairs = enumerate(zip(found, expected, strict=False))
    place = next((place for place, pair in pairs if change(*pair) is not None), None)
    if place is None:
        if len(found) < len(expected):
            return Text(N_("is cut short after line {line}"), line=len(found))
        return Text(N_("has lines added at its end")) if len(found) > len(expected) else None
    ahead = slice(place + 1, place + _LOOK_AHEAD)
    if any(change(found[place], row) is None for row in expected[ahead]):
        if any(change(row, expected[place]) is None for row in found[ahead]):
            return Text(N_("line {line}: rows have been reordered"), line=place + 1)
        return Text(N_("line {line}: a row has been removed"), line=place + 1)
    column = change(found[place], expected[place]) or 0
    if column >= min(len(headings), len(found[place])):
        return Text(N_("line {line}: differs from the device's record"), line=place + 1)
    return Text(
        N_('line {line}: differs from the device\'s record: {column} is "{found}", not "{wanted}"'),
        line=place + 1,
        column=headings[column],
        found=printable(found[place][column][:60]),
        wanted=expected[place][column],
    )


def _first_change(cells: Cells, found: Row, expected: Row) -> int | None:
    pairs = enumerate(zip_longest(found, expected, fillvalue=""))
    return next((column for column, (a, b) in pairs if a != b and not cells.same(a, b)), None)
