"""Long work: who waits for whom, and what follows when the heap fails it."""

import itertools
import random
import re
import struct
import sys
from unittest import mock

import pytest

from flowcomputer.crc import framed
from flowcomputer.records import codes, kinds
from flowctl import paths
from flowctl.billing.records.source import statement_of
from flowctl.device import Refusal, live, settings
from flowctl.device.line import DeviceFailure
from host_tests.support import station
from host_tests.support.nozzle_sites import LEAN
from host_tests.support.panel_operator import Operator
from host_tests.support.rig import Rig
from host_tests.support.rig_link import device_of
from host_tests.support.station import (
    FLOW,
    device_alarms,
    events,
    logged_in,
    periods,
    run_alarms,
    total,
)

NEW_GAS = {"run.line1.gas.mole_percent": LEAN | {"methane": 96.0, "ethane": 2.3}}
TWELVE_RUNS_LEAVE = 45_000


def started(folder, start="2026-01-15T09:00:00", board="pico"):
    """With its key made, and slices of work that take time."""
    text = re.sub('board = ".*"', f'board = "{board}"', station.site_text())
    rig = Rig(folder, text, start + "+03:00")
    rig.set(AI1=12.0, AI2=12.0)
    rig.power_on()
    rig.run(2)
    rig.turn_us = 3000
    return rig


def running(rig):
    return {job.name for job in rig.app.station.runner.jobs if job.running}


def solving(rig):
    logged_in(rig).set(NEW_GAS)
    rig.run(5, lambda: "flowcomputer.fluids.aga8" in rig.runtime.modules)
    assert running(rig) == {"solver"}


def test_one_module_alone_uses_the_collector_or_unloads():
    managing = re.compile(
        r"import .*\bgc\b|from gc |['\"]gc['\"]|sys\.modules|['\"]modules['\"]|delattr|loaded\.pop"
        r"|del [\w.]+\.\w+$",
        re.MULTILINE,
    )
    files = [*paths.FIRMWARE.rglob("*.py"), *paths.FIRMWARE.parent.glob("boards/*/*.py")]
    found = [path for path in files if managing.search(path.read_text("utf-8"))]
    assert found == [paths.FIRMWARE / "flowcomputer/heap.py"]


def every_kind_of_work(rig, watch):
    step = rig.app.scheduler.step
    rig.app.scheduler.step = lambda: step() or watch()
    live.read(device_of(rig))
    logged_in(rig).set(NEW_GAS)
    statement_of(device_of(rig))
    chance = random.Random(1)
    for _ in range(150):
        rig.press(chance.choices(("up", "down", "ok", "back"), (2, 5, 4, 3))[0], 0.2)
        if chance.random() < 0.2:
            rig.exchange(framed(struct.pack(">BBHH", 1, 3, 0, 10)), "host")
    rig.run(60, lambda: running(rig) <= {"menu"})
    assert periods(rig, "daily") and events(rig, "table_changed")


@pytest.mark.parametrize("board", ["pico", "pico2"])
def test_a_board_has_no_module_twice_and_ends_with_those_that_it_began_with(tmp_path, board):
    rig = started(tmp_path, "2026-01-15T09:59:50", board)
    rig.leave_free(TWELVE_RUNS_LEAVE)
    loaded = rig.runtime.modules
    resting, last = set(loaded), set()

    def watch():
        """An unloaded module that another still has would be there twice at its next import."""
        if last != loaded.keys():
            last.clear(), last.update(loaded)
            for name in (name for name in last if name.startswith("flowcomputer.")):
                for value in vars(loaded[name]).values():
                    source = getattr(value, "__module__", None) or getattr(value, "__name__", "")
                    assert source in loaded or not source.startswith("flowcomputer."), name

    every_kind_of_work(rig, watch)
    rig.turn_us = 100
    rig.run(330)
    assert set(loaded) <= resting and device_alarms(rig) == []


def test_a_menu_leaves_a_polling_host_its_modules(tmp_path):
    rig = started(tmp_path)
    rig.leave_free(TWELVE_RUNS_LEAVE)
    live.read(device_of(rig))
    registers = rig.runtime.modules["flowcomputer.ports.registers"]
    Operator(rig.model, rig.run).open("Constants")
    assert running(rig) == {"menu"}
    assert rig.runtime.modules["flowcomputer.ports.registers"] is registers


@pytest.mark.parametrize("board", ["pico", "pico2"])
def test_with_heap_to_spare_a_change_and_a_signature_do_not_restart_the_solver(tmp_path, board):
    rig = started(tmp_path, board=board)
    solving(rig)
    station = rig.app.station
    work, together = station.gases._work, set()
    change = station.editor.submit(codes.ENGINEER, {"site.name": '"Meanwhile"'})
    station.storage.signer.ask()
    rig.run(5, lambda: together.add(frozenset(running(rig))) or change.done)
    assert {"change", "signature", "solver"} in together
    assert (change.done, change.error) == (True, "") and station.gases._work is work


