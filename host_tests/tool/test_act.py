"""What the act of GOST R 8.972 claims, and the budget's terms beyond the plain case."""

import json
import math
import re
from pathlib import Path

import pytest
from GTC import type_b, ureal

from flowcomputer.meters.nozzle_choking import Choking
from flowctl import site
from flowctl.site import starters
from host_tests.support import nozzle_reference as reference
from host_tests.support.commands import flowctl, refusal
from host_tests.support.documents import text_of
from host_tests.support.nozzle_sites import LEAN

COMPOSITION = "[run.gas.mole_percent]\n" + "".join(f"{name} = {x}\n" for name, x in LEAN.items())
SITE = f"""
[site]
name = "Station"
utc_offset = "+03:00"
[[run]]
name = "line1"
[run.nozzle]
throat = "toroidal"
diameter = "10 mm"
expansion = 16.6e-6
pipe_diameter = "50 mm"
[run.gas]
kind = "natural_gas"
method = "eos"
viscosity_method = "gost_30319"
{COMPOSITION}
[run.pressure]
input = "AI1"
range = ["0 MPa", "2.5 MPa"]
gauge = false
operating = ["1.5 MPa", "1.6 MPa"]
[run.temperature]
input = "AI2"
range = ["-50 C", "50 C"]
operating = ["20 C", "30 C"]
[run.metrology]
limit = "2.5 %"
diameter_error = "0.0005 mm"
composition_relative = "3 %"
composition = {{ methane = 0.1 }}
[[run.metrology.pressure]]
name = "transmitter"
of_span = "0.075 %"
[[run.metrology.pressure.influence]]
name = "ambient"
of_span = "0.03 %"
[[run.metrology.temperature]]
name = "thermometer"
absolute = "0.2 C"
"""
EXTRA = '[[run.pressure.extra]]\ninput = "AI3"\nrange = ["0 MPa", "16 MPa"]\ngauge = false\n'
PASSPORT = '[run.gas.passport]\nstandard_density = "0.7 kg/m3"\nnitrogen = "0.3 %"\n'
PASSPORT += 'carbon_dioxide = "0.6 %"\n'


def changed(*pairs, text=SITE):
    for old, new in zip(pairs[::2], pairs[1::2], strict=True):
        assert old in text
        text = text.replace(old, new, 1)
    return text


def with_keys(keys, text=SITE):
    return changed("[run.metrology]", "[run.metrology]\n" + keys, text=text)


@pytest.fixture
def run(tmp_path):
    def command(name, text, *options, status=0):
        (tmp_path / "site.toml").write_text(text, encoding="utf-8")
        out = tmp_path / "out.html"
        options = ("--out", out, *options) if name == "act" else ("--json", *options)
        result = flowctl(name, tmp_path / "site.toml", *options, status=status)
        if status == 2:
            return result.stderr
        return text_of(out) if name == "act" else json.loads(result.stdout)

    return command


def terms(found, result="standard_volume"):
    return {term["source"]: term for term in found[result]["budget"]}


BREACHES = {
    "Re falls to": changed('"toroidal"', '"cylindrical"', '"10 mm"', '"1 mm"'),
    "Re rises to": changed('"toroidal"', '"cylindrical"', '"10 mm"', '"60 mm"', '"50 mm"', '"1 m"'),
    "d/D is 0.4": changed('"10 mm"', '"24 mm"'),
    "Annex V holds from": changed('"eos"', '"empirical"', '["20 C"', '["-30 C"'),
    "not choked": SITE + '[run.downstream_pressure]\nvalue = "1 MPa"',
    "no transmitter reads all": changed('"2.5 MPa"]', '"1.55 MPa"]'),
    "must be measured": changed('input = "AI2"\nrange = ["-50 C", "50 C"]', 'value = "25 C"'),
    "diffuser is shorter": changed(
        "[run.gas]", 'diffuser_length = "5 mm"\ndiffuser_half_angle = "4 deg"\n[run.gas]'
    ),
    "beyond AGA8": changed("methane = 96.5", "methane = 91.5\nhelium = 5"),
    "is not known": changed(COMPOSITION, PASSPORT.replace("0.7 kg", "0.83 kg")),
}


