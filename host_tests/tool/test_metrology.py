"""Section 13 against GTC, on the reference calculation, and Annexes A and D."""

import json
import math

import pytest
from GTC import type_b, ureal

from flowctl import site
from flowctl.metrology import levels
from flowctl.site import starters
from host_tests.support import nozzle_reference as reference
from host_tests.support.budgets import expanded, factor, template_channels, through
from host_tests.support.commands import flowctl, refusal
from host_tests.support.nozzle_sites import LEAN

TEMPLATE = starters.text("natural-gas")
HEAD = TEMPLATE.partition("[run.metrology]")[0]
COMPOSITION = HEAD[HEAD.index("[run.gas.mole_percent]") : HEAD.index("[run.pressure]")]
NITROGEN = TEMPLATE.replace(COMPOSITION, "").replace('"natural_gas"', '"nitrogen"')
RESULTS = ("mass", "standard_volume", "actual_volume")


def written(tmp_path, text, name="site.toml"):
    (tmp_path / name).write_text(text, encoding="utf-8")
    return tmp_path / name


def calculated(tmp_path, text, status=0):
    return json.loads(
        flowctl("uncertainty", written(tmp_path, text), "--json", status=status).stdout
    )


def nozzle_factor():
    return (factor(type_b.uniform(100 * 0.005 / 10.012))) ** 2 * factor(0.15) * factor(0.025)


def test_natural_gas_agrees_with_gtc_over_the_map(tmp_path):
    def flows(p, t, *percent):
        # Each component moves at the cost of all the others, in proportion.
        moved = [name for name, x in zip(LEAN, percent, strict=True) if x != LEAN[name]]
        gas = dict(zip(LEAN, percent, strict=True))
        for name in moved:
            rest = (100 - gas[name]) / (100 - LEAN[name])
            gas = {each: x if each == name else x * rest for each, x in gas.items()}
        result = reference.flows(run, p, t, gas=reference.NaturalGas(gas))
        return result.qm, result.qc, result.qv

    run = site.loads(TEMPLATE).tree["run"]["line1"]
    found = calculated(tmp_path, TEMPLATE)
    percent = [ureal(x, 0.05 if name == "methane" else 0.015 * x) for name, x in LEAN.items()]
    for point in found["map"][::8]:
        channels = template_channels(point["p_MPa"] * 1e6, point["t_C"] + 273.15)
        # Cd = a - b / sqrt(Re), and Re goes as one over the viscosity, whose limit is 3 %.
        reynolds = reference.flows(run, *(each.x for each in channels)).re
        viscous = factor(type_b.uniform(3) * 0.5 * 2.72 / math.sqrt(reynolds))
        mass, standard, actual = (
            q * nozzle_factor() * viscous for q in through(flows, [*channels, *percent])
        )
        expected = [expanded(q) for q in (mass, standard * factor(0.05), actual * factor(0.05))]
        assert [point[key] for key in RESULTS] == pytest.approx(expected, rel=1e-3)
    worst = found["standard_volume"]
    assert worst["worst_point"]["p_MPa"] == pytest.approx(0.2)
    assert worst["expanded_percent"] >= max(point["standard_volume"] for point in found["map"])
    assert (worst["stated_percent"], worst["level"], found["meets_limit"]) == (1.8, "G", True)


def budget(found, result="mass"):
    return {term["source"]: term for term in found[result]["budget"]}


def test_a_gauge_transmitter_adds_the_entered_atmosphere(tmp_path):
    text = NITROGEN.replace("gauge = false", "gauge = true")
    assert "metrology.atmosphere is missing" in refusal("uncertainty", written(tmp_path, text))
    text = text.replace("[run.metrology]", '[run.metrology]\natmosphere = ["99 kPa", "103.65 kPa"]')
    pressure = template_channels(0.2e6 - 101325, 300)[0] + ureal(101325, type_b.uniform(2325))
    found = budget(calculated(tmp_path, text))["pressure"]["u_percent"]
    assert found == pytest.approx(expanded(pressure) / 2, rel=1e-9)


def test_a_measured_standard_density_enters_by_its_square_root(tmp_path):
    text = NITROGEN + '[[run.metrology.standard_density]]\nname = "lab"\nof_reading = "0.8 %"\n'
    found = calculated(tmp_path, text + '[run.standard_density]\nvalue = "1.1648 kg/m3"\n')
    density, standard_z, z = factor(0.4), factor(0.05), factor(0.05)
    mass = (density * standard_z) ** 0.5  # (6.2)
    for key, number in zip(RESULTS, (mass, mass / density, mass * z / mass**2), strict=True):
        terms = budget(found, key)
        own = [
            terms[each]["contribution_percent"] for each in ("standard_density", "standard_z", "z")
        ]
        assert 2 * math.hypot(*own) == pytest.approx(expanded(number), rel=1e-9)


