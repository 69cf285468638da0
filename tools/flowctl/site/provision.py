"""The files that make a board one site's flow computer, and the way back from them."""

import json
from dataclasses import dataclass

from flowcomputer.config import store
from flowcomputer.signing import KEY_FILE
from flowctl import gases
from flowctl.i18n import _
from flowctl.site import Site
from flowctl.site.changes import device_tables
from flowctl.site.tree import ROOT, Node, Settings

ABSENT = "data/absent"  # the parts that the site does without


@dataclass
class SiteWithEntries(Site):
    """A site file's settings, but for the `entered` keys, which keep an operator's values."""

    entered: tuple[str, ...] = ()


def site_files(site: Site, key: bytes | None) -> dict[str, bytes]:
    """By their paths on the device. `key` is format 1's secret; a new device needs none."""
    files = {**gases.tables_for(site.tree), store.INSTALL: configuration(site.tree)}
    entered = site.entered if isinstance(site, SiteWithEntries) else ()
    files[store.ENTERED] = b"".join(store.pieces(key.encode() for key in entered))
    if left_out := [part for part, fitted in site.tree.get("parts", {}).items() if not fitted]:
        files[ABSENT] = " ".join(left_out).encode()
    return files if key is None else {KEY_FILE: key, **files}


def configuration(tree: Settings) -> bytes:
    """The device's configuration file."""
    return b"".join(store.pieces(_line(*table) for table in device_tables(Node(ROOT, tree))))


def settings_of(data: bytes) -> Settings:
    """The tree in a configuration file. Raises ValueError if the file is not whole."""
    lines = _lines_of(data)
    if lines is None:
        raise ValueError(_("the configuration is damaged, or of a later format"))
    tree: Settings = {}
    for line in lines:
        store.insert(tree, line)
    return tree


def entered_keys_of(data: bytes) -> set[str] | None:
    """The keys in a device's `store.ENTERED`. None if the file is not whole."""
    lines = _lines_of(data)
    return None if lines is None else {line.decode() for line in lines}


def _lines_of(data: bytes) -> list[bytes] | None:
    lines = data.split(b"\n")[1:-2]
    return lines if b"".join(store.pieces(lines)) == data else None


def json_text(value: object) -> str:
    """A setting as the configuration file and the event log hold it."""
    return json.dumps(value, ensure_ascii=False, separators=(",", ":"))


def _line(path: str, node: Node) -> bytes:
    keys = [each.key for each in node.parameters() if each.key in node.settings]
    return store.line_of(path, {key: json_text(node.settings[key]) for key in keys})
