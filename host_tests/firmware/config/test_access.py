"""Who may change what, under seal and without it."""

import json
import struct

import pytest

from flowcomputer.ports import operations
from flowcomputer.records import frames
from flowctl import device, site
from flowctl.device import Refusal, session
from host_tests.support.commands import flowctl, refusal, wired_to
from host_tests.support.rig_link import RigLink, device_of, line_to
from host_tests.support.station import (
    PASSWORDS,
    device_alarms,
    events,
    logged_in,
    new_rig,
    restart,
    seconds,
    site_text,
    started,
    total,
)

ATMOSPHERE = {"site.atmospheric_pressure": 98700.0}
DIAMETER = {"run.line1.nozzle.diameter": 0.0101}


@pytest.fixture
def rig(tmp_path):
    """With both passwords set."""
    rig = started(tmp_path, cycle=10)
    for role in PASSWORDS:
        logged_in(rig, role).log_out()
    return rig


def seal(rig, closed=1):
    rig.set(SEAL=closed)
    rig.run(21)


@pytest.mark.parametrize(
    ("values", "allowed"),
    [
        (ATMOSPHERE, "operator-sealed operator-open engineer-sealed engineer-open"),
        (
            {"run.line1.pressure.substitute": 1e6},
            "operator-sealed engineer-sealed operator-open engineer-open",
        ),
        ({"site.maintenance": True}, "engineer-sealed engineer-open"),
        (DIAMETER, "engineer-open"),
        ({"calibration.AI1.gain": 1.01}, "engineer-open"),
        ({"site.cycle": 2.0}, ""),
    ],
    ids=lambda each: next(iter(each)) if isinstance(each, dict) else "",
)
def test_each_parameter_yields_only_to_its_role_and_the_seal(rig, values, allowed):
    accepted = []
    for state in ("sealed", "open"):
        seal(rig, state == "sealed")
        for role in PASSWORDS:
            try:
                logged_in(rig, role, "host").set(values)
                accepted.append(f"{role}-{state}")
            except Refusal:
                assert accepted or not events(rig, "parameter_changed")
    assert sorted(accepted) == sorted(allowed.split())


def test_a_change_is_logged_with_who_when_and_both_values_and_is_all_or_nothing(rig):
    with pytest.raises(Refusal, match="only by the engineer"):
        logged_in(rig, "operator").set(ATMOSPHERE | DIAMETER)
    logged_in(rig, "operator").set(ATMOSPHERE)
    rig.run(11)
    (event,) = events(rig, "parameter_changed")
    assert event[1:5] == ("operator", "site.atmospheric_pressure", "99800.0", "98700.0")
    assert 0 <= event.time - seconds("2026-01-15T09:00:00") < 30


def test_under_seal_nothing_resets_a_password_or_stops_the_firmware_and_opening_is_logged(rig):
    seal(rig)
    for attempt in (
        lambda: session.set_first_password(device_of(rig), "engineer", "another one"),
        device_of(rig).enter_service,
    ):
        with pytest.raises(Refusal, match="the seal is closed"):
            attempt()
    rig.power_off(60)
    rig.set(SEAL=0)
    rig.power_on()
    rig.run(11)
    assert len(events(rig, "seal_opened")) == 1
    with pytest.raises(Refusal, match="only over USB"):
        device_of(rig, "host").enter_service()


def test_there_is_no_default_password_and_no_command_without_a_log_in(tmp_path):
    rig = started(tmp_path)
    with pytest.raises(Refusal):
        session.log_in(device_of(rig), "engineer", "")
    with pytest.raises(Refusal, match="log in first"):
        session.Session(device_of(rig), b"").set(ATMOSPHERE)


def test_a_recorded_exchange_cannot_be_replayed_and_no_secret_crosses_the_line(rig):
    sent, heard = [], bytearray()

    class Tapped(RigLink):
        def write(self, data):
            sent.append(data)
            super().write(data)

        def read(self, size):
            heard.extend(data := super().read(size))
            return data

    tapped = device.Device(line_to(rig, link=Tapped(rig)))
    own = session.log_in(tapped, "engineer", PASSWORDS["engineer"])
    own.set(ATMOSPHERE)
    own.set({"site.atmospheric_pressure": 99000.0})
    own.set_password("operator", "a new password")
    tapped.identification(), tapped.configuration()
    for request in list(sent):
        rig.exchange(request)
    rig.run(11)
    assert [event.new for event in events(rig, "parameter_changed")] == ["98700.0", "99000.0"]
    stored = rig.app.station.storage.ledger.notes.secrets.values()
    for key in [bytes.fromhex(each)[16:] for each in stored] + [
        (rig.root / "data/key").read_bytes()
    ]:
        assert all(form not in heard + b"".join(sent) for form in (key, key.hex().encode()))


def test_five_wrong_passwords_lock_a_role_out_across_a_restart_and_the_tick_counters_wrap(rig):
    for _ in range(5):
        with pytest.raises(Refusal, match="wrong password"):
            session.log_in(device_of(rig), "operator", "guess")
    rig.pico.first_tick_ms = 2**30 - 300_000
    restart(rig)
    rig.run(880)
    assert "locked_out" in device_alarms(rig)
    with pytest.raises(Refusal, match="locked out"):
        logged_in(rig, "operator")
    rig.run(40)
    logged_in(rig, "operator").set(ATMOSPHERE)


