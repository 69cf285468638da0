"""The list of stations, and the choice of language."""

from dataclasses import dataclass
from datetime import datetime

from flask import Blueprint, redirect, render_template, request, url_for
from werkzeug.wrappers import Response

from flowctl import i18n
from flowctl.errors import FlowctlError
from flowctl.fleet import contact, links
from flowctl.fleet.contact import Contact
from flowctl.fleet.stations import Station
from flowctl.i18n import _
from flowctl.ui import routine, words
from flowctl.ui.jobs import Job, explained
from flowctl.ui.pages import trial
from flowctl.ui.workspace import start, workspace

pages = Blueprint("home", __name__)

_YEAR_S = 365 * 86400


@dataclass(frozen=True)
class Row:
    station: Station
    usb_port: str | None
    records_until: datetime | None
    contact: Contact | None = None


@pages.get("/")
def show() -> str:
    ports = links.found_ports()
    rows = [
        Row(each, links.usb_port(each, ports), routine.records_until(each), contact.last(each))
        for each in workspace().every_station()
    ]
    known = {row.usb_port for row in rows}
    return render_template(
        "home.html",
        rows=rows,
        damaged=workspace().stations.read()[1],
        new_boards=[port for port in ports if port.serial and port.name not in known],
    )


@pages.post("/download")
def download_all() -> Response:
    """A station that cannot be reached does not keep the others waiting for another day."""
    stations = [each for each in workspace().every_station() if each.connection.port]

    def work(job: Job) -> str:
        for station in stations:
            try:
                routine.download(station, job)
            except (FlowctlError, OSError) as error:
                job.say(f"{station.name}: {explained(error)}", "bad")
        return url_for(".show")

    return start(_("Downloading"), work, stoppable=True)


@pages.get(f"/language/<any({', '.join(i18n.LANGUAGES)}):language>")
def speak(language: str) -> Response:
    trial.speak(language)
    back = request.args.get("back", "")
    own_page = back.startswith("/") and back[1:2] not in ("/", "\\") and back.isprintable()
    response = redirect(back if own_page else url_for(".show"))
    response.set_cookie(words.LANGUAGE_COOKIE, language, max_age=_YEAR_S, samesite="Strict")
    return response
