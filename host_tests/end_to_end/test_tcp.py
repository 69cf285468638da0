"""`flowctl sim --tcp` and the trial station, with and without MicroPython and POSIX."""

import csv
import json
import socket
import sys
from datetime import datetime

import pytest
from pymodbus.client import ModbusTcpClient

from flowctl import device
from flowctl.device import live
from flowctl.errors import FlowctlError, InputError
from flowctl.sim.tcp import Gateway
from flowctl.sim.trial import Trial
from host_tests.support.simulator import EXAMPLE, FLOWCTL, Simulator, wait_until
from host_tests.support.station import FLOW

# pyserial has its POSIX modules by the time that they are taken away.
_BARE = """
import sys, serial, serial.tools.list_ports, subprocess, click.termui
sys.modules.update(dict.fromkeys(("pty", "termios", "tty", "fcntl", "micropython_unix")))
from flowctl.cli import main
main()
"""
BARE_SYSTEM = (sys.executable, "-c", _BARE)


def status(sim):
    return json.loads(sim.flowctl("status", "--port", sim.port, "--json").stdout)


@pytest.mark.parametrize("program", [FLOWCTL, BARE_SYSTEM], ids=["micropython", "cpython"])
def test_a_station_is_polled_over_tcp_and_keeps_its_totals_through_a_kill(tmp_path, program):
    signals = "seconds,AI1,AI2\n0,12,12\n"
    with Simulator(tmp_path, program=program, tcp=0, signals=signals, fast_forward="6m") as sim:
        assert ("runs on CPython" in sim.log) == (program is BARE_SYSTEM)
        before = status(sim)["runs"][0]["vc_m3"]
        assert FLOW / 11 < before < FLOW / 5
        with ModbusTcpClient("127.0.0.1", port=int(sim.port.rpartition(":")[2])) as client:
            assert not client.read_holding_registers(0, count=2, device_id=255).isError()
        sim.kill()
        sim.start()
        assert status(sim)["runs"][0]["vc_m3"] >= before


@pytest.mark.parametrize("program", [FLOWCTL, BARE_SYSTEM], ids=["micropython", "cpython"])
def test_a_quick_run_skips_no_cycle_and_no_change_of_a_signal(tmp_path, program):
    signals = "seconds,AI1,AI2\n0,12,12\n3570,0,\n7170,12,\n"
    options = {"signals": signals, "fast_forward": "3h10s", "quick": True}
    with Simulator(tmp_path, program=program, tcp=0, **options) as sim:
        shown = status(sim)
    # The cycle that first finds the loop broken holds the last value.
    normal = 2 * FLOW + FLOW / 60
    assert shown["runs"][0]["vc_m3"] == pytest.approx(normal, rel=1e-4)
    assert (shown["cycle_ms"], shown["late_cycles"]) == (60_000, 0)


def test_a_system_with_no_pseudo_terminals_is_pointed_to_tcp(tmp_path):
    sim = Simulator(tmp_path, program=BARE_SYSTEM)
    sim.start(wait=False)
    assert sim.process.wait() and "use --tcp" in sim.log


def test_one_port_must_be_asked_for(tmp_path):
    result = Simulator(tmp_path).flowctl("sim", EXAMPLE, check=False)
    assert result.returncode == 2 and "--link PATH or --tcp PORT" in result.stderr


def test_the_gateway_reports_a_silent_board_drops_other_protocols_and_holds_its_port():
    with Gateway(0, 1, patience=0.01) as gateway:
        gateway.publish()
        address = ("127.0.0.1", int(gateway.path.rpartition(":")[2]))
        with socket.create_connection(address) as client:
            client.sendall(bytes.fromhex("1234 0000 0006 09 03 0000 0001"))
            assert client.recv(99) == bytes.fromhex("1234 0000 0003 09 83 0b")
            client.sendall(b"GET / H")
            assert client.recv(99) == b""
        with pytest.raises(InputError, match="choose another"):
            Gateway(address[1], 1)


@pytest.mark.exhaustive
def test_a_trial_station_has_last_month_and_follows_its_signals_and_keys(tmp_path):
    with Trial(tmp_path) as trial:
        out = tmp_path / "out"
        Simulator(tmp_path).flowctl("download", "--port", trial.port, "--out", out)
        assert len((out / "daily.csv").read_text().splitlines()) > 28
        assert "outage" in (out / "events.csv").read_text()
        with (out / "alarms.csv").open(encoding="utf-8-sig") as file:
            rows = [row for row in csv.DictReader(file) if "pressure_failed" in row.values()]
        broken, mended = (datetime.fromisoformat(row["time"]) for row in rows)
        assert (broken.minute, mended.minute, (mended.hour - broken.hour) % 24) == (0, 0, 5)
        with device.connect(trial.port, timeout=10) as computer:
            now = live.read(computer)
            assert now["alarms"] == now["runs"][0]["alarms"] == []
            assert (
                abs(datetime.fromisoformat(now["time"]).timestamp() - datetime.now().timestamp())
                < 600
            )
            trial.set_signal("AI1", 0)
            wait_until(lambda: live.read(computer)["runs"][0]["alarms"], "the alarm")
        shown = trial.display()
        trial.press(2)
        wait_until(lambda: any(shown) and trial.display()[256:] != shown[256:], "the menu")
        with pytest.raises(InputError):
            trial.set_signal("AI1", float("nan"))
    with pytest.raises(FlowctlError, match="has stopped"):
        trial.display()
