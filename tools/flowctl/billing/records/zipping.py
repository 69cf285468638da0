"""A zip file whose members can grow, without their being unpacked and packed again.

A member is its pieces, deflated and flushed, and then its ending as one stored block. So the ending
can be cut off, and more pieces can follow. `zipfile` has no way to copy packed bytes.
"""

import struct
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

_LOCAL, _CENTRAL, _END = b"PK\3\4", b"PK\1\2", b"PK\5\6"
_VERSION = 20
_DATE = 1 << 5 | 1  # 1 January 1980
_LOCAL_SIZE = 30
_LEVEL = 3


@dataclass
class Member:
    """All of it but its ending. `count` is of its pieces."""

    name: str
    count: int = 0
    size: int = 0
    crc: int = 0
    packed: list[bytes] = field(default_factory=list)

    @classmethod
    def reopened(cls, path: Path, name: str) -> "Member":
        """From a file that is as `archive` made it."""
        with path.open("rb") as file, zipfile.ZipFile(file) as whole:
            entry = whole.getinfo(name)
            count, size, crc, length = map(int, entry.comment.split())
            file.seek(entry.header_offset + _LOCAL_SIZE + len(name))
            return cls(name, count, size, crc, [file.read(length)])

    def extend(self, pieces: Iterable[bytes]) -> None:
        packer = zlib.compressobj(_LEVEL, wbits=-zlib.MAX_WBITS)
        for piece in pieces:
            self.count, self.size = self.count + 1, self.size + len(piece)
            self.crc = zlib.crc32(piece, self.crc)
            if packed := packer.compress(piece):
                self.packed.append(packed)
        self.packed.append(packer.flush(zlib.Z_SYNC_FLUSH))


def archive(members: list[tuple[Member, bytes]]) -> Iterator[bytes]:
    """Each member comes with its ending, of less than 64 kB."""
    directory, offset = b"", 0
    for member, ending in members:
        name, length = member.name.encode("ascii"), sum(map(len, member.packed))
        last = struct.pack("<BHH", 1, len(ending), len(ending) ^ 0xFFFF) + ending
        sums = zlib.crc32(ending, member.crc), length + len(last), member.size + len(ending)
        how = _VERSION, 0, zipfile.ZIP_DEFLATED, 0, _DATE
        header = struct.pack("<5H3I2H", *how, *sums, len(name), 0)
        yield from (_LOCAL, header, name, *member.packed, last)
        comment = b"%d %d %d %d" % (member.count, member.size, member.crc, length)
        directory += _CENTRAL + struct.pack("<H", _VERSION) + header
        directory += struct.pack("<3H2I", len(comment), 0, 0, 0, offset) + name + comment
        offset += _LOCAL_SIZE + len(name) + length + len(last)
    count = len(members)
    yield directory + _END + struct.pack("<4H2IH", 0, 0, count, count, len(directory), offset, 0)