def test_a_run_within_its_method_has_its_level(run):
    found = run("uncertainty", SITE)
    assert (found["standard_volume"]["level"], found["method_holds"]) == ("A", True)
    assert "Accuracy level A (0.5 %). The limit of 2.5 % is met." in run("act", SITE)


@pytest.mark.parametrize("cause", BREACHES)
def test_no_level_is_granted_where_the_method_does_not_hold(run, cause):
    found = run("uncertainty", BREACHES[cause], status=1)
    assert [cause in each for each in found["breaches"]] == [True]
    assert found["meets_limit"] is False
    assert [found[key]["level"] for key in ("mass", "standard_volume")] == [None, None]


def test_the_act_of_such_a_run_names_the_breach_and_claims_nothing(run):
    text = BREACHES["Re falls to"].replace('limit = "2.5 %"', "")
    assert run("uncertainty", text, status=1)["meets_limit"] is None
    tree = site.loads(text).tree
    least = reference.flows(tree["run"]["line1"], 1.5e6, 303.15).re
    page = run("act", BREACHES["Re falls to"])
    shown = re.search(r"Re falls to ([\d ]+) at 1.5 MPa and 30 C; table 5 begins at 350 000", page)
    assert float(shown[1].replace(" ", "")) == pytest.approx(least, rel=0.05)  # by viscosity
    assert "No accuracy level is granted" in page
    assert "is met" not in page and "A (0.5 %)" not in page


def test_a_calibration_lifts_the_limits_of_a_standard_nozzle(run):
    text = with_keys('calibration_uncertainty = "0.2 %"', BREACHES["d/D is 0.4"])
    text += "[run.nozzle.calibration]\npoints = [[1e5, 0.99], [1e8, 0.995]]"
    assert run("uncertainty", text)["method_holds"]


def test_a_throat_colder_than_the_dew_point_is_a_warning_in_the_act(run):
    assert "dew point, which" not in run("act", changed('["20 C"', '["29 C"', '"30 C"]', '"50 C"]'))
    page = run("act", changed('"1.6 MPa"]', '"2.5 MPa"]', '["20 C"', '["-20 C"'))
    found = re.search(r"2.5 MPa and -20 C the gas cools to (-\d+) C .* estimated at (-\d+) C", page)
    # 253.15 * 2 / 2.33 is -56 C. By CoolProp's Peng-Robinson, dew forms at 1.35 MPa and -33.8 C.
    assert (int(found[1]), int(found[2])) == (pytest.approx(-57, abs=1), pytest.approx(-34, abs=3))


def transmitter(span, ambient):
    """At 1.5 MPa. `ambient` is one uncertain number for all that hang in the same room."""
    return 1.5 + ureal(0, 0.075e-2 * span / 2) + ambient * 0.03e-2 * span


@pytest.mark.parametrize("way", ["standby", "average"])
def test_a_wide_second_transmitter_is_in_the_budget(run, way):
    ambient = ureal(0, type_b.uniform(1))
    narrow, wide = transmitter(2.5, ambient), transmitter(16, ambient)
    expected = wide if way == "standby" else (narrow + wide) / 2
    found = run("uncertainty", changed("gauge = false", f'combine = "{way}"') + EXTRA)
    assert terms(found)["pressure"]["u_percent"] == pytest.approx(100 * expected.u / 1.5)
    # The other terms add up to u' = 0.17 %. Pressure's is 0.067 %, 0.44 % on the wide transmitter.
    assert found["standard_volume"]["stated_percent"] == pytest.approx(
        {"standby": 0.95, "average": 0.58}[way], abs=0.011
    )
    said = {"standby": "on the first ones it is 0.3", "average": "serves alone, U′ is 0.9"}
    assert any(said[way] in each for each in found["warnings"])


