"""Gas by its passport, the tables of a differential run, and viscosity by GOST 30319.3."""

import itertools
import math
import random
import re

import pygerg
import pytest

from flowcomputer.fluids import table_spec
from flowcomputer.fluids.table import Table
from flowctl import gases, site
from flowctl.device import Refusal
from flowctl.errors import InputError
from flowctl.gases.calculator import Calculator
from flowctl.gases.direct import DirectGas
from flowctl.gases.energy import iso6976
from host_tests.support import gas_sites
from host_tests.support import nozzle_reference as reference
from host_tests.support.gas_sites import passport, site_text
from host_tests.support.nozzle_sites import HYDROGEN_BLEND, LEAN, milliamps
from host_tests.support.passports import PERCENT
from host_tests.support.signals import counted, metering
from host_tests.support.station import events, logged_in, restart, run_alarms

KEY = "run.line1.gas.passport."
INERT = {"methane": 88, "ethane": 3.3, "propane": 0.7, "nitrogen": 5, "carbon_dioxide": 3}
RICH = {
    "methane": 89, "ethane": 6.5, "propane": 2, "n_butane": 0.5, "nitrogen": 1, "carbon_dioxide": 1,
}  # fmt: skip
SIBERIAN = {
    "methane": 98.6, "ethane": 0.4, "propane": 0.15, "nitrogen": 0.8, "carbon_dioxide": 0.05,
}  # fmt: skip
MIXED = {name: share for name, share in PERCENT.items() if name != "neopentane"}


def passport_of(percent, reference_k=293.15):
    density = reference.NaturalGas(percent).at(101325, reference_k).rho
    return passport(density, percent["nitrogen"], percent["carbon_dioxide"])


def table_of(text):
    (data,) = gases.tables_for(site.loads(text).tree).values()
    return Table(data)


def direct(text):
    tree = site.loads(text).tree
    return DirectGas(tree["run"]["line1"], tree["site"])


@pytest.mark.parametrize("percent", [SIBERIAN, LEAN, INERT, RICH], ids=range(4))
def test_z_from_the_devices_table_is_that_of_sgerg_88(percent):
    """SGERG-88 is given CO2, the calorific value and the relative density, and finds nitrogen."""
    gas = iso6976(percent, 298.15, 273.15)
    inputs = percent["carbon_dioxide"] / 100, gas.per_m3(), gas.relative_density, 0
    nitrogen, z, _ = pygerg.sgerg(*inputs, 1.01325, 20)
    density = gas.density * 273.15 / 293.15 * pygerg.sgerg(*inputs, 1.01325, 0)[1] / z
    line = passport(density, 100 * nitrogen, percent["carbon_dioxide"])
    table = table_of(site_text("linear", gas=line, megapascals=(0.1, 7.5), kelvins=(250.2, 338)))
    for bar, celsius in itertools.product((1, 10, 30, 55, 75), (-22, -5, 20, 64)):
        assert table.locate(bar * 1e5, celsius + 273.15)
        expected = pygerg.sgerg(*inputs, bar, celsius)[1]
        assert table.value(table_spec.Z) == pytest.approx(expected, rel=2e-4), (bar, celsius)


@pytest.mark.parametrize("percent", [SIBERIAN, LEAN, MIXED], ids=range(3))
def test_through_a_nozzle_a_lean_gas_is_close_to_its_full_analysis(percent):
    ranges = {"megapascals": (0.3, 7.5), "kelvins": (263.15, 323.15)}
    loaded = site.loads(site_text(gas=passport_of(percent), **ranges))
    assert "one is estimated from the passport" in loaded.warnings[0]
    calculator, run = Calculator(loaded.tree, "line1"), loaded.tree["run"]["line1"]
    for p, t in itertools.product((0.3e6, 2.5e6, 7.5e6), (263.15, 323.15)):
        full = reference.flows(run, p, t, gas=reference.NaturalGas(percent))
        mass, standard, actual = calculator.calculate(p, t)[0][:3]
        assert (mass, standard) == pytest.approx((full.qm, full.qc), rel=6e-4)  # as it warns
        assert actual == pytest.approx(full.qv, rel=1e-3)


