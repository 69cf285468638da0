"""A download folder, from the device to the report."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from flowcomputer.records import frames
from flowctl import device
from flowctl.api.arguments import File, Link, require_among
from flowctl.billing.records import downloading, exports, files, tables, verification, window
from flowctl.billing.records.downloading import Progress
from flowctl.billing.records.folder import Folder, require_download
from flowctl.billing.records.verification import Verdict
from flowctl.errors import InputError
from flowctl.i18n import _

# These are slow to import, so each waits for the function that needs it.
if TYPE_CHECKING:
    from flowctl.billing.audit import Audit
    from flowctl.billing.report import Act

When = str | window.Named | None


@dataclass(frozen=True)
class Downloaded:
    """`new` counts the records that came, by archive."""

    new: dict[str, int]
    warnings: list[str]


class Report:
    """The act of a period. It says so itself if its records fail verification."""

    def __init__(self, act: "Act") -> None:
        self._act = act
        self.verdict: Verdict = act.verdict
        self.all_counted: bool = act.all_counted
        self.audit_failed = bool(act.recalculation and act.recalculation.beyond)

    def as_dict(self) -> dict[str, Any]:
        """What the JSON file holds, with quantities as `Decimal`."""
        from flowctl.billing.report import as_json

        return as_json(self._act)

    def write(self, path: File, language: str | None = None) -> None:
        """As .html, .pdf, .xlsx or .json; by default in the site's language."""
        from flowctl.billing.report import save

        save(self._act, Path(path), language)


def download(
    port: str,
    folder: File,
    formats: Sequence[str] = (),
    since: When = None,
    until: When = None,
    wait: float = 30,
    progress: Progress | None = None,
    **link: Unpack[Link],
) -> Downloaded:
    """Fetch the records that the folder lacks. A link that breaks is waited for `wait` seconds."""
    outcome = downloading.download(
        Path(folder),
        partial(device.connect, port=port, **link),
        formats=_formats(formats),
        since=named(since),
        until=named(until),
        wait=wait,
        progress=progress,
    )
    return Downloaded(dict(zip(frames.ARCHIVES, outcome.new, strict=True)), outcome.warnings)


def export(folder: File, formats: Sequence[str] = ()) -> list[str]:
    """Write the folder's CSV, xlsx and JSON files again. Returns their names."""
    require_download(Path(folder))
    with files.locked(Path(folder)):
        return exports.export(Folder.existing(Path(folder)), _formats(formats))


def records(
    folder: File, archive: str = "hourly", since: When = None, until: When = None
) -> list[dict[str, Any]]:
    """The rows of a CSV file, from the records themselves. They are not verified."""
    require_among(archive, frames.ARCHIVES)
    opened = Folder.existing(Path(folder))
    period = opened.calendar().window(named(since), named(until))
    table = tables.table(opened, frames.ARCHIVES.index(archive), period)
    return [dict(zip(table.columns, row, strict=True)) for row in table.rows]


def verify(
    folder: File,
    fingerprint: str | None = None,
    key_files: Sequence[File] = (),
    keyless: bool = False,
) -> Verdict:
    """Whether the records, and the files made from them, are whole and the device's own."""
    return verification.verify(Path(folder), tuple(map(Path, key_files)), keyless, fingerprint)


def audit(
    folder: File,
    since: When = None,
    until: When = None,
    progress: Callable[[int, int], None] | None = None,
) -> "Audit":
    """Calculate each hour again from the equations of state. `beyond` lists those that differ."""
    from flowctl.billing.audit import audit

    downloading.require_order(named(since), named(until))
    opened = Folder.existing(Path(folder))
    period = opened.calendar().window(named(since), named(until))
    return audit(opened, period.since, period.until, progress=progress)


def report(
    folder: File | Sequence[File],
    month: When = None,
    day: When = None,
    since: When = None,
    until: When = None,
    runs: Sequence[str] = (),
    fingerprint: str | Sequence[str] | None = None,
    key_files: Sequence[File] = (),
    keyless: bool = False,
    site_file: File | None = None,
) -> Report:
    """Of a month, a day or a range; by default the latest month. Name each board's folder.

    The contract of `site_file` is first copied into the folder.
    """
    from flowctl import site
    from flowctl.billing import contract
    from flowctl.billing.report import period_of, prepare

    joined = _joined(folder)
    first, last = period_of(joined, named(month), named(day), named(since), named(until))
    if site_file and not contract.keep(joined, site.load(site_file).tree):
        raise InputError(_("{path}: has no table [contract]").format(path=site_file))
    keys = tuple(map(Path, key_files))
    return Report(prepare(joined, first, last, tuple(runs), fingerprint, keys, keyless))


def adjustments(folder: File | Sequence[File]) -> list[dict[str, Any]]:
    """Every entry of `adjustments.toml`, with its effect over all its time."""
    from flowctl.billing.adjustments import editing
    from flowctl.billing.report import as_data

    joined = _joined(folder)
    return [as_data.adjustment(joined, each) for each in editing.listed(joined)]


def adjust(
    folder: File | Sequence[File], entry: Mapping[str, Any], save: bool = True
) -> dict[str, Any]:
    """Add an entry, given by the keys of `adjustments.toml`. Returns how the bill changes."""
    from flowctl.billing.adjustments import editing
    from flowctl.billing.report import as_data

    joined, table = _joined(folder), dict(entry)
    runs = table.pop("run", None) or []
    names = map(str, runs if isinstance(runs, list | tuple) else [runs])
    proposal = editing.adding(joined, list(names), table)
    if save:
        proposal.save()
    return as_data.proposal(joined, proposal)


def _joined(folder: File | Sequence[File]) -> Folder:
    from flowctl.billing.records import succession

    paths = [folder] if isinstance(folder, File) else folder
    return succession.joined([Folder.existing(Path(each)) for each in paths])


def named(when: When) -> window.Named | None:
    try:
        return when if when is None or isinstance(when, date | window.Month) else window.parse(when)
    except ValueError as error:
        raise InputError(str(error)) from None


def _formats(formats: Sequence[str]) -> tuple[str, ...]:
    chosen = (formats,) if isinstance(formats, str) else tuple(formats)
    for each in chosen:
        require_among(each, exports.FORMATS)
    return chosen