def test_a_calibration_of_cd_times_area_replaces_both_terms(tmp_path):
    text = NITROGEN.replace(
        "[run.metrology]", '[run.metrology]\ncalibration_uncertainty = "0.12 %"'
    )
    text += '[run.nozzle.calibration]\nof = "area"\npoints = [[1e5, "77.7 mm2"], [1e7, "78.3 mm2"]]'
    terms = budget(calculated(tmp_path, text))
    assert terms["cd_area"]["u_percent"] == pytest.approx(0.06)
    assert not {"area", "cd"} & terms.keys()


def test_the_worst_point_of_split_ranges_lies_just_past_the_switch(tmp_path):
    text = NITROGEN.replace("gauge = false", 'combine = "split"')
    text += '[[run.pressure.extra]]\ninput = "AI3"\nrange = ["0 MPa", "0.4 MPa"]\n'
    worst = calculated(tmp_path, text + 'up_to = "0.39 MPa"')["mass"]["worst_point"]
    assert worst["p_MPa"] == pytest.approx(0.39)


def test_a_missed_limit_fails_and_missing_data_are_named(tmp_path):
    assert calculated(tmp_path, NITROGEN.replace('"2.5 %"', '"0.8 %"'), 1)["meets_limit"] is False
    assert "[run.metrology]" in refusal("uncertainty", written(tmp_path, HEAD))
    text = NITROGEN[: NITROGEN.index("[[run.metrology.temperature]]")]
    assert "metrology.temperature is missing" in refusal("uncertainty", written(tmp_path, text))


@pytest.mark.parametrize(
    ("exact", "shown", "level"), [(0.5, 0.5, "A"), (0.502, 0.51, "B"), (1.449, 1.4, "V")]
)
def test_rounding_never_meets_a_level_that_the_figure_misses(exact, shown, level):
    assert (levels.stated(exact), levels.level_met(exact).latin) == (shown, level)


@pytest.mark.parametrize(("language", "figure"), [("en", "<td>1.8 %"), ("ru", "<td>1,8 %")])
def test_the_act_has_the_figure_the_instruments_and_the_calculation(tmp_path, language, figure):
    text = NITROGEN.replace('name = "thermometer"', 'name = "thermometer"\nserial = "A-17"')
    path = written(tmp_path, text + '[act]\norganisation = "<b>Gas & Co</b>"\n')
    flowctl("act", path, "--out", tmp_path / "act.html", "--lang", language)
    page = (tmp_path / "act.html").read_text(encoding="utf-8")
    for part in (figure, "A-17", "&lt;b&gt;Gas &amp; Co", "(6.1), (6.4)", "<svg", "U′ = 2u′"):
        assert part in page


def choke_test(tmp_path, changes, *options):
    """Steps of 0.05 from 0.2. At a fixed mass flow p0 rises as Cd falls."""
    rows = [(1 / (1 + change / 100), 0.2 + 0.05 * at) for at, change in enumerate(changes)]
    text = "p0_MPa,p2_MPa\n" + "".join(f"{p0:.8f},{p0 * ratio + 1e-7:.8f}\n" for p0, ratio in rows)
    return ("choke-test", written(tmp_path, text, "steps.csv"), "--json", *options)


@pytest.mark.parametrize(
    ("changes", "limit", "warning"),
    [
        ([0, 0.02, -0.03, 0, 0.01, -0.1, -0.25, -0.9, -4], 0.5, None),
        ([0, 0, 0, 0, -0.6, -0.1, 0, -2], 0.35, "first drop"),
        ([0, 0, 0, 0.1], 0.35, "may be higher"),
    ],
)
def test_the_choking_limit_is_the_last_step_before_the_first_drop(
    tmp_path, changes, limit, warning
):
    out = tmp_path / "test.html"
    found = json.loads(flowctl(*choke_test(tmp_path, changes, "--out", out)).stdout)
    assert found["tested_pressure_ratio"] == limit
    assert [warning in each for each in found["warnings"]] == [True] * bool(warning)
    assert "<svg" in out.read_text(encoding="utf-8")


def test_a_choking_test_with_no_flat_part_is_refused(tmp_path):
    assert "no flat part" in refusal(*choke_test(tmp_path, [0, -1, -2, -3]))
