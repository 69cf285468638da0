"""Thermometers against their standards' tables, and the two protocols against other libraries."""

import io
import struct

import hart_protocol
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pymodbus.client import ModbusSerialClient
from pymodbus.framer import FramerRTU

from flowctl.text import units
from flowctl.toolchain.binary32 import single
from host_tests.support.rig import Rig
from host_tests.support.signals import metering, with_signal

# Ohms by degrees Celsius, from IEC 60751 and GOST 6651-2009.
PT100 = {-200: 18.52, -100: 60.26, -50: 80.31, -20: 92.16, 0: 100, 20: 107.79, 100: 138.51}
PT100 |= {200: 175.86, 400: 247.09, 600: 313.71, 850: 390.48}
TABLES = {
    "Pt100": PT100,
    "Pt1000": {celsius: 10 * ohms for celsius, ohms in PT100.items()},
    "100П": {-200: 17.24, -100: 59.64, -50: 80.00, 50: 119.70, 100: 139.11, 400: 249.41},
    "100М": {-180: 20.53, -100: 56.54, -50: 78.46, 50: 121.40, 100: 142.80, 200: 185.60},
}
ADDRESS = hart_protocol.tools.calculate_long_address(0x26, 0x4E, b"\x12\x34\x03")
PRIMARY = bytes((ADDRESS[0] | 0x80,)) + ADDRESS[1:]
seeded = settings(max_examples=400, derandomize=True, deadline=None, database=None)


@pytest.fixture(scope="module")
def load(tmp_path_factory):
    rig = Rig(tmp_path_factory.mktemp("modules"))
    rig.power_on(application=False)
    return lambda name: rig.load("flowcomputer.inputs." + name)


@pytest.mark.parametrize("sensor", TABLES)
def test_a_thermometer_meets_its_table(load, sensor):
    for celsius, ohms in TABLES[sensor].items():
        found = load("rtd").celsius(sensor, single(float(ohms)))
        assert found == pytest.approx(celsius, abs=0.02)


@pytest.mark.parametrize(
    ("sensor", "wires", "celsius", "ohms"),
    [
        ("Pt100", 3, -50, 80.306),
        ("pt1000", 4, 100, 1385.055),
        ("100П", 4, -50, 80.001),
        ("100M", 3, 50, 121.4),
        ("50М", 4, 50, 60.7),
        ("50П", 4, 100, 69.555),
    ],
)
def test_a_thermometer_is_read_through_its_converter(tmp_path, sensor, wires, celsius, ohms):
    lines = f'input = "RTD1"\nsensor = "{sensor}"\nwires = {wires}'
    rig = metering(tmp_path, with_signal("temperature", lines), RTD1=ohms)
    rig.model.rtds[0].wires, rig.model.rtds[0].lead_ohms = wires, 2.0
    rig.run(3)
    assert rig.app.station.runs[0].means[1] - 273.15 == pytest.approx(
        celsius, abs=0.02 if ohms > 70 else 0.04
    )


def test_the_device_knows_every_unit_that_a_site_file_may_give_an_instrument(load):
    for quantity in ("pressure", "temperature", "density", "percent", "mass_flow", "volume_flow"):
        for unit in units.UNITS[quantity]:
            expected = (float(unit.factor), float(unit.offset))
            assert load("units").find(quantity, unit.symbol) == pytest.approx(expected, rel=2e-7)


@pytest.mark.parametrize("data_type", ["int16", "uint16", "int32", "uint32", "float32", "float64"])
@pytest.mark.parametrize("order", ["high_first", "low_first"])
@pytest.mark.parametrize("swapped", ["", "_swapped"])
def test_registers_are_decoded_as_pymodbus_encodes_them(load, data_type, order, swapped):
    value = {"u": 51234, "i": -12345, "f": -1234.5}[data_type[0]]
    kind = ModbusSerialClient.DATATYPE[data_type.upper()]
    words = ModbusSerialClient.convert_to_registers(
        value, kind, "big" if "high" in order else "little"
    )
    data = struct.pack(f"{'<' if swapped else '>'}{len(words)}H", *words)
    assert load("modbus").decode(data, data_type, order + swapped) == value


