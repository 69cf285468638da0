"""The budgets of orifice plates and linear meters against GTC, on pyaga8, fluids and iapws."""

import json
import math

import pytest
from fluids import flow_meter
from GTC import sqrt, type_b, ureal
from iapws import IAPWS97

from flowctl.site import starters
from host_tests.support.budgets import (
    expanded,
    factor,
    looped,
    pressure_cell,
    template_channels,
    through,
)
from host_tests.support.commands import flowctl
from host_tests.support.documents import text_of
from host_tests.support.nozzle_reference import NaturalGas
from host_tests.support.nozzle_sites import LEAN

RESULTS = ("mass", "standard_volume", "actual_volume")
SHARES = "[run.gas.mole_percent]"
DENSITY = '[run.density]\ninput = "AI4"\nrange = ["0 kg/m3", "25 kg/m3"]\n'
DENSITY += '[[run.metrology.density]]\nname = "densitometer"\nof_reading = "0.6 %"\n'
LABORATORY = '[run.standard_density]\nvalue = "0.7 kg/m3"\n'
LABORATORY += '[[run.metrology.standard_density]]\nname = "lab"\nof_reading = "0.8 %"\n'


def changed(text, *pairs):
    for old, new in zip(pairs[::2], pairs[1::2], strict=True):
        assert old in text
        text = text.replace(old, new, 1)
    return text


def with_gas(text, tables):
    """These tables in place of a template's gas."""
    return text[: text.index("[run.gas]")] + tables + text[text.index("\n[run.pressure]") :]


ORIFICE, ROTARY = starters.text("orifice"), starters.text("rotary")
METHANE = f'[run.gas]\nkind = "natural_gas"\n{SHARES}\nmethane = 100\n'
PLATE, METER = with_gas(ORIFICE, METHANE), with_gas(ROTARY, METHANE)
PLAIN = changed(PLATE, "edge_radius", "#", "inspection_interval", "#", "roughness =", "#")


@pytest.fixture
def run(tmp_path):
    def command(text, *options, status=0):
        (tmp_path / "site.toml").write_text(text, encoding="utf-8")
        result = flowctl("uncertainty", tmp_path / "site.toml", "--json", *options, status=status)
        return result.stderr if status == 2 else json.loads(result.stdout)

    return command


def state_of(point, span=2.5e6):
    return template_channels(point["p_MPa"] * 1e6, point["t_C"] + 273.15, span)


def gas_at(p, t, shares):
    """Density, standard density and the state itself. A component moves at the others' cost."""

    def densities(p, t, *percent):
        gas = dict(zip(shares, percent, strict=True))
        for name in [name for name in shares if gas[name] != shares[name]]:
            rest = (100 - gas[name]) / (100 - shares[name])
            gas = {each: x if each == name else x * rest for each, x in gas.items()}
        mixture = NaturalGas(gas)
        return mixture.at(p, t).rho, mixture.at(101325, 293.15).rho

    percent = [ureal(x, 0.05 if name == "methane" else 0.015 * x) for name, x in shares.items()]
    if len(shares) > 1:
        density, standard = through(densities, [p, t, *percent])
    else:
        density, standard = through(lambda p, t: densities(p, t, 100), [p, t])
    return density / factor(0.05), standard / factor(0.05), NaturalGas(shares).at(p.x, t.x)


def plate_flow(p, dp, density, state, bore=60.02e-3, pipe=102.3e-3, of_c=0.5):
    """ISO 5167-2, with 5.3.3 for C and the expansibility."""
    d, big = ureal(bore, type_b.uniform(0.02e-3)), ureal(pipe, type_b.uniform(0.2e-3))
    beta, kappa = d / big, state.rho * state.w**2 / p.x
    epsilon = 1 - (0.351 + 0.256 * beta**4 + 0.93 * beta**8) * (1 - (1 - dp / p) ** (1 / kappa))
    epsilon *= factor(3.5 * dp.x / (kappa * p.x) / 2)
    ideal = math.pi / 4 * d**2 * epsilon * sqrt(2 * dp * density / (1 - beta**4))
    c = flow_meter.C_Reader_Harris_Gallagher(pipe, bore, state.rho, state.mu, 0.6 * ideal.x)
    return c * factor(of_c / 2) * ideal


def agrees(point, mass, density, standard, rel=0.01):
    expected = [expanded(q) for q in (mass, mass / standard, mass / density)]
    assert [point[key] for key in RESULTS] == pytest.approx(expected, rel=rel)


