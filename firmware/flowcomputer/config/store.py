"""The configuration file: a line for each table of the site file, and a digest.

A line is the table's dotted path and its `"key":value` members in JSON, with tabs between. The
device changes a member's text and copies the rest, so single precision never rounds a setting.
"""

import json
from binascii import hexlify
from collections import OrderedDict
from hashlib import sha256

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator

    from flowcomputer.config.schema import Settings

CURRENT = "data/config"
COPY = "data/config.copy"  # serves if that is damaged
NEXT = "data/config.new"  # a change on its way in
INSTALL = "data/config.install"  # left by `flowctl flash`
# In the same form, with a line for each key whose value is an operator's and not the site file's.
ENTERED = "data/entered"
ENTERED_NEXT = "data/entered.new"  # goes with `NEXT`

_HEADER = b"flowcomputer configuration 1\n"
_DIGEST = b"#"


def pieces(lines: "Iterable[bytes]") -> "Iterator[bytes]":
    """The whole file for these lines."""
    digest = sha256(_HEADER)
    yield _HEADER
    for line in lines:
        digest.update(line + b"\n")
        yield line + b"\n"
    yield _DIGEST + hexlify(digest.digest()) + b"\n"


def digest_of(path: str) -> "str | None":
    """A file's short digest; None if it is missing, damaged or of another format."""
    digest = sha256()
    try:
        with open(path, "rb") as file:
            left = file.seek(0, 2) - 66
            file.seek(0)
            if file.read(len(_HEADER)) != _HEADER:
                return None
            digest.update(_HEADER)
            for start in range(len(_HEADER), left, 512):
                digest.update(file.read(min(512, left - start)))
            text = hexlify(digest.digest())
            return text[:8].decode() if file.read(66) == _DIGEST + text + b"\n" else None
    except OSError:
        return None


def lines(path: str) -> "Iterator[bytes]":
    with open(path, "rb") as file:
        file.seek(len(_HEADER))
        rest = b""
        while True:
            chunk = file.read(512)  # readline would ask littlefs for each byte
            if not chunk:
                return
            whole = (rest + chunk).split(b"\n")
            rest = whole.pop()
            for line in whole:
                if not line.startswith(_DIGEST):
                    yield line


def table_of(line: bytes) -> str:
    return line.split(b"\t", 1)[0].decode()


def members(line: bytes) -> "dict[str, str]":
    """Each key of a line, with its value as JSON text."""
    result: dict[str, str] = OrderedDict()
    for member in line.decode().split("\t")[1:]:
        key, text = member.split(":", 1)
        result[key[1:-1]] = text
    return result


def line_of(table: str, texts: "dict[str, str]") -> bytes:
    return "\t".join([table] + ['"%s":%s' % member for member in texts.items()]).encode()


def insert(tree: "Settings", line: bytes) -> None:
    """Put a line's table in its place in a tree of settings. Collections keep their order."""
    parts = line.split(b"\t")
    path = parts[0].decode().split(".")
    for name in path[:-1]:
        if name not in tree:
            tree[name] = OrderedDict()
        tree = tree[name]
    tree[path[-1]] = json.loads(b"{" + b",".join(parts[1:]) + b"}")


def load(path: str, run: "str | None" = None) -> "Settings":
    """The settings outside the runs, and those of `run`; of every run if that is None."""
    tree: Settings = {}
    for _ in fill(tree, path, run):
        pass
    return tree


def fill(tree: "Settings", path: str, run: "str | None") -> "Iterator[None]":
    """As `load`, a line at a time."""
    wanted = b"run." + (run or "").encode()
    for line in lines(path):
        mine = line[: len(wanted) + 1] in (wanted + b"\t", wanted + b".")
        if run is None or mine or not line.startswith(b"run."):
            insert(tree, line)
        yield
