"""`flowctl ui`: the pages, in the user's own browser."""

import contextlib
import os
import signal
import threading
import webbrowser
from pathlib import Path

import click

from flowctl import i18n
from flowctl.commands._folder import folder_option
from flowctl.i18n import _
from flowctl.text import terminal


@click.command()
@click.option("--no-browser", is_flag=True, help="Only print the address.")
@folder_option
@click.option(
    "--lang",
    "language",
    type=click.Choice(i18n.LANGUAGES, case_sensitive=False),
    help="The language of the pages. Otherwise FLOWCTL_LANG, or the browser's.",
)
def command(no_browser: bool, folder: Path | None, language: str | None) -> None:
    """Open the pages: stations, live values, archives, reports and settings."""
    from flowctl.ui import server

    language = language or terminal.known_language(os.environ.get("FLOWCTL_LANG", ""))
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with contextlib.suppress(KeyboardInterrupt), server.Server(folder, language) as pages:
        click.echo(pages.address)
        click.echo(_("Keep this window open while you use the pages. Ctrl+C ends them."), err=True)
        if not no_browser:
            threading.Thread(target=webbrowser.open, args=(pages.address,), daemon=True).start()
        pages.serve()
