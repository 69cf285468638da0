"""The firmware in single precision against pyaga8 and CoolProp in double."""

import pytest

from flowctl.toolchain import binary32
from host_tests.support import nozzle_accuracy, nozzle_reference
from host_tests.support.commands import flowctl, read_csv, rows_of
from host_tests.support.nozzle_sites import NIST
from host_tests.support.simulator import EXAMPLE


@pytest.mark.parametrize("case", nozzle_accuracy.CASES)
def test_all_three_flows_are_within_a_tenth_of_what_the_standard_allows(case):
    assert nozzle_accuracy.worst_error(case, 60) < 5e-5


def test_calc_reproduces_the_example_station():
    points = EXAMPLE.with_name("station_expected.csv")
    rows = rows_of(flowctl("calc", EXAMPLE, points).stdout)
    for row, expected in zip(rows, read_csv(points), strict=True):
        assert row["status"] == "ok"
        for column in ("qm_kg_h", "qc_m3_h", "qv_m3_h", "c_star", "cd"):
            assert float(row[column]) == pytest.approx(float(expected[column]), rel=5e-5)


@pytest.mark.parametrize(("pressure", "temperature"), [(0.1e6, 290), (12e6, 300), (50e6, 400)])
def test_aga8_agrees_with_pyaga8_on_all_21_components(pressure, temperature):
    load = binary32.Runtime().load
    table_spec, solver = (
        load("flowcomputer.fluids.table_spec"),
        load("flowcomputer.fluids.critical_flow"),
    )
    finish = load("flowcomputer.fluids.tabulate").finish
    fractions = binary32.single([percent / 100 for percent in table_spec.in_order(NIST)])
    gas = load("flowcomputer.fluids.aga8").Mixture(fractions)
    finish(gas.prepare())
    density, state = finish(solver.at_rest(gas, *binary32.single([pressure, float(temperature)])))
    expected = nozzle_reference.NaturalGas(NIST).at(pressure, temperature)
    assert density * gas.molar_mass == pytest.approx(expected.rho, rel=2e-6)
    kappa = expected.rho * expected.w**2 / pressure
    assert solver.isentropic_exponent(state) == pytest.approx(kappa, rel=1e-5)
