"""The firmware on MicroPython, metering from digital instruments."""

import asyncio
import contextlib
import json
import os
import select
import struct
import threading
import tty

import pytest
from pymodbus.server import ModbusSerialServer
from pymodbus.simulator import DataType, SimData, SimDevice

from flowctl import site
from flowctl.site import starters
from host_tests.support import nozzle_reference as reference
from host_tests.support.commands import flowctl, read_csv
from host_tests.support.simulator import Simulator, wait_until

ANALYSIS = {"methane": 92, "ethane": 4, "propane": 1, "nitrogen": 2, "carbon_dioxide": 1}


@contextlib.contextmanager
def null_modem():
    """The names of two pseudo-terminals that are joined back to back."""
    pairs = [os.openpty() for _ in range(2)]
    ends, stop = [master for master, _ in pairs], threading.Event()
    for _, slave in pairs:
        tty.setraw(slave)

    def carry():
        while not stop.is_set():
            for end in select.select(ends, [], [], 0.1)[0]:
                os.write(ends[ends.index(end) - 1], os.read(end, 1024))

    thread = threading.Thread(target=carry)
    thread.start()
    try:
        yield [os.ttyname(slave) for _, slave in pairs]
    finally:
        stop.set()
        thread.join()


@contextlib.contextmanager
def pymodbus_server(port, registers):
    """`registers` has bytes by address and first register."""
    devices = [
        SimDevice(
            address,
            [
                SimData(
                    first,
                    values=list(struct.unpack(f">{len(data) // 2}H", data)),
                    datatype=DataType.REGISTERS,
                )
                for first, data in blocks.items()
            ],
        )
        for address, blocks in registers.items()
    ]
    stop = threading.Event()

    async def serve():
        server = ModbusSerialServer(devices, port=port)
        await server.serve_forever(background=True)
        await asyncio.to_thread(stop.wait)
        await server.shutdown()

    thread = threading.Thread(target=asyncio.run, args=[serve()])
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()


@pytest.fixture
def digital(tmp_path):
    (tmp_path / "site.toml").write_text(starters.text("digital"))
    return tmp_path / "site.toml"


def test_a_pymodbus_server_plays_the_transmitters_and_the_chromatograph(tmp_path, digital):
    tree = site.load(digital).tree
    names = tree["chromatograph"]["gc"]["registers"]
    registers = {
        1: {100: struct.pack(">f", 1750.0), 110: bytes(2)},
        2: {0: struct.pack(">h", -525)},
        5: {0: struct.pack(">10f", *(ANALYSIS.get(name, 0) for name in names)), 30: bytes(2)},
    }
    gas = reference.NaturalGas(ANALYSIS)
    flow = reference.flows(tree["run"]["line1"], 1.75e6, 267.9, gas=gas).qc * 3600
    with (
        null_modem() as (near, far),
        pymodbus_server(far, registers),
        Simulator(tmp_path, digital, field=near) as simulator,
    ):

        def metering():
            (run,) = json.loads(flowctl("status", "--port", simulator.link, "--json").stdout)[
                "runs"
            ]
            right = run["qc_m3_h"] == pytest.approx(flow, rel=5e-5)
            return right and run["vc_m3"] > 0 and not run["alarms"] and run

        run = wait_until(metering, "the flow of the analysed gas")
    assert (run["p_MPa"], run["t_C"]) == pytest.approx((1.75, -5.25))


def test_the_simulator_models_the_instruments_and_their_faults(tmp_path, digital):
    signals = "seconds,MB1.100,MB1,MB5.methane\n0,1500,ok,\n120,,silent,\n240,,ok,50\n"
    options = {"signals": signals, "start": "2026-01-15T08:55", "fast_forward": "6m"}
    with Simulator(tmp_path, digital, **options) as simulator:
        flowctl("download", "--port", simulator.link, "--out", tmp_path / "out")
    (hour,) = read_csv(tmp_path / "out" / "hourly.csv")
    assert 100 < float(hour["pressure_failed_s"]) == float(hour["disturbed_time_s"]) < 125
    assert 1.2 < float(hour["p_MPa"]) < 1.5
    assert "methane is 50 %" in read_csv(tmp_path / "out" / "events.csv")[-1]["new"]
