"""The check tables of GOST R 8.972's annexes."""

import math

import pytest

from flowctl.gases import annex_b
from flowctl.gases.calculator import Calculator
from flowctl.gases.pure import PureGas
from flowctl.toolchain import binary32
from host_tests.support import nozzle_reference as reference
from host_tests.support.nozzle_sites import load

ANNEX_V = reference.rows(reference.DATA / "natural_gas_flux_checks.csv")


def worst(kind, c_star, coldest):
    cells = reference.annex_b_cells(kind).items()
    return max(abs(c_star(p, t) / value - 1) for (p, t), value in cells if t >= coldest and p)


@pytest.mark.parametrize(
    ("kind", "percent"), [("nitrogen", 0.004), ("argon", 0.004), ("air", 0.004), ("methane", 0.014)]
)
def test_annex_b_equations_meet_its_tables(kind, percent):
    coldest = annex_b.EQUATION_LIMITS[kind][1]
    assert 100 * worst(kind, annex_b.equation(kind), coldest) < percent


@pytest.mark.parametrize(
    ("kind", "percent"),
    [
        *[(kind, 0.002) for kind in ("nitrogen", "argon", "methane", "carbon_dioxide", "steam")],
        ("air", 0.015),
        ("oxygen", 0.09),
    ],
)
def test_the_solver_of_annex_g_meets_the_tables_of_annex_b(kind, percent):
    assert 100 * worst(kind, PureGas(kind).c_star, 250) < percent


@pytest.mark.parametrize("row", ANNEX_V, ids=lambda row: f"{row['range']} {row['p0_MPa']} MPa")
def test_annex_v_meets_its_check_table_through_the_whole_calculation(row):
    names = {"butane": "n_butane", "pentane": "n_pentane"}
    percent = {names.get(key, key): round(100 * float(row[key]), 6) for key in list(row)[1:9]}
    span = {"megapascals": (1, 12), "kelvins": (275, 320)}
    tree = load(method="empirical", percent=percent, nozzle="", **span).tree
    pressure, temperature = float(row["p0_MPa"]) * 1e6, float(row["T0_K"])
    c_star = Calculator(tree, "line1").calculate(pressure, temperature)[0][3]
    molar_mass = reference.NaturalGas(percent).molar_mass
    flux = c_star * pressure / math.sqrt(reference.R * temperature / molar_mass)
    assert flux == pytest.approx(float(row["C_kr"]), rel=1e-5)


@pytest.mark.parametrize(
    ("kelvins", "megapascals", "humidity", "dry", "atmospheric"),
    [
        (280, 0.1, 50, 241.663, 241.403),
        (280, 1, 100, 2427.42, 2427.11),
        (305, 0.1, 75, 231.501, 229.674),
        (305, 2, 100, 4662.04, 4660.15),
    ],
)
def test_annex_e_meets_its_check_table(kelvins, megapascals, humidity, dry, atmospheric):
    def flux(kind, more=""):
        span = {"megapascals": (0.09, 2.1), "kelvins": (270, 320)}
        tree = load(kind=kind, method="empirical", nozzle="", more=more, **span).tree
        nozzle = tree["run"]["line1"]["nozzle"]
        nozzle["expansion"] = 0.0
        values = Calculator(tree, "line1").calculate(megapascals * 1e6, float(kelvins))[0]
        return values[0] / values[4] / (math.pi * nozzle["diameter"] ** 2 / 4)

    assert flux("air") == pytest.approx(dry, rel=1e-5)
    entered = f'[run.humidity]\nvalue = "{humidity} %"'
    assert flux("atmospheric_air", entered) == pytest.approx(atmospheric, rel=1e-5)


def test_the_inlet_mach_number_keeps_its_digits_for_a_small_throat():
    formulas = binary32.Runtime().load("flowcomputer.meters.nozzle_formulas")
    mach = formulas.mach_number(*binary32.single([1 / 0.02**2, 1.3]))
    assert mach == pytest.approx(reference.mach(1 / 0.02**2, 1.3), rel=1e-5)
