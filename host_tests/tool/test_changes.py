"""A change is reported as made only when the device uses it, and the device knows whose it is."""

import signal
from unittest import mock

import pytest

from flowctl import site
from flowctl.device import (
    Device,
    SilentDevice,
    change,
    flash_plan,
    flashing,
    repl,
    session,
    settings,
)
from flowctl.errors import FlowctlError, InputError
from flowctl.site import changes, provision, starters
from host_tests.support.changing import ENGINEER, GAS, PORT, RICH, THROAT, send
from host_tests.support.commands import flowctl, refusal, wired_to
from host_tests.support.rig_link import RigLink, device_of, line_to
from host_tests.support.station import (
    PASSWORDS,
    logged_in,
    restart,
    site_text,
    started,
)


def test_a_link_that_dies_in_a_change_says_that_it_may_have_been_made(tmp_path):
    rig = started(tmp_path, cycle=60)
    logged_in(rig)
    link = RigLink(rig)
    own = session.log_in(Device(line_to(rig, link=link)), "engineer", PASSWORDS["engineer"])
    own.device.line.attempts = 1
    link.write = rig.exchange
    with pytest.raises(SilentDevice, match="may have been made"):
        own.set({"site.name": "Heard"})


def test_a_board_that_stops_without_its_reply_being_heard_is_still_flashed(monkeypatch):
    monkeypatch.setattr(repl.Port, "_check_access", lambda port: None)
    usb = repl.Port("usb", print, [1])
    stopped, at_repl = [], mock.Mock()

    def unheard():
        stopped.append(True)
        raise SilentDevice("no reply")

    monkeypatch.setattr(usb, "_ask_to_stop", unheard)
    monkeypatch.setattr(usb, "_try_repl", lambda: (at_repl if stopped else None, b""))
    assert flashing._stopped(usb) is at_repl and stopped == [True]


def test_a_new_address_is_followed_on_rs_485(tmp_path):
    rig = started(tmp_path, cycle=60)
    sent = send(rig, {"port.address": 9}, port="host")
    assert sent.port == {"address": 9} and sent.settings["port"]["address"] == 9
    assert device_of(rig, "host", 9).runs == ["line1"]


@pytest.mark.parametrize("adapter", [True, False])
def test_a_new_speed_is_followed_by_an_adapter_and_a_gateway_gets_a_warning(tmp_path, adapter):
    class Timed(RigLink):
        baudrate = 9600

        def write(self, data):
            if rig.app.ports._settings[0]["baud"] == (self.baudrate if adapter else 9600):
                super().write(data)

    rig = started(tmp_path, cycle=60)
    logged_in(rig)
    device = Device(line_to(rig, link=Timed(rig, "host")))
    own = session.log_in(device, "engineer", PASSWORDS["engineer"])
    sent = change.send(own, settings.read(device), {"port.baud": 19200})
    assert ["set the gateway" in each for each in sent.warnings] == ([] if adapter else [True])


def entered_on(rig):
    return settings.entered_keys(device_of(rig))


def test_the_device_tells_the_site_files_values_from_entered_ones_without_its_log(tmp_path):
    rig = started(tmp_path, cycle=60)
    send(rig, {THROAT: 0.011, "site.atmospheric_pressure": 99000})
    assert entered_on(rig) == {THROAT, "site.atmospheric_pressure"}
    send(rig, {THROAT: 0.012, "site.name": "From the file"}, from_file=True)
    for segment in (rig.root / "data/events").iterdir():
        segment.unlink()
    restart(rig)
    plan = flash_plan.of_running(device_of(rig), rig.site)
    assert len(plan.changes) == 3
    assert [each.key for each in plan.entered] == ["site.atmospheric_pressure"]


def test_set_from_a_site_file_enters_nothing_and_neither_does_a_refused_gas(tmp_path):
    rig = started(tmp_path, cycle=60)
    with pytest.raises(FlowctlError, match="would condense"):
        send(rig, {GAS: {"n_butane": 100}})
    rig.site.path.write_text(site_text(60).replace("10.012 mm", "12.5 mm"))
    with wired_to(rig):
        assert THROAT in flowctl("set", PORT, "--from", rig.site.path, env=ENGINEER).stdout
    assert entered_on(rig) == set()


