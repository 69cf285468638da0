"""`flowctl choke-test`"""

import json
from pathlib import Path

import click

from flowctl.commands import _documents
from flowctl.i18n import _
from flowctl.metrology import outcomes
from flowctl.text.locales import Locale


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
    outcome = outcomes.choke_test(path, uncertainty)
    test, warnings = outcome.found, outcome.warnings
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
        _documents.save(out, outcome.document(Locale(language)))