def test_on_a_crowded_heap_the_solver_gives_way_and_then_ends(tmp_path):
    rig, together = started(tmp_path), set()
    rig.leave_free(TWELVE_RUNS_LEAVE)
    solving(rig)
    rig.app.station.storage.signer.ask()
    rig.run(60, lambda: together.add(frozenset(running(rig))) or events(rig, "table_changed"))
    assert together - {frozenset()} == {frozenset({"signature"}), frozenset({"solver"})}
    assert events(rig, "table_changed")


@pytest.mark.parametrize("lacking", ["answer", "import"])
def test_a_host_that_finds_no_heap_stops_the_solver_and_then_gets_its_reply(tmp_path, lacking):
    rig = started(tmp_path)
    rig.leave_free(TWELVE_RUNS_LEAVE)
    solving(rig)
    heap = rig.load("flowcomputer.heap")
    owner = (rig.app.station.carrier, "serial_number") if lacking == "answer" else (heap, "load")
    real, refused = getattr(*owner), []

    def short_of_heap(*names):
        if running(rig) and names in ((), ("ports.queries",)):
            refused.append(rig.clock.us)
            raise MemoryError
        return real(*names)

    heap.hold("ports.queries", "")
    with mock.patch.object(*owner, short_of_heap):
        assert device_of(rig).identification()["runs"] == ["line1"]
    assert refused[-1] - refused[0] < 200_000
    rig.run(60, lambda: events(rig, "table_changed"))
    assert events(rig, "table_changed") and not events(rig, "exception")


def test_a_device_that_never_finds_heap_for_a_reply_says_that_it_is_busy(tmp_path):
    rig = started(tmp_path)
    failing = mock.patch.object(rig.app.station.carrier, "serial_number", side_effect=MemoryError)
    with failing, pytest.raises(DeviceFailure, match="answers: busy"):
        device_of(rig).identification()


def test_a_lease_that_finds_no_heap_to_lapse_does_not_restart_the_device(tmp_path):
    rig = started(tmp_path)
    rig.leave_free(TWELVE_RUNS_LEAVE)
    device_of(rig).identification()
    before, heap = counted(rig), rig.load("flowcomputer.heap")
    with mock.patch.object(heap, "_release", side_effect=MemoryError) as release:
        rig.run(20)
    assert release.called and rig.resets == 0
    assert counted(rig) - before == pytest.approx(20 * FLOW / 3600, rel=1e-3)


def test_a_cycle_that_finds_no_heap_stops_the_job_that_has_it_before_the_watchdog(tmp_path):
    rig = started(tmp_path)
    station, before, began = rig.app.station, counted(rig), rig.app.station.uptime_ms
    signer, commit = station.storage.signer, station.storage.ledger.commit
    work, first = signer.work, [itertools.repeat(None)]  # a first try that holds the heap for ever

    def holding():
        yield from first.pop() if first else work()

    def short_of_heap():
        if signer.running and signer.failures == 0 and not first:
            raise MemoryError
        commit()

    signer.work, station.storage.ledger.commit = holding, short_of_heap
    assert statement_of(device_of(rig)) and not first
    rig.run(10)
    assert rig.resets == 0 and [each.subject for each in events(rig, "exception")] == ["cycle"]
    hours = (station.uptime_ms - began) / 3.6e6
    assert counted(rig) - before == pytest.approx(FLOW * hours, rel=1e-4)


def test_a_change_that_cannot_be_applied_is_an_alarm_and_its_run_counts_meanwhile(tmp_path):
    rig = started(tmp_path)
    run = rig.app.station.runs[0]
    with mock.patch.object(run, "configure", side_effect=MemoryError):
        with pytest.raises(Refusal, match="read the value back"):
            logged_in(rig).set({"run.line1.nozzle.diameter": 0.011})
        before = counted(rig)
        rig.run(10)
        assert counted(rig) - before == pytest.approx(10 * FLOW / 3600, rel=1e-3)
        assert "job_failed" in device_alarms(rig) and run_alarms(rig) == ["calculation_failed"]
    rig.run(125)
    assert device_alarms(rig) == run_alarms(rig) == []
    assert run.rates[1] * 3600 == pytest.approx(FLOW * (11 / 10.012) ** 2, rel=1e-3)


def test_a_signature_that_keeps_failing_is_an_alarm_and_holds_nothing_up(tmp_path):
    rig = started(tmp_path, "2026-01-15T09:59:55")
    rig.leave_free(TWELVE_RUNS_LEAVE)
    rig.app.station.storage.signer.work = mock.Mock(side_effect=MemoryError)
    rig.run(5)
    logged_in(rig).set({"site.name": "All the same"})
    with pytest.raises(Refusal, match="could not be signed"):
        statement_of(device_of(rig))
    rig.run(2)
    assert "job_failed" in device_alarms(rig)
    assert [each.subject for each in events(rig, "exception")] == ["signature"]
    device_of(rig).enter_service()
    rig.run(1)
    assert rig.in_service


