"""A reed contact that bounces gives one pulse each time that it closes."""

import random

import pytest

from flowcomputer.records import kinds
from host_tests.support.gas_meters import index_of, rotary_rig, rotary_site
from host_tests.support.station import hurry, restart, run_alarms, total

BOUNCE_US = 5000


def bouncing(tmp_path, **keys):
    text = rotary_site(k_factor=10, capacity="800 m3/h", **keys)
    return rotary_rig(tmp_path, text, bounce_us=BOUNCE_US)


@pytest.mark.parametrize("seconds", [1200, pytest.param(86400, marks=pytest.mark.exhaustive)])
def test_a_contact_that_bounces_for_5_ms_is_counted_exactly_from_a_hundredth_to_2_hz(
    tmp_path, seconds
):
    rig, chance, turns = bouncing(tmp_path, cycle=30), random.Random(1), 0
    rig.time_flash()
    rig.pico.erase_us = 400_000
    for hertz in [0.01, 2, *(0.01 * 200 ** chance.random() for _ in range(seconds // 300 - 2))]:
        began = rig.clock.us
        rig.set(FI1=hertz)
        rig.doze(300)
        turns += round(hertz, 6) * (rig.clock.us - began) / 1e6
    rig.set(FI1=0)
    rig.doze(60)
    assert turns > 600 and rig.model.pulses[0].count() > 6 * turns  # rising edges
    assert index_of(rig) == int(turns) / 10
    assert total(rig, kinds.PLAIN + 2) / 1e6 == pytest.approx(int(turns) / 10, abs=0.002)
    assert total(rig, kinds.DISTURBED + 2) == 0


def test_without_the_key_the_bounce_is_too_many_pulses(tmp_path):
    rig = bouncing(tmp_path, debounce=None)
    rig.set(FI1=1)
    rig.doze(20)
    assert run_alarms(rig) == ["over_range"]


@pytest.mark.parametrize(("milliseconds", "counted"), [(1, 0), (15, 0), (30, 1)])
def test_a_closing_shorter_than_the_debounce_time_is_no_pulse(tmp_path, milliseconds, counted):
    rig = rotary_rig(tmp_path, rotary_site())
    rig.set(FI1=1)
    rig.after(0.99, FI1=0)  # open, just before it closes
    rig.doze(2)
    rig.set(FI1=500 / milliseconds)
    rig.after(1.5 * milliseconds / 1000, FI1=0)
    rig.doze(3)
    assert rig.model.pulses[0].closings() == 1 and index_of(rig) == counted


@pytest.mark.parametrize("seconds", [1.25, 1.75], ids=["closed", "open"])
def test_a_restart_is_no_pulse_wherever_the_meter_stands(tmp_path, seconds):
    rig = bouncing(tmp_path)
    rig.set(FI1=1)
    rig.after(seconds, FI1=0)
    rig.doze(4)
    restart(rig, 5)
    rig.doze(4)
    assert index_of(rig) == 0.1


def test_a_long_cycle_counts_a_steady_contact_exactly(tmp_path):
    rig = rotary_rig(tmp_path, rotary_site(cycle=60))
    rig.set(FI1=0.123)
    rig.after(2002, FI1=0)
    hurry(rig, 2400)
    assert index_of(rig) == 246
