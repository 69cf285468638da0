"""Makes `store.NEXT` the configuration, together with its entries in the event log.

One commit of the ledger decides: it holds the new digest and `notes.change`, which has who
made the change and how many of its differences are logged. The rest can be resumed from there
after a power cut: the differences are read from the two files, and the new one replaces the old.

The entries hold every difference, so that `flowctl.site.history` can undo them.
"""

import os

from flowcomputer import files
from flowcomputer.config import store
from flowcomputer.records import codes, frames, notes

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator
    from typing import Any

    from flowcomputer.records.storage import Storage

_ROOM = 1000  # in the outbox, for any one entry
_PART = "data/config.part"  # a copy that is being written

UNCOMPARED = "uncompared"  # the subject of a change whose earlier settings could not be read


def write_next(lines: "Iterable[bytes]", path: str = store.NEXT) -> "Iterator[None]":
    with open(path, "wb") as file:
        for piece in store.pieces(lines):
            file.write(piece)
            yield


def discard() -> None:
    """Of a change that has not been committed."""
    files.remove(store.ENTERED_NEXT)
    files.remove(store.NEXT)


def make(storage: "Storage", who: int) -> bool:
    """Decide for `store.NEXT`. False if it is what the device has already."""
    old, new = storage.ledger.notes.config, store.digest_of(store.NEXT)
    if new is None or not storage.journal.make_room(_ROOM):
        raise OSError("flash has failed")
    comparable = store.digest_of(store.CURRENT) == old
    if new == old and comparable:
        discard()
        return False
    if new != old:
        subject = UNCOMPARED if old and not comparable else ""
        storage.journal.log(codes.CONFIGURATION_CHANGED, subject, old, new, who)
        storage.periods.mark(frames.RECONFIGURED)
    change: list[Any] = [who, 0]
    kept = storage.ledger.amend()
    kept.config, kept.change = new, change
    storage.commit_durably()
    return True


def complete(storage: "Storage") -> "Iterator[None]":
    """Log the differences of a committed change, if there is one, and put its file in place."""
    change = storage.ledger.notes.change
    if not change:
        return
    if files.exists(store.NEXT):
        from flowcomputer.config.differences import between

        count = 0
        yield
        for found in between(store.CURRENT, store.NEXT) if store.digest_of(store.CURRENT) else ():
            count += found is not None
            if found and count > change[notes.LOGGED]:
                storage.journal.log(codes.PARAMETER_CHANGED, *found, who=change[notes.WHO])
                change[notes.LOGGED] = count
            yield
        storage.commit_durably()
        if files.exists(store.ENTERED_NEXT):
            os.rename(store.ENTERED_NEXT, store.ENTERED)
            yield
        files.remove(store.COPY)  # first, so that there is never a copy of older settings
        yield
        os.rename(store.NEXT, store.CURRENT)
    storage.ledger.amend().change = None
    storage.ledger.commit()
    yield from mend(storage)


def mend(storage: "Storage") -> "Iterator[None]":
    """Write the configuration or its copy again from the other, if it is damaged or missing."""
    current = store.digest_of(store.CURRENT)
    yield
    copy = store.digest_of(store.COPY)
    if current == copy:
        return
    source, target = (store.CURRENT, store.COPY) if current else (store.COPY, store.CURRENT)
    if not current or (not copy and files.exists(store.COPY)):
        damaged = "copy" if current else "config"
        storage.journal.log(codes.CONFIGURATION_RESTORED, damaged, "", current or copy or "")
        storage.commit_durably()
    try:
        files.remove(target)
        yield from write_next(store.lines(source), _PART)
        os.rename(_PART, target)
    except OSError:
        if not current:
            raise


def in_force(storage: "Storage") -> "str | None":
    """The file to meter by. A committed change counts, though it could not be put in place."""
    for path in (store.NEXT, store.CURRENT, store.COPY):
        if (path != store.NEXT or storage.ledger.notes.change) and store.digest_of(path):
            return path
    return None


def notice(storage: "Storage", path: str) -> None:
    """Log it if the file in force is not the one that was last committed."""
    old, new = storage.ledger.notes.config, store.digest_of(path) or ""
    if old != new:
        storage.journal.log(codes.CONFIGURATION_CHANGED, "", old, new)
        storage.ledger.amend().config = new


def resume(storage: "Storage") -> None:
    """At a start: finish or discard a change that was cut, then commit what was flashed."""
    _exhaust(mend(storage))
    _exhaust(complete(storage))
    discard()
    if store.digest_of(store.INSTALL):
        _exhaust(write_next(_installed_lines()))
        if make(storage, codes.FLASHER):
            _exhaust(complete(storage))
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
