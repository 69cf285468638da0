"""Readings that look sound and are not, against the quantity that truly passed."""

import pytest
from CoolProp.CoolProp import PropsSI
from pytest import approx

from flowctl import site
from flowctl.errors import InputError
from flowctl.site import starters
from host_tests.support import differential_reference, nozzle_reference
from host_tests.support.meters import (
    LOOP,
    THERMOMETER,
    counting,
    gain,
    mass_meter,
    modbus,
    plate,
    registers,
    split,
)
from host_tests.support.nozzle_sites import LEAN
from host_tests.support.signals import metering, with_signal
from host_tests.support.station import alarm_log, hurry, restart, run_alarms, site_text

LINE = {"AI1": 12, "AI2": 12}  # 1.25 MPa and 0 C
SUBSTITUTED_LOOP = LOOP + 'substitute = "36 t/h"\n'


def through_plate(rig, kilopascals, seconds):
    """In kg, by `fluids` and pyaga8."""
    element = rig.site.tree["run"]["line1"]["element"]
    density = nozzle_reference.NaturalGas(LEAN).at(1.25e6, 273.15).rho
    state = 1.25e6, 273.15, density, 1.31, 1.06e-5
    return seconds * differential_reference.mass_flow(element, kilopascals * 1000, *state)


def cells(wide, narrow):
    return {"AI3": 4 + 16 * wide / 63, "AI4": min(4 + 16 * narrow / 6.3, 20.5)}


@pytest.fixture(scope="module")
def two_cells(tmp_path_factory):
    return metering(tmp_path_factory.mktemp("split"), split(), **LINE)


@pytest.mark.parametrize(
    ("signals", "normal", "disturbed", "alarms"),
    [
        (cells(31.5, 0), 0, 31.5, ["transmitters_disagree"]),
        (cells(3, 0), 0, 3, ["transmitters_disagree"]),
        (cells(0, 3), 0, 3, ["transmitters_disagree"]),
        (cells(1, 5), 0, 5, ["transmitters_disagree"]),
        (cells(0, 31.5), 0, 6.3 * 16.5 / 16, ["transmitters_disagree", "over_range"]),
        (cells(3.3, 3), 3, 0, []),
        (cells(0.3, 0), 0, 0, []),
        (cells(31.5, 31.5), 31.5, 0, []),
        (cells(31.5, 0) | {"AI4": 21.6}, 31.5, 0, []),
        (cells(3, 0) | {"AI4": 21.6}, 3, 0, ["transmitter_failed"]),
        (cells(31.5, 0) | {"AI4": 0}, 31.5, 0, ["transmitter_failed"]),
        (cells(3, 3) | {"AI3": 21.6}, 3, 0, ["transmitter_failed"]),
    ],
    ids=str,
)
def test_the_cells_of_a_split_range_check_each_other(two_cells, signals, normal, disturbed, alarms):
    expected = [each and through_plate(two_cells, each, 10) for each in (normal, disturbed)]
    assert gain(two_cells, 10, settle=12, **signals) == approx(expected, rel=5e-4)
    assert run_alarms(two_cells) == alarms


def substituted_split(folder, **signals):
    text = split('substitute = "10 kPa"').replace('cycle = "1 s"', 'cycle = "4 s"')
    return metering(folder, text, 20, **LINE, **signals)


@pytest.mark.parametrize(
    ("wide", "narrow_ma", "alarm"),
    [
        (0.1, 3.7, "transmitter_failed"),
        (0.1, 0, "transmitter_failed"),
        (0.7, 4, "transmitters_disagree"),
    ],
)
def test_the_zero_of_a_wide_cell_bills_no_idle_line(tmp_path, wide, narrow_ma, alarm):
    rig = substituted_split(tmp_path, **cells(0.1, 0))
    idle = cells(wide, 0) | {"AI4": narrow_ma}
    assert gain(rig, 100, settle=0, **idle) == (0, 0)
    assert (run_alarms(rig), counting(rig)) == ([alarm], False)
    restart(rig, 60)
    assert gain(rig, 40, settle=0) == (0, 0)
    true = through_plate(rig, 20, 20)
    assert gain(rig, 20, settle=16, **cells(20, 20)) == approx((true, 0), rel=5e-4)
    assert gain(rig, 40, settle=16, **idle) == (0, 0)
    assert gain(rig, 40, settle=0, AI3=0) == (0, 0), "nor when the wide cell is taken off"


