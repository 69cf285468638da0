"""A new gas is reported as in use only when it is, and one that cannot be metered is refused."""

import itertools
import json

import pytest

from flowcomputer.fluids import table_spec
from flowcomputer.runs import gas_upkeep
from flowctl import site
from flowctl.device import (
    change,
)
from flowctl.errors import FlowctlError, InputError
from flowctl.gases import natural
from flowctl.site import changes, starters
from host_tests.support import nozzle_reference as reference
from host_tests.support.changing import (
    ENGINEER,
    GAS,
    PORT,
    RICH,
    as_released,
    gas_file,
    send,
)
from host_tests.support.commands import flowctl, wired_to
from host_tests.support.panel_operator import PIN, at_rig
from host_tests.support.rig_link import device_of
from host_tests.support.station import (
    alarm_log,
    events,
    logged_in,
    restart,
    site_text,
    started,
)


@pytest.mark.parametrize("protocol", [1, 2])
def test_an_earlier_firmware_is_waited_for_and_gets_no_gas_that_it_cannot_use(tmp_path, protocol):
    rig = started(tmp_path)
    rig.turn_us = 3000  # so that a table takes some seconds
    lean = rig.site.tree["run"]["line1"]["gas"]["mole_percent"]
    with as_released(protocol):
        with pytest.raises(InputError, match="would condense"):
            send(rig, {GAS: lean | {"hexane": 3.07, "methane": 93.5}})
        assert not events(rig, "parameter_changed")
        send(rig, {GAS: RICH})
    assert rig.app.station.gases.gases["line1"].composition()[0] == pytest.approx(90)


def test_a_gas_that_finds_no_heap_is_not_reported_as_in_use(tmp_path, monkeypatch):
    rig = started(tmp_path, cycle=10)
    rig.leave_free(8000)
    rig.run(11)
    monkeypatch.setattr(change, "_PATIENCE_S", 3)
    with pytest.raises(FlowctlError, match="still meters by the old one"):
        send(rig, {GAS: RICH})


def test_a_gas_whose_table_keeps_failing_is_reported_without_a_long_wait(tmp_path, monkeypatch):
    def no_memory(*_):
        raise MemoryError

    rig = started(tmp_path, cycle=10)
    monkeypatch.setattr(rig.app.station.gases, "work", no_memory)
    with pytest.raises(FlowctlError, match="has failed to make its table"):
        send(rig, {GAS: RICH})
    assert rig.app.station.uptime_ms < 120_000


def test_a_new_gas_updates_an_entered_standard_density(tmp_path):
    entry = '[run.standard_density]\nvalue = "0.6966 kg/m3"\n'
    rig = started(tmp_path)
    rig.install(site_text() + entry)
    restart(rig)
    logged_in(rig)
    true = reference.NaturalGas(RICH).at(101325, 293.15).rho
    with wired_to(rig):
        result = flowctl("set", PORT, "--gas", gas_file(tmp_path), env=ENGINEER)
        rig.run(2)
        assert device_of(rig).details("line1")["standard_density_kg_m3"] == pytest.approx(
            true, 1e-4
        )
        assert f"0.69660 -> {true:.3f}"[:-1] in result.stdout and "updated too" in result.stderr
        typed = flowctl("set", PORT, f"{GAS}=methane=91; ethane=6; nitrogen=3", env=ENGINEER)
    assert "goes on using the standard density" in typed.stderr


@pytest.mark.parametrize("free_heap", [100_000, 42_000])
def test_the_panel_refuses_a_gas_that_would_condense(tmp_path, free_heap):
    operator = at_rig(tmp_path, site_text(), PIN)
    rig, before = operator.rig, device_of(operator.rig).configuration()
    rig.leave_free(free_heap)
    rig.turn_us = 1000
    operator.wait(1.1)
    operator.open("Change values")
    operator.give_pin()
    operator.choose("Composition", "Hexane")
    operator.type("003.0700")
    operator.choose("Methane")
    operator.type("093.5000")
    operator.choose("Save")
    operator.press("ok")
    for _ in range(20):
        operator.wait(0.5)
        assert not operator.sees("Saved")
    assert operator.sees("Refused") and operator.sees("The gas would condense at")
    assert device_of(rig).configuration() == before and not alarm_log(rig)


def test_the_panel_says_that_an_entered_density_does_not_follow_the_gas(tmp_path):
    text = site_text(10) + '[run.standard_density]\nvalue = "0.6966 kg/m3"\n'
    operator = at_rig(tmp_path, text, PIN)
    operator.open("Change values")
    operator.give_pin()
    operator.choose("Composition", "Hexane")
    operator.type("000.0800")
    operator.choose("Save")
    assert operator.sees("The standard density is not changed") and operator.sees("For: line1")


def test_the_panel_refuses_a_main_component_that_would_be_liquid(tmp_path):
    operator = at_rig(tmp_path, starters.text("orifice"), PIN)
    before = device_of(operator.rig).configuration()
    operator.open("Change values")
    operator.give_pin()
    operator.choose("Composition", "n-Pentane")
    operator.type("013.0300")
    operator.choose("Methane")
    operator.type("083.5000")
    operator.choose("Save")
    operator.press("ok")
    operator.wait(5)
    assert operator.sees("Refused") and operator.sees("The gas would condense at")
    assert device_of(operator.rig).configuration() == before


def test_a_gas_that_the_device_takes_for_liquid_is_refused_by_the_site_files_check_too():
    run, refused = site.loads(starters.text("orifice")).tree["run"]["line1"], 0
    pressures = [1e4 * 1.3**step for step in range(28)]
    for name, share, pressure, kelvin in itertools.product(
        table_spec.COMPONENTS.split()[4:14], (5.1, 30), pressures, range(220, 400, 15)
    ):
        percent = run["gas"]["mole_percent"] = {"methane": 100 - share, name: share}
        run["pressure"]["operating"] = [pressure / 2, pressure]
        run["temperature"]["operating"] = [kelvin, kelvin + 20]
        try:
            gas_upkeep._refuse_liquid(table_spec.of_run(run, 293.15))
        except ValueError:
            refused += 1
            with pytest.raises(ValueError, match="would condense"):
                list(natural.dew_warnings(natural.fractions(percent), pressure, kelvin))
    assert refused > 1000


def test_an_earlier_firmwares_unusable_gas_does_not_stop_a_new_gas_in_another_run():
    old = site.loads(site_text()).tree
    old["run"]["line2"] = old["run"]["line1"]
    old = changes.merged(json.loads(json.dumps(old)), {GAS: {"n_butane": 100}})
    change._require_tables(old, changes.merged(old, {GAS.replace("1", "2"): RICH}), ["line2"])
    with pytest.raises(InputError, match="no table can be made"):
        change._require_tables(old, changes.merged(old, {GAS: {"isobutane": 100}}), ["line1"])
