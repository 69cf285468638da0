"""Finds micropython-lib's `ssd1306`, which the project installs but does not carry."""

import argparse
import contextlib
import hashlib
import io
import re
import socket
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import click
from mpremote.transport import Transport

from flowctl.errors import FlowctlError, InputError
from flowctl.i18n import _
from flowctl.remedies import Remedy
from flowctl.toolchain import bundle, packing

PATH = "lib/ssd1306.mpy"

COMMIT = "a08087249fda8a7994f7c54ccaad29fb9fcc448a"  # of micropython-lib, with the pinned driver

_SOURCE = "ssd1306.py"
_IN_CHECKOUT = "micropython/drivers/display/ssd1306"
_TIMEOUT_SECONDS = 20


def files(library: Path | None, index: str | None = None) -> dict[str, bytes]:
    """The compiled driver by its path on the device: from a checkout, or else through mip."""
    return {PATH: _compiled(_from_checkout(library) if library else _from_index(index))}


def added(code: Mapping[str, bytes], driver: Mapping[str, bytes]) -> dict[str, bytes]:
    """A board's files with that driver, if any. Firmware loads only the one that it names."""
    if not driver:
        return dict(code)
    return {**code, **driver, bundle.NAME: packing.with_driver(code[bundle.NAME], driver[PATH])}


def is_pinned(compiled: bytes) -> bool:
    return hashlib.sha256(compiled).digest() == packing.PINNED_DRIVER


def _compiled(source: bytes) -> bytes:
    """Without the version that mip appends. It has no native code, so any architecture serves."""
    return bundle.compile_module(_SOURCE, re.sub(rb"(?m)^__version__ = .*", b"", source), "armv6m")


def _from_checkout(library: Path) -> bytes:
    for path in (library / _IN_CHECKOUT / _SOURCE, library / _SOURCE, library):
        if path.name == _SOURCE and path.is_file():
            source = path.read_bytes()
            if b"class SSD1306_I2C" not in source:
                raise InputError(
                    _("{path}: is not micropython-lib's display driver").format(path=path)
                )
            return source
    raise InputError(
        _("{path}: has no {name}").format(path=library, name=_SOURCE), Remedy.NAME_DRIVER
    )


def _from_index(index: str | None) -> bytes:
    """Download it, or where there is no internet, use the last download."""
    from mpremote.commands import CommandError  # it needs the terminal's modules

    kept = bundle.cache_directory() / _SOURCE
    try:
        source = _download(index)
        if not is_pinned(_compiled(source)):
            raise ValueError(_("it is not the version that this firmware was tested with"))
    except (CommandError, OSError, ValueError, KeyError) as error:
        if not (kept.is_file() and is_pinned(_compiled(kept.read_bytes()))):
            message = _("mip could not download the display driver ({cause})")
            raise FlowctlError(message.format(cause=error), Remedy.COPY_DRIVER) from error
        click.echo(_("mip cannot be reached; using the display driver downloaded before"), err=True)
        return kept.read_bytes()
    with contextlib.suppress(OSError):
        kept.parent.mkdir(parents=True, exist_ok=True)
        kept.write_bytes(source)
    return source


class _Catcher(Transport):
    """Takes mip's files in the board's place, so that a failed download leaves the board alone."""

    def __init__(self) -> None:
        self.files: dict[str, bytes] = {}

    def fs_exists(self, src: str) -> bool:
        return True

    def fs_hashfile(self, path: str, *_: Any) -> bytes:
        raise FileNotFoundError(path)

    def fs_writefile(self, dest: str, data: bytes, **_: Any) -> None:
        self.files[dest] = data


def _download(index: str | None) -> bytes:
    from mpremote import mip

    catcher = _Catcher()
    state = argparse.Namespace(
        transport=catcher, did_action=lambda: None, ensure_raw_repl=lambda: None
    )
    request = argparse.Namespace(
        command=["install"], packages=["ssd1306"], index=index, target="lib", mpy=False
    )
    before = socket.getdefaulttimeout()
    socket.setdefaulttimeout(_TIMEOUT_SECONDS)
    try:
        with contextlib.redirect_stdout(io.StringIO()):
            mip.do_mip(state, request)
    finally:
        socket.setdefaulttimeout(before)
    return catcher.files[f"lib/{_SOURCE}"]
