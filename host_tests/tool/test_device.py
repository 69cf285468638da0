"""The commands that talk to a running device, and what they say when the way to it fails."""

import io
import itertools
import json
import struct
from types import SimpleNamespace
from unittest import mock

import pytest
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec, utils

from flowcomputer.crc import framed
from flowcomputer.ports import operations
from flowcomputer.records import statement
from flowctl import site
from flowctl.device import Device, Line, LostLine, SilentDevice, gas, session, settings
from flowctl.device.gateway import ModbusTcp
from flowctl.errors import FlowctlError
from flowctl.gases import analyses
from flowctl.site import changes, provision, starters
from host_tests.support.commands import flowctl, refusal, wired_to
from host_tests.support.rig_link import RigLink, device_of, line_to
from host_tests.support.signals import metering
from host_tests.support.station import PASSWORDS, events, logged_in, new_rig, site_text, started

PORT = "--port=usb"
AS_ENGINEER = {"FLOWCTL_PASSWORD": PASSWORDS["engineer"]}
AS_OPERATOR = {"FLOWCTL_PASSWORD": PASSWORDS["operator"], "FLOWCTL_ROLE": "operator"}

# A laboratory's monthly certificate, whose last two lines are its own results.
PASSPORT = """Показатель;Единица;Значение
метан;%;96,124
этан;%;2,105
пропан;%;0,612
изо-бутан;%;0,098
норм-бутан;%;0,094
нео-пентан;%;0,0015
изо-пентан;%;0,0182
норм-пентан;%;0,0127
гексаны + высшие углеводороды;%;0,0116
диоксид углерода;%;0,181
азот;%;0,729
кислород;%;менее 0,005
гелий;%;0,013
Низшая теплота сгорания при стандартных условиях;МДж/м3;34,18
Плотность при стандартных условиях;кг/м3;0,6978
"""


class Gateway:
    """Modbus TCP before the rig. `spoil(transaction, address, pdu)` makes each reply."""

    def __init__(self, rig, spoil):
        self._rig, self._spoil, self._reply = rig, spoil, b""

    def write(self, data):
        reply = self._rig.exchange(framed(data[6:]))
        self._reply = self._spoil(int.from_bytes(data[:2]), reply[0], reply[1:-2])

    def read(self, size):
        self._rig.run(0.05)
        reply, self._reply = self._reply, b""
        return reply


def tcp(transaction, address, pdu):
    return struct.pack(">HHHB", transaction, 0, len(pdu) + 1, address) + pdu


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda number, *rest: tcp(0, *rest), "wrong transaction number"),
        (lambda number, *rest: tcp(number + 1, *rest), "wrong transaction number"),
        (lambda number, address, pdu: tcp(number, 255, pdu), "for address 255, not 1"),
        (lambda *reply: tcp(*reply[:2], bytes((reply[2][0] | 0x80, 11))), "has no reply from"),
        (lambda number, address, pdu: framed(bytes((address,)) + pdu), "not Modbus TCP"),
    ],
)
def test_a_gateways_fault_is_named(tmp_path, spoil, cause):
    rig = started(tmp_path, cycle=60)
    assert Device(line_to(rig, link=ModbusTcp(Gateway(rig, tcp)))).runs == ["line1"]
    with pytest.raises(SilentDevice, match=cause):
        Device(line_to(rig, link=ModbusTcp(Gateway(rig, spoil)))).identification()


@pytest.mark.parametrize(
    ("reply", "pdu"),
    [
        ("0001 0000 0005 07 0302abcd", "0302abcd"),
        ("0001 0000 0003 07 8302", "8302"),
        ("0001 0000 0002 07 8302", "8302"),
    ],
)
def test_a_gateways_reply_is_whole_though_it_comes_byte_by_byte(reply, pdu):
    sent, coming = [], io.BytesIO(bytes.fromhex(reply))
    gateway = ModbusTcp(SimpleNamespace(write=sent.append, read=coming.read))
    gateway.write(framed(bytes.fromhex("07 0300100001")))
    *early, last = [gateway.read(1) for _ in bytes.fromhex(reply)]
    assert sent == [bytes.fromhex("0001 0000 0006 07 0300100001")]
    assert not any(early)
    assert last == framed(bytes.fromhex("07" + pdu))


