"""`flowctl firmware`"""

import json

import click

from flowcomputer import VERSION
from flowctl.i18n import _
from flowctl.toolchain import boards, bundle


@click.command()
@click.option("--board", type=click.Choice(boards.names()), help="Only this board.")
@click.option("--json", "as_json", is_flag=True, help="Print JSON.")
def command(board: str | None, as_json: bool) -> None:
    """Print the firmware's version, and the digest that a sound device of each board shows."""
    digests = {
        name: bundle.digest_of(name).hex() for name in ([board] if board else boards.names())
    }
    if as_json:
        click.echo(json.dumps({"version": VERSION, "digests": digests}, indent=2))
        return
    click.echo(_("Firmware {version}").format(version=VERSION))
    for name, digest in digests.items():
        click.echo(f"{name:{max(map(len, digests))}}  {digest}")
