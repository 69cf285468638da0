"""A blank Pico, from `flowctl flash` to its archives and its bill."""

import json

import pytest

from flowctl import site
from flowctl.device import live
from flowctl.toolchain import bundle
from host_tests.support.commands import flowctl, read_csv, rows_of, wired_to
from host_tests.support.meters import modbus
from host_tests.support.panel_operator import Operator
from host_tests.support.pico import (
    PicoLink,
    device_of,
    emulated,
    files_of,
    image,
    library,
    pico_with_site,
    plugged,
)
from host_tests.support.signals import with_signal
from host_tests.support.simulator import EXAMPLE, Simulator
from host_tests.support.station import FLOW, site_text
from host_tests.tool.test_device import PASSPORT

pytestmark = pytest.mark.board

PASSWORD = {"FLOWCTL_PASSWORD": "long enough", "FLOWCTL_NEW_PASSWORD": "long enough"}
ORIFICE = EXAMPLE.with_name("orifice.toml")
OUTPUTS = """
[output.DO1]
type = "alarm"
[output.DO2]
type = "pulse"
run = "line1"
per_pulse = 0.25
width = "20 ms"
"""


@pytest.fixture(autouse=True)
def _patience(monkeypatch):
    monkeypatch.setenv("FLOWCTL_TIMEOUT", "10")


class Bench:
    """A Pico with nothing but MicroPython, and a PC. Time passes only while a method runs."""

    def __init__(self, folder, site, board="pico", address=1, **signals):
        self.pico = emulated(board)
        for name, value in signals.items():
            self.pico.model.set(name, value)
        self.port, self.site, self._address = folder / "usb", site, address

    def flash(self, *options, status=0):
        with plugged(self.pico, self.port):
            arguments = (self.site, "--port", self.port, "--lib", library(), *options)
            return flowctl("flash", *arguments, status=status).stderr

    def ask(self, *arguments):
        with wired_to(None, PicoLink(self.pico), lambda: self.pico.seconds):
            line = ("--port", "usb", "--address", self._address)
            return flowctl(*arguments, *line, env=PASSWORD).stdout

    def run_status(self):
        return json.loads(self.ask("status", "--json"))["runs"][0]

    def close_the_hour(self):
        self.ask("clock", "--set", "2099-01-15T08:59:55")
        self.pico.run(7)


def metered_through_a_power_cut(tmp_path, board, address):
    """The pressure comes by a loop, and the temperature by a loop on a Modbus input module."""
    text = site_text(extra=f"[port]\naddress = {address}\n{OUTPUTS}")
    text = text.replace('board = "pico"\n', "").replace("[site]", f'[site]\nboard = "{board}"')
    module = modbus("mA", "uint16", 'scale = 0.001\nrange = ["-50 C", "50 C"]')
    site = tmp_path / "station.toml"
    site.write_text(with_signal("temperature", module, text))
    bench = Bench(tmp_path, site, board, address, AI1=12.0, **{"MB1.0": 12000})
    pico, outputs = bench.pico, bench.pico.model.outputs

    assert "Warning: these parts" not in bench.flash()
    bench.ask("password", "engineer")
    bench.ask("set", "run.line1.pressure.substitute=1.1 MPa")
    bench.close_the_hour()
    assert "12.000 mA" in bench.ask("selftest")
    before = bench.run_status()
    assert before["qc_m3_h"] == pytest.approx(FLOW, rel=5e-5) and outputs["DO1"].closed

    pico.power_cycle(3600)
    assert not outputs["DO1"].closed
    pico.run(6)
    assert outputs["DO1"].closed
    assert device_of(pico, "host", address).identification()["board"] == board
    pico.model.set("AI1", 4.05)  # a vented line, so that the total stands still
    pico.run(3)
    gas = bench.run_status()["all_vc_m3"]
    assert gas > before["all_vc_m3"]
    assert outputs["DO2"].pulses == gas // 0.25
    assert Operator(pico.model, pico.run).rows[1] == f"{gas:.6f}"[:-3]
    bench.ask("download", "--out", tmp_path / "first")
    flowctl("verify", tmp_path / "first")
    hours = read_csv(tmp_path / "first" / "hourly.csv")
    assert [hour["end"][11:16] for hour in hours[-2:]] == ["09:00", "10:00"]
    for hour in hours[-2:]:
        expected = FLOW * float(hour["flow_time_s"]) / 3600
        assert 0 < float(hour["vc_m3"]) == pytest.approx(expected, rel=5e-5)
    return bench, gas


def test_the_modules_are_flashed_and_meter_through_a_power_cut(tmp_path):
    metered_through_a_power_cut(tmp_path, "pico-modules", 1)


