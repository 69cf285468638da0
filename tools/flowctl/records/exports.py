"""The readable files of a download folder. Each is made from `raw/` alone."""

import csv
import io
import json
import re
from datetime import datetime
from decimal import Decimal

from flowctl import site
from flowctl.records import files
from flowctl.records.folder import Folder
from flowctl.records.tables import Cell, Table, printable, tables, with_offsets
from flowctl.records.window import Window

CSV, CSV_RU, XLSX, JSON = FORMATS = ("csv", "csv-ru", "xlsx", "json")
WORKBOOK = "archives.xlsx"
JSON_FILE = "archives.json"

_NUMBER = re.compile(r"-?(0|[1-9]\d{0,10})(\.\d+)?")
_FORMULA = re.compile(r"\s*[-+=@]")
_NUMBER_OR_DATE = re.compile(r"\d[-\d\s.,:/eE]*")  # as Excel may take it


def write(folder: Folder, formats: tuple[str, ...], window: Window) -> None:
    """Rewrite every export. Raises FileInUse, after writing all those that are free."""
    exports = folder.exports
    exports.formats = _chosen(folder, formats)
    exports.since, exports.until, exports.current = window.since, window.until, False
    folder.save()
    shown = tables(folder)
    contents = text_files(folder, shown)
    if XLSX in exports.formats:
        from flowctl.records import workbook  # slow to import

        contents[WORKBOOK] = workbook.build(shown)
    refusals = []
    for name, data in contents.items():
        try:
            files.write(folder.path / name, data)
        except files.FileInUse as error:
            refusals.append(error.message)
    if refusals:
        advice = "The records are saved. Close the file, and run the same command again."
        raise files.FileInUse("\n".join([*refusals, advice]))
    exports.current = True
    folder.save()


def text_files(folder: Folder, shown: list[Table]) -> dict[str, bytes]:
    """Every export but the workbook, by its name in the folder."""
    formats = folder.exports.formats
    render = _russian_csv if CSV_RU in formats else _plain_csv
    contents = {f"{table.name}.csv": render(table) for table in shown}
    if JSON in formats:
        contents[JSON_FILE] = _json(folder, shown)
    for digest, settings in folder.configurations.items():
        contents[f"configurations/{digest}.toml"] = site.dump(settings).encode()
    return contents


def _chosen(folder: Folder, asked: tuple[str, ...]) -> list[str]:
    """A workbook or JSON file that is there is kept up to date, and so is the kind of CSV."""
    russian = CSV_RU in asked or (CSV not in asked and CSV_RU in folder.exports.formats)
    extras = ((XLSX, WORKBOOK), (JSON, JSON_FILE))
    kept = [kind for kind, name in extras if kind in asked or (folder.path / name).exists()]
    return [CSV_RU if russian else CSV, *kept]


def _plain_csv(table: Table) -> bytes:
    return _csv(table.columns, [list(map(_plain, row)) for row in table.rows], ",").encode()


def _russian_csv(table: Table) -> bytes:
    table = with_offsets(table)
    names = {index for index, column in enumerate(table.columns) if column not in ("old", "new")}
    rows = [[_russian(cell, at in names) for at, cell in enumerate(row)] for row in table.rows]
    return _csv(table.columns, rows, ";").encode("utf-8-sig")


def _csv(columns: list[str], rows: list[list[str]], delimiter: str) -> str:
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows([columns, *rows])
    return text.getvalue()


def _plain(cell: Cell) -> str:
    if isinstance(cell, str):
        # A spreadsheet in another locale splits the line at a semicolon.
        text = re.sub(r";(?=\s*[=@+-])", ";'", printable(cell))
        return "'" + text if _FORMULA.match(text) and not _NUMBER.fullmatch(text) else text
    if isinstance(cell, datetime):
        return cell.isoformat()
    return "" if cell is None else f"{Decimal(cell):f}"


def _russian(cell: Cell, is_name: bool) -> str:
    """Russian Excel reads 1.8 as 1 August, and the digest 12e45678 as a number."""
    if isinstance(cell, datetime):
        return f"{cell:%d.%m.%Y %H:%M:%S}"
    if not isinstance(cell, str) or (not is_name and _NUMBER.fullmatch(cell)):
        return _plain(cell).replace(".", ",")
    text = printable(cell)
    return "'" + text if _FORMULA.match(text) or _NUMBER_OR_DATE.fullmatch(text) else text


def _json(folder: Folder, shown: list[Table]) -> bytes:
    """A row a line. Numbers keep their exact digits, which `json` would not write."""

    def value(cell: Cell) -> str:
        if isinstance(cell, Decimal):
            return f"{cell:f}"
        text = cell.isoformat() if isinstance(cell, datetime) else cell
        return json.dumps(text, ensure_ascii=False)

    def row(columns: list[str], cells: list[Cell]) -> str:
        members = zip(columns, map(value, cells), strict=True)
        return "\n{" + ", ".join(f'"{column}": {text}' for column, text in members) + "}"

    parts = ['"device": ' + json.dumps(folder.identity, ensure_ascii=False)]
    for table in shown:
        rows = ",".join(row(table.columns, cells) for cells in table.rows)
        parts.append(f'"{table.name}": [{rows}\n]')
    return ("{\n" + ",\n".join(parts) + "\n}\n").encode()
