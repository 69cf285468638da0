"""`flowctl act`"""

from pathlib import Path

import click

from flowctl import site
from flowctl.commands import _documents, _runs
from flowctl.errors import InputError
from flowctl.i18n import _
from flowctl.metrology import outcomes
from flowctl.text.locales import Locale


@click.command()
@click.argument("site_path", metavar="SITE", type=click.Path(path_type=Path))
@click.option("--run", "name", metavar="NAME", help="The run; the first nozzle run by default.")
@click.option(
    "--out",
    default="act.html",
    show_default=True,
    type=click.Path(dir_okay=False, path_type=Path),
    help="The document: .html, .pdf or .xlsx.",
)
@_documents.language_option
def command(site_path: Path, name: str | None, out: Path, language: str | None) -> None:
    """Write the inspection act of Annex D, with the uncertainty calculation attached.

    What is for the inspector to judge stays blank.
    """
    loaded = site.load(site_path)
    language = language or loaded.tree["site"]["language"]
    runs = loaded.tree["run"]
    nozzles = [each for each, run in runs.items() if run.keys() >= {"nozzle", "metrology"}]
    name = _runs.chosen(loaded, name or (nozzles[0] if len(nozzles) == 1 else None), "metrology")
    if name not in nozzles:
        message = _('{path}: run "{name}" has no nozzle, and the act is that of a nozzle run')
        raise InputError(message.format(path=site_path, name=name))
    outcome = outcomes.inspection_act(loaded, name)
    _documents.save(out, outcome.document(Locale(language)))
    for warning in outcome.warnings:
        click.echo(_("Warning: {warning}").format(warning=warning), err=True)
