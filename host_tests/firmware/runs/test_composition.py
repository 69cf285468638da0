"""A new composition on a running device."""

import re
from unittest import mock

import pytest

from flowctl.device import Refusal
from host_tests.support import nozzle_reference as reference
from host_tests.support import station
from host_tests.support.nozzle_sites import HYDROGEN_BLEND, LEAN
from host_tests.support.rig import Rig
from host_tests.support.rig_link import device_of
from host_tests.support.station import (
    FLOW,
    alarm_log,
    events,
    logged_in,
    restart,
    run_alarms,
    total,
)

KEY = "run.line1.gas.mole_percent"


def started(folder, **site):
    """A station on which a table takes some seconds to build."""
    rig = station.started(folder, **site)
    rig.turn_us = 3000
    return rig


def flow_of(rig, percent):
    run = rig.site.tree["run"]["line1"]
    return reference.flows(run, 1.25e6, 273.15, gas=reference.NaturalGas(percent)).qc * 3600


def flow(rig):
    return rig.app.station.runs[0].rates[1] * 3600


def settle(rig):
    """Returns the flows seen, cycle by cycle, until the table is in."""
    seen = []
    while not seen or rig.app.station.gases.busy():
        rig.run(0.02)
        seen.append(flow(rig))
    rig.run(2)
    return seen


def test_the_old_table_serves_until_the_new_one_is_whole_and_the_switch_is_logged(tmp_path):
    rig = started(tmp_path, cycle=0.25)
    logged_in(rig, "operator").set({KEY: HYDROGEN_BLEND})
    seen = settle(rig)
    new = flow_of(rig, HYDROGEN_BLEND)
    assert seen[0] == pytest.approx(FLOW, rel=5e-5)
    assert all(each in (pytest.approx(FLOW, 5e-5), pytest.approx(new, 5e-5)) for each in seen)
    assert flow(rig) == pytest.approx(new, rel=5e-5)
    (switch,) = events(rig, "table_changed")
    assert switch.subject == "line1" and switch.old != switch.new
    restart(rig)
    assert flow(rig) == pytest.approx(new, rel=5e-5) and not rig.app.station.gases.busy()


def test_a_rebuild_waits_for_heap_but_not_for_ever(tmp_path):
    rig = started(tmp_path)
    rig.leave_free(8000)
    logged_in(rig).set({KEY: HYDROGEN_BLEND})
    rig.run(350)
    assert not events(rig, "table_changed")
    rig.run(60)
    assert flow(rig) == pytest.approx(flow_of(rig, HYDROGEN_BLEND), rel=5e-5)


def test_a_rebuild_gives_its_heap_to_whoever_runs_short_and_is_begun_again(tmp_path):
    rig = started(tmp_path)
    loaded = rig.runtime.modules

    def crowding(mixture):
        rig.leave_free(8000)
        return prepare(mixture)

    mixture = rig.load("flowcomputer.fluids.aga8").Mixture
    prepare, mixture.prepare = mixture.prepare, crowding
    logged_in(rig).set({KEY: HYDROGEN_BLEND})
    rig.run(60)
    assert "flowcomputer.fluids.aga8" not in loaded and not events(rig, "table_changed")
    rig.leave_free(50_000)
    rig.run(30)
    assert flow(rig) == pytest.approx(flow_of(rig, HYDROGEN_BLEND), rel=5e-5)
    assert not events(rig, "exception") and run_alarms(rig) == []


def test_gas_is_disturbed_while_its_new_table_finds_no_heap_and_a_restart_mends_that(tmp_path):
    rig = started(tmp_path)

    rig.app.station.gases.work = mock.Mock(side_effect=MemoryError)
    logged_in(rig).set({KEY: HYDROGEN_BLEND})
    rig.run(25)
    normal = total(rig)
    rig.run(100)
    assert total(rig) == normal and run_alarms(rig) == ["no_table"]
    restart(rig)
    rig.run(30)
    assert flow(rig) == pytest.approx(flow_of(rig, HYDROGEN_BLEND), rel=5e-5)
    assert total(rig) > normal and run_alarms(rig) == []


def test_a_rebuild_cut_by_power_loss_is_begun_again(tmp_path):
    rig = started(tmp_path)
    logged_in(rig).set({KEY: HYDROGEN_BLEND})
    assert rig.app.station.gases.busy()
    restart(rig, 5)
    settle(rig)
    assert flow(rig) == pytest.approx(flow_of(rig, HYDROGEN_BLEND), rel=5e-5)
    assert len(events(rig, "table_changed")) == 1


def test_a_damaged_table_makes_the_gas_disturbed_until_it_is_rebuilt(tmp_path):
    # Entered values, so that the first cycle waits for no converter.
    text = re.sub(r'input = "AI1"\nrange.*', 'value = "1.25 MPa"', station.site_text())
    rig = Rig(tmp_path, re.sub(r'input = "AI2"\nrange.*', 'value = "0 C"', text))
    rig.turn_us = 3000
    (path,) = rig.root.glob("tables/*")
    path.write_bytes(path.read_bytes()[:-9] + bytes(9))
    restart(rig)
    assert "no_table" in run_alarms(rig)
    settle(rig)
    assert flow(rig) == pytest.approx(FLOW, rel=5e-5) and not run_alarms(rig)


def test_rounding_is_normalised_and_the_log_says_so(tmp_path):
    rig = started(tmp_path)
    rounded = LEAN | {"methane": 96.4}
    logged_in(rig).set({KEY: rounded})
    settle(rig)
    assert [event.old for event in events(rig, "composition_normalised")] == ["99.9000"]
    assert flow(rig) == pytest.approx(flow_of(rig, rounded), rel=5e-5)


def test_a_composition_that_does_not_add_up_is_refused_by_the_device_itself(tmp_path):
    rig = started(tmp_path)
    with pytest.raises(Refusal, match=r"adds up to 91\.2, not 100"):
        logged_in(rig).set({KEY: LEAN | {"methane": 87.7}})
    assert not events(rig, "parameter_changed")


def test_a_composition_that_has_no_table_is_taken_back_and_no_gas_is_disturbed(tmp_path):
    rig = started(tmp_path)
    before = device_of(rig).configuration()
    logged_in(rig).set({KEY: {"n_butane": 100}, "site.atmospheric_pressure": 99000})
    rig.run(10)
    assert device_of(rig).configuration() == before and not alarm_log(rig)
    assert flow(rig) == pytest.approx(FLOW, rel=5e-5)
    assert "would condense" in events(rig, "analysis_rejected")[0].new


def test_a_good_composition_stays_when_a_bad_one_follows_before_its_table_is_made(tmp_path):
    rig = started(tmp_path)
    session = logged_in(rig)
    session.set({KEY: HYDROGEN_BLEND})
    session.set({KEY: {"n_butane": 100}})
    assert not events(rig, "table_changed")
    rig.run(40)
    assert flow(rig) == pytest.approx(flow_of(rig, HYDROGEN_BLEND), rel=5e-5)
    assert not alarm_log(rig)


def test_one_that_a_power_cut_leaves_stored_makes_the_gas_disturbed(tmp_path):
    rig = started(tmp_path)
    rig.leave_free(8000)  # so that its table waits
    rig.run(1.1)
    logged_in(rig).set({KEY: {"n_butane": 100}})
    restart(rig)
    settle(rig)
    assert run_alarms(rig) == ["calculation_failed"]
    assert len(events(rig, "analysis_rejected")) == 1
