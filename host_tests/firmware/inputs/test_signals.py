"""Several transmitters, corrections, limits, the barometer, and calibration."""

import json
from unittest import mock

import pytest

from flowctl.device import live
from host_tests.support.commands import flowctl, wired_to
from host_tests.support.rig_link import device_of
from host_tests.support.signals import counted, metering, pressure, with_signal
from host_tests.support.station import (
    PASSWORDS,
    device_alarms,
    events,
    logged_in,
    run_alarms,
    site_text,
    total,
)

# 0.1 MPa for each mA above 4.
FIRST = 'input = "AI1"\nrange = ["0 MPa", "1.6 MPa"]\n'


def with_two(lines, extra='range = ["0 MPa", "1.6 MPa"]'):
    text = with_signal("pressure", FIRST + lines)
    return text + f'[[run.pressure.extra]]\ninput = "AI3"\n{extra}\n'


def megapascals(value):
    return pytest.approx(value * 1e6, rel=1e-5)


def test_a_standby_takes_over_with_an_alarm_and_no_disturbed_gas(tmp_path):
    rig = metering(tmp_path, with_two(""), AI1=14, AI3=15)
    assert pressure(rig) == megapascals(1.0)
    assert pressure(rig, 6, AI1=0) == megapascals(1.1)
    assert (counted(rig), run_alarms(rig)) == (["plain"], ["transmitter_failed"])
    assert pressure(rig, 6, AI3=0) == megapascals(1.2)
    assert (counted(rig), run_alarms(rig)) == (["disturbed"], ["pressure_failed"])
    assert pressure(rig, AI1=14, AI3=15) == megapascals(1.0) and not run_alarms(rig)


def test_an_average_has_a_delayed_alarm_for_readings_that_are_apart(tmp_path):
    lines = 'combine = "average"\ndeviation = "20 kPa"\nalarm_delay = "10 s"'
    rig = metering(tmp_path, with_two(lines), AI1=14, AI3=14.1)
    assert pressure(rig, 20) == megapascals(1.005) and not run_alarms(rig)
    assert pressure(rig, 8, AI3=14.3) == megapascals(1.015) and not run_alarms(rig)
    rig.run(5)
    assert run_alarms(rig) == ["transmitters_disagree"]


def test_a_split_range_changes_over_with_hysteresis(tmp_path):
    lines = 'combine = "split"\nup_to = "1.5 MPa"\nhysteresis = "0.1 MPa"'
    rig = metering(tmp_path, with_two(lines, 'range = ["0 MPa", "3.2 MPa"]'))

    def shown(true, seconds=2):
        """The wide transmitter reads 1 kPa high, which shows when it is in use."""
        narrow, wide = min(4 + 10 * true, 20.5), 4 + 5 * (true + 0.001)
        return round(pressure(rig, seconds, AI1=narrow, AI3=wide) / 1e6, 4)

    assert [shown(x) for x in (1.45, 1.55, 2.0, 1.45, 1.35)] == [1.45, 1.551, 2.001, 1.451, 1.35]
    pressure(rig, 6, AI1=20.5, AI3=0)
    assert (counted(rig), run_alarms(rig)) == (["disturbed"], ["pressure_failed"])


def test_a_correction_is_straight_between_its_points_and_level_beyond(tmp_path):
    curve = 'correction = [["0.5 MPa", "0.502 MPa"], ["1.5 MPa", "1.496 MPa"]]'
    rig = metering(tmp_path, with_signal("pressure", FIRST + curve))
    for milliamps, true in ((7, 0.302), (14, 0.999), (20, 1.596)):
        assert pressure(rig, AI1=milliamps) == megapascals(true)