def test_a_close_that_fails_for_an_hour_costs_only_the_logged_outage_of_a_restart(tmp_path):
    rig = started(tmp_path, "2026-01-15T09:59:50")
    rig.turn_us, before = 100, counted(rig)
    rig.app.station.storage.periods.work = mock.Mock(side_effect=MemoryError)
    rig.run(3500)
    assert "job_failed" in device_alarms(rig) and (rig.resets, periods(rig)) == (0, [])
    rig.run(200)
    (outage,), (_, hour) = events(rig, "outage"), periods(rig)
    lost = int(outage.new) - int(outage.old)
    assert (device_alarms(rig), rig.resets) == ([], 1) and lost <= 8
    assert hour.runs["line1"][1] / 1e6 == pytest.approx(FLOW, rel=1e-4)
    assert counted(rig) - before == pytest.approx((3700 - lost) * FLOW / 3600, rel=1e-4)


def counted(rig):
    """In m3, normal or disturbed."""
    return (total(rig) + total(rig, kinds.DISTURBED + station.VC)) / 1e6


def a_close(rig):
    yield rig.app.station.storage.periods
    rig.run(12)
    (hour,), (day,) = periods(rig), periods(rig, "daily")
    assert hour.runs["line1"][1] == day.runs["line1"][1] > 0


def a_change(rig):
    yield rig.app.station.editor
    logged_in(rig).set({"run.line1.pressure.substitute": 1.1e6})
    assert settings.read(device_of(rig))["run"]["line1"]["pressure"]["substitute"] == 1.1e6
    assert rig.app.station.runs[0].signals[0]._substitute == 1.1e6
    assert "1100000" in events(rig, "parameter_changed")[-1].new


def a_signature(rig):
    yield rig.app.station.storage.signer
    assert statement_of(device_of(rig)).lasts[3] == len(events(rig))


def a_table(rig):
    gas = rig.app.station.gases.gases["line1"]
    yield rig.app.station.gases
    logged_in(rig).set(NEW_GAS)
    rig.run(90, lambda: not rig.app.station.gases.busy())
    assert gas.composition()[0] == pytest.approx(96.0)


def a_menu(rig):
    yield rig.app.panel
    operator = Operator(rig.model, rig.run)

    def choose(*first):
        for key in (*first, "ok", *["down"] * 5, "ok"):
            rig.press(key, 1.5)
        rig.run(3)
        assert not operator.sees("Please wait")

    choose()
    if not operator.sees("10.012 mm"):  # a key whose handling found no heap is lost
        choose("back", "back")
    assert operator.sees("10.012 mm")


def live_through(folder, scenario, failing=None):
    """The firmware's calls in each step of the job. `failing` is a step and a call in it."""
    rig = started(folder, "2026-01-15T09:59:50" if scenario is a_close else "2026-01-15T09:00:00")
    rig.leave_free(TWELVE_RUNS_LEAVE)
    life, steps = scenario(rig), []
    job = next(life)
    step = job.step

    def trace(frame, *_):
        if "__runtime__" in frame.f_globals and frame.f_code.co_name != "step":
            steps[-1].append((frame.f_code.co_name, frame.f_lineno))
            if (len(steps) - 1, len(steps[-1]) - 1) == failing:
                raise MemoryError

    def traced(now):
        steps.append([])
        before = sys.gettrace()
        if not failing or failing[0] == len(steps) - 1:
            sys.settrace(trace)
        try:
            return step(now)
        finally:
            sys.settrace(before)

    job.step = traced
    began, before = rig.app.station.uptime_ms, counted(rig)
    next(life, None)
    rig.run(2)
    hours = (rig.app.station.uptime_ms - began) / 3.6e6
    # The solver's new gas flows 0.2 % slower.
    tolerance = 5e-3 if scenario is a_table else 1e-4
    assert counted(rig) - before == pytest.approx(FLOW * hours, rel=tolerance), failing
    assert (device_alarms(rig), run_alarms(rig), rig.resets) == ([], [], 0), failing
    assert not failing or len(steps[failing[0]]) == failing[1] + 1
    return steps


@pytest.mark.parametrize("most", [1, pytest.param(None, marks=pytest.mark.exhaustive)])
@pytest.mark.parametrize("scenario", [a_close, a_change, a_signature, a_table, a_menu])
def test_a_job_that_finds_no_heap_at_any_step_ends_and_metering_goes_on(tmp_path, scenario, most):
    """Of the steps that run the same code, the first stands for all."""
    steps, chance = live_through(tmp_path / "sound", scenario), random.Random(22)
    first = {frozenset(calls): at for at, calls in reversed(list(enumerate(steps))) if calls}
    assert len(first) > 5
    for at in chance.sample(sorted(first.values()), most or len(first)):
        live_through(tmp_path / str(at), scenario, (at, chance.randrange(len(steps[at]))))
