"""A Pico 2 converts its loops between cycles. The true flow is that of each steady signal."""

import math

import pytest
from pytest import approx

from flowcomputer.records import kinds
from flowctl import site
from flowctl.site import meanings
from flowctl.site.warnings import warnings_of
from host_tests.support import differential_reference, nozzle_reference
from host_tests.support.meters import LOOP, THERMOMETER, alternate, mass_meter, plate
from host_tests.support.signals import metering
from host_tests.support.station import alarm_log, run_alarms, total

DP = 'input = "AI3"\nrange = ["0 kPa", "40 kPa"]\n'
PRESSURE, KELVIN = 1.25e6, 283.15


def station(folder, cycle=1, differential=DP, **signals):
    return metering(folder, plate(differential, cycle, "pico2"), 0.1, AI1=12, **signals)


def true_flow(rig, differentials):
    """The mean of their mass flows, by `fluids`."""
    run = rig.site.tree["run"]["line1"]
    gas = nozzle_reference.gas_of(run).at(PRESSURE, KELVIN)
    flows = [
        differential_reference.mass_flow(run["element"], x, PRESSURE, KELVIN, gas.rho, 1.3, gas.mu)
        for x in differentials
    ]
    return sum(flows) / len(flows)


def mean_flow(rig, seconds):
    def read():
        mass = total(rig, kinds.PLAIN) + total(rig, kinds.DISTURBED)
        return mass / 1000, rig.app.station.uptime_ms

    before = read()
    rig.run(seconds)
    grams, ms = (new - old for new, old in zip(read(), before, strict=True))
    return grams / ms


def exhaustive(*values):
    return pytest.param(*values, marks=pytest.mark.exhaustive)


@pytest.mark.parametrize(
    ("cycle", "hertz", "phase"),
    [(1, 1, 0.37)]
    + [exhaustive(1, 1, phase / 10 + 0.013) for phase in range(0, 10, 2)]
    + [exhaustive(*each) for each in ((0.25, 1, 0.2), (1, 2, 0.1), (23, 1, 0.5), (46, 1, 0.8))],
)
def test_a_swinging_difference_gives_the_true_flow_and_an_alarm(tmp_path, cycle, hertz, phase):
    """The expansibility is that of the mean root, which accounts for 0.2 % of so wide a swing."""
    rig = station(tmp_path, cycle, AI3=5)
    alternate(rig, "AI3", (5, 13), hertz, 250 + 2 * cycle, phase)
    rig.run(max(10, cycle))
    normal = total(rig, kinds.PLAIN)
    assert mean_flow(rig, 230) == approx(true_flow(rig, (2500, 22500)), rel=0.005)
    assert run_alarms(rig) == ["pulsation"] and total(rig, kinds.PLAIN) == normal


@pytest.mark.parametrize(("rms", "alarms"), [(0.07, []), (0.14, ["pulsation"])])
def test_the_alarm_comes_at_about_a_tenth_of_the_difference_and_clears(tmp_path, rms, alarms):
    rig = station(tmp_path, AI3=12)
    wave = [12 + 8 * rms * math.sqrt(2) * math.sin(math.pi * at / 8) for at in range(16)]
    alternate(rig, "AI3", wave, 1, 12)
    rig.run(12)
    assert run_alarms(rig) == alarms
    rig.run(10)
    assert not run_alarms(rig)


@pytest.mark.parametrize(("rooted", "milliamps"), [("false", 8), ("true", 12)])
def test_a_line_that_flows_for_a_part_of_a_long_cycle_is_counted_for_that_part(
    tmp_path, rooted, milliamps
):
    rig = station(tmp_path, 30, f"{DP}square_root = {rooted}", AI3=3.9)
    rig.after(4, AI3=milliamps)
    rig.after(24.7, AI3=3.9)
    seconds = 30 * mean_flow(rig, 30) / true_flow(rig, [10e3])
    assert seconds == approx(20.7, abs=0.23), "to one conversion"
    assert alarm_log(rig) == []


