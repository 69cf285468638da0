"""Printable documents. Each is a list of `blocks`, and is written as HTML, PDF or xlsx."""

import importlib
from pathlib import Path

from flowctl.documents.blocks import Document
from flowctl.errors import InputError
from flowctl.i18n import _

__all__ = ["FORMATS", "Document", "format_of", "render"]

FORMATS = ("html", "pdf", "xlsx")


def format_of(path: Path) -> str:
    """By the end of its name. A mistyped --out must not destroy a site file or test data."""
    form = path.suffix.lower().removeprefix(".")
    if form not in (*FORMATS, "htm"):
        message = _("{path}: give the document a name that ends in .html, .pdf or .xlsx")
        raise InputError(message.format(path=path))
    return "html" if form == "htm" else form


def render(document: Document, form: str) -> bytes:
    """In one of `FORMATS`."""
    # Each format's library is slow to import.
    return importlib.import_module(f"{__name__}.as_{form}").render(document)
