"""The progress of long work."""

from flask import Blueprint, abort, redirect, render_template, request, url_for
from werkzeug.wrappers import Response

from flowctl.i18n import _
from flowctl.ui.jobs import Job
from flowctl.ui.workspace import workspace

pages = Blueprint("work", __name__, url_prefix="/work/<key>")

_GLANCE_S = 0.25  # work that ends so soon shows its result, and no bar


def _job(key: str) -> Job:
    return workspace().jobs.get(key) or abort(404, _("That work has ended long ago."))


@pages.get("")
def show(key: str) -> str:
    job = _job(key)
    ended = job.ended.wait(_GLANCE_S)
    onward = job.onward and f"{job.onward}{'&' if '?' in job.onward else '?'}after={job.key}"
    return render_template("work.html", job=job, ended=ended, onward=onward if ended else None)


@pages.post("/answer")
def answer(key: str) -> Response:
    _job(key).reply(request.form["question"], request.form["answer"] == "yes")
    return redirect(url_for(".show", key=key), 303)


@pages.post("/stop")
def stop(key: str) -> Response:
    job = _job(key)
    job.stopping = job.stoppable
    return redirect(url_for(".show", key=key), 303)
