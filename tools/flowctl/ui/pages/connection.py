"""A station's port, its name, its files, and taking it off the list."""

from dataclasses import asdict, dataclass

from flask import g, redirect, render_template, request, url_for
from werkzeug.wrappers import Response

from flowctl.errors import InputError
from flowctl.fleet import links, opening
from flowctl.fleet.stations import Connection
from flowctl.i18n import _
from flowctl.ui import routine
from flowctl.ui.jobs import Job
from flowctl.ui.workspace import result, start, station_pages, workspace

pages = station_pages("connection")


@dataclass(frozen=True)
class Stranger:
    """A device that is not the station's. `form` saves the connection if it is a new board."""

    site: str
    serial: str
    form: dict[str, object]


@pages.get("/connection")
def show() -> str:
    stranger = result(Stranger, request.args.get("found"))
    return render_template("connection.html", ports=links.found_ports(), stranger=stranger)


@pages.post("/connection")
def save() -> Response:
    station, connection = g.station, Connection.typed(request.form)
    replacement = request.form.get("replacement")  # the serial number that the user has confirmed

    def work(job: Job) -> str:
        job.begin(_("Asking the device on {port}").format(port=connection.port))
        identity = links.identify(connection)
        name, serial = str(identity["site"] or station.name), str(identity["serial"])
        for other in workspace().stations.all():
            if other.serial == serial != station.serial:
                message = _('This device is on the list already, as "{name}".')
                raise InputError(message.format(name=other.name))
        if station.serial not in ("", serial) and replacement != serial:
            job.result = Stranger(name, serial, asdict(connection) | {"replacement": serial})
            return url_for(".show", found=job.key)
        workspace().trends.pop(station.key, None)
        name = station.name if serial == station.serial else name  # the user may have renamed it
        bound = routine.adopt(station, connection, serial, name, job)
        return url_for("live.show", station=bound.key)

    return start(_("Connecting"), work)


@pages.post("/name")
def rename() -> Response:
    station, name = g.station, request.form["name"]

    def work(job: Job) -> str:
        workspace().stations.rename(station, name)
        return url_for("home.show")

    return start(_("Renaming"), work)


@pages.post("/place")
def relocate() -> Response:
    station, typed = g.station, request.form["path"]

    def work(job: Job) -> str:
        opening.relocate(workspace().stations, station, typed)
        return url_for("report.show")

    return start(_("Opening"), work)


@pages.post("/inlet")
def mark() -> Response:
    g.station.changed(inlet="inlet" in request.form)
    return redirect(url_for("home.show"), 303)


@pages.post("/forget")
def forget() -> Response:
    g.station.forget()
    return redirect(url_for("home.show"), 303)
