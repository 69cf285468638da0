"""One month across the stations."""

from dataclasses import dataclass
from datetime import date

from flask import Blueprint, render_template, request, url_for
from werkzeug.wrappers import Response

from flowctl import api
from flowctl.billing.adjustments import entries
from flowctl.billing.records.window import Month
from flowctl.fleet.summary import Summary
from flowctl.i18n import _
from flowctl.ui import papers
from flowctl.ui.jobs import Job
from flowctl.ui.workspace import result, start, workspace

pages = Blueprint("summary", __name__, url_prefix="/summary")

_FOLDER = "_summaries"  # no station's folder has an underscore
_FORMATS = ("xlsx", "json", "pdf")


@dataclass(frozen=True)
class Made:
    summary: Summary
    files: papers.Files
    adjusted_at: int


def _adjusted_at() -> int:
    return papers.changed_at(each.archives / entries.FILE for each in workspace().stations.all())


@pages.get("")
def show() -> str:
    made, today = result(Made, request.args.get("made")), date.today()
    month = made.summary.month if made else Month(today.year, today.month).plus(-1)
    outdated = made and made.adjusted_at != _adjusted_at()
    return render_template("summary.html", made=made, month=month, outdated=outdated)


@pages.post("")
def make() -> Response:
    home, month = workspace().stations.home, request.form["month"]
    adjusted_at = _adjusted_at()

    def work(job: Job) -> str:
        def made() -> Made:
            found = api.summary(home, month=month, progress=job.progress)
            files = papers.write(home / _FOLDER, str(found.month), found.write, _FORMATS)
            return Made(found, files, adjusted_at)

        job.begin(_("Verifying the records, and calculating each hour again"))
        job.leave(made)
        return url_for("summary.show", made=job.key)

    return start(_("Making the summary"), work, stoppable=True)


@pages.get("/<name>")
def file(name: str) -> Response:
    return papers.send(workspace().stations.home / _FOLDER, name)
