"""Wild readings reach no normal total, and honest ones are all believed."""

import math

import pytest
from pytest import approx

from flowcomputer.records import kinds
from flowctl.errors import FlowctlError
from flowctl.sim import inputs
from flowctl.site import starters
from host_tests.support.meters import LOOP, THERMOMETER, gain, mass_meter, modbus, registers
from host_tests.support.signals import counted, metering, pressure, with_signal
from host_tests.support.station import (
    FLOW,
    VC,
    alarm_log,
    logged_in,
    restart,
    run_alarms,
    site_text,
    started,
    total,
)

CODES = {"int16": "h", "uint16": "H", "int32": "i", "uint32": "I", "float32": "f", "float64": "d"}


@pytest.mark.parametrize(
    ("data_type", "wild"),
    [
        ("uint32", 0xFFFFFFFF),
        ("uint32", 0xFFFFFFFE),
        ("uint32", 0xFFFF0000),
        ("uint16", 0xFFFF),
        ("uint16", 0xFF00),
        ("int16", 0x7FFF),
        ("int16", -0x8000),
        ("int32", 0x7FFFFFFF),
        ("int32", -0x80000000),
        ("float32", 1e20),
        ("float32", -3.4e38),
        ("float64", 1e300),
    ],
)
def test_a_flow_that_no_meter_gives_is_a_failed_input(tmp_path, data_type, wild):
    text = mass_meter(modbus("kg/h", data_type, 'substitute = "720 kg/h"'))
    rig = metering(tmp_path, text, **registers(CODES[data_type], 1000))
    assert gain(rig, 36) == approx((10, 0), rel=1e-4)
    assert gain(rig, 60, **registers(CODES[data_type], wild)) == approx((0, 12), rel=1e-4)
    assert run_alarms(rig) == ["input_failed"]


def test_one_wild_cycle_adds_nothing_and_is_logged(tmp_path):
    rig = metering(tmp_path, mass_meter(modbus("t/h")), **registers("f", 36))
    before = total(rig, 0)
    rig.set(**registers("f", 1e20))
    rig.after(1, **registers("f", 36))
    rig.run(10)
    assert (total(rig, 0) - before) / 1e6 == approx(90, rel=1e-4)
    assert total(rig, kinds.DISTURBED) == 0
    assert [(each.name, each.state) for each in alarm_log(rig)] == [
        ("input_failed", "raised"),
        ("input_failed", "cleared"),
    ]


@pytest.mark.parametrize(
    ("unit", "data_type", "number", "kilograms"),
    [
        ("kg/h", "uint16", 0, 0),
        ("kg/h", "uint16", 0x8000, 0x8000),
        ("kg/h", "uint16", 0x7FFF, 0x7FFF),
        ("kg/h", "uint16", 0xFEFF, 0xFEFF),
        ("kg/h", "int32", 0xFFFF, 0xFFFF),
        ("t/h", "float32", 30_000, 3e7),
        ("kg/h", "float32", 0.01, 0.01),
    ],
)
def test_an_honest_flow_is_believed_however_odd(tmp_path, unit, data_type, number, kilograms):
    text = mass_meter(modbus(unit, data_type))
    rig = metering(tmp_path, text, **registers(CODES[data_type], number))
    assert gain(rig, 36) == approx((kilograms / 100, 0), rel=1e-4, abs=2e-6)
    assert alarm_log(rig) == []


@pytest.mark.parametrize(
    ("quantity", "source", "wild"),
    [
        ("pressure", modbus("kPa", "int16"), registers("h", -0x8000)),
        ("pressure", modbus("kPa"), registers("f", -9999)),
        ("pressure", modbus("kPa"), registers("f", 1e9)),
        ("temperature", modbus("C"), registers("f", -273.15)),
        ("temperature", modbus("C", "int16", "scale = 0.01"), registers("h", 0x7FFF)),
        ("pressure", 'input = "hart"', {"HART0.1": 1e12}),
        ("temperature", 'input = "hart"', {"HART0.1": -9999}),
    ],
)
def test_an_impossible_state_brings_the_substitute(tmp_path, quantity, source, wild):
    rig = metering(tmp_path, with_signal(quantity, source), AI1=11.68)
    honest = gain(rig, 20)
    assert gain(rig, 20, **wild) == approx((0, honest.normal), rel=1e-3)
    assert run_alarms(rig) == [f"{quantity}_failed"]


