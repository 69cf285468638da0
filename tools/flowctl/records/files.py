"""Writing that survives a power cut, and tells of a file that Excel holds."""

import os
from pathlib import Path

from flowctl.errors import FlowctlError


class FileInUse(FlowctlError):
    """A file cannot be replaced. It is as it was."""


def read(path: Path) -> bytes | None:
    return path.read_bytes() if path.is_file() else None


def write(path: Path, data: bytes) -> None:
    """Wholly or not at all, and on disk on return. A file that has these bytes is left alone."""
    temporary = path.with_name(f".{path.name}.new")
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        if read(path) == data:
            return
        with temporary.open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        os.replace(temporary, path)
    except PermissionError as error:
        raise FileInUse(
            f"{path}: cannot be replaced; it is open in Excel or another program, or read-only"
        ) from error
    finally:
        temporary.unlink(missing_ok=True)
    if os.name == "posix":  # Windows cannot open a folder
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)
