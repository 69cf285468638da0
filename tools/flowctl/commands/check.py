"""`flowctl check`"""

from pathlib import Path

import click

from flowctl import api
from flowctl.i18n import _


@click.command()
@click.argument("site_path", metavar="SITE", type=click.Path(path_type=Path))
def command(site_path: Path) -> None:
    """Validate a site file, say what each input means, and warn of what is doubtful.

    It also prints the gas's standard density, the tables' errors and the archives' depth.
    """
    found = api.check(site_path)
    for line in found.lines:
        click.echo(line)
    for warning in found.warnings:
        click.echo(_("Warning: {warning}").format(warning=warning), err=True)
    click.echo(_("{path} is valid.").format(path=site_path))
