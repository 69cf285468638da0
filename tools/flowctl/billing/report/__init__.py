"""The report: an act of what was metered in a day, a month or a range, for two parties to sign.

`prepare` finds what it says, and `document` sets that out in a format and a language.
"""

import json
from collections.abc import Sequence
from datetime import date, datetime
from pathlib import Path
from typing import Any

from flowcomputer.records import frames
from flowctl import documents, i18n
from flowctl.billing.records import boards, exports, files, selection, succession
from flowctl.billing.records.folder import Folder
from flowctl.billing.records.selection import Name, months
from flowctl.billing.records.verification import Verdict
from flowctl.billing.records.window import Calendar, Month, Named
from flowctl.billing.report import as_data
from flowctl.billing.report.act import Act, Recalculation, draw_up
from flowctl.documents.blocks import Document
from flowctl.errors import InputError
from flowctl.i18n import _
from flowctl.remedies import Remedy
from flowctl.text.locales import Locale

__all__ = [
    "FORMATS",
    "Act",
    "as_json",
    "document",
    "format_of",
    "latest",
    "months",
    "prepare",
    "render",
    "save",
]

FORMATS = (*documents.FORMATS, "json")


def latest(folder: Folder) -> Month | date:
    """The month of the last closed day; before any has closed, the day of the last hour."""
    return selection.last_month(folder) or span(folder)[1]


def span(folder: Folder) -> tuple[date, date]:
    """The first and the last day that a report can have."""
    if found := selection.days(folder):
        return found
    message = _("{path}: has no closed hour yet, so there is nothing to report")
    raise InputError(message.format(path=folder.path))


def period_of(
    folder: Folder, month: Named | None, day: Named | None, since: Named | None, until: Named | None
) -> tuple[Name, Name]:
    """The first and the last month or day of what was asked for; by default the latest month."""
    if month and day:
        raise InputError(_("give --month or --day, not both"))
    if (month or day) and (since or until):
        raise InputError(_("--from and --to do not go with --month or --day"))
    if month and not isinstance(month, Month):
        raise InputError(_("--month takes a month, such as 2026-01"))
    if day and type(day) is not date:
        raise InputError(_("--day takes a day, such as 2026-01-15"))
    if isinstance(since, datetime) or isinstance(until, datetime):
        raise InputError(_("a report is of whole days; give --from and --to with no time of day"))
    if not (since or until):
        one = month or day or latest(folder)
        return one, one
    known = months(folder) if isinstance(since or until, Month) else []
    earliest, last = (known[0], latest(folder)) if known else span(folder)
    return since or earliest, until or last


def prepare(
    folder: Folder,
    first: Name,
    last: Name | None = None,
    runs: tuple[str, ...] = (),
    fingerprint: str | Sequence[str] | None = None,
    key_files: tuple[Path, ...] = (),
    keyless: bool = False,
    recalculate: bool = True,
) -> Act:
    """From `first` to `last`, both included. Only that period's records are read and judged.

    A `Succession` of boards takes a fingerprint for each key that no later one has signed for.
    """
    last = last or first
    if Calendar().start(first) >= Calendar().end(last):
        raise InputError(_("the period ends before it begins"), Remedy.ORDER_PERIOD)
    folder = succession.joined([folder])
    act = draw_up(folder, first, last, runs)
    named = [fingerprint] if isinstance(fingerprint, str) else list(fingerprint or ())
    act.verdict = boards.verdict_on(folder, key_files, keyless, named, act.scope())
    if recalculate:
        act.recalculation = _recalculated(act)
    return act


def as_json(act: Act) -> dict[str, Any]:
    return as_data.of(act)


def document(act: Act, form: str, language: str | None = None) -> bytes:
    """In one of `FORMATS`; by default in the site's language."""
    if form == "json":
        return json_file(as_json(act))
    spoken = act.folder.settings().get("site", {}).get("language")
    t = Locale(language or (spoken if spoken in i18n.LANGUAGES else "en"))
    with i18n.speaking(t.language):
        return documents.render(_set_out(act, t), form)


def json_file(data: dict[str, Any]) -> bytes:
    return _indented(data).encode() + b"\n"


def format_of(path: Path) -> str:
    """A mistyped --out must not destroy a site file or a record."""
    form = path.suffix.lower().removeprefix(".")
    if form not in (*FORMATS, "htm"):
        message = _("{path}: give the report a name that ends in .html, .pdf, .xlsx or .json")
        raise InputError(message.format(path=path))
    return "html" if form == "htm" else form


def save(act: Act, path: Path, language: str | None = None) -> None:
    """In the format that the file's name asks for."""
    own = (exports.WORKBOOK, exports.JSON_FILE, "raw/index.json")
    if path.resolve() in [(x.path / name).resolve() for x in act.folder.boards for name in own]:
        message = _("{path}: is one of the download's own files; give the report another name")
        raise InputError(message.format(path=path))
    files.write(path, document(act, format_of(path), language))


def render(
    folder: Folder, named: Month | date, runs: tuple[str, ...], verdict: Verdict, language: str
) -> str:
    """The HTML of a month or a day, with a verdict that the caller has reached."""
    act = draw_up(folder, named, named, runs)
    act.verdict, act.recalculation = verdict, _recalculated(act)
    return document(act, "html", language).decode()


def _recalculated(act: Act) -> Recalculation:
    from flowctl.billing.audit import audit  # slow to import

    numbers = act.hours()
    found = audit(act.folder, numbers=numbers)
    beyond, unjudged = ({each.number for each in hours} for hours in (found.beyond, found.unjudged))
    partial = len(act.folder.records[frames.HOURLY].within(numbers)) < len(numbers)
    counts = len(beyond), len(unjudged), found.wide
    return Recalculation(found.hours, found.worst_percent, *counts, partial)


def _set_out(act: Act, t: Locale) -> Document:
    from flowctl.billing.report import (
        adjusted,
        analyses,
        check_meters,
        front,
        journal,
        sheets,
        statement,
        terms,
        words,
    )

    chosen = act.selection
    title = f"{act.station}: {words.range_title(chosen.first, chosen.last, t)}"
    blocks = [*front.blocks(act, t), *adjusted.blocks(act, t), *statement.blocks(act, t)]
    for account in (*(each for each in act.fluids if each.members), *act.accounts):
        if account.rows or account.has_rest:
            blocks += sheets.Page(account, chosen.by_hours, t, act.zone).blocks()
    blocks += check_meters.blocks(act, t)
    blocks += [*analyses.blocks(act, t), *terms.blocks(act, t), *journal.blocks(act, t)]
    return Document(title, f"{act.station}, {front.period(act, t)}", blocks, t, t._("Act"))


def _indented(value: object, depth: int = 0) -> str:
    """As `json.dumps` with an indent, but numbers keep their exact digits."""
    if isinstance(value, dict) and value:
        items = [f"{json.dumps(key)}: {_indented(x, depth + 1)}" for key, x in value.items()]
    elif isinstance(value, list) and value:
        items = [_indented(each, depth + 1) for each in value]
    else:
        return exports.json_text(value)
    opening, closing = "{}" if isinstance(value, dict) else "[]"
    margin = "\n" + " " * depth
    return opening + ",".join(f"{margin} {item}" for item in items) + margin + closing
