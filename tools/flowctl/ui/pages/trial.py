""" "Try it": starts the simulated station."""

from flask import Blueprint, url_for
from werkzeug.wrappers import Response

from flowctl import site
from flowctl.device import session
from flowctl.fleet import links
from flowctl.fleet.stations import Connection, Station
from flowctl.i18n import _
from flowctl.ui import words
from flowctl.ui.jobs import Job
from flowctl.ui.workspace import start, workspace

pages = Blueprint("trial", __name__)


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
                for role in ("engineer", "operator"):
                    session.set_first_password(computer, role, words.TRIAL_PASSWORD)
            shared.trial_settings = site.load(trial.site_file).tree
            name = shared.trial_settings["site"]["name"]
            shared.trial_station = Station(
                folder, name, connection, serial, site_at=str(trial.site_file)
            )
        return url_for("simulator.show", station=shared.trial_station.key)

    return start(_("Starting the simulated station"), work, stoppable=True)
