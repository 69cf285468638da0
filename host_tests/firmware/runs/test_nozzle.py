"""Nozzles, formula variants and limits, in a running station."""

import math

import pytest

from flowcomputer.records import kinds
from flowctl.device import live
from flowctl.gases.calculator import Calculator
from host_tests.support import nozzle_reference as reference
from host_tests.support.nozzle_accuracy import error
from host_tests.support.nozzle_sites import HEAD, PIPE, load, milliamps, run_text
from host_tests.support.rig import Rig
from host_tests.support.rig_link import device_of
from host_tests.support.signals import counted
from host_tests.support.station import alarm_log, run_alarms, total

STATE = (1.5e6, 283.15)
AREA = math.pi * 10.012**2 / 4
DOWNSTREAM = '[run.downstream_pressure]\ninput = "AI3"\nrange = ["0 MPa", "16 MPa"]\n'
DIFFUSER = 'diffuser_length = "70 mm"\ndiffuser_half_angle = "4 deg"\n'


def calculated(state=STATE, **run):
    tree = load(**run).tree
    return Calculator(tree, "line1").calculate(*state)[0], tree["run"]["line1"]


def station(tmp_path, text, megapascals=1.5, **signals):
    rig = Rig(tmp_path, HEAD + text)
    rig.set(**milliamps(megapascals), **signals)
    rig.power_on()
    rig.run(3)
    return rig


@pytest.mark.parametrize("throat", ["toroidal", "cylindrical"])
@pytest.mark.parametrize("nozzle", [PIPE, ""], ids=["pipe", "vessel"])
def test_both_throats_in_a_pipe_and_on_a_vessel(throat, nozzle):
    values, run = calculated(throat=throat, nozzle=nozzle)
    assert error(values, reference.flows(run, *STATE)) < 2e-5


@pytest.mark.parametrize(
    "certificate",
    [
        "a = 0.99\nb = 3\nn = 0.5\nreynolds = [1e5, 1e7]",
        "points = [[1e6, 0.987], [4e6, 0.9885], [9e6, 0.989]]",
        f'of = "area"\na = "{0.99 * AREA} mm2"\nb = "{3 * AREA} mm2"\nn = 0.5\n'
        "reynolds = [1e5, 1e7]",
        f'of = "area"\npoints = [[1e6, "{0.987 * AREA} mm2"], [4e6, "{0.9885 * AREA} mm2"]]',
    ],
    ids=["cd law", "cd points", "area law", "area points"],
)
def test_a_calibrated_nozzle_follows_its_certificate(certificate):
    values, run = calculated(nozzle=PIPE + "[run.nozzle.calibration]\n" + certificate)
    # Each certificate lies on Cd = 0.99 - 3 / sqrt(Re).
    expected = reference.flows(run, *STATE, cd_of=lambda re: 0.99 - 3 / math.sqrt(re))
    assert error(values, expected) < 2e-5


@pytest.mark.parametrize("celsius", [0, 15, 20])
def test_standard_volume_is_at_the_chosen_reference_temperature(celsius):
    values, run = calculated(head=f'reference_temperature = "{celsius} C"\n')
    assert error(values, reference.flows(run, *STATE, 273.15 + celsius)) < 2e-5


@pytest.mark.parametrize("source", ['value = "0.71 kg/m3"', "measured"])
@pytest.mark.parametrize("method", ["eos", "empirical"])
def test_a_given_standard_density_replaces_the_molar_mass_and_divides_the_mass(
    tmp_path, source, method
):
    if source == "measured":
        source = 'input = "AI3"\nrange = ["0.61 kg/m3", "0.81 kg/m3"]'
    more = "[run.standard_density]\n" + source
    rig = station(tmp_path, run_text(method=method, kelvins=(270, 320), more=more), AI3=12)
    plain = reference.flows(rig.site.tree["run"]["line1"], *STATE)
    # By (6.2) qm goes with the root of the density. Annex V's C_kr has no molar mass in it (6.3).
    heavier = 0.71 / plain.standard_density
    qm = plain.qm * (math.sqrt(heavier) if method == "eos" else 1)
    expected = [qm, qm / 0.71, qm / (plain.density * heavier)]
    assert rig.app.station.runs[0].rates == pytest.approx(expected, rel=3e-5)


