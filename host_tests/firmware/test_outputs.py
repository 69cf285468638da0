"""The alarm contact and the pulse outputs, as a lamp and a counter see them."""

import random

import pytest

from flowcomputer.records import kinds
from flowctl import site
from flowctl.errors import InputError
from flowctl.sim import inputs
from flowctl.site import starters
from host_tests.support.meters import ohms, water_circuit
from host_tests.support.rig import PowerCut, Rig
from host_tests.support.signals import metering
from host_tests.support.station import FLOW, VC, alarm_log, device_alarms, restart, site_text, total

ALARM = '[output.DO1]\ntype = "alarm"\n'
BOARDS = pytest.mark.parametrize("board", ["pico-modules", "pico"])


def pulse(per_pulse=0.1, more=""):
    return f'[output.DO2]\ntype = "pulse"\nrun = "line1"\nper_pulse = {per_pulse}\n{more}\n'


def text_of(outputs, board="pico-modules", cycle=1):
    text = site_text(cycle, extra=outputs).replace('board = "pico"\n', "")
    return text.replace("[site]", f'[site]\nboard = "{board}"')


def station(folder, outputs, board="pico-modules", cycle=1):
    rig = Rig(folder, text_of(outputs, board, cycle))
    rig.set(**inputs.defaults(rig.site.tree))
    rig.power_on()
    return rig


def all_gas(rig):
    return (total(rig) + total(rig, kinds.DISTURBED + VC)) / 1e6


def settled(rig):
    """The pulses so far, once those of the last cycle are out."""
    cycles = rig.app.scheduler.cycles
    rig.run(61, lambda: rig.app.scheduler.cycles > cycles)
    rig.run(rig.app.scheduler.period_ms / 1000 - 0.1)
    return rig.model.outputs["DO2"].pulses


@BOARDS
def test_the_alarm_contact_is_closed_only_while_all_is_well(tmp_path, board):
    rig = station(tmp_path, ALARM, board)
    contact = rig.model.outputs["DO1"]
    assert not contact.closed
    for signals, closed in (({}, True), ({"AI1": 0}, False), ({"AI1": 12}, True)):
        rig.set(**signals)
        rig.run(15)
        assert contact.closed == closed
    rig.model.fram.present = False
    rig.run(2)
    assert not contact.closed


@BOARDS
@pytest.mark.parametrize("death", ["power", "hang", "service"])
def test_the_alarm_contact_drops_when_the_device_is_dead(tmp_path, board, death):
    rig = station(tmp_path, ALARM, board)
    rig.run(3)
    contact = rig.model.outputs["DO1"]
    assert contact.closed
    if death == "power":
        rig.power_off()
    else:
        hang = lambda: rig.pico.advance(10**9)  # noqa: E731
        rig.app.station.cycle = hang if death == "hang" else rig.carrier.restart_for_service
        rig.run(10, lambda: rig.resets)
    assert not contact.closed


def test_a_crash_opens_the_outputs(tmp_path):
    rig = station(tmp_path, ALARM)
    rig.run(3)
    app = rig.load("flowcomputer.app")
    app.Application = lambda carrier, digest: 1 / 0
    with pytest.raises(ZeroDivisionError):
        app.run(rig.carrier, b"")
    assert not rig.model.outputs["DO1"].closed


def test_a_days_pulses_equal_the_total_across_a_power_cut_in_a_burst(tmp_path):
    rig = station(tmp_path, pulse(5), cycle=60)
    counter = rig.model.outputs["DO2"]
    rig.doze(10 * 3600)
    rig.set(AI1=0)  # disturbed gas is billed too
    rig.doze(3600)
    rig.set(AI1=14)
    before = settled(rig)
    rig.run(61, lambda: counter.pulses > before)
    assert all_gas(rig) // 5 > counter.pulses  # some are still owed
    restart(rig, 600)
    rig.doze(13 * 3600)
    assert settled(rig) == all_gas(rig) // 5 > 4000


@BOARDS
def test_many_power_cuts_lose_no_pulse_and_repeat_none(tmp_path, board):
    rig = station(tmp_path, pulse(0.07), board)
    chance = random.Random(13)
    for _ in range(8):
        rig.run(chance.uniform(1, 4))
        restart(rig, 5)
    rig.run(20)
    assert settled(rig) == round(all_gas(rig) * 1e6) // 70_000 > 100


