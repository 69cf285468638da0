"""Primary elements in single precision, against `fluids` and figures worked by hand."""

import math
import random

import pytest

from flowcomputer import alarms
from flowctl.toolchain import binary32
from host_tests.support import differential_reference as reference

RUNTIME = binary32.Runtime()
METER = RUNTIME.load("flowcomputer.meters.differential")
WEAR = RUNTIME.load("flowcomputer.meters.differential_wear")
FLOW, DISCHARGE, EXPANSIBILITY, REYNOLDS, BETA, EDGE, ROUGHNESS = range(7)

PLATE = {
    "kind": "orifice",
    "taps": "corner",
    "diameter": 0.06,
    "expansion": 0.0,
    "pipe_diameter": 0.1,
    "pipe_expansion": 0.0,
    "measured_at": 293.15,
}
GAS = {"dp": 10e3, "p": 1e6, "t": 280.0, "density": 7.5, "kappa": 1.3, "viscosity": 11e-6}


def solve(settings, results=None, **state):
    results = results or [0.0] * 7
    values = binary32.single(list({**GAS, **state}.values()))
    raised = METER.Element(binary32.single(settings)).solve(*values, results)
    return results, raised


@pytest.mark.parametrize(("kind", "taps"), reference.ELEMENTS)
def test_mass_flow_is_that_of_fluids_whatever_the_last_cycle_left(kind, taps):
    generator = random.Random(f"{kind}{taps}")
    compared, results = 0, [0.0] * 7
    for _ in range(150):
        settings = reference.element(kind, taps, generator)
        pressure = 10 ** generator.uniform(5, 7)
        liquid = generator.random() < 0.3
        state = {
            "dp": pressure * 10 ** generator.uniform(-5.5, math.log10(0.25)),
            "p": pressure,
            "t": generator.uniform(230, 800),
            "density": 990.0 if liquid else pressure * 7e-6,
            "kappa": 0.0 if liquid else generator.uniform(1.02, 1.9),
            "viscosity": 5e-4 if liquid else 11e-6,
        }
        results, _ = solve(settings, results, **state)
        if results[REYNOLDS] > 5000:
            compared += 1
            expected = reference.mass_flow(settings, *state.values())
            assert results[FLOW] == pytest.approx(expected, rel=1e-5), (settings, state)
    assert compared > 90


@pytest.mark.parametrize(
    ("settings", "state", "expected"),
    [
        ({}, {}, 0),
        ({"diameter": 0.075}, {"t": 400.0}, 0),
        ({"diameter": 0.0125, "pipe_diameter": 0.05}, {}, 0),
        ({"diameter": 0.076}, {}, alarms.BETA_RANGE),
        ({"diameter": 0.012}, {}, alarms.METHOD_RANGE),
        ({"diameter": 0.02, "pipe_diameter": 0.04}, {}, alarms.METHOD_RANGE),
        ({}, {"dp": 251e3}, alarms.METHOD_RANGE),
        ({}, {"dp": 251e3, "kappa": 0.0}, 0),
        ({}, {"dp": 2e6}, alarms.METHOD_RANGE),
        # Re is about 5400: above 5000, but below 16 000 x 0.6**2 = 5760.
        ({}, {"dp": 0.415}, alarms.REYNOLDS_RANGE),
        ({}, {"dp": 1e-6}, alarms.REYNOLDS_RANGE),
        ({"kind": "isa_nozzle", "taps": ""}, {"dp": 1e-3}, alarms.REYNOLDS_RANGE),
        ({"kind": "venturi_machined", "taps": ""}, {"dp": 40e3}, alarms.REYNOLDS_RANGE),
    ],
)
def test_each_limit_of_use_is_an_alarm_and_the_flow_is_still_given(settings, state, expected):
    results, raised = solve({**PLATE, **settings}, **state)
    assert raised == expected
    assert results[FLOW] > 0


def test_a_blunt_edge_raises_the_flow_by_its_mean_radius_between_inspections():
    # r = 0.195 - (0.195 - 0.04) x 3 x (1 - exp(-1/3)) = 0.063187 mm; r/d = 0.00105312.
    expected = 0.9826 + (0.00105312 + 0.0007773) ** 0.6
    worn, _ = solve({**PLATE, "edge_radius": 0.04e-3, "inspection_interval": 365.25 * 86400})
    assert worn[EDGE] == pytest.approx(expected, abs=1e-6)
    assert worn[FLOW] / solve(PLATE)[0][FLOW] == pytest.approx(expected, rel=2e-5)


def test_an_edge_within_four_ten_thousandths_of_the_bore_is_sharp():
    assert solve({**PLATE, "edge_radius": 0.023e-3})[0][EDGE] == 1


@pytest.mark.parametrize(("pipe", "expected"), [(0.05, 1.01684), (0.3, 1.00322)])
def test_roughness_factor_is_that_of_two_public_implementations(pipe, expected):
    arguments = binary32.single([0.15e-3 / math.pi / pipe, 0.7, 1e6])
    assert WEAR.roughness_factor(*arguments) == pytest.approx(expected, abs=5e-6)


def test_a_rough_pipe_raises_the_flow_and_a_smooth_one_does_not():
    plain, rough = solve(PLATE)[0], solve({**PLATE, "roughness": 0.1e-3})[0]
    assert rough[ROUGHNESS] > 1.005
    assert rough[FLOW] / plain[FLOW] == pytest.approx(rough[ROUGHNESS], rel=3e-5)
    assert solve({**PLATE, "roughness": 0.002e-3})[0][ROUGHNESS] == 1


def test_a_polished_pipe_at_a_high_reynolds_number_lowers_the_flow():
    settings = {**PLATE, "diameter": 0.35, "pipe_diameter": 0.5, "roughness": 0.0}
    results, _ = solve(settings, p=7e6, density=60.0, dp=60e3)
    assert results[REYNOLDS] > 3e7
    assert 0.995 < results[ROUGHNESS] < 1
