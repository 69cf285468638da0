"""Page 1 has all the gas that the records have, and accounts for the time in which none was."""

import re
from datetime import date
from decimal import Decimal

import pytest

from flowcomputer.records import codes, frames
from flowctl.billing.report import marks
from host_tests.support.commands import read_csv
from host_tests.support.downloads import (
    all_gas,
    move_clock,
    page_of,
    reflash,
    report_of,
)
from host_tests.support.forging import remove
from host_tests.support.format_images import unpack
from host_tests.support.meters import water_circuit
from host_tests.support.nozzle_sites import HEAD, milliamps, run_text
from host_tests.support.page_one import (
    DAY,
    HOUR,
    JANUARY,
    downloaded,
    hours_of_flow,
    marks_of,
    metering,
    under_the_total,
)
from host_tests.support.plant import CYCLE_S, Plant, rates
from host_tests.support.rig import Rig
from host_tests.support.station import (
    hurry,
    logged_in,
    restart,
    site_text,
)


def test_a_renamed_run_is_in_one_total_with_its_fluid(tmp_path):
    rig = metering(tmp_path, 3, "2026-01-31T08:00:00")
    reflash(rig, runs=("inlet",))
    hurry(rig, 2 * HOUR)
    (total,) = report_of(out := downloaded(rig), *JANUARY)["totals"]
    assert (total["fluid"], total["runs"]) == ("natural_gas", ["line1", "inlet"])
    assert hours_of_flow(total) == 5 and page_of(out, *JANUARY).count("All the gas") == 1


def test_a_run_that_is_reflashed_for_another_fluid_has_a_total_for_each(tmp_path):
    rig = Rig(tmp_path, HEAD + 'cycle = "60 s"\n' + run_text(kind="nitrogen"))
    rig.set(**milliamps(1.25))
    rig.power_on()
    hurry(rig, 1.5 * HOUR)
    rig.power_off(30)
    rig.install(HEAD + 'cycle = "60 s"\n' + run_text())
    rig.power_on()
    hurry(rig, 17 * HOUR)
    data = report_of(out := downloaded(rig), *JANUARY)
    hours = [Decimal(row["all_vc_m3"]) for row in read_csv(out / "hourly.csv")]
    assert {each["fluid"]: each["all_vc_m3"] for each in data["totals"]} == {
        "nitrogen": hours[0],
        "nitrogen+natural_gas": hours[1],
        "natural_gas": sum(hours[2:]),
    }
    assert not data["audit"]["beyond"] and data["audit"]["unjudged"] == 1
    page = page_of(out, *JANUARY)
    assert "The fluid changed: line1" in page and "Natural gas, standard density 0.7000" in page


def test_the_closed_hours_of_a_day_that_never_closed_are_in_the_month(tmp_path):
    out = downloaded(metering(tmp_path, 24))
    data = report_of(out, *JANUARY)
    (run,) = data["runs"]
    assert run["all_vc_m3"] == sum(
        Decimal(row["all_vc_m3"]) for row in read_csv(out / "hourly.csv")
    )
    assert hours_of_flow(run) == 24 and data["end"] == "2026-01-16T09:00:00+03:00"
    assert run["closing_vc_m3"] - run["opening_vc_m3"] == run["all_vc_m3"]


def test_the_hours_of_a_day_whose_totals_were_lost_are_in_the_month(tmp_path):
    rig = metering(tmp_path, 4)
    rig.power_off(HOUR - 70)
    rig.model.fram.memory[:] = bytes(len(rig.model.fram.memory))
    (rig.root / "data/checkpoint").unlink()
    rig.power_on()
    hurry(rig, 21 * HOUR + 70)
    (run,) = report_of(downloaded(rig), *JANUARY)["runs"]
    assert hours_of_flow(run) == 25 and run["uncounted_s"] == pytest.approx(HOUR, abs=2)


def test_a_run_that_is_renamed_in_an_outage_does_not_shorten_it(tmp_path):
    rig = metering(tmp_path, 2.5)
    rig.power_off(3 * HOUR)
    rig.install(site_text(cycle=60, runs=("inlet",)))
    rig.power_on()
    hurry(rig, 20 * HOUR)
    (total,) = report_of(out := downloaded(rig))["totals"]
    assert total["uncounted_s"] == pytest.approx(3 * HOUR, abs=61)
    assert "Outages, h:min:s 3:00:" in page_of(out)


