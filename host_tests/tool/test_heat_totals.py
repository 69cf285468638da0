"""The properties of `test_true_totals` and `test_reconciling`, for closed circuits."""

import random
from itertools import pairwise

import pytest

from flowctl.billing.records.folder import Folder
from flowctl.device import live
from host_tests.support import hot_water, plant
from host_tests.support.downloads import download
from host_tests.support.rig import Rig
from host_tests.support.rig_link import device_of
from host_tests.support.station import logged_in, restart
from host_tests.tool.test_reconciling import HOUR, Troubles, months_of
from host_tests.tool.test_true_totals import assert_true, troubled

LIMITS = 'supply_limits = ["2 m3/h", "72 m3/h"]\nleast_difference = "3 K"\n'
CIRCUITS = (
    '[run.return_temperature]\nvalue = "60 C"\n',
    'return = ["{back}"]\ncircuit = "closed"\nmass_from = "supply"\nimbalance_limit = "4 %"\n',
)


@pytest.mark.exhaustive
@pytest.mark.parametrize("seed", range(4))
def test_the_heat_is_true_or_page_1_names_the_time_in_which_it_is_not(tmp_path, monkeypatch, seed):
    plant.rates()  # of the usual circuit, whose two meters agree
    heat = 'type = "heat"\n[run.heat]\nsupply = ["{supply}"]\n' + LIMITS + CIRCUITS[seed % 2]
    monkeypatch.setitem(plant._RUNS, "heat", heat)
    assert_true(troubled(plant.Plant(tmp_path, zone="Europe/Moscow"), seed))


class HeatTroubles(Troubles):
    """The load goes in and out of the limits, and the engineer moves one."""

    def __init__(self, tmp_path, seed):
        self.random, self.out = random.Random(seed), tmp_path / "out"
        self.site, self.error = {}, 0
        text = hot_water.site_text(LIMITS + hot_water.RETURN, pulses=False)
        self.rig = Rig(tmp_path, text, "2026-01-30T20:00:00")
        self.rig.set(**hot_water.signals(1))
        self.rig.power_on()
        self.rig.doze(70)

    def something(self):
        chance = self.random
        self.rig.set(**hot_water.signals(chance.choice([1, 36, 80]), t2=chance.choice([40, 58])))
        super().something()  # which leaves the supply at 50, 80 or 110 C, or failed

    def flash(self):
        logged_in(self.rig).set({"run.heat.heat.least_difference": self.random.uniform(3, 20)})


@pytest.mark.exhaustive
@pytest.mark.parametrize("seed", range(4))
def test_the_months_add_up_to_the_closing_heat_and_to_the_hours_times(tmp_path, seed):
    troubles = HeatTroubles(tmp_path, seed)
    for _ in range(8):
        troubles.something()
    restart(troubles.rig, 2 * HOUR)
    download(troubles.rig, troubles.out)
    months = months_of(troubles.out).values()
    assert not any(month["problems"] for month in months)
    circuits = [month["runs"][-1] for month in months if month["runs"]]
    hours = [each.runs[-1].entry for each in Folder.existing(troubles.out).periods(0)]
    closing = hours[-1].closing
    assert sum(each["all_heat_MJ"] for each in circuits) * 10**6 == closing[0] + closing[3] != 0
    assert all(a["closing_heat_MJ"] == b["opening_heat_MJ"] for a, b in pairwise(circuits))
    for at, name in enumerate(("low_flow_s", "high_flow_s", "small_difference_s")):
        assert sum(x[name] for x in circuits) == sum(x.limit_seconds[at] for x in hours)
    assert any(any(each.limit_seconds) for each in hours)


def test_status_does_not_add_a_circuits_return_to_its_supply(tmp_path):
    rig = hot_water.circuit(tmp_path, hot_water.CHECKED, 1)
    rig.run(5)
    status = live.read(device_of(rig))
    (water,), supply = status["fluids"], status["runs"][0]
    assert water["qm_kg_h"] == pytest.approx(supply["qm_kg_h"]) and supply["qm_kg_h"] > 30_000
    assert status["runs"][-1]["dp_kPa"] == 0
