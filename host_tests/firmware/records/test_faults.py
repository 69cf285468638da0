"""What the device does when its own parts fail."""

import errno
import shutil

import pytest

from flowcomputer.ports import operations
from flowcomputer.records import frames, kinds
from flowctl.device import Refusal
from host_tests.support.rig_link import device_of
from host_tests.support.station import (
    FLOW,
    VC,
    alarm_log,
    break_flash,
    device_alarms,
    events,
    hurry,
    logged_in,
    new_rig,
    periods,
    records,
    restart,
    run_alarms,
    seconds,
    segments,
    site_text,
    started,
    total,
)

PER_SECOND = FLOW * 1e6 / 3600


def test_a_stopped_clock_chip_is_an_alarm_and_time_goes_on_by_the_crystal(tmp_path):
    rig = started(tmp_path, "2026-01-15T09:58:00")
    rig.run(10)
    rig.model.rtc.stop()
    rig.run(115)
    assert device_alarms(rig) == ["clock_failed"]
    (hour,) = periods(rig)
    assert "clock_failed" in hour.flags
    assert hour.runs["line1"][kinds.FLOW_TIME] == pytest.approx(120_000, abs=1000)
    engineer = logged_in(rig)
    rig.set(SEAL=1)
    engineer.set_clock(seconds("2026-01-15T10:30:00"))
    rig.run(3)
    assert [each[1:3] for each in alarm_log(rig)] == [
        ("clock_failed", "raised"),
        ("clock_failed", "cleared"),
    ]


def test_an_outage_that_stopped_the_clock_has_no_known_end(tmp_path):
    rig = started(tmp_path)
    rig.run(10.5)
    rig.model.rtc.stop()
    restart(rig, 86400)
    rig.run(5)
    assert events(rig, "outage")[0][3:5] == (str(seconds("2026-01-15T09:00:10")), "")
    assert total(rig) == pytest.approx(15 * PER_SECOND, abs=PER_SECOND)


def test_without_fram_metering_goes_on_and_a_cut_loses_ten_minutes_at_most(tmp_path):
    rig = started(tmp_path, cycle=10)
    rig.run(100)
    rig.model.fram.present = False
    rig.run(1500)
    assert device_alarms(rig) == ["fram_failed"]
    counted = total(rig)
    assert counted == pytest.approx(1600 * PER_SECOND, rel=0.01)
    rig.model.fram.present = True  # with what it held 25 minutes ago
    restart(rig)
    rig.run(11)
    assert counted - 600 * PER_SECOND <= total(rig) - 10 * PER_SECOND <= counted
    assert [each.subject for each in events(rig, "totals_restored")] == ["checkpoint"]


def test_a_fram_that_returns_is_used_again_with_nothing_lost(tmp_path):
    rig = started(tmp_path)
    rig.model.fram.present = False
    rig.run(30)
    rig.model.fram.present = True
    rig.run(3)
    counted = total(rig)
    rig.power_off()
    rig.power_on()
    assert total(rig) == counted
    rig.run(3)
    assert (device_alarms(rig), events(rig, "totals_restored")) == ([], [])


def test_a_blank_fram_is_filled_from_the_close_of_the_last_hour(tmp_path):
    rig = started(tmp_path, "2026-01-15T09:59:00")
    rig.run(120)
    rig.power_off()
    rig.model.fram.memory[:] = bytes(32768)
    rig.power_on()
    assert total(rig) == pytest.approx(60 * PER_SECOND, abs=1.1 * PER_SECOND)
    restart(rig, 3600)
    rig.run(2)
    first, second = periods(rig)
    assert "restored" in second.flags
    assert sum(hour.runs["line1"][VC] for hour in (first, second)) <= total(rig)
    assert len(events(rig, "totals_restored")) == 1


def test_totals_never_start_from_zero_in_silence(tmp_path):
    rig = started(tmp_path)
    rig.run(5)
    rig.power_off()
    rig.model.fram.memory[:] = bytes(32768)
    (rig.root / "data" / "checkpoint").unlink()
    restart(rig)
    rig.run(2)
    names = [each.name for each in events(rig)]
    assert (names.count("first_start"), names.count("totals_lost")) == (1, 1)


