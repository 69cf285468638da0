"""Site files: from TOML to a tree of settings in SI units, and back.

What a site file may hold is declared in `flowcomputer.config.schema`.
"""

from dataclasses import dataclass, field
from pathlib import Path

from flowctl.i18n import _
from flowctl.site import rules, syntax
from flowctl.site.mistakes import Mistake, SiteError
from flowctl.site.reader import Reader
from flowctl.site.tree import Settings, dump, find
from flowctl.site.values import format_value, parse_value
from flowctl.text import textfiles

__all__ = [
    "Mistake",
    "Site",
    "SiteError",
    "dump",
    "find",
    "format_value",
    "load",
    "loads",
    "parse_value",
]

MOST_BYTES = 256_000


@dataclass
class Site:
    """A valid site file. Each of the `warnings` is a whole message."""

    path: Path
    tree: Settings
    warnings: list[str] = field(default_factory=list)
    defaulted: frozenset[str] = frozenset()  # the place and key of each setting that was left out


def load(path: Path | str) -> Site:
    """Read a site file, or raise InputError: a `SiteError`, with every mistake, if it is text."""
    data = textfiles.read_bytes(path, MOST_BYTES)
    site = loads(textfiles.decode(data, str(path)), path)
    if line := textfiles.garbled_line(data):
        message = _(
            "{path}: line {line}: is not UTF-8, and does not look like Russian in Windows-1251; "
            "save the file as UTF-8 to keep its letters"
        )
        site.warnings.append(message.format(path=path, line=line))
    return site


def loads(text: str, name: Path | str = "site.toml") -> Site:
    """Like `load`, for text that stands for the file `name`."""
    textfiles.check_size(len(text), str(name), MOST_BYTES)
    document, mistakes = syntax.parse_all(text)
    if document is None:
        raise SiteError(name, mistakes)
    reader = Reader()
    tree = reader.read_all(document)
    warnings = reader.warnings + rules.check(tree, reader.checking)
    if mistakes or reader.mistakes:
        raise SiteError(name, mistakes + reader.mistakes)
    return Site(
        Path(name),
        tree,
        [f"{name}: {warning}" for warning in warnings],
        frozenset(reader.defaulted),
    )
