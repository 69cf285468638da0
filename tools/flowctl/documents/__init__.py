"""Printable documents: one self-contained HTML file each, in English or Russian.

A template extends "base.html", and is named "package/file.html" for the file
`flowctl/package/templates/file.html`. It gets the document's `Wording` as `t`.
"""

import functools
from pathlib import Path
from typing import Any

import click
import jinja2

from flowcomputer import VERSION
from flowctl import i18n
from flowctl.documents.wording import LANGUAGES, Wording
from flowctl.errors import InputError
from flowctl.i18n import _

__all__ = ["LANGUAGES", "Wording", "language_option", "render", "save"]

_PACKAGE = Path(__file__).parents[1]

language_option = click.option(
    "--lang",
    "language",
    type=click.Choice(LANGUAGES, case_sensitive=False),
    default=i18n.language,  # that of the messages
    help="The language of the document.",
)


@functools.cache
def environment() -> jinja2.Environment:
    """Escapes everything, so that a name typed by a user stays text."""
    folders = {
        folder.parent.name: jinja2.FileSystemLoader(folder)
        for folder in _PACKAGE.glob("**/templates")
    }
    return jinja2.Environment(
        loader=jinja2.ChoiceLoader([folders["documents"], jinja2.PrefixLoader(folders)]),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )


def render(template: str, language: str, **context: Any) -> str:
    page = environment().get_template(template)
    return page.render(t=Wording(language), version=VERSION, **context)


def save(path: Path, document: str) -> None:
    """Write a document. A mistyped --out must not destroy a site file or test data."""
    if path.suffix.lower() not in (".html", ".htm"):
        message = _("{path}: the document is HTML; give it a name that ends in .html")
        raise InputError(message.format(path=path))
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(document, encoding="utf-8")
    message = _("Wrote {path}. Open it in a browser to read or print it.")
    click.echo(message.format(path=path), err=True)
