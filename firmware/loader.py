"""Checks firmware.bin, makes its modules importable and starts the application.

Every module lives in that one file, most of them compressed, to leave flash to the archives.
flowctl.bundle writes it and docs/flashing.md gives its layout.
"""

import gc
import io
import struct
import sys
import time
from binascii import crc32
from hashlib import sha256

import deflate
import vfs

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_START_GARBAGE = 32_000
_WINDOW_BITS = 10
_CLOSE = 4


class _Inflater(io.IOBase):
    """Reads a module from its compressed pieces, none of which needs a large block of heap."""

    def __init__(self, file: "Any") -> None:
        self.file = file
        self.size = struct.unpack("<H", file.read(2))[0]  # of the next piece
        self.piece: Any = io.BytesIO()

    def readinto(self, buffer: bytearray) -> int:
        count = self.piece.readinto(buffer)
        if count < len(buffer) and self.size:
            # From the heap, since the inflater asks for a byte at a time.
            packed = io.BytesIO(self.file.read(self.size))
            self.size = struct.unpack("<H", self.file.read(2))[0]
            self.piece = deflate.DeflateIO(packed, deflate.RAW, _WINDOW_BITS)
            count += self.piece.readinto(memoryview(buffer)[count:])
        return count

    def ioctl(self, request: int, argument: int) -> int:
        if request == _CLOSE:
            self.file.close()
        return 0


class _Bundle:
    """Just enough of a read-only filesystem for `import`."""

    def __init__(self, path: str, index: bytes) -> None:
        self.path = path
        self.index = index

    def mount(self, readonly: bool, mkfs: bool) -> None:
        pass

    def stat(self, name: str) -> tuple:
        return (0x8000 if self.find(name) else 0x4000,) + (0,) * 9

    def open(self, name: str, mode: str) -> "Any":
        start = self.find(name)
        file = open(self.path, "rb")
        file.seek(start)
        if file.read(1) == b"\0":
            return file  # an .mpy file delimits itself
        return _Inflater(file)

    def find(self, name: str) -> int:
        at = self.index.find(struct.pack("<I", crc32(name.encode())))
        if at & 7:  # -1 too
            raise OSError(2)
        return struct.unpack_from("<I", self.index, at + 4)[0]


def mount(path: str = "firmware.bin") -> bytes:
    """Return the firmware's digest. Raises, with nothing mounted, if the file is damaged."""
    try:
        from frozen_digest import DIGEST

        return DIGEST
    except ImportError:
        pass
    with open(path, "rb") as file:
        left = file.seek(0, 2) - 32
        file.seek(0)
        digest = sha256()
        chunk = memoryview(bytearray(4096))
        while left > 0:
            part = chunk[: min(left, 4096)]
            file.readinto(part)
            digest.update(part)
            left -= 4096
        found = digest.digest()
        if found != file.read():
            raise ValueError
        file.seek(0)
        magic, size = struct.unpack("<6sH", file.read(8))
        if magic != b"FCFW\1\0":
            raise ValueError
        vfs.mount(_Bundle(path, file.read(size)), "/fw")
    sys.path.insert(0, "/fw")
    return found


def run() -> None:
    """Meter. Returns only to give the REPL to a board with no sound firmware and an open seal."""
    started = time.ticks_ms()
    # Left to fill the heap, garbage would scatter the lasting objects all over it.
    gc.threshold(_START_GARBAGE)
    try:
        digest = mount()
    except (OSError, ValueError):
        import recovery

        recovery.refuse()
        return
    try:
        from carrier import Carrier

        from flowcomputer import app

        app.run(Carrier(), digest)
        raise RuntimeError
    except (Exception, SystemExit) as error:
        import recovery

        recovery.crashed(error, time.ticks_diff(time.ticks_ms(), started))
