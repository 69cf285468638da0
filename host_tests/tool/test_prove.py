"""`flowctl prove`, from a simulated meter and from files. The procedure has no worked example."""

import json
import math
from unittest import mock

import pytest

from flowctl.metrology.proving import capture
from flowctl.metrology.proving.statistics import total_bound
from flowctl.site import starters
from host_tests.support.commands import flowctl, refusal, wired_to
from host_tests.support.signals import metering
from host_tests.support.station import PASSWORDS, events, logged_in, total

OIL = starters.text("oil")
ENGINEER = {"FLOWCTL_PASSWORD": PASSWORDS["engineer"]}
# At 25 C, 1.25 MPa above the atmosphere and 850 kg/m3 (D.1 to D.3).
PROVER_KG = 2 * (1 + 3 * 1.12e-5 * 5) * (1 + 0.95 * 1.25 * 300 / (2.07e5 * 10)) * 850


def site_with(tmp_path, proving=None, text=OIL):
    if proving:
        text = text[: text.index("[run.proving]")] + "[run.proving]\n" + proving
    (tmp_path / "oil.toml").write_text(text)
    return tmp_path / "oil.toml"


def prove(tmp_path, proving, rows, *options, status=0):
    (tmp_path / "runs.csv").write_text("\n".join(rows))
    arguments = ("prove", site_with(tmp_path, proving), tmp_path / "runs.csv", *options)
    if status == 2:
        return refusal(*arguments)
    return json.loads(flowctl(*arguments, "--json", status=status).stdout)


def test_a_board_with_no_detectors_is_not_asked_to_wait_for_them(tmp_path):
    text = starters.text("oil", "pico2-modules")
    rig = metering(tmp_path, text)
    logged_in(rig)
    command = ("prove", site_with(tmp_path, text=text), tmp_path / "runs.csv", "--port", "usb")
    with wired_to(rig):
        said = flowctl(*command, "--capture", 1, env=ENGINEER, status=2).stderr
    assert "no inputs for a prover's detectors" in said and not events(rig, "exception")


def test_a_planted_error_is_found_through_the_device_and_the_factor_removes_it(tmp_path):
    rig = metering(tmp_path, OIL, AI2=12)
    logged_in(rig)
    command = ("prove", site_with(tmp_path), tmp_path / "runs.csv", "--port=usb")
    strokes = iter([1] * 7 + [1.004] + [1] * 8)  # the displacer sticks once

    def launched(*arguments, order=capture.order):
        order(*arguments)
        for seconds, detector in (
            (0.37, "DET1"),
            (0.37 + next(strokes) * PROVER_KG / flow, "DET2"),
        ):
            rig.after(seconds, **{detector: 1})
            rig.after(seconds + 0.1, **{detector: 0})

    with (
        wired_to(rig),
        mock.patch("time.sleep", rig.run),
        mock.patch.object(capture, "order", launched),
    ):
        for flow, count in ((200, 5), (450, 6), (800, 5)):  # kg/s
            rig.set(FI1=10 * flow * 1.0012)
            flowctl(*command, "--capture", count, "--point", flow, env=ENGINEER)
        rig.set(SEAL=1)
        assert "seal" in flowctl(*command, "--write", env=ENGINEER, status=1).stderr
        rig.set(SEAL=0)
        out = ("--out", tmp_path / "protocol.html", "--lang", "ru")
        result = json.loads(flowctl(*command, "--write", "--json", *out, env=ENGINEER).stdout)
    assert result["outlier_lines"] == [9] and result["passed"]
    assert result["factor"] == pytest.approx(1 / 1.0012, abs=3e-5)
    assert "Расходомер годен" in (tmp_path / "protocol.html").read_text("utf-8")
    rig.run(2)
    before = total(rig, 0)
    rig.run(100)
    assert (total(rig, 0) - before) / 1e6 == pytest.approx(800 * 100, rel=3e-5)
    assert events(rig, "parameter_changed")[-1].subject == "run.oil1.meter.meter_factor"