def test_a_reformatted_filesystem_keeps_the_totals_and_reports_the_loss(tmp_path):
    rig = started(tmp_path, "2026-01-15T09:59:00")
    rig.run(70)
    counted, logged = total(rig), len(events(rig))
    rig.power_off()
    shutil.rmtree(rig.root)
    rig.root.mkdir()
    restart(rig)
    rig.run(3)
    assert (device_alarms(rig), rig.app.station.total(VC)) == (["not_configured"], counted)
    rig.power_off(3600)
    rig.install(site_text())
    restart(rig)
    rig.run(3)
    lost = {each.subject: each[3:5] for each in events(rig, "records_lost")}
    assert lost == {"hourly": ("1", "1"), "daily": ("1", "1"), "events": ("1", str(logged))}
    assert [hour.number for hour in periods(rig)] == [2]
    assert periods(rig)[0].runs["line1"][kinds.COUNTERS + VC] == counted


@pytest.mark.parametrize("code", [errno.ENOSPC, errno.EIO])
def test_while_flash_takes_nothing_records_wait_in_fram_and_changes_are_refused(tmp_path, code):
    rig = started(tmp_path, "2026-01-15T10:30:00", cycle=60)
    logged_in(rig)
    broken = True
    break_flash(rig, code, lambda: broken)
    restart(rig)
    rig.run(3 * 3600)
    assert (device_alarms(rig), periods(rig)) == (["flash_failed"], [])
    with pytest.raises(Refusal, match="flash has failed"):
        logged_in(rig).set({"site.language": "ru"})
    waiting = device_of(rig).ask(operations.PENDING, b"\0\0\0\0\3")
    restart(rig)
    broken = False
    rig.run(61)
    assert device_alarms(rig) == []
    assert segments(rig, "hourly")[0].read_bytes().endswith(waiting) and waiting
    flows = [hour.runs["line1"][VC] / 1e6 for hour in periods(rig)]
    assert flows[1:] == pytest.approx([FLOW, FLOW], rel=5e-5)


@pytest.mark.exhaustive
def test_a_flash_that_fails_for_days_makes_a_longer_period_and_loses_no_gas(tmp_path):
    rig = started(tmp_path, cycle=60, runs=[f"line{n}" for n in range(1, 9)])
    broken = True
    break_flash(rig, errno.EIO, lambda: broken)
    restart(rig)
    hurry(rig, 15 * 3600)
    broken = False
    hurry(rig, 2 * 3600 + 100)
    hours = periods(rig)
    assert max(hour.end - hour.start for hour in hours) > 3600
    assert [hour.start for hour in hours[1:]] == [hour.end for hour in hours[:-1]]
    assert sum(hour.runs["line8"][VC] for hour in hours) / 1e6 == pytest.approx(17 * FLOW, rel=1e-4)


def test_a_full_flash_gives_up_its_oldest_hours_and_says_so(tmp_path):
    rig = started(tmp_path, cycle=60, runs=[f"a long name for line {n}" for n in range(12)])
    while len(segments(rig, "hourly")) < 10:
        restart(rig, 5 * 86400)
        rig.run(2)
    most, oldest = len(segments(rig, "hourly")) - 1, records(rig, "hourly")[0].number
    break_flash(rig, errno.ENOSPC, lambda: len(segments(rig, "hourly")) > most)
    restart(rig)
    rig.run(61)
    (lost,) = events(rig, "records_lost")
    assert lost[2:5] == ("hourly", str(oldest), str(records(rig, "hourly")[0].number - 1))
    assert device_alarms(rig) == []


def test_a_corrupt_record_costs_only_itself_and_is_an_alarm_when_it_is_read(tmp_path):
    rig = started(tmp_path, cycle=60)
    restart(rig, 3 * 3600)
    rig.run(1)
    (path,) = segments(rig, "hourly")
    data = bytearray(path.read_bytes())
    data[frames.length_at(data, 0) + 2] ^= 0x40  # the second record's length
    path.write_bytes(data)
    restart(rig, 3600)
    rig.run(1)
    assert [hour.number for hour in periods(rig)] == [1, 3, 4]
    device_of(rig).ask(operations.LOCATE, b"\0\0\0\0\3")
    rig.run(60)
    assert device_alarms(rig) == []
    device_of(rig).ask(operations.LOCATE, b"\0\0\0\0\2")
    rig.run(60)
    assert device_alarms(rig) == ["corrupt_record"]
    assert alarm_log(rig)[-1][1:3] == ("corrupt_record", "raised")


