"""One month across the stations."""

import re
from dataclasses import dataclass
from datetime import date

from flask import Blueprint, abort, render_template, request, send_from_directory, url_for
from werkzeug.wrappers import Response

from flowctl import api, i18n
from flowctl.billing.records.window import Month
from flowctl.errors import FlowctlError
from flowctl.fleet.summary import Summary
from flowctl.i18n import _
from flowctl.ui.jobs import Job, explained
from flowctl.ui.workspace import start, workspace

pages = Blueprint("summary", __name__, url_prefix="/summary")

_FOLDER = "_summaries"  # no station's folder has an underscore
_FORMATS = {"xlsx": "Excel", "json": "JSON", "pdf": "PDF"}
_FILE = re.compile(r"\d{4}-\d\d\.\w\w\.(xlsx|json|pdf)")


@dataclass(frozen=True)
class Made:
    """`files` has the name of each that could be written, by its button's label."""

    summary: Summary
    files: dict[str, str]


@pages.get("")
def show() -> str:
    job, today = workspace().jobs.get(request.args.get("made", "")), date.today()
    made = job.result if job and isinstance(job.result, Made) else None
    month = made.summary.month if made else Month(today.year, today.month).plus(-1)
    return render_template("summary.html", made=made, month=month)


@pages.post("")
def make() -> Response:
    home, month = workspace().stations.home, request.form["month"]

    def work(job: Job) -> str:
        job.begin(_("Verifying the records, and calculating each hour again"))
        made = Made(api.summary(home, month=month, progress=job.progress), {})
        for form, label in _FORMATS.items():
            name = f"{made.summary.month}.{i18n.language()}.{form}"
            try:
                made.summary.write(home / _FOLDER / name)
                made.files[label] = name
            except (FlowctlError, OSError) as error:  # as when the last one is still open in Excel
                job.say(explained(error), "bad")
        job.result = made
        return url_for("summary.show", made=job.key)

    return start(_("Making the summary"), work, stoppable=True)


@pages.get("/<name>")
def file(name: str) -> Response:
    if not _FILE.fullmatch(name):
        abort(404)
    return send_from_directory(workspace().stations.home / _FOLDER, name, as_attachment=True)
