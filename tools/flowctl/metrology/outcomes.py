"""The metrologist's jobs, each with its document and its verdict, for commands and pages alike."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Generic, TypeVar

from flowctl import site
from flowctl.errors import InputError
from flowctl.i18n import _
from flowctl.metrology import choking
from flowctl.metrology.psychro import Conditions, tables
from flowctl.metrology.words import choke_warnings
from flowctl.text import textfiles
from flowctl.text.locales import Locale, spoken

# These are slow to import, so each waits for the function that needs it.
if TYPE_CHECKING:
    from flowctl.documents import Document
    from flowctl.metrology.heat import Estimate
    from flowctl.metrology.proving.statistics import Result
    from flowctl.metrology.survey import Survey

Found = TypeVar("Found")

_STEP_COLUMNS = ("p0_MPa", "p2_MPa"), ("cd", "t0_C", "qm_kg_h", "re")


@dataclass(frozen=True)
class Outcome(Generic[Found]):
    """`warnings` and `failure` are in the user's language. The document may be in another."""

    found: Found
    document: Callable[[Locale], "Document"]
    warnings: list[str]
    failure: str = ""


def uncertainty(loaded: site.Site, name: str) -> "Outcome[Survey]":
    from flowctl.metrology import survey

    found, failure = survey.of(loaded, name), ""
    if breaches := found.breaches():
        title = _("the method does not hold over the whole operating range, so no level is met:")
        if not found.has_levels:
            title = _("the method does not hold over the whole operating range:")
        failure = "\n  ".join([title, *breaches])
    elif found.meets_limit is False:
        message = _("U' is {value:g} %, above the limit of {limit:g} %")
        failure = message.format(value=found.stated(found.main), limit=found.limit)

    def document(t: Locale) -> "Document":
        from flowctl.metrology.documents import calculation

        return calculation.document(found, t)

    return Outcome(found, document, found.own_warnings(), failure)


def error_of_heat(loaded: site.Site, name: str) -> "Outcome[Estimate]":
    from flowctl.metrology import heat
    from flowctl.metrology.documents import heat_error

    found, failure = heat.of(loaded, name), ""
    if found.meets_limit is False:
        message = _("the error is {value:g} %, above the limit of {limit:g} %")
        failure = message.format(value=found.stated, limit=found.limit)
    return Outcome(found, lambda t: heat_error.document(found, loaded, t), [], failure)


def inspection_act(loaded: site.Site, name: str) -> "Outcome[Survey]":
    """It has no failure, since the inspector judges."""
    from flowctl.metrology import survey
    from flowctl.metrology.documents import act

    found = survey.of(loaded, name)
    warnings = found.own_warnings() + found.breaches()
    if found.breaches():
        warnings.append(_("the method does not hold, so the act grants no accuracy level"))
    elif found.meets_limit is False:
        warnings.append(_("the run misses its limit of {limit:g} %.").format(limit=found.limit))
    return Outcome(found, lambda t: act.document(found, t), warnings)


def proving(loaded: site.Site, name: str, path: Path) -> "Outcome[Result]":
    """Of the runs in that file."""
    from flowctl.metrology.documents.proving import document
    from flowctl.metrology.proving import protocol

    found = protocol.prove(loaded, name, path)
    failure = "" if found.passed else _("the meter fails")
    return Outcome(found, lambda t: document(loaded, name, path, t), found.warnings, failure)


def choke_test(path: Path, band: float) -> Outcome[choking.ChokeTest]:
    """Of the steps in that file. `band` is the expanded uncertainty of Cd, in percent."""
    rows = textfiles.read_table(path, *_STEP_COLUMNS, refuse_unknown=True)
    filled = {column for row in rows for column in row.cells if row.has(column)}
    try:
        test = choking.analyse([_step(row, filled) for row in rows], band)
    except ValueError as error:
        raise InputError(f"{path}: {error}") from None

    def document(t: Locale) -> "Document":
        from flowctl.metrology.documents import choking_test

        return choking_test.document(test, path.name, choke_warnings(test, t), t, "cd" in filled)

    return Outcome(test, document, choke_warnings(test, spoken()))


def psychrometric_table(
    kind: str, conditions: Conditions, ends: Sequence[float]
) -> Outcome[tables.Table]:
    """For whole degrees of the dry bulb between `ends`, where the kind of table has one."""
    from flowctl.metrology.documents.psychrometric import document

    table = tables.of(kind, conditions, tables.steps(min(ends), max(ends), 1))
    if not table.rows:
        raise InputError(_("no air that warm freezes a wick"))
    return Outcome(table, lambda t: document(kind, table, conditions, None, t), [])


def _step(row: textfiles.Row, filled: set[str]) -> choking.Step:
    """`filled` are the columns that are not empty throughout."""

    def positive(column: str, offset: float = 0.0) -> float:
        if column not in filled and column in _STEP_COLUMNS[1]:
            return 1.0
        if row.number(column) + offset <= 0:
            message = _("{column} = {value} is impossible")
            raise row.error(message.format(column=column, value=row.text(column)))
        return row.number(column) + offset

    p0, p2 = positive("p0_MPa"), positive("p2_MPa")
    if p2 >= p0:
        raise row.error(_("p2_MPa must be below p0_MPa; both are absolute"))
    if "cd" in filled:
        cd = positive("cd")
    else:  # by (6.1), but for a constant factor
        cd = positive("qm_kg_h") * math.sqrt(positive("t0_C", 273.15)) / p0
    reynolds = positive("re") if row.has("re") else None
    recorded = (row.number(key) if row.has(key) else None for key in ("t0_C", "qm_kg_h"))
    return choking.Step(row.line, p2 / p0, cd, reynolds, p0 * 1e6, *recorded)