def test_hart_frames_agree_with_hart_protocol(tmp_path):
    text = with_signal("pressure", 'input = "hart"\naddress = 3')
    rig = metering(
        tmp_path, with_signal("temperature", 'input = "hart"\naddress = 4\nvariable = 2', text)
    )
    sent = []
    rig.attach(sent.append)
    rig.run(3)
    other = ADDRESS[:-1] + b"\4"
    universal = hart_protocol.universal
    expected = [
        universal.read_primary_variable(ADDRESS),
        universal.read_dynamic_variables_and_loop_current(other),
    ]
    assert set(sent) == set(expected)

    def decoded(request):
        """What hart-protocol makes of the modelled transmitter's reply."""
        port = io.BytesIO(rig.model.instruments._hear(request))
        port.in_waiting = 1
        return next(hart_protocol.Unpacker(port))

    hart = rig.load("flowcomputer.inputs.hart")
    assert hart.request(PRIMARY, 0) == universal.read_unique_identifier(ADDRESS)
    assert decoded(hart.request(b"\x83", 0)).device_id == 0x123403
    means = rig.app.station.runs[0].means
    assert decoded(expected[0]).primary_variable == pytest.approx(means[0] / 1e6)
    assert decoded(expected[1]).secondary_variable == pytest.approx(means[1] - 273.15, abs=1e-4)


def modbus_frame(data):
    return data + FramerRTU.compute_CRC(data).to_bytes(2)


def hart_frame(body, address=PRIMARY):
    frame = b"\x86" + address + bytes((1, len(body))) + body
    return b"\xff\xff" + frame + hart_protocol.tools.calculate_checksum(frame)


REQUEST = modbus_frame(bytes.fromhex("07 03 0028 0002"))
noise = st.binary(max_size=40)
flips = st.tuples(st.integers(0, 99), st.integers(0, 7))


def flipped(frame, flip):
    at = flip[0] % len(frame)
    return frame[:at] + bytes((frame[at] ^ 1 << flip[1],)) + frame[at + 1 :]


@seeded
@given(noise, st.binary(min_size=4, max_size=4), noise, flips)
def test_a_modbus_reply_is_found_amid_noise_and_never_when_damaged(load, before, data, after, flip):
    def find(heard):
        return load("modbus").find_reply(heard, REQUEST, 4)

    reply = modbus_frame(b"\x07\x03\x04" + data)
    assert find(REQUEST + before + reply + after) == reply[1:-2]
    assert find(flipped(reply, flip)) is find(reply[: flip[0] % len(reply)]) is None
    assert find(modbus_frame(b"\x08\x03\x04" + data)) is find(before + after) is None


@seeded
@given(noise, st.binary(min_size=1, max_size=25), noise, flips)
def test_a_hart_reply_is_found_amid_noise_and_never_when_damaged(load, before, data, after, flip):
    def find(heard):
        return load("hart").find_reply(heard, PRIMARY, 1)

    body = b"\0" + data
    reply = hart_frame(body)
    assert find(before + reply + after) == body
    assert find(hart_frame(body, bytes((PRIMARY[0] | 0x40,)) + PRIMARY[1:])) == body
    # A shortened count can leave a frame whose checksum holds; it is then too short for a value.
    damaged = find(flipped(reply, flip))
    assert damaged is None or (flip[0] % len(reply) == 9 and len(damaged) < len(body))
    assert find(reply[: flip[0] % len(reply)]) is find(hart_frame(body, ADDRESS)) is None
    assert find(hart_frame(b"\x20" + data)) is find(hart_frame(b"\x88" + data)) is None
    assert find(before + b"\xff\xff\x86" + after) is None
