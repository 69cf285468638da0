"""The integer arithmetic of the totalizer, against exact fractions."""

import math
import random
from array import array
from fractions import Fraction

import pytest

from flowcomputer.records import counters, kinds, layout, statistics
from host_tests.support import micropython
from host_tests.support.station import site_text

MEANS = (1.25e6, 283.15, 0.68, 0.994)


class Counted:
    def __init__(self, kind=kinds.NOZZLE):
        self.words, self.hour = layout.zeros(2), layout.zeros(2, statistics.WORDS)
        self.totalizer = counters.Totalizer(self.words, 1, kind, self.hour)

    def cycle(self, rates, means=MEANS, extras=(0,) * 6, ms=1000, group=kinds.PLAIN, known=True):
        """Returns the values as the single-precision floats that were counted."""
        values = [array("f", each) for each in (rates, means, extras)]
        self.totalizer.take(*values)
        self.totalizer.add(group, ms, known)
        return [[Fraction(value) for value in each] for each in values]

    def stats(self):
        return array("f", self.hour[statistics.WORDS :].tobytes())


@pytest.mark.parametrize("size", [1e-7, 1e-3, 0.2, 40.0, 3e4])
def test_every_sum_of_a_meter_of_any_size_is_good_to_single_precision(size):
    counted, rng = Counted(), random.Random(size)
    mass = energy = drive = weighted = pressure = Fraction(0)
    for _ in range(3000):
        flow, ms = size * rng.choice([1e-4, 1, 1, 1]) * rng.uniform(0.1, 1), rng.randint(90, 1100)
        state = (rng.uniform(1e5, 1.2e7), *MEANS[1:])
        rates, means, extras = counted.cycle(
            (flow,) * 3, state, (49 * flow, 0, 1e5 * flow, 0, 0, 0), ms
        )
        seconds = Fraction(ms, 1000)
        mass += rates[0] * seconds
        energy += extras[kinds.ENERGY_RATE] * seconds
        drive += extras[kinds.DRIVE] * seconds
        weighted += rates[0] * seconds * means[0]
        pressure += means[0] * seconds
    total, stats = counted.totalizer.total, counted.stats()
    assert total(kinds.PLAIN) == pytest.approx(float(mass * 10**6), rel=2e-8, abs=1)
    assert total(kinds.ENERGY) == pytest.approx(float(energy * 10**6), rel=2e-8, abs=1)
    assert total(kinds.SUMS) == pytest.approx(float(pressure), rel=1e-7)
    assert stats[statistics.DRIVE] == pytest.approx(float(drive), rel=2e-7, abs=0)
    mean = stats[statistics.WEIGHTED] / stats[statistics.MASS]
    assert mean == pytest.approx(float(weighted / mass), rel=3e-7)
    assert not any(counted.words[: counters.WORDS]) and not any(counted.hour[: statistics.WORDS])


def test_an_hour_of_equal_short_cycles_gathers_no_rounding():
    counted = Counted()
    for _ in range(36_000):
        rates, _, extras = counted.cycle((0.1,) * 3, extras=(0, 0, 0.7, 0, 0, 0), ms=100)
    assert counted.totalizer.total(0) == pytest.approx(float(rates[0] * 3600 * 10**6), abs=4)
    assert counted.stats()[statistics.DRIVE] == pytest.approx(float(extras[2] * 3600), rel=2e-7)


def test_sums_go_below_zero_and_come_back():
    counted = Counted(kinds.HEAT)
    expected = 0
    for rate in [3.25] * 5 + [-700.5] * 9 + [0.125] * 3 + [1000.0] * 7:
        counted.cycle((rate, 1, rate), extras=(0, 0, rate, 0, 0, 0))
        expected += rate
        assert counted.totalizer.total(2) == expected * 10**6
        assert counted.stats()[statistics.DRIVE] == pytest.approx(expected, rel=2e-7)


def test_a_heat_circuit_is_weighted_by_its_supplied_mass():
    counted = Counted(kinds.HEAT)
    counted.cycle((9.0, 1.0, 0), (1e6, 400, 0, 0))
    counted.cycle((1.0, 3.0, 0), (2e6, 500, 0, 0))
    stats = counted.stats()
    assert stats[statistics.WEIGHTED + 1] / stats[statistics.MASS] == pytest.approx(
        (400 + 3 * 500) / 4
    )


@pytest.mark.parametrize("wild", [math.nan, math.inf, -math.inf, 1e20, -1e20])
@pytest.mark.parametrize("place", range(13))
def test_no_wild_value_reaches_a_counter(place, wild):
    counted, values = Counted(), [1.0] * 13
    values[place] = wild
    with pytest.raises(ValueError, match="not finite, or is beyond any meter"):
        counted.cycle(values[:3], values[3:7], values[7:])
    assert not any(counted.words)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_counter_outgrows_its_two_words_and_then_stops_sooner_than_wrap(sign):
    counted, rate, hours = Counted(kinds.HEAT), sign * 2.0**21, 0
    with pytest.raises(ValueError, match="a total is full"):
        while True:
            counted.cycle((rate, 0, 0), ms=1 << 22)
            hours += 1
            assert counted.totalizer.total(0) == hours * int(rate) * 1000 << 22
            counters.make_room(counted.words)
    assert abs(counted.totalizer.total(0)) > 7e13 * 10**6


def test_only_normal_flow_is_witnessed_and_maintenance_is_in_no_mean():
    counted = Counted()
    counted.cycle((2, 3, 4), (1e6, 280, 0, 0), (90, 0, 5, 6, 0.75, 34))
    counted.cycle((0, 0, 0), (1.5e6, 270, 0, 0))
    counted.cycle((2, 3, 4), (2e6, 275, 0, 0), (80, 0, 5, 7, 0.75, 34), group=kinds.DISTURBED)
    counted.cycle((2, 3, 4), (9e6, 350, 0, 0), (70, 0, 5, 8, 0.75, 34), group=kinds.MAINTENANCE)
    counted.cycle((2, 3, 4), (0, 0, 0, 0), group=kinds.DISTURBED, known=False)
    counted.cycle((0, 0, 0), extras=(0, 1.5, 0, 0, 0, 0), group=None)
    stats, total = counted.stats(), counted.totalizer.total
    assert list(stats[statistics.WITNESS :]) == [1e6, 280, 6, 5, 2, 0.75, 34]
    assert list(stats[statistics.LEAST : statistics.SHORT_WORDS]) == [1e6, 270, 0, 2e6, 280, 7]
    assert [total(counter) / 1e6 for counter in kinds.TOTALS] == [
        *(2, 3, 4, 4, 6, 8, 2, 3, 4),
        *(90, 80, 1.5),
    ]
    times = kinds.FLOW_TIME, kinds.DISTURBED_TIME, kinds.MAINTENANCE_TIME, kinds.UNKNOWN_TIME
    assert [total(counter) for counter in times] == [4000, 2000, 1000, 1000]


def test_native_code_counts_as_the_source_does_and_makes_no_garbage(tmp_path):
    from host_tests.on_micropython import totalizing

    state = micropython.installed(tmp_path, site_text())
    found = micropython.run("totalizing", str(state.flash))
    assert found["words"] == totalizing.counted()[0]
    assert found["garbage"] == 0
