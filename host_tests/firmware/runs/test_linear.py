"""A linear meter's factors, cut-off and fluids."""

import math

import pytest

from flowcomputer.records import kinds
from flowctl.site import starters
from host_tests.support import nozzle_reference as reference
from host_tests.support.meters import gain, mass_meter
from host_tests.support.nozzle_sites import HEAD, LEAN, milliamps, run_text
from host_tests.support.signals import counted, metering
from host_tests.support.station import logged_in, run_alarms, total

OIL = starters.text("oil")


def test_every_pulse_is_counted_across_a_change_of_frequency(tmp_path):
    rig = metering(tmp_path, OIL, FI1=0)
    for hertz, seconds in ((10_000, 7), (3, 20), (0, 3)):
        rig.set(FI1=hertz)
        rig.run(seconds)
    assert total(rig, 0) / 1e6 == pytest.approx(70_060 / 10, rel=2e-7)


def test_a_flow_below_the_cut_off_counts_nothing(tmp_path):
    rig = metering(tmp_path, OIL, FI1=0.5)  # 0.18 t/h
    assert counted(rig, 60) == []
    rig.set(FI1=0.62)
    assert counted(rig, 60) == ["plain"]


def test_the_factor_follows_the_flow_and_the_pressure(tmp_path):
    text = OIL.replace("# factor_curve", "factor_curve").replace("# pr", "pr")
    rig = metering(tmp_path, text.replace("meter_factor = 1.0", "meter_factor = 1.01"), 12, FI1=100)
    # 36 t/h is 26/30 of the way from 1.0008 to 1, and 1.351325 MPa is 3.51325 bar above 1 MPa.
    expected = 10 * 1.01 * (1.0008 - 0.0008 * 26 / 30) * (1 + 0.002 / 100 * 3.51325)
    assert rig.app.station.runs[0].flows()[0] == pytest.approx(expected, rel=2e-6)


def test_a_change_leaves_the_flows_standing_until_the_next_cycle(tmp_path):
    rig = metering(
        tmp_path, mass_meter(meter='input = "FI1"\nk_factor = 10', cycle=30), 65, FI1=100
    )
    logged_in(rig).set({"run.meter.meter.cutoff": 0.001})
    assert rig.app.station.runs[0].flows()[2] == pytest.approx(10 / 998.4, rel=1e-4)


def test_oil_is_brought_to_standard_volume_by_ctl_and_cpl(tmp_path):
    alpha = 613.97226 / 860**2
    ctl = math.exp(-alpha * 10 * (1 + 0.8 * alpha * 10))  # at 25 C
    b = 1e-4 * math.exp(-1.6208 + 0.00021592 * 25 + (0.87096e6 + 4.2092e3 * 25) / 860**2)
    density = 860 * ctl / (1 - 10 * b * 1.25)
    rig = metering(tmp_path, OIL, FI1=100, AI2=12, AI3=4 + 16 * (density - 700) / 300)
    assert rig.app.station.runs[0].flows() == pytest.approx([10, 10 / 860, 10 / density], rel=5e-6)


@pytest.mark.parametrize(
    ("source", "failure"),
    [
        ('input = "AI3"\nrange = ["0 m3/h", "720 m3/h"]', {"AI3": 0}),
        ('input = "modbus"\naddress = 1\nregister = 0\nunit = "m3/h"', {"MB1": 1}),
    ],
    ids=["current", "modbus"],
)
def test_a_gas_meters_flow_signal_gives_mass_and_standard_volume(tmp_path, source, failure):
    head, _, rest = run_text().partition("[run.nozzle]")
    meter = f'type = "linear"\n[run.meter]\nmeasures = "volume"\n[run.meter.flow]\n{source}\n'
    text = HEAD + head + meter + 'substitute = "360 m3/h"\n' + rest[rest.index("[run.gas]") :]
    rig = metering(tmp_path, text, **milliamps(1.5))
    gas = reference.NaturalGas(LEAN)
    mass = 0.1 * gas.at(1.5e6, 283.15).rho
    expected = [mass, mass / gas.at(101325, 293.15).rho, 0.1]
    assert rig.app.station.runs[0].rates == pytest.approx(expected, rel=2e-5)
    rig.set(**failure)
    rig.run(15)
    assert (counted(rig), run_alarms(rig)) == (["disturbed"], ["input_failed"])


@pytest.mark.parametrize("cutoff", ["", 'cutoff = "0.4 m3/h"'])
@pytest.mark.parametrize("flow", [4, pytest.param(1, marks=pytest.mark.exhaustive)])
def test_one_pulse_to_the_cubic_metre_gives_a_flow_by_its_period(tmp_path, flow, cutoff):
    text = mass_meter(meter=f'input = "FI1"\nk_factor = 1\n{cutoff}', cycle=60)
    rig = metering(tmp_path, text.replace('"mass"', '"volume"'), 0, FI1=flow / 3600)
    run = rig.app.station.runs[0]
    rig.doze(2.5 * 3600 / flow)
    before = total(rig, kinds.FLOW_TIME)
    assert gain(rig, 3600, quantity=2, settle=0) == pytest.approx((flow, 0), rel=1e-5)
    assert total(rig, kinds.FLOW_TIME) - before == 3_600_000
    assert run.flows()[2] * 3600 == pytest.approx(flow, rel=1e-5)
    rig.set(FI1=0)
    rig.doze(3.1 * 3600 / flow)
    assert run.flows()[2] == 0


def test_a_fine_meters_stray_pulses_are_no_flow(tmp_path):
    rig = metering(
        tmp_path, mass_meter(meter='input = "FI1"\nk_factor = 10', cycle=60), FI1=1 / 900
    )
    rig.doze(3700)
    assert total(rig, kinds.FLOW_TIME) == 4 * 60_000
