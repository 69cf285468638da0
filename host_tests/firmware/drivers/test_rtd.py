"""The MAX31865 driver. Register bits are those of the Maxim datasheet."""

import pytest


@pytest.mark.parametrize(
    ("nominal", "ohms"), [(100, 18.52), (100, 109.73), (100, 390.48), (1000, 1385.06)]
)
def test_a_resistance_is_read_to_half_a_code(rig, nominal, ohms):
    rig.set(RTD1=ohms)
    channel = rig.carrier.rtd("RTD1", 4, nominal, 1000)
    rig.run(0.1)
    assert not channel.fault
    assert channel.value == pytest.approx(ohms, abs=0.51 * 4.3 * nominal / 32768)


def test_eight_thermometers_and_a_loop_share_the_bus(rig):
    rig.set(AI1=12.0, **{f"RTD{n}": 100.0 + n for n in range(1, 9)})
    channels = [rig.carrier.rtd(f"RTD{n}", 4, 100, 250) for n in range(1, 9)]
    loop = rig.carrier.analog("AI1", 250)
    rig.run(1)
    assert [channel.value for channel in channels] == pytest.approx(range(101, 109), abs=0.007)
    assert loop.value == pytest.approx(12.0)


@pytest.mark.parametrize(("wires", "expected"), [(3, 100.0), (4, 101.5)])
def test_the_leads_of_a_three_wire_sensor_are_compensated_only_if_declared(rig, wires, expected):
    rig.model.rtds[0].wires, rig.model.rtds[0].lead_ohms = 3, 1.5
    rig.set(RTD1=100.0)
    channel = rig.carrier.rtd("RTD1", wires, 100, 1000)
    rig.run(0.1)
    assert channel.value == pytest.approx(expected, abs=0.007)


def test_the_bias_is_on_for_under_a_tenth_of_a_one_second_scan(rig):
    rig.set(RTD1=100.0)
    rig.carrier.rtd("RTD1", 4, 100, 1000)
    rig.run(10)
    assert rig.model.rtds[0].registers[0] == 0b0000_0001
    assert 10 * 72_500 <= rig.model.rtds[0].bias_us < 1_000_000


@pytest.mark.parametrize("fault", ["broken", "shorted", "grounded_lead", "overvoltage", "missing"])
def test_a_failure_is_a_fault_until_it_is_mended(rig, fault):
    chip = rig.model.rtds[0]

    def apply(failed):
        ohms = {"broken": float("inf"), "shorted": 0.0}.get(fault, 120.0)
        rig.set(RTD1=ohms if failed else 110.0)
        chip.grounded_lead = failed and fault == "grounded_lead"
        chip.overvoltage = failed and fault == "overvoltage"
        chip.present = not (failed and fault == "missing")

    channel = rig.carrier.rtd("RTD1", 4, 100, 1000)
    for failed in (False, True, False):
        apply(failed)
        rig.run(1)
        assert channel.fault == failed
        assert channel.value == pytest.approx(110.0, abs=0.007)


@pytest.mark.parametrize("at", [0.005, 0.012, 0.05])
def test_a_reset_in_mid_scan_is_a_fault_and_never_an_unsettled_reading(rig, at):
    rig.set(RTD1=110.0)
    channel = rig.carrier.rtd("RTD1", 4, 100, 1000)
    rig.run(1 + at)
    rig.model.rtds[0].reset()
    rig.run(0.5)
    assert channel.fault
    assert channel.value == pytest.approx(110.0, abs=0.007)


def test_a_breakout_is_silent_above_1_mhz_so_the_driver_stays_below(rig):
    rig.set(RTD1=100.0)
    channel = rig.carrier.rtd("RTD1", 4, 100, 1000)
    rig.run(0.1)
    assert not channel.fault and rig.model.spi_hz == 1_000_000
    rig.model.spi_hz = 4_000_000
    rig.run(1.1)
    assert channel.fault