def test_a_limit_has_its_delay_and_dead_band_and_disturbs_nothing(tmp_path):
    limits = 'low = "0.5 MPa"\nhigh = "1.4 MPa"\ndead_band = "50 kPa"\nalarm_delay = "5 s"'
    rig = metering(tmp_path, with_signal("pressure", FIRST + limits), AI1=14)
    seen = []
    for milliamps, seconds in ((18.2, 4), (14, 2), (18.2, 8), (17.7, 8), (17.4, 2), (8, 8)):
        pressure(rig, seconds, AI1=milliamps)
        seen += run_alarms(rig) or [""]
    assert seen == ["", "", "pressure_high", "pressure_high", "", "pressure_low"]
    assert counted(rig) == ["plain"]


def test_monitored_values_are_shown_and_raise_alarms(tmp_path):
    monitors = '[run.monitor.filter_drop]\ninput = "AI3"\nrange = ["0 kPa", "16 kPa"]\n'
    monitors += 'high = "10 kPa"\n[run.monitor.water_dew_point]\ninput = "AI4"\n'
    rig = metering(tmp_path, site_text() + monitors + 'range = ["-60 C", "20 C"]', AI3=15, AI4=12)
    details = live.read(device_of(rig))["runs"][0]["details"]
    assert details["filter_drop_kPa"] == pytest.approx(11, abs=1e-3)
    assert details["water_dew_point_C"] == pytest.approx(-20, abs=1e-2)
    assert (counted(rig), run_alarms(rig)) == (["plain"], ["value_high"])


def test_a_barometer_serves_gauge_transmitters_and_its_failure_disturbs_them(tmp_path):
    barometer = '[barometer]\ninput = "AI3"\nrange = ["90 kPa", "106 kPa"]\n'
    text = with_signal("pressure", FIRST + "gauge = true", site_text(extra=barometer))
    rig = metering(tmp_path, text, AI1=14, AI3=9)
    assert pressure(rig) == megapascals(1.095) and counted(rig) == ["plain"]
    assert pressure(rig, 6, AI3=0) == megapascals(1.0998)
    assert (counted(rig), run_alarms(rig)) == (["disturbed"], ["input_failed"])


def calibrate(rig, signals, status=0):
    """The calibrator's next signal appears at each instruction."""
    waiting = iter(signals)
    with (
        wired_to(rig),
        mock.patch("flowctl.commands.calibrate._wait", lambda _: pressure(rig, AI1=next(waiting))),
        mock.patch("time.sleep", rig.run),
    ):
        env = {"FLOWCTL_PASSWORD": PASSWORDS["engineer"]}
        return flowctl("calibrate", "ai1", "--port=usb", env=env, input="y\n", status=status)


def test_calibration_removes_an_inputs_error_and_logs_the_values_before_and_after(tmp_path):
    def as_read(milliamps):
        return 1.004 * milliamps - 0.03

    rig = metering(tmp_path, with_signal("pressure", FIRST), AI1=as_read(14))
    logged_in(rig)
    before = total(rig)
    calibrate(rig, map(as_read, (4, 20, 14)))
    assert total(rig) - before < 2 * 250_000, "only the seconds around maintenance are counted"
    assert pressure(rig) == megapascals(1.0) and not device_alarms(rig)
    logged = {event.subject: event for event in events(rig, "parameter_changed")}
    assert float(logged["calibration.AI1.gain"].new) == pytest.approx(1 / 1.004, rel=1e-5)
    for key, expected in (("as_found", [3.986, 20.05]), ("as_left", [4, 20])):
        readings = [point[1] for point in json.loads(logged[f"calibration.AI1.{key}"].new)]
        assert readings == pytest.approx(expected, abs=1e-4)


def test_a_calibration_with_a_wrong_signal_or_a_closed_seal_writes_nothing(tmp_path):
    rig = metering(tmp_path, site_text())
    logged_in(rig)
    assert "check the wiring" in calibrate(rig, (4, 12, 12), status=1).stderr
    rig.set(SEAL=1)
    rig.run(2)
    assert "the seal is closed" in calibrate(rig, (), status=1).stderr
    assert {event.subject for event in events(rig, "parameter_changed")} == {"site.maintenance"}
    assert not device_alarms(rig)