@pytest.fixture(scope="module")
def blind(tmp_path_factory):
    """A day with 12 hours of heat, and with the pressure loop open for five."""
    plant = Plant(tmp_path_factory.mktemp("blind"), "2026-01-15T10:00:00")
    plant.run(HOUR)
    plant.fail("AI1", 5 * HOUR)
    plant.fail("AI6", 12 * HOUR)
    plant.run(5 * HOUR)
    plant.finish()
    return plant.folders[0]


def test_a_linear_run_with_no_pressure_has_its_time_and_its_unconverted_volume(blind):
    data = report_of(blind, "--day", "2026-01-15", "--run", "turbine")
    (run,) = data["runs"]
    assert (
        run["uncounted_s"] == pytest.approx(5 * HOUR, abs=2 * CYCLE_S) and not data["all_counted"]
    )
    assert run["unconverted_v_m3"] == pytest.approx(Decimal(500), abs=Decimal("0.25"))
    times = ("normal_s", "disturbed_s", "maintenance_s", "idle_s", "uncounted_s")
    assert sum(run[name] for name in times) == DAY
    warning = under_the_total(page_of(blind, "--day", "2026-01-15", "--run", "turbine"))
    assert warning.strip().startswith("Some time was not counted")
    assert f"measured {run['unconverted_v_m3']:.3f} m³ at line conditions" in warning


def test_heat_comes_first_with_its_true_time(blind):
    page = page_of(blind, "--day", "2026-01-15")
    assert page.index("All the heat") < page.index("All the gas") < page.index("In all: water")
    (heat,) = report_of(blind, "--day", "2026-01-15", "--run", "heat")["runs"]
    assert heat["normal_s"] + heat["disturbed_s"] == pytest.approx(12 * HOUR, abs=2 * CYCLE_S)
    assert float(heat["all_heat_MJ"]) == pytest.approx(12 * HOUR * rates()["heat"], rel=3e-4)
    assert "24:00:00" not in page_of(blind, "--day", "2026-01-15", "--run", "heat")


def test_a_return_meter_that_stops_is_a_warning_on_page_1(tmp_path):
    rig = Rig(tmp_path, water_circuit(k_factor=100_000))
    rig.set(FI1=1000, FI2=1000, RTD1=134.707, RTD2=123.242)  # 36 m3/h, at 90 and 60 C
    rig.power_on()
    rig.doze(600)
    rig.set(FI2=0)
    rig.doze(3100)
    assert (
        "A circuit's meters disagreed. heat: " in page_of(downloaded(rig)).partition("Quantity")[0]
    )


def test_an_outage_is_a_warning_under_the_total_and_a_mark_that_is_not_green(tmp_path):
    rig = metering(tmp_path, 2)
    assert marks_of(downloaded(rig)).counted == marks.PROVED
    restart(rig, 48 * HOUR)
    hurry(rig, HOUR)
    data = report_of(out := downloaded(rig))
    assert data["runs"][0]["uncounted_s"] == pytest.approx(48 * HOUR, abs=60)
    assert sum(day["uncounted_s"] for day in data["runs"][0]["days"]) == data["runs"][0]["outage_s"]
    assert "Uncounted, h:min:s: line1 – 48:00:" in under_the_total(page_of(out))
    assert not data["all_counted"] and marks_of(out).counted == marks.DOUBTFUL


def test_an_alarms_time_leaves_out_a_power_cut_within_it(tmp_path):
    rig = metering(tmp_path, 1)
    rig.set(AI1=0)
    rig.doze(600)
    restart(rig, 3 * HOUR)
    rig.doze(600)
    rig.set(AI1=12)
    rig.doze(HOUR)
    data = report_of(out := downloaded(rig))
    (alarm,) = (each for each in data["alarms"] if each["alarm"] == "pressure_failed")
    assert alarm["seconds"] == pytest.approx(1200, abs=120)
    assert re.search(r"Pressure[a-z ]* failed – 0:(18|19|20|21|22):", page_of(out))


def test_an_outage_that_stops_the_clock_is_timed_once_the_clock_is_set(tmp_path):
    rig = metering(tmp_path, 2)
    rig.model.rtc.stop()
    restart(rig, 5 * HOUR)
    hurry(rig, HOUR)
    assert "an outage of unknown length" in under_the_total(page_of(downloaded(rig)))
    move_clock(rig, 5 * HOUR)
    hurry(rig, HOUR)
    assert report_of(downloaded(rig))["runs"][0]["uncounted_s"] == pytest.approx(5 * HOUR, abs=60)


