"""Puts a proved factor into the site file, so that the next flashing does not undo it."""

import copy
import os
import re
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

from flowctl import site
from flowctl.errors import InputError
from flowctl.i18n import _
from flowctl.metrology.proving.passes import Pass
from flowctl.text import textfiles

_FACTOR = re.compile(rb"^[ \t]*(?:meter\.)?meter_factor[ \t]*=[ \t]*([^#\s]+)", re.MULTILINE)
_METER = re.compile(rb"^[ \t]*\[run\.meter\][^\r\n]*(\r?\n)", re.MULTILINE)


def keep_in_step(loaded: site.Site, name: str, factor: float, passes: Sequence[Pass]) -> str:
    """Write the factor that the device has taken, where that is safe, and say what was done.

    Runs with no factor of their own are read with the site file's. To change it would change them.
    """
    before = loaded.tree["run"][name]["meter"]["meter_factor"]
    figures = {"path": loaded.path, "name": name, "factor": factor, "before": before}
    own = all(each.own_factor for each in passes)
    if abs(before - factor) < 5e-7 or (own and set_factor(loaded, name, factor)):
        return _("{path} has it too.").format(**figures)
    text = _(
        'Warning: the site file {path} is not in step: run "{name}" still has meter_factor = '
        "{before:.6f}. Write {factor:.6f} there, or flashing it will undo this proving."
    )
    if not own:
        text += " " + _("First give the file of runs a column meter_factor, with {before:.6f}.")
    return text.format(**figures)


def set_factor(loaded: site.Site, name: str, factor: float) -> bool:
    """Change that one value and no other byte. False if it cannot be done, and nothing is."""
    wanted = copy.deepcopy(loaded.tree)
    wanted["run"][name]["meter"]["meter_factor"] = factor
    try:
        for draft in _drafts(loaded.path.read_bytes(), f"{factor:.6f}".encode()):
            if _reads_as(draft, wanted):
                _replace(loaded.path.resolve(), draft)
                return True
    except OSError:
        pass
    return False


def _drafts(data: bytes, figure: bytes) -> Iterator[bytes]:
    for found in _FACTOR.finditer(data):
        yield data[: found.start(1)] + figure + data[found.end(1) :]
    for found in _METER.finditer(data):
        yield data[: found.end()] + b"meter_factor = " + figure + found[1] + data[found.end() :]


def _reads_as(draft: bytes, wanted: site.Settings) -> bool:
    try:
        return site.loads(textfiles.decode(draft, "")).tree == wanted
    except InputError:
        return False


def _replace(path: Path, data: bytes) -> None:
    if not os.access(path, os.W_OK):
        raise PermissionError(path)
    with tempfile.NamedTemporaryFile(dir=path.parent, delete=False) as draft:
        draft.write(data)
    try:
        shutil.copymode(path, draft.name)
        os.replace(draft.name, path)
    except OSError:
        os.unlink(draft.name)
        raise
