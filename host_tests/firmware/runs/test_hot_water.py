"""A closed circuit's heat is M1*(h1 - h2) by `iapws`, and heat beyond a limit is kept apart."""

import pytest
from pytest import approx

from flowcomputer.records import kinds
from flowctl import site
from flowctl.errors import FlowctlError
from flowctl.site import starters
from flowctl.site.warnings import warnings_of
from host_tests.support.hot_water import (
    CHECKED,
    LIMITS,
    OPEN,
    RETURN,
    RETURN_PRESSURE,
    circuit,
    closed_mw,
    signals,
    site_text,
)
from host_tests.support.meters import counting, gain, ohms
from host_tests.support.signals import metering
from host_tests.support.station import alarm_log, logged_in, run_alarms, total

HEAT = -1
BALANCED = CHECKED + 'imbalance_limit = "4 %"\n'


@pytest.mark.parametrize(
    ("keys", "p2"), [(RETURN, 0.7), (RETURN + RETURN_PRESSURE, 0.5), (CHECKED, 0.5)]
)
def test_a_closed_circuit_bills_the_supplys_mass_by_the_fall_of_its_enthalpy(tmp_path, keys, p2):
    assert closed_mw() * 3600 == approx(4370.5, abs=0.05)
    rig = circuit(tmp_path, keys, returned=0.98)
    assert gain(rig, 600, HEAT, settle=20) == approx((600 * closed_mw(p2=p2), 0), rel=1e-4)
    assert total(rig, kinds.PLAIN + 2, HEAT) == 0 and alarm_log(rig) == []


def test_a_pt500_is_read_to_a_step_of_the_converter(tmp_path):
    text = starters.text("hot-water", "pico2-modules").replace('"Pt100"', '"Pt500"')
    rig = metering(tmp_path, text, 3, RTD1=5 * ohms(90), RTD2=5 * ohms(60))
    heat = rig.app.station.runs[HEAT]
    found = heat.means[1] - 273.15, dict(heat.details())["return_t_C"]
    assert found == approx((90, 60), abs=0.07)


@pytest.mark.parametrize(("substitute", "share"), [("", 0), ('substitute = "60 C"\n', 1)])
def test_a_failed_return_thermometer_leaves_no_normal_heat(tmp_path, substitute, share):
    rig = circuit(tmp_path, RETURN + substitute)
    found = gain(rig, 100, HEAT, settle=40, AI2=0)
    assert found == approx((0, share * 100 * closed_mw()), rel=1e-3)
    assert run_alarms(rig, HEAT) == ["temperature_failed"] and counting(rig, HEAT) == bool(share)


def test_heat_is_still_right_while_the_check_meter_stands_but_not_while_the_supplys_does(tmp_path):
    rig = circuit(tmp_path, CHECKED)
    found = gain(rig, 100, HEAT, settle=40, FI2=0)
    assert found == approx((0, 100 * closed_mw(p2=0.5)), rel=1e-3)
    assert run_alarms(rig, HEAT) == ["return_stopped"]
    assert gain(rig, 100, HEAT, settle=40, FI1=0, FI2=36) == (0, 0)
    assert run_alarms(rig, HEAT) == ["negative_heat"] and not counting(rig, HEAT)


@pytest.mark.parametrize(
    ("state", "alarms"),
    [
        ({"flow": 1}, ["flow_range"]),
        ({"flow": 80}, ["flow_range"]),
        ({"t2": 87.5}, ["small_difference"]),
        ({"t2": 90.5}, ["small_difference"]),
        ({"flow": 3, "t2": 86.5}, []),
        ({"flow": 0, "t2": 90}, []),
    ],
)
def test_heat_beyond_a_limit_is_counted_in_full_as_disturbed(tmp_path, state, alarms):
    rig = circuit(tmp_path, LIMITS + RETURN, 20, **state)
    true = 800 * closed_mw(**state)
    expected = (0, true) if alarms else (true, 0)
    assert gain(rig, 800, HEAT, settle=40) == approx(expected, rel=3e-3)
    assert run_alarms(rig, HEAT) == alarms


def test_swapped_thermometers_are_negative_heat_and_not_a_small_difference(tmp_path):
    rig = circuit(tmp_path, LIMITS + RETURN, 60, t1=60, t2=90)
    assert gain(rig, 120, HEAT, settle=720) == (0, 0)
    assert run_alarms(rig, HEAT) == ["negative_heat"]


@pytest.mark.parametrize(("returned", "alarms"), [(0.965, 0), (0.95, 1), (1.05, 1)])
def test_two_meters_are_compared_over_an_hour(tmp_path, returned, alarms):
    rig = circuit(tmp_path, BALANCED, 60, returned=returned)
    rig.doze(3800)
    assert run_alarms(rig, HEAT) == ["imbalance"] * alarms
    rig.set(**signals())
    rig.doze(3600)
    assert not run_alarms(rig, HEAT) and len(alarm_log(rig)) == 2 * alarms


def test_filling_a_circuit_for_a_minute_is_no_imbalance(tmp_path):
    rig = circuit(tmp_path, BALANCED, 60, returned=0.2)
    rig.doze(60)
    rig.set(**signals())
    rig.doze(3700)
    assert alarm_log(rig) == []


def test_an_engineer_changes_a_limit_on_the_running_device(tmp_path):
    rig = circuit(tmp_path, RETURN, 2, t2=86)
    engineer = logged_in(rig)
    engineer.set({"run.heat.heat.least_difference": 5.0})
    rig.doze(6)
    assert run_alarms(rig, HEAT) == ["small_difference"]
    with pytest.raises(FlowctlError, match="has no use without a return meter"):
        engineer.set({"run.heat.heat.imbalance_limit": 4.0})


@pytest.mark.parametrize(
    ("keys", "refusal"),
    [
        (RETURN_PRESSURE, r"return_pressure has no use without \[run.return_temperature\]"),
        (OPEN + RETURN, 'no return meter.*mass_from = "supply"'),
        ('circuit = "open"\n' + RETURN, "needs a return meter"),
        ('imbalance_limit = "4 %"\n' + OPEN, 'imbalance_limit.*is for circuit = "closed"'),
        ('mass_from = "supply"\n' + RETURN, "mass_from.*without a return meter"),
        ('least_difference = "3 K"\n', "without the return's temperature"),
        ('supply_limits = ["9 m3/h", "1 m3/h"]\n', "the least flow comes first"),
        (RETURN + 'operating = ["0 C", "400 C"]\n', "return_temperature.operating goes beyond"),
    ],
)
def test_keys_that_contradict_each_other_are_refused(keys, refusal):
    with pytest.raises(site.SiteError, match=refusal):
        site.loads(site_text(keys))


def test_steam_and_a_pico_cannot_have_a_closed_circuit_and_cold_water_is_of_no_use_in_one():
    with pytest.raises(site.SiteError, match="return_temperature is for a supply of water"):
        site.loads(starters.text("orifice-steam", "pico2") + RETURN)
    with pytest.raises(site.SiteError, match="return_temperature: needs a Pico 2"):
        site.loads(site_text(RETURN).replace("pico2", "pico"))
    (warning,) = warnings_of(site.loads(site_text(RETURN + '[run.cold_water]\nvalue = "5 C"')))
    assert "cold_water has no use" in warning
