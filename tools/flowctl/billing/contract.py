"""The site file's `[contract]`, as a download folder keeps it for the other party."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from flowctl import site
from flowctl.billing.records import files
from flowctl.billing.records.folder import Folder
from flowctl.i18n import _
from flowctl.site import syntax
from flowctl.site.contract import date_of
from flowctl.site.mistakes import Mistake, SiteError
from flowctl.site.reader import Reader
from flowctl.site.root import CONTRACT
from flowctl.site.tree import Node, Settings
from flowctl.text import textfiles

FILE = "contract.toml"


@dataclass(frozen=True)
class Instrument:
    name: str
    model: str
    serial: str
    verified: date | None
    valid_until: date | None

    def expired_by(self, day: date) -> bool:
        return self.valid_until is not None and self.valid_until < day


@dataclass(frozen=True)
class Contract:
    number: str = ""
    daily_limit: Decimal | None = None  # standard m3
    instruments: tuple[Instrument, ...] = ()


def keep(folder: Folder, tree: Settings) -> bool:
    """Copies a site's contract into the folder, if it has one."""
    if found := tree.get(CONTRACT.key):
        files.write(folder.boards[-1].path / FILE, site.dump({CONTRACT.key: found}).encode())
    return bool(found)


def of(folder: Folder) -> Contract:
    """Of the newest board that has one. Raises InputError."""
    paths = (board.path / FILE for board in reversed(folder.boards))
    if not (path := next((each for each in paths if each.exists()), None)):
        return Contract()
    document, mistakes = syntax.parse_all(textfiles.read_text(path, site.MOST_BYTES))
    written, reader = (document or {}).pop(CONTRACT.key, {}), Reader()
    if document or not isinstance(written, dict):
        raise SiteError(path, [Mistake(_("must hold the table [contract], and nothing else"))])
    found = reader.read_all(written, Node(CONTRACT, {}, f"{CONTRACT.key}."))
    if mistakes or reader.mistakes:
        raise SiteError(path, mistakes + reader.mistakes)
    instruments = (
        Instrument(
            name,
            each.get("model", ""),
            each.get("serial", ""),
            date_of(each.get("verified", "")),
            date_of(each.get("valid_until", "")),
        )
        for name, each in found.get("instrument", {}).items()
    )
    limit = Decimal(f"{found['daily_limit']:.6f}") if "daily_limit" in found else None
    return Contract(found.get("number", ""), limit, tuple(instruments))
