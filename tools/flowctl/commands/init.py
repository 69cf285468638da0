"""`flowctl init`"""

import sys
from pathlib import Path

import click

from flowctl import site
from flowctl.errors import InputError
from flowctl.i18n import _
from flowctl.site import starters
from flowctl.toolchain import boards


@click.command(
    epilog="\b\nTemplates:\n"
    + "\n".join(f"  {name}: {starters.summary(name)}" for name in starters.names())
)
@click.argument("path", metavar="[SITE]", type=click.Path(path_type=Path), default="station.toml")
@click.option(
    "--template",
    type=click.Choice(starters.names(), case_sensitive=False),
    default=starters.DEFAULT,
    show_default=True,
    metavar="NAME",
    help="The kind of station to start from.",
)
@click.option(
    "--board",
    type=click.Choice(boards.names(), case_sensitive=False),
    metavar="NAME",
    help="The board. pico2-modules is the one to buy. Without this option a terminal is asked, "
    "and a script gets pico.",
)
def command(path: Path, template: str, board: str | None = None) -> None:
    """Write a commented site file, by default station.toml."""
    if path.is_dir():
        path /= "station.toml"
    own = starters.own_board(template)
    if not board:
        board = _asked_board() if _on_a_terminal() and not path.exists() else own
    text = starters.text(template, board)
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        with path.open("x", encoding="utf-8") as file:
            file.write(text)
    except FileExistsError:
        message = _("{path}: exists already, and is left as it is; give another name")
        raise InputError(message.format(path=path)) from None
    message = _("Wrote {path}. Put your figures in it, then run: flowctl check {path}")
    click.echo(message.format(path=path), err=True)
    if board != own:
        try:
            site.load(path)
        except site.SiteError as error:
            click.echo(_("This example needs a change for that board:") + f"\n{error}", err=True)


def _on_a_terminal() -> bool:
    return sys.stdin.isatty() and sys.stderr.isatty()


def _asked_board() -> str:
    choices = starters.board_choices()
    for name, words in choices.items():
        click.echo(f"  {name:15}{words}", err=True)
    kind = click.Choice(list(choices), case_sensitive=False)
    return click.prompt(_("Board"), boards.RECOMMENDED, type=kind, show_choices=False, err=True)
