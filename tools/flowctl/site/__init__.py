"""Site files: from TOML to a tree of settings in SI units, and back.

What a site file may hold is declared in `flowcomputer.config.schema`.
"""

from dataclasses import dataclass, field
from pathlib import Path

from flowctl import textfiles
from flowctl.errors import InputError
from flowctl.site import rules, syntax
from flowctl.site.reader import Reader
from flowctl.site.tree import Settings, dump, find
from flowctl.site.values import format_value, parse_value

__all__ = ["Site", "dump", "find", "format_value", "load", "loads", "parse_value"]

MOST_BYTES = 256_000


@dataclass
class Site:
    """A valid site file. Each of the `warnings` is a whole message."""

    path: Path
    tree: Settings
    warnings: list[str] = field(default_factory=list)


def load(path: Path | str) -> Site:
    """Read a site file, or raise InputError with the file, the key and the cause."""
    data = textfiles.read_bytes(path, MOST_BYTES)
    site = loads(textfiles.decode(data, str(path)), path)
    if line := textfiles.garbled_line(data):
        site.warnings.append(
            f"{path}: line {line}: is not UTF-8, and does not look like Russian in Windows-1251; "
            "save the file as UTF-8 to keep its letters"
        )
    return site


def loads(text: str, name: Path | str = "site.toml") -> Site:
    """Like `load`, for text that stands for the file `name`."""
    reader = Reader()
    try:
        tree = reader.read(syntax.parse(text))
        warnings = reader.warnings + rules.check(tree)
    except ValueError as error:
        raise InputError(f"{name}: {error}") from error
    return Site(Path(name), tree, [f"{name}: {warning}" for warning in warnings])