@pytest.mark.parametrize("reference_k", [273.15, 288.15, 293.15])
def test_a_passport_at_any_standard_conditions_is_the_same_gas(reference_k):
    head = f'reference_temperature = "{reference_k} K"\n'
    gas = direct(site_text("linear", head, gas=passport_of(LEAN, reference_k)))
    at_20 = direct(site_text("linear", gas=passport_of(LEAN)))
    assert gas.at(5e6, 280).density == pytest.approx(at_20.at(5e6, 280).density, rel=5e-5)
    assert gas.calorific_value == pytest.approx(iso6976(LEAN, 298.15, reference_k).per_m3(), 3e-4)


def test_a_passports_kappa_and_viscosity_are_near_those_of_the_full_analysis():
    table = table_of(site_text("differential", gas=passport_of(LEAN), megapascals=(0.2, 7)))
    full = direct(site_text("differential", gas='viscosity_method = "gost_30319"\n'))
    for p, t in itertools.product((0.2e6, 2.5e6, 7e6), (260, 320)):
        state = reference.NaturalGas(LEAN).at(p, t)
        table.locate(p, t)
        assert table.value(table_spec.KAPPA) == pytest.approx(state.rho * state.w**2 / p, rel=0.005)
        assert table.value(table_spec.VISCOSITY) == pytest.approx(full.at(p, t).viscosity, rel=0.02)


@pytest.mark.parametrize("run_type", gas_sites.TYPES)
def test_the_operator_enters_a_new_passport_on_any_type_of_run(tmp_path, run_type):
    text = site_text(run_type, 'calorific_value = "net"\n', gas=passport(0.68, 0.8, 0.05, 33.5))
    rig = metering(tmp_path, text, **milliamps(1.5))
    figures = {"standard_density": 0.7, "nitrogen": 0.3, "carbon_dioxide": 0.6}
    figures["calorific_value"] = 34.16
    logged_in(rig, "operator").set({KEY + key: value for key, value in figures.items()})
    rig.run(20)
    restart(rig)
    assert counted(rig) == ["plain"] and len(events(rig, "table_changed")) == 1
    run = rig.app.station.runs[0]
    mass, standard, actual = run.rates
    assert mass / standard == pytest.approx(0.7, rel=1e-6)
    assert mass / actual == pytest.approx(reference.NaturalGas(LEAN).at(1.5e6, 283.15).rho, 1e-3)
    assert run.extras[0] == pytest.approx(34.16 * standard, rel=1e-6)


@pytest.mark.parametrize(
    ("key", "value", "cause"),
    [
        ("standard_density", 0.06966, "is below"),
        ("nitrogen", 9, "the rest would be lighter than methane"),
        ("calorific_value", 37.9, r"counts the net value, which for this gas is near 34\.2"),
    ],
)
def test_a_passport_that_describes_no_gas_is_refused_by_the_device_itself(
    tmp_path, key, value, cause
):
    text = site_text("linear", 'calorific_value = "net"\n', gas=passport(0.7, 0.3, 0.6))
    rig = metering(tmp_path, text, 1, **milliamps(1.5))
    with pytest.raises(Refusal, match=cause):
        logged_in(rig).set({KEY + key: value})


def test_beyond_the_methods_range_passport_gas_is_disturbed(tmp_path):
    text = site_text("linear", gas=passport(0.7, 0.3, 0.6, 37.9), megapascals=(1, 9))
    assert "GOST 30319.2 holds" in site.loads(text).warnings[0]
    rig = metering(tmp_path, text, **milliamps(8))
    assert counted(rig) == ["disturbed"] and run_alarms(rig) == ["method_range"]


def test_a_range_in_which_the_equations_fail_is_refused():
    text = site_text("linear", gas=passport(1.02, 0, 10), megapascals=(1, 5), kelvins=(250, 300))
    with pytest.raises(InputError, match=r"too rich for GOST 30319\.2"):
        table_of(text)


def test_a_gas_has_a_composition_or_a_passport_but_not_both():
    line = passport(0.7, 0.3, 0.6)
    with pytest.raises(InputError, match="mole_percent: cannot go with passport"):
        site.loads(site_text(gas=line + "mole_percent = { methane = 100 }\n"))
    with pytest.raises(InputError, match="mole_percent is missing"):
        site.loads(site_text(gas=line).replace(line, ""))


