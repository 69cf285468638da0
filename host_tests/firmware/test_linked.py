"""Boards run the linked firmware and most tests run its sources. The two must live one life."""

import contextlib
import random
import struct
from unittest import mock

import pytest

from flowcomputer.config.schema import site as site_schema
from flowcomputer.crc import framed
from flowctl.billing.records.source import Source, statement_of
from flowctl.device import live, session
from flowctl.sim import computer
from flowctl.toolchain import binary32, bundle
from host_tests.support import every_run, whole_station
from host_tests.support.rig import Rig
from host_tests.support.rig_link import device_of
from host_tests.support.station import events

_RIG_CALLS = b"""
from carrier import Carrier
from flowcomputer.app import started
started(Carrier(), b"").scheduler.step()
"""
_ENRON = "\n[enron]\naddress = 2\n"
SITES = {
    "digital": whole_station.SITE + _ENRON,
    "loops": every_run.site_text(("nozzle", "rough", "turbine", "oil"), 5, True) + _ENRON,
}


@pytest.fixture(scope="module")
def linked(tmp_path_factory):
    folder = tmp_path_factory.mktemp("linked")
    for name, source in bundle.linked(bundle.sources("pico"), "pico", _RIG_CALLS).items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(source)
    return folder


def life(folder, text):
    """All that can be seen of a day with hosts, changes, a restart and random keys."""
    rig, chance, seen = Rig(folder, text, "2026-01-15T09:59:00+03:00"), random.Random(3), []
    rig.files.urandom = chance.randbytes
    rig.set(**{f"AI{number}": 12 for number in range(1, 10)})
    for name, each in whole_station.INPUTS.items():
        rig.set(**each.signals(name, each.honest[0]))
    rig.power_on()
    rig.run(20)
    device = device_of(rig)
    with mock.patch("os.urandom", chance.randbytes), mock.patch("secrets.token_bytes", bytes):
        session.set_first_password(device, "panel", "0000")
        session.set_first_password(device, "engineer", "a long password")
        session.log_in(device, "engineer", "a long password").set(
            {"run.nozzle.gas.mole_percent": {"methane": 95, "ethane": 5}}
        )
    for _ in range(700):
        rig.press(chance.choices(("up", "down", "ok", "back"), (2, 5, 4, 3))[0], 0.15)
        seen.append(bytes(rig.model.display.ram))
    for register in (32, 701, 702, 3001, 5001, 7001):
        seen.append(rig.exchange(framed(struct.pack(">BBHH", 2, 3, register, 1)), "host"))
    rig.set(AI2=0)
    rig.power_off(4000)
    rig.power_on()
    rig.run(30)
    device = device_of(rig)
    seen += [live.read(device), statement_of(device), list(Source(device, 0).between(1, 9))]
    files = {path.name: path.read_bytes() for path in rig.root.rglob("*") if path.is_file()}
    return rig, [*seen, files, bytes(rig.model.fram.memory)]


@contextlib.contextmanager
def modules_from(folder):
    def runtime(paths, **options):
        return binary32.Runtime(paths=[folder, *paths], **options)

    with mock.patch.object(computer, "Runtime", runtime):
        yield


@pytest.mark.parametrize("site", SITES)
def test_the_linked_firmware_shows_answers_and_stores_the_same(tmp_path, linked, site):
    rig, plain = life(tmp_path / "plain", SITES[site])
    assert "exception" not in [event.name for event in events(rig)]
    assert len(set(plain[:700])) > 100
    with modules_from(linked):
        rig, other = life(tmp_path / "linked", SITES[site])
    assert "flowcomputer.core" in rig.runtime.modules
    assert [at for at, each in enumerate(plain) if each != other[at]] == []


def test_the_help_of_a_parameter_is_not_sent_to_the_board(linked):
    text = max((parameter.help for parameter in site_schema.PARAMETERS), key=len)
    assert len(text) > 30
    assert text[:30] not in (linked / "flowcomputer/config/schema/site.py").read_text("utf-8")
