"""Checks firmware.bin, makes its modules importable and starts the application.

Every module lives in that one file, compressed, to leave flash to the archives. The PC tool
writes it, and docs/reference/firmware-file.md gives its layout.
"""

import io
import struct
import sys
import time
from binascii import crc32
from hashlib import sha256

import deflate
import vfs
from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import BinaryIO

_HEADER = "<6sHH"  # the magic, and the numbers of modules and of folders
_HEADER_SIZE = const(74)  # with the digests of the start-up files and of the display's driver
_PIECE_BITS = const(11)
_PIECE = const(1 << _PIECE_BITS)
_CHUNK = const(255)  # the most that MicroPython's importer reads at a time
_CLOSE = const(4)
_GET_BUFFER_SIZE = const(11)

# A crowded heap is all small holes. Between imports these keep two that fit an inflater: its
# window and its trees.
_INFLATER = (_PIECE, 1344)
spare: "list[bytearray]" = []


def _keep_room() -> None:
    try:
        for size in _INFLATER[len(spare) :]:
            spare.append(bytearray(size))
    except MemoryError:
        pass  # the next import tries again


class _Cursor:
    """Reads the stream that the pieces inflate to. It is quickest in order."""

    def __init__(self, file: "BinaryIO", pieces: int) -> None:
        self.file = file
        self.pieces = pieces  # where their table is
        self.forget()

    def forget(self) -> None:
        self.piece: deflate.DeflateIO | None = None
        self.at = self.end = 0  # in the stream: the next byte, and the end of its piece

    def read(self, at: int, buffer: memoryview) -> int:
        """Reads no further than the end of a piece."""
        try:
            return self.inflate(at, buffer, True)
        except MemoryError:
            self.forget()
            return self.inflate(at, buffer, False)

    def inflate(self, at: int, buffer: memoryview, quickly: bool) -> int:
        if not self.at <= at < self.end:
            self.forget()  # first, so that the heap need never hold two windows
            spare.clear()
            file = self.file
            file.seek(self.pieces + 4 * (at >> _PIECE_BITS))
            start, end = struct.unpack("<II", file.read(8))
            file.seek(start)
            # It is quicker from the heap, since the inflater asks for a byte at a time.
            packed = io.BytesIO(file.read(end - start)) if quickly else file
            self.piece = deflate.DeflateIO(packed, deflate.RAW, _PIECE_BITS)
            self.at = at & -_PIECE
            self.end = self.at + _PIECE
        assert self.piece
        while self.at < at:
            self.at += len(self.piece.read(min(at - self.at, _CHUNK)))
        count = self.piece.readinto(buffer)
        self.at += count
        return count


class _Module(io.IOBase):
    """An .mpy file: its tables from one part of the stream, and then its code from the other."""

    def __init__(self, cursors: "tuple[_Cursor, ...]", bounds: "tuple[int, ...]") -> None:
        self.cursors = cursors  # one for each part, or one of its own for both
        self.bounds = bounds  # the start of each part, and then the end of each
        self.part = 0
        self.at = bounds[0]

    def readinto(self, buffer: bytearray) -> int:
        view, count = memoryview(buffer), 0
        while count < len(view):
            left = self.bounds[2 + self.part] - self.at
            if left:
                size = self.cursors[-self.part].read(self.at, view[count : count + left])
                count += size
                self.at += size
            elif self.part:
                break
            else:
                self.part, self.at = 1, self.bounds[1]
        return count

    def ioctl(self, request: int, argument: int) -> int:
        # A file that the collector closed in the middle of a rename would corrupt littlefs's list.
        if request == _CLOSE and len(self.cursors) == 1:
            self.cursors[0].file.close()
            self.cursors[0].forget()
            _keep_room()
        return _CHUNK if request == _GET_BUFFER_SIZE else 0


