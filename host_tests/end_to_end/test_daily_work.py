"""Downloads through gateways, reports and Enron Modbus, against one simulator."""

import contextlib
import json
import socketserver
import struct
import threading

import openpyxl
import pytest
import serial

from flowcomputer.crc import framed
from host_tests.support.commands import read_csv
from host_tests.support.simulator import Simulator
from host_tests.support.station import FLOW, site_text


@pytest.fixture(scope="module")
def simulator(tmp_path_factory):
    folder = tmp_path_factory.mktemp("daily")
    (folder / "site.toml").write_text(site_text(10, extra="[enron]\naddress = 7\n"))
    options = {"signals": "seconds,AI1,AI2\n0,12,12\n", "start": "2026-01-15T06:59", "rs485": True}
    with Simulator(folder, folder / "site.toml", fast_forward="4h", **options) as simulator:
        yield simulator


@contextlib.contextmanager
def gateway(path, modbus_tcp):
    """Its port on this machine. It passes bytes, or turns Modbus TCP into RTU."""

    class Handler(socketserver.BaseRequestHandler):
        def handle(self):
            with serial.Serial(str(path), timeout=5) as line:
                while request := self.request.recv(300):
                    line.write(framed(request[6:]) if modbus_tcp else request)
                    reply = line.read(5)
                    if reply and reply[1] < 0x80:  # the rest of a write's echo, or of the data
                        reply += line.read(3 if reply[1] == 16 else reply[2])
                    if modbus_tcp:
                        reply = request[:4] + struct.pack(">H", len(reply) - 2) + reply[:-2]
                    self.request.sendall(reply)

    with socketserver.TCPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever).start()
        try:
            yield server.server_address[1]
        finally:
            server.shutdown()


@pytest.mark.parametrize("scheme", ["socket", "tcp"])
def test_a_download_through_a_gateway_is_whole_and_repeats_nothing(simulator, tmp_path, scheme):
    with gateway(simulator.link, scheme == "tcp") as port:
        for _ in range(2):
            url = f"{scheme}://127.0.0.1:{port}"
            simulator.flowctl("download", "--port", url, "--out", tmp_path, "--timeout", 5)
    hours = read_csv(tmp_path / "hourly.csv")
    assert [hour["end"][11:13] for hour in hours][:4] == ["07", "08", "09", "10"]
    assert len({hour["end"] for hour in hours}) == len(hours)
    simulator.flowctl("verify", tmp_path)


def test_a_workbook_json_and_a_report_tell_the_same_hour(simulator, tmp_path):
    out = tmp_path / "out"
    for form in ("xlsx", "json"):
        simulator.flowctl("download", "--port", simulator.link, "--out", out, "--format", form)
    (workbook,) = out.glob("*.xlsx")
    headings, _, second, *_ = openpyxl.load_workbook(workbook)["hourly"].values
    volume = second[headings.index("vc_m3")]
    assert volume == pytest.approx(FLOW, rel=5e-5)
    assert json.loads((out / "archives.json").read_text())["hourly"][1]["vc_m3"] == volume
    simulator.flowctl("report", out, "--day", "2026-01-14", "--out", tmp_path / "day.html")
    assert f"{volume:.3f}" in (tmp_path / "day.html").read_text(encoding="utf-8")


def test_an_enron_host_reads_live_values_and_history(simulator):
    def ask(register, count):
        with serial.Serial(str(simulator.link), timeout=30) as line:
            line.write(framed(struct.pack(">BBHH", 7, 3, register, count)))
            size = line.read(3)[2]
            return struct.unpack(f">{size // 4}f", line.read(size + 2)[:-2])

    assert ask(7056, 1) == pytest.approx([FLOW], rel=5e-5)
    date, time, *values = ask(701, 2)
    assert (date, time) == (11526, 80000)
    assert values[1] == pytest.approx(FLOW, rel=5e-5)