@pytest.mark.parametrize("error", [SilentDevice, LostLine])
def test_a_cable_pulled_in_a_change_is_an_error_within_seconds(tmp_path, error):
    rig = started(tmp_path, cycle=60)
    logged_in(rig)

    class Pulled(RigLink):
        since = None

        def write(self, data):
            if self.since is None:
                super().write(data)
            elif error is LostLine:
                raise OSError(5, "Input/output error")

    link = Pulled(rig)
    line = line_to(rig, link=link)
    line.attempts = 2
    with (
        pytest.raises(error),
        session.logged_in(Device(line), "engineer", PASSWORDS["engineer"]) as opened,
    ):
        link.since = rig.clock.us
        opened.set({"site.name": "Never"})
    assert rig.clock.us - link.since < 3e6


def test_a_device_that_never_finishes_is_an_error_and_no_hang():
    class Busy:
        reply = b""

        def write(self, data):
            self.reply = framed(bytes((1, 23, 4, 0, 0, operations.WORKING, data[14])))

        def read(self, size):
            return self.reply

    device = Device(Line(Busy(), "port", clock=itertools.count(0, 0.001).__next__))
    with mock.patch("time.sleep"), pytest.raises(FlowctlError, match="does not finish"):
        device.outcome(operations.RESULT, expect=0)


@pytest.mark.parametrize(("code", "words"), [(1, "is not a flow computer"), (4, "device failure")])
def test_a_device_that_fails_is_not_taken_for_a_stranger(code, words):
    link = mock.Mock(**{"read.return_value": framed(bytes((1, 23 | 0x80, code)))})
    with pytest.raises(FlowctlError, match=words):
        Device(Line(link, "port")).identification()


def test_a_statement_is_asked_for_and_then_fetched_and_the_public_key_verifies_it(tmp_path):
    device = device_of(started(tmp_path))
    with mock.patch("time.sleep"):
        key, signed = device.public_key(), statement.parse(device.signed_statement())
    r, s = (int.from_bytes(signed.signature[at : at + 32]) for at in (0, 32))
    ec.EllipticCurvePublicKey.from_encoded_point(ec.SECP256R1(), b"\4" + key).verify(
        utils.encode_dss_signature(r, s),
        statement.message(key, signed.body),
        ec.ECDSA(hashes.SHA256()),
    )
    assert signed.configuration.hex().startswith(device.identification()["configuration"])


@pytest.mark.parametrize(
    ("wanted", "options", "answer", "asked", "done"),
    [
        ("2027-01-15T09:00", (), "n\n", True, False),
        ("2027-01-15T09:00", (), "y\n", True, True),
        ("2027-01-15T09:00", ("--yes",), "", False, True),
        ("2026-01-15T09:01", (), "", False, True),
    ],
)
def test_on_a_terminal_a_large_step_of_the_clock_is_asked_about(
    tmp_path, wanted, options, answer, asked, done
):
    rig = started(tmp_path, cycle=10)
    logged_in(rig)
    with wired_to(rig), mock.patch("flowctl.commands.clock.sys"):
        arguments = ("clock", PORT, "--set", wanted, *options)
        result = flowctl(*arguments, env=AS_ENGINEER, input=answer, status=int(not done))
    assert ("from 2026-01-15 09:00 to 2027-01-15 09:00" in result.stderr) == asked
    assert (
        rig.app.station.storage.clock.now() > 1768456850 if done else not events(rig, "clock_set")
    )


@pytest.mark.parametrize(
    ("extra", "words"), [("", "does not answer"), ("[parts]\nclock = false\n", "no clock chip")]
)
def test_setting_a_clock_with_no_chip_succeeds_and_says_what_is_missing(tmp_path, extra, words):
    rig = new_rig(tmp_path, extra=extra)
    rig.model.rtc.present = False
    rig.power_on()
    logged_in(rig)
    with wired_to(rig):
        result = flowctl("clock", PORT, "--set", "2026-03-01T12:00", env=AS_ENGINEER)
        assert ("missing: clock" in flowctl("status", PORT).stdout) == (not extra)
    assert result.stdout.startswith("2026-03-01T12:00:0") and words in result.stderr


@pytest.fixture
def passport(tmp_path):
    path = tmp_path / "passport.csv"
    path.write_text(PASSPORT, "cp1251")
    return path


def sealed_station(folder, text):
    rig = metering(folder, text, 1)
    logged_in(rig, "operator")
    rig.set(SEAL=1)
    return rig


def status_of(rig):
    rig.run(600, until=lambda: not rig.app.station.gases.busy())
    rig.run(11)
    return json.loads(flowctl("status", PORT, "--json").stdout)["runs"]