def test_an_upgrade_keeps_what_the_log_of_an_earlier_firmware_shows_as_entered(tmp_path):
    rig = started(tmp_path, cycle=60)
    (rig.root / "data/entered").unlink()
    send(rig, {THROAT: 0.011})
    rig.run(1)
    assert entered_on(rig) is None
    kept = flash_plan.of_running(device_of(rig), rig.site).keeping_entered(rig.site)
    rig.put(provision.site_files(kept, None))
    restart(rig)
    assert entered_on(rig) == {THROAT}
    assert changes.flatten(settings.read(device_of(rig)))[THROAT] == 0.011


def by_passport(celsius, **figures):
    tree = site.loads(site_text(60, reference_temperature=f'"{celsius} C"')).tree
    del tree["run"]["line1"]["gas"]["mole_percent"]
    passport = {"standard_density": 0.7, "nitrogen": 1, "carbon_dioxide": 0.5}
    tree["run"]["line1"]["gas"]["passport"] = passport | figures
    return site.dump(tree)


def test_a_kept_passport_is_converted_to_a_new_reference_temperature(tmp_path, monkeypatch):
    rig = started(tmp_path, cycle=60)
    rig.install(by_passport(15))
    restart(rig)
    key = "run.line1.gas.passport."
    send(rig, {key + "standard_density": 0.715, key + "calorific_value": 38.7})
    rig.site.path.write_text(by_passport(20))
    flashed = []
    monkeypatch.setattr(repl, "Port", lambda *_: None)
    monkeypatch.setattr(flashing, "plan", lambda new, _: flash_plan.of_running(device_of(rig), new))
    monkeypatch.setattr(flashing, "flash", lambda station, *_, **__: flashed.append(station.tree))
    said = flowctl("flash", rig.site.path, PORT, "--keep-entered", "--dry-run").stderr
    assert "0.715 kg/m3 was entered on the device, and becomes 0.702" in said
    flowctl("flash", rig.site.path, PORT, "--keep-entered")
    passport = flashed[0]["run"]["line1"]["gas"]["passport"]
    assert passport["standard_density"] == pytest.approx(0.7027, abs=5e-5)
    assert passport["calorific_value"] == pytest.approx(38.7 * 0.7027 / 0.715, rel=1e-4)


def test_an_oils_entered_density_is_refused_for_a_new_reference_temperature():
    old = site.loads(starters.text("oil"))
    (name,) = old.tree["run"]
    key = f"run.{name}.standard_density.value"
    del old.tree["run"][name]["density"]
    present = changes.merged(old.tree, {key: 860, "site.reference_temperature": 288.15})
    new = changes.merged(old.tree, {key: 850, "site.reference_temperature": 293.15})
    plan = flash_plan.Plan(present, [flash_plan.Change(key, "860", "850", True)])
    with pytest.raises(InputError, match="another reference temperature"):
        plan.keeping_entered(site.Site(old.path, new))


def test_a_new_password_ends_a_lock_out(tmp_path):
    rig = started(tmp_path, cycle=60)
    logged_in(rig, "operator")
    for _ in range(5):
        rig.app.station.lockout.attempt(session.ROLES["operator"])
    logged_in(rig).set_password("operator", "a new password")
    session.log_in(device_of(rig), "operator", "a new password").set({"site.language": "ru"})
    assert rig.app.station.settings["site"]["language"] == "ru"


HIGH = "run.line1.pressure.high"


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (("--unset", HIGH, f"{HIGH}=2 MPa"), "is given twice"),
        (("--unset", HIGH, HIGH, "2 MPa"), "is given twice"),
        (("--unset", "run.line1.pressure", f"{HIGH}=2 MPa"), "is a part of"),
        ((f"{GAS}.ethane=3", f"{GAS}=methane=98; ethane=2"), "is a part of"),
        (("--unset", f"{GAS}.ethane", f"{GAS}=methane=98; ethane=2"), "is a part of"),
        (("--gas", "a.csv", f"{GAS}.ethane=3"), "goes alone"),
        (("--from", "a.toml", f"{HIGH}=2 MPa"), "or else --from"),
        (("--from", "a.toml", "--from", "b.toml"), '"--from" is given twice'),
        (("--gas", "a.csv", "--gas", "b.csv"), '"--gas" is given twice'),
    ],
)
def test_parts_of_a_command_that_contradict_each_other_are_refused(words, said):
    assert said in refusal("set", PORT, *words)