@pytest.mark.parametrize(
    ("milliamps", "tonnes", "alarms"),
    [
        (20.8, (0, 41.25), ["over_range"]),
        (20.5, (0, 41.25), ["over_range"]),
        (20.4, (41, 0), []),
        (3.95, (0, 0), []),
        (3.8, (0, 0), []),
        (3.7, (0, 0), ["input_failed"]),
    ],
)
def test_a_flow_at_a_loops_stop_is_counted_there_and_apart(tmp_path, milliamps, tonnes, alarms):
    rig = metering(tmp_path, mass_meter(LOOP, cycle=30), AI3=milliamps)
    found = gain(rig, 3600, settle=60)
    assert (found.normal / 1000, found.disturbed / 1000) == approx(tonnes, rel=1e-4)
    assert run_alarms(rig) == alarms


@pytest.mark.parametrize(("broken_s", "good_s"), [(1, 1), (1, 3), (3, 1), (2, 8)])
def test_a_loose_wire_is_an_alarm_though_no_break_lasts_four_seconds(tmp_path, broken_s, good_s):
    rig = started(tmp_path)
    rig.run(5.4)

    def break_often(times):
        for _ in range(times):
            rig.set(AI1=0.0)
            rig.run(broken_s)
            rig.set(AI1=12.0)
            rig.run(good_s)

    break_often(8)
    before = total(rig), total(rig, kinds.DISTURBED + VC)
    break_often(10)
    normal, disturbed = total(rig) - before[0], total(rig, kinds.DISTURBED + VC) - before[1]
    assert normal / 1e6 == approx(10 * good_s * FLOW / 3600, rel=1e-4)
    assert disturbed / 1e6 == approx(10 * broken_s * FLOW * 1.2 / 1.25 / 3600, rel=2e-3)
    assert alarm_log(rig)[0][1:3] == ("pressure_failed", "raised")


def test_a_rare_short_break_is_bridged_each_time(tmp_path):
    rig = started(tmp_path)
    rig.run(5.4)
    for _ in range(6):
        rig.set(AI1=0.0)
        rig.run(3)
        rig.set(AI1=12.0)
        rig.run(35)
    assert total(rig, kinds.DISTURBED + VC) == 0 and alarm_log(rig) == []


def test_a_temperature_at_its_low_stop_disturbs_the_gas(tmp_path):
    rig = metering(tmp_path, with_signal("temperature", THERMOMETER), AI2=3.8)
    assert (counted(rig), run_alarms(rig)) == (["disturbed"], ["over_range"])
    assert rig.app.station.runs[0].means[1] == approx(273.15 - 50 * 0.2 / 16)


def test_a_digital_range_has_a_stop_and_far_beyond_it_is_a_failure(tmp_path):
    rig = metering(tmp_path, mass_meter(modbus("t/h", more='range = ["0 t/h", "36 t/h"]')))
    for tonnes, kilograms, alarms in [
        (36.9, (102.5, 0), []),
        (45, (0, 103.125), ["over_range"]),
        (60, (0, 0), ["input_failed"]),
        (-30, (0, 0), ["reverse_flow"]),
    ]:
        assert gain(rig, 10, **registers("f", tonnes)) == approx(kilograms, rel=1e-4)
        assert run_alarms(rig) == alarms


