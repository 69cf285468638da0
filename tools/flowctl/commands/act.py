"""`flowctl act`"""

from pathlib import Path

import click

from flowctl import html, site
from flowctl.commands import _runs


@click.command()
@click.argument("site_path", metavar="SITE", type=click.Path(path_type=Path))
@click.option("--run", "name", metavar="NAME", help="The run; the first nozzle run by default.")
@click.option(
    "--out", default="act.html", show_default=True, type=click.Path(dir_okay=False, path_type=Path)
)
@html.language_option
def command(site_path: Path, name: str | None, out: Path, language: str) -> None:
    """Write the inspection act of Annex D, with the uncertainty calculation attached.

    What is for the inspector to judge stays blank.
    """
    from flowctl.metrology import documents, survey  # slow to import

    loaded = site.load(site_path)
    found = survey.of(loaded, _runs.chosen(loaded, name, "metrology"))
    html.save(out, documents.uncertainty(found, language, act=True))
    if found.meets_limit is False:
        click.echo(f"Warning: the run misses its limit of {found.limit:g} %.", err=True)
