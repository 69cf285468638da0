"""An idle line stays idle when a transmitter is taken off, and a flowing one is not lost."""

import pytest

from flowctl.site import starters
from host_tests.support.meters import LOOP, THERMOMETER, counting, gain, mass_meter
from host_tests.support.signals import counted, metering
from host_tests.support.station import alarm_log, restart, run_alarms

TEMPLATE = starters.text("natural-gas")
VENTED = {"AI1": 4.64, "AI4": 4}  # 0.1 MPa
SHUT_IN = {"AI1": 12, "AI4": 11.35}  # 1.25 MPa


def idle_line(tmp_path, state, text=TEMPLATE):
    rig = metering(tmp_path, text)
    assert gain(rig, 20).normal > 0
    assert gain(rig, 20, settle=20, **state) == (0, 0)
    return rig


@pytest.mark.parametrize(
    ("state", "unplugged", "alarm", "move"),
    [
        (VENTED, "AI1", "pressure_failed", {"AI4": 5}),
        (VENTED, "AI1", "pressure_failed", {"AI2": 12}),
        (VENTED, "AI4", "input_failed", {"AI1": 12}),
        (SHUT_IN, "AI4", "input_failed", {"AI1": 11.5}),
        (SHUT_IN, "AI1", "pressure_failed", {"AI4": 5}),
    ],
)
def test_an_idle_line_stays_idle_until_a_signal_moves(tmp_path, state, unplugged, alarm, move):
    rig = idle_line(tmp_path, state)
    drift = {name: value + 0.01 for name, value in state.items()} | {"AI2": 13.8}
    assert gain(rig, 120, settle=0, **drift | {unplugged: 0}) == (0, 0)
    assert run_alarms(rig) == [alarm]
    assert counting(rig) == (state is VENTED and unplugged == "AI4"), "only its inlet shows it idle"
    rig.set(**move)
    assert counted(rig) == ["disturbed"]


@pytest.mark.parametrize(("key", "hours"), [("", 4), ('idle_hold = "1 h"', 1)])
def test_the_substitute_serves_after_the_set_time_which_restarts_do_not_renew(tmp_path, key, hours):
    text = TEMPLATE.replace("[site]", '[site]\ncycle = "60 s"').replace(
        "[run.nozzle]", key + "\n[run.nozzle]"
    )
    rig = metering(tmp_path, text, 1, **VENTED)
    rig.doze(300)
    assert gain(rig, 1900, AI1=0) == (0, 0)
    restart(rig, 5)
    assert gain(rig, hours * 3600 - 2100) == (0, 0)
    assert gain(rig, 120, settle=420).disturbed > 0


def test_a_transmitter_may_be_taken_off_an_idle_line_while_the_power_is_off(tmp_path):
    rig = idle_line(tmp_path, VENTED)
    rig.set(AI1=0)
    restart(rig, 600)
    assert (counted(rig, 60), run_alarms(rig)) == ([], ["pressure_failed"])


def test_a_transmitter_that_dies_through_zero_does_not_idle_a_flowing_line(tmp_path):
    rig = metering(tmp_path, TEMPLATE)
    rig.set(AI1=4.1)
    rig.after(1, AI1=0)
    rig.run(8)
    assert counted(rig) == ["disturbed"]


def test_a_valve_that_opens_ends_the_idleness(tmp_path):
    text = TEMPLATE.replace("[run.gas]", 'valve_input = "DI1"\n[run.gas]')
    rig = idle_line(tmp_path, VENTED | {"DI1": 0}, text)
    assert gain(rig, 20, AI1=0) == (0, 0)
    rig.set(DI1=1)
    assert counted(rig) == ["disturbed"]


def test_a_failed_barometer_does_not_start_a_line_that_is_shut_in(tmp_path):
    barometer = '[barometer]\ninput = "AI5"\nrange = ["90 kPa", "110 kPa"]\n[port]'
    text = TEMPLATE.replace("gauge = false", "gauge = true").replace("[port]", barometer)
    rig = idle_line(
        tmp_path,
        {"AI1": 12, "AI4": 12},
        text.replace("[run.nozzle]", 'idle_hold = "0 s"\n[run.nozzle]'),
    )
    assert gain(rig, 30, AI5=0) == (0, 0)


def test_an_idle_meter_stays_idle_when_its_loop_is_broken(tmp_path):
    text = mass_meter(LOOP + 'substitute = "36 t/h"', temperature=THERMOMETER)
    rig = metering(tmp_path, text, 10, AI3=4.002)
    assert gain(rig, 60, AI3=0) == (0, 0) and not counting(rig)
    assert gain(rig, 60, AI2=18) == pytest.approx((0, 600), rel=1e-4)


@pytest.mark.parametrize(
    ("template", "shut"),
    [("natural-gas", SHUT_IN), ("digital", {"DI1": 0}), ("psychrometer", {"AI3": 4 + 16 / 1.2})],
)
def test_each_template_with_a_nozzle_sees_its_outlet_shut(tmp_path, template, shut):
    rig = metering(tmp_path, starters.text(template), 10)
    run = len(rig.app.station.runs) - 1
    assert counted(rig, run=run) == ["plain"]
    rig.set(**shut)
    assert (counted(rig, run=run), alarm_log(rig)) == ([], [])
