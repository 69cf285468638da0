"""Reading within a limit, and writing that survives a power cut and tells of Excel's hold."""

import contextlib
import errno
import os
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import BinaryIO

from flowctl.errors import FlowctlError, InputError, cause_of
from flowctl.i18n import _

# Twenty years of twelve runs' hours fit.
MOST_BYTES = 256_000_000
LOCK = ".lock"

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


class FileInUse(FlowctlError):
    """A file cannot be replaced. It is as it was."""


class DiskFull(FlowctlError):
    """A file could not be written. It is as it was."""


@contextlib.contextmanager
def locked(folder: Path, wait: float = 0) -> Iterator[None]:
    """Keeps other writers out of a download folder. The system ends the lock with its process."""
    import filelock  # slow to import

    lock, is_new = filelock.FileLock(folder / LOCK, timeout=wait), not folder.exists()
    try:
        with _no_room(folder):
            folder.mkdir(parents=True, exist_ok=True)
            lock.acquire()
    except filelock.Timeout:
        message = _(
            "{path}: another download or export is writing to this folder; "
            "wait until it ends, and try again"
        )
        raise FlowctlError(message.format(path=folder)) from None
    try:
        yield
    finally:
        lock.release()
        if is_new:
            with contextlib.suppress(OSError):
                if {each.name for each in folder.iterdir()} <= {LOCK}:
                    (folder / LOCK).unlink(missing_ok=True)
                    folder.rmdir()


def require_at_most(path: Path, most: int) -> None:
    if path.is_file() and path.stat().st_size > most:
        message = (
            _("{path}: is larger than the limit of {size} MB for such a file")
            if most >= 1_000_000
            else _("{path}: is larger than the limit of {size} kB for such a file")
        )
        size = most // 1_000_000 or most // 1000
        raise InputError(message.format(path=path, size=size))


def read(path: Path, most: int = MOST_BYTES) -> bytes | None:
    require_at_most(path, most)
    return path.read_bytes() if path.is_file() else None


def write(path: Path, data: bytes) -> None:
    """Wholly or not at all, and on disk on return. A file that has these bytes is left alone."""
    with _refusal(path):
        if path.is_file() and path.stat().st_size == len(data) and path.read_bytes() == data:
            return
    replace(path, [data])


def replace(path: Path, parts: Iterable[bytes]) -> None:
    """As `write`, for a file too large to hold at once."""
    temporary = path.with_name(f".{path.name}.new")
    with _no_room(path):
        path.parent.mkdir(parents=True, exist_ok=True)
    try:
        with _refusal(path):
            with temporary.open("wb") as file:
                _pour(file, parts)
            os.replace(temporary, path)
    finally:
        temporary.unlink(missing_ok=True)
    if os.name == "posix":  # Windows cannot open a folder
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


def append(path: Path, parts: Iterable[bytes]) -> None:
    """On disk on return. A power cut can leave a torn end, which the reader must notice."""
    size = path.stat().st_size if path.exists() else 0
    try:
        with _refusal(path), path.open("ab") as file:
            _pour(file, parts)
    except DiskFull:
        with contextlib.suppress(OSError):
            os.truncate(path, size)
        raise


def _pour(file: BinaryIO, parts: Iterable[bytes]) -> None:
    file.writelines(parts)
    file.flush()
    os.fsync(file.fileno())


@contextlib.contextmanager
def _no_room(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if error.errno not in _NO_ROOM:
            error.filename = error.filename or str(path)  # a failed write names no file
            raise
        message = _(
            "{path}: cannot be written, for the disk has no room ({cause}); "
            "free some space or use another disk, and try again"
        )
        raise DiskFull(message.format(path=path, cause=cause_of(error))) from error


@contextlib.contextmanager
def _refusal(path: Path) -> Iterator[None]:
    try:
        with _no_room(path):
            yield
    except PermissionError as error:
        message = _(
            "{path}: cannot be replaced; it is open in Excel or another program, or read-only"
        )
        raise FileInUse(message.format(path=path)) from error
