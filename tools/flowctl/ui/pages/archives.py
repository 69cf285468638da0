"""Downloaded records: a month by days or a day by hours, with charts, and their journal."""

from collections.abc import Iterator
from datetime import date, timedelta
from decimal import Decimal

from flask import g, render_template, request, url_for
from werkzeug.wrappers import Response

from flowctl.billing import report
from flowctl.billing.records.selection import Name
from flowctl.billing.records.window import Month
from flowctl.billing.report import journal, sheets
from flowctl.billing.report import words as report_words
from flowctl.billing.report.accounts import DISTURBED, Account
from flowctl.billing.report.act import draw_up
from flowctl.documents.blocks import Bars, Block, Heading
from flowctl.errors import InputError
from flowctl.i18n import _
from flowctl.text.locales import spoken
from flowctl.ui import routine, words
from flowctl.ui.charts import Chart, Point
from flowctl.ui.jobs import Job
from flowctl.ui.workspace import start, station_pages

pages = station_pages("archives")


@pages.get("/archives")
def show() -> str:
    folder = routine.history_of(g.station)
    if not folder or not routine.records_until(g.station):
        return render_template("archives.html", period=None)
    asked = request.args.get("period")
    period = routine.period(asked) if asked else report.latest(folder)
    context = {"period": period, "months": report.months(folder)[::-1], "near": _near(period)}
    try:
        act = draw_up(folder, period, period)
    except InputError as error:
        return render_template("archives.html", lacking=error.message, **context)
    accounts = {
        sheets.name_of(each, spoken()): each
        for each in (*(each for each in act.fluids if each.members), *act.accounts)
    }
    run = None if "journal" in request.args else request.args.get("run", next(iter(accounts), ""))
    account = accounts.get(run or "")
    blocks: list[Block]
    if account:
        page = sheets.Page(account, act.selection.by_hours, spoken(), act.zone)
        blocks = [each for each in page.blocks() if not isinstance(each, Bars | Heading)]
    else:
        blocks = list(journal.blocks(act, spoken()))[1:]
    links = _links(account, run) if account and isinstance(period, Month) else []
    return render_template(
        "archives.html",
        lacking=None,
        runs=list(accounts),
        run=run if account else None,
        blocks=blocks,
        links=links,
        charts=list(_charts(account, links, act)) if account else [],
        **context,
    )


@pages.post("/archives")
def download() -> Response:
    station = g.station

    def work(job: Job) -> str:
        routine.download(station, job)
        return url_for(".show")

    return start(_("Downloading"), work, stoppable=True)


def _near(period: Name) -> tuple[Name, Name]:
    if isinstance(period, date):
        return period - timedelta(days=1), period + timedelta(days=1)
    return period.plus(-1), period.plus(1)


def _links(account: Account, run: str | None) -> list[str]:
    return [url_for(".show", period=row.periods[0].day, run=run) for row in account.rows]


def _charts(account: Account, links: list[str], act: report.Act) -> Iterator[Chart]:
    t, rows = spoken(), account.rows
    labels = [
        f"{act.local(row.periods[0].start):%H:%M}"
        if act.selection.by_hours
        else str(row.periods[0].day.day)
        for row in rows
    ]
    for main in account.quantities[:1]:

        def shown(value: Decimal, quantity: str = main) -> float:
            return float(sheets.amount(account, quantity, value, t).value)

        bars = [
            Point(label, shown(row.figures.all(main)), shown(row.figures[DISTURBED + main]), link)
            for label, row, link in zip(labels, rows, links or [""] * len(rows), strict=True)
        ]
        title = report_words.name(sheets.shown_as(account, main), t)
        yield Chart(title, bars, bars=True, width=1050, height=170)
    for column in ("p_MPa", "t_C"):
        means = [row.figures.mean(column) for row in rows]
        if any(mean is not None for mean in means):
            points = (None if mean is None else float(mean) for mean in means)
            yield Chart(words.heading(column), list(map(Point, labels, points)), height=120)
