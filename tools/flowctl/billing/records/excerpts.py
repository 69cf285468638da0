"""The quick check of a readable file that no other program has saved: some rows, and its shape.

It must have every record that it should, in order, and the chosen records' rows byte for byte. A
file that fails may still have the right values, which is for `comparing` to find.
"""

import csv
import io
import re
import zipfile
from collections.abc import Container, Iterator, Sequence
from functools import partial
from itertools import zip_longest
from pathlib import Path
from typing import BinaryIO

from flowcomputer.records import frames

# The archive and the number of the record that a piece of a file shows, if any, and its bytes.
Piece = tuple[int, int | None, bytes]

_LONGEST = 1 << 20  # bytes of a row
_JSON_OPENINGS = {f'"{name}": [\n'.encode(): at for at, name in enumerate(frames.ARCHIVES)}
_JSON_NUMBER = re.compile(rb', "record": (\d{1,9})[,}]')
_RECORD_COLUMN = re.compile(rb'<c r="([A-Z]+)1"[^>]*><is><t>record</t>')
_WHEN_SAVED = "docProps/core.xml"


def agrees(
    path: Path, expected: bytes, shown: Sequence[list[int]], chosen: Sequence[Container[int]]
) -> bool:
    """`expected` is the file as it would be with only the `chosen` records. Both are by archive."""
    read = {".json": _json, ".xlsx": _workbook}.get(path.suffix)
    archives = range(len(frames.ARCHIVES)) if read else [frames.ARCHIVES.index(path.stem)]
    read = read or partial(_csv, archives[0])
    seen: list[list[int]] = [[] for _ in frames.ARCHIVES]

    def excerpt(file: BinaryIO) -> Iterator[Piece]:
        for archive, number, data in read(file):
            if number is not None and seen[archive][-1:] != [number]:
                seen[archive].append(number)
            if number is None or number in chosen[archive]:
                yield archive, number, data

    try:
        with path.open("rb") as file:
            pairs = zip_longest(excerpt(file), read(io.BytesIO(expected)))
            return all(x == y for x, y in pairs) and all(seen[at] == shown[at] for at in archives)
    except Exception:  # a damaged file can be wrong in many ways, and `comparing` names them
        return False


def _lines(file: BinaryIO) -> Iterator[bytes]:
    return iter(partial(file.readline, _LONGEST), b"")


def _csv(archive: int, file: BinaryIO) -> Iterator[Piece]:
    headings = file.readline(_LONGEST)
    yield archive, None, headings
    delimiter = b";" if b";" in headings else b","
    at = headings.rstrip().split(delimiter).index(b"record")
    for line in _lines(file):
        if b'"' in line:
            number = int(next(csv.reader([line.decode()], delimiter=delimiter.decode()))[at])
        else:
            number = int(line.split(delimiter, at + 1)[at])
        yield archive, number, line


def _json(file: BinaryIO) -> Iterator[Piece]:
    archive = 0
    for line in _lines(file):
        archive = _JSON_OPENINGS.get(line, archive)
        found = _JSON_NUMBER.search(line)
        yield archive, int(found[1]) if found else None, line.rstrip(b",\n")


def _workbook(file: BinaryIO) -> Iterator[Piece]:
    from flowctl.billing.records.workbook import sheet_file  # slow to import

    sheets = {sheet_file(archive): archive for archive in range(len(frames.ARCHIVES))}
    with zipfile.ZipFile(file) as book:
        for name in book.namelist():
            yield 0, None, name.encode()
            with book.open(name) as member:
                if name in sheets:
                    yield from _sheet(sheets[name], iter(partial(member.read, _LONGEST), b""))
                elif name != _WHEN_SAVED:
                    yield 0, None, member.read(_LONGEST)


def _sheet(archive: int, chunks: Iterator[bytes]) -> Iterator[Piece]:
    """A row comes without its place in the sheet, which an excerpt changes."""
    rest, place, column = b"", 0, b""
    for chunk in chunks:
        *rows, rest = (rest + chunk).split(b"</row>")
        if len(rest) > _LONGEST:
            break
        for row in rows:
            place += 1
            if place == 1 and (found := _RECORD_COLUMN.search(row)):
                column = found[1]
                yield archive, None, row
            else:
                value = row.partition(b'<c r="%s%d" t="n"><v>' % (column, place))[2][:10]
                bare = row.replace(b'%d" ' % place, b'" ').replace(b'%d"><c' % place, b'"><c')
                yield archive, int(value.partition(b"<")[0]), bare
    yield archive, None, rest