class _Bundle:
    """Just enough of a read-only filesystem for `import`."""

    def __init__(self, path: str, modules: int, index: bytes) -> None:
        self.path = path
        self.modules = modules
        self.index = index
        # Until `settle`. A start imports its modules mostly in the order in which they lie.
        self.shared: tuple[_Cursor, ...] = ()
        self.before_import: Callable[[], None] | None = None

    def mount(self, readonly: bool, mkfs: bool) -> None:
        pass

    def stat(self, name: str) -> tuple:
        return (0x8000 if self.find(name) < self.modules else 0x4000,) + (0,) * 9

    def open(self, name: str, mode: str) -> _Module:
        entry = _HEADER_SIZE + len(self.index) + 8 * self.find(name)
        if self.before_import:
            self.before_import()
        cursors = self.shared or self.new_cursors(1)
        cursors[0].file.seek(entry)
        return _Module(cursors, struct.unpack("<4I", cursors[0].file.read(16)))

    def new_cursors(self, count: int) -> "tuple[_Cursor, ...]":
        pieces = _HEADER_SIZE + len(self.index) + 8 * (self.modules + 1)
        file = open(self.path, "rb")
        return tuple(_Cursor(file, pieces) for _ in range(count))

    def find(self, name: str) -> int:
        first = 0 if name.endswith(".mpy") else 4 * self.modules  # the folders follow
        at = self.index.find(struct.pack("<I", crc32(name.encode())), first)
        if at & 3:  # -1 too
            raise OSError(2)
        return at >> 2


_bundle: "_Bundle | None" = None


def mount(path: str = "firmware.bin") -> bytes:
    """Return the firmware's digest. Raises, with nothing mounted, if any file is damaged."""
    global _bundle
    try:
        from frozen_digest import DIGEST

        return DIGEST
    except ImportError:
        pass
    with open(path, "rb") as file:
        found = _checked(file)
        file.seek(0)
        magic, modules, folders = struct.unpack(_HEADER, file.read(struct.calcsize(_HEADER)))
        if magic != b"FCFW\3\0":
            raise ValueError
        starters, driver = file.read(32), file.read(32)
        _bundle = _Bundle(path, modules, file.read(4 * (modules + folders)))
    if _of_starters() != starters:
        raise ValueError("a start-up file has been changed")
    if _of_module("lib/ssd1306")[1] != driver:
        sys.path[:] = [each for each in sys.path if not each.endswith("/lib")]  # no display
    vfs.mount(_bundle, "/fw")
    sys.path.insert(0, "/fw")
    return found


def _of_starters() -> bytes:
    total = sha256()
    for module in ("boot", "loader", "main", "pins", "recovery", "seal"):
        name, digest = _of_module(module)
        total.update(name.encode() + b"\0" + digest)
    return total.digest()


def _of_module(module: str) -> "tuple[str, bytes]":
    """The name and the digest of the file that `import` would take."""
    for name in (module + ".py", module + ".mpy"):
        try:
            with open(name, "rb") as file:
                return name, sha256(file.read()).digest()
        except OSError:
            pass
    return "", b""


def _checked(file: "BinaryIO") -> bytes:
    """The digest that ends the file. Raises ValueError unless it is that of the rest."""
    left = file.seek(0, 2) - 32
    file.seek(0)
    digest = sha256()
    chunk = memoryview(bytearray(4096))
    while left > 0:
        part = chunk[: min(left, 4096)]
        file.readinto(part)  # type: ignore[attr-defined]
        digest.update(part)
        left -= 4096
    found = digest.digest()
    if found != file.read():
        raise ValueError
    return found


def settle(before_import: "Callable[[], None] | None" = None) -> None:
    """The application has started. Give back the heap that made its imports quick."""
    if _bundle and _bundle.shared:
        _bundle.shared[0].file.close()
        _bundle.shared, _bundle.before_import = (), before_import


def run() -> None:
    """Meter. Returns only to give the REPL to a board with no sound firmware and an open seal."""
    started = time.ticks_ms()
    try:
        digest = mount()
    except (OSError, ValueError) as error:
        import recovery

        recovery.refuse(str(error) if isinstance(error, ValueError) else "")
        return
    try:
        if _bundle:
            _bundle.shared = _bundle.new_cursors(2)
        from flowcomputer import heap

        heap.begin()  # before the rest is imported
        heap.keep("array binascii hashlib json machine os select struct time")
        from carrier import Carrier

        from flowcomputer import app

        app.run(Carrier(), digest)
        raise RuntimeError
    except (Exception, SystemExit) as error:
        settle()
        import recovery

        recovery.crashed(error, time.ticks_diff(time.ticks_ms(), started), digest)