def test_a_master_meter_is_gated_with_the_meter_on_command(tmp_path):
    first = OIL[: OIL.index("[run.prover]")]
    master = first[first.index("[[run]]") :].replace("oil1", "master").replace("FI1", "FI2")
    text = first + '[run.prover]\n[run.proving]\nmethod = "master"\nmaster = "master"\n'
    text += 'master_error = "0.1 %"\n' + master
    rig = metering(tmp_path, text, FI1=8016, FI2=8000)
    logged_in(rig)
    command = ("prove", site_with(tmp_path, text=text), tmp_path / "runs.csv")
    with wired_to(rig), mock.patch("time.sleep", rig.run):
        flowctl(*command, "--port=usb", "--capture", 5, "--seconds", 5, env=ENGINEER)
    result = json.loads(flowctl(*command, "--json").stdout)
    assert result["factor"] == pytest.approx(1 / 1.002, abs=3e-5)


def test_the_bound_is_the_random_one_where_theta_is_under_eight_tenths_of_s0():
    # Theta = 1.1 * sqrt(0.003^2 + 0.004^2) = 0.0055, and 0.0055 / 0.01 = 0.55.
    assert total_bound(0.0278, 0.01, [0.003, 0.004]) == 0.0278


def test_the_bound_is_theta_where_that_is_over_eight_times_s0():
    # Theta = 1.1 * sqrt(0.06^2 + 0.08^2) = 0.11, and 0.11 / 0.01 = 11.
    assert total_bound(0.0278, 0.01, [0.06, 0.08]) == pytest.approx(0.11)


def test_the_bound_blends_the_two_in_between():
    # Theta = 0.055, which is 5.5 S0, and S_theta = 0.05 / sqrt(3) = 0.0288675.
    # (0.0278 + 0.055) / (0.01 + 0.0288675) * sqrt(0.0288675^2 + 0.01^2) = 2.130314 * 0.0305505.
    assert total_bound(0.0278, 0.01, [0.03, 0.04]) == pytest.approx(0.0650822, rel=1e-5)


def prover_rows(pulses, densitometer="25,1.25"):
    header = "point,seconds,pulses,prover_t_C,prover_p_MPa,density_kg_m3,density_t_C,density_p_MPa"
    return [header, *(f"a,17,{count},25,1.25,850,{densitometer}" for count in pulses)]


def test_a_provers_nine_terms_and_its_correction_to_the_densitometer(tmp_path):
    more = 'zero_stability = "36 kg/h"\nnominal_flow = "720 t/h"\ntemperature_effect = 0.0005\n'
    more += (
        'temperature_departure = "10 K"\npressure_effect = 0.002\npressure_departure = "0.5 MPa"'
    )
    proving = OIL.partition("[run.proving]")[2].partition("\n")[2] + more
    result = prove(tmp_path, proving, prover_rows((17000, 17002, 17004)))
    # At 15 C and no pressure this oil is 856.38 kg/m3, so alpha = 613.97226 / 856.38^2 = 8.3718e-4.
    beta = 8.3718e-4 + 1.6 * 8.3718e-4**2 * 10
    flow = PROVER_KG / 17
    expected = {
        "prover": 0.02,
        "prover_volume": 0.005,
        "temperature": 100 * beta * math.hypot(0.2, 0.2),
        "density": 100 * 0.3 / 850,
        "nonlinearity": 0,
        "computer": 0.01,
        "zero_stability": 100 * 0.01 / flow,
        "temperature_effect": 0.0005 * 200 * 10 / flow,
        "pressure_effect": 10 * 0.002 * 0.5,
        "random": 4.3027 * (100 * 2 / 17002) / math.sqrt(3),
    }
    assert result["terms"] == pytest.approx(expected, rel=2e-4)
    assert result["factor"] == pytest.approx(PROVER_KG / 1700.2, rel=1e-7)
    warmer = prove(tmp_path, proving, prover_rows((17000, 17002, 17004), "26,1.25"))
    assert warmer["factor"] / result["factor"] - 1 == pytest.approx(beta, rel=0.01)


def test_scatter_with_no_outlier_fails_the_meter(tmp_path):
    result = prove(tmp_path, None, prover_rows((16985, 17000, 17015, 16985, 17015)), status=1)
    assert not result["passed"] and result["outlier_lines"] == []


