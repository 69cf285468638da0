"""The ADS1220 driver. Opcodes and register fields are those of TI's datasheet, SBAS501."""

import pytest

ONE_CODE_MA = 2.048 / 2**23 / 82 * 1000


def open_loops(rig, count, scan_ms):
    currents = [4.0 + index for index in range(count)]
    rig.set(**{f"AI{index + 1}": current for index, current in enumerate(currents)})
    return [rig.carrier.analog(f"AI{index + 1}", scan_ms) for index in range(count)], currents


def age_ms(rig, channel):
    time = rig.load("time")
    return time.ticks_diff(time.ticks_ms(), channel.taken)


@pytest.mark.parametrize("current", [0.0, 3.6, 4.0, 12.3456, 20.0, 22.0, -0.5])
def test_a_current_is_read_to_a_code(rig, current):
    rig.set(AI3=current)
    channel = rig.carrier.analog("AI3", 1000)
    assert channel.taken is None
    rig.run(0.06)
    assert channel.value == pytest.approx(current, abs=1.5 * ONE_CODE_MA)
    assert not channel.fault


def test_a_shorted_transmitter_reads_full_scale_and_not_a_plausible_current(rig):
    rig.set(AI1=60.0)
    channel = rig.carrier.analog("AI1", 1000)
    rig.run(0.1)
    assert channel.value == pytest.approx(2048 / 82)


def test_the_registers_select_a_grounded_input_with_mains_rejection(rig):
    rig.carrier.analog("AI7", 1000)
    rig.run(0.1)
    # AIN2 against AVSS with the PGA bypassed; 20 SPS, single shot; 50 and 60 Hz; DRDYM.
    assert list(rig.model.adcs[1].registers) == [0b1010_000_1, 0, 0b00_01_0_000, 0b10]


def test_sixteen_loops_are_each_read_four_times_a_second(rig):
    channels, currents = open_loops(rig, 16, 250)
    rig.run(10)
    assert [channel.value for channel in channels] == pytest.approx(currents, abs=1e-5)
    assert [adc.conversions for adc in rig.model.adcs] == [160] * 4
    assert max(age_ms(rig, channel) for channel in channels) <= 250


def test_an_input_shared_by_two_runs_is_one_channel_at_the_faster_rate(rig):
    assert rig.carrier.analog("AI1", 500) is rig.carrier.analog("AI1", 1000)
    rig.run(10)
    assert rig.model.adcs[0].conversions == 20
    assert len(rig.carrier.tasks) == 1


def test_inputs_take_turns_when_the_converter_cannot_keep_up(rig):
    channels, _ = open_loops(rig, 4, 60)
    rig.run(5)
    assert max(age_ms(rig, channel) for channel in channels) <= 4 * 51 + 26


def test_a_converter_ten_percent_slow_gives_no_stale_or_crossed_reading(rig):
    rig.model.adcs[0].clock_rate = 0.9
    channels, currents = open_loops(rig, 4, 250)
    for step in range(20):
        now = [current + step / 2 for current in currents]
        rig.set(**{f"AI{index + 1}": current for index, current in enumerate(now)})
        rig.run(0.25)
        assert [channel.value for channel in channels] == pytest.approx(now, abs=1e-5)
        assert not any(channel.fault for channel in channels)


def test_a_missing_converter_is_a_fault_until_it_returns(rig):
    channels, _ = open_loops(rig, 5, 1000)
    rig.run(1)
    taken = channels[0].taken
    rig.model.adcs[0].present = False
    rig.run(1)
    assert [channel.fault for channel in channels] == [True] * 4 + [False]
    assert channels[0].taken == taken
    rig.model.adcs[0].present = True
    rig.set(AI1=9.0)
    rig.run(1)
    assert not any(channel.fault for channel in channels)
    assert channels[0].value == pytest.approx(9.0)


@pytest.mark.parametrize("upset", ["reset", "other_input", "miso_stuck_low"])
def test_an_upset_in_mid_conversion_is_a_fault_and_never_a_reading(rig, upset):
    rig.set(AI1=8.0, AI2=16.0)
    channel = rig.carrier.analog("AI1", 1000)
    rig.run(1.02)
    adc = rig.model.adcs[0]
    if upset == "reset":
        adc.reset()
    elif upset == "other_input":
        adc.registers[0] ^= 0x10
    else:
        adc.output = lambda: 0
        adc.exchange = lambda data: bytes(len(data))
    rig.run(0.5)
    assert channel.fault
    assert channel.value == pytest.approx(8.0)


def test_scanning_keeps_its_rate_across_the_wrap_of_the_tick_counter(rig):
    rig.pico.first_tick_ms = 2**30 - 2025
    rig.power_on(application=False)
    channels, _ = open_loops(rig, 1, 1000)
    for _ in range(50):
        rig.run(0.1)
        assert not channels[0].fault
        assert 0 <= age_ms(rig, channels[0]) <= 1030
    assert rig.model.adcs[0].conversions == 5


def test_an_unknown_input_is_refused(rig):
    with pytest.raises(ValueError):
        rig.carrier.analog("AI17", 1000)
