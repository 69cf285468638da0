"""Which runs make a total: the same in the act, in `status`, in the registers and on the panel."""

import json
import re
from datetime import date, timedelta
from decimal import Decimal

import pytest

from flowcomputer.ports import registers
from host_tests.support.commands import flowctl, wired_to
from host_tests.support.downloads import all_gas, download, page_of, report_of
from host_tests.support.gas_meters import rotary_rig, rotary_run, rotary_site
from host_tests.support.meters import ohms, water_circuit
from host_tests.support.panel_operator import Operator
from host_tests.support.rig import Rig
from host_tests.support.rig_link import device_of
from host_tests.support.signals import metering
from host_tests.support.station import FLOW, hurry, restart, site_text

JANUARY = ("--month", "2026-01")


def meters(duty="add", check="none", sub="subtract"):
    parts = {"duty": duty, "check": check, "sub": sub}
    runs = (
        rotary_run(name, f'in_total = "{part}"', input=f"FI{at}", k_factor=100, debounce=None)
        for at, (name, part) in enumerate(parts.items(), 1)
    )
    return rotary_site(*runs, cycle=60)


def status(rig, *options):
    with wired_to(rig):
        return flowctl("status", "--port", "usb", *options).stdout


@pytest.fixture(scope="module")
def station(tmp_path_factory):
    """The check meter reads 1 % high on the 14th, and 3 % on the 15th."""
    place = tmp_path_factory.mktemp("totals")
    rig = rotary_rig(place, meters(), "2026-01-15T08:00:00")
    for check in (10.1, 10.3):
        rig.set(FI1=10, FI2=check, FI3=2)
        rig.after(3600, FI1=0, FI2=0, FI3=0)
        hurry(rig, 7300)
    download(rig, place / "archives")
    return rig, place / "archives"


def test_the_act_leaves_out_a_check_meter_and_subtracts_a_sub_consumer(station):
    rig, folder = station
    report = report_of(folder, *JANUARY)
    (total,) = report["totals"]
    assert [run["in_total"] for run in report["runs"]] == ["add", "none", "subtract"]
    assert (total["runs"], total["subtracted"]) == (["duty", "sub"], ["sub"])
    assert total["all_vc_m3"] == total["billed_vc_m3"] == all_gas(rig, 0) - all_gas(rig, 2)
    assert float(total["all_v_m3"]) == pytest.approx(2 * (360 - 72), rel=1e-4)
    page = page_of(folder, *JANUARY).partition("For the supplier")[0]
    assert "Subtracted from the total sub" in page and "Not in the total check" in page
    (alone,) = report_of(folder, *JANUARY, "--run", "check")["totals"]
    assert alone["all_vc_m3"] == all_gas(rig, 1)


def test_a_check_meters_days_are_compared_with_a_limit(station):
    (found,) = report_of(station[1], *JANUARY)["check_meters"]
    assert (found["run"], found["duty_runs"], found["limit_percent"]) == ("check", ["duty"], 2)
    days = [(x["day"], round(x["difference_percent"], 2), x["beyond_limit"]) for x in found["days"]]
    assert days == [("2026-01-14", 1, False), ("2026-01-15", 3, True)]
    assert "A check meter disagrees. Beyond the limit: check (days: 1)" in page_of(station[1])
    assert "disagrees" not in page_of(station[1], "--day", "2026-01-14")


def test_status_and_the_panel_have_the_acts_total(station):
    rig, _ = station
    net = all_gas(rig, 0) - all_gas(rig, 2)
    found = json.loads(status(rig, "--json"), parse_float=Decimal)
    assert [run["in_total"] for run in found["runs"]] == ["add", "none", "subtract"]
    assert [(x["runs"], x["all_vc_m3"]) for x in found["fluids"]] == [(["duty", "sub"], net)]
    assert "Station: duty, -sub" in status(rig)
    operator = Operator(rig.model, rig.run)
    operator.press("back back up")
    shown = "".join(operator.rows).replace(" ", "")
    today, yesterday = (str(net / 2)[:6],) * 2
    assert str(net)[:-3] in shown and f"Today{today}" in shown and f"Yesterday{yesterday}" in shown


