"""The metrologist's documents: uncertainty, the inspection act, proving, choking and humidity."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path, PureWindowsPath
from typing import Any

from flask import abort, g, render_template, request, url_for
from werkzeug.wrappers import Response

from flowcomputer.meters import humidity
from flowctl import documents, site
from flowctl.errors import InputError
from flowctl.fleet.stations import Station, write_whole
from flowctl.i18n import N_, _
from flowctl.metrology import outcomes
from flowctl.metrology.outcomes import Outcome
from flowctl.metrology.psychro import Conditions, tables
from flowctl.text.locales import spoken
from flowctl.ui import labels, papers
from flowctl.ui.jobs import Job
from flowctl.ui.workspace import result, start, station_pages

pages = station_pages("metrology")

_TITLES = {
    "uncertainty": N_("Uncertainty calculation"),
    "act": N_("Inspection act"),
    "proving": N_("Protocol of proving"),
    "choking": N_("Choking test"),
    "humidity": N_("Psychrometric table"),
}
_TIME = "%Y-%m-%d-%H%M%S"
_STEM = re.compile(rf"(\d{{4}}-\d\d-\d\d-\d{{6}})-({'|'.join(_TITLES)})-?(.*)")
_PSYCHROMETERS = {"station": humidity.STATION, "aspirated": humidity.ASPIRATED}
_TABLES = ("plate", "nominal", "correction", "equivalent")


@dataclass(frozen=True)
class Made:
    title: str
    outcome: Outcome[Any]
    files: papers.Files
    sources: tuple[Path, ...]  # the site file, for a document of a run
    changed_at: int


def _folder(station: Station) -> Path:
    return station.folder / "metrology"


@pages.get("/metrology")
def show() -> str:
    if made := result(Made, request.args.get("made")):
        outdated = made.changed_at != papers.changed_at(made.sources)
        return render_template(
            "metrology_made.html", made=made, labelled=labels.in_message, outdated=outdated
        )
    try:
        runs = site.load(g.station.site_file).tree["run"]
    except InputError:
        runs = None
    earlier = [
        (datetime.strptime(stem[1], _TIME), _(_TITLES[stem[2]]), stem[3], names)
        for each, names in reversed(papers.listed(_folder(g.station)).items())
        if (stem := _STEM.fullmatch(each))
    ]
    kinds = {kind: tables.title(kind, spoken())[0] for kind in _TABLES}
    return render_template("metrology.html", runs=runs, earlier=earlier, tables=kinds)


@pages.post("/metrology/uncertainty")
def uncertainty() -> Response:
    loaded, run = _run("metrology")
    is_heat = "heat" in loaded.tree["run"][run]
    calculate = outcomes.error_of_heat if is_heat else outcomes.uncertainty
    return _start("uncertainty", run, lambda: calculate(loaded, run))


@pages.post("/metrology/act")
def act() -> Response:
    loaded, run = _run("metrology", "nozzle")
    return _start("act", run, lambda: outcomes.inspection_act(loaded, run))


@pages.post("/metrology/proving")
def proving() -> Response:
    (loaded, run), path = _run("proving"), _kept_file()
    return _start("proving", run, lambda: outcomes.proving(loaded, run, path))


@pages.post("/metrology/choking")
def choking() -> Response:
    band, path = _number("band", 0.01, 5), _kept_file()
    return _start("choking", "", lambda: outcomes.choke_test(path, band))


@pages.post("/metrology/humidity")
def psychrometric() -> Response:
    kind, coefficient = request.form["table"], _PSYCHROMETERS.get(request.form["psychrometer"])
    if kind not in _TABLES or not coefficient:
        abort(400)
    pascals = 100 * _number("pressure", *(each / 100 for each in humidity.PRESSURES))
    conditions = Conditions(pascals, coefficient, "ice" in request.form, True)
    ends = [_number(each, -20, 90) for each in ("low", "high")]
    return _start("humidity", "", lambda: outcomes.psychrometric_table(kind, conditions, ends))


@pages.get("/metrology/<name>")
def file(name: str) -> Response:
    return papers.send(_folder(g.station), name, g.station.key)


def _run(*needed: str) -> tuple[site.Site, str]:
    """The site file, and the form's run, which has these tables."""
    loaded, name = site.load(g.station.site_file), request.form["run"]
    if not loaded.tree["run"].get(name, {}).keys() >= set(needed):
        raise InputError(_("The site file has changed. Load this page again."))
    return loaded, name


def _number(field: str, least: float, most: float) -> float:
    """Its box has the same limits, so a browser sends no other."""
    value = request.form.get(field, type=float)
    return value if value is not None and least <= value <= most else abort(400)


def _kept_file() -> Path:
    """The readings stay beside their document."""
    sent = request.files["file"]
    name = PureWindowsPath(sent.filename or "").name.strip(". ") or abort(400)
    path = _folder(g.station) / f"{datetime.now():{_TIME}}" / name
    write_whole(path, sent.read())
    return path


def _start(kind: str, run: str, calculate: Callable[[], Outcome[Any]]) -> Response:
    folder = _folder(g.station)
    stem = "-".join([f"{datetime.now():{_TIME}}", kind, *re.findall(r"\w+", run)])
    sources = (g.station.site_file,) if run else ()
    changed_at = papers.changed_at(sources)

    def made() -> Made:
        try:
            outcome = calculate()
        except InputError as error:  # the user knows a sent file by its name alone
            kept = re.escape(str(folder)) + r"[/\\][\d-]+[/\\]"
            raise InputError(re.sub(kept, "", error.message)) from None
        document = outcome.document(spoken())

        def save(path: Path) -> None:
            write_whole(path, documents.render(document, documents.format_of(path)))

        title = ": ".join(filter(None, [_(_TITLES[kind]), run]))
        return Made(title, outcome, papers.write(folder, stem, save), sources, changed_at)

    def work(job: Job) -> str:
        job.begin(_("Writing the documents"))
        job.leave(made)
        return url_for(".show", made=job.key)

    return start(_(_TITLES[kind]), work)