def test_one_command_enters_a_passport_for_twelve_runs_under_seal(tmp_path, passport):
    names = [f"Линия {number}" for number in range(12)]
    rig = sealed_station(tmp_path, site_text(10, names, calorific_value='"net"'))
    with wired_to(rig), mock.patch("time.sleep"):
        before = device_of(rig).configuration()
        preview = flowctl("set", PORT, "--gas", passport, "--dry-run")
        assert device_of(rig).configuration() == before
        assert flowctl("set", PORT, "--gas", passport, env=AS_OPERATOR).stdout == preview.stdout
        runs = status_of(rig)
        assert "already" in flowctl("set", PORT, "--gas", passport).stderr
    assert preview.stdout.startswith(", ".join(names)) and "-> 34.18" in preview.stdout
    for run in runs:
        assert run["standard_density_kg_m3"] == pytest.approx(0.6978, abs=1e-4)
        assert run["calorific_MJ_m3"] == pytest.approx(34.18, abs=5e-3)
        assert run["mole_percent"]["ethane"] == pytest.approx(2.105, abs=2e-4)
    assert len(events(rig, "configuration_changed")) == 2


def test_a_named_run_alone_takes_the_gas_and_a_passport_run_takes_its_figures(tmp_path, passport):
    tree = site.loads(site_text(10, ("a", "b"), calorific_value='"net"')).tree
    del tree["run"]["b"]["gas"]["mole_percent"]
    tree["run"]["b"]["gas"]["passport"] = {
        "standard_density": 0.72,
        "nitrogen": 2,
        "carbon_dioxide": 1,
    }
    rig = sealed_station(tmp_path, site.dump(tree))
    with wired_to(rig):
        assert "a, b" in refusal("set", PORT, "--gas", passport, "--run", "c")
        assert "--gas" in refusal("set", PORT, "--run", "a")
        flowctl("set", PORT, "--gas", passport, "--run", "b", env=AS_OPERATOR)
        first, second = status_of(rig)
    assert first["mole_percent"]["methane"] == pytest.approx(96.5)
    figures = second["standard_density_kg_m3"], second["calorific_MJ_m3"]
    assert figures == pytest.approx((0.6978, 34.18), rel=1e-5)


def test_a_preview_is_not_sent_over_a_change_made_since(tmp_path):
    rig = started(tmp_path, cycle=10)
    previewed = gas.preview(device_of(rig), analyses.parse(PASSPORT, "pasted"))
    logged_in(rig).set({"site.name": "Changed"})
    with pytest.raises(FlowctlError, match="changed meanwhile"):
        gas.send(logged_in(rig), previewed)


def test_keys_that_an_earlier_firmware_did_not_store_are_no_change():
    tree = site.loads(site_text()).tree
    del tree["site"]["calorific_value"], tree["run"]["line1"]["gas"]["viscosity_method"]
    old = provision.settings_of(provision.configuration(tree))
    new = changes.edited(old, {"site.atmospheric_pressure": "99 kPa"})[0]
    assert changes.between(old, new) == {"site.atmospheric_pressure": 99000}


@pytest.mark.parametrize("language", ["en", "ru"])
def test_status_shows_the_difference_the_energy_and_the_gas_of_an_orifice(tmp_path, language):
    rig = metering(tmp_path, starters.text("orifice"))
    (name,) = settings.read(device_of(rig))["run"]
    with wired_to(rig):
        shown = flowctl("--lang", language, "status", PORT).stdout
    assert f"{name}: {'flowing' if language == 'en' else 'идёт учёт'}" in shown
    assert all(word in shown for word in ("dp_kPa", "energy_MJ", "wobbe_MJ_m3", "methane=9"))
    assert rig.app.station.storage.signer.fingerprint in shown.split()


def test_a_device_of_protocol_1_takes_a_gas_run_by_run_and_in_the_names_that_it_knows(tmp_path):
    rig = started(tmp_path, cycle=10, runs=("a", "b"))
    opened = logged_in(rig)
    device = opened.device
    device.protocol = 1
    assert device.public_key() is None and device.signed_statement() is None
    gas.send(opened, gas.preview(device, analyses.parse(PASSPORT, "pasted")))
    for run in settings.read(device)["run"].values():
        percent = run["gas"]["mole_percent"]
        assert "neopentane" not in percent and percent["isopentane"] == 0.0197
