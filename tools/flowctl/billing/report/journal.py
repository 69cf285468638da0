"""A report's last pages: outages, alarms, changes and other events, in words."""

import contextlib
import json
from collections.abc import Iterator
from datetime import datetime
from typing import Any

from flowcomputer.config import schema
from flowcomputer.records import codes, frames
from flowctl import i18n, site
from flowctl.billing.records import event_texts
from flowctl.billing.records.findings import again
from flowctl.billing.records.logs import Fault
from flowctl.billing.records.model import Event
from flowctl.billing.report import parameters, words
from flowctl.billing.report.act import Act
from flowctl.device import Refusal
from flowctl.documents.blocks import BAD, NOTE, Block, Grid, Heading, Paragraph
from flowctl.text import units
from flowctl.text.locales import Locale

_CHANGES = (codes.PARAMETER_CHANGED, codes.CONFIGURATION_CHANGED, codes.TABLE_CHANGED)
_NAMED_SUBJECTS = (codes.OUTAGE, codes.PASSWORD_CHANGED, codes.RECORDS_LOST, codes.TOTALS_RESTORED)
_MOST_ENTRIES = 200  # of one log; the rest are counted


def blocks(act: Act, t: Locale) -> Iterator[Block]:
    def moment(seconds: int | None, otherwise: str = "") -> str:
        return otherwise if seconds is None else t.moment(act.local(seconds))

    yield Heading(t._("Journal"), new_page=True)
    if not act.selection.closed:
        end = moment(max(act.journal_end - 1, act.selection.end))
        yield Paragraph(t._("It stops on {end}, at the download.").format(end=end))
    events_whole, alarms_whole = map(act.log_is_whole, (frames.EVENTS, frames.ALARMS))
    span = [t._("From"), t._("To"), t._("Within the period")]
    outages = [
        [
            words.name(each.cause, t),
            moment(each.start),
            moment(each.end, t._("unknown")),
            words.duration(each.seconds) if each.end else "–",
        ]
        for each in act.outages
    ]
    headings = [t._("Cause"), *span]
    grid = Grid(headings, outages, (0, 1, 2))
    yield from _log(t._("Outages"), grid, events_whole, t)
    faults = [
        [
            each.run or words.name("device", t),
            words.name(each.name, t) + _repeats(each.repeats, t),
            moment(each.start),
            moment(each.end, _unended(each, alarms_whole, t)),
            "≤ " * act.is_a_bound(each) + words.duration(each.seconds),
        ]
        for each in act.faults
    ]
    headings = [t._("Run"), t.pgettext("report", "Alarm"), *span]
    grid = Grid(headings, faults, (0, 1, 2, 3), (0, 1))
    yield from _log(t._("Alarms"), grid, alarms_whole, t)
    headings = [t._("Time"), t._("What"), t._("By")]
    headings += [t._("Old"), t._("New")]
    for title, wanted in (
        (t._("Configuration changes"), True),
        (t._("Other events"), False),
    ):
        rows = [_entry(each, act, t) for each in _shown(act) if (each.code in _CHANGES) == wanted]
        yield from _log(title, Grid(headings, rows, (0, 1, 2, 3, 4), (1, 3, 4)), events_whole, t)
    problems = [*act.verdict.problems, *act.verdict.file_problems]
    if problems or act.verdict.notes:
        yield Heading(t._("Verification of the records"))
        with i18n.speaking(t.language):
            found = [Paragraph("", BAD, again(each)) for each in problems]
            found += [Paragraph(again(each)) for each in act.verdict.notes]
        yield from found[:_MOST_ENTRIES]


def _shown(act: Act) -> Iterator[Event]:
    """Outages have their own table. A new digest says nothing beside the changes that made it."""
    for each, following in zip(act.events, [*act.events[1:], None], strict=False):
        itemised = following is not None and following.code == codes.PARAMETER_CHANGED
        if each.code != codes.OUTAGE and not (
            each.code == codes.CONFIGURATION_CHANGED and itemised
        ):
            yield each


def _repeats(count: int, t: Locale) -> str:
    return t._(", {count} times").format(count=count) if count > 1 else ""


def _unended(fault: Fault, whole: bool, t: Locale) -> str:
    """The log does not follow an alarm that keeps coming and going."""
    if fault.repeats:
        return t._("intermittent")
    return t._("still active") if whole else t._("unknown")


def _log(title: str, grid: Grid, whole: bool, t: Locale) -> Iterator[Block]:
    yield Heading(title)
    left = len(grid.rows) - _MOST_ENTRIES
    del grid.rows[_MOST_ENTRIES:]
    if not whole:
        text = t._("Details not known: some of the log's entries are not in the folder.")
        yield Paragraph(text)
    if grid.rows or whole:
        yield grid if grid.rows else Paragraph(t._("None."))
    if left > 0:
        text = t._("Further entries, which the CSV files have")
        yield Paragraph(f"{text}: {left}", NOTE)


def _entry(event: Event, act: Act, t: Locale) -> list[str]:
    if event.code == codes.PARAMETER_CHANGED:
        what = parameters.path(event.subject, t)
        values = [setting(event.subject, text, t) for text in (event.old, event.new)]
    else:
        subject = words.name(event.subject, t) if event.code in _NAMED_SUBJECTS else event.subject
        what = words.name(event.name, t) + (f": {subject}" if subject else "")
        with i18n.speaking(t.language):
            values = [
                f"{t.moment(each)}:{each:%S}" if isinstance(each, datetime) else each
                for each in event_texts.values(event, [], act.folder.crash_sources, act.zone)
            ]
            if event.code == codes.ANALYSIS_REJECTED:
                values = ["", Refusal(event.new, event.old).explanation]
    return [t.moment(event.moment), what, words.name(event.who, t), *values]


def setting(key: str, text: str, t: Locale) -> str:
    """What cannot be understood is shown as it is stored."""
    if not text or text == "{}":
        return t._("present") if text else "–"
    with contextlib.suppress(ValueError, TypeError, LookupError, OverflowError):
        parameter, quantity = event_texts.declaration(key)
        if parameter.kind in (schema.TEXT, schema.UNIT):
            return parameters.word(text, t) if parameter.choices else text
        kind, stored = schema.resolve(parameter.kind, quantity), json.loads(text)
        if kind == schema.UTC_OFFSET:
            return site.format_value(parameter, quantity, stored)
        if parameter.key == "mole_percent":
            shares = stored.items() if isinstance(stored, dict) else [("", stored)]
            texts = (f"{parameters.word(name, t)} {_value(kind, x, t)}\xa0%" for name, x in shares)
            return "; ".join(text.lstrip() for text in texts)
        if parameter.key == "index":
            return f"{t.number(stored, 2)}\xa0{t.unit('m3')}"
        if kind == schema.CURVE:
            both = [schema.resolve(each, quantity) for each in parameter.units]
            points = stored if isinstance(stored[0], list) else [stored]
            pairs = (zip(both, point, strict=True) for point in points)
            return "; ".join(": ".join(_value(*each, t) for each in pair) for pair in pairs)
        if isinstance(stored, list):
            return (" … " if parameter.pair else "; ").join(_value(kind, x, t) for x in stored)
        return _value(kind, stored, t)
    return text


def _value(kind: str, value: Any, t: Locale) -> str:
    if isinstance(value, bool):
        return parameters.word(str(value).lower(), t)
    if isinstance(value, str):
        return value
    if kind in units.UNITS:
        return t.quantity(value, kind)
    return str(t.short(value, 7))
