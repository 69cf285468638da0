"""The readable files of a download folder. Each is made from `raw/` alone.

A file that is still as it was left gets only its new rows, so a download costs what it brings.
"""

import csv
import io
import json
import re
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date, datetime
from decimal import Decimal
from functools import partial
from itertools import chain, islice, takewhile
from pathlib import Path

from flowcomputer.records import frames
from flowctl import site
from flowctl.billing.records import crashes, files, tables
from flowctl.billing.records.folder import LAYOUT, Folder
from flowctl.billing.records.model import Period
from flowctl.billing.records.tables import Cell, Table, with_offsets
from flowctl.billing.records.window import Window
from flowctl.errors import InputError
from flowctl.i18n import _
from flowctl.text.numbers import marked
from flowctl.text.textfiles import printable

CSV, CSV_RU, XLSX, JSON = FORMATS = ("csv", "csv-ru", "xlsx", "json")
WORKBOOK = "archives.xlsx"
JSON_FILE = "archives.json"

_NUMBER = re.compile(r"-?(0|[1-9]\d{0,10})(\.\d+)?")
_FORMULA = re.compile(r"\s*[-+=@]")
_NUMBER_OR_DATE = re.compile(r"\d[-\d\s.,:/eE]*")  # as Excel may take it
_CHUNK = 1 << 20

# Gives a file's bytes from its new rows, its path, and the names of the tables that it continues.
_Compose = Callable[[Folder, list[Table], Path, set[str]], Iterator[bytes]]


def export(folder: Folder, formats: tuple[str, ...] = ()) -> list[str]:
    """Make every readable file anew, for the dates of the last download. Gives their names."""
    folder.exports.written, folder.exports.kinds = {}, None
    return _write(folder, formats, Window(folder.exports.since, folder.exports.until), True)


def write(folder: Folder, formats: tuple[str, ...], window: Window) -> None:
    """Bring every export up to date. Raises FileInUse, after writing all those that are free."""
    _write(folder, formats, window, False)


def _write(folder: Folder, formats: tuple[str, ...], window: Window, anew: bool) -> list[str]:
    exports = folder.exports
    exports.formats, exports.layout = _chosen(folder, formats), LAYOUT
    exports.since, exports.until, exports.current = window.since, window.until, False
    folder.crash_sources = crashes.look_up(folder.events(), folder.crash_sources)
    folder.save()
    jobs: dict[str, Callable[[Path], None]] = {
        f"{name}.csv": partial(_update, folder, [archive], _more_csv)
        for archive, name in enumerate(frames.ARCHIVES)
    }
    for form, name, compose in ((JSON, JSON_FILE, _more_json), (XLSX, WORKBOOK, _more_xlsx)):
        if form in exports.formats:
            jobs[name] = partial(_update, folder, range(len(frames.ARCHIVES)), compose)
    for digest in folder.configurations.paths:
        name = site_file_name(digest)
        if (anew or not (folder.path / name).is_file()) and digest in folder.configurations:
            jobs[name] = partial(files.write, data=site_file(folder, digest))
    refusals = []
    for name, job in jobs.items():
        try:
            job(folder.path / name)
        except files.FileInUse as error:
            refusals.append(error.message)
    exports.current = not refusals
    folder.save()
    if refusals:
        advice = _("The records are saved. Close the file, and run the same command again.")
        raise files.FileInUse("\n".join([*refusals, advice]))
    return list(jobs)


def text_files(folder: Folder, shown: list[Table]) -> dict[str, bytes]:
    """Every export but the workbook, by its name in the folder."""
    contents = {f"{table.name}.csv": b"".join(csv_lines(folder, table)) for table in shown}
    if JSON in folder.exports.formats:
        contents[JSON_FILE] = b"".join(json_parts(folder, shown))
    for digest in folder.configurations:
        contents[site_file_name(digest)] = site_file(folder, digest)
    return contents


def site_file_name(digest: str) -> str:
    return f"configurations/{digest}.toml"


def site_file(folder: Folder, digest: str) -> bytes:
    try:
        return site.dump(folder.configurations[digest]).encode()
    except (ValueError, TypeError, LookupError) as error:
        message = _("{path}: has settings that this flowctl does not know; update flowctl")
        raise InputError(message.format(path=folder.configurations.paths[digest])) from error


def _chosen(folder: Folder, asked: tuple[str, ...]) -> list[str]:
    """A workbook or JSON file that is there is kept up to date, and so is the kind of CSV."""
    russian = CSV_RU in asked or (CSV not in asked and CSV_RU in folder.exports.formats)
    extras = ((XLSX, WORKBOOK), (JSON, JSON_FILE))
    kept = [kind for kind, name in extras if kind in asked or (folder.path / name).exists()]
    return [CSV_RU if russian else CSV, *kept]


def _update(folder: Folder, archives: Sequence[int], compose: _Compose, path: Path) -> None:
    """The rows that the file already has of each archive are kept, if they would be the same."""
    written = folder.exports.written
    keys = [path.name] if len(archives) == 1 else [f"{path.name}/{at}" for at in archives]
    marks = [written.pop(key, [0, 0, 0, 0]) for key in keys]
    size, crc = marks[0][2:]
    intact = _is(path, size, crc)
    shown = [tables.shown_numbers(folder, archive) for archive in archives]
    new, continued = [], set()
    for archive, numbers, (count, recipe, *_file) in zip(archives, shown, marks, strict=True):
        kept = intact and recipe == _recipe(folder, archive, numbers[:count])
        new.append(tables.stream(folder, archive, numbers[count * kept :]))
        continued |= {new[-1].name} if kept else set()

    def counted(parts: Iterable[bytes]) -> Iterator[bytes]:
        nonlocal size, crc
        for part in parts:
            size, crc = size + len(part), zlib.crc32(part, crc)
            yield part

    parts = counted(compose(folder, new, path, continued))
    if not continued or len(archives) > 1:
        size = crc = 0
        files.replace(path, parts)
    elif len(shown[0]) > marks[0][0]:
        files.append(path, parts)
    for key, archive, numbers in zip(keys, archives, shown, strict=True):
        last = folder.records[archive].get(numbers[-1]) if numbers else None
        final = not isinstance(last, Period) or last.has_totals  # or a later one may give them
        written[key] = [len(numbers), _recipe(folder, archive, numbers) * final, size, crc]


