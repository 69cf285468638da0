"""A meter's index: entering a reading of its counter, and replacing the meter."""

from flask import g, render_template, request, url_for
from werkzeug.wrappers import Response

from flowctl.device import change, live, meter_index, settings
from flowctl.device.session import Session
from flowctl.errors import FlowctlError
from flowctl.fleet import links
from flowctl.i18n import _
from flowctl.site import changes
from flowctl.ui import routine
from flowctl.ui.jobs import Job, explained
from flowctl.ui.workspace import start, station_pages

pages = station_pages("meter")


@pages.get("/meter")
def show() -> str:
    """It does not refresh itself, for that would clear its forms."""
    try:
        with links.connected(g.station, links.GLANCE) as computer:
            runs = settings.read(computer)["run"]
            meters = [
                (name, run["meter"], live.meter_of(computer, number))
                for number, (name, run) in enumerate(runs.items(), 1)
                if "index" in run.get("meter", {})
            ]
    except FlowctlError as error:
        return render_template("meter.html", meters=[], silence=explained(error))
    return render_template("meter.html", meters=meters, silence="")


@pages.post("/meter")
def enter() -> Response:
    """With `serial`, the old meter's last reading is followed by the new one's first."""
    form, logged_in = request.form, routine.login(g.station, request.form)
    run = form["run"]
    entries = [{"index": meter_index.with_unit(form["index"])}]
    if "serial" in form:
        new = {"serial": form["serial"], "k_factor": form["k_factor"]}
        entries.append(new | {"index": meter_index.with_unit(form["new_index"])})
    typed = [{meter_index.key_of(run, key): x for key, x in each.items()} for each in entries]

    def work(job: Job) -> str:
        with logged_in as session:
            present = settings.read(session.device)
            for each in typed:  # a mistake in either stops both
                changes.edited(present, each)
            for each in typed:
                _send(session, each, job)
        job.say(_("The device has taken the index. The entry is in its event log."), "good")
        return url_for(".show")

    return start(_("Entering the index"), work)


def _send(session: Session, typed: dict[str, str], job: Job) -> None:
    old = settings.read(session.device)
    new = changes.edited(old, typed)[0]
    for warning in meter_index.check_typed(old, new, typed):
        job.say(warning, "warning")
    if values := changes.between(old, new):
        change.send(session, old, values)
    for run, volume in meter_index.missed(session.device, old, new, values).items():
        job.say(meter_index.verdict(run, volume), "warning" if volume else "good")