@pytest.mark.parametrize(
    ("kind", "percent"),
    [("natural_gas", LEAN), ("natural_gas", HYDROGEN_BLEND), ("nitrogen", {}), ("air", {})],
    ids=range(4),
)
def test_a_differential_runs_table_has_the_state_upstream(kind, percent):
    text = site_text("differential", kind=kind, percent=percent, megapascals=(0.2, 7.5))
    table, rng = table_of(text), random.Random(5167)
    gas = reference.gas_of(site.loads(text).tree["run"]["line1"])
    constant = table_spec.GAS_CONSTANT / table.constants[table_spec.MOLAR_MASS]
    for _ in range(40):
        p, t = rng.uniform(0.2e6, 7.5e6), rng.uniform(253.15, 323.15)
        state = gas.at(p, t)
        table.locate(p, t)
        assert p / (table.value(table_spec.Z) * constant * t) == pytest.approx(state.rho, rel=1e-5)
        assert table.value(table_spec.KAPPA) == pytest.approx(state.rho * state.w**2 / p, rel=6e-5)
        assert table.value(table_spec.VISCOSITY) == pytest.approx(state.mu, rel=2.5e-4)


@pytest.mark.parametrize(
    ("percent", "within"),
    [
        ({"methane": 100}, 0.009),
        (SIBERIAN, 0.009),
        (RICH, 0.015),
        (INERT, 0.02),
        (HYDROGEN_BLEND, 0.06),
    ],
    ids=range(5),
)
def test_viscosity_by_gost_30319_3_is_near_coolprops(percent, within):
    import CoolProp

    spelt = {"carbon_dioxide": "CO2", "n_butane": "n-Butane"}
    other = CoolProp.AbstractState("HEOS", "&".join(spelt.get(x, x.title()) for x in percent))
    other.set_mole_fractions([share / 100 for share in percent.values()])
    other.specify_phase(CoolProp.iphase_gas)
    line = 'viscosity_method = "gost_30319"\n'
    table = table_of(site_text("differential", percent=percent, gas=line, megapascals=(0.2, 12)))
    for p, t in itertools.product((0.2e6, 3e6, 7e6, 12e6), (270, 320)):
        other.update(CoolProp.PT_INPUTS, p, t)
        table.locate(p, t)
        assert table.value(table_spec.VISCOSITY) == pytest.approx(other.viscosity(), rel=within)


def test_the_device_keeps_the_viscosity_method_when_it_rebuilds_a_table(tmp_path):
    line = 'viscosity_method = "gost_30319"\n'
    rig = metering(tmp_path, site_text(gas=line), **milliamps(1.5))
    logged_in(rig).set({"run.line1.gas.mole_percent": INERT})
    rig.run(30)
    table = rig.app.station.gases.gases["line1"].table
    assert table.identifier == table_of(site_text(gas=line, percent=INERT)).identifier
    assert table.identifier != table_of(site_text(percent=INERT)).identifier


def test_air_has_the_standards_molar_mass_by_either_method():
    flows = [
        Calculator(site.loads(site_text(kind="air", method=method)).tree, "line1").calculate(
            1e6, 293.15
        )[0]
        for method in ("eos", "empirical")
    ]
    assert direct(site_text(kind="air")).molar_mass == pytest.approx(28.9586e-3, rel=1e-9)
    assert flows[0][0] / flows[0][1] == pytest.approx(flows[1][0] / flows[1][1], rel=1e-6)


def test_a_gas_without_a_table_gives_what_the_references_give():
    gas, state = direct(site_text()), reference.NaturalGas(LEAN).at(2e6, 280)
    found = gas.at(2e6, 280)
    assert (found.density, found.viscosity) == pytest.approx((state.rho, state.mu), rel=1e-6)
    assert found.c_star == pytest.approx(reference.NaturalGas(LEAN).c_star(2e6, 280), rel=1e-6)
    assert math.isclose(gas.energy_per_kg, iso6976(LEAN).per_kg(), rel_tol=1e-6)


@pytest.mark.parametrize(
    ("percent", "words"),
    [
        (
            LEAN | {"methane": 0.3, "nitrogen": 96.5},
            r"methane is 0.3 %, not 50 .* is 1\.17\d\d kg/m3",
        ),
        ({"methane": 20, "hydrogen": 80}, "hydrogen is 80 %, not 0 to 10"),
        ({"methane": 60, "carbon_dioxide": 40}, "carbon_dioxide is 40 %, not 0 to 30"),
    ],
    ids=range(3),
)
def test_a_composition_outside_aga8s_range_gets_a_warning_with_its_density(percent, words):
    warnings = site.loads(site_text(percent=percent, megapascals=(1, 7))).warnings
    assert re.search("range in which AGA8 was tested.*" + words, "".join(warnings))
