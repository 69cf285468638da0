"""The DS3231 driver and its bus. The register layout is that of the Maxim datasheet."""

from datetime import UTC, datetime

import pytest


def unix(*fields):
    return int(datetime(*fields, tzinfo=UTC).timestamp())


def test_the_time_is_written_as_bcd(rig):
    rig.carrier.rtc.set(unix(2031, 12, 28, 23, 59, 47))
    rig.model.i2c_write(0x68, b"\x00")
    assert rig.model.i2c_read(0x68, 7).hex(" ") == "47 59 23 07 28 12 31"


def test_the_century_bit_is_no_part_of_the_month(rig):
    rig.model.rtc.garbage = bytes.fromhex("05 04 03 01 02 91 26")
    assert rig.carrier.rtc.read() == unix(2026, 11, 2, 3, 4, 5)


@pytest.mark.parametrize(
    "moment",
    [
        (2000, 1, 1, 0, 0, 0),
        (2027, 2, 28, 23, 59, 58),
        (2028, 2, 28, 23, 59, 58),
        (2028, 2, 29, 23, 59, 58),
        (2038, 1, 19, 3, 14, 6),
        (2098, 12, 31, 23, 59, 58),
    ],
)
def test_the_clock_runs_through_leap_days_and_2038_without_power(rig, moment):
    # The rig's `time` has no calendar at all, so the port's epoch cannot matter.
    rig.carrier.rtc.set(unix(*moment))
    rig.power_off(5)
    rig.power_on(application=False)
    assert rig.carrier.rtc.read() == unix(*moment) + 5


@pytest.mark.parametrize("year", [1999, 2100])
def test_a_year_that_the_chip_cannot_hold_is_refused(rig, year):
    before = rig.carrier.rtc.read()
    with pytest.raises(ValueError, match="2000-2099"):
        rig.carrier.rtc.set(unix(year, 6, 1))
    assert rig.carrier.rtc.read() == before


def test_a_stopped_oscillator_gives_no_time_until_the_clock_is_set(rig):
    rig.model.rtc.stop()
    assert rig.carrier.rtc.read() is None
    rig.carrier.rtc.set(unix(2026, 5, 1))
    rig.run(3)
    assert rig.carrier.rtc.read() == unix(2026, 5, 1, 0, 0, 3)


@pytest.mark.parametrize(
    "registers",
    [
        "00 00 00 00 00 00 00",
        "ff ff ff ff ff ff ff",
        "00 00 00 01 29 02 27",
        "00 00 24 01 01 01 26",
        "60 00 00 01 01 01 26",
        "0a 00 00 01 01 01 26",
        "00 00 00 01 01 13 26",
        "00 00 00 01 01 01 a0",
    ],
)
def test_a_nonsense_date_gives_no_time(rig, registers):
    rig.model.rtc.garbage = bytes.fromhex(registers)
    assert rig.carrier.rtc.read() is None


def test_a_missing_chip_is_an_error(rig):
    rig.model.rtc.present = False
    with pytest.raises(OSError):
        rig.carrier.rtc.read()


@pytest.mark.parametrize("clocks", [1, 9])
def test_a_data_line_held_low_is_clocked_free(rig, clocks):
    rig.model.hold_sda(clocks)
    assert rig.carrier.rtc.read() == rig.model.rtc.time()


def test_a_line_left_low_by_a_reset_is_freed_at_boot(rig):
    rig.model.hold_sda(7)
    rig.carrier.start_watchdog(100)
    rig.run(0.2)
    assert rig.resets == 1
    assert rig.model.i2c_present(0x68)


def test_a_line_stuck_for_good_costs_no_time_and_leaves_the_loops_alone(rig):
    rig.model.hold_sda(10**9)
    rig.set(AI1=12.0)
    channel = rig.carrier.analog("AI1", 1000)
    before = rig.clock.us
    with pytest.raises(OSError):
        rig.carrier.rtc.read()
    assert rig.clock.us - before < 1000
    rig.run(0.1)
    assert channel.value == pytest.approx(12.0)
