"""Makes `store.NEXT` the configuration, together with its entries in the event log.

One commit of the ledger decides: it holds the new digest and the note "change", which has who
made the change and how many of its differences are logged. The rest can be resumed from there
after a power cut: the differences are read from the two files, and the new one replaces the old.
"""

import json
import os

from flowcomputer import files
from flowcomputer.config import store
from flowcomputer.records import codes, frames

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator

    from flowcomputer.records.books import Books

_ROOM = 1000  # in the outbox, for any one entry


def write_next(lines: "Iterable[bytes]") -> "Iterator[None]":
    with open(store.NEXT, "wb") as file:
        for piece in store.pieces(lines):
            file.write(piece)
            yield


def commit(books: "Books", who: int) -> bool:
    """Decide for `store.NEXT`. False if it is what the device has already."""
    old, new = books.ledger.notes.get("config", ""), store.digest_of(store.NEXT)
    if new is None or not books.journal.make_room(_ROOM):
        raise OSError("flash has failed")
    if new == old and store.digest_of(store.CURRENT) == old:
        os.remove(store.NEXT)
        return False
    if new != old:
        books.journal.log(codes.CONFIGURATION_CHANGED, "", old, new, who)
        books.periods.mark(frames.RECONFIGURED)
    books.ledger.note("config", new)
    books.ledger.note("change", [who, 0])
    books.commit_durably()
    return True


def complete(books: "Books") -> "Iterator[None]":
    """Log the differences of a committed change, and put its file in place."""
    change = books.ledger.notes["change"]
    if files.exists(store.NEXT):
        count = 0
        for difference in _differences() if store.digest_of(store.CURRENT) else ():
            count += difference is not None
            if difference and count > change[1]:
                books.journal.log(codes.PARAMETER_CHANGED, *difference, who=change[0])
                change[1] = count
            yield
        books.commit_durably()
        os.rename(store.NEXT, store.CURRENT)
    books.ledger.note("change", None)
    books.ledger.commit()


def resume(books: "Books") -> None:
    """At a start: finish or discard a change that was cut, then adopt what was flashed."""
    if books.ledger.notes.get("change"):
        _exhaust(complete(books))
    files.remove(store.NEXT)
    if store.digest_of(store.INSTALL):
        _exhaust(write_next(_installed_lines()))
        if commit(books, codes.FLASHER):
            _exhaust(complete(books))
    files.remove(store.INSTALL)


def _exhaust(slices: "Iterator[None]") -> None:
    for _ in slices:
        pass


def _installed_lines() -> "Iterator[bytes]":
    """Calibrations belong to the board, so those that the site file does not give stay."""
    tables = []
    for line in store.lines(store.INSTALL):
        tables.append(store.table_of(line))
        yield line
    if store.digest_of(store.CURRENT):
        for line in store.lines(store.CURRENT):
            if line.startswith(b"calibration.") and store.table_of(line) not in tables:
                yield line


def _differences() -> "Iterator[tuple[str, str, str] | None]":
    """Key, old text and new text of each difference, in a fixed order. None is only a pause."""
    old: dict[str, bytes] = {}  # read no further ahead than it must be: a whole file is large
    unread = store.lines(store.CURRENT)

    def read_until(wanted: "str | None") -> "Iterator[None]":
        for line in () if wanted in old else unread:
            old[store.table_of(line)] = line
            if wanted in old:
                return
            yield None

    for line in store.lines(store.NEXT):
        table = store.table_of(line)
        yield from read_until(table)
        before = old.pop(table, b"")
        if before != line:
            yield from _compare(table, store.members(before), store.members(line))
        yield None
    yield from read_until(None)
    for table in sorted(old):
        yield from _compare(table, store.members(old[table]), {})


def _compare(
    path: str, old: "dict[str, str]", new: "dict[str, str]"
) -> "Iterator[tuple[str, str, str]]":
    for key in sorted(set(old) | set(new)):
        before, after = old.get(key, ""), new.get(key, "")
        if "{" in (before[:1], after[:1]):
            yield from _compare(path + "." + key, _entries(before), _entries(after))
        elif before != after:
            yield path + "." + key, _plain(before), _plain(after)


def _entries(text: str) -> "dict[str, str]":
    """A composition is logged by component. Its numbers keep the digits they were given with."""
    pairs = [entry.split(":") for entry in text[1:-1].split(",") if ":" in entry]
    return {name.strip()[1:-1]: number.strip() for name, number in pairs}


def _plain(text: str) -> str:
    return json.loads(text) if text.startswith('"') else text
