"""A document's files: written in each format, listed, and sent to the browser."""

import re
from collections.abc import Callable, Iterable
from pathlib import Path

from flask import abort, send_from_directory
from werkzeug.wrappers import Response

from flowctl import documents, i18n
from flowctl.errors import FlowctlError
from flowctl.ui.jobs import explained

_FORMATS = documents.FORMATS
_NAME = re.compile(r"(?P<stem>[\w-]+)\.(?P<language>\w\w)\.(?P<form>html|pdf|xlsx|json)")
# A document is one file, with its styles in it, and runs nothing.
_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; frame-ancestors 'self'"


class Files(dict[str, str]):
    """The name of each that could be written, by format. `failures` says why any could not."""

    def __init__(self) -> None:
        self.failures: list[str] = []


def write(
    folder: Path,
    stem: str,
    save: Callable[[Path], object],
    forms: Iterable[str] | None = None,
) -> Files:
    """`save` takes the format from the file's name."""
    files = Files()
    for form in forms or _FORMATS:
        name = f"{stem}.{i18n.language()}.{form}"
        try:
            save(folder / name)
            files[form] = name
        except (FlowctlError, OSError) as error:  # as when the last one is still open in Excel
            files.failures.append(explained(error))
    return files


def listed(folder: Path) -> dict[str, list[str]]:
    """The names of the files there, by stem."""
    found: dict[str, list[str]] = {}
    for path in sorted(folder.glob("*")):
        if name := _NAME.fullmatch(path.name):
            found.setdefault(name["stem"], []).append(path.name)
    return found


def send(folder: Path, name: str, owner: str = "") -> Response:
    """Its name begins with `owner` when it is saved."""
    form = (_NAME.fullmatch(name) or abort(404))["form"]
    saved_as = f"{owner.lstrip('_')} {name}".strip()
    response = send_from_directory(
        folder, name, as_attachment=form != "html", download_name=saved_as
    )
    response.headers["Content-Security-Policy"] = _POLICY
    return response


def changed_at(sources: Iterable[Path]) -> int:
    """When the last of these files was changed, in nanoseconds. A paper made before is outdated."""
    return max((each.stat().st_mtime_ns for each in sources if each.exists()), default=0)
