"""A clock chip that lies, and changes of the calendar."""

import pytest

from flowcomputer.records import kinds
from flowctl.device import Refusal
from host_tests.support.station import (
    FLOW,
    VC,
    alarm_log,
    device_alarms,
    events,
    logged_in,
    periods,
    records,
    restart,
    seconds,
    site_text,
    started,
    total,
)

YEAR_2000 = 946_684_800
JANUARY = 12 * 2026


def now(rig):
    return rig.app.station.storage.clock.now()


def sealed_station(tmp_path):
    """It has run from 09:00 for ten seconds, and both roles have passwords."""
    rig = started(tmp_path)
    logged_in(rig), logged_in(rig, "operator")
    rig.set(SEAL=1)
    rig.run(seconds("2026-01-15T09:00:10") - now(rig))
    return rig


@pytest.mark.parametrize(
    "shown", [YEAR_2000, seconds("2026-01-15T08:00"), seconds("2066-01-15T09:00")]
)
def test_a_chip_that_starts_at_an_impossible_time_is_not_believed_until_it_is_set(tmp_path, shown):
    rig = sealed_station(tmp_path)
    rig.power_off(600)
    rig.model.rtc.set_time(shown)
    restart(rig)
    rig.run(5)
    assert device_alarms(rig) == ["clock_failed"]
    assert now(rig) == pytest.approx(seconds("2026-01-15T09:00:15"), abs=2)
    assert {record.time // 60 for record in records(rig, "events")} == {now(rig) // 60}
    assert (periods(rig), events(rig, "outage")[0].new) == ([], "")
    logged_in(rig).set_clock(seconds("2026-01-15T09:10:20"))
    restart(rig, 60)
    rig.run(3)
    assert device_alarms(rig) == []
    assert now(rig) == pytest.approx(seconds("2026-01-15T09:11:23"), abs=1)


def test_a_setting_backwards_is_believed_after_a_restart(tmp_path):
    rig = started(tmp_path)
    logged_in(rig).set_clock(seconds("2025-03-01T12:00"))
    restart(rig, 60)
    rig.run(3)
    assert device_alarms(rig) == []
    assert now(rig) == pytest.approx(seconds("2025-03-01T12:01:03"), abs=1)


def test_only_the_engineers_setting_clears_the_alarm_of_a_flat_battery(tmp_path):
    rig = sealed_station(tmp_path)
    rig.model.rtc.stop()
    restart(rig, 3 * 86400)
    rig.run(2)
    before = now(rig)
    logged_in(rig, "operator").set_clock(before + 60)
    with pytest.raises(Refusal, match="120 s a day"):
        logged_in(rig, "operator").set_clock(before + 3 * 86400)
    restart(rig)
    rig.run(3)
    assert device_alarms(rig) == ["clock_failed"]
    assert now(rig) == pytest.approx(before + 63, abs=3)
    logged_in(rig).set_clock(before + 3 * 86400)
    rig.run(3)
    assert [each.state for each in alarm_log(rig)] == ["raised", "cleared"]
    with pytest.raises(Refusal, match="open seal"):
        logged_in(rig).set_clock(before)


@pytest.mark.parametrize("shown", ["2066-01-15T09:00", "2026-01-16T09:00"])
def test_distrust_of_a_chip_that_jumped_outlasts_a_power_cut(tmp_path, shown):
    rig = sealed_station(tmp_path)
    rig.model.rtc.set_time(seconds(shown))
    rig.run(1.5)
    restart(rig, 5)
    rig.run(5)
    assert (device_alarms(rig), periods(rig)) == (["clock_failed"], [])
    assert now(rig) == pytest.approx(seconds("2026-01-15T09:00:16"), abs=2)


@pytest.mark.parametrize("fault", ["garbage", "silence"])
def test_noise_on_the_bus_does_not_condemn_a_sound_chip(tmp_path, fault):
    rig = sealed_station(tmp_path)
    chip = rig.model.rtc
    chip.garbage, chip.present = (b"\xff" * 7, True) if fault == "garbage" else (None, False)
    rig.run(1.5 if fault == "garbage" else 30)
    assert device_alarms(rig) == ["clock_failed"]
    chip.garbage, chip.present = None, True
    rig.run(3)
    restart(rig)
    rig.run(3)
    assert device_alarms(rig) == []


def test_flashing_sets_a_distrusted_clock_and_logs_the_time_that_the_device_kept(tmp_path):
    rig = sealed_station(tmp_path)
    rig.model.rtc.set_time(YEAR_2000)
    rig.run(5)
    kept, new = now(rig), seconds("2026-01-15T09:30")
    rig.power_off()
    (rig.root / "data/clock.set").write_text(f"{YEAR_2000 + 5} {new}")
    rig.model.rtc.set_time(new)
    restart(rig)
    rig.run(3)
    (change,) = events(rig, "clock_set")
    assert (device_alarms(rig), change.who, int(change.new)) == ([], "flash", new)
    assert int(change.old) == pytest.approx(kept, abs=1)


@pytest.mark.parametrize(
    ("at", "change", "january_ends"),
    [
        ("02-01T05:30", {"contract_hour": 0}, "02-01T06:00"),  # past, by the new calendar
        ("02-01T08:30", {"contract_hour": 9}, "02-01T09:00"),
        ("02-01T09:30", {"contract_hour": 12}, "02-01T12:00"),
        ("02-01T10:30", {"contract_hour": 0}, "02-01T10:00"),  # closed already
        ("02-01T10:30", {"contract_hour": 12}, "02-01T10:00"),
        ("02-01T10:30", {"contract_day": 25}, "02-01T10:00"),
    ],
)
def test_a_new_calendar_neither_stretches_a_month_nor_adds_to_a_closed_one(
    tmp_path, at, change, january_ends
):
    rig = started(tmp_path, "2026-02-01T04:59:00", cycle=60)
    rig.doze(seconds("2026-" + at) - now(rig))
    logged_in(rig).set({f"site.{key}": value for key, value in change.items()})
    rig.doze(seconds("2026-02-01T13:05") - now(rig))
    restart(rig, 55 * 86400)
    rig.run(5)
    january, february = periods(rig, "monthly")
    assert (january.record.month, february.record.month) == (JANUARY, JANUARY + 1)
    assert january.end == february.start == seconds("2026-" + january_ends)
    for archive in ("hourly", "daily"):
        named = [each for each in periods(rig, archive) if each.record.month == JANUARY]
        assert sum(each.runs["line1"][VC] for each in named) == january.runs["line1"][VC]


def test_a_mistyped_year_put_back_opens_the_true_month_again(tmp_path):
    rig = started(tmp_path, "2026-01-31T20:30:00", cycle=60)
    rig.doze(1200)
    logged_in(rig).set_clock(seconds("2027-01-31T20:50"))
    rig.doze(6 * 3600)
    logged_in(rig).set_clock(seconds("2026-02-01T02:50"))
    rig.doze(7 * 3600 + 700)
    months = periods(rig, "monthly")
    assert (months[-1].record.month, months[-1].end) == (JANUARY, seconds("2026-02-01T10:00"))
    metered = [month for month in months if month.runs["line1"][kinds.FLOW_TIME]]
    assert len(metered) == 3 and all("clock_set" in month.flags for month in metered)
    normal = sum(month.runs["line1"][VC] for month in metered)
    assert normal == months[-1].entries["line1"].closing[VC]
    assert (normal / 1e6, total(rig, kinds.DISTURBED + VC)) == (
        pytest.approx(13.5 * FLOW, rel=0.002),
        0,
    )


def test_every_month_of_a_long_outage_has_a_record(tmp_path):
    rig = started(tmp_path, "2026-05-31T12:00:00", cycle=60)
    rig.doze(600)
    restart(rig, seconds("2026-09-02T12:00") - now(rig))
    rig.run(2)
    months = periods(rig, "monthly")
    assert [month.record.month - JANUARY + 1 for month in months] == [5, 6, 7, 8]
    assert all("outage" in month.flags for month in months)


def test_no_record_has_volumes_at_two_reference_temperatures(tmp_path):
    rig = started(tmp_path, "2026-02-01T09:20:00", cycle=10)
    rig.doze(1200)
    before = total(rig)
    rig.power_off(60)
    rig.install(site_text(cycle=10, reference_temperature='"0 C"'))
    restart(rig)
    rig.doze(1200)
    for archive in ("hourly", "daily", "monthly"):
        old, new = periods(rig, archive)
        assert (old.record.reference_temperature, new.record.reference_temperature) == (
            293.15,
            273.15,
        )
        assert (old.runs["line1"][VC], old.record.month) == (before, new.record.month)
        assert old.configuration == events(rig, "configuration_changed")[0].new != new.configuration