@pytest.mark.parametrize("key", ["enron.address", "run.line1.standard_density.value"])
def test_a_key_of_a_table_that_the_device_lacks_says_how_to_add_it(key):
    with pytest.raises(InputError, match=f'no table "{key.rpartition(".")[0]}".*flowctl flash'):
        changes.edited(site.loads(site_text()).tree, {key: "1"})


@pytest.mark.parametrize(
    ("key", "wrong", "still_wrong", "right"),
    [
        (GAS, {"methane": 87, "n_pentane": 13}, "methane=86; n_pentane=14", "methane=100"),
        ("site.contract_hour", 30, "31", "9"),
    ],
)
def test_a_mistake_that_the_device_had_stops_only_a_change_to_it(key, wrong, still_wrong, right):
    old = changes.merged(site.loads(starters.text("orifice")).tree, {key: wrong})
    new, warnings = changes.edited(old, {"site.atmospheric_pressure": "98 kPa"})
    assert changes.between(old, new) == {"site.atmospheric_pressure": 98000}
    (warning,) = changes.fresh(old, warnings)
    assert "has this mistake already" in warning
    for typed in ({key: still_wrong}, {"run.line1.pressure.substitute": "-1 MPa"}):
        with pytest.raises(InputError):
            changes.edited(old, typed)
    new, warnings = changes.edited(old, {key: right})
    assert list(changes.between(old, new)) == [key] and "already" not in "".join(warnings)


@pytest.mark.parametrize("turn_us", [0, 20_000])
def test_a_refused_gas_takes_a_new_address_back_and_is_reported(tmp_path, turn_us):
    rig = started(tmp_path, cycle=60)
    logged_in(rig)
    rig.turn_us = turn_us or rig.turn_us
    rig.load("board").TABLE_BYTES = 100
    with pytest.raises(InputError, match=r"refuses the gas of run\.line1, and keeps its"):
        send(rig, {GAS: RICH, "port.address": 9}, port="host")
    rig.run(5)
    assert settings.read(device_of(rig, "host"))["port"]["address"] == 1


def calibration_that_fails(rig, wait):
    waiting = mock.patch("flowctl.commands.calibrate._wait", wait)
    with wired_to(rig), waiting, mock.patch("time.sleep"):
        return refusal("calibrate", "AI1", PORT, env=ENGINEER, status=1)


@pytest.mark.parametrize("name", ["SIGHUP", "SIGTERM"])
def test_a_calibration_that_is_terminated_leaves_maintenance(tmp_path, name):
    rig = started(tmp_path, cycle=60)
    logged_in(rig)
    number, during, store = getattr(signal, name), [], session.Session.set

    def terminate(*_):
        assert callable(signal.getsignal(number))
        during.append(rig.app.station.maintenance)
        signal.raise_signal(number)

    def set_despite_another(own, values, *more):
        if during:
            terminate()
        store(own, values, *more)

    before = signal.signal(number, signal.SIG_DFL)
    try:
        with mock.patch.object(session.Session, "set", set_despite_another):
            said = calibration_that_fails(rig, terminate)
        assert signal.getsignal(number) == signal.SIG_DFL
    finally:
        signal.signal(number, before)
    assert during == [True, True] and not rig.app.station.maintenance and "maintenance" not in said


@pytest.mark.parametrize("already", [True, False])
def test_a_calibration_that_ends_in_maintenance_says_how_to_leave_it(tmp_path, already):
    rig = started(tmp_path, cycle=60)
    logged_in(rig).set({"site.maintenance": already})

    def wait(instruction):
        if not already and instruction.startswith("Connect"):
            logged_in(rig).set_password("engineer", "another password")

    said = calibration_that_fails(rig, wait)
    assert rig.app.station.maintenance and "flowctl set site.maintenance=false" in said
