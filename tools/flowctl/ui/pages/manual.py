"""The manual, from the pages that the package carries."""

import posixpath
import re

from flask import Blueprint, abort, redirect, render_template, send_from_directory, url_for
from markdown_it import MarkdownIt
from markupsafe import Markup
from werkzeug.security import safe_join
from werkzeug.wrappers import Response

from flowctl import i18n
from flowctl.text import manual

pages = Blueprint("manual", __name__, url_prefix="/manual")

_COMMENT = re.compile(r"<!--.*?-->\n?", re.DOTALL)


@pages.get("/")
@pages.get("/topic/<name>")
def topic(name: str = "README.md") -> Response:
    """A page in the reader's language, if it has been written in that."""
    page = manual.page(posixpath.basename(name)).relative_to(manual.FOLDER)
    return redirect(url_for(".show", name=page.as_posix()))


@pages.get("/<path:name>")
def show(name: str) -> str | Response:
    if not name.endswith(".md"):
        return send_from_directory(manual.FOLDER, name)
    if not safe_join(str(manual.FOLDER), name) or not (manual.FOLDER / name).is_file():
        abort(404)
    markdown = MarkdownIt("commonmark", {"html": False}).enable("table")
    tokens = markdown.parse(_COMMENT.sub("", (manual.FOLDER / name).read_text(encoding="utf-8")))
    headings = [at for at, token in enumerate(tokens) if token.type == "heading_open"]
    for at in headings:
        tokens[at].attrSet("id", manual.anchor(tokens[at + 1].content))
    for token in tokens:
        token.attrs.pop("style", None)  # of a table's cells, which the page's policy forbids
    folder = name.partition("/")[0]
    return render_template(
        "manual.html",
        heading=tokens[headings[0] + 1].content if headings else name,
        text=Markup(markdown.renderer.render(tokens, markdown.options, {})),
        written_in=folder if folder in i18n.LANGUAGES else "en",
    )
