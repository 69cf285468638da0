"""The site file, as a form or as text, checked while it is typed.

Until it is saved, the draft travels in the form: the server keeps nothing of it. The form's
`digest` is that of the file from which the draft began.
"""

import hashlib
import threading
from functools import partial
from typing import Any

from flask import g, redirect, render_template, request, url_for
from werkzeug.wrappers import Response

from flowctl import site
from flowctl.device import settings
from flowctl.errors import InputError
from flowctl.fleet import links
from flowctl.fleet.stations import write_whole
from flowctl.i18n import _
from flowctl.site import starters
from flowctl.text import textfiles
from flowctl.ui import arrangement, copying, verdict
from flowctl.ui.draft import Draft
from flowctl.ui.jobs import Job, Note
from flowctl.ui.workspace import start, station_pages

pages = station_pages("editor")

_saving = threading.Lock()


@pages.get("/site")
def show() -> str:
    if not g.station.site_file.exists():
        return render_template("editor_start.html", starters=starters)
    text = _stored()
    return _page(text, _digest(text), as_text=False)


@pages.post("/site")
def edit() -> str:
    """Any button of the form, or with none a change that reshapes it."""
    action, _colon, subject = request.form.get("action", "").partition(":")
    text, digest, more = typed(action, subject), request.form["digest"], {}
    as_text = subject == "text" if action == "view" else "as_text" in request.form
    if action == "discard":
        text = _stored()
        digest = _digest(text)
    elif action == "copy":
        message = _("The copy has the next free inputs. Check them, and put in its own figures.")
        more = {"told": [Note("", message)]}
    elif action == "save":
        if (other := _save(text, (digest, subject))) is not None:
            lines = [line for line in other.split("\n") if line not in text.split("\n")]
            return _page(text, digest, as_text, conflict=(_digest(other), lines))
        digest = _digest(text)
        message = _("Saved. The device has its old settings until you send these to it.")
        more = {"told": [Note("good", message)]}
    return _page(text, digest, as_text, **more)


@pages.post("/site/check")
def check() -> dict[str, Any]:
    text, with_tables = typed(), request.form.get("action") == "tables"
    draft = None if "as_text" in request.form else _draft(text)
    state = _state(text, request.form["digest"], draft, with_tables)
    return state | {"verdict": render_template("editor_verdict.html", **state)}


@pages.post("/site/begin")
def begin() -> Response:
    """From a template, or with none from the device's own settings."""
    station, template = g.station, request.form.get("template", "")

    def work(job: Job) -> str:
        if template in starters.names():
            text = starters.example(template)
        else:
            with links.connected(station) as computer:
                text = site.dump(settings.read(computer))
        if not station.site_file.exists():
            write_whole(station.site_file, text)
        return url_for(".show")

    if station.site_file.exists():
        return redirect(url_for(".show"), 303)
    return start(_("Making the site file"), work)


def typed(action: str = "", subject: str = "") -> str:
    """The draft, with what the form's fields hold and what its button asks for."""
    text = request.form["text"].replace("\r\n", "\n")
    if len(text.encode()) > site.MOST_BYTES:
        raise InputError(_("That file is too large."))
    if "as_text" in request.form or not (draft := _draft(text)):
        return text
    draft.type_in(request.form.getlist)
    for section in list(draft.root.walk()):
        if (action, subject) == ("remove", section.id) and section.parent:
            section.remove()
        for table in section.additions:
            name = request.form.get(f"name:{subject}", "").strip()
            if (action, subject) == ("add", f"{section.id}-{table.key}"):
                if table.names and not name:
                    raise InputError(_("First type the terminal's name beside the button."))
                section.add(table, name)
    return copying.with_copy(draft.text(), subject) if action == "copy" else draft.text()


def _stored() -> str:
    path = g.station.site_file
    return textfiles.read_text(path, site.MOST_BYTES).replace("\r\n", "\n") if path.exists() else ""


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


def _save(text: str, replaceable: tuple[str, ...]) -> str | None:
    """Or return the file's text, if that is one which the user has not seen.

    A file with mistakes is saved too, since the work may be half done.
    """
    with _saving:
        stored = _stored()
        if stored not in ("", text) and _digest(stored) not in replaceable:
            return stored
        write_whole(g.station.site_file, text)
    return None


def _draft(text: str) -> Draft | None:
    try:
        return Draft(text)
    except ValueError:
        return None


def _state(text: str, digest: str, draft: Draft | None, with_tables: bool) -> dict[str, Any]:
    path, stored, unsaved = g.station.site_file, _stored(), _digest(text) != digest
    as_stored = text and text == stored  # then its encoding is judged too
    load = partial(site.load, path) if as_stored else partial(site.loads, text, path.name)
    found = verdict.of(load, draft, with_tables)
    edited = draft.unlike(saved) if unsaved and draft and (saved := _draft(stored)) else []
    return {"verdict": found, "marks": found.marks(), "unsaved": unsaved, "edited": edited}


def _page(text: str, digest: str, as_text: bool, **more: Any) -> str:
    """A text that is not TOML can be mended only as text."""
    draft = None if as_text else _draft(text)
    shown: dict[str, Any] = {"told": [], "conflict": None, **more}
    shown |= _state(text, digest, draft, False)
    return render_template(
        "editor.html", text=text, digest=digest, draft=draft, arrangement=arrangement, **shown
    )
