"""`flowctl choke-test`"""

import json
import math
from pathlib import Path

import click

from flowctl.commands import _documents
from flowctl.errors import InputError
from flowctl.i18n import _
from flowctl.metrology import choking
from flowctl.metrology.words import choke_warnings
from flowctl.text import textfiles
from flowctl.text.locales import Locale, spoken

_COLUMNS = ("p0_MPa", "p2_MPa"), ("cd", "t0_C", "qm_kg_h", "re")


@click.command()
@click.argument("path", metavar="STEPS.csv", type=click.Path(path_type=Path))
@click.option(
    "--uncertainty",
    type=click.FloatRange(0, 5, min_open=True),
    default=0.3,
    show_default=True,
    help="Of Cd, expanded, in percent: the band within which it counts as level.",
)
@click.option("--json", "as_json", is_flag=True, help="Print JSON.")
@click.option(
    "--out",
    type=click.Path(dir_okay=False, path_type=Path),
    help="The document: .html, .pdf or .xlsx.",
)
@_documents.own_language_option
def command(path: Path, uncertainty: float, as_json: bool, out: Path | None, language: str) -> None:
    """Find the limit of back pressure from the test of Annex A.

    Each row has the absolute pressures p0_MPa and p2_MPa, and may have cd and re. Without cd
    its change is taken from p0_MPa, and from t0_C and qm_kg_h where these vary.
    """
    rows = textfiles.read_table(path, *_COLUMNS, refuse_unknown=True)
    filled = {column for row in rows for column in row.cells if row.has(column)}
    try:
        test = choking.analyse([_step(row, filled) for row in rows], uncertainty)
    except ValueError as error:
        raise InputError(f"{path}: {error}") from None
    warnings = choke_warnings(test, spoken())
    if as_json:
        drop = test.departure and test.departure.ratio
        result = {"tested_pressure_ratio": test.stated_limit, "first_drop": drop}
        result["tested_reynolds"] = test.reynolds
        click.echo(json.dumps(result | {"warnings": warnings}, indent=2))
    else:
        ratio = f"{test.stated_limit:.3f}"
        click.echo(_("The nozzle is choked up to p2/p0 = {ratio}.").format(ratio=ratio))
        click.echo(_("In [run.nozzle]: tested_pressure_ratio = {ratio}").format(ratio=ratio))
        beside = _("Beside it: tested_reynolds = {reynolds}").format(reynolds=test.reynolds)
        click.echo(beside if test.reynolds else _("Give the test's Re too, as tested_reynolds."))
    for warning in warnings:
        click.echo(_("Warning: {warning}").format(warning=warning), err=True)
    if out:
        from flowctl.metrology.documents import choking_test  # slow to import

        t = Locale(language)
        warnings = choke_warnings(test, t)
        _documents.save(out, choking_test.document(test, path.name, warnings, t, "cd" in filled))


def _step(row: textfiles.Row, filled: set[str]) -> choking.Step:
    """`filled` are the columns that are not empty throughout."""

    def positive(column: str, offset: float = 0.0) -> float:
        if column not in filled and column in _COLUMNS[1]:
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