def failing(*arguments):
    raise KeyError("planted")


def test_an_exception_in_any_task_is_logged_once_and_metering_goes_on(tmp_path):
    rig = started(tmp_path)
    station, scheduler = rig.app.station, rig.app.scheduler
    spared = [station.storage, *rig.carrier.tasks]
    tasks = [task for task, *_ in scheduler._tasks if task not in spared]
    for task in tasks:
        task.step = failing
        scheduler.wake(task)
    rig.run(36)
    assert total(rig) / 1e6 == pytest.approx(FLOW / 100, rel=0.01)
    logged = events(rig, "exception")
    assert sorted(each.subject for each in logged) == sorted({type(t).__name__ for t in tasks})
    assert logged[0].new.startswith("KeyError: 'planted' (test_faults.py, line ")
    assert (device_alarms(rig), rig.resets) == (["task_failed"], 0)


def test_a_converters_task_that_raises_makes_the_gas_disturbed(tmp_path):
    rig = started(tmp_path)
    rig.carrier.tasks[0].step = failing
    rig.run(10)
    assert run_alarms(rig) == ["pressure_failed", "temperature_failed"]
    assert [each.subject for each in events(rig, "exception")] == ["ADS1220"]


@pytest.mark.parametrize("fault", ["raises", "nan"])
def test_a_run_that_fails_counts_nothing_and_the_others_go_on(tmp_path, fault):
    rig = started(tmp_path, runs=("a", "b"))
    run = rig.app.station.runs[0]
    run.measure = {"raises": failing, "nan": lambda ms: run.rates.__setitem__(2, float("nan"))}[
        fault
    ]
    before = total(rig)
    rig.run(10)
    assert (total(rig), run_alarms(rig)) == (before, ["calculation_failed"])
    assert total(rig, run=1) == pytest.approx(before + 10 * PER_SECOND, rel=1e-4)
    assert [each.subject for each in events(rig, "exception")] == ["a"]


@pytest.mark.parametrize("fault", ["hang", "cycle raises"])
def test_the_watchdog_restarts_a_device_whose_cycle_does_not_complete(tmp_path, fault):
    rig = started(tmp_path)
    rig.run(10.2)
    if fault == "hang":
        rig.app.station.inputs.begin_cycle = lambda ms: rig.pico.advance(10**9)
    else:
        rig.app.station.inputs.begin_cycle = failing
    rig.run(20)
    assert rig.resets == 1
    (outage,) = events(rig, "outage")
    assert (outage.subject, int(outage.old)) == ("watchdog", seconds("2026-01-15T09:00:10"))
    assert total(rig) == pytest.approx(22 * PER_SECOND, abs=PER_SECOND)


def test_a_chattering_input_cannot_flood_the_alarm_log(tmp_path):
    rig = started(tmp_path, cycle=5)
    for _ in range(50):
        rig.set(AI1=0.0)
        rig.run(20)
        rig.set(AI1=12.0)
        rig.run(20)
    rig.run(3700)
    log = alarm_log(rig)
    assert [each.state for each in log] == ["raised", "cleared"] * 3 + ["chattering", "cleared"]
    assert log[-1].count == 47


def test_a_loose_seal_switch_cannot_flood_the_event_log(tmp_path):
    rig = new_rig(tmp_path)
    rig.power_on()
    for _ in range(200):
        rig.set(SEAL=1)
        rig.run(1)
        rig.set(SEAL=0)
        rig.run(1)
    seal = [each.name for each in events(rig) if each.name.startswith("seal")]
    assert seal == ["seal_closed", "seal_opened"] * 3


def test_alarms_cannot_push_out_events(tmp_path):
    rig = started(tmp_path)
    rig.run(1)
    before, journal = events(rig), rig.app.station.storage.journal
    for _ in range(3000):
        journal.log_alarm("line1", 0, 1, 0)
    rig.run(2)
    assert records(rig, "alarms")[0].number > 1
    assert len(records(rig, "alarms")) >= 2000
    assert events(rig) == before
