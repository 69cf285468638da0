"""Reverse flow, and steam and heat when an input is dead or the readings contradict each other."""

import math

import pytest
from iapws import IAPWS97
from pytest import approx

from flowcomputer.records import kinds
from flowctl.site import starters
from host_tests.support.commands import read_csv
from host_tests.support.downloads import download, trust_the_key
from host_tests.support.meters import (
    LOOP,
    THERMOMETER,
    counting,
    gain,
    mass_meter,
    modbus,
    ohms,
    registers,
)
from host_tests.support.signals import counted, metering
from host_tests.support.station import alarm_log, run_alarms, total

TWO_PIPES = starters.text("steam-heat")
SLOW = TWO_PIPES.replace("[site]", '[site]\ncycle = "20 s"')
STEAM, CONDENSATE, HEAT = range(3)
SATURATED = TWO_PIPES.replace('kind = "steam"', 'kind = "saturated_steam"')
MEASURED_COLD = TWO_PIPES.replace('value = "5 C"', 'input = "AI4"\nrange = ["-20 C", "60 C"]')


def hours(rig, folder, run):
    trust_the_key()
    download(rig, folder)
    return [row for row in read_csv(folder / "hourly.csv") if row["run"] == run]


def test_reverse_flow_has_an_alarm_and_a_total_of_its_own(tmp_path):
    rig = metering(tmp_path, mass_meter(modbus("t/h"), cycle=10), 0, **registers("f", 5))
    rig.after(1800, **registers("f", -5))
    rig.doze(3620)
    assert run_alarms(rig) == ["reverse_flow"]
    (hour,) = hours(rig, tmp_path / "out", "meter")
    assert float(hour["mass_kg"]) == approx(2500, abs=30)
    assert float(hour["reverse_mass_kg"]) == approx(2500, abs=30)


def test_a_two_way_loop_shows_reverse_flow_beyond_the_cut_off(tmp_path):
    flow = LOOP.replace('"0 t/h"', '"-40 t/h"')
    rig = metering(tmp_path, mass_meter(flow, 'cutoff = "0.2 t/h"'), AI3=11.98)
    assert (counted(rig), alarm_log(rig)) == ([], [])
    assert gain(rig, 10, AI3=4.8) == (0, 0) and run_alarms(rig) == ["reverse_flow"]
    assert rig.app.station.runs[0].extras[kinds.REVERSE_RATE] == approx(10, rel=1e-4)


def test_a_mass_meter_counts_on_apart_without_its_thermometer(tmp_path):
    text = mass_meter(LOOP, temperature=THERMOMETER + 'on_failure = "stop"')
    rig = metering(tmp_path, text, AI3=18.4)
    assert gain(rig, 10, settle=6, AI2=0) == approx((0, 100), rel=1e-4)
    assert gain(rig, 10, quantity=2) == (0, 0), "its volume is unknown"
    assert run_alarms(rig) == ["temperature_failed"]


@pytest.mark.parametrize("measures", ["volume", "mass"])
def test_a_thermometer_dead_since_power_on_gives_no_heat_and_no_mean(tmp_path, measures):
    text = SLOW.replace('substitute = "240 C"', "").replace('cutoff = "5 m3/h"', "")
    text = text.replace('"volume"  ', f'"{measures}"')
    rig = metering(tmp_path, text, 0, RTD1=math.inf, FI2=1000)
    rig.doze(3630)
    assert total(rig, 0, HEAT) == total(rig, kinds.DISTURBED, HEAT) == 0
    assert run_alarms(rig, HEAT) == ["temperature_failed"]
    supplied = 100 / 1400 * 3630 if measures == "mass" else 0
    assert total(rig, kinds.DISTURBED + 1, HEAT) / 1e6 == approx(supplied, rel=0.01)
    for run in ("steam", "heat"):
        assert hours(rig, tmp_path / "out", run)[0]["t_C"] == ""


def test_a_steam_flow_that_is_unknown_is_not_taken_as_none(tmp_path):
    flow = '[run.meter.flow]\ninput = "AI4"\nrange = ["0 m3/h", "900 m3/h"]\n[run.fluid]'
    text = TWO_PIPES.replace("[run.fluid]", flow, 1).replace('input = "FI1"', "")
    rig = metering(tmp_path, text.replace("k_factor = 1400 ", ""), FI2=1000)
    assert gain(rig, 20, HEAT, settle=6, AI4=0) == gain(rig, 20, HEAT, 2) == (0, 0)
    assert run_alarms(rig, HEAT) == ["input_failed"]


@pytest.mark.parametrize("celsius", [60, 260])
def test_saturated_steam_far_from_its_boiling_point_is_disturbed(tmp_path, celsius):
    rig = metering(tmp_path, SATURATED, AI1=12, RTD1=ohms(172), FI2=0)
    assert (counted(rig), alarm_log(rig)) == (["plain"], [])
    rig.set(RTD1=ohms(celsius))
    assert (counted(rig), run_alarms(rig)) == (["disturbed"], ["saturation"])


def test_saturated_steam_needs_no_thermometer(tmp_path):
    text = SATURATED.replace('substitute = "240 C"', "")
    rig = metering(tmp_path, text, AI1=12, RTD1=math.inf, FI1=1400, FI2=0)
    dry = IAPWS97(P=0.8, x=1)
    assert gain(rig, 20) == approx((20 * dry.rho, 0), rel=2e-4)
    assert run_alarms(rig) == ["temperature_failed"] and counted(rig, run=HEAT) == ["plain"]
    assert rig.app.station.runs[STEAM].means[1] == approx(dry.T, abs=0.05)


def test_condensate_above_its_boiling_point_is_disturbed(tmp_path):
    rig = metering(tmp_path, TWO_PIPES, RTD2=ohms(150))
    assert run_alarms(rig, CONDENSATE) == run_alarms(rig, HEAT) == ["saturation"]
    assert counted(rig, run=CONDENSATE) == counted(rig, run=HEAT) == ["disturbed"]


def test_condensate_that_goes_on_returning_with_no_steam_is_an_alarm(tmp_path):
    rig = metering(tmp_path, SLOW, FI1=1000, FI2=1000)
    burst = gain(rig, 480, HEAT, settle=60, FI1=0)
    assert burst.normal < 0 == burst.disturbed and alarm_log(rig) == []
    later = gain(rig, 2880, HEAT, settle=180)
    assert later == (0, 0) and not counting(rig, HEAT)
    assert run_alarms(rig, HEAT) == ["negative_heat"]
    assert gain(rig, 60, HEAT, settle=40, FI1=1000).disturbed == 0 and not run_alarms(rig, HEAT)


@pytest.mark.parametrize(
    ("milliamps", "alarms"),
    [(0, ["input_failed"]), (7.94, []), (5, ["input_failed"])],
    ids=["dead", "-0.3 C", "-15 C"],
)
def test_heat_goes_on_without_the_cold_water_term(tmp_path, milliamps, alarms):
    rig = metering(tmp_path, MEASURED_COLD, AI1=12, RTD1=ohms(250), FI1=1400, FI2=0)
    steam = IAPWS97(P=0.8, T=523.15)
    found = gain(rig, 20, HEAT, settle=6, AI4=milliamps)
    assert found == approx((20 * steam.rho * steam.h / 1000, 0), rel=2e-4)
    assert run_alarms(rig, HEAT) == alarms
