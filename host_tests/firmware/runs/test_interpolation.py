"""A cell must give what the exact solution gives, and far more seldom ask for it."""

import math
import random
from array import array

import pytest

from flowcomputer import alarms
from flowctl.gases.calculator import Calculator
from flowctl.toolchain import binary32
from host_tests.support.nozzle_sites import load


class Follower:
    """A cell over a formula, which counts the formula's uses."""

    def __init__(self, formula, alarm=lambda p, t: 0):
        self.cell = binary32.Runtime().load("flowcomputer.runs.interpolation").InterpolationCell()
        self.formula, self.alarm = formula, alarm
        self.solutions = self.cycles = 0

    def exact(self, p, t):
        self.solutions += 1
        return self.alarm(p, t), [self.formula(p, t)] * 6 + [0.0]

    def worst_error(self, points):
        errors = []
        for point in points:
            state = array("f", point)
            self.cycles += 1
            value = self.cell.solve(state, self.exact, self.cycles)[0]
            assert self.cell.alarms == self.alarm(*state)
            errors.append(abs(value / self.formula(*state) - 1))
        return max(errors)


def ideal_flow(p, t):
    return 2.3e-6 * p / math.sqrt(t)


def wandering(p, t, count=2000):
    """A drift of 3 % and 4 K, with noise of 0.03 % and 0.02 K."""
    noise = random.Random(1).gauss
    for at in range(count):
        swing = math.sin(2 * math.pi * at / count)
        yield p * (1 + 0.03 * swing + noise(0, 3e-4)), t + 4 * swing + noise(0, 0.02)


def test_noisy_drifting_inputs_need_few_exact_solutions():
    follower = Follower(ideal_flow)
    assert follower.worst_error(wandering(1.3e6, 281)) < 3e-6
    assert follower.solutions < follower.cycles / 8


def test_inputs_that_never_rest_cost_one_solution_a_cycle():
    follower = Follower(ideal_flow)
    assert follower.worst_error([(1.3e6, 281), (1.4e6, 290)] * 50) < 1e-12
    assert follower.solutions == 100


@pytest.mark.parametrize(
    ("formula", "p", "t"),
    [
        (ideal_flow, 2**20, 281),  # the words of p, of T and of the result each have a kink
        (ideal_flow, 1.3e6, 256),
        (ideal_flow, 0.125 / ideal_flow(1, 281), 281),
        (lambda p, t: ideal_flow(p, t) * (1.001 if p > 1.31e6 else 1), 1.3e6, 281),
        (lambda p, t: ideal_flow(p, t) * (1 + 1e-4 * (t - 281) ** 2), 1.3e6, 281),
    ],
)
def test_a_kink_a_step_or_a_sharp_bend_is_not_smoothed_over(formula, p, t):
    assert Follower(formula).worst_error(wandering(p, t)) < 4e-6


def test_a_limit_is_crossed_in_the_very_cycle():
    follower = Follower(ideal_flow, lambda p, t: int(p / t > 1.31e6 / 281))
    assert follower.worst_error(wandering(1.3e6, 281)) < 3e-6  # which compares every alarm


def test_a_nozzle_at_rest_follows_its_outlet_across_the_choking_limit():
    tree = load().tree
    tree["run"]["line1"]["downstream_pressure"] = {"value": 1e5}
    calculator = Calculator(tree, "line1")
    for _ in range(6):
        assert calculator.follow(1.3e6, 281)[1] == 0
    # With no diffuser the limit is (2 / (k + 1)) ** (k / (k - 1)), which is 0.54 at k = 1.32.
    for ratio, expected in ((0.53, 0), (0.55, alarms.NOT_CHOKED)):
        calculator.set("downstream_pressure", ratio * 1.301e6)
        assert calculator.follow(1.301e6, 281)[1] == expected