def test_the_orifice_template_agrees_with_gtc(run):
    found = run(changed(ORIFICE, 'roughness = "0.03 mm"', ""))
    radius = 0.195 - (0.195 - 0.04) * 3 * (1 - math.exp(-1 / 3))  # in mm, over a year
    added = 0.9826 + (radius / 60.02 + 0.0007773) ** 0.6 - 1
    for point in found["map"][::4] + found["by_flow"]:
        p, t = state_of(point)
        density, standard, state = gas_at(p, t, LEAN)
        mass = plate_flow(p, pressure_cell(point["dp_kPa"] * 1000, 40e3), density, state)
        agrees(point, mass * (1 + added * factor(15)), density, standard)
    worst = found["standard_volume"]
    assert worst["worst_point"] == pytest.approx({"p_MPa": 0.3, "t_C": -15, "dp_kPa": 4})
    assert (worst["stated_percent"], worst["level"], found["meets_limit"]) == (1.1, None, True)


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    ("bore", "pipe", "of_c"),
    [(15, 102.3, 0.7 - 15 / 102.3), (72, 102.3, 0.6733), (26, 52, 0.5 + 0.9 * 0.25 * 0.7528)],
)
def test_the_uncertainty_of_c_follows_the_plates_size(run, bore, pipe, of_c):
    found = run(changed(PLAIN, "60.02 mm", f"{bore} mm", "102.3 mm", f"{pipe} mm"))
    for point in found["by_flow"]:
        p, t = state_of(point)
        density, standard, state = gas_at(p, t, {"methane": 100})
        dp = pressure_cell(point["dp_kPa"] * 1000, 40e3)
        mass = plate_flow(p, dp, density, state, bore / 1000, pipe / 1000, of_c)
        agrees(point, mass, density, standard)


@pytest.mark.exhaustive
@pytest.mark.parametrize("case", ["root", "density", "standard_density"])
def test_a_plate_with_other_instruments_agrees_with_gtc(run, case):
    root = changed(PLAIN, "square_root = false", "square_root = true")
    text = {"root": root, "density": PLAIN + DENSITY, "standard_density": PLAIN + LABORATORY}[case]
    for point in run(text)["by_flow"]:
        p, t = state_of(point)
        density, standard, state = gas_at(p, t, {"methane": 100})
        if case == "density":
            density = looped(density.x * factor(0.3), 0, 25)
        elif case == "standard_density":
            entered = standard.x * factor(0.4)
            density, standard = density * entered / standard, entered
        dp = pressure_cell(point["dp_kPa"] * 1000, 40e3, 2 if case == "root" else 1)
        agrees(point, plate_flow(p, dp, density, state), density, standard)


@pytest.mark.exhaustive
def test_the_steam_template_agrees_with_gtc(run):
    for point in run(starters.text("orifice-steam"))["map"][4::5]:
        p = pressure_cell(point["p_MPa"] * 1e6, 1.6e6)
        # At 350 C a Pt100 gains 0.35 ohms for each kelvin.
        t = ureal(623.15, (0.15 + 0.002 * 350) / 2) + ureal(0, 0.1 / 0.35 / 2)
        (density,) = through(lambda p, t: [IAPWS97(P=p / 1e6, T=t).rho], [p, t])
        dp, state = pressure_cell(point["dp_kPa"] * 1000, 40e3), IAPWS97(P=p.x / 1e6, T=t.x)
        mass = plate_flow(p, dp, density * factor(0.05), state, 90.05e-3, 150.2e-3)
        assert point["mass"] == pytest.approx(expanded(mass), rel=0.01)


def test_the_rotary_template_agrees_with_gtc_in_each_band(run):
    found = run(ROTARY)
    assert [point["qv_m3_h"] for point in found["by_flow"]] == [8, 40, 400]
    for point in found["map"][::4] + found["by_flow"]:
        density, standard, _state = gas_at(*state_of(point, 1e6), LEAN)
        volume = factor(1.0 if point["qv_m3_h"] < 40 else 0.5)
        agrees(point, volume * density, density, standard, rel=1e-3)
    assert found["meets_limit"]


@pytest.mark.exhaustive
def test_a_mass_meter_on_a_loop_needs_no_pressure_for_standard_volume(run):
    meter = '[run.meter]\nmeasures = "mass"\n[run.meter.flow]\ninput = "AI3"\n'
    meter += 'range = ["0 kg/h", "400 kg/h"]\n'
    text = METER[: METER.index("[run.meter]")] + meter + METER[METER.index("[run.gas]") :]
    assert "band: give mass_flow" in run(text, status=2)
    text = (
        text.replace("volume_flow", "mass_flow").replace("m3/h", "kg/h").replace('"4 %"', '"9 %"')
    )
    assert "metrology.mass_flow is missing" in run(text, status=2)
    text += '[[run.metrology.mass_flow]]\nname = "output"\nabsolute = "0.2 kg/h"\n'
    for point in run(text)["by_flow"]:
        density, standard, _state = gas_at(*state_of(point, 1e6), {"methane": 100})
        flow = point["qm_kg_h"]
        mass = looped(flow * factor(1.0 if flow < 40 else 0.5) + ureal(0, 0.1), 0, 400)
        agrees(point, mass, density, standard, rel=1e-3)