def test_a_device_that_has_lost_its_settings_is_not_taken_to_be_idle(tmp_path):
    rig = metering(tmp_path, 2)
    downloaded(rig)
    for path in rig.root.glob("data/config*"):
        path.write_bytes(b"ruined")
    restart(rig)
    hurry(rig, 2 * HOUR)
    reflash(rig)
    hurry(rig, HOUR)
    (run,) = report_of(downloaded(rig))["runs"]
    assert run["uncounted_s"] == pytest.approx(2 * HOUR, abs=120)


def wrap_the_logs(rig):
    journal = rig.app.station.storage.journal
    while journal.archives[frames.EVENTS].first < 40:
        journal.log(codes.EXCEPTION, *["filler" * 60] * 3)
    while journal.archives[frames.ALARMS].first < 10:
        journal.log_alarm("filler" * 150, 0, codes.CLEARED, 0)


def test_logs_that_have_wrapped_leave_the_times_and_say_that_the_details_are_not_known(tmp_path):
    rig = metering(tmp_path, 1)
    restart(rig, 3 * HOUR)
    rig.set(AI1=0)
    hurry(rig, 2 * HOUR)
    rig.set(AI1=12)
    hurry(rig, 21 * HOUR)
    wrap_the_logs(rig)
    page = page_of(out := downloaded(rig), "--day", "2026-01-15")
    outages = page.partition("Outages, h:min:s")[2].partition("Faults")[0]
    faults = page.partition("Faults, h:min:s")[2].partition("Flow computer")[0]
    assert "3:00:" in outages and "details not known" in outages
    assert "line1: Pressure failed – " in faults and "details not known" in faults
    assert "None" not in page and marks_of(out, date(2026, 1, 15)).whole == marks.DOUBTFUL


@pytest.mark.parametrize("wrapped", [False, True])
@pytest.mark.parametrize("version", [1, 2])
def test_a_releases_records_take_an_outage_from_a_whole_log_and_else_give_a_bound(
    tmp_path, version, wrapped
):
    """Each release's image was off for 300 s."""
    unpack(f"format-{version}", tmp_path)
    rig = Rig(tmp_path, start="2026-02-01T10:59:00+03:00")
    rig.model.fram.memory[:] = (tmp_path / "fram.bin").read_bytes()
    rig.set(AI1=12, AI2=12)
    rig.power_on()
    rig.doze(200)
    if wrapped:
        wrap_the_logs(rig)
    options = ("--day", "2026-01-31", "--key", tmp_path / "record.key")
    run = report_of(out := downloaded(rig), *options)["runs"][0]
    assert run["uncounted_s"] == pytest.approx(300, abs=11) and run["uncounted_at_most"] == wrapped
    assert ("line1, Нитка 2 – at most 0:05:" in page_of(out, *options)) == wrapped


def test_todays_alarms_and_changes_are_in_the_months_journal(tmp_path):
    rig = metering(tmp_path, 2)
    logged_in(rig, "operator").set({"site.atmospheric_pressure": 98700.0})
    for signal in (0, 12) * 4:
        rig.set(AI1=signal)
        rig.doze(240)
    journal = page_of(downloaded(rig), *JANUARY).partition("Journal")[2]
    assert "It stops on 2026-01-15 11:3" in journal and "98.7 kPa" in journal
    assert journal.count("Pressure failed") == 4
    assert "intermittent" in journal and "still active" not in journal


def test_an_audit_of_a_few_of_the_hours_is_not_green(tmp_path):
    out = downloaded(metering(tmp_path, 26))
    assert marks_of(out).audit == marks.PROVED
    remove(out, "hourly", slice(3, None), "wanted")
    assert marks_of(out).audit == marks.DOUBTFUL
    assert "Agrees in part" in page_of(out, status=1)


def test_a_base_in_fahrenheit_is_shown_as_it_was_entered(tmp_path):
    rig = metering(tmp_path, 1, reference_temperature='"60 F"')
    assert "Standard conditions 60 °F (15.56 °C), 101.325 kPa" in page_of(downloaded(rig))


def test_all_the_time_in_maintenance_is_maintenance(tmp_path):
    rig = metering(tmp_path, 1)
    before = all_gas(rig)
    logged_in(rig).set({"site.maintenance": True})
    rig.set(AI1=4)
    hurry(rig, 2 * HOUR)
    (run,) = report_of(downloaded(rig))["runs"]
    assert run["maintenance_s"] == pytest.approx(2 * HOUR, abs=130) and run["idle_s"] < 2
    assert run["all_vc_m3"] == pytest.approx(before, abs=20)
    assert "The device was in maintenance" in under_the_total(page_of(out := downloaded(rig)))
    assert marks_of(out).counted == marks.DOUBTFUL
