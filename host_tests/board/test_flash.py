"""A blank Pico, from `flowctl flash` to its archives."""

import json

import pytest

from flowctl.sim.emulator import Pico
from host_tests.support.commands import flowctl, read_csv, refusal, rows_of
from host_tests.support.panel_reader import alike
from host_tests.support.panel_reader import rows_of as screen_rows
from host_tests.support.pico import image, library, plugged
from host_tests.support.simulator import EXAMPLE, Simulator, wait_until
from host_tests.support.station import FLOW

pytestmark = pytest.mark.board

PASSWORD = {"FLOWCTL_PASSWORD": "long enough", "FLOWCTL_NEW_PASSWORD": "long enough"}


@pytest.fixture(autouse=True)
def _patience(monkeypatch):
    monkeypatch.setenv("FLOWCTL_TIMEOUT", "10")


def status(port):
    return json.loads(flowctl("status", "--port", port, "--json").stdout)


def test_a_flashed_board_meters_and_keeps_its_records_through_a_power_cut_and_an_upgrade(tmp_path):
    pico, port = Pico(image()), tmp_path / "usb"
    pico.model.set("AI1", 12.0)
    pico.model.set("AI2", 12.0)
    flash = ("flash", EXAMPLE, "--port", port, "--lib", library())
    with plugged(pico, port):
        flowctl(*flash)
        flowctl("password", "engineer", "--port", port, env=PASSWORD)
        flowctl("clock", "--port", port, "--set", "2099-01-15T08:59:55", env=PASSWORD)
        wait_until(lambda: status(port)["time"] > "2099-01-15T09:00:01", "the hour's end", 600)
        before = status(port)
    assert before["runs"][0]["qc_m3_h"] == pytest.approx(FLOW, rel=5e-5)
    assert alike("Pressure 1.25000 MPa") in screen_rows(pico.model.display.ram)

    pico.power_cycle(3600)
    pico.run(5)
    with plugged(pico, port):
        flowctl("download", "--port", port, "--out", tmp_path / "first")
        # The watchdog is running when the upgrade starts.
        flowctl(*flash)
        after = status(port)
        flowctl("download", "--port", port, "--out", tmp_path / "second")
    first, second = (read_csv(tmp_path / name / "hourly.csv") for name in ("first", "second"))
    assert [hour["end"][11:16] for hour in first[-2:]] == ["09:00", "10:00"]
    for hour in first[-2:]:
        expected = FLOW * float(hour["flow_time_s"]) / 3600
        assert 0 < float(hour["vc_m3"]) == pytest.approx(expected, rel=5e-5)
    assert second[: len(first)] == first
    assert after["runs"][0]["vc_m3"] > before["runs"][0]["vc_m3"]
    events = read_csv(tmp_path / "second" / "events.csv")
    assert [row["subject"] for row in events if row["event"] == "outage"] == ["power", "service"]

    pico.model.set("SEAL", 1)
    with plugged(pico, port):
        assert "the seal is closed" in refusal(*flash, status=1)


def test_the_simulator_runs_the_image_and_it_calculates_in_single_precision(tmp_path):
    points = EXAMPLE.with_name("station_expected.csv")
    with Simulator(tmp_path, image=image(), lib=library()) as simulator:
        rows = rows_of(flowctl("calc", EXAMPLE, points, "--port", simulator.link).stdout)
    for row, expected in zip(rows, read_csv(points), strict=True):
        for column in ("qm_kg_h", "qc_m3_h", "qv_m3_h"):
            assert float(row[column]) == pytest.approx(float(expected[column]), rel=5e-5)
