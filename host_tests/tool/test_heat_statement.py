"""A day of hot water, from the signals to the audit and the statement, against `iapws`."""

import io
import re

import pytest
from pypdf import PdfReader
from pytest import approx

from flowcomputer.records import frames, kinds
from flowctl.billing import report
from flowctl.billing.audit import heat as audit
from flowctl.billing.records.folder import Folder
from host_tests.support.commands import flowctl, read_csv
from host_tests.support.downloads import copy_of, download, page_of, report_of, trust_the_key
from host_tests.support.hot_water import (
    CHECKED,
    LIMITS,
    OPEN,
    RETURN,
    RETURN_PRESSURE,
    closed_mw,
    signals,
    site_text,
    water,
)
from host_tests.support.rig import Rig
from host_tests.support.station import hurry, restart

HOUR = 3600
DAY = ("--day", "2026-01-15")
# Hours, m3/h, t1 and t2. Most changes fall within an hour.
LOADS = [
    (5.5, 36, 90, 60),
    (2, 1, 70, 40),
    (4, 60, 130, 70),
    (1.5, 80, 110, 75),
    (3, 20, 50, 48),
    (2, 0, 30, 30),
    (6, 25, 75, 45),
]
CIRCUITS = {"closed": RETURN + RETURN_PRESSURE, "open": OPEN, "checked": CHECKED}


def metered(folder, keys, returned=1, start="2026-01-14T23:59:00+03:00"):
    """Signals change just after a cycle, so that each cycle is of one load."""
    trust_the_key()
    rig = Rig(folder, site_text(LIMITS + keys, pulses=False), start)
    rig.set(**signals(0))
    rig.power_on()
    scheduler = rig.app.scheduler
    rig.run(70, lambda: scheduler.cycles > 1)
    rig.doze(0.5)
    for hours, *load in LOADS:
        rig.set(**signals(*load, returned))
        hurry(rig, hours * HOUR)
    rig.set(**signals(0))
    rig.doze(130)
    return rig


@pytest.fixture(scope="module")
def days(tmp_path_factory):
    made = {}

    def day(kind):
        if kind not in made:
            folder = tmp_path_factory.mktemp(kind)
            rig = metered(folder, CIRCUITS[kind], 0.7 if kind == "open" else 0.99)
            download(rig, made.setdefault(kind, folder / "out"))
        return made[kind]

    return day


def true_mj(kind):
    total = 0
    for hours, flow, t1, t2 in LOADS:
        total += hours * HOUR * closed_mw(flow, t1, t2, 0.5)
        if kind == "open":
            drawn_off = 0.3 * hours * flow * water(t1).rho
            total += drawn_off * (water(t2, 0.5).h - water(5, 0.101325).h) / 1000
    return total


@pytest.mark.parametrize(
    "kind", ["closed", "open", pytest.param("checked", marks=pytest.mark.exhaustive)]
)
def test_a_day_is_within_two_hundredths_of_a_percent_and_passes_the_audit(days, kind):
    found = report_of(days(kind), *DAY)
    heat = found["runs"][-1]
    assert float(heat["all_heat_MJ"]) == approx(true_mj(kind), rel=2e-4)
    assert (found["audit"]["beyond"], found["audit"]["unjudged"]) == (0, 0)
    flowctl("audit", days(kind))
    limits = [float(heat[f"{name}_s"]) for name in ("low_flow", "high_flow", "small_difference")]
    assert limits == approx([2 * HOUR, 1.5 * HOUR, 3 * HOUR], abs=61)
    assert float(heat["disturbed_s"]) == approx(sum(limits), abs=3)
    assert not (heat["imbalance_s"] or heat["unconverted_v_m3"] or heat["uncounted_s"])


def test_the_statement_has_means_by_mass_the_tonnes_and_the_hours(days):
    masses = [hours * flow * water(t1).rho / 1000 for hours, flow, t1, _ in LOADS]
    mass = sum(masses)
    t1, t2 = (sum(m * x[at] for m, x in zip(masses, LOADS, strict=True)) / mass for at in (2, 3))
    for kind, tonnes in (("closed", [mass]), ("open", [mass, 0.7 * mass, 0.3 * mass])):
        page = page_of(days(kind), *DAY).partition("Heat statement: heat")[2]
        total = re.search(r"Total ([-\d. ]+)", page)[1].split()
        *means, heat, _, normal, abnormal = map(float, total[: 9 + len(tonnes)])
        assert means == approx([t1, t2, t1 - t2, 0.7, 0.5, *tonnes], rel=3e-4)
        assert heat == approx(true_mj(kind) / 1000, rel=2e-4)
        assert (normal, abnormal) == approx((15.5, 6.5), abs=0.04)
        assert re.search(rf"Q, GJ 0.000 {heat:.3f} {heat:.3f} M1, t \(supply\) 0.000", page)
        assert re.search("Flow below the meter's least – [12]:.*t1−t2 too small – [23]:", page)