def test_a_master_meters_random_error_is_added_outside_the_root(tmp_path):
    rows = ["point;seconds;pulses;reference_kg"]
    rows += [
        f"{p};10;{n + step};10000,0"
        for p, n in enumerate((100100, 100200))
        for step in (-20, -10, 0, 10, 20)
    ]
    result = prove(tmp_path, 'method = "master"\nmaster_error = "0.1 %"', rows)
    # The factors are 0.999001 and 0.998004, so each is 0.04993 % from their mean.
    random = 2.7764 * (100 * math.sqrt(250) / 100100) / math.sqrt(5)
    assert result["bound"] == pytest.approx(
        1.1 * math.hypot(0.1, 0.04993, 0.001) + random, rel=1e-4
    )


def test_scales_are_corrected_for_buoyancy(tmp_path):
    rows = ["point,seconds,reading,before_kg,after_kg,density_kg_m3"] + [
        "1,60,1002.2,50,1050,998"
    ] * 2
    result = prove(tmp_path, 'method = "scales"\nlimit = "0.1 %"', rows, status=1)
    # 998 / 8000 * 7998.8 / 996.8 = 1.0011, and 1002.2 / 1001.1 is 0.11 % high.
    assert (result["bound"], result["factor"]) == (0.11, pytest.approx(1001.1 / 1002.2))


DIRECT = 'limit = "0.15 %"\nmax_flow = "360 t/h"\n'


def test_a_measure_of_volume_grows_with_its_temperature(tmp_path):
    rows = ["point,seconds,pulses,measure_t_C,density_kg_m3"]
    rows += [f"{seconds},{seconds},19950,30,996" for seconds in (200, 50, 25) for _ in range(3)]
    result = prove(tmp_path, DIRECT + 'method = "measure"\nvolume = "2 m3"\nsteel = "304"', rows)
    assert result["bound"] == pytest.approx(100 * (1995 / (2 * (1 + 3 * 1.73e-4) * 996) - 1))


@pytest.mark.parametrize(
    ("proving", "rows", "rule"),
    [
        (None, prover_rows((17000, 17001)), "a working meter needs at least 3 at each flow"),
        (
            None,
            prover_rows((17000, 9999, 17000)),
            "line 3: has 9999 pulses; a run needs at least 10000",
        ),
        (
            'method = "master"\nmaster_error = "0.1 %"',
            ["point,seconds,reading,reference_kg", *["1,9,100,100"] * 4, "1,9,101,100"],
            "4 runs after the outlier on line 6",
        ),
        (
            DIRECT + 'method = "rig"',
            ["point,seconds,pulses,reference_kg", "1,29,1000,100"],
            "or 30 s on a rig",
        ),
        (
            DIRECT + 'method = "rig"',
            ["point,seconds,pulses,reference_kg", *["1,30,1000,100"] * 3],
            "at 1 of the 3 flows",
        ),
    ],
)
def test_too_few_runs_or_pulses_is_a_refusal_that_names_the_rule(tmp_path, proving, rows, rule):
    assert rule in prove(tmp_path, proving, rows, status=2)


def test_a_round_trip_adds_its_counts_and_is_as_sound_as_its_worse_pass():
    forward = {"pulses": [8500], "us": [40], "density": 850.0, "drift": 0.1, "sound": True}
    reverse = {"pulses": [8520], "us": [42], "density": 851.0, "drift": 0.3, "sound": False}
    trip = {"pulses": [17020], "us": [82], "density": 850.5, "drift": 0.3, "sound": False}
    assert capture.both_ways(forward, reverse) == trip


def test_a_run_whose_temperature_drifted_is_refused(tmp_path):
    header, *rows = prover_rows((17000, 17001, 17000))
    rows = [f"{row},{drift}" for row, drift in zip(rows, (0.2, 0.21, 0), strict=True)]
    said = prove(tmp_path, None, [header + ",drift_K", *rows], status=2)
    assert "line 3: the temperature may drift by 0.2 C" in said
