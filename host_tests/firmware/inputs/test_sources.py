"""Each kind of source through its faults: the alarm, and which total takes the gas."""

import math

import pytest

from flowctl.sim import inputs
from flowctl.sim.chips.instruments import STATES
from host_tests.support.commands import refusal
from host_tests.support.signals import counted, metering, pressure, with_signal
from host_tests.support.station import alarm_log, run_alarms

MODBUS = 'input = "modbus"\naddress = 7\nregister = 40\nunit = "bar"\nstatus_register = 9\n'
MODBUS += "status_mask = 0x0C"
HART = 'input = "hart"\naddress = 3'
SECOND_VARIABLE = HART + "\nvariable = 2"
LOOP = 'input = "AI5"\nrange = ["0 MPa", "2.4 MPa"]'
FREQUENCY = 'input = "FI1"\nrange = ["0 MPa", "2.4 MPa"]\nfrequencies = ["1 kHz", "5 kHz"]'
FREQUENCY += '\nwindow = "4 s"'
RTD = 'input = "RTD1"\nsensor = "Pt100"'


def state(device, name):
    return lambda rig: rig.model.set(device, STATES.index(name))


def setting(name, value):
    return lambda rig: rig.model.set(name, value)


def chip(which, attribute, value):
    index = {"adcs": 1, "rtds": 0}[which]
    return lambda rig: setattr(getattr(rig.model, which)[index], attribute, value)


FAULTS = {
    **{
        f"modbus {x}": (MODBUS, state("MB7", x)) for x in ("silent", "corrupt", "fault", "babbling")
    },
    "modbus status": (MODBUS, setting("MB7.9", 0x04)),
    "modbus nan": (MODBUS, setting("MB7.40", 0x7FC0)),
    "modbus infinity": (MODBUS, setting("MB7.40", 0x7F80)),
    **{f"hart {x}": (HART, state("HART3", x)) for x in ("silent", "corrupt", "fault", "babbling")},
    "hart nan": (HART, setting("HART3.1", math.nan)),
    "hart wrong unit": (HART, setting("HART3.1.u", 32)),
    "hart second variable": (SECOND_VARIABLE, state("HART3", "fault")),
    "loop low": (LOOP, setting("AI5", 3.6)),
    "loop high": (LOOP, setting("AI5", 21)),
    "loop converter": (LOOP, chip("adcs", "present", False)),
    "frequency stopped": (FREQUENCY, setting("FI1", 0)),
    "frequency high": (FREQUENCY, setting("FI1", 6000)),
    "rtd open": (RTD, setting("RTD1", math.inf)),
    "rtd shorted": (RTD, setting("RTD1", 2)),
    "rtd fault flag": (RTD, chip("rtds", "grounded_lead", True)),
    "rtd converter": (RTD, chip("rtds", "present", False)),
}


def heal(rig):
    for name, value in inputs.defaults(rig.site.tree).items():
        rig.model.set(name, value)
        if "." in name:
            rig.model.set(name.partition(".")[0], 0)
    rig.model.adcs[1].present = rig.model.rtds[0].present = True
    rig.model.rtds[0].grounded_lead = False


@pytest.mark.parametrize("fault", FAULTS)
def test_a_failure_is_an_alarm_with_disturbed_gas_and_recovery_needs_no_restart(tmp_path, fault):
    source, cause = FAULTS[fault]
    quantity = "temperature" if source == RTD else "pressure"
    rig = metering(tmp_path, with_signal(quantity, source), AI1=11.68)
    run = rig.app.station.runs[0]
    assert run.means[:2] == pytest.approx([1.2e6, 283.15], rel=3e-4)
    assert counted(rig) == ["plain"]
    cause(rig)
    rig.run(15)
    assert (counted(rig), run_alarms(rig)) == (["disturbed"], [f"{quantity}_failed"])
    heal(rig)
    rig.run(15)
    assert (counted(rig), run_alarms(rig)) == (["plain"], [])
    assert [entry.state for entry in alarm_log(rig)] == ["raised", "cleared"]
    assert rig.app.scheduler.late_cycles == rig.resets == 0


@pytest.mark.parametrize(("source", "device"), [(MODBUS, "MB7"), (HART, "HART3")])
def test_an_instrument_that_is_dead_from_the_start_is_found_when_it_comes(tmp_path, source, device):
    rig = metering(tmp_path, with_signal("pressure", source), **{device: 1})
    assert (counted(rig), rig.app.station.inputs.links()[0][3]) == (["disturbed"], False)
    heal(rig)
    rig.run(10)
    assert (counted(rig), rig.app.station.inputs.links()[0][3]) == (["plain"], True)


def test_a_slow_instruments_late_reply_is_never_taken_for_another_register(tmp_path):
    text = with_signal("pressure", 'input = "modbus"\naddress = 7\nregister = 0\nunit = "MPa"')
    source = 'input = "modbus"\naddress = 7\nregister = 2\nunit = "C"'
    rig = metering(tmp_path, with_signal("temperature", source, text))
    state("MB7", "slow")(rig)
    for _ in range(60):
        rig.run(1)
        assert rig.app.station.runs[0].means[:2] == pytest.approx([1.2e6, 283.15])
    assert rig.app.station.inputs.links()[0][2] > 10


def test_a_dead_neighbour_and_flags_outside_the_mask_leave_a_transmitter_good(tmp_path):
    dead = '[run.monitor.filter_drop]\ninput = "modbus"\naddress = 8\nregister = 0\nunit = "kPa"\n'
    rig = metering(tmp_path, with_signal("pressure", MODBUS) + dead, **{"MB8": 1, "MB7.9": 0x33})
    assert (counted(rig, 60), run_alarms(rig)) == (["plain"], ["transmitter_failed"])


@pytest.mark.parametrize(
    ("way", "totals", "pascals"),
    [("substitute", ["disturbed"], 1.2e6), ("last_good", ["disturbed"], 1.5e6), ("stop", [], None)],
)
def test_on_failure_follows_its_setting(tmp_path, way, totals, pascals):
    rig = metering(tmp_path, with_signal("pressure", f'{LOOP}\non_failure = "{way}"'), AI5=14)
    rig.set(AI5=0)
    rig.run(6)
    assert (counted(rig), run_alarms(rig)) == (totals, ["pressure_failed"])
    assert pascals is None or pressure(rig) == pytest.approx(pascals, rel=1e-5)


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (MODBUS.replace("bar", "C"), "which is not one of pressure"),
        (MODBUS.replace("register = 40\n", ""), "register is missing"),
        (LOOP + '\ncombine = "average"', "no use without an extra transmitter"),
        (LOOP + '\nlow = "2 MPa"\nhigh = "1 MPa"', "must be below high"),
        (HART + "\n[run.density]\n" + MODBUS.replace("bar", "kg/m3"), "either RS-485 or HART"),
    ],
)
def test_a_source_that_cannot_work_is_refused(tmp_path, source, message):
    text = with_signal("pressure", source.partition("[run")[0]) + "".join(
        source.partition("[run")[1:]
    )
    (tmp_path / "site.toml").write_text(text)
    assert message in refusal("check", tmp_path / "site.toml")
