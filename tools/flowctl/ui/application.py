"""The Flask application: its pages, their language, and what a failure looks like."""

import contextlib
import importlib
import mimetypes
import pkgutil
from typing import Any
from urllib.parse import urlencode, urlsplit

import jinja2
from flask import Flask, g, render_template, request
from werkzeug.exceptions import HTTPException

from flowcomputer import VERSION
from flowctl import i18n
from flowctl.errors import FlowctlError
from flowctl.i18n import N_, _
from flowctl.remedies import worded
from flowctl.text import alarm_advice
from flowctl.text.locales import spoken
from flowctl.ui import jobs, pages, remedies, words
from flowctl.ui.workspace import Workspace, workspace

_MOST_BYTES = 8_000_000
# Windows takes these from its registry, where other programs may have put anything.
_TYPES = {
    ".css": "text/css",
    ".html": "text/html",
    ".js": "text/javascript",
    ".json": "application/json",
    ".pdf": "application/pdf",
    ".png": "image/png",
    ".svg": "image/svg+xml",
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
_REFUSALS = {
    400: N_("The form is incomplete. Go back, and load its page again."),
    404: N_("There is no such page."),
    405: N_("There is no such page."),
    413: N_("That file is too large."),
}


def create(shared: Workspace, language: str | None) -> Flask:
    for suffix, kind in _TYPES.items():
        mimetypes.add_type(kind, suffix)
    app = Flask(__package__)
    app.extensions["workspace"] = shared
    app.config.update(
        MAX_CONTENT_LENGTH=_MOST_BYTES, MAX_FORM_MEMORY_SIZE=_MOST_BYTES, MAX_FORM_PARTS=20_000
    )
    app.jinja_options = {
        "undefined": jinja2.StrictUndefined,
        "trim_blocks": True,
        "lstrip_blocks": True,
    }
    app.jinja_env.globals.update(
        _=_,
        ngettext=i18n.ngettext,
        pgettext=i18n.pgettext,
        advice=alarm_advice.advice,
        words=words,
        version=VERSION,
    )

    @app.before_request
    def speak() -> None:
        wishes = (request.cookies.get(words.LANGUAGE_COOKIE), language)
        known = [each for each in wishes if each in i18n.LANGUAGES]
        chosen = known[0] if known else request.accept_languages.best_match(i18n.LANGUAGES)
        g.language = contextlib.ExitStack()
        g.language.enter_context(i18n.speaking(chosen or "en"))
        g.language.enter_context(worded(remedies.WORDS))

    @app.teardown_request
    def fall_silent(error: BaseException | None) -> None:
        g.pop("language", contextlib.ExitStack()).close()

    app.context_processor(_common)
    app.register_error_handler(Exception, _failure)
    for module in pkgutil.iter_modules(pages.__path__):
        app.register_blueprint(importlib.import_module(f"{pages.__name__}.{module.name}").pages)
    return app


def _common() -> dict[str, Any]:
    shared = workspace()
    finished = shared.jobs.get(request.args.get("after", ""))
    return {
        "t": spoken(),
        "station": g.get("station"),
        "workspace": shared,
        "here": _here(),
        "notes": finished.notes if finished else [],
    }


def _here() -> str:
    """The address that shows this page again, without what is said only once."""
    if request.method != "GET" and request.referrer:
        return urlsplit(request.referrer)._replace(scheme="", netloc="").geturl()
    kept = [(key, x) for key, x in request.args.items(multi=True) if key not in ("after", "token")]
    return f"{request.path}?{urlencode(kept)}".removesuffix("?")


def _failure(error: Exception) -> tuple[str, int] | tuple[str, int, dict[str, str]]:
    if not isinstance(error, HTTPException):
        status = 422 if isinstance(error, FlowctlError | OSError) else 500
        return render_template("failure.html", message=jobs.explained(error)), status
    status, message = error.code or 500, str(error.description)
    if status == 403:  # a stranger sees nothing of the stations
        return message, status, {"Content-Type": "text/plain; charset=utf-8"}
    if error.description == type(error).description:
        message = _(_REFUSALS.get(status, message))
    return render_template("failure.html", message=message), status