def test_a_pico_2_does_so_too_and_its_download_passes_the_audit(tmp_path):
    bench, _gas = metered_through_a_power_cut(tmp_path, "pico2-modules", 1)
    audit = json.loads(flowctl("audit", tmp_path / "first", "--json").stdout)
    assert audit["hours"] >= 1 and audit["worst_percent"] < 0.005
    with files_of(bench.pico, tmp_path) as files:
        flashed = files.fs_readfile(bundle.NAME)
    assert flashed == bundle.build("pico2-modules", "armv7emsp", line_numbers=True)[bundle.NAME]


def test_a_pico_2_takes_over_the_totals_that_a_pico_left_in_the_fram(tmp_path):
    def station(board):
        loaded = site.loads(site_text())
        loaded.tree["site"]["board"] = board
        return pico_with_site(tmp_path / board, loaded)

    def gas(pico):
        pico.model.set("AI1", 4.05)  # a vented line, so that the total stands still
        pico.run(6)
        return live.read(device_of(pico))["runs"][0]["all_vc_m3"]

    old, new = station("pico-modules"), station("pico2-modules")
    old.run(8)
    counted = gas(old)
    new.model.fram.memory[:] = old.model.fram.memory
    new.model.rtc.set_time(old.model.rtc.time() + 900)
    assert gas(new) == counted > 0


def test_the_carrier_at_address_7_does_so_too_and_keeps_all_through_an_upgrade(tmp_path):
    bench, gas = metered_through_a_power_cut(tmp_path, "pico", 7)
    bench.pico.model.set("AI1", 12.0)
    # The watchdog is running when the upgrade starts.
    assert "1.1 MPa was entered on the device, and stays" in bench.flash("--keep-entered")
    assert "1.1 MPa" in bench.ask("get", "run.line1.pressure.substitute")
    assert bench.run_status()["all_vc_m3"] > gas
    bench.ask("download", "--out", tmp_path / "second")
    flowctl("verify", tmp_path / "second")
    first, second = (read_csv(tmp_path / name / "hourly.csv") for name in ("first", "second"))
    assert second[: len(first)] == first
    events = read_csv(tmp_path / "second" / "events.csv")
    assert [row["subject"] for row in events if row["event"] == "outage"] == ["power", "service"]

    bench.pico.model.set("SEAL", 1)
    assert "the seal is closed" in bench.flash(status=1)


def test_an_orifice_station_goes_from_flashing_to_an_audited_report(tmp_path):
    bench = Bench(tmp_path, ORIFICE, AI1=12.0, AI2=12.0, AI3=12.0)
    (expected,) = [
        row for row in read_csv(ORIFICE.with_name("orifice_expected.csv")) if row["dp_kPa"] == "20"
    ]
    bench.flash()
    bench.ask("password", "engineer")
    bench.close_the_hour()
    assert bench.run_status()["qc_m3_h"] == pytest.approx(float(expected["qc_m3_h"]), rel=5e-5)

    (tmp_path / "passport.csv").write_text(PASSPORT, "cp1251")
    bench.ask("set", "--gas", tmp_path / "passport.csv")
    device = device_of(bench.pico)
    bench.pico.run_until(lambda: device.details("plate")["standard_density_kg_m3"] < 0.699, 120, 3)
    bench.pico.run(3)
    run = bench.run_status()
    assert run["standard_density_kg_m3"] == pytest.approx(0.6978, abs=1e-4)
    assert run["calorific_MJ_m3"] == pytest.approx(34.18, abs=5e-3)
    bench.pico.power_cycle(3600)
    bench.pico.run(3)

    folder, report = tmp_path / "download", tmp_path / "report.json"
    bench.ask("download", "--out", folder)
    hours = read_csv(folder / "hourly.csv")[-2:]
    flowctl("report", folder, "--day", "2099-01-15", "--out", report)
    act = json.loads(report.read_text("utf-8"))
    (billed,) = act["runs"]
    assert act["verified"] and billed["disturbed_vc_m3"] == 0
    seconds = sum(float(hour["flow_time_s"]) for hour in hours)
    # The two gases differ in density by 0.3 %, and so in volume by half of that.
    assert billed["all_vc_m3"] == pytest.approx(float(expected["qc_m3_h"]) * seconds / 3600, 2e-3)
    audit = json.loads(flowctl("audit", folder, "--json").stdout)
    assert audit["hours"] >= 2 and audit["worst_percent"] < 0.005


def test_the_simulator_runs_the_image_and_it_calculates_in_single_precision(tmp_path):
    points = EXAMPLE.with_name("station_expected.csv")
    with Simulator(tmp_path, image=image(), lib=library()) as simulator:
        rows = rows_of(flowctl("calc", EXAMPLE, points, "--port", simulator.link).stdout)
    for row, expected in zip(rows, read_csv(points), strict=True):
        for column in ("qm_kg_h", "qc_m3_h", "qv_m3_h"):
            assert float(row[column]) == pytest.approx(float(expected[column]), rel=5e-5)
