"""The bench test, step by step, and its protocols."""

import re
from dataclasses import dataclass
from typing import TYPE_CHECKING

from flask import abort, g, render_template, request, send_from_directory, url_for
from werkzeug.wrappers import Response

from flowctl import documents
from flowctl.device import session
from flowctl.fleet import links
from flowctl.fleet.stations import write_whole
from flowctl.i18n import _
from flowctl.text.locales import spoken
from flowctl.ui.jobs import Job
from flowctl.ui.workspace import start, station_pages

if TYPE_CHECKING:
    from flowctl.metrology.bench.sitting import Step

pages = station_pages("bench")

_FILE = re.compile(r"bench-test-[\d-]+\.(pdf|xlsx)")


@dataclass(frozen=True)
class _Verifier:
    job: Job

    def ask(self, step: "Step") -> None:
        self.job.ask(step.text, step.is_question)

    def answer(self) -> bool | None:
        return self.job.answer()

    def progress(self, text: str, share: float) -> None:
        self.job.step = text
        self.job.progress(share, 1)


@pages.get("/bench-test")
def show() -> str:
    names = (each.name for each in g.station.reports.glob("*"))
    return render_template("bench.html", files=sorted(filter(_FILE.fullmatch, names), reverse=True))


@pages.post("/bench-test")
def test() -> Response:
    from flowctl.metrology.bench import procedure, protocol  # slow to import

    station, form = g.station, request.form
    password, calibrator = form["password"], form["calibrator"].strip()
    minutes = form.get("minutes", type=int) or abort(400)

    def work(job: Job) -> str:
        job.begin(_("Asking the device"))
        result = procedure.run(
            links.connection_of(station).port,
            lambda: links.connected(station),
            lambda device: session.logged_in(device, "engineer", password),
            _Verifier(job),
            procedure.Options(seconds=60 * min(max(minutes, 1), 120)),
        )
        document = protocol.document(result, spoken(), calibrator)
        for form in ("pdf", "xlsx"):
            name = f"bench-test-{result.time:%Y-%m-%d-%H%M%S}.{form}"
            write_whole(station.reports / name, documents.render(document, form))
        for each in result.untested:
            job.say(f"{_('Not tested:')} {each.shown(spoken())}", "warning")
        for each in result.causes:
            job.say(f"{_('the bench test FAILED:')} {each.shown(spoken())}", "bad")
        if result.passed:
            job.say(_("The bench test passed."), "good")
        return url_for(".show")

    return start(_("Bench test"), work, stoppable=True)


@pages.get("/bench-test/<name>")
def file(name: str) -> Response:
    return send_from_directory(g.station.reports, (_FILE.fullmatch(name) or abort(404))[0])
