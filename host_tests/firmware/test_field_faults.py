"""Faults known from other flow computers, which no one module answers for."""

import ast

import pytest

from flowctl import paths
from flowctl.device import live
from host_tests.support.panel_operator import Operator, set_total
from host_tests.support.rig import Rig
from host_tests.support.rig_link import device_of
from host_tests.support.station import FLOW, VC, device_alarms, new_rig, periods, site_text, total


def test_half_a_cubic_metre_an_hour_still_counts_on_top_of_a_billion(tmp_path):
    text = site_text().replace('"10.012 mm"', '"0.5 mm"').replace('"0.2 MPa"', '"0.1 MPa"')
    rig = Rig(
        tmp_path,
        text + "[run.nozzle.calibration]\na = 0.99\nb = 0\nn = 0.5\nreynolds = [1e3, 1e6]\n",
    )
    rig.set(AI1=4, AI2=12)
    rig.power_on()
    rig.run(5)
    operator = Operator(rig.model, rig.run)
    operator.rig, operator.station = rig, rig.app.station
    set_total(operator, VC, 10**15)
    rig.doze(3600)  # an hour with no flow takes the planted total
    rig.set(AI1=4 + 16 * 0.2745 / 2.5)
    rig.run(10)
    rate, before = rig.app.station.runs[0].rates[VC] * 3600, total(rig)
    assert rate == pytest.approx(0.5, rel=0.02)
    rig.doze(3600)
    assert (total(rig) - before) / 1e6 == pytest.approx(rate, abs=2e-6)
    rig.doze(3600)
    rig.set(AI1=4)
    operator.press("back")
    rig.run(5)
    assert periods(rig)[-1].runs["line1"][VC] / 1e6 == pytest.approx(rate, abs=2e-6)
    assert 1e9 + 1 < total(rig) / 1e6 < 1e9 + 1.02
    assert f"{total(rig) // 1000 / 1000:.3f}" in operator.rows
    shown = live.read(device_of(rig))["runs"][0]["vc_m3"]
    assert float(shown) == pytest.approx(total(rig) / 1e6, abs=1e-6)


@pytest.mark.parametrize("before_wrap_ms", [300, 5_500, 20_000])
def test_the_wrap_of_the_tick_counter_changes_nothing(tmp_path, before_wrap_ms):
    results = []
    for first_tick in (0, 2**30 - before_wrap_ms):
        rig = new_rig(tmp_path / str(first_tick))
        rig.pico.first_tick_ms = first_tick
        rig.power_on()
        rig.after(3, AI1=0)  # the hold of a failed loop is a time-out too
        rig.run(30)
        counters = list(rig.app.station.storage.ledger.counters)
        results.append((counters, rig.app.scheduler.cycles, device_alarms(rig), rig.resets))
    assert results[0] == results[1] and any(results[0][0])


def test_no_time_comes_from_the_ports_epoch():
    """The calendar is the firmware's own, so `time` may give ticks and sleeps only."""
    used = set()
    for path in [*paths.FIRMWARE.rglob("*.py"), *paths.BOARDS.rglob("*.py")]:
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module == "time":
                used |= {each.name for each in node.names}
            elif isinstance(node, ast.Attribute) and getattr(node.value, "id", "") == "time":
                used.add(node.attr)
    assert "ticks_ms" in used
    assert [name for name in used if not name.startswith(("ticks_", "sleep"))] == []


def test_metering_goes_on_while_the_i2c_bus_is_held(tmp_path):
    rig = new_rig(tmp_path)
    rig.power_on()
    rig.run(5.5)
    before = total(rig)
    rig.model.hold_sda(10**9)
    rig.run(120)
    assert (total(rig) - before) / 1e6 == pytest.approx(FLOW * 120 / 3600, rel=5e-5)
    assert device_alarms(rig) == ["clock_failed"]
    rig.model.hold_sda(5)
    rig.run(120)
    assert device_alarms(rig) == [] and Operator(rig.model, rig.run).sees("Flowing")