def test_a_small_flow_goes_on_by_the_wide_cell_when_the_narrow_one_fails(tmp_path):
    rig = substituted_split(tmp_path, **cells(0.5, 0.5))
    assert gain(rig, 20, settle=12, AI4=0) == approx((0, through_plate(rig, 0.5, 20)), rel=1e-3)


@pytest.mark.parametrize(
    ("readings", "dies", "used"),
    [((30, 0), "AI3", 10), ((0, 3), "AI4", 10), ((1, 5), "AI3", 5), ((30, 0), "AI4", 30)],
)
def test_a_cell_that_disagreed_is_not_trusted_alone(tmp_path, readings, dies, used):
    rig = substituted_split(tmp_path, **cells(*readings))
    true = through_plate(rig, used, 20)
    assert gain(rig, 20, settle=12, **{dies: 0}) == approx((0, true), rel=5e-4)
    assert ("input_failed" if used == 10 else "transmitters_disagree") in run_alarms(rig)
    mended = gain(rig, 20, settle=16, **cells(20, 20) | {"AI4": 21.6})
    assert mended == approx((through_plate(rig, 20, 20), 0), rel=5e-4) and not run_alarms(rig)


@pytest.mark.parametrize("way", ['substitute = "0.6 MPa"', 'on_failure = "last_good"'])
def test_no_pressure_in_a_turning_gas_meter_has_failed(tmp_path, way):
    pressure = modbus("kPa", more=f'gauge = false\noperating = ["0.3 MPa", "1 MPa"]\n{way}')
    text = mass_meter(
        LOOP.replace("t/h", "m3/h"), "", 'value = "10 C"\noperating = ["0 C", "20 C"]'
    )
    text = text.replace('"mass"', '"volume"').replace('value = "0.5 MPa"', pressure)
    text = text.replace('fluid]\nkind = "water"', 'gas]\nkind = "nitrogen"')
    rig = metering(tmp_path, text, AI3=12, **registers("f", 600))
    true = 20 / 360 * PropsSI("D", "P", 6e5, "T", 283.15, "Nitrogen")
    assert gain(rig, 10, **registers("f", 0)) == approx((0, true), rel=5e-4)
    assert run_alarms(rig) == ["pressure_failed"]
    assert gain(rig, 10, AI3=4) == (0, 0) and counting(rig) and not run_alarms(rig)
    assert gain(rig, 10, AI3=12) == approx((0, true), rel=5e-4)


def test_a_vented_plate_whose_zero_is_off_bills_no_substitute_pressure(tmp_path):
    text = plate('input = "AI3"\nrange = ["0 kPa", "40 kPa"]')
    head, _, rest = text.partition("[run.pressure]")
    pressure = modbus("kPa", more='gauge = false\noperating = ["1 MPa", "2 MPa"]')
    tail = rest[rest.index("[run.temperature]") :]
    text = f'{head}[run.pressure]\n{pressure}substitute = "1.2 MPa"\n{tail}'
    rig = metering(tmp_path, text, AI2=12, AI3=4, **registers("f", 0))
    assert gain(rig, 10, AI3=4.1) == (0, 0) and not counting(rig)


def test_a_narrow_cell_passes_in_and_out_of_its_range_with_no_alarm(tmp_path):
    rig = metering(tmp_path, split(), **LINE, **cells(3, 3))
    for _ in range(3):
        rig.set(**cells(31.5, 3))  # the narrow one is a little slower
        rig.doze(2)
        rig.set(AI4=21.6)
        rig.doze(12)
        rig.set(**cells(3, 3) | {"AI4": 21.6})
        rig.doze(2)
        rig.set(**cells(3, 3))
        rig.doze(12)
    assert alarm_log(rig) == []


