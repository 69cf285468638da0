"""Signals in, archives out: the firmware on MicroPython, read over its serial port."""

import json
import os
import subprocess
import sys
from decimal import Decimal
from pathlib import Path

import pytest
from pymodbus.client import ModbusSerialClient

from host_tests.support import programs
from host_tests.support.commands import flowctl, read_csv, refusal
from host_tests.support.simulator import EXAMPLE, Simulator, environment, wait_until
from host_tests.support.station import FLOW, SUBSTITUTE_FLOW

# 1.25 MPa and 0 C. In the third hour both loops break, and half an hour later the line is vented.
SIGNALS = "seconds,AI1,AI2\n0,12,12\n9000,0,0\n10800,4.1,12\n"


@pytest.fixture(scope="module")
def steady(tmp_path_factory):
    signals = "seconds,AI1,AI2\n0,12,12\n"
    with Simulator(tmp_path_factory.mktemp("steady"), signals=signals) as simulator:
        yield simulator


def test_hours_hold_the_flow_and_add_up_to_the_totals_exactly(tmp_path):
    options = {"signals": SIGNALS, "start": "2026-01-15T06:30", "fast_forward": "4h"}
    with Simulator(tmp_path, **options) as simulator:
        status = json.loads(flowctl("status", "--port", simulator.link, "--json").stdout)
        flowctl("download", "--port", simulator.link, "--out", tmp_path / "out")
    hours = read_csv(tmp_path / "out" / "hourly.csv")
    (day,) = read_csv(tmp_path / "out" / "daily.csv")
    assert [hour["end"] for hour in hours] == [
        f"2026-01-15T{hour:02}:00:00+03:00" for hour in (7, 8, 9, 10)
    ]
    assert float(hours[1]["vc_m3"]) == pytest.approx(FLOW, rel=5e-5)
    assert float(hours[3]["disturbed_vc_m3"]) == pytest.approx(SUBSTITUTE_FLOW / 2, rel=5e-3)
    for column in ("mass_kg", "vc_m3", "disturbed_mass_kg", "disturbed_vc_m3"):
        total = sum(Decimal(hour[column]) for hour in hours)
        assert total == Decimal(day[column]) == Decimal(str(status["runs"][0][column]))
    alarms = read_csv(tmp_path / "out" / "alarms.csv")
    assert {(row["alarm"], row["state"]) for row in alarms} == {
        (f"{what}_failed", state)
        for what in ("pressure", "temperature")
        for state in ("raised", "cleared")
    }


def test_pymodbus_reads_values_identification_and_exceptions(steady):
    with ModbusSerialClient(str(steady.link), timeout=10) as client:
        registers = client.read_input_registers(104, count=12).registers
        values = client.convert_from_registers(registers, client.DATATYPE.FLOAT32)
        identification = client.read_device_information(read_code=1).information
        beyond = client.read_holding_registers(300, count=2)
        written = client.write_register(104, 1)
    assert values[0] == pytest.approx(1.25, rel=1e-5)
    assert values[5] == pytest.approx(FLOW, rel=5e-5)
    assert identification[0] == b"flowcomputer"
    assert (beyond.exception_code, written.exception_code) == (2, 1)


def test_mbpoll_reads_the_flow(steady):
    programs.required("mbpoll")
    command = "mbpoll -m rtu -b 9600 -P none -0 -r 114 -t 4:float -B -1 -o 10"
    output = subprocess.check_output([*command.split(), steady.link], text=True)
    assert float(output.partition("[114]:")[2]) == pytest.approx(FLOW, rel=5e-5)


def test_the_device_calculates_what_the_pc_does(steady, tmp_path):
    points = EXAMPLE.with_name("station_expected.csv")
    (tmp_path / "device.csv").write_text(
        flowctl("calc", EXAMPLE, points, "--port", steady.link).stdout
    )
    for row, expected in zip(read_csv(tmp_path / "device.csv"), read_csv(points), strict=True):
        assert float(row["qc_m3_h"]) == pytest.approx(float(expected["qc_m3_h"]), rel=5e-5)


def test_a_wrong_port_or_address_is_a_message_and_no_traceback(steady, tmp_path):
    assert "no such port" in refusal("status", "--port", tmp_path / "none", status=1)
    assert "not a serial port" in refusal("status", "--port", EXAMPLE, status=1)
    silent = ("--port", steady.link, "--address", 9, "--timeout", 0.05)
    assert "no reply from address 9" in refusal("download", *silent, "--out", tmp_path, status=1)


def test_an_installed_wheel_simulates_and_downloads_outside_the_checkout(tmp_path):
    python = (sys.executable, "-m")
    checkout = Path(__file__).parents[2]
    build = ("build", "--wheel", "--no-isolation", "--outdir", tmp_path, checkout)
    subprocess.run([*python, *build], check=True, capture_output=True)
    (wheel,) = tmp_path.glob("*.whl")
    install = ("pip", "install", "--no-deps", "--no-index", "--target", tmp_path / "site", wheel)
    subprocess.run([*python, *install], check=True, capture_output=True)
    # Without site.py the editable installation is out of sight, and its libraries are not.
    search = os.pathsep.join([str(tmp_path / "site"), *(p for p in sys.path if "-packages" in p)])
    options = {"cwd": tmp_path, "env": environment(tmp_path) | {"PYTHONPATH": search}}
    tool = (sys.executable, "-S", "-m", "flowctl")
    subprocess.run([*tool, "init", "site.toml"], check=True, **options)
    simulate = "sim site.toml --link port --start 2026-01-15T08:59 --fast-forward 2m"
    with subprocess.Popen([*tool, *simulate.split()], stdin=subprocess.DEVNULL, **options) as sim:
        try:
            wait_until(lambda: (tmp_path / "port").exists() or sim.poll(), "the port")
            subprocess.run([*tool, "download", "--port=port", "--out=out"], check=True, **options)
        finally:
            sim.terminate()
    (hour,) = read_csv(tmp_path / "out" / "hourly.csv")
    assert float(hour["vc_m3"]) > 0
