"""The editor's draft as a file to keep. It needs no station, since that may be what has gone."""

from flask import Blueprint, Response

from flowctl.ui.pages.editor import typed

pages = Blueprint("editor_copy", __name__)


@pages.post("/site/copy")
def download() -> Response:
    return Response(typed(), mimetype="application/toml")
