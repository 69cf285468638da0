"""The manual, from the pages that the package carries.

An address is the file's path in the project, so that the links between files hold as they are.
"""

import posixpath
import re
from pathlib import Path

from flask import Blueprint, abort, redirect, render_template, send_file, url_for
from markdown_it import MarkdownIt
from markupsafe import Markup
from werkzeug.security import safe_join
from werkzeug.wrappers import Response

from flowctl.text import manual

pages = Blueprint("manual", __name__, url_prefix="/manual")

_COMMENT = re.compile(r"<!--.*?-->\n?", re.DOTALL)
_PICTURES = (".png", ".svg")


@pages.get("/")
@pages.get("/topic/<name>")
def topic(name: str = "README.md") -> Response:
    """A page in the reader's language, if it has been written in that."""
    return redirect(_address(manual.page(posixpath.basename(name))))


@pages.get("/<path:name>")
def show(name: str) -> str | Response:
    part, _, rest = name.partition("/")
    if part not in manual.PARTS:
        return redirect(_address(_file(manual.FOLDER, name)))
    path = _file(manual.ROOT / part, rest)
    if path.suffix != ".md":
        return send_file(path, None if path.suffix in _PICTURES else "text/plain")
    heading, text = _rendered(path)
    return render_template(
        "manual.html",
        heading=heading,
        text=text,
        written_in=manual.language_of(path),
        versions={language: _address(each) for language, each in manual.versions(path).items()},
    )


def _file(folder: Path, name: str) -> Path:
    path = Path(safe_join(str(folder), name) or abort(404))
    return path if path.is_file() else abort(404)


def _address(path: Path) -> str:
    return url_for(".show", name=path.relative_to(manual.ROOT).as_posix())


def _rendered(path: Path) -> tuple[str, Markup]:
    """Its first heading, and the whole of it."""
    markdown = MarkdownIt("commonmark", {"html": False}).enable("table")
    tokens = markdown.parse(_COMMENT.sub("", path.read_text(encoding="utf-8")))
    headings = [at for at, token in enumerate(tokens) if token.type == "heading_open"]
    for at in headings:
        tokens[at].attrSet("id", manual.anchor(tokens[at + 1].content))
    for token in tokens:
        token.attrs.pop("style", None)  # of a table's cells, which the page's policy forbids
    text = Markup(markdown.renderer.render(tokens, markdown.options, {}))
    return tokens[headings[0] + 1].content if headings else path.name, text
