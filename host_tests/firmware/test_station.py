"""The metering cycle, from the converters' registers to the totals."""

import pytest

from flowcomputer.records import kinds
from host_tests.support.rig import Rig
from host_tests.support.station import (
    FLOW,
    SUBSTITUTE_FLOW,
    VC,
    alarm_log,
    device_alarms,
    events,
    logged_in,
    new_rig,
    periods,
    restart,
    run_alarms,
    seconds,
    site_text,
    started,
    total,
)

LIMIT = 0.005 / 100


def test_an_hour_at_constant_signals_holds_the_flow_and_its_means(tmp_path):
    rig = started(tmp_path, "2026-01-15T08:59:50")
    rig.run(3620)
    hour = periods(rig)[1]
    values = hour.runs["line1"]
    assert (hour.start, hour.end) == (seconds("2026-01-15T09:00"), seconds("2026-01-15T10:00"))
    assert [value / 1e6 for value in values[:3]] == pytest.approx(
        [650.97143, FLOW, 68.132664], rel=LIMIT
    )
    assert values[kinds.FLOW_TIME] == 3_600_000
    assert values[kinds.SUMS : kinds.TIMES] == pytest.approx(
        [1_250_000, 273_150, 680_591, 994_064], rel=1e-5
    )
    assert hour.flags == []
    assert hour.configuration == events(rig, "configuration_changed")[0].new


@pytest.mark.parametrize("ppm", [-100, 100])
def test_the_clock_chip_and_not_the_crystal_measures_the_hour(tmp_path, ppm):
    rig = new_rig(tmp_path, cycle=30)
    rig.pico.crystal_ppm = ppm
    rig.power_on()
    rig.run(10 * 3600)
    ledger = rig.app.station.storage.ledger
    # The crystal alone would be 3.6 s out by now.
    assert abs(rig.app.station.storage.clock.now() - rig.model.rtc.time()) <= 1
    counted_ms = (ledger.seconds - seconds("2026-01-15T09:00")) * 1000 + ledger.ms
    assert total(rig, kinds.FLOW_TIME) == pytest.approx(counted_ms, abs=1000)


def test_a_failed_loop_is_held_for_four_seconds_and_then_counted_apart(tmp_path):
    rig = started(tmp_path)
    rig.run(10)
    rig.set(AI1=0.0, AI2=22.0)
    rig.run(3.5)
    assert run_alarms(rig) == []
    rig.run(3)
    assert run_alarms(rig) == ["pressure_failed", "temperature_failed"]
    plain, disturbed = total(rig), total(rig, kinds.DISTURBED + VC)
    rig.run(36)
    assert total(rig) == plain
    grown = (total(rig, kinds.DISTURBED + VC) - disturbed) / 1e6
    assert grown == pytest.approx(SUBSTITUTE_FLOW / 100, rel=LIMIT)
    rig.set(AI1=12.0, AI2=12.0)
    rig.run(5)
    assert run_alarms(rig) == []
    assert total(rig, kinds.PRESSURE_TIME) == total(rig, kinds.DISTURBED_TIME) > 36_000
    assert [(each.name, each.state) for each in alarm_log(rig) if "pressure" in each.name] == [
        ("pressure_failed", "raised"),
        ("pressure_failed", "cleared"),
    ]


def test_a_gauge_transmitter_has_the_atmosphere_added(tmp_path):
    rig = Rig(tmp_path, site_text().replace("gauge = false", "gauge = true"))
    rig.set(AI1=4 + 16 * (1.25 - 0.0998) / 2.5, AI2=12.0)
    rig.power_on()
    rig.run(3)
    assert rig.app.station.runs[0].rates[VC] * 3600 == pytest.approx(FLOW, rel=LIMIT)


def test_maintenance_sends_gas_to_totals_of_its_own(tmp_path):
    rig = started(tmp_path)
    engineer = logged_in(rig)
    engineer.set({"site.maintenance": True})
    rig.run(2)
    plain, apart = total(rig), total(rig, kinds.MAINTENANCE + VC)
    rig.run(36)
    assert (total(rig), device_alarms(rig)) == (plain, ["maintenance"])
    grown = (total(rig, kinds.MAINTENANCE + VC) - apart) / 1e6
    assert grown == pytest.approx(FLOW / 100, rel=LIMIT)
    engineer.set({"site.maintenance": False})
    rig.run(2)
    assert total(rig) > plain


def test_totals_follow_a_runs_name_through_reflashing(tmp_path):
    rig = started(tmp_path, runs=("a", "b"))
    rig.run(20)
    of_a = total(rig, run=0)
    rig.power_off()
    rig.install(site_text(runs=("c", "b")))
    restart(rig)
    rig.run(20)
    of_c, of_b = total(rig, run=0), total(rig, run=1)
    assert of_b == pytest.approx(of_a + of_c, abs=2)
    assert rig.app.station.total(VC) == of_a + of_b + of_c
    rig.power_off()
    rig.install(site_text(runs=("a",)))
    rig.power_on()
    assert total(rig) == of_a


def test_a_run_that_has_to_give_up_its_place_leaves_its_totals_in_the_records(tmp_path):
    rig = started(tmp_path, runs=[f"old{n}" for n in range(8)])
    rig.run(5)
    last = total(rig)
    rig.power_off()
    rig.install(site_text(runs=[f"new{n}" for n in range(7)]))
    restart(rig)
    rig.run(2)
    (removed,) = events(rig, "run_removed")
    assert (removed.subject, int(removed.old.split()[VC])) == ("old0", last)
    assert periods(rig, "monthly")[0].runs["old0"][VC] == last


def test_a_device_with_no_configuration_says_so_and_keeps_its_totals(tmp_path):
    rig = started(tmp_path)
    rig.run(10)
    counted = total(rig)
    for configuration in (rig.root / "data").glob("config*"):
        configuration.write_bytes(configuration.read_bytes().replace(b"0.010012", b"0.010013"))
    restart(rig)
    rig.run(10)
    assert (device_alarms(rig), rig.app.station.total(VC)) == (["not_configured"], counted)
    assert ("not_configured", "raised") in [each[1:3] for each in alarm_log(rig)]


def test_an_overrun_is_counted_and_logged_and_loses_no_gas(tmp_path):
    rig = started(tmp_path)
    rig.run(5)
    before, ms = total(rig), total(rig, kinds.FLOW_TIME)
    rig.pico.advance(3_500_000)
    rig.run(32.5)
    assert rig.app.scheduler.late_cycles == 1
    assert total(rig, kinds.FLOW_TIME) - ms == 36_000
    assert (total(rig) - before) / 1e6 == pytest.approx(FLOW / 100, rel=LIMIT)
    rig.run(60)
    assert [each[1:3] for each in alarm_log(rig)] == [
        ("late_cycle", "raised"),
        ("late_cycle", "cleared"),
    ]


def test_alarms_that_wait_their_turn_in_a_short_cycle_are_all_logged(tmp_path):
    names = [f"line{number}" for number in range(6)]
    rig = started(tmp_path, cycle=0.25, runs=names)
    rig.run(2)
    rig.set(AI1=20.8)  # at its stop, for fewer cycles than there are runs
    rig.run(0.5)
    rig.set(AI1=12)
    rig.run(20)
    over = [(each.run, each.state) for each in alarm_log(rig) if each.name == "over_range"]
    for name in names:
        assert [state for run, state in over if run == name] == ["raised", "cleared"]