@pytest.mark.parametrize("stored", [0, 5, 11])
def test_a_cut_while_the_count_is_being_stored_repeats_only_that_pulse(tmp_path, stored):
    rig = station(tmp_path, pulse())
    counter = rig.model.outputs["DO2"]
    rig.run(5)
    before = settled(rig)
    rig.run(2, lambda: counter.pulses > before)
    rig.model.fram.cut_power_after(stored)
    with pytest.raises(PowerCut):
        rig.run(0.5)
    restart(rig)
    rig.run(5)
    assert settled(rig) == all_gas(rig) * 10 // 1 + 1


def test_pulses_that_come_too_fast_wait_and_keep_their_width(tmp_path):
    rig = station(tmp_path, pulse(0.05, 'width = "150 ms"'))
    rig.set(AI1=16)
    rig.run(20)
    counter = rig.model.outputs["DO2"]
    assert counter.pulses < 0.6 * all_gas(rig) / 0.05
    rig.set(AI1=6)
    rig.run(60)
    assert settled(rig) == round(all_gas(rig) * 1e6) // 50_000
    assert 150_000 <= counter.shortest_us < 155_000


@pytest.mark.parametrize("between", [ALARM, "", pulse(0.5)], ids=["other", "none", "resized"])
def test_an_output_owes_nothing_for_gas_that_passed_before_it_was_set_up(tmp_path, between):
    rig = station(tmp_path, pulse())
    for outputs in (between, pulse()):
        rig.run(10)
        rig.power_off()
        rig.install(text_of(outputs))
        rig.power_on()
    pulses, gas = rig.model.outputs["DO2"].pulses, all_gas(rig)
    rig.run(10)
    assert settled(rig) - pulses == all_gas(rig) * 10 // 1 - gas * 10 // 1


def test_pulses_go_on_with_no_fram_and_that_is_no_alarm(tmp_path):
    rig = Rig(tmp_path, text_of(pulse() + ALARM + "[parts]\nfram = false\n"))
    rig.model.fram.present = False
    rig.set(**inputs.defaults(rig.site.tree))
    rig.power_on()
    minutes = rig.load("flowcomputer.records.journal").CHECKPOINT_MS // 60_000
    assert any(f"can lose up to {minutes} minutes" in warning for warning in rig.site.warnings)
    rig.run(10)
    assert settled(rig) == all_gas(rig) * 10 // 1
    assert device_alarms(rig) == [] and rig.model.outputs["DO1"].closed


@pytest.mark.parametrize(
    ("outputs", "message"),
    [
        (ALARM.replace("DO1", "DO4"), "has no such output; it has DO1, DO2, DO3"),
        (pulse().replace('run = "line1"\n', ""), "run is missing"),
        (pulse().replace("line1", "line9"), 'run = "line9" is the name of no run'),
        (pulse(more='counts = "heat_MJ"'), "has no total heat_MJ"),
        (pulse(0.0015), "more than three decimals"),
    ],
)
def test_an_output_that_cannot_work_is_refused(outputs, message):
    with pytest.raises(InputError, match=message):
        site.loads(text_of(outputs))


def test_the_carrier_warns_of_its_latch_and_refuses_a_pin_with_two_uses():
    text = text_of(ALARM, "pico")
    assert any("stays as it was" in warning for warning in site.loads(text).warnings)
    with pytest.raises(InputError, match="that of DI13"):
        site.loads(text.replace("[run.nozzle]", '[run.nozzle]\nvalve_input = "DI13"'))


def test_an_output_that_falls_behind_is_an_alarm_until_it_has_caught_up(tmp_path):
    rig = station(tmp_path, pulse(round(FLOW / 3600 / 15.7, 3)))
    rig.set(AI1=12, AI2=12)
    rig.doze(20)
    assert device_alarms(rig) == []
    rig.doze(20)
    assert device_alarms(rig) == ["pulses_behind"]
    rig.set(AI1=4)
    rig.doze(60)
    assert device_alarms(rig) == ["pulses_behind"]
    rig.doze(40)
    assert device_alarms(rig) == []


def test_the_burst_from_one_pulse_of_a_coarse_meter_is_no_alarm(tmp_path):
    output = '[output.DO1]\ntype = "pulse"\nrun = "heat"\ncounts = "heat_MJ"\nper_pulse = 1\n'
    text = water_circuit(k_factor=1, cycle=4) + output
    rig = metering(tmp_path, text, FI1=0.005, FI2=0, RTD1=ohms(90), RTD2=ohms(20))
    rig.doze(240)
    assert total(rig, kinds.PLAIN, 2) / 1e6 > 330, "more than a minute's pulses"
    assert alarm_log(rig) == []


def test_an_output_for_the_standard_volume_of_steam_is_an_alarm_while_steam_flows(tmp_path):
    rig = metering(tmp_path, starters.text("steam-heat") + pulse().replace("line1", "steam"))
    assert device_alarms(rig) == ["pulses_behind"]