def test_page_1_gives_the_disturbed_water_once(days):
    """The limits disturb the heat. The water itself was measured soundly all day."""
    page = page_of(days("closed"), *DAY).partition("For the supplier")[0]
    assert re.search(r"In all: water [\d .]+ kg of which disturbed 0.000 kg", page)
    assert re.search(r"Supplied, kg [\d .]+ – Not returned, kg [\d .]+ – ", page)


def test_the_returns_means_leave_out_the_water_that_passed_a_failed_thermometer(tmp_path):
    trust_the_key()
    rig = Rig(tmp_path, site_text(CIRCUITS["closed"], pulses=False), "2026-01-15T21:59:00+03:00")
    rig.set(**signals())
    rig.power_on()
    for minutes, milliamps in ((20, 10), (25, 0), (80, 10)):
        rig.set(AI2=milliamps)
        rig.doze(60 * minutes)
    download(rig, tmp_path / "out")
    for name in ("hourly", "daily"):
        rows = [x for x in read_csv(tmp_path / "out" / f"{name}.csv") if x["run"] == "heat"]
        (row,) = (x for x in rows if float(x["temperature_failed_s"]) > 1200)
        assert float(row["return_p_MPa"]) == approx(0.5, abs=1e-4)
        assert float(row["return_t_C"]) == approx(60, abs=0.002)
    page = page_of(tmp_path / "out", *DAY).partition("Heat statement: heat")[2]
    assert "Total 90.00 60.00 30.00 0.700 0.500" in page


def test_the_files_have_the_returns_state_and_times_that_add_up(days):
    hours, daily = (read_csv(days("closed") / f"{name}.csv") for name in ("hourly", "daily"))
    hours, daily = ([x for x in rows if x["run"] == "heat"] for rows in (hours, daily))
    assert float(hours[2]["return_t_C"]) == approx(60, abs=0.002)
    assert float(hours[2]["return_p_MPa"]) == approx(0.5, abs=1e-4)
    for column in ("low_flow_s", "high_flow_s", "small_difference_s"):
        assert sum(int(x[column]) for x in hours) == sum(int(x[column]) for x in daily) > 0


def test_the_audit_finds_a_closed_hour_whose_heat_is_a_thousandth_too_high(days):
    folder = Folder.existing(days("closed"))
    hour = folder.periods(frames.HOURLY)[2]
    entries, tree = {run.name: run.entry for run in hour.runs}, folder.settings()
    assert all(check.passed for check in audit.hour("heat", entries, tree))
    entries["heat"].values[kinds.PLAIN] += entries["heat"].values[kinds.PLAIN] // 1000
    assert not any(check.passed for check in audit.hour("heat", entries, tree))


@pytest.mark.parametrize("kind", ["closed", pytest.param("checked", marks=pytest.mark.exhaustive)])
def test_an_adjustment_of_the_supplys_meter_moves_a_closed_circuits_heat_in_proportion(
    days, kind, tmp_path
):
    folder = copy_of(days(kind), tmp_path)
    (folder / "adjustments.toml").write_text(
        '[[adjustment]]\nrun = "supply"\nfrom = "2026-01-15T01:00"\nto = "2026-01-15T04:00"\n'
        'reason = "Verification"\nauthor = "Metering"\nerror = { meter = "-20 %" }\n'
    )
    heat = report_of(folder, *DAY)["runs"][-1]
    added = float(heat["billed_heat_MJ"] - heat["all_heat_MJ"])
    assert added == approx(0.25 * 3 * HOUR * closed_mw(p2=0.5), rel=2e-4)


@pytest.mark.exhaustive
@pytest.mark.parametrize("language", ["en", "ru"])
def test_the_statement_of_a_month_is_one_page_with_its_signatures(tmp_path, language):
    rig = metered(tmp_path, OPEN, 0.7, "2025-12-31T23:59:00+03:00")
    rig.set(**signals(70, 130, 70, 0.7))
    for _ in range(31):
        hurry(rig, HOUR / 2)
        restart(rig, 23.5 * HOUR)
    hurry(rig, HOUR / 2)
    download(rig, tmp_path / "out")
    folder = Folder.existing(tmp_path / "out")
    act = report.prepare(folder, report.months(folder)[1], recalculate=False)
    pages = PdfReader(io.BytesIO(report.document(act, "pdf", language))).pages
    (page,) = (
        text for each in pages if "t1−t2, °C" in " ".join((text := each.extract_text()).split())
    )
    assert len(re.findall(r"2026-01-\d\d |\d\d\.01\.2026 ", page)) >= 31
    assert "For the consumer" in page or "потребител" in page.lower()