@pytest.mark.exhaustive
def test_a_passports_density_hardly_moves_a_volume_meters_standard_volume(run):
    gas = '[run.gas]\nkind = "natural_gas"\n[run.gas.passport]\nstandard_density = "0.7 kg/m3"\n'
    text = with_gas(ROTARY, gas + 'nitrogen = "0.3 %"\ncarbon_dioxide = "0.6 %"\n')
    found = run(text)
    mass, standard = (
        {term["source"]: term["sensitivity"] for term in found[key]["budget"]}
        for key in RESULTS[:2]
    )
    assert mass["passport_density"] == pytest.approx(1, abs=0.01)
    assert standard["passport_density"] == pytest.approx(0, abs=0.01)
    assert (
        "GOST 30319.2 holds" in run(changed(text, '["-20 C"', '["-30 C"'), status=1)["breaches"][0]
    )


BREACHES = {
    "Re falls to": changed(PLAIN, '["4 kPa"', '["2 Pa"', 'cutoff = "0.04 kPa"', ""),
    "ISO 5167 allows 0.1 to 0.75": changed(PLAIN, "60.02 mm", "80 mm"),
    "does not cover": changed(PLAIN, "60.02 mm", "20 mm", "102.3 mm", "40 mm"),
    "Δp/p rises to 0.333": changed(PLAIN, '["0.3 MPa"', '["0.12 MPa"'),
    "no transmitter reads all": changed(PLAIN, '["4 kPa", "40 kPa"]', '["4 kPa", "60 kPa"]'),
    "below the cut-off": changed(PLAIN, '"0.04 kPa"', '"5 kPa"'),
    "above the capacity": changed(METER, '"480 m3/h"', '"300 m3/h"'),
}


@pytest.mark.parametrize("cause", BREACHES)
def test_no_limit_is_met_where_the_method_does_not_hold(run, cause):
    found = run(BREACHES[cause], status=1)
    assert [cause in each for each in found["breaches"]] == [True]
    assert found["meets_limit"] is False


def test_the_worst_flow_of_split_cells_lies_just_past_the_switch(run):
    text = changed(PLAIN, "square_root = false", 'combine = "split"', '["4 kPa"', '["1 kPa"')
    text += '[[run.differential_pressure.extra]]\ninput = "AI4"\nrange = ["0 kPa", "4 kPa"]\n'
    worst = run(text + 'up_to = "3.9 kPa"')["mass"]["worst_point"]
    assert worst["dp_kPa"] == pytest.approx(3.9)


MISTAKES = {
    "differential_range is missing": changed(PLAIN, "differential_range", "#"),
    "the lower end comes first": changed(PLAIN, '["4 kPa", "40 kPa"]', '["40 kPa", "4 kPa"]'),
    "pipe_diameter_error is missing": changed(PLAIN, "pipe_diameter_error", "#"),
    "discharge_uncertainty is missing": changed(PLAIN, '"orifice"', '"isa_nozzle"', "taps =", "#"),
    "must begin where": changed(METER, '["40 m3/h"', '["50 m3/h"'),
    "serves every channel": changed(METER, "electrical = 0.008", "absolute = 0.008"),
    "temperature.operating is missing": changed(
        with_gas(ROTARY, '[run.fluid]\nkind = "water"\n'), 'operating = ["-20 C", "40 C"]', ""
    ),
    "there is no budget": starters.text("oil") + '[run.metrology]\nlimit = "1 %"\n',
}


@pytest.mark.parametrize("cause", MISTAKES)
def test_missing_or_wrong_data_are_named(run, cause):
    assert cause in run(MISTAKES[cause], status=2)


@pytest.mark.parametrize(
    ("text", "language", "parts"),
    [
        (
            PLATE,
            "en",
            ("β = 0.5867", "Blunt edge", "U′ by flow", "no calibration of AI1, AI2, AI3"),
        ),
        (METER, "ru", ("8 м³/ч … 40 м³/ч 2 %", "нет калибровки AI1, AI2", "isolator")),
    ],
    ids=["orifice", "rotary"],
)
def test_the_calculation_has_its_data_and_cites_no_nozzle(run, tmp_path, text, language, parts):
    run(text, "--out", tmp_path / "u.html", "--lang", language)
    page = text_of(tmp_path / "u.html")
    assert [part for part in parts if part not in page] == []
    assert "8.972" not in page
