"""All 60 components of ISO 6976, and what the device gets for those that it cannot hold."""

import json

import pytest
from CoolProp.CoolProp import PropsSI

from flowcomputer.fluids import iso6976, table_spec
from flowctl import i18n
from flowctl.gases import analyses
from flowctl.gases.analyses import names
from host_tests.support import nozzle_reference, nozzle_sites
from host_tests.support.commands import flowctl
from host_tests.support.iso6976_reference import ROWS, properties

OLEFINS = {"methane": 85, "ethylene": 5, "propylene": 5, "ethane": 2, "nitrogen": 3}
KEYS = ("density", "gross", "net")


def listed(percent):
    return "\n".join(f"{names.title(name)};{share}" for name, share in percent.items())


def test_the_reference_meets_annex_d():
    gas = {
        "methane": 0.922393, "ethane": 0.025358, "propane": 0.01519, "n_butane": 0.000523,
        "isobutane": 0.001512, "n_pentane": 0.002846, "isopentane": 0.002832,
        "neopentane": 0.001015, "hexane": 0.002865, "nitrogen": 0.01023, "carbon_dioxide": 0.015236,
    }  # fmt: skip
    printed = {(15, 15): [0.76462, 39.73351, 35.86811], (25, 0): [0.80701, 41.89360, 37.85228]}
    for conditions, figures in printed.items():
        found = properties(gas, *conditions)
        assert [found[key] for key in KEYS] == pytest.approx(figures, abs=5e-6)


def test_the_firmwares_rows_are_those_of_the_whole_table():
    for at, name in enumerate(table_spec.NAMES.split()):
        for metering, kelvins in zip((0, 15, 15.55, 20, 20), iso6976.TEMPERATURES, strict=True):
            burnt = 25 if kelvins > 298 else metering
            gas = iso6976.Properties([0] * at + [1], kelvins, min(kelvins, 293.15))
            true = properties({name: 1}, burnt, metering)
            assert [gas.density, gas.per_m3()] == pytest.approx([true["density"], true["gross"]])


@pytest.mark.parametrize("language", ["en", "ru"])
def test_each_of_the_60_components_is_read_and_billed_by_its_own_row(language):
    assert len(ROWS) == 60
    for name in ROWS:
        gas = {"methane": 95, "ethane": 2, "nitrogen": 2.5}
        gas[name] = gas.get(name, 0) + 0.5
        with i18n.speaking(language):
            analysis = analyses.parse(listed(gas))
        true = properties(gas)
        for heat in ("gross", "net"):
            found = analyses.assess(analysis, net=heat == "net")
            assert [found.ours[x] for x in KEYS] == pytest.approx([true[x] for x in KEYS]), name
            table_spec.check_composition(found.mole_percent, empirical=False)
            sent = properties(found.mole_percent)
            for key in ("density", heat):
                assert sent[key] == pytest.approx(true[key], rel=4e-4), name


@pytest.mark.parametrize("heat", ["gross", "net"])
def test_olefins_reach_the_device_with_their_density_and_the_value_that_is_billed(heat):
    tree = nozzle_sites.load(head=f'calorific_value = "{heat}"\n').tree
    analysis, true = analyses.parse(listed(OLEFINS)), properties(OLEFINS)
    (percent,) = analyses.changes(analysis, tree).values()
    sent = properties(percent)
    assert sent[heat] == pytest.approx(true[heat], rel=1e-4)
    aga8 = nozzle_reference.NaturalGas(percent).at(101325, 293.15).rho
    assert aga8 == pytest.approx(true["density"], rel=1e-4)
    (warning,) = analyses.assess_at(analysis, tree["site"]).warnings
    other = "net" if heat == "gross" else "gross"
    assert "ethylene, propylene" in warning
    assert f"{100 * (sent[other] / true[other] - 1):+.3f} %" in warning


def test_the_blend_is_as_compressible_as_the_true_gas():
    """By one equation of state for both, as AGA8 has no olefins."""

    def z(percent):
        fluids = "&".join(f"{name.title()}[{share / 100}]" for name, share in percent.items())
        return PropsSI("Z", "P|gas", 5e6, "T", 293.15, f"PR::{fluids}")

    found = analyses.assess(analyses.parse(listed(OLEFINS)))
    assert 100 * (z(found.mole_percent) / z(OLEFINS) - 1) == pytest.approx(found.errors.z, abs=0.1)


def test_the_command_gives_the_true_figures_and_both_compositions():
    shown = json.loads(
        flowctl("gas", "-", "--json", "--net", input=listed(OLEFINS).encode()).stdout
    )
    true = properties(OLEFINS)
    figures = [shown[key] for key in ("standard_density_kg_m3", "gross_MJ_m3", "net_MJ_m3")]
    assert figures == pytest.approx([true[key] for key in KEYS], abs=1e-6)
    assert shown["components"] == OLEFINS and abs(shown["lumping_error_percent"]["net"]) < 0.01
    assert "for the device" in flowctl("gas", "-", input=listed(OLEFINS).encode()).stdout


def test_a_trace_that_cannot_move_the_bill_leaves_the_other_shares_as_they_are():
    found = analyses.assess(analyses.parse("methane 97\nnitrogen 2.995\nmethanol 0.005"))
    assert found.mole_percent == {"methane": 97, "nitrogen": 2.995, "ethane": 0.005}
    assert not found.warnings and "cannot hold methanol" in found.notes[-1]


def test_a_site_file_is_told_what_its_lumping_costs():
    error = (ROWS["ethane"]["H_25"] - ROWS["ethylene"]["H_25"]) / ROWS["methane"]["H_25"]
    assert f"about {error:+.2f} %" in names.lumping_note("ethylene", names.species("ethylene"))