@pytest.mark.parametrize(
    ("meter", "hertz", "most"),
    [
        ("k_factor = 10", 40_000, 1500),
        ('k_factor = 10\ncapacity = "36 t/h"', 150, 10),
        ('k_factor = 0.01\ncapacity = "36 t/h"', 1, 10),
    ],
)
def test_no_more_pulses_count_than_the_meter_can_give(tmp_path, meter, hertz, most):
    rig = metering(tmp_path, mass_meter(meter='input = "FI1"\n' + meter), FI1=0)
    assert gain(rig, 200, settle=10, FI1=hertz) == approx((0, 200 * most), rel=0.06)
    assert run_alarms(rig) == ["over_range"]


@pytest.mark.parametrize(("k_factor", "hertz"), [(1000, 9990), (10, 99.9), (0.01, 0.0999)])
def test_a_meter_just_below_its_capacity_loses_no_pulse(tmp_path, k_factor, hertz):
    meter = f'input = "FI1"\nk_factor = {k_factor}\ncapacity = "36 t/h"'
    rig = metering(tmp_path, mass_meter(meter=meter), FI1=hertz)
    assert gain(rig, 200) == approx((1998, 0), abs=1 / k_factor + 0.01)
    assert alarm_log(rig) == []


def test_a_loop_on_an_input_module_is_judged_as_a_loop(tmp_path):
    source = modbus("mA", "uint16", 'scale = 0.001\nrange = ["0 MPa", "1.6 MPa"]')
    rig = metering(tmp_path, with_signal("pressure", source))
    assert pressure(rig, 3, **{"MB1.0": 14000}) == approx(1e6) and counted(rig) == ["plain"]
    assert pressure(rig, 3, **{"MB1.0": 0}) == approx(1e6) and not run_alarms(rig)
    assert pressure(rig, 4) == approx(1.2e6)
    assert (counted(rig), run_alarms(rig)) == (["disturbed"], ["pressure_failed"])
    assert pressure(rig, 3, **{"MB1.0": 20800}) == approx(1.65e6)
    assert (counted(rig), run_alarms(rig)) == (["disturbed"], ["over_range"])


def test_a_transmitter_with_32_bit_registers_is_read(tmp_path):
    source = modbus("kPa", more="register_bits = 32\nstatus_register = 3001")
    rig = metering(tmp_path, with_signal("pressure", source.replace("= 0", "= 7001")))
    assert pressure(rig) == approx(1.2e6) and counted(rig) == ["plain"]


def test_a_standby_serves_in_place_of_a_transmitter_at_its_stop(tmp_path):
    text = with_signal("pressure", 'input = "AI1"\nrange = ["0 MPa", "1.6 MPa"]')
    text += '[[run.pressure.extra]]\ninput = "AI3"\nrange = ["0 MPa", "3.2 MPa"]'
    rig = metering(tmp_path, text, AI1=20.8, AI3=14)
    assert pressure(rig) == approx(2e6, rel=1e-5)
    assert (counted(rig), run_alarms(rig)) == (["plain"], ["transmitters_disagree"])


@pytest.mark.parametrize("fails_while_off", [False, True])
def test_the_last_good_value_outlasts_a_restart(tmp_path, fails_while_off):
    source = 'input = "AI1"\nrange = ["0 MPa", "1.6 MPa"]\non_failure = "last_good"'
    rig = metering(tmp_path, with_signal("pressure", source), AI1=10)
    honest = gain(rig, 20, settle=620 if fails_while_off else 3, AI1=19)
    if not fails_while_off:
        pressure(rig, AI1=3.8)  # on its way down
        pressure(rig, 6, AI1=0)
    rig.set(AI1=0)
    restart(rig, 60)
    assert gain(rig, 20) == approx((0, honest.normal), rel=1e-4)


