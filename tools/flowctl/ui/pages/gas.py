"""A gas passport: dropped or pasted in, previewed against the device, and then sent."""

from dataclasses import dataclass, replace
from datetime import datetime

from flask import abort, g, render_template, request, url_for
from werkzeug.wrappers import Response

from flowctl.device import clock, gas
from flowctl.errors import InputError
from flowctl.fleet import links
from flowctl.gases import analyses
from flowctl.i18n import _
from flowctl.ui import routine
from flowctl.ui.jobs import Job
from flowctl.ui.workspace import result, start, station_pages

pages = station_pages("gas")


@dataclass(frozen=True)
class Passport:
    name: str
    preview: gas.Preview
    content: bytes = b""  # for an adjustment, which keeps the file
    file_name: str = ""
    sample: int | None = None
    time: datetime | None = None  # by the device's clock, when it was read or sent

    def groups(self) -> list[tuple[list[str], gas.Figures, gas.Figures]]:
        """Runs that had the same gas are shown once."""
        runs = self.preview.runs
        alike = {
            repr(pair): [name for name in runs if runs[name] == pair] for pair in runs.values()
        }
        return [(names, *runs[names[0]]) for names in alike.values()]


@pages.get("/gas")
def show() -> str:
    key = request.args.get("read")
    if passport := result(Passport, key):
        return render_template("gas_preview.html", passport=passport, key=key)
    return render_template("gas.html")


@pages.post("/gas")
def read() -> Response:
    station, file = g.station, request.files.get("file")
    content, name = (file.read(), file.filename) if file else (request.form["text"], "")
    sample = request.form.get("sample", None, int)

    def work(job: Job) -> str:
        if not name and not content.strip():
            raise InputError(_("Choose the passport's file, or paste its table."))
        analysis = analyses.parse(content, name or _("the pasted text"), sample)
        job.begin(_("Reading the gas that the device has"))
        with links.connected(station) as computer:
            data = content if isinstance(content, bytes) else content.encode()
            kept = data, name or "passport.txt", sample, clock.read(computer).time
            job.result = Passport(analysis.name, gas.preview(computer, analysis), *kept)
        return url_for(".show", read=job.key)

    return start(_("Reading the passport"), work)


@pages.post("/gas/send")
def send() -> Response:
    passport = result(Passport, request.form["read"]) or abort(400)
    logged_in = routine.login(g.station, request.form)

    def work(job: Job) -> str:
        job.begin(_("The device is preparing for the new gas"))
        with logged_in as session:
            gas.send(session, passport.preview)
            job.result = replace(passport, time=clock.read(session.device).time)
        message = _("The device has taken the new gas for {runs}. The change is in its event log.")
        job.say(message.format(runs=", ".join(passport.preview.runs)), "good")
        return url_for("live.show", passport=job.key)

    return start(_("Sending the passport"), work)
