"""A document as one HTML file, which needs no other."""

import functools
from pathlib import Path

import jinja2
from markupsafe import Markup

from flowcomputer import VERSION
from flowctl.documents import charts
from flowctl.documents.blocks import Document


@functools.cache
def environment() -> jinja2.Environment:
    """Escapes everything, so that a name typed by a user stays text."""
    return jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )


def render(document: Document) -> bytes:
    # In a style sheet, where HTML's escapes mean nothing.
    running = "".join(
        x if x.isalnum() or x in " .,:–-" else f"\\{ord(x):x} " for x in document.running
    )
    context = {"t": document.t, "version": VERSION, "running": Markup(running), "svg": charts.svg}
    return environment().get_template("document.html").render(context, document=document).encode()