def test_a_split_range_takes_its_deviation_from_the_site_file(tmp_path):
    rig = metering(tmp_path, split('deviation = "0.2 kPa"'), 10, **LINE, **cells(2.7, 3))
    assert run_alarms(rig) == ["transmitters_disagree"]


def test_a_standby_is_compared_with_no_key(tmp_path):
    standby = '[[run.pressure.extra]]\ninput = "AI3"\nrange = ["0 MPa", "2.5 MPa"]'
    rig = metering(tmp_path, site_text() + standby, 10, AI1=12, AI3=12.3)
    assert run_alarms(rig) == []
    assert gain(rig, 10, AI3=12.4).disturbed == 0 and run_alarms(rig) == ["transmitters_disagree"]


def test_a_plates_loop_at_3_75_ma_has_failed_and_the_substitute_serves(tmp_path):
    text = plate('input = "AI3"\nrange = ["0 kPa", "40 kPa"]\nsubstitute = "20 kPa"')
    rig = metering(tmp_path, text, **LINE, AI3=12)
    true = through_plate(rig, 20, 10)
    assert gain(rig, 10, settle=6, AI3=3.75) == approx((0, true), rel=5e-4)
    assert run_alarms(rig) == ["input_failed"]
    restart(rig, 60)
    assert gain(rig, 10) == approx((0, true), rel=5e-4)


@pytest.mark.parametrize(
    ("levels", "milliamps", "tonnes", "alarms"),
    [
        ("", 3.79, (0, 36), ["input_failed"]),
        ("", 3.795, (0, 0), []),
        ("failure_levels = [3.5, 22]", 3.7, (0, 0), []),
        ("failure_levels = [3.5, 22]", 21.6, (0, 41.25), ["over_range"]),
        (
            "failure_levels = [3.85, 21]\nsaturation_levels = [3.9, 20.8]",
            3.85,
            (0, 36),
            ["input_failed"],
        ),
        ("saturation_levels = [3.9, 20.8]", 20.7, (41.75, 0), []),
        ("saturation_levels = [3.9, 20.8]", 20.8, (0, 42), ["over_range"]),
    ],
)
def test_keys_set_the_levels_of_a_loop(tmp_path, levels, milliamps, tonnes, alarms):
    rig = metering(tmp_path, mass_meter(SUBSTITUTED_LOOP + levels, cycle=4), 10, AI3=12)
    found = gain(rig, 36, settle=16, AI3=milliamps)
    assert found == approx([10 * each for each in tonnes], rel=1e-4)
    assert run_alarms(rig) == alarms


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (LOOP + "failure_levels = [3.9, 21]", "and failure beyond it"),
        (LOOP + "saturation_levels = [20.5, 3.8]", "lies beyond 4 and 20 mA"),
        (modbus("t/h", more="failure_levels = [3.7, 21]"), "is for a current"),
    ],
)
def test_levels_that_cannot_work_are_refused(source, message):
    with pytest.raises(InputError, match=message):
        site.loads(mass_meter(source))


IDLE_LINES = {
    "loop": (
        mass_meter(SUBSTITUTED_LOOP, temperature=THERMOMETER, cycle=60),
        {"AI3": 4},
        {"AI3": 3.7},
        {"AI3": 12},
    ),
    "unsigned": (
        mass_meter(modbus("kg/h", "uint16", 'substitute = "1 t/h"'), "", THERMOMETER, cycle=60),
        registers("H", 0),
        registers("H", 0xFFFC),
        registers("H", 1000),
    ),
    "nozzle": (
        starters.text("natural-gas").replace("[site]", '[site]\ncycle = "60 s"'),
        {"AI1": 4.64, "AI4": 4},
        {"AI1": 3.7, "AI4": 4},
        {"AI1": 12},
    ),
}