def test_the_sum_of_the_nozzles_leaves_out_a_check_nozzle(tmp_path):
    text = site_text(runs=("duty", "check")).replace('"pico"', '"pico2"')
    text = text.replace('name = "check"', 'name = "check"\nin_total = "none"')
    rig = metering(tmp_path, text, AI2=12)
    summed, duty = (device_of(rig).block(at, registers.RUN) for at in (registers.STATION, 100))
    assert summed["rate_2"] == pytest.approx(FLOW, rel=1e-4)
    assert summed["total_2"] == pytest.approx(duty["total_2"], abs=FLOW / 3600 * 1.1e6)


@pytest.mark.exhaustive
def test_duty_and_check_meter_may_change_places_in_mid_month(tmp_path):
    rig = rotary_rig(tmp_path, meters())
    for text, hertz in ((meters("none", "add"), 10), (meters("none", "add"), 5)):
        rig.set(FI1=hertz, FI2=1.01 * hertz)
        rig.after(3600, FI1=0, FI2=0)
        hurry(rig, 3 * 3600)
        rig.install(text)
        restart(rig, 60)
    restart(rig, 86400)
    rig.doze(30)
    download(rig, tmp_path / "out")
    (total,) = report_of(tmp_path / "out", *JANUARY)["totals"]
    assert float(total["all_v_m3"]) == pytest.approx(360 + 181.8, rel=1e-4)
    assert "The fluid changed" not in page_of(tmp_path / "out", *JANUARY)


@pytest.mark.parametrize("days", [8, pytest.param(70, marks=pytest.mark.exhaustive)])
def test_a_change_counts_from_its_hour_on_the_days_beside_a_long_outage(tmp_path, days):
    """Past a week, one record stands for all the empty hours, and past two months for the days."""
    rig = rotary_rig(tmp_path, meters(), "2026-01-15T12:00:00")
    steps = (meters(sub="none"), 60), (None, days * 86400), (meters(), 60), (None, 86400)
    for hertz, (text, off) in enumerate(steps, 1):
        rig.set(FI1=10, FI3=hertz)
        rig.after(600, FI1=0, FI3=0)
        hurry(rig, 3700)
        if text:
            rig.install(text)
        restart(rig, off)
    rig.doze(30)
    download(rig, tmp_path / "out")
    last = f"{date(2026, 1, 15) + timedelta(days):%Y-%m}"
    months = [report_of(tmp_path / "out", "--month", x) for x in {"2026-01", last}]
    billed = sum(month["totals"][0]["all_v_m3"] for month in months)
    assert float(billed) == pytest.approx(4 * 60 - 6 - 24, rel=1e-4)
    assert sum(x["totals"][0]["outage_s"] for x in months) == sum(
        x["runs"][0]["outage_s"] for x in months
    )
    for period in (JANUARY, ("--day", "2026-01-15")):
        assert "not in the folder" not in page_of(tmp_path / "out", *period)


def test_a_meter_that_becomes_a_check_meter_is_compared_over_its_own_hours(tmp_path):
    rig = rotary_rig(tmp_path, meters(check="add"), "2026-01-15T12:00:00")
    for check in (3, 10.1):
        rig.set(FI1=10, FI2=check)
        rig.after(600, FI1=0, FI2=0)
        hurry(rig, 3700)
        rig.install(meters())
        restart(rig, 60)
    restart(rig, 86400)
    rig.doze(30)
    download(rig, tmp_path / "out")
    for period in (JANUARY, ("--day", "2026-01-15")):
        (found,) = report_of(tmp_path / "out", *period)["check_meters"]
        assert round(found["difference_percent"], 2) == 1
        page = page_of(tmp_path / "out", *period).partition("For the supplier")[0]
        assert re.search(r"total changed. check – 2026-01-15 13:0\d. .* the whole hour", page)


def test_status_does_not_add_a_circuits_supply_and_return(tmp_path):
    rig = Rig(tmp_path, water_circuit(cycle=1))
    rig.set(FI1=10, FI2=10, RTD1=ohms(90), RTD2=ohms(60))
    rig.power_on()
    rig.run(5)
    found = json.loads(status(rig, "--json"))
    (water,), supply = found["fluids"], found["runs"][0]
    assert (water["runs"], water["qm_kg_h"]) == (["supply"], supply["qm_kg_h"])
    assert supply["qm_kg_h"] > 30_000 and "Station" not in status(rig)
