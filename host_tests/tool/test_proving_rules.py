"""The rules of the OPTIMASS verification procedure, on files of runs. Figures are worked here."""

import json
import math
from pathlib import Path

import pytest
from iapws import IAPWS97

from flowcomputer.fluids import oil
from flowctl import site
from flowctl.metrology.proving import protocol, site_file
from flowctl.site import starters
from host_tests.support.commands import flowctl, wired_to
from host_tests.support.documents import text_of
from host_tests.support.signals import metering
from host_tests.support.station import PASSWORDS, logged_in

OIL = starters.text("oil")
SAMPLE = Path(__file__).parents[2] / "examples/proving_runs.csv"
HEAD = """
[site]
name = "Station"
utc_offset = "+03:00"
[[run]]
name = "oil1"
type = "linear"
[run.fluid]
kind = "crude_oil"
[run.pressure]
value = "1 MPa"
[run.temperature]
value = "20 C"
[run.density]
value = "850 kg/m3"
[run.meter]
"""
MASS = 'input = "FI1"\nmeasures = "mass"\nk_factor = 10\n'
VOLUME = 'input = "FI1"\nmeasures = "volume"\nk_factor = 10000\n'
PROVER = """method = "prover"
volume = "2 m3"
bore = "300 mm"
wall = "10 mm"
steel = "carbon"
prover_error = "0.02 %"
prover_volume_error = "0.005 %"
density_error = "0.3 kg/m3"
temperature_error = "0.2 K"
"""
MASTER = 'method = "master"\nmaster_error = "0.1 %"\n'
SCALES = 'method = "scales"\nlimit = "0.1 %"\n'
RIG = 'method = "rig"\nlimit = "0.15 %"\nmax_flow = "100 t/h"\n'
AT_PROVER = "seconds,pulses,prover_t_C,prover_p_MPa,density_kg_m3,density_t_C,density_p_MPa"
BY_MASS = "point,seconds,reading,reference_kg"


@pytest.fixture
def prove(tmp_path):
    """The JSON, the refusal, or with `language` the protocol's words."""

    def command(proving, rows, meter=MASS, status=0, language=None):
        (tmp_path / "oil.toml").write_text(f"{HEAD}{meter}[run.proving]\n{proving}", "utf-8")
        (tmp_path / "runs.csv").write_text("\n".join(rows), "utf-8")
        options = ("--out", tmp_path / "out.html", "--lang", language) if language else ("--json",)
        result = flowctl(
            "prove", tmp_path / "oil.toml", tmp_path / "runs.csv", *options, status=status
        )
        if language:
            return text_of(tmp_path / "out.html")
        return result.stderr if status == 2 else json.loads(result.stdout)

    return command


def runs_at(flows, count=5, names=("low", "mid", "high")):
    """Of a minute each, at these tonnes an hour, with a meter that is exact."""
    rows = [(name, flow / 0.06) for name, flow in zip(names, flows, strict=True)]
    return [BY_MASS, *(f"{name},60,{kg:.3f},{kg:.3f}" for name, kg in rows for _ in range(count))]


def test_each_weighing_is_judged_alone(prove):
    # 998 / 8000 * 7998.8 / 996.8 = 1.0011, so 1000 kg on the scales are 1001.1 kg.
    rows = ["point,seconds,reading,before_kg,after_kg,density_kg_m3"]
    rows += [f"1,60,{1001.1 * 1.004},50,1050,998", f"1,60,{1001.1 * 0.996},1050,50,998"]
    found = prove(SCALES, rows, status=1)
    assert (found["bound"], found["passed"]) == (0.4, False)
    assert "Расходомер не годен" in prove(SCALES, rows, status=1, language="ru")


@pytest.mark.parametrize(
    ("proving", "rows", "rule"),
    [
        (MASTER, runs_at((76, 76, 76)), "at 1 of the 3 flows"),
        (MASTER, runs_at((10, 38, 76), names="aaa"), "within 10 %"),
        (MASTER, runs_at((50, 60, 76)), "three bands"),
        (MASTER + 'max_flow = "200 t/h"', runs_at((10, 38, 76)), "0.05, 0.19, 0.38 of Gmax"),
        (RIG, runs_at((10, 20, 76)), "three bands"),
        (RIG, [*runs_at((10, 38, 76)), "high,60,1350,1350"], "+6.6 % from that of point high"),
    ],
)
def test_the_flows_must_be_three_bands_each_held_steady(prove, proving, rows, rule):
    assert rule in prove(proving, rows, status=2)


