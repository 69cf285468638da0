"""The protocol of a bench test: each error beside its limit, the verdict, and lines to sign."""

import math
from collections.abc import Iterator

from flowctl.documents import blocks
from flowctl.documents.blocks import BAD, GOOD, NOTE, Block, Facts, Grid, Heading, Items, Paragraph
from flowctl.metrology.bench.sitting import SECTIONS, Measured, Observed, Result
from flowctl.text.locales import Locale


def document(result: Result, t: Locale, calibrator: str = "") -> blocks.Document:
    """With no `calibrator`, its line is left to be filled in by hand."""
    identity, title = result.identity, t._("Protocol of the bench test of a flow computer")
    facts = [
        (t._("Station"), identity.get("site", "")),
        (
            t._("Board and serial number"),
            f"{identity.get('board', '')} {identity.get('serial', '')}".strip(),
        ),
        (t._("Firmware"), identity.get("version", "")),
        (t._("Its digest"), identity.get("digest", "")),
        (t._("Digest of the settings"), identity.get("configuration", "")),
        (t._("Date"), t.moment(result.time)),
        (t._("Calibrator, with its number and certificate"), calibrator),
        (t._("Temperature of the room"), ""),
    ]
    found: list[Block] = [Facts.of(facts, 0.3), *_verdict(result, t)]
    for section in SECTIONS:
        if rows := [_row(each, t) for each in result.checks if each.section == section]:
            found += [Heading(t._(section), minor=True), _table(rows, t)]
    method = t._(
        "The true flow is calculated on the PC, in double precision. The true time is the PC's. "
        "A limit includes what the link adds to the timing, and not the calibrator's own error. "
        "This test is not an approved verification procedure."
    )
    roles = [t._("Tested by"), t._("For the station's owner")]
    found.append(blocks.Together([Paragraph(method, NOTE), blocks.Signatures(roles)]))
    return blocks.Document(
        title, f"{title} {identity.get('serial', '')}", found, t, t._("Bench test")
    )


def _verdict(result: Result, t: Locale) -> Iterator[Block]:
    if result.passed:
        yield Paragraph(t._("Every check below is within its limit."), GOOD, t._("Passed.") + " ")
    else:
        yield Paragraph(t._("The likely causes:"), BAD, t._("Failed.") + " ")
        yield Items([each.shown(t) for each in result.causes])
    if result.untested:
        yield Paragraph(t._("Not tested:"))
        yield Items([each.shown(t) for each in result.untested])


def _table(rows: list[list[str]], t: Locale) -> Grid:
    headings = [
        t._("Check"),
        t._("Unit"),
        t._("True"),
        t._("Device"),
        t._("Error"),
        t._("Limit"),
        t._("Outcome"),
    ]
    if not any(row[2] for row in rows):
        return Grid(
            [headings[0], headings[-1]], [[row[0], row[-1]] for row in rows], words=(0,), dense=True
        )
    return Grid(headings, rows, left=(0, 1), words=(0,), dense=True)


def _row(check: Measured | Observed, t: Locale) -> list[str]:
    mark = blocks.Styled(t._("passed"), GOOD) if check.passed else blocks.Styled(t._("FAILED"), BAD)
    if isinstance(check, Observed):
        return [check.what.shown(t), "", "", "", "", "", mark]
    decimals = max(0, 2 - math.floor(math.log10(check.limit)) - 1)
    size = check.limit * (check.true / 100 if check.relative else 1)
    digits = max(0, 1 - math.floor(math.log10(size)))
    error, limit = (
        t.number(each, decimals + check.relative) for each in (check.error, check.limit)
    )
    shown = [error.with_unit("%"), limit.with_unit("%")] if check.relative else [error, limit]
    amounts = [t.number(each, digits) for each in (check.true, check.found)]
    return [check.what.shown(t), check.unit.shown(t), *amounts, *shown, mark]
