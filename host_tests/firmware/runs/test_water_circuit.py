"""The supply and the return of a water circuit check each other. Heat is by `iapws`."""

import pytest
from iapws import IAPWS97
from pytest import approx

from flowcomputer.records import kinds
from host_tests.support.commands import flowctl
from host_tests.support.downloads import download, trust_the_key
from host_tests.support.meters import counting, gain, ohms, water_circuit
from host_tests.support.signals import metering
from host_tests.support.station import alarm_log, run_alarms, total

HEAT = 2
HOT, WARM = (IAPWS97(P=0.7, T=273.15 + celsius) for celsius in (90, 60))
COLD = IAPWS97(P=0.101325, T=278.15)
MASS = 0.01 * HOT.rho  # kg/s, at 36 m3/h
CLOSED_MW = MASS * (HOT.h - WARM.h) / 1000
DRAWN_OFF_MW = MASS * (HOT.h - COLD.h) / 1000
BACK = HOT.rho / WARM.rho  # the return's pulses for each of the supply's


def circuit(folder, keys="", k_factor=1000, cycle=10, **signals):
    hertz = 0.01 * k_factor
    sound = {"FI1": hertz, "FI2": hertz * BACK, "RTD1": ohms(90), "RTD2": ohms(60)}
    return metering(folder, water_circuit(keys, k_factor, cycle), 20, **sound | signals)


@pytest.mark.parametrize(("meter", "alarm"), [("FI2", "return_stopped"), ("FI1", "negative_heat")])
def test_a_meter_that_stops_leaves_the_time_uncounted_and_bills_no_false_heat(
    tmp_path, meter, alarm
):
    rig = circuit(tmp_path, 'circuit = "closed"')
    assert gain(rig, 600, HEAT) == approx((600 * CLOSED_MW, 0), rel=1e-3)
    before = total(rig, 0, HEAT)
    assert gain(rig, 3600, HEAT, settle=20, **{meter: 0}) == (0, 0)
    assert abs(total(rig, 0, HEAT) - before) / 1e6 < 10 * DRAWN_OFF_MW, "one cycle at most"
    assert total(rig, kinds.DISTURBED, HEAT) == total(rig, kinds.DISTURBED + 2, HEAT) == 0
    assert (run_alarms(rig, HEAT), counting(rig, HEAT)) == ([alarm], False)
    assert rig.app.station.runs[HEAT].flows()[0] == 0
    mended = gain(rig, 600, HEAT, settle=30, FI1=10, FI2=10 * BACK)
    assert mended == approx((600 * CLOSED_MW, 0), rel=1e-3) and not run_alarms(rig, HEAT)
    trust_the_key()
    download(rig, tmp_path / "out")
    flowctl("audit", tmp_path / "out")


@pytest.mark.parametrize(
    ("keys", "celsius", "normal", "disturbed"),
    [
        ("", 20, 1, 0),
        ("", 60, 0, 1),
        ('circuit = "open"', 60, 1, 0),
        ('circuit = "closed"', 20, 0, 0),
    ],
)
def test_water_may_all_be_drawn_off_if_the_return_is_cold_or_the_circuit_open(
    tmp_path, keys, celsius, normal, disturbed
):
    rig = circuit(tmp_path, keys, FI2=0, RTD2=ohms(celsius))
    true = 100 * DRAWN_OFF_MW
    assert gain(rig, 100, HEAT) == approx((true * normal, true * disturbed), rel=2e-3)
    assert counting(rig, HEAT) == bool(normal or disturbed)
    assert run_alarms(rig, HEAT) == ([] if normal else ["return_stopped"])


def test_a_cool_return_has_stopped_rightly_only_once_it_has_cooled_further(tmp_path):
    rig = circuit(tmp_path, RTD2=ohms(30))
    assert gain(rig, 100, HEAT, settle=30, FI2=0) == approx((0, 100 * DRAWN_OFF_MW), rel=2e-3)
    assert gain(rig, 100, HEAT, settle=30, RTD2=ohms(22)).normal == approx(100 * DRAWN_OFF_MW, 2e-3)


def test_a_small_warm_return_is_believed(tmp_path):
    rig = circuit(tmp_path, FI2=0.05 * BACK)
    true = 600 * (0.005 * CLOSED_MW + 0.995 * DRAWN_OFF_MW)
    assert gain(rig, 600, HEAT, settle=60) == approx((true, 0), rel=1e-3)


@pytest.mark.parametrize(("supply", "back", "flow"), [(100, 10, 1 / 3600), (1000, 1, 0.005)])
def test_unlike_meters_lose_no_heat_when_the_pump_stops_and_starts(tmp_path, supply, back, flow):
    text = water_circuit(k_factor=supply, cycle=60)
    text = text.replace(f'"FI2"\nk_factor = {supply}', f'"FI2"\nk_factor = {back}')
    rig = metering(tmp_path, text, FI1=0, FI2=0, RTD1=ohms(90), RTD2=ohms(60))
    for share in (1, 0, 1, 0):
        rig.set(FI1=share * flow * supply, FI2=share * flow * back)
        rig.doze(1500)
    out, returned = (total(rig, kinds.PLAIN, run) / 1e6 for run in (0, 1))
    assert out == approx(3000 * flow * HOT.rho, rel=0.02)
    true = (out * (HOT.h - COLD.h) - returned * (WARM.h - COLD.h)) / 1000
    assert total(rig, kinds.PLAIN, HEAT) / 1e6 == approx(true, rel=1e-3)
    assert alarm_log(rig) == []


def test_swapped_pipes_with_coarse_meters_are_one_lasting_alarm(tmp_path):
    rig = circuit(tmp_path, k_factor=1, cycle=60, RTD1=ohms(60), RTD2=ohms(90), FI2=0.01)
    rig.doze(2400)
    assert [entry[1:3] for entry in alarm_log(rig)] == [("negative_heat", "raised")]


def test_a_stopped_coarse_return_bills_three_pulses_at_most_as_drawn_off(tmp_path):
    rig = circuit(tmp_path, 'circuit = "closed"', k_factor=1, cycle=20, FI2=0.01)
    rig.doze(400)
    assert 0 < gain(rig, 800, HEAT, FI2=0).normal < 3.01 * 100 * DRAWN_OFF_MW
    assert run_alarms(rig, HEAT) == ["return_stopped"]


@pytest.mark.exhaustive
def test_coarse_meters_that_start_and_stop_together_raise_no_alarm(tmp_path):
    rig = circuit(tmp_path, 'circuit = "closed"', k_factor=1, cycle=20)
    for hertz in (0.01, 0, 0.002, 0.01):
        rig.set(FI1=hertz, FI2=hertz * BACK)
        rig.doze(1900)
    assert alarm_log(rig) == []
