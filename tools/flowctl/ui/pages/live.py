"""Live values with their trend, and alarms with what to do."""

import time
from datetime import datetime, timedelta
from typing import Any

from flask import g, render_template, request

from flowctl.device import Device, live, settings
from flowctl.errors import FlowctlError
from flowctl.fleet import links
from flowctl.fleet.conditions import Limits
from flowctl.site.tree import Settings
from flowctl.text import times
from flowctl.ui import substitutes, words
from flowctl.ui.charts import Chart, Point
from flowctl.ui.jobs import explained
from flowctl.ui.workspace import station_pages, workspace

pages = station_pages("live")

_TOTALS = ("vc_m3", "mass_kg", "energy_MJ", "heat_MJ", "supplied_kg", "lost_kg")
_OPTIONAL = (
    "dp_kPa",
    "relative_humidity",
    "dew_point_C",
    "standard_density_kg_m3",
    "calorific_MJ_m3",
)
_LONGEST_GAP = timedelta(seconds=30)  # readings are drawn evenly, so a pause starts a new trend


@pages.get("/")
def show() -> str:
    return render_template("live.html")


@pages.get("/values")
def values() -> str:
    """When the device is silent this has no figures, since old ones would pass for live."""
    brief = request.args.get("brief")
    try:
        with links.connected(g.station, links.GLANCE) as computer:
            status = live.read(computer)
            runs = _settings(computer, status)["run"] if substitutes.are_possible(status) else {}
    except FlowctlError as error:
        return render_template("silent.html", id="live", message=explained(error))
    status["time"] = datetime.fromisoformat(status["time"])
    for run in status["runs"]:
        run["marks"] = substitutes.marks(run, runs.get(run["name"], {}))
    trend = _remembered(status)
    return render_template(
        "live_values.html",
        status=status,
        brief=brief,
        span=times.span,
        ahead_s=_clock_error(status["time"]),
        runs=[
            (run, _figures(run), _totals(run), [] if brief else _charts(run, trend))
            for run in status["runs"]
        ],
    )


def _clock_error(shown: datetime) -> int:
    """The seconds by which the device is ahead of this PC, if they are too many; else 0."""
    ahead_s = round(shown.timestamp() - time.time())
    simulated = g.station == workspace().trial_station
    return ahead_s if abs(ahead_s) > Limits.drift_s and not simulated else 0


def _settings(computer: Device, status: dict[str, Any]) -> Settings:
    """They are slow to read, so they are kept until the device has others."""
    known, digest = workspace().device_settings, status["configuration"]
    if known.get(g.station.key, ("",))[0] != digest:
        known[g.station.key] = digest, settings.read(computer)
    return known[g.station.key][1]


def _remembered(status: dict[str, Any]) -> list[dict[str, Any]]:
    trend = workspace().trends[g.station.key]
    if trend and abs(status["time"] - trend[-1]["time"]) > _LONGEST_GAP:
        trend.clear()
    if not trend or status["time"] != trend[-1]["time"]:
        trend.append({"time": status["time"], "runs": {run["name"]: run for run in status["runs"]}})
    return list(trend)


def _figures(run: dict[str, Any]) -> list[str]:
    """The columns to show large, the run's own rate first."""
    by_mass = run.get("fluid") in ("water", "steam") or (run.get("mass_kg") and not run["vc_m3"])
    rates = ("qm_kg_h" if by_mass else "qc_m3_h", "heat_MJ_h")
    always = [column for column in (*rates, "p_MPa", "t_C", "index_m3") if column in run]
    return always + [column for column in _OPTIONAL if run.get(column)]


def _totals(run: dict[str, Any]) -> list[tuple[str, float, float]]:
    """Each column with all that was counted, and the part of it that is disturbed."""
    found = (
        (column, run[column] + run[f"disturbed_{column}"], run[f"disturbed_{column}"])
        for column in _TOTALS
        if column in run
    )
    return [total for total in found if total[1]]


def _measured(run: dict[str, Any], column: str) -> float | None:
    return None if column in run.get("marks", ()) else run.get(column)


def _charts(run: dict[str, Any], trend: list[dict[str, Any]]) -> list[Chart]:
    readings = [(f"{each['time']:%H:%M:%S}", each["runs"].get(run["name"], {})) for each in trend]
    return [
        Chart(
            words.heading(column),
            [Point(at, _measured(it, column)) for at, it in readings],
            width=350,
            height=150,
        )
        for column in _figures(run)[:3]
    ]
