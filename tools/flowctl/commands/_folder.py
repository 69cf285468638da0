"""The option of every command that works on the list of stations."""

from pathlib import Path

import click

folder_option = click.option(
    "--folder",
    type=click.Path(file_okay=False, path_type=Path),
    envvar="FLOWCTL_FOLDER",
    help="Where stations and their archives are kept. By default flowctl, in Documents.",
)
