"""The report of a month, with its verification and its audit, and the files to print or send."""

from dataclasses import dataclass

from flask import g, render_template, request, url_for
from werkzeug.wrappers import Response

from flowctl import api, i18n, site
from flowctl.billing import contract, report
from flowctl.billing.adjustments import entries
from flowctl.billing.records import known_devices, selection
from flowctl.billing.records.folder import Folder
from flowctl.billing.records.selection import Name
from flowctl.billing.records.window import Calendar
from flowctl.billing.report import front, marks
from flowctl.errors import InputError
from flowctl.fleet import copies
from flowctl.fleet.stations import Station
from flowctl.i18n import _
from flowctl.text.locales import spoken
from flowctl.ui import papers, routine, words
from flowctl.ui.jobs import Job
from flowctl.ui.workspace import result, start, station_pages, workspace

pages = station_pages("report")


@dataclass(frozen=True)
class Made:
    """`problems` are what `flowctl verify` finds in the whole of the folders."""

    act: report.Act
    files: papers.Files
    problems: tuple[str, ...] = ()
    adjusted_at: int = 0  # `_adjusted_at` when it was made
    key_typed: bool = False


@pages.get("/report")
def show() -> str:
    if made := result(Made, request.args.get("made")):
        blocks = front.blocks(made.act, spoken())
        shown = marks.of(made.act)
        shown = shown._replace(signatures=marks.FAILED) if made.problems else shown
        outdated = made.adjusted_at != _adjusted_at(made.act.folder)
        return render_template(
            "report_made.html", made=made, blocks=list(blocks), marks=shown, outdated=outdated
        )
    folder = routine.history_of(g.station)
    months = report.months(folder)[::-1] if folder else []
    files = papers.listed(g.station.reports)
    changed = _adjusted_at(folder) if folder else 0
    older = {x.name for x in g.station.reports.glob("*.*.*") if x.stat().st_mtime_ns < changed}
    rows = [(month, files.pop(str(month), [])) for month in months]
    others = [(title, names) for stem, names in reversed(files.items()) if (title := _title(stem))]
    return render_template("report.html", months=rows, others=others, older=older)


def _adjusted_at(folder: Folder) -> int:
    return papers.changed_at(each.path / entries.FILE for each in folder.boards)


def _title(stem: str) -> str | None:
    """The period of a report's file. None for a file that somebody else has put there."""
    try:
        return " – ".join(words.period(routine.period(each)) for each in stem.split("_"))
    except InputError:
        return None


@pages.post("/report")
def make() -> Response:
    station = g.station
    first = routine.period(request.form["first"])
    last = routine.period(request.form.get("last") or request.form["first"])
    fingerprints = [known_devices.typed(x) for x in request.form.getlist("fingerprint")]
    if Calendar().start(first) >= Calendar().end(last):
        raise InputError(_("The period ends before it begins."))

    def work(job: Job) -> str:
        return _make(station, first, last, job, fingerprints)

    return start(_("Making the report"), work)


@pages.post("/report/refresh")
def refresh() -> Response:
    """The whole routine in one click: what is new is downloaded, and the last month reported."""
    station = g.station

    def work(job: Job) -> str:
        routine.download(station, job)
        month = _last_closed(_history(station))
        return _make(station, month, month, job, [])

    return start(_("Making the report"), work, stoppable=True)


@pages.get("/reports/<name>")
def file(name: str) -> Response:
    return papers.send(g.station.reports, name, g.station.key)


def _history(station: Station, first: Name | None = None) -> Folder:
    station.require_archives()
    return routine.history_of(station, first) or Folder.existing(station.archives)


def _last_closed(folder: Folder) -> Name:
    for month in report.months(folder)[::-1]:
        if (chosen := selection.select(folder, month, month)) and chosen.closed:
            return month
    return report.latest(folder)


def _keep_contract(station: Station, folder: Folder, job: Job) -> None:
    """A site file that is being edited must not stop the report."""
    try:
        if station.site_file.exists():
            contract.keep(folder, site.load(station.site_file).tree)
    except InputError:
        job.say(_("The site file has mistakes, so its contract was not read."), "warning")


def _make(station: Station, first: Name, last: Name, job: Job, named: list[str]) -> str:
    def made() -> Made:
        job.begin(_("Verifying the records, and calculating each hour again"))
        folder = _history(station, first)
        _keep_contract(station, folder, job)
        adjusted_at = _adjusted_at(folder)
        act = report.prepare(folder, first, last, fingerprint=named)
        act.unbilled = tuple(copies.warnings(workspace().stations, station, folder))
        problems = tuple(x for each in folder.boards for x in api.verify(each.path).problems)
        job.begin(_("Writing the documents"))
        stem = "_".join(dict.fromkeys([str(first), str(last)]))
        files = papers.write(
            station.reports, stem, lambda to: report.save(act, to, i18n.language())
        )
        return Made(act, files, problems, adjusted_at, key_typed=bool(named))

    job.leave(made)
    return url_for("report.show", station=station.key, made=job.key)