@pytest.mark.parametrize(
    ("keys", "flows", "warning"),
    [
        ('max_flow = "100 t/h"', (10, 38, 76), None),
        ('max_flow = "100 t/h"\nnominal_size = "150 mm"', (5, 10, 30), None),
        ('max_flow = "100 t/h"', (5, 10, 30), "only above DN 100"),
        ("", (10, 38, 76), "bands are not checked"),
        ('flows = "service"', (50, 60, 76), "the station's own"),
    ],
)
def test_flows_that_the_procedure_allows_pass_with_what_was_not_checked(
    prove, keys, flows, warning
):
    said = [
        each for each in prove(MASTER + keys, runs_at(flows))["warnings"] if "bound" not in each
    ]
    assert [warning in each for each in said] == [True] * bool(warning)


@pytest.mark.parametrize(
    ("spell", "names"),
    [
        (lambda name, at: name * (at == 0), ["low", "mid", "high"]),
        (lambda name, at: name.upper() if at else name, ["low", "mid", "high"]),
        (lambda name, at: "", ["1", "2", "3"]),
    ],
    ids=["on the first row", "in either case", "not at all"],
)
def test_points_are_grouped_as_a_person_means_them(prove, spell, names):
    header, *rows = runs_at((10, 38, 76))
    cells = [row.split(",", 1) for row in rows]
    rows = [f"{spell(name, at % 5)},{rest}" for at, (name, rest) in enumerate(cells)]
    found = prove(MASTER, [header, *rows])["points"]
    assert [(each["point"], each["runs"]) for each in found] == [(name, 5) for name in names]


@pytest.mark.parametrize("name", ["Total", "Итого:", "среднее"])
def test_a_last_row_that_sums_the_others_is_no_run(prove, name):
    found = prove(MASTER, [*runs_at((10, 38, 76)), f"{name},900,10333,10333"])["points"]
    assert [each["runs"] for each in found] == [5, 5, 5]
    found = prove(MASTER, runs_at((10, 76, 38), names=("low", "high", name)))["points"]
    assert [each["runs"] for each in found] == [5, 5, 5]


def test_a_point_that_is_mistyped_once_is_refused_with_its_line(prove):
    rows = [*runs_at((10, 38, 76)), "hihg,60,1266,1266"]
    assert "point hihg has only the run on line 17" in prove(MASTER, rows, status=2)


def test_an_exact_turbine_proves_exact_beside_a_cooler_densitometer(prove):
    # The prover holds 2 * (1 + 3 * 1.12e-5 * 5) * (1 + 0.95 * 1.25 * 300 / 2.07e6) = 2.00068 m3.
    row = "17,20007,25,1.25,851.4,23,1.25"
    found = prove(PROVER, [AT_PROVER + ",meter_density_kg_m3", *[row + ",851.4"] * 3], VOLUME)
    assert found["factor"] == pytest.approx(2.000680 / 2.0007, abs=1e-6)
    # A meter 1 K warmer than the prover passes a volume that is larger by beta, 8.5e-4.
    warmer = prove(PROVER, [AT_PROVER + ",meter_t_C", *[row + ",26"] * 3], VOLUME)
    assert warmer["factor"] / found["factor"] - 1 == pytest.approx(8.5e-4, rel=0.01)


EFFECT = MASS + 'pressure_effect = "0.02 %"\nproving_pressure = "1.101325 MPa"\n'


def test_a_volume_meters_protocol_shows_the_state_that_its_reference_is_brought_to(prove):
    rows = [AT_PROVER + ",meter_t_C,meter_p_MPa", *["17,20007,25,1.25,851.4,23,1.25,26.5,1.3"] * 3]
    page = prove(PROVER, rows, VOLUME, language="en")
    assert "t meter, °C P meter, MPa" in page and " 26.50 1.300 " in page
    assert "7.3.2 waives it only for a mass meter" in page
    assert "admitted as a working meter" in page


@pytest.mark.parametrize(("celsius", "count"), [(24, 0), (26, 1)])
def test_water_on_a_rig_beyond_the_conditions_of_section_5_is_a_warning(prove, celsius, count):
    header, *rows = runs_at((10, 38, 76))
    found = prove(RIG, [header + ",meter_t_C", *(f"{row},{celsius}" for row in rows)])
    assert found["warnings"] == ["the liquid was at 26 C, and section 5 allows 15 to 25 C"] * count


def test_the_meters_pressure_is_above_the_atmosphere_as_the_manual_says(prove):
    rows = ["seconds,pulses,reference_kg,meter_p_MPa", *["60,10000,1000,1.0"] * 5]
    assert prove(MASTER, rows, EFFECT)["factor"] == pytest.approx(1, abs=1e-9)