def test_the_template_with_a_standby_of_sixteen_megapascals(run):
    """At 1.5 MPa and -20 C. Each figure is the root of the squares of the rest and of pressure."""
    text = changed(
        '["0.2 MPa"', '["1.5 MPa"', '"1.2 MPa"', '"2 MPa"', text=starters.text("natural-gas")
    )
    text = text[: text.index("[[run.metrology.loop]]")]
    text += '[[run.metrology.loop]]\nname = "input"\nsignal = "current"\nelectrical = 0.008\n'
    # By (13.10), (13.20) and, for 0.008 of 16 mA, (13.7); in percent of the span.
    basic, ambient = math.hypot(0.075 / 2, 0.05 / 2), 0.02 / 3**0.5 * 1.5
    narrow, wide = (span / 1.5 * math.hypot(basic, ambient) for span in (2.5, 16))
    mean = math.hypot(math.hypot(2.5, 16) * basic, (2.5 + 16) * ambient) / 2 / 1.5
    # Area, Cd, C*, half of the temperature's 0.048 %, methane, the other components, and Z.
    rest = math.hypot(0.0577, 0.15, 0.025, 0.026, 0.035, 0.016, 0.05)
    sites = text, text + EXTRA, changed("gauge = false", 'combine = "average"', text=text) + EXTRA
    found = [run("uncertainty", each)["standard_volume"]["expanded_percent"] for each in sites]
    # A real gas's flow grows 3 % faster than its pressure here.
    expected = [2 * math.hypot(rest, 1.03 * u) for u in (narrow, wide, mean)]
    assert found == pytest.approx(expected, rel=0.015)


@pytest.mark.parametrize(
    ("behind", "said"),
    [
        ("", "not checked"),
        ('value = "0.1 MPa"', "p2 = 100 kPa, taken as known"),
        ('input = "AI3"\nrange = ["0 MPa", "2 MPa"]', "p2 is measured"),
    ],
)
def test_the_calculation_gives_the_limit_of_back_pressure_and_all_of_its_data(run, behind, said):
    page = run("act", SITE + f"[run.downstream_pressure]\n{behind}" * bool(behind))
    ends = re.search(rf"Largest p2/p0 \(8.2.3\) ([\d.]+)[ …\d.]*; {said}", page)
    assert float(ends[1]) == pytest.approx((2 / 2.3) ** (1.3 / 0.3), abs=0.003)  # (8.2)
    assert "methane 0.1 mole % (k = 2)" in page and "any other component 3 % of it" in page


def test_the_act_warns_of_each_loop_that_has_no_calibration(run):
    assert "no calibration of AI1, AI2; an uncalibrated input can be 0.04 mA" in run("act", SITE)
    text = SITE + "[calibration.AI1]\ngain = 1.0011\n[calibration.AI2]\n"
    assert "no calibration of AI2;" in run("act", text)
    assert "no calibration" not in run("act", text + "offset = 0.002\n")


def test_a_link_may_belong_to_one_transmitter(run):
    text = changed('of_span = "0.075 %"', 'of_span = "0.075 %"\ntransmitter = 1') + EXTRA
    assert "no link for transmitter 2" in run("uncertainty", text, status=2)
    text += '[[run.metrology.pressure]]\nname = "spare"\nof_reading = "0.4 %"\ntransmitter = 2\n'
    assert terms(run("uncertainty", text))["pressure"]["u_percent"] == pytest.approx(0.2)


