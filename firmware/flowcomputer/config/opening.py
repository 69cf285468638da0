"""What a start reads of the stored settings."""

from flowcomputer import features
from flowcomputer.config import commit, store

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from flowcomputer.config.schema import Settings
    from flowcomputer.records.storage import Storage


def open_storage(storage: "Storage") -> None:
    """The periods that ended in the outage are closed before any new settings are committed."""
    kept, periods = storage.ledger.notes, storage.periods
    flashed = _site(store.INSTALL)
    standing = None if kept.reference else _site(commit.in_force(storage)) or flashed
    if standing:
        periods.use_reference(standing["reference_temperature"])
    first = None if kept.calendar else flashed or standing
    if features.SUMMER_TIME and first and "time_zone" in first:
        from flowcomputer.zone import Zone

        storage.journal.zone = Zone(first["time_zone"])
    storage.open(first["utc_offset"] if first else None)
    if flashed:
        periods.use_reference(flashed["reference_temperature"])


def stored_settings(
    storage: "Storage", report: "Callable[[str, Exception], None]"
) -> "Settings | None":
    try:
        commit.resume(storage)
    except OSError as error:
        report("configuration", error)
    path = commit.in_force(storage)
    if not path:
        return None
    storage.signer.configuration = store.COPY if path == store.COPY else store.CURRENT
    commit.notice(storage, path)
    return store.load(path)


def _site(path: "str | None") -> "Settings | None":
    return store.load(path, "")["site"] if path and store.digest_of(path) else None