def test_a_capture_without_the_meters_temperature_keeps_its_absolute_pressure(prove):
    rows = [
        "point,seconds,pulses,meter_factor,meter_p_MPa,meter_density_kg_m3,drift_K,reference_kg"
    ]
    rows += ["1,60,10000,1.0,1.101325,850,0,1000"] * 5
    assert prove(MASTER, rows, EFFECT)["factor"] == pytest.approx(1, abs=1e-9)


def test_a_products_density_picks_its_row_whatever_it_is_called():
    # (346.42278 + 0.43884 * 745) / 745^2 = 1.21321e-3, and the rise is -35 times that.
    rise = -35 * 1.21321e-3
    found = oil.ctl(oil.alpha("fuel_oil", 745), 253.15)
    assert found == pytest.approx(math.exp(-rise * (1 + 0.8 * rise))) == pytest.approx(1.0419, 1e-4)


@pytest.mark.parametrize(
    ("keys", "alpha", "modulus"),
    [
        ('expansion = 1.3e-5\nmodulus = "190000 MPa"', 1.3e-5, 1.9e5),
        ('steel = "carbon"\nexpansion = 1.3e-5', 1.3e-5, 2.07e5),
        ('steel = "invar"\nmodulus = "141000 MPa"', 1.44e-6, 1.41e5),
    ],
)
def test_a_provers_own_expansion_and_modulus_come_before_the_table(prove, keys, alpha, modulus):
    proving = PROVER.replace('steel = "carbon"', keys)
    found = prove(proving, [AT_PROVER, *["17,17000,40,2,850,40,2"] * 3])
    volume = 2 * (1 + 3 * alpha * 20) * (1 + 0.95 * 2 * 300 / (modulus * 10))
    assert found["factor"] == pytest.approx(volume * 850 / 1700)


def test_invar_needs_its_modulus(prove):
    assert "modulus" in prove(PROVER.replace("carbon", "invar"), [AT_PROVER], status=2)


def test_water_in_a_pipe_prover_goes_by_iapws(prove):
    rows = [AT_PROVER, *["17,19950,20,0,997,25,0.5"] * 3]
    ratio = IAPWS97(T=293.15, P=0.101325).rho / IAPWS97(T=298.15, P=0.601325).rho
    found = prove(PROVER + 'liquid = "water"', rows)
    assert found["factor"] == pytest.approx(2 * 997 * ratio / 1995, rel=1e-7)
    beta = IAPWS97(T=293.15, P=0.101325).alfav
    assert found["terms"]["temperature"] == pytest.approx(100 * beta * 0.2 * 2**0.5, rel=3e-3)
    rows = [AT_PROVER, *["17,17000,20,0,850,20,0"] * 3]
    assert "water would have 998.2" in prove(PROVER + 'liquid = "water"', rows, status=2)


def test_one_fill_of_a_measure_verifies_a_volume(prove):
    proving = 'method = "measure"\nlimit = "0.15 %"\nvolume = "2 m3"\nsteel = "304"'
    rows = ["seconds,pulses,measure_t_C", "120,20030,30"]
    found = prove(proving, rows, VOLUME)
    assert found["bound"] == pytest.approx(100 * (2.003 / (2 * (1 + 3 * 1.73e-5 * 10)) - 1))
    assert "Verified range 60.03 m³/h" in prove(proving, rows, VOLUME, language="en")
    assert not prove(proving, [*rows, "120,19970,30"], VOLUME, status=1)["passed"]


def test_a_rig_may_give_volumes(prove):
    rows = ["point,seconds,reading,reference_m3"]
    rows += [f"{q},36,{q * 0.01001},{q / 100}" for q in (10, 38, 76) for _ in range(3)]
    found = prove(RIG.replace('max_flow = "100 t/h"', 'max_volume_flow = "100 m3/h"'), rows, VOLUME)
    assert found["bound"] == pytest.approx(0.1)
    assert [each["flow_m3_h"] for each in found["points"]] == pytest.approx([10, 38, 76])


def test_a_frequency_or_a_current_stands_for_the_pulses(prove):
    rows = ["seconds,frequency_Hz,reference_kg", *["60,200,1201.2"] * 5]
    assert prove(MASTER, rows)["factor"] == pytest.approx(1.001)
    loop = 'measures = "mass"\n[run.meter.flow]\ninput = "AI1"\nrange = ["0 t/h", "120 t/h"]\n'
    rows = ["seconds,current_mA,reference_kg", *["60,12,1002"] * 5]
    assert prove(MASTER, rows, loop)["factor"] == pytest.approx(1.002)