def test_a_measured_inlet_density_gives_the_actual_volume(tmp_path):
    more = '[run.density]\ninput = "AI3"\nrange = ["0 kg/m3", "24 kg/m3"]'
    rig = station(tmp_path, run_text(more=more), AI3=12)
    plain = reference.flows(rig.site.tree["run"]["line1"], *STATE)
    expected = [plain.qm, plain.qc, plain.qm / 12]
    assert rig.app.station.runs[0].rates == pytest.approx(expected, rel=3e-5)


def diffuser_limit(kappa):
    """(8.1) to (8.5) for DIFFUSER, with a curvature radius of two diameters."""
    angle = math.radians(4)
    area_ratio = (2 * 70 * math.tan(angle) / 10.012 + 4 * (1 - math.cos(angle)) + 1) ** 2
    exit_mach = reference.mach(area_ratio, kappa)
    ideal = (1 + (kappa - 1) / 2 * exit_mach**2) ** (-kappa / (kappa - 1))
    return 0.8 * (ideal - critical_ratio(kappa)) + critical_ratio(kappa)


def critical_ratio(kappa):
    return (2 / (kappa + 1)) ** (kappa / (kappa - 1))


@pytest.mark.parametrize(
    ("diameter", "nozzle", "limit"),
    [
        ("10.012 mm", DIFFUSER, diffuser_limit),
        ("10.012 mm", "", critical_ratio),
        ("0.5 mm", DIFFUSER, critical_ratio),
        ("0.15 mm", DIFFUSER, lambda kappa: 0.30),
        ("10.012 mm", "tested_pressure_ratio = 0.91", lambda kappa: 0.91),
    ],
    ids=["diffuser", "no diffuser", "Re 1e5", "Re 4e4", "tested"],
)
def test_gas_beyond_the_choking_limit_is_disturbed(tmp_path, diameter, nozzle, limit):
    text = run_text(diameter=diameter, nozzle=nozzle, more=DOWNSTREAM)
    rig = station(tmp_path, text, AI3=4.1)
    megapascals = 1.5 * limit(reference.flows(rig.site.tree["run"]["line1"], *STATE).kappa)
    rig.set(AI3=4 + megapascals * 0.999)
    assert (counted(rig), run_alarms(rig)) == (["plain"], [])
    rig.set(AI3=4 + megapascals * 1.001)
    assert (counted(rig), run_alarms(rig)) == (["disturbed"], ["not_choked"])


@pytest.mark.parametrize(
    ("run", "signals", "alarm"),
    [
        ({}, milliamps(2.6), "outside_table"),
        ({}, milliamps(1.5, 250), "outside_table"),
        ({"throat": "cylindrical", "diameter": "1 mm"}, {}, "reynolds_range"),
        ({"diameter": "13 mm"}, {}, "beta_range"),
        ({"method": "empirical"}, milliamps(1.5, 265), "method_range"),
    ],
)
def test_each_limit_has_its_own_alarm_and_its_gas_is_disturbed(tmp_path, run, signals, alarm):
    rig = station(tmp_path, run_text(**run))
    rig.set(**signals)
    assert (counted(rig), run_alarms(rig)) == (["disturbed"], [alarm])
    assert total(rig, kinds.LIMIT_TIME) >= 10_000


@pytest.mark.parametrize(
    "shut", [milliamps(0.101), {"AI3": 5.499}, {"DI1": 0}], ids=["vented", "equal", "valve"]
)
def test_a_shut_in_line_counts_nothing_and_raises_no_alarm(tmp_path, shut):
    text = run_text(nozzle=PIPE + 'valve_input = "DI1"', more=DOWNSTREAM)
    rig = station(tmp_path, text, AI3=4.1, DI1=1)
    assert counted(rig) == ["plain"]
    rig.set(**shut)
    assert counted(rig, seconds=60) == []
    assert alarm_log(rig) == []


def test_a_bank_of_twelve_shares_two_transmitters_and_sums_its_open_nozzles(tmp_path):
    numbers = range(1, 13)
    text = "".join(
        run_text(f"n{n}", diameter=f"{n} mm", nozzle=f'valve_input = "DI{n}"') for n in numbers
    )
    rig = station(tmp_path, text, **{f"DI{n}": n % 2 for n in numbers})
    status = live.read(device_of(rig))
    flows = [reference.flows(run, *STATE).qm * 3600 for run in rig.site.tree["run"].values()]
    assert [run["state"] for run in status["runs"]] == ["flowing", "stopped"] * 6
    assert status["station"]["qm_kg_h"] == pytest.approx(sum(flows[::2]), rel=3e-5)
    assert rig.app.station.total(0) == sum(total(rig, 0, run) for run in range(12)) > 0
