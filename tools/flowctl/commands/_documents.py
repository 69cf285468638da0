"""The language and the file of a command's document."""

from pathlib import Path

import click

from flowctl import documents, i18n
from flowctl.billing.records import files
from flowctl.i18n import _

_LANGUAGES = click.Choice(i18n.LANGUAGES, case_sensitive=False)

# With no default, so that a command can fall back on `site.language`.
language_option = click.option(
    "--lang",
    "language",
    type=_LANGUAGES,
    help="The language of the document; the site's by default.",
)
# For a command that has no site.
own_language_option = click.option(
    "--lang",
    "language",
    type=_LANGUAGES,
    default=i18n.language,
    help="The language of the document.",
)


def save(path: Path, document: documents.Document) -> None:
    """In the format that the file's name asks for; wholly or not at all."""
    files.write(path, documents.render(document, documents.format_of(path)))
    announce(path)


def announce(path: Path) -> None:
    message = _("Wrote {path}.")
    if path.suffix.lower() in (".html", ".htm"):
        message = _("Wrote {path}. Open it in a browser to read or print it.")
    click.echo(message.format(path=path), err=True)
