"""Puts files on a board's littlefs through an mpremote transport, leaving its records alone.

The firmware is set aside first and put back last. So an interrupted installation never runs a
mixture of old and new, and repeating it finishes the job.
"""

import hashlib
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING

from mpremote.transport import Transport

from flowctl.errors import FlowctlError
from flowctl.i18n import _
from flowctl.toolchain import bundle

if TYPE_CHECKING:
    from flowctl.site import Site

PENDING = "firmware.new"
KEY = "data/key"

_ABSENT = "data/absent"
_SCRATCH = "upload.tmp"
_STARTERS = ("pins.mpy", "seal.mpy", "recovery.mpy", "loader.mpy")
_FOLDERS = ("data", "lib", "tables")
_CHUNK_BYTES = 2048
# For a new directory's pair of blocks, and for the firmware to take in its configuration.
_SPARE_BLOCKS = 4


def site_files(transport: Transport, site: "Site") -> dict[str, bytes]:
    """What the site adds to a board. That is the same for any, since a device makes its own key."""
    from flowctl.site import provision

    return provision.site_files(site, None)


class Installation:
    """Making one only looks at the board, and refuses if the files would not fit."""

    def __init__(self, transport: Transport, files: Mapping[str, bytes]) -> None:
        self._transport = transport
        self._files = dict(files)
        self._sizes = self._survey()
        self._changed = [name for name in files if not self._holds(name)]
        # The firmware goes last, and there is no room for two.
        self._changed.sort(key=lambda name: name == bundle.NAME)
        self._stale = [name for name in self._sizes if self._is_stale(name)]
        self._check_room()

    @property
    def size(self) -> int:
        """The bytes that `write` will send."""
        return sum(len(self._files[name]) for name in self._changed)

    def write(self, progress: Callable[[int], object] = lambda count: None) -> None:
        """Write and read back everything. The firmware cannot start until `finish`."""
        transport = self._transport
        if bundle.NAME in self._sizes and bundle.NAME in self._files:
            self._rename(bundle.NAME, PENDING)
        if bundle.NAME in self._changed and transport.fs_exists(PENDING):
            transport.fs_rmfile(PENDING)
        for name in self._stale:
            transport.fs_rmfile(name)
        for folder in _FOLDERS:
            if not transport.fs_exists(folder):
                transport.fs_mkdir(folder)
        for name in self._changed:
            self._send(self._files[name], name, progress)
            self._rename(_SCRATCH, PENDING if name == bundle.NAME else name)

    def finish(self) -> None:
        if bundle.NAME in self._files:
            self._rename(PENDING, bundle.NAME)

    def _survey(self) -> dict[str, int]:
        entries = {
            f"{folder}/{entry.name}".lstrip("/"): entry
            for folder in ("", *_FOLDERS)
            if not folder or self._transport.fs_exists(folder)
            for entry in self._transport.fs_listdir(folder)
        }
        sizes = {name: each.st_size for name, each in entries.items() if each.st_mode & 0x8000}
        self._folders = len(entries) - len(sizes)
        return sizes

    def _holds(self, name: str) -> bool:
        content = self._files[name]
        if name == bundle.NAME and name not in self._sizes:
            name = PENDING
        return self._sizes.get(name) == len(content) and self._matches(name, content)

    def _matches(self, name: str, content: bytes) -> bool:
        found = self._transport.fs_hashfile(name, "sha256", chunk_size=_CHUNK_BYTES)
        return found == hashlib.sha256(content).digest()

    def _is_stale(self, name: str) -> bool:
        # A module's source would be imported in place of its compiled form.
        shadows = name.endswith(".py") and name.removesuffix("py") + "mpy" in self._files
        # So would a start-up file in place of a frozen one.
        ours = name in (_SCRATCH, bundle.NAME, _ABSENT, *_STARTERS) or name.startswith("tables/")
        return name not in self._files and (shadows or ours)

    def _check_room(self) -> None:
        self._transport.exec("import os")
        block, _fragment, _blocks, free = self._transport.eval("os.statvfs('.')")[:4]
        # statvfs counts each folder's two blocks twice, and may then wrap below zero.
        free = (free + 2**30) % 2**31 - 2**30 + 2 * self._folders

        def blocks(size: int) -> int:
            # littlefs keeps a small file in its directory, and a few pointers in every block.
            return 0 if size <= block // 8 else -(-size // (block - 8))

        dropped = set(self._stale)
        if bundle.NAME in self._changed:
            dropped |= {bundle.NAME, PENDING}
        free += sum(blocks(self._sizes.get(name, 0)) for name in dropped)
        least = free
        for name in self._changed:
            free -= blocks(len(self._files[name]))
            least = min(least, free)
            free += 0 if name in dropped else blocks(self._sizes.get(name, 0))
        least = min(least, free - _SPARE_BLOCKS)
        if least < 0:
            raise FlowctlError(
                _(
                    "the board's flash is {short} kB short of room, so nothing was changed; "
                    "remove files that are not the flow computer's (mpremote ls, mpremote rm)"
                ).format(short=-least * block // 1024)
            )

    def _send(self, content: bytes, name: str, progress: Callable[[int], object]) -> None:
        sent = 0

        def advance(written: int, _size: int) -> None:
            nonlocal sent
            progress(written - sent)
            sent = written

        self._transport.fs_writefile(_SCRATCH, content, _CHUNK_BYTES, advance)
        if not self._matches(_SCRATCH, content):
            raise FlowctlError(
                _("{name} read back wrong from the board; flash it again").format(name=name)
            )

    def _rename(self, old: str, new: str) -> None:
        self._transport.exec(f"import os\nos.rename({old!r}, {new!r})")