def test_the_meters_own_constant_and_correction(prove):
    rows = [BY_MASS, *["1,60,1000.5,1000", "1,60,1001,1000"] * 2, "1,60,1000.75,1000"]
    found = prove(MASTER + 'calibration_constant = 250\nflow_correction = "0.05 %"', rows)
    assert found["calibration_constant"] == pytest.approx(250 / 1.00075)
    assert found["points"][0]["flow_correction"] == pytest.approx(-0.05)  # Annex V's own example


def checked(temperatures):
    header, *rows = runs_at((10, 38, 76))
    header += ",shown_t_C,reference_t_C,shown_density_kg_m3,reference_density_kg_m3"
    return [header, *rows, *(f",,,,{shown},20.1,998.9,998.2" for shown in temperatures)]


def test_the_meters_temperature_and_density_are_checked_where_limits_are_given(prove):
    proving = RIG + 'temperature_limit = "0.5 K"\ndensity_limit = "1 kg/m3"'
    found = prove(proving, checked((20.6, 20.0, 19.6)))["checks"]
    assert (found["temperature"]["errors"], found["density"]["errors"]) == (
        [0.5, -0.1, -0.5],
        [0.7] * 3,
    )
    page = prove(proving, checked((20.6, 20.0, 19.5)), status=1, language="en")
    assert "Temperature (7.3.2) beyond its limit" in page and "The meter fails" in page
    assert "at least three rows" in prove(proving, checked((20, 20)), status=2)
    assert "temperature_limit" in prove(RIG, checked((20, 20, 20)), status=2)


def test_a_failed_inspection_fails_the_meter_and_a_blank_one_is_left_to_the_verifier(prove):
    rows = runs_at((10, 38, 76))
    assert prove(RIG + 'trial = "failed"', rows, status=1)["failed_inspections"] == ["trial"]
    page = prove(RIG + 'air_temperature = "35 C"', rows, language="en")
    assert "External inspection (7.1) conforms / does not conform" in page
    assert "rests on the measurements alone" in page and "section 5 allows" in page
    assert "Density (7.3.3) not checked" in page


def test_the_sample_proves_the_template_and_its_protocol_has_the_provers_data(tmp_path):
    (tmp_path / "oil.toml").write_text(OIL, "utf-8")
    flowctl("prove", tmp_path / "oil.toml", SAMPLE, "--out", tmp_path / "out.html")
    page = text_of(tmp_path / "out.html")
    for part in ("300 mm; 10 mm", "11.2·10⁻⁶", "207 000 MPa", "Verified range 10.0", "passes"):
        assert part in page


@pytest.mark.parametrize("own_factors", [True, False])
def test_writing_a_factor_keeps_the_site_file_in_step_or_says_that_it_is_not(tmp_path, own_factors):
    rig = metering(tmp_path, OIL)
    logged_in(rig)
    before = OIL.replace("\n", "\r\n").encode()
    (tmp_path / "oil.toml").write_bytes(before)
    runs = SAMPLE.read_text()
    if not own_factors:
        runs = runs.replace("meter_factor,", "").replace(",1.0,", ",")
    (tmp_path / "runs.csv").write_text(runs)
    command = ("prove", tmp_path / "oil.toml", tmp_path / "runs.csv", "--json")
    with wired_to(rig):
        env = {"FLOWCTL_PASSWORD": PASSWORDS["engineer"]}
        result = flowctl(*command, "--write", "--port=usb", env=env)
    factor = json.loads(result.stdout)["factor"]
    after = before.replace(b"meter_factor = 1.0 ", f"meter_factor = {factor:.6f} ".encode())
    assert (tmp_path / "oil.toml").read_bytes() == (after if own_factors else before)
    assert ("is not in step" in result.stderr) != own_factors
    assert json.loads(flowctl(*command).stdout)["factor"] == factor


def test_a_factor_goes_to_its_own_run_where_the_file_has_none(tmp_path):
    second = (HEAD + MASS).partition("[[run]]")[2].replace("oil1", "oil2").replace("FI1", "FI2")
    (tmp_path / "oil.toml").write_text(f"{HEAD}{MASS}[[run]]{second}")
    assert site_file.set_factor(site.load(tmp_path / "oil.toml"), "oil2", 0.9987)
    runs = site.load(tmp_path / "oil.toml").tree["run"]
    assert [run["meter"]["meter_factor"] for run in runs.values()] == [1, 0.9987]


def test_a_bound_just_over_its_limit_is_never_shown_as_the_limit(tmp_path, prove):
    rows = [BY_MASS, *(f"{q},36,{q * 10.01502},{q * 10}" for q in (10, 38, 76) for _ in range(3))]
    prove(RIG, rows, status=1)
    result = protocol.prove(site.load(tmp_path / "oil.toml"), "oil1", tmp_path / "runs.csv")
    assert result.stated_bound == pytest.approx(0.151)
