"""What pollers and SCADA hosts do in the field, on both protocols."""

import struct

import pytest

from flowcomputer.crc import framed
from flowcomputer.ports import operations, registers
from flowcomputer.ports.billing import BILLING
from flowctl.device import live
from host_tests.support.rig_link import device_of
from host_tests.support.signals import metering, with_signal
from host_tests.support.station import FLOW, events, logged_in, seconds, site_text, started, total

ENRON = "[enron]\naddress = 2\n"


def ask(rig, address, pdu, port="host"):
    """The reply's data, or the code of its exception."""
    reply = rig.exchange(framed(bytes((address,)) + pdu), port)
    return reply[2] if reply[1] & 0x80 else reply[3:-2]


def read(rig, address, register, count):
    return ask(rig, address, struct.pack(">BHH", 3, register, count))


def enron(rig, register, count=1):
    code = "f" if register > 7000 else "I" if register > 5000 else "H"
    return struct.unpack(f">{count}{code}", read(rig, 2, register, count))


HALVES = {
    "enron": (lambda rig: enron(rig, 5024)[0], lambda rig: enron(rig, 7059)[0]),
    "modbus": (
        lambda rig: int.from_bytes(read(rig, 1, 162, 2)),
        lambda rig: struct.unpack(">f", read(rig, 1, 164, 2))[0],
    ),
}


@pytest.mark.parametrize("order", [1, -1], ids=["whole first", "fraction first"])
@pytest.mark.parametrize("protocol", HALVES)
def test_a_total_whose_halves_are_read_apart_never_falls(tmp_path, protocol, order):
    rig = started(tmp_path, extra=ENRON)
    first, second = HALVES[protocol][::order]
    totals = []
    for poll in range(30):
        before = total(rig) / 1e6
        half = first(rig)
        rig.run(0.6)
        if poll % 7 == 0:
            second(rig)  # its reply is lost, so it is asked for again
        totals.append(half + second(rig))
        assert before - 1e-5 <= totals[-1] <= total(rig) / 1e6 + 1e-5
    assert totals == sorted(totals) and totals[-1] > 4


def test_a_host_that_joins_in_the_middle_of_a_poll_comes_into_step(tmp_path):
    rig = started(tmp_path, extra=ENRON)
    whole, fraction = HALVES["enron"]
    fraction(rig)
    rig.run(9)
    assert whole(rig) + fraction(rig) == pytest.approx(total(rig) / 1e6, abs=FLOW / 3600)


def test_a_poller_that_merges_its_points_reads_zeros_in_the_holes(tmp_path):
    rig = started(tmp_path, cycle=60, runs=("a", "b"), extra=ENRON)
    first, second = read(rig, 1, 100, 82), read(rig, 1, 200, 25)
    assert read(rig, 1, 100, 100) == first + bytes(36)
    assert read(rig, 1, 100, 125) == first + bytes(36) + second
    assert read(rig, 1, 290, 125) == bytes(250)
    floats = enron(rig, 7001, 62)
    assert floats[7:50] == (0,) * 43 and floats[50] == pytest.approx(1.25, rel=1e-4)
    assert enron(rig, 3001, 40)[24:] == (0,) * 16
    assert ask(rig, 2, struct.pack(">BHH", 1, 1001, 200)) == bytes(25)
    assert (read(rig, 1, 300, 1), read(rig, 2, 7151, 1)) == (2, 2), "there is no third run"


def test_history_index_0_is_the_last_place_of_the_ring(tmp_path):
    rig = started(tmp_path, "2026-01-15T09:59:00", cycle=60, extra=ENRON + "hours = 2\n")
    assert read(rig, 2, 701, 0) == bytes(56)
    rig.doze(3800)
    assert read(rig, 2, 701, 0) == read(rig, 2, 701, 2)
    assert struct.unpack_from(">ff", read(rig, 2, 701, 0)) == (11526, 110000)
    assert read(rig, 2, 701, 3) == 3


