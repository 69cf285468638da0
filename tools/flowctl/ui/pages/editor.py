"""The site file, as a form or as text, checked while it is typed.

Until it is saved, the draft travels in the form: the server keeps nothing of it.
"""

import hashlib
from dataclasses import dataclass, field
from typing import Any

from flask import g, redirect, render_template, request, url_for
from werkzeug.wrappers import Response

from flowctl import site
from flowctl.device import settings
from flowctl.errors import InputError
from flowctl.fleet import links
from flowctl.fleet.stations import write_whole
from flowctl.i18n import _
from flowctl.site import meanings, starters
from flowctl.site.meanings import Meaning
from flowctl.site.warnings import warnings_of
from flowctl.text import textfiles
from flowctl.ui.draft import Draft
from flowctl.ui.jobs import Job, Note, explained
from flowctl.ui.workspace import start, station_pages

pages = station_pages("editor")


@dataclass
class Verdict:
    """`mistakes` has each one's text, after the id of its field or section, if it has one."""

    mistakes: list[tuple[str, str]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    meanings: list[Meaning] = field(default_factory=list)

    def by_place(self) -> dict[str, str]:
        places = {place for place, _text in self.mistakes}
        return {
            place: "\n".join(text for at, text in self.mistakes if at == place) for place in places
        }


@pages.get("/site")
def show() -> str:
    if not g.station.site_file.exists():
        return render_template("editor_start.html", starters=starters)
    return _page(_stored(), _digest(), as_text=False)


@pages.post("/site")
def edit() -> str:
    """Any button of the form, or with none a change that reshapes it."""
    action, _colon, subject = request.form.get("action", "").partition(":")
    text, digest, notes = _typed(action, subject), request.form["digest"], []
    as_text = subject == "text" if action == "view" else "as_text" in request.form
    if action == "save":
        if digest != _digest():
            message = _("Another program has changed the file. Save again to replace its changes.")
            notes.append(Note("bad", message))
        else:
            notes.append(_save(text))
        digest = _digest()
    return _page(text, digest, as_text, notes=notes)


@pages.post("/site/check")
def check() -> dict[str, Any]:
    verdict = _judge(_typed())
    summary = render_template("editor_verdict.html", verdict=verdict)
    return {"verdict": summary, "mistakes": verdict.by_place()}


@pages.post("/site/begin")
def begin() -> Response:
    """From a template, or with none from the device's own settings."""
    station, template = g.station, request.form.get("template", "")

    def work(job: Job) -> str:
        if template in starters.names():
            text = starters.text(template)
        else:
            with links.connected(station) as computer:
                text = site.dump(settings.read(computer))
        if not station.site_file.exists():
            write_whole(station.site_file, text)
        return url_for(".show")

    if station.site_file.exists():
        return redirect(url_for(".show"), 303)
    return start(_("Making the site file"), work)


def _stored() -> str:
    path = g.station.site_file
    return textfiles.read_text(path, site.MOST_BYTES).replace("\r\n", "\n") if path.exists() else ""


def _digest() -> str:
    return hashlib.sha256(_stored().encode()).hexdigest()


def _save(text: str) -> Note:
    """A file with mistakes is saved too, since the work may be half done."""
    try:
        write_whole(g.station.site_file, text)
    except OSError as error:
        return Note("bad", explained(error))
    return Note("good", _("Saved. The device has its old settings until you send these to it."))


def _draft(text: str) -> Draft | None:
    try:
        return Draft(text)
    except ValueError:
        return None


def _typed(action: str = "", subject: str = "") -> str:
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
            if (action, subject) == ("add", f"{section.id}-{table.key}") and (
                name or not table.names
            ):
                section.add(table, name)
    return draft.text()


def _judge(text: str) -> Verdict:
    name = g.station.site_file.name
    try:
        loaded = site.loads(text, name)
    except site.SiteError as error:
        draft = _draft(text)
        sections = list(draft.root.walk())[1:] if draft else []
        places = {each.path: each.id for each in sections}
        places |= {each.path: each.id for part in sections for each in part.fields}
        return Verdict([(_nearest(places, each.path), each.text) for each in error.mistakes])
    return Verdict(
        warnings=[each.removeprefix(f"{name}: ") for each in loaded.warnings] + warnings_of(loaded),
        meanings=meanings.of(loaded.tree),
    )


def _nearest(places: dict[tuple[str, ...], str], path: tuple[str, ...]) -> str:
    starts = (path[:length] for length in range(len(path), 0, -1))
    return next((places[each] for each in starts if each in places), "")


def _page(text: str, digest: str, as_text: bool, **more: Any) -> str:
    """A text that is not TOML can be mended only as text."""
    verdict = _judge(text)
    return render_template(
        "editor.html",
        text=text,
        digest=digest,
        unsaved=text != _stored(),
        draft=None if as_text else _draft(text),
        verdict=verdict,
        mistakes=verdict.by_place(),
        **more,
    )