@pytest.mark.parametrize("line", IDLE_LINES)
def test_a_zero_that_drifts_on_an_idle_line_never_starts_the_substitute(tmp_path, line):
    text, idle, drifted, flowing = IDLE_LINES[line]
    rig = metering(tmp_path, text, 200, **idle)
    alarm = "pressure_failed" if line == "nozzle" else "input_failed"
    assert counting(rig)

    def stays_idle(**signals):
        found = gain(rig, 240, settle=0, **signals)
        return (found, counting(rig), run_alarms(rig)) == ((0, 0), False, [alarm])

    assert stays_idle(**drifted)
    hurry(rig, 5 * 3600)
    assert stays_idle(AI2=16), "neither time nor a change of temperature ends it"
    restart(rig, 60)
    assert stays_idle()
    assert gain(rig, 120, settle=180, **flowing).normal > 0
    rig.set(**drifted)
    rig.doze(120)
    assert stays_idle(), "it has come back to where it rested before"

    gain(rig, 300, **idle)  # its zero is mended
    gain(rig, 120, **flowing)
    assert gain(rig, 120, settle=240, **drifted).disturbed > 0 and counting(rig)


def test_a_loop_that_is_low_from_the_first_start_bills_no_substitute(tmp_path):
    rig = metering(tmp_path, mass_meter(SUBSTITUTED_LOOP), AI3=3.7)
    assert (gain(rig, 20), run_alarms(rig), counting(rig)) == ((0, 0), ["input_failed"], False)


def test_a_transmitter_that_signals_a_failure_as_it_starts_has_not_drifted(tmp_path):
    rig = metering(tmp_path, mass_meter(SUBSTITUTED_LOOP), 10, AI3=3.75)
    gain(rig, 5, AI3=12)
    assert gain(rig, 10, settle=6, AI3=3.75) == approx((0, 100), rel=1e-4)


def test_an_unsigned_flow_just_below_zero_has_failed_unless_its_range_reaches_there(tmp_path):
    source = modbus("kg/h", "uint32", 'scale = 0.01\nsubstitute = "1000 kg/h"')
    rig = metering(tmp_path / "none", mass_meter(source), **registers("I", 100_000))
    assert gain(rig, 60, **registers("I", 4294967280)) == approx((0, 1000 / 60), rel=1e-4)
    assert run_alarms(rig) == ["input_failed"]
    source = modbus("kg/h", "uint16", 'range = ["0 t/h", "65.5 t/h"]')
    rig = metering(tmp_path / "range", mass_meter(source), **registers("H", 65_400))
    assert gain(rig, 36) == approx((654, 0), rel=1e-4)


@pytest.mark.parametrize(
    ("more", "celsius", "alarm"),
    [
        ("", 850, "temperature_failed"),
        ("", 111, "temperature_failed"),
        ("", -81, "temperature_failed"),
        ("", 109, "outside_table"),
        ('range = ["-50 C", "200 C"]', 111, "outside_table"),
    ],
)
def test_a_digital_thermometer_far_outside_operating_has_failed(tmp_path, more, celsius, alarm):
    text = with_signal("temperature", modbus("C", more=more))  # it operates from -20 to 50 C
    rig = metering(tmp_path, text, AI1=12, **registers("f", 10))
    found = gain(rig, 10, **registers("f", celsius))
    assert run_alarms(rig)[0] == alarm
    if alarm == "temperature_failed":
        true = nozzle_reference.flows(rig.site.tree["run"]["line1"], 1.25e6, 283.15).qm
        assert found == approx((0, 10 * true), rel=1e-4)


def test_a_standby_thermometer_goes_by_its_signals_operating_range(tmp_path):
    text = site_text() + "[[run.temperature.extra]]\n" + modbus("C")
    rig = metering(tmp_path, text, 10, **registers("f", 850))
    assert run_alarms(rig) == ["transmitter_failed"]


@pytest.mark.parametrize("cycle", [0.5, 1, 4, 10, 60])
def test_a_loop_that_fails_in_one_cycle_of_three_is_an_alarm_at_any_cycle(tmp_path, cycle):
    rig = metering(tmp_path, site_text(cycle), 3 * cycle, AI1=12)
    scheduler = rig.app.scheduler
    for number in range(3 * max(4, round(7 / cycle))):
        rig.set(AI2=13.6 if number % 3 else 0)
        cycles = scheduler.cycles
        rig.run(2 * cycle, lambda cycles=cycles: scheduler.cycles > cycles)
    assert alarm_log(rig)[0][1:3] == ("temperature_failed", "raised")