def test_a_slight_noise_moves_the_flow_by_less_than_a_thousandth_of_a_percent(tmp_path):
    rig = station(tmp_path, 2, AI3=8)
    steady = mean_flow(rig, 4)
    alternate(rig, "AI3", (7.9999, 8.0001), 1, 10)
    assert mean_flow(rig, 10) == approx(steady, rel=1e-5)


def test_peaks_at_the_transmitters_stop_are_over_range(tmp_path):
    rig = station(tmp_path, 5, AI3=19)
    rig.after(2, AI3=20.6)
    rig.after(3, AI3=19)
    rig.run(5)
    assert run_alarms(rig) == ["over_range"]


def test_noise_on_a_faint_flow_is_no_pulsation(tmp_path):
    rig = station(tmp_path, AI3=4.1)
    alternate(rig, "AI3", (4.06, 4.14), 1, 12)
    rig.run(12)
    assert "pulsation" not in run_alarms(rig)


@pytest.mark.parametrize("cycle", [0.25, 1, 20])
def test_each_loop_is_converted_often_enough_on_a_full_converter(tmp_path, cycle):
    monitor = (
        '[run.monitor.filter_drop]\ninput = "AI4"\nrange = ["0 kPa", "16 kPa"]\nhigh = "15 kPa"'
    )
    rig = station(tmp_path, cycle, DP + monitor)
    taken = {name: set() for name in ("AI1", "AI2", "AI3", "AI4")}
    rig.run(10, lambda: any(taken[x].add(rig.carrier.channels[x].taken) for x in taken))
    counts = [len(each) - 1 for each in taken.values()]
    assert min(counts[:2]) >= 10 and min(counts[2:]) >= 40


def meter(folder, cycle, board="pico2"):
    text = mass_meter(LOOP, temperature=THERMOMETER, cycle=cycle)
    return metering(folder, text.replace("[site]", f'[site]\nboard = "{board}"'), 0.1)


def test_a_flow_signal_is_averaged_over_the_cycle(tmp_path):
    rig = meter(tmp_path, 23)
    rig.after(11.5, AI3=16)
    assert mean_flow(rig, 23) * 3.6 == approx(25, abs=0.25)


@pytest.mark.parametrize("board", ["pico", "pico2"])
@pytest.mark.parametrize("cycle", [1, 10, exhaustive(60)])
def test_a_loop_that_fails_in_one_cycle_of_three_is_an_alarm(tmp_path, board, cycle):
    rig = meter(tmp_path, cycle, board)
    seconds = max(24, 7 * cycle)
    alternate(rig, "AI2", (12, 12, 0), 1 / (3 * cycle), seconds, 0.1)
    rig.run(seconds)
    assert ("temperature_failed", "raised") in [entry[1:3] for entry in alarm_log(rig)]


@pytest.mark.parametrize(("seconds", "alarms"), [(2, []), (7, ["temperature_failed"])])
def test_a_break_between_two_long_cycles_is_seen_and_never_averaged_in(tmp_path, seconds, alarms):
    rig = meter(tmp_path, 20)
    rig.after(5, AI2=0)
    rig.after(5 + seconds, AI2=13.6)
    rig.run(20)
    assert run_alarms(rig) == alarms
    assert rig.app.station.runs[0].means[1] == approx(303.15, abs=0.01)
    rig.run(20)
    assert not run_alarms(rig)


@pytest.mark.parametrize(("board", "told"), [("pico", True), ("pico2", False)])
def test_check_says_what_a_pico_cannot_follow(board, told):
    loaded = site.loads(plate(DP, 5, board))
    assert any("misses any swing" in each for each in warnings_of(loaded)) == told
    assert any("cannot follow a pulsation" in x.text for x in meanings.of(loaded.tree)) == told
