"""A power cut at any write, on MicroPython and real littlefs: on_micropython/power_cuts.py."""

import pytest

from host_tests.support import micropython
from host_tests.support.station import site_text

SCENARIOS = ("cycle", "hour", "month", "wrap", "change", "composition", "clock", "recovery")


def cuts(tmp_path, scenario, sample):
    state = micropython.installed(tmp_path, site_text(contract_hour=0))
    return micropython.run("power_cuts", str(state.flash), scenario, sample)


@pytest.mark.parametrize("scenario", SCENARIOS)
def test_a_seeded_sample_of_power_cuts_loses_at_most_the_cycle_in_progress(tmp_path, scenario):
    tried = cuts(tmp_path, scenario, 60)
    assert tried["fram"] > 30 and (tried["flash"] > 0 or scenario == "cycle")


@pytest.mark.exhaustive
@pytest.mark.parametrize("scenario", SCENARIOS)
def test_every_power_cut_loses_at_most_the_cycle_in_progress(tmp_path, scenario):
    tried = cuts(tmp_path, scenario, 0)
    print(f"{scenario}: {tried['fram']} cut points in FRAM and {tried['flash']} in flash")
    assert tried["fram"] > 300
