"""What the pages share while the server runs, and how a page gets at it."""

import contextlib
import tempfile
from collections import defaultdict, deque
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from flask import Blueprint, abort, current_app, g, redirect, render_template, request, url_for
from werkzeug.wrappers import Response

from flowctl.fleet.stations import Station, Stations
from flowctl.i18n import _, language
from flowctl.ui.jobs import Job, Jobs

if TYPE_CHECKING:
    from flowctl.sim.trial import Trial

Result = TypeVar("Result")

TREND_READINGS = 600
_TRIAL_KEY = "_trial"  # no folder of the user's has an underscore


class Workspace:
    """The simulated station lives in a temporary folder, and so never mixes with real ones."""

    def __init__(self, home: Path) -> None:
        self.stations = Stations(home)
        self.jobs = Jobs()
        self.trends: defaultdict[str, deque[dict[str, Any]]] = defaultdict(
            lambda: deque(maxlen=TREND_READINGS)
        )
        self.device_settings: dict[str, tuple[str, dict[str, Any]]] = {}  # each with its digest
        self.trial: Trial | None = None
        self.trial_station: Station | None = None
        self.trial_settings: dict[str, Any] = {}
        self._trial_stack = contextlib.ExitStack()

    def every_station(self) -> list[Station]:
        return [*self.stations.all(), *filter(None, [self.trial_station])]

    def start_trial(self, progress: Callable[[float, float], None]) -> tuple["Trial", Path]:
        from flowctl.sim.trial import Trial

        self.end_trial()
        scratch = tempfile.TemporaryDirectory(prefix="flowctl-try-", ignore_cleanup_errors=True)
        folder = Path(self._trial_stack.enter_context(scratch)) / _TRIAL_KEY
        (folder / "simulator").mkdir(parents=True)
        self.trial = self._trial_stack.enter_context(
            Trial(folder / "simulator", language(), progress)
        )
        return self.trial, folder

    def notice_dead_trial(self) -> None:
        if self.trial_station and self.trial and not self.trial.is_running:
            self.end_trial()

    def end_trial(self) -> None:
        self.trial = self.trial_station = None
        self.trends.pop(_TRIAL_KEY, None)
        self._trial_stack.close()


def workspace() -> Workspace:
    return current_app.extensions["workspace"]


def station_pages(name: str) -> Blueprint:
    """Pages about one station, which they find in `g.station`."""
    pages = Blueprint(name, __name__, url_prefix="/stations/<station>")

    @pages.before_request
    def find() -> tuple[str, int] | None:
        key = (request.view_args or {}).pop("station")
        found = [each for each in workspace().every_station() if each.key == key]
        if not found and key == _TRIAL_KEY:
            return render_template("trial_ended.html"), 404
        g.station = found[0] if found else abort(404, _("There is no such station."))
        return None

    @pages.url_defaults
    def same_station(endpoint: str, values: dict[str, Any]) -> None:
        if "station" not in values:
            values["station"] = g.station.key

    return pages


def result(kind: type[Result], key: str | None) -> Result | None:
    """What that finished work, about this station or about none, has left for the next page."""
    job = workspace().jobs.get(key or "")
    about = g.station.key if "station" in g else ""
    mine = job and job.about == about and isinstance(job.result, kind)
    return job.worded() if job and mine else None


def start(title: str, work: Callable[[Job], str | None], stoppable: bool = False) -> Response:
    """Answer a form with the page that shows its work. `work` returns where to go next."""
    station = g.get("station")
    back = request.referrer or url_for("home.show")
    job = Job(title, station, back, stoppable, _asked())
    return redirect(url_for("work.show", key=workspace().jobs.start(job, work).key), 303)


def _asked() -> int:
    """A hash of the request, with its files, whether or not the page has read them."""
    contents = []
    for file in request.files.values():
        position = file.tell()
        file.seek(0)
        contents.append((file.filename, file.read()))
        file.seek(position)
    return hash((request.path, *request.form.items(multi=True), *contents))