def test_a_limit_alarm_carries_its_reading(tmp_path):
    limited = 'input = "AI1"\nrange = ["0 MPa", "2.5 MPa"]\nhigh = "2 MPa"'
    rig = metering(tmp_path, with_signal("pressure", limited, site_text(extra=ENRON)), AI1=12)
    for milliamperes in (18.4, 12):
        rig.set(AI1=milliamperes)
        rig.run(5)
    raised, cleared = list(struct.iter_unpack(">HHffff", read(rig, 2, 32, 1)))[:2]
    assert raised[:2] == (0x9000, 7051) and raised[4:] == pytest.approx((2.25, 2.25), rel=1e-4)
    assert cleared[:2] == (0x1000, 7051) and cleared[5] == pytest.approx(1.25, rel=1e-4)


def write_one(rig, register, value):
    request = framed(struct.pack(">BBHf", 2, 6, register, value))
    reply = rig.exchange(request, "host")
    return 0 if reply == request else reply[2]


def write_both(rig, date, time):
    request = struct.pack(">BBHHBff", 2, 16, 7004, 2, 8, date, time)
    reply = rig.exchange(framed(request), "host")
    return 0 if reply == framed(request[:6]) else reply[2]


def test_a_host_sets_the_clock_only_by_leave_within_the_daily_limit_and_logged(tmp_path):
    assert write_one(started(tmp_path / "plain", extra=ENRON), 7005, 90030) == 1
    rig = started(tmp_path, "2026-01-15T23:59:30", extra=ENRON + "set_clock = true\n")
    now = rig.app.station.storage.clock.now
    assert write_one(rig, 7004, 11626) == write_one(rig, 7005, 20) == 0
    assert now() == seconds("2026-01-16T00:00:20")
    assert write_both(rig, 11626, 100) == 0
    assert write_one(rig, 7005, 200) == 3, "only 30 s are left"
    assert write_both(rig, 11627, 101) == write_one(rig, 7004, 11726) == 3
    assert write_one(rig, 7005, 6100) == write_one(rig, 7005, float("nan")) == 3
    assert write_one(rig, 7007, 100) == 2
    rig.run(2)
    assert [(event.who, int(event.new)) for event in events(rig, "clock_set")] == [
        ("scada", seconds("2026-01-16T00:00:20")),
        ("scada", seconds("2026-01-16T00:01:00")),
    ]


def test_usb_answers_at_a_fixed_address_and_rs485_does_not(tmp_path):
    rig = started(tmp_path, extra="[port]\naddress = 7\n")
    assert device_of(rig, "usb", operations.USB_ADDRESS).runs == ["line1"]
    assert not rig.exchange(framed(bytes((operations.USB_ADDRESS, 3, 0, 0, 0, 1))), "host")


LINEAR = """
[[run]]
name = "{name}"
type = "linear"
meter = {{ measures = "mass", input = "{input}", k_factor = 100 }}
{fluid}
[run.pressure]
value = "1 MPa"
operating = ["0.5 MPa", "2 MPa"]
[run.temperature]
value = "20 C"
operating = ["5 C", "40 C"]
"""
# ISO 6976:2016 for methane: 890.58 kJ/mol gross at 25 C, and 16.04246 g/mol.
METHANE_MJ_KG = 890.58 / 16.04246


@pytest.fixture(scope="module")
def mixed(tmp_path_factory):
    """A nozzle and a meter on natural gas, with 3600 kg/h of water between them."""
    text = site_text(extra=ENRON + "values = 18\n")
    text += LINEAR.format(name="water", input="FI1", fluid='fluid = { kind = "water" }')
    gas = 'gas = { kind = "natural_gas", mole_percent = { methane = 100 } }'
    text += LINEAR.format(name="meter", input="FI2", fluid=gas)
    rig = metering(tmp_path_factory.mktemp("mixed"), text, 10, AI1=12, AI2=12, FI1=100, FI2=50)
    rig.set(AI1=0)
    rig.run(10)
    rig.app.scheduler._cycle = lambda: None
    return rig