def test_the_engineers_new_password_for_a_locked_out_operator_lets_the_operator_in(rig):
    seal(rig)
    for _ in range(5):
        with pytest.raises(Refusal, match="wrong password"):
            session.log_in(device_of(rig), "operator", "forgotten")
    with pytest.raises(Refusal, match="locked out"):
        logged_in(rig, "operator")
    logged_in(rig).set_password("operator", "a new password")
    rig.run(11)
    session.log_in(device_of(rig), "operator", "a new password").set(ATMOSPHERE)
    assert "locked_out" not in device_alarms(rig)


def test_an_idle_log_in_times_out(rig):
    own = logged_in(rig)
    rig.run(280)
    own.set(ATMOSPHERE)
    rig.run(920)
    with pytest.raises(Refusal, match="log in first"):
        own.set({"site.atmospheric_pressure": 98765})


def test_under_seal_the_clock_may_be_corrected_by_two_minutes_a_day(rig):
    seal(rig)
    now = rig.app.station.storage.clock.now
    logged_in(rig, "operator").set_clock(now() + 100)
    with pytest.raises(Refusal, match="s are left"):
        logged_in(rig).set_clock(now() - 30)
    seal(rig, 0)
    logged_in(rig).set_clock(now() - 3000)
    rig.run(11)
    assert [event.who for event in events(rig, "clock_set")] == ["operator", "engineer"]


def test_a_full_event_log_blocks_changes_until_it_is_acknowledged_and_never_stops_metering(rig):
    rig.app.station.storage.journal.archives[frames.EVENTS].most_segments = 3
    own = logged_in(rig)
    with pytest.raises(Refusal, match="the event log is full"):
        for step in range(400):
            own.set({"site.name": f"{step:064}"})
    before = total(rig)
    rig.run(30)
    assert total(rig) > before and "event_log_full" in device_alarms(rig)
    assert events(rig)[0].name == "first_start"
    own.ask(operations.ACKNOWLEDGE, struct.pack(">I", len(events(rig))))
    own.set(ATMOSPHERE)


def test_a_configuration_is_saved_as_a_site_file_and_restored_to_the_same_digest(rig, tmp_path):
    env, port, saved = (
        {"FLOWCTL_PASSWORD": PASSWORDS["engineer"]},
        "--port=usb",
        tmp_path / "s.toml",
    )
    digest = device_of(rig).identification()["configuration"]
    with wired_to(rig):
        flowctl("get", port, "--out", saved)
        flowctl("set", port, "run.line1.nozzle.diameter=10,1 мм", env=env)
        shown = json.loads(flowctl("get", port, "run.line1.nozzle.diameter", "--json").stdout)
        assert shown == DIAMETER
        assert "did you mean diameter" in refusal("set", port, "run.line1.nozzle.diametr=1 mm")
        flowctl("set", port, "--from", saved, env=env)
        shown = flowctl("clock", port, "--set", "2026-01-15T12:00", env=env).stdout
    assert shown.startswith("2026-01-15T12:00:0")
    assert device_of(rig).identification()["configuration"] == digest
    other = new_rig(tmp_path / "other")
    other.install(saved.read_text("utf-8"))
    other.power_on()
    assert device_of(other).identification()["configuration"] == digest
    assert site.load(saved).tree == rig.site.tree


def test_under_seal_a_substitute_can_be_changed_but_neither_removed_nor_added(rig):
    """Either would act as the sealed `on_failure` does."""
    key = "run.line1.pressure.substitute"
    logged_in(rig).set({"run.line1.temperature.substitute": None})
    seal(rig)
    for role in PASSWORDS:
        for values in ({key: None}, {"run.line1.temperature.substitute": 280.0}):
            with pytest.raises(Refusal, match="only while the seal is open"):
                logged_in(rig, role).set(values)
    logged_in(rig, "operator").set({key: 1.1e6})


def test_the_device_refuses_a_standard_density_that_is_a_tenth_of_its_gas(tmp_path):
    rig = new_rig(tmp_path)
    rig.install(site_text() + '[run.standard_density]\nvalue = "0.6966 kg/m3"\n')
    rig.power_on()
    key = "run.line1.standard_density.value"
    with pytest.raises(Refusal, match="value: is far from"):
        logged_in(rig, "operator").set({key: 0.06966})
    logged_in(rig, "operator").set({key: 0.7012})


def test_with_the_seal_open_a_reset_passes_a_full_log_and_a_lock_out(rig):
    rig.app.station.storage.journal.archives[frames.EVENTS].most_segments = 3
    own = logged_in(rig)
    with pytest.raises(Refusal, match="the event log is full"):
        for step in range(400):
            own.set({"site.name": f"{step:064}"})
    for _ in range(5):
        with pytest.raises(Refusal, match="wrong password"):
            session.log_in(device_of(rig), "engineer", "forgotten")
    with wired_to(rig):
        flowctl(
            "password", "engineer", "--reset", "--port=usb", env={"FLOWCTL_NEW_PASSWORD": "a" * 8}
        )
    own = session.log_in(device_of(rig), "engineer", "a" * 8)
    rig.run(11)
    assert (
        events(rig)[0].name == "first_start" and events(rig, "password_changed")[-1].who == "flash"
    )
    own.acknowledge(len(events(rig)))
    own.set(ATMOSPHERE)
