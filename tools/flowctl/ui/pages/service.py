"""The device's clock and passwords, and acknowledging its events."""

from datetime import timedelta

from flask import abort, g, render_template, request, url_for
from werkzeug.wrappers import Response

from flowctl.billing.records import downloading
from flowctl.billing.records.folder import Folder
from flowctl.device import clock, session
from flowctl.errors import FlowctlError, InputError
from flowctl.fleet import links
from flowctl.i18n import _
from flowctl.text import times
from flowctl.text.locales import spoken
from flowctl.ui import routine
from flowctl.ui.jobs import Job, explained
from flowctl.ui.workspace import start, station_pages

pages = station_pages("service")

_LARGE_STEP_S = 120


@pages.get("/service")
def show() -> str:
    return render_template("service.html", roles=session.ROLES)


@pages.get("/service/state")
def state() -> str:
    try:
        with links.connected(g.station, links.GLANCE) as computer:
            reading, known = clock.read(computer), computer.identification()["roles"]
    except FlowctlError as error:
        return render_template("silent.html", id="state", message=explained(error))
    roles = {role: code in known for role, code in session.ROLES.items()}
    return render_template("service_state.html", reading=reading, roles=roles, span=times.span)


@pages.post("/service/clock")
def set_clock() -> Response:
    logged_in, agreed = routine.login(g.station, request.form), "large" in request.form

    def work(job: Job) -> str:
        with logged_in as login:
            if not agreed:
                _require_small_step(clock.read(login.device))
            for warning in clock.set_time(login):
                job.say(warning, "warning")
        job.say(_("The device has this PC's time."), "good")
        return url_for(".show")

    return start(_("Setting the clock"), work)


def _require_small_step(reading: clock.Reading) -> None:
    """Archives are closed by the clock and cannot be rewritten, so a PC's wrong date would stay."""
    if abs(reading.ahead_s) > _LARGE_STEP_S:
        both = (reading.time, reading.time - timedelta(seconds=reading.ahead_s))
        old, new = map(spoken().moment, both)
        message = _(
            "This would move the clock from {old} to {new}. If that is right, tick the box."
        )
        raise InputError(message.format(old=old, new=new))


@pages.post("/service/password")
def set_password() -> Response:
    station, whose = g.station, request.form["whose"]
    new, again = request.form["new"], request.form["again"]
    if whose not in session.ROLES:
        abort(400)
    logged_in = routine.login(station, request.form) if request.form["password"] else None

    def work(job: Job) -> str:
        if new != again:
            raise InputError(_("The new password was typed differently the second time."))
        if logged_in:
            with logged_in as login:
                login.set_password(whose, new)
        else:
            with links.connected(station) as computer:
                session.set_first_password(computer, whose, new)
        job.say(_("The password is set. This PC does not keep it, so keep it safe."), "good")
        return url_for(".show")

    return start(_("Setting the password"), work)


@pages.post("/service/acknowledge")
def acknowledge() -> Response:
    station, logged_in = g.station, routine.login(g.station, request.form)

    def work(job: Job) -> str:
        routine.download(station, job)
        with logged_in as login:
            login.acknowledge(downloading.last_event(Folder.existing(station.archives)))
        job.say(_("The events are safe on this PC, and the device may reuse their room."), "good")
        return url_for(".show")

    return start(_("Acknowledging the events"), work, stoppable=True)