def test_each_fluid_has_the_sum_of_its_runs_and_the_nozzles_keep_theirs(mixed):
    status = live.read(device_of(mixed))
    nozzle, water, meter = status["runs"]
    assert [(each["fluid"], each["runs"]) for each in status["fluids"]] == [
        ("natural_gas", ["line1", "meter"]),
        ("water", ["water"]),
    ]
    gas = status["fluids"][0]
    assert nozzle["disturbed_vc_m3"] > 0 and meter["vc_m3"] > 0
    everything = nozzle["vc_m3"] + nozzle["disturbed_vc_m3"] + meter["vc_m3"]
    assert gas["all_vc_m3"] == pytest.approx(everything, abs=1e-6)
    assert gas["qm_kg_h"] == pytest.approx(nozzle["qm_kg_h"] + 1800, rel=1e-3)
    assert status["fluids"][1]["mass_kg"] == water["mass_kg"] > 0
    assert status["station"]["vc_m3"] == nozzle["vc_m3"]
    assert sum(enron(mixed, 5013 + 20 * 13) + enron(mixed, 7048 + 50 * 13)) == pytest.approx(
        everything, abs=1e-5
    )
    assert enron(mixed, 3003 + 10 * 13, 2) == (1, 0b101)


def test_energy_and_the_gas_in_use_are_in_registers_of_both_protocols(mixed):
    meter = device_of(mixed).block(registers.BILLING_OFFSET + 300, BILLING)
    assert meter["energy_MJ_h"] == pytest.approx(1800 * METHANE_MJ_KG, rel=1e-5)
    assert meter["all_energy"] == pytest.approx(meter["all_1"] * METHANE_MJ_KG, rel=1e-5)
    per_m3 = meter["standard_density_kg_m3"] * METHANE_MJ_KG
    assert meter["calorific_MJ_m3"] == pytest.approx(per_m3, rel=1e-4)
    assert meter["wobbe_MJ_m3"] == pytest.approx(per_m3 / (0.6682 / 1.2046) ** 0.5, rel=2e-4)
    names = ("energy_MJ_h", "calorific_MJ_m3", "wobbe_MJ_m3", "standard_density_kg_m3")
    assert enron(mixed, 7014 + 150, 4) == tuple(meter[name] for name in names)
    methane_nitrogen_co2_ethane = pytest.approx((96.5, 0.3, 0.6, 1.8), rel=1e-5)
    assert struct.unpack(">4f", read(mixed, 1, 8100, 8)) == methane_nitrogen_co2_ethane
    assert enron(mixed, 7076, 4) == methane_nitrogen_co2_ethane
    assert read(mixed, 1, 8200, 42) == bytes(84), "water has no composition"


def test_history_has_energy_and_the_gas_after_its_first_twelve_values(tmp_path):
    rig = started(tmp_path, "2026-01-15T09:58:00", cycle=10, extra=ENRON + "values = 18\n")
    rig.run(140)
    record = struct.unpack(">20f", read(rig, 2, 701, 1))
    mass, volume = record[2:4]
    energy, disturbed, density, calorific = record[14:18]
    assert disturbed == 0 and 35 < calorific < 39
    assert (energy, mass) == pytest.approx((volume * calorific, volume * density), rel=1e-4)


def test_what_hosts_and_the_panel_have_used_leaves_the_heap_when_they_have_gone(tmp_path):
    rig = started(tmp_path, cycle=60)
    rig.leave_free(50_000)
    rig.run(740)
    loaded = rig.load("flowcomputer.heap").within
    resting = sorted(loaded("ports") + loaded("panel") + loaded("config") + loaded("readout"))
    assert not {"ports.queries", "ports.registers", "readout"} & set(resting)
    live.read(device_of(rig))
    session = logged_in(rig)
    rig.press("back")
    rig.run(280)
    session.set({"site.name": "A log-in outlasts a lease"})
    rig.run(640)
    assert (
        sorted(loaded("ports") + loaded("panel") + loaded("config") + loaded("readout")) == resting
    )