def test_the_densitometers_place_is_added_in_full(run):
    text = SITE + '[run.density]\ninput = "AI3"\nrange = ["0 kg/m3", "50 kg/m3"]\n'
    text += '[[run.metrology.density]]\nname = "densitometer"\nof_reading = "0.2 %"\n'
    assert any("(9.10)" in each for each in run("uncertainty", text)["warnings"])
    text = with_keys('densitometer_pressure = "3 kPa"\ndensitometer_temperature = "0.5 K"', text)
    found = run("uncertainty", text)
    at, own = found["actual_volume"]["worst_point"], terms(found, "actual_volume")
    added = 100 * ((1 + 0.003 / at["p_MPa"]) / (1 - 0.5 / (at["t_C"] + 273.15)) - 1)
    both = (own[key]["contribution_percent"] for key in ("density", "densitometer_place"))
    assert 2 * math.hypot(*both) == pytest.approx(0.2 + added)


@pytest.mark.parametrize(("method", "limit"), [("lee", 12), ("gost_30319", 3)])
def test_viscosity_enters_through_the_discharge_coefficient(run, method, limit):
    text = changed('"10 mm"', '"1 mm"', '"gost_30319"', f'"{method}"')
    found = run("uncertainty", text)
    at = found["mass"]["worst_point"]
    state = at["p_MPa"] * 1e6, at["t_C"] + 273.15
    drop = 2.72 / math.sqrt(reference.flows(site.loads(text).tree["run"]["line1"], *state).re)
    term = terms(found, "mass")["viscosity"]
    assert term["u_percent"] == pytest.approx(type_b.uniform(limit))
    assert term["sensitivity"] == pytest.approx(-drop / 2 / (0.9959 - drop), rel=0.03)
    assert any("6.2 asks" in each for each in found["warnings"]) == (method == "lee")


def test_a_blend_with_hydrogen_has_the_wider_error_of_its_viscosity(run):
    found = run("uncertainty", changed("methane = 96.5", "methane = 88.5\nhydrogen = 8"))
    assert terms(found)["viscosity"]["u_percent"] == pytest.approx(type_b.uniform(6))


@pytest.mark.parametrize(
    ("density", "said"), [("0.7", "up to 0.06 %"), ("0.78", "up to 0.2 %"), ("0.83", "not known")]
)
def test_check_claims_no_more_of_an_estimated_composition_than_is_known(density, said):
    text = changed(COMPOSITION, PASSPORT.replace("0.7 ", density + " "))
    assert said in site.loads(text).warnings[0]


@pytest.mark.parametrize(("density", "limit"), [("0.7", 0.06), ("0.78", 0.2)])
def test_an_estimated_composition_is_stated_and_is_in_the_budget(run, density, limit):
    text = changed(COMPOSITION, PASSPORT.replace("0.7 ", density + " "))
    own = terms(run("uncertainty", text))
    assert own["estimated_composition"]["contribution_percent"] == pytest.approx(limit / 3**0.5)
    # Standard volume goes as one over the root of the density, and C* moves a little too.
    assert own["passport_density"]["u_percent"] == pytest.approx(50 * 0.004 / float(density))
    assert own["passport_density"]["sensitivity"] == pytest.approx(-0.5, abs=0.06)
    page = run("act", text)
    assert "the composition is estimated from the passport" in page and "methane 0.1" not in page


ANNEX_D = (
    "наименование юридического лица",
    "АКТ проверки состояния и применения средств измерений и соблюдения требований",
    "наименование проверяемого объекта",
    "Адрес",
    "Основание",
    "1. Перечень средств измерений",
    "Критическое сопло тороидальное, d = 10 мм C-7 № 12 до 2031",
    "2. Наличие и комплектность",
    "3. Состояние и условия эксплуатации",
    "4. Соответствие характеристик",
    "Поверен / не поверен",
    "5. Номер используемой формулы",
    "(6.8)",
    "6. Относительная расширенная неопределённость",
    "7. Результаты проверки",
    "Нормативный документ",
    "8. Перечень нарушений и сроки их устранения",
    "9. Выводы",
    "Руководитель метрологической службы",
    "М. П.",
    "Расчёт неопределённости",
    "Расчёт выполнил",
)


