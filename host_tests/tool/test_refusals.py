"""The device refuses with a code and values, and the releases and today's work with each other."""

import ast
import io
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from flowcomputer import reasons
from flowcomputer.fluids import table_spec
from flowcomputer.ports import operations
from flowcomputer.refusal import placed
from flowctl import device, i18n
from flowctl.device import Device, Refusal, old_refusals, session
from flowctl.i18n import refusals
from host_tests.support.rig_link import device_of
from host_tests.support.simulator import FLOWCTL, Simulator, environment
from host_tests.support.station import logged_in, started

ROOT = Path(__file__).parents[2]
GAS = "run.line1.gas.mole_percent"
SHORT_GAS = f"{GAS} в сумме даёт 91.2, а не 100; не пропущен ли компонент?"


def test_each_reason_has_its_own_code():
    assert len(refusals.declared()) == len([name for name in vars(reasons) if name.isupper()])


def test_the_firmware_refuses_only_with_a_declared_reason():
    """Declare the sentence in flowcomputer/reasons.py, and raise `refusal(reasons.NAME, …)`."""
    worded = [
        f"{path.name}:{call.lineno}"
        for path in Path(reasons.__file__).parent.rglob("*.py")
        for call in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(call, ast.Call)
        and ast.unparse(call.func) == "ValueError"
        and any(isinstance(part, ast.Constant) for part in ast.walk(call))
    ]
    assert worded == []


def test_the_firmwares_code_on_the_pc_refuses_in_the_users_language():
    with pytest.raises(ValueError) as raised:
        table_spec.check_composition({"methane": 91.2}, False)
    error = placed(f"{GAS} ", raised.value)
    english = f"{GAS} adds up to 91.2, not 100; is a component missing?"
    assert str(error) == i18n.explained(error) == english
    with i18n.speaking("ru"):
        assert i18n.explained(error) == SHORT_GAS


def refused_gas(rig):
    with i18n.speaking("ru"), pytest.raises(Refusal) as raised:
        logged_in(rig).set({GAS: {"methane": 91.2}})
    return raised.value


def test_the_devices_refusal_is_translated_without_reading_its_english(tmp_path, monkeypatch):
    monkeypatch.delattr(old_refusals, "from_firmware")
    refusal = refused_gas(started(tmp_path))
    assert (refusal.reason, refusal.explanation) == (reasons.SUM_TOO_LOW, SHORT_GAS)
    assert refusal.cause == f"{GAS} adds up to 91.2, not 100; is a component missing?"


def test_a_device_that_gives_no_codes_is_understood_by_its_english(tmp_path, monkeypatch):
    monkeypatch.setattr(operations, "REASON", 31)  # which the device does not know
    rig = started(tmp_path)
    assert refused_gas(rig).explanation == SHORT_GAS
    with pytest.raises(Refusal) as raised:
        session.log_in(device_of(rig), "engineer", "not the password")
    assert raised.value.reason == reasons.WRONG_PASSWORD


@pytest.mark.parametrize("code", ["[9999, 5]", "[25, 19]", '[25, 19, "x"]', "[", "7", "[[]]"])
def test_a_code_of_a_later_firmware_or_a_damaged_one_leaves_the_text(code):
    with i18n.speaking("ru"):
        assert Refusal("of a later firmware", code).explanation == "of a later firmware"


def test_a_refusal_that_another_program_has_overwritten_is_not_given_its_code(tmp_path):
    own: Device = device_of(started(tmp_path))
    with pytest.raises(Refusal):
        own.ask(31)
    assert own.refusal("unknown operation").reason == reasons.UNKNOWN_OPERATION
    assert own.refusal("something else").reason is None


@pytest.fixture
def released(tmp_path):
    """The command of the second release."""
    archive = subprocess.run(
        ["git", "archive", "--format=zip", "e28a97a"], cwd=ROOT, capture_output=True
    )
    if archive.returncode:
        pytest.skip("this copy has no git history")
    with zipfile.ZipFile(io.BytesIO(archive.stdout)) as files:
        files.extractall(tmp_path / "old")
    paths = [str(tmp_path / "old" / folder) for folder in ("firmware", "tools")]
    code = (
        f"import runpy, sys; sys.path[:0] = {paths}; runpy.run_module('flowctl', {{}}, '__main__')"
    )
    return sys.executable, "-c", code


@pytest.mark.exhaustive
@pytest.mark.parametrize("old", ["tool", "firmware"])
def test_a_release_and_today_understand_each_others_refusals(tmp_path, released, old):
    tool, firmware = (released, FLOWCTL) if old == "tool" else (FLOWCTL, released)
    site = tmp_path / "old" / "examples" / "station.toml"
    with Simulator(tmp_path, site, firmware) as sim:
        with device.connect(str(sim.link)) as computer:
            session.set_first_password(computer, "engineer", "a long password")
            with pytest.raises(Refusal) as raised:
                own = session.log_in(computer, "engineer", "a long password")
                own.set({"run.line1.pressure.low": 1.3e6, "run.line1.pressure.high": 1.2e6})
        wanted = "run.line1.pressure.low: must be below high, by more than the dead band"
        assert raised.value.explanation == wanted
        assert ("update flowctl" if old == "tool" else wanted) in raised.value.cause

        def refusal(password, *words):
            options = {"env": environment(tmp_path) | {"FLOWCTL_PASSWORD": password}, "text": True}
            command = [*tool, "set", "--port", sim.link, "--role", "engineer", *words]
            done = subprocess.run(command, capture_output=True, **options)
            return done.returncode, done.stderr

        status, said = refusal("a wrong password", "site.contract_hour=9", "--lang", "ru")
        assert status == 1 and "неверный пароль" in said
        limits = ("run.line1.pressure.low=1.3 MPa", "run.line1.pressure.high=1.2 MPa")
        status, said = refusal("a long password", *limits)
        assert status and "low: must be below high" in said
