"""Packs compiled modules into firmware.bin, as docs/reference/firmware-file.md lays it out.

Each .mpy file is cut in two: its tables of names and constants, and its code. Text packs tighter
apart from code, so all the tables lie together, and then all the code. That stream is deflated in
pieces, of which the device inflates only those that hold the module that it imports.
"""

import hashlib
import itertools
import struct
import zlib
from collections.abc import Iterable, Mapping
from pathlib import PurePosixPath

import zopfli

from flowctl.errors import FlowctlError
from flowctl.i18n import _
from flowctl.toolchain import mpy

_MAGIC = b"FCFW\x03\x00"
_PIECE = 2048  # what the loader finds heap for, however broken up that is
_DRIVER = slice(42, 74)

# Of micropython-lib's ssd1306 0.1.0, as `display_driver` compiles it.
PINNED_DRIVER = bytes.fromhex("bd9981c4e3551df90c7f8c73cda630cfd8196b61f61413f697fa1ecf1a5e5d4e")


def pack(modules: Mapping[str, bytes], starters: bytes) -> bytes:
    """`modules` are .mpy files by path, in their order in the file. `starters` is a SHA-256."""
    cuts = [mpy.Module(module).end_of_tables for module in modules.values()]
    names = [module[:cut] for module, cut in zip(modules.values(), cuts, strict=True)]
    code = [module[cut:] for module, cut in zip(modules.values(), cuts, strict=True)]
    stream = b"".join(names + code)
    pieces = [_deflated(stream[at : at + _PIECE]) for at in range(0, len(stream), _PIECE)]
    folders = {str(parent) for name in modules for parent in PurePosixPath(name).parents} - {"."}

    body = _MAGIC + struct.pack("<HH", len(modules), len(folders)) + starters + PINNED_DRIVER
    body += _index([*modules, *sorted(folders)])
    for pair in zip(_starts(names, 0), _starts(code, sum(cuts)), strict=True):
        body += struct.pack("<II", *pair)
    first_piece = len(body) + 4 * (len(pieces) + 1)
    body += b"".join(struct.pack("<I", start) for start in _starts(pieces, first_piece))
    body += b"".join(pieces)
    return body + hashlib.sha256(body).digest()


def with_driver(packed: bytes, driver: bytes) -> bytes:
    """The same firmware, for this compiled display driver. Its digest covers that too."""
    body = bytearray(packed[:-32])
    body[_DRIVER] = hashlib.sha256(driver).digest()
    return bytes(body) + hashlib.sha256(body).digest()


def _starts(parts: Iterable[bytes], first: int) -> list[int]:
    """Of each part, and then the end of the last."""
    return list(itertools.accumulate(map(len, parts), initial=first))


def _index(paths: list[str]) -> bytes:
    keys = [struct.pack("<I", zlib.crc32(f"/{path}".encode())) for path in paths]
    index = b"".join(keys)
    for number, (path, key) in enumerate(zip(paths, keys, strict=True)):
        if index.find(key) != 4 * number:
            problem = _("the checksum of the name {name} is not unique; rename the module")
            raise FlowctlError(problem.format(name=path))
    return index


def _deflated(data: bytes) -> bytes:
    """By zopfli, whose output does not depend on which zlib the PC has."""
    compressor = zopfli.ZopfliCompressor(
        zopfli.ZOPFLI_FORMAT_DEFLATE, iterations=10, block_splitting=True
    )
    return compressor.compress(data) + compressor.flush()