def _more_csv(folder: Folder, new: list[Table], path: Path, continued: set[str]) -> Iterator[bytes]:
    """Only what goes on its end, if it is continued."""
    return islice(csv_lines(folder, new[0]), len(continued), None)


def _more_json(
    folder: Folder, new: list[Table], path: Path, continued: set[str]
) -> Iterator[bytes]:
    with path.open("rb") if continued else io.BytesIO() as file:

        def earlier(name: str) -> Iterator[bytes]:
            if name in continued and f'"{name}": [\n'.encode() in file:  # which reads up to there
                yield from (x.rstrip(b",\n") for x in takewhile(lambda x: x[:1] == b"{", file))

        yield from json_parts(folder, new, earlier)


def _more_xlsx(
    folder: Folder, new: list[Table], path: Path, continued: set[str]
) -> Iterator[bytes]:
    from flowctl.billing.records import workbook  # slow to import

    yield from workbook.parts(new, path, continued)


def _recipe(folder: Folder, archive: int, numbers: list[int]) -> int:
    """A checksum of all that decides a file's rows for these records."""
    wording = (
        sorted([*folder.configurations.paths, *folder.crash_sources])
        if archive == frames.EVENTS
        else []
    )
    if folder.zone.setting:  # it gives the offset of a period's start, and of an event's times
        wording.append(folder.zone.setting)
    columns = tables.stream(folder, archive, []).columns
    held = folder.records[archive].within(range(numbers[-1] if numbers else 0))
    parts = folder.exports.formats[0], columns, wording, len(held), len(numbers), sum(numbers)
    return zlib.crc32(repr(parts).encode())


def _is(path: Path, size: int, crc: int) -> bool:
    if not path.is_file() or path.stat().st_size != size:
        return False
    found = 0
    try:
        with path.open("rb") as file:
            while chunk := file.read(_CHUNK):
                found = zlib.crc32(chunk, found)
    except PermissionError:
        return False
    return found == crc


def csv_lines(folder: Folder, table: Table) -> Iterator[bytes]:
    """The headings and then each row, in the folder's kind of CSV."""
    rows: Iterable[list[str]]
    if CSV_RU in folder.exports.formats:
        table = with_offsets(table)
        names = [column not in ("old", "new") for column in table.columns]
        rows = (list(map(_russian, row, names)) for row in table.rows)
        text, delimiter = io.StringIO(), ";"
        text.write("\ufeff")
    else:
        rows = (list(map(_plain, row)) for row in table.rows)
        text, delimiter = io.StringIO(), ","
    writer = csv.writer(text, delimiter=delimiter)
    for row in chain([table.columns], rows):
        writer.writerow(row)
        yield text.getvalue().encode()
        text.seek(0)
        text.truncate()


def _plain(cell: Cell) -> str:
    if isinstance(cell, Decimal):
        return f"{cell:f}"
    if isinstance(cell, str):
        # A spreadsheet in another locale splits the line at a semicolon.
        text = re.sub(r";(?=\s*[=@+-])", ";'", printable(cell))
        return "'" + text if _FORMULA.match(text) and not _NUMBER.fullmatch(text) else text
    if cell is None:
        return ""
    return str(cell) if isinstance(cell, int) else cell.isoformat()


def _russian(cell: Cell, is_name: bool) -> str:
    """Russian Excel reads 1.8 as 1 August, and the digest 12e45678 as a number."""
    if isinstance(cell, date):
        return f"{cell:%d.%m.%Y %H:%M:%S}" if isinstance(cell, datetime) else f"{cell:%d.%m.%Y}"
    if not isinstance(cell, str) or (not is_name and _NUMBER.fullmatch(cell)):
        return marked(_plain(cell), "ru")
    text = printable(cell)
    return "'" + text if _FORMULA.match(text) or _NUMBER_OR_DATE.fullmatch(text) else text


def json_text(value: object) -> str:
    """As `json.dumps`, but numbers keep their exact digits, and dates are in ISO 8601."""
    if isinstance(value, Decimal):
        return f"{value:f}"
    if isinstance(value, dict):
        members = (f"{json_text(key)}: {json_text(each)}" for key, each in value.items())
        return "{" + ", ".join(members) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(json_text, value)) + "]"
    return json.dumps(value.isoformat() if isinstance(value, date) else value, ensure_ascii=False)


def json_parts(
    folder: Folder,
    shown: Iterable[Table] | None = None,
    earlier: Callable[[str], Iterable[bytes]] = lambda name: (),
) -> Iterator[bytes]:
    """A row a line. `earlier` gives the lines that come before a table's own."""
    yield ('{\n"device": ' + json_text(folder.identity)).encode()
    for table in tables.streams(folder) if shown is None else shown:
        yield f',\n"{table.name}": ['.encode()
        rows = (json_text(dict(zip(table.columns, row, strict=True))) for row in table.rows)
        for at, line in enumerate(chain(earlier(table.name), map(str.encode, rows))):
            yield (b",\n" if at else b"\n") + line
        yield b"\n]"
    yield b"\n}\n"
