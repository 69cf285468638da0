"""What `flowctl flash` says that it will change, what it asks, and what it keeps."""

import contextlib
import re
import threading

import pytest

from flowcomputer.crc import crc16, framed
from flowctl import site
from flowctl.commands import flash as command
from flowctl.device import flash_plan, flashing, repl
from flowctl.errors import InputError
from flowctl.sim.link import Link
from flowctl.sim.state import Shell, State
from flowctl.site import provision
from host_tests.support.commands import flowctl
from host_tests.support.rig_link import device_of
from host_tests.support.station import logged_in, restart, site_text, started

GAS = "run.line1.gas.mole_percent"
RENAMED = re.sub(r'(?m)^name = "(?!line1).*"', 'name = "Renamed"', site_text(), count=1)


@pytest.fixture
def rig(tmp_path):
    """A device on which the operator has entered a gas."""
    rig = started(tmp_path)
    rig.run(1)
    gas = rig.site.tree["run"]["line1"]["gas"]["mole_percent"]
    gas = gas | {"methane": gas["methane"] - 1, "ethane": gas["ethane"] + 1}
    logged_in(rig, "operator").set({GAS: gas})
    rig.run(2)
    return rig


def plan_of(rig, text):
    return flash_plan.of_running(device_of(rig), site.loads(text))


def entered(plan):
    return {change.key: change.entered for change in plan.changes}


def test_an_edit_of_the_file_is_told_from_an_entry_on_the_device(rig):
    plan = plan_of(rig, RENAMED)
    assert entered(plan) == {"site.name": False, GAS: True}
    kept = plan.keeping_entered(site.loads(RENAMED)).tree
    assert kept["site"]["name"] == "Renamed"
    assert kept["run"]["line1"]["gas"]["mole_percent"]["methane"] == 95.5


def test_a_kept_value_stays_entered_and_a_replaced_one_does_not(rig):
    for keep, expected in ((True, {GAS: True}), (False, {})):
        flashed = site.loads(RENAMED)
        if keep:
            flashed = plan_of(rig, RENAMED).keeping_entered(flashed)
        rig.put(provision.site_files(flashed, None))
        restart(rig)
        rig.run(2)
        assert entered(plan_of(rig, RENAMED)) == expected
    edited = RENAMED.replace("methane = 96.5", "methane = 96.3").replace("= 1.8", "= 2.0")
    assert entered(plan_of(rig, edited)) == {GAS: False}


def test_whole_runs_are_one_line_each(rig):
    plan = plan_of(rig, site_text(runs=["north"]))
    lines = [(change.key, change.old, change.new) for change in plan.changes]
    assert lines == [("run.line1", "nozzle", "(none)"), ("run.north", "(none)", "nozzle")]


def test_a_board_at_its_repl_gives_the_same_plan(rig, tmp_path):
    with Shell(State(tmp_path / "state").flash) as shell:
        assert flash_plan.of_stopped(shell, rig.site).present is None
        for path in sorted((rig.root / "data").rglob("*")):
            name = path.relative_to(rig.root).as_posix()
            if not shell.fs_exists("data"):
                shell.fs_mkdir("data")
            shell.fs_mkdir(name) if path.is_dir() else shell.fs_writefile(name, path.read_bytes())
        assert entered(flash_plan.of_stopped(shell, rig.site)) == {GAS: True}


def test_entered_values_that_do_not_fit_the_file_stop_the_flashing(rig):
    logged_in(rig).set({"run.line1.pressure.range": [0, 0.9e6]})
    rig.run(2)
    text = site_text().replace('"0.2 MPa", "2.5 MPa"', '"1 MPa", "2.5 MPa"')
    with pytest.raises(InputError, match="do not fit this site file"):
        plan_of(rig, text).keeping_entered(site.loads(text))


@pytest.mark.parametrize(
    ("options", "typed", "methane"),
    [
        ((), None, 96.5),
        (("--keep-entered",), "", 95.5),
        (("--yes",), "", 96.5),
        (("--dry-run",), "", None),
        ((), "y\n", 96.5),
        ((), "\n", None),
    ],
)
def test_only_a_terminal_is_asked(rig, tmp_path, monkeypatch, options, typed, methane):
    flashed = []
    monkeypatch.setattr(repl, "Port", lambda *_: None)
    monkeypatch.setattr(flashing, "plan", lambda *_: plan_of(rig, site_text()))
    monkeypatch.setattr(flashing, "flash", lambda station, *_, **__: flashed.append(station.tree))
    monkeypatch.setattr(command, "_on_a_terminal", lambda: typed is not None)
    status = int(typed == "\n")
    result = flowctl("flash", rig.site.path, "--port=usb", *options, input=typed, status=status)
    assert "95.5" in result.stderr and "entered on the device" in result.stderr
    assert ("Replace 1 value" in result.stderr) == bool(typed)
    sent = [tree["run"]["line1"]["gas"]["mole_percent"]["methane"] for tree in flashed]
    assert sent == ([methane] if methane else [])


@contextlib.contextmanager
def first_firmware_at(address, path):
    """Answers Modbus's "read device identification" at its own address only."""
    reply = framed(bytes((address, 43, 14, 1, 0x83, 0, 0, 1, 0, 12)) + b"flowcomputer")
    done = threading.Event()

    def serve():
        while not done.wait(0.002):
            frame = (link.file.read(256) or b"")[-7:]
            if frame[:2] == bytes((address, 43)) and not crc16(frame):
                link.file.write(reply)

    with Link(path) as link:
        link.publish()
        thread = threading.Thread(target=serve)
        thread.start()
        try:
            yield
        finally:
            done.set()
            thread.join()


@pytest.mark.parametrize(("hint", "searched"), [([7], False), ([], True)])
def test_a_device_that_answers_only_at_its_own_address_is_found(tmp_path, hint, searched):
    said = []
    with first_firmware_at(7, tmp_path / "usb"):
        port = repl.Port(str(tmp_path / "usb"), said.append, hint)
        with port.visit() as device:
            assert (device.address, bool(said)) == (7, searched)