def test_a_standard_density_with_a_slipped_point_is_refused_and_never_normal(tmp_path):
    text = site_text() + '[run.standard_density]\nvalue = "0.6966 kg/m3"\n'
    rig = metering(tmp_path / "sound", text)
    operator = logged_in(rig) and logged_in(rig, "operator")
    for wrong in (0.06966, 6.966):
        with pytest.raises(FlowctlError, match=r"is far from the 0\.7|is not possible"):
            operator.set({"run.line1.standard_density.value": wrong})
    operator.set({"run.line1.standard_density.value": 0.75})
    assert counted(rig) == ["plain"]
    rig = metering(tmp_path / "flashed", text.replace("0.6966", "0.06966"))
    assert (counted(rig), run_alarms(rig)) == (["disturbed"], ["impossible_readings"])


def test_an_impossible_entered_value_in_a_site_file_is_a_failed_input(tmp_path):
    rig = metering(tmp_path, mass_meter('value = "1e15 t/h"'))
    assert (counted(rig), run_alarms(rig)) == ([], ["input_failed"])


def test_an_alarm_has_the_reading_that_raised_and_cleared_it(tmp_path):
    source = 'input = "AI1"\nrange = ["0 MPa", "3.2 MPa"]\nhigh = "2.2 MPa"'
    rig = metering(tmp_path, with_signal("pressure", source))
    run, alarms = rig.app.station.runs[0], rig.load("flowcomputer.alarms")
    for milliamps, pascals in ((15.25, 2.25e6), (14, 2e6)):
        pressure(rig, AI1=milliamps)
        assert run.reading_of(alarms.PRESSURE_HIGH) == approx(pascals, rel=1e-5)
    assert run.reading_of(alarms.NOT_CHOKED) is None


def differential(lines):
    text = starters.text("orifice")
    head, table, _ = text.partition("[run.differential_pressure]")
    return f"{head}{table}\n{lines}\n"


def kilopascals(rig, seconds=2, **signals):
    pressure(rig, seconds, **signals)
    return rig.app.station.runs[0].extras[kinds.DIFFERENTIAL] / 1000


def test_a_transmitter_that_has_taken_the_root_is_squared(tmp_path):
    lines = 'input = "AI3"\nrange = ["0 kPa", "40 kPa"]\nsquare_root = true'
    rig = metering(tmp_path, differential(lines))
    found = [kilopascals(rig, AI3=milliamps) for milliamps in (8, 12, 20, 3.8)]
    assert found == approx([2.5, 10, 40, 0], rel=1e-4)
    assert alarm_log(rig) == []


def test_a_split_range_of_differential_pressure_uses_the_best_transmitter(tmp_path):
    lines = 'input = "AI3"\nrange = ["0 kPa", "64 kPa"]\ncombine = "split"\n'
    lines += '[[run.differential_pressure.extra]]\ninput = "AI4"\nrange = ["0 kPa", "4 kPa"]\n'
    rig = metering(tmp_path, differential(lines + 'up_to = "3.9 kPa"'))

    def shown(true):
        """The wide transmitter reads 50 Pa high, which shows when it is in use."""
        return kilopascals(rig, AI3=min(4 + (true + 0.05) / 4, 20.5), AI4=min(4 + 4 * true, 20.5))

    assert [shown(x) for x in (1, 3.95, 40, 3.85, 3)] == approx([1, 4, 40.05, 3.9, 3], abs=2e-3)
    assert counted(rig) == ["plain"] and alarm_log(rig) == []
    assert kilopascals(rig, AI3=14, AI4=22) == approx(40, abs=2e-3), "not the narrow one's last"
    assert shown(70) == approx(66, abs=2e-3)
    assert (counted(rig), run_alarms(rig)) == (["disturbed"], ["over_range"])


def test_a_signals_file_can_unplug_a_simulated_instruments_sensor(tmp_path):
    rig = metering(tmp_path, mass_meter(modbus("kg/h", "uint32")))
    (tmp_path / "signals.csv").write_text("seconds,MB1.0\n0,no_sensor\n")
    lines = inputs.script(rig.site.tree, tmp_path / "signals.csv").splitlines()
    assert {"0 MB1.0 65535", "0 MB1.1 65535"} <= set(lines)
    assert not any(math.isnan(float(line.split()[2])) for line in lines)
