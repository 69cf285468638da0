"""A total is the true quantity, or page 1 names the time in which it is not."""

import random
from datetime import datetime

import pytest

from flowcomputer.records import frames
from flowctl.billing.report import words
from host_tests.support.downloads import page_of, report_of
from host_tests.support.plant import (
    BILLED,
    CYCLE_S,
    FAILURES,
    HOUR,
    LINES,
    Plant,
    RotaryPlant,
    rates,
)

ACCURACY = 1e-4
MONTHS = ("--from", "2026-01", "--to", "2026-02")


def incidents(plant, chance):
    """One of each kind, in any order."""
    lasting = lambda: chance.randrange(60, 3 * HOUR)  # noqa: E731
    flow = lambda: chance.choice(["AI3", "AI4", "AI5"])  # noqa: E731
    kinds = [
        lambda: plant.outage(chance.choice([20, lasting(), 30 * HOUR, 9 * 24 * HOUR])),
        lambda: plant.fail(chance.choice(list(FAILURES)), lasting()),
        lambda: plant.fail(chance.choice(list(FAILURES)), lasting()),
        lambda: plant.stand(flow(), lasting(), chance.choice([0, lasting()])),
        lambda: plant.rename(chance.choice(LINES)),
        lambda: plant.wrap(chance.choice([frames.EVENTS, frames.ALARMS])),
        lambda: plant.replace(lasting(), chance.random() < 0.5),
        lambda: plant.replace(lasting(), chance.random() < 0.5),
    ]
    return chance.sample(kinds, chance.randint(3, len(kinds)))


def troubled(plant, seed):
    chance = random.Random(seed)
    plant.run(2 * HOUR)
    for incident in incidents(plant, chance):
        incident()
        plant.run(chance.randrange(100, 4 * HOUR))
    plant.finish()
    return plant


def assert_true(plant, months=MONTHS):
    first, *others = plant.folders
    report = report_of(first, *others, *months)
    assert report["verified"] and report["key_confirmed"]
    assert datetime.fromisoformat(report["end"]).timestamp() == plant.now
    slack = 2 * CYCLE_S * plant.incidents + 1  # the device keeps an outage in whole seconds
    page = page_of(first, *others, *months).partition("For the supplier")[0]
    for line, quantity in BILLED.items():
        runs = [run for run in report["runs"] if run["name"] in plant.aliases[line]]
        total, normal, disturbed, uncounted = (
            float(sum(run[key] for run in runs))
            for key in (f"all_{quantity}", "normal_s", "disturbed_s", "uncounted_s")
        )
        rate, flowed = rates()[line], plant.flowed[line]
        error = abs(total - rate * flowed) / rate
        assert error <= ACCURACY * flowed + uncounted + disturbed + slack, line
        # Nor is more time named than went wrong, but for what a lost record leaves unknown.
        if not any(run["uncounted_at_most"] for run in runs):
            assert float(sum(run[quantity] for run in runs)) == pytest.approx(
                rate * normal, rel=ACCURACY
            ), line
            assert max(run["uncounted_s"] for run in runs) <= plant.blind[line] + slack, line
        assert disturbed <= plant.substituted[line] + slack, line
        for run in runs:
            if run["uncounted_s"] >= 1:
                warning = page.partition("Some time was not counted")[2].partition("What passed")[0]
                assert run["name"] in warning and words.duration(run["uncounted_s"]) in warning
    totals = {each["fluid"]: each for each in report["totals"]}
    assert sorted(totals) == ["", "natural_gas", "water"] and len(report["totals"]) == 3
    signs = {"add": 1, "subtract": -1, "none": 0}
    gas = [signs[x["in_total"]] * x["all_vc_m3"] for x in report["runs"] if x["type"] != "heat"]
    assert totals["natural_gas"]["all_vc_m3"] == sum(gas)
    assert report["all_counted"] == (not any(plant.blind.values()))
    return report


def test_a_sound_station_counts_all_its_time_and_is_true_to_a_hundredth_of_a_percent(tmp_path):
    plant = Plant(tmp_path)
    plant.run(6 * HOUR)
    plant.finish()
    for run in assert_true(plant)["runs"]:
        truth = rates()[run["name"]] * plant.flowed[run["name"]]
        assert float(run[f"all_{BILLED[run['name']]}"]) == pytest.approx(truth, rel=ACCURACY)


@pytest.mark.parametrize(
    "seed",
    [n if n in (0, 2) else pytest.param(n, marks=pytest.mark.exhaustive) for n in range(40)],
)
def test_the_total_is_true_or_page_1_names_the_time_in_which_it_is_not(tmp_path, seed):
    assert_true(troubled(Plant(tmp_path), seed))


@pytest.mark.exhaustive
@pytest.mark.parametrize("seed", [0, 1])
def test_so_it_is_while_summer_time_begins_or_ends(tmp_path, seed):
    """The clocks change at 04:00 by the offset of `start`, among the incidents."""
    day, months = [("03-29", ("03", "04")), ("10-25", ("10", "11"))][seed % 2]
    plant = troubled(Plant(tmp_path, f"2026-{day}T01:20:00", "Europe/Berlin"), seed)
    report = assert_true(plant, ("--from", f"2026-{months[0]}", "--to", f"2026-{months[1]}"))
    assert {report["start"][-6:], report["end"][-6:]} == {"+01:00", "+02:00"}


@pytest.mark.exhaustive
@pytest.mark.parametrize("seed", [0])
def test_so_it_is_with_rotary_meters_and_their_counters_show_the_rest(tmp_path, seed):
    plant, chance = RotaryPlant(tmp_path), random.Random(seed)
    plant.run(2 * HOUR)
    for incident in incidents(plant, chance):
        incident()
        plant.run(chance.randrange(100, 4 * HOUR))
    counter = round(100 * plant.flowed["nozzle"] / HOUR, 1)
    plant.enter({"run.duty.meter.index": counter})
    plant.finish()
    runs = {run["name"]: run for run in assert_true(plant)["runs"]}
    slack = 2 * CYCLE_S * plant.incidents + 30  # and two pulses of the slowest
    for name, _, flow in plant.METERS:
        rate, run = rates()["turbine"] * flow / 100, runs[name]
        error = abs(float(run["all_vc_m3"]) / rate - plant.flowed["nozzle"])
        named = float(run["uncounted_s"] + run["disturbed_s"])
        assert error <= ACCURACY * plant.flowed["nozzle"] + named + slack, name
    truth = 100 * plant.flowed["nozzle"] / HOUR
    assert float(runs["duty"]["closing_index_m3"]) == pytest.approx(truth, abs=0.3)
