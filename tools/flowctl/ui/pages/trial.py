""" "Try it": starts the simulated station, and keeps it in the user's language."""

import contextlib
import dataclasses

import tomlkit
from flask import Blueprint, url_for
from tomlkit.exceptions import TOMLKitError
from werkzeug.wrappers import Response

from flowctl import i18n, site
from flowctl.device import change, session, settings
from flowctl.errors import FlowctlError
from flowctl.fleet import links
from flowctl.fleet.stations import Connection, Station, write_whole
from flowctl.i18n import _
from flowctl.ui import words
from flowctl.ui.jobs import Job
from flowctl.ui.workspace import start, workspace

pages = Blueprint("trial", __name__)

_SECRETS = {
    "engineer": words.TRIAL_PASSWORD,
    "operator": words.TRIAL_PASSWORD,
    "panel": words.TRIAL_PIN,
}


@pages.before_app_request
def watch() -> None:
    workspace().notice_dead_trial()


@pages.post("/try")
def begin() -> Response:
    shared = workspace()

    def work(job: Job) -> str:
        if not shared.trial_station:
            job.begin(_("Metering a month of gas at full speed"))
            trial, folder = shared.start_trial(job.progress)
            connection = Connection(trial.port)
            with links.opened(connection) as computer:
                serial = computer.identification()["serial"]
                for role, secret in _SECRETS.items():
                    session.set_first_password(computer, role, secret)
            shared.trial_settings = site.load(trial.site_file).tree
            name = shared.trial_settings["site"]["name"]
            shared.trial_station = Station(
                folder, name, connection, serial, site_at=str(trial.site_file)
            )
        return url_for("simulator.show", station=shared.trial_station.key)

    return start(_("Starting the simulated station"), work, stoppable=True)


def speak(language: str) -> None:
    """The display takes the language as a real one does, from its operator.

    So it keeps its own if the user has changed that password, or has spoilt the site file.
    """
    shared = workspace()
    if not (station := shared.trial_station):
        return
    with i18n.speaking(language):
        shared.trial_station = dataclasses.replace(station, name=_("Try-it station"))
    with contextlib.suppress(FlowctlError, TOMLKitError), links.connected(station) as computer:
        present = settings.read(computer)
        if present["site"]["language"] != language:
            with session.logged_in(computer, "operator", _SECRETS["operator"]) as operator:
                change.send(operator, present, {"site.language": language}, from_file=True)
            document = tomlkit.parse(station.site_file.read_text(encoding="utf-8"))
            document.setdefault("site", {})["language"] = language
            write_whole(station.site_file, tomlkit.dumps(document))