def test_the_act_follows_annex_d_item_for_item_in_the_sites_language(run):
    text = with_keys('nozzle_serial = "C-7"\nnozzle_certificate = "№ 12 до 2031"')
    page = run("act", changed("[[run]]", 'language = "ru"\n[[run]]', text=text))
    assert re.search(".*".join(map(re.escape, ANNEX_D)), page)


def test_the_act_carries_the_site_files_warnings_in_its_own_language(run):
    text = changed("methane = 96.5", "methane = 96.4", "[[run]]", 'language = "ru"\n[[run]]')
    english = run("act", text, "--lang", "en")
    assert "adds up to 99.9" in english and "nothing shows a shut outlet" in english
    russian = run("act", text)
    assert re.search("99[.,]9", russian) and "adds up" not in russian


def steps(tmp_path, rows, header="p0_MPa,p2_MPa,cd"):
    (tmp_path / "steps.csv").write_text("\n".join([header, *rows]))
    return "choke-test", tmp_path / "steps.csv", "--json"


def test_a_steady_fall_of_cd_is_no_level(tmp_path):
    rows = ["1,0.5,0.990", "1,0.6,0.9875", "1,0.7,0.985"]
    assert "changes steadily, by -0.51 %" in refusal(*steps(tmp_path, rows))
    # It loses 0.12 % at each step from 0.2, so the fourth is 0.36 % down, though inside the band.
    rows = [f"1,{0.2 + at / 20:.2f},{0.99 * (1 - 0.0012 * at):.6f}" for at in range(8)]
    found = json.loads(flowctl(*steps(tmp_path, rows)).stdout)
    assert (found["tested_pressure_ratio"], found["first_drop"]) == (0.3, 0.35)


@pytest.mark.parametrize("last", [0.98, 0.99])
def test_the_highest_ratio_of_annex_a_is_found_and_is_accepted(tmp_path, last):
    rows = [f"1,{ratio},0.99,101200," for ratio in (0.5, 0.7, 0.9, last)]
    command = steps(tmp_path, rows, "p0_MPa,p2_MPa,cd,re,t0_C")
    found = json.loads(flowctl(*command).stdout)
    assert (found["tested_pressure_ratio"], found["tested_reynolds"]) == (0.98, 102000)
    keys = "tested_pressure_ratio = 0.98\ntested_reynolds = 102000\n[run.gas]"
    nozzle = site.loads(changed("[run.gas]", keys)).tree["run"]["line1"]["nozzle"]
    assert Choking(nozzle).cutoff_ratio == pytest.approx(0.99)


@pytest.mark.parametrize(
    ("tested", "reynolds", "limit"),
    [(0.9, 3e5, 0.9), (0.9, 1e5, (2 / 2.4) ** 3.5), (0.9, 4e4, 0.3), (0.4, 1e5, 0.4)],
)
def test_a_tested_ratio_holds_from_the_reynolds_number_of_its_test(tested, reynolds, limit):
    keys = f"tested_pressure_ratio = {tested}\ntested_reynolds = 2e5\n[run.gas]"
    nozzle = site.loads(changed("[run.gas]", keys)).tree["run"]["line1"]["nozzle"]
    assert Choking(nozzle).limit(1.4, reynolds) == pytest.approx(limit)


def test_the_choking_tests_record_has_what_each_step_measured(tmp_path, monkeypatch):
    rows = [f"1,{ratio},19.5,360.25" for ratio in (0.2, 0.3, 0.4)]
    command = steps(tmp_path, rows, "p0_MPa,p2_MPa,t0_C,qm_kg_h")
    monkeypatch.setenv("FLOWCTL_LANG", "ru")
    flowctl(*command, "--uncertainty", "0.125", "--out", tmp_path / "test.html")
    page = text_of(tmp_path / "test.html")
    assert "постоянства Cd 0,125 %" in page and "1,00000 19,5 360,25 0,4000" in page


def test_the_sample_choking_test_is_read():
    sample = Path(__file__).parents[2] / "examples/choke_steps.csv"
    assert "choked up to p2/p0 = 0.850" in flowctl("choke-test", sample).stdout
