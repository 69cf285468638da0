"""A copy of the proved records in SQL. The folders stay the source of truth."""

import contextlib
import hashlib
import re
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from itertools import islice
from typing import Any
from urllib.parse import unquote

import sqlalchemy as sql

from flowcomputer.records import frames, kinds
from flowctl.billing.records import columns, model, tables
from flowctl.billing.records.folder import LAYOUT, Folder
from flowctl.errors import FlowctlError, InputError
from flowctl.i18n import _
from flowctl.text.textfiles import printable

_DRIVERS = {
    "sqlite": "sqlite",
    "postgresql": "postgresql+psycopg",
    "postgres": "postgresql+psycopg",
}
_TEXTS = "station serial digest run type flags configuration month event who subject old new alarm"
_TYPES: dict[str, sql.types.TypeEngine[Any]] = {
    **dict.fromkeys([*_TEXTS.split(), "state"], sql.Text()),
    **dict.fromkeys(("record", "count"), sql.Integer()),
    **dict.fromkeys(("start", "end", "time"), sql.DateTime(True).with_variant(sql.Text, "sqlite")),
    "day": sql.Date().with_variant(sql.Text, "sqlite"),
}
# SQLite's numbers keep 15 digits, and a total can have 19.
_QUANTITY = sql.Numeric().with_variant(sql.Text, "sqlite")
# A device whose memory was erased numbers its records from 1 again, so the key has their bytes.
_KEY = ("serial", "record", "digest")
_BATCH = 500
_WAIT_S = 30


class Database:
    def __init__(self, url: str) -> None:
        """Only checks the URL. `prepare` connects."""
        self._secrets = _secrets_in(url)
        try:
            parsed = sql.make_url(url)
            driver = _DRIVERS[parsed.get_backend_name()]
            self._is_sqlite = driver == "sqlite"
            if "@" in (parsed.host or "") or (self._is_sqlite and not parsed.database):
                raise ValueError
            patience = {"timeout" if self._is_sqlite else "connect_timeout": _WAIT_S}
            self._engine = sql.create_engine(
                parsed.set(drivername=driver), connect_args=patience, poolclass=sql.NullPool
            )
        except (sql.exc.SQLAlchemyError, KeyError, ValueError):
            message = _(
                "--database: write sqlite:///FILE or postgresql://USER:PASSWORD@HOST/NAME, "
                "with %40 for an @ in the password"
            )
            raise InputError(message) from None
        self._schema = sql.MetaData()
        self._tables = [_table(self._schema, at) for at in range(len(frames.ARCHIVES))]

    def prepare(self) -> None:
        """Make the tables, and add the columns that an earlier version did not have."""
        with self._transaction() as connection:
            self._schema.create_all(connection)
            for table in self._tables:
                held = {each["name"] for each in sql.inspect(connection).get_columns(table.name)}
                for column in (each for each in table.columns if each.name not in held):
                    added = sql.schema.CreateColumn(column).compile(connection)
                    connection.exec_driver_sql(f"ALTER TABLE {table.name} ADD COLUMN {added}")

    def store(self, station: str, folder: Folder, proved: list[set[int]]) -> int:
        """Add those of these records that it lacks, all or none. Returns how many."""
        assert folder.statement
        folder.exports.layout = LAYOUT  # a folder of the first release has every column too
        serial, count = folder.statement.serial, 0
        with self._transaction() as connection:
            for archive, table in enumerate(self._tables):
                held = folder.records[archive].frames
                digests = {n: hashlib.sha256(held[n]).hexdigest()[:16] for n in proved[archive]}
                new = sorted(_lacking(connection, table, station, serial, digests))
                found = tables.stream(folder, archive, new)
                cells = (
                    dict(zip(found.columns, map(self._cell, x), strict=True)) for x in found.rows
                )
                rows = (
                    row | {"station": station, "serial": serial, "digest": digests[row["record"]]}
                    for row in cells
                )
                while batch := list(islice(rows, _BATCH)):
                    connection.execute(table.insert(), batch)
                count += len(new)
        return count

    def _cell(self, cell: tables.Cell) -> Any:
        if isinstance(cell, str):
            return printable(cell)
        if self._is_sqlite and isinstance(cell, Decimal | date):
            return cell.isoformat() if isinstance(cell, date) else f"{cell:f}"
        return cell

    @contextlib.contextmanager
    def _transaction(self) -> Iterator[sql.Connection]:
        try:
            with self._engine.begin() as connection:
                yield connection
        except sql.exc.SQLAlchemyError as error:
            cause = " ".join(str(getattr(error, "orig", None) or error).split())
            for secret in self._secrets:
                cause = cause.replace(secret, "***")
            message = _("--database: {cause}. The folders have the records; run again to add them.")
            raise FlowctlError(message.format(cause=cause)) from None


def _table(schema: sql.MetaData, archive: int) -> sql.Table:
    if archive in model.PERIODS:
        names, key = columns.period_columns(archive, set(range(len(kinds.TYPES)))), [*_KEY, "run"]
    else:
        names = (tables.EVENT_COLUMNS if archive == frames.EVENTS else tables.ALARM_COLUMNS).split()
        key = [*_KEY]
    return sql.Table(
        frames.ARCHIVES[archive],
        schema,
        *(sql.Column(x, _TYPES.get(x, _QUANTITY)) for x in ("station", "serial", *names, "digest")),
        sql.PrimaryKeyConstraint(*key),
    )


def _lacking(
    connection: sql.Connection, table: sql.Table, station: str, serial: str, digests: dict[int, str]
) -> set[int]:
    """The records that it has under another name get the station's present one."""
    of = table.columns
    query = sql.select(of.record, of.digest, of.station).where(of.serial == serial).distinct()
    held = {n: name for n, digest, name in connection.execute(query) if digests.get(n) == digest}
    if renamed := [{"n": n, "d": digests[n]} for n, name in held.items() if name != station]:
        one = of.serial == serial, of.record == sql.bindparam("n"), of.digest == sql.bindparam("d")
        connection.execute(table.update().where(*one).values(station=station), renamed)
    return digests.keys() - held.keys()


def _secrets_in(url: str) -> list[str]:
    """Longest first. A mistyped password may be taken apart, and come back as a host or a name."""
    whole = re.findall(r"://[^:/]*:(.*)@", url) + re.findall(r"password=([^&]*)", url)
    parts = [part for each in whole for part in (each, *re.split(r"[@/:?#]", each))]
    return sorted({x for part in parts for x in (part, unquote(part)) if x}, key=len, reverse=True)
