"""Whatever is done to a folder without the key, it fails, tells the same, or says what it lacks."""

import contextlib
import random
import shutil
import struct
from datetime import date

import pytest

from flowcomputer import signing
from flowcomputer.records import frames
from flowctl.billing.records import exports, known_devices, verification
from flowctl.billing.records.folder import Folder
from flowctl.billing.records.window import Month
from flowctl.errors import FlowctlError
from host_tests.support import index_fuzzing
from host_tests.support.downloads import download, reflash
from host_tests.support.forging import Forger, what_it_tells
from host_tests.support.station import hurry, restart, started

HOUR, DAY = 3600, 86400
PERIODS = (Month(2026, 2), date(2026, 2, 1))
STEPS = [name for name in vars(Forger) if not name.startswith("_")]


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    """All of February, with alarms, outages, a new name, a new key and two downloads."""
    folder = tmp_path_factory.mktemp("forgery")
    rig, out = started(folder, "2026-02-01T08:00:00", cycle=60), folder / "out"
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_DATA_HOME", str(folder / "profile"))
        rig.after(2.5 * HOUR, AI1=0)
        rig.after(2.7 * HOUR, AI1=12)
        rig.doze(4 * HOUR)
        download(rig, out)
        keys = [rig.app.station.storage.signer.fingerprint]
        for name in signing.SIGNING_FILES:
            (rig.root / name).unlink()
        reflash(rig, runs=("renamed",))
        for off in (21 * HOUR, 25 * DAY, 42 * HOUR):
            hurry(rig, 3 * HOUR)
            restart(rig, off)
        hurry(rig, 3 * HOUR)
        download(rig, out)
        keys.append(rig.app.station.storage.signer.fingerprint)
        told = [what_it_tells(out, period, keys[1]) for period in PERIODS]
    assert all(told)
    return out, keys, told


def assert_no_more_than_it_had(folder, original, fingerprint):
    """A whole folder that passes is the device's own, as it was when it signed."""
    with contextlib.suppress(FlowctlError):
        verdict = verification.verify(folder, fingerprint=fingerprint)
        if not verdict.problems and getattr(verdict, "complete", True):
            found, true = Folder.existing(folder), Folder.existing(original)
            assert found.statement in true.statements()
            for archive, last in enumerate(found.statement.lasts):
                assert found.ordered(archive) == true.ordered(archive)[:last], frames.ARCHIVES[
                    archive
                ]


def forge(sound, folder, seed):
    (original, (old, true), told), chance = sound, random.Random(seed)
    shutil.copytree(original, folder)
    serial = Folder.existing(folder).identity["serial"]
    for key in chance.choice([[], [old], [true], [old, true]]):
        known_devices.remember(serial, key, chance.choice(["device", "given", "folder"]))
    forger, done = Forger(folder, chance), []
    steps = chance.choices(STEPS, k=chance.randint(1, 3))
    if "sign_again" in steps and chance.random() < 0.7:
        steps.insert(steps.index("sign_again") + 1, "list_both_keys")
    for step in steps:
        # An earlier step may have left this one nothing to work on.
        with contextlib.suppress(FlowctlError, OSError, ValueError, LookupError, struct.error):
            getattr(forger, step)()
            done.append(step)
            if chance.random() < 0.8:
                exports.export(Folder.existing(folder))
            if chance.random() < 0.5:  # the victim looks at it, and names no key
                verification.verify(folder)
    results = [what_it_tells(folder, period, true) for period in PERIODS]
    for result, expected in zip(results, told, strict=True):
        assert result in (None, expected), (seed, done)
    assert_no_more_than_it_had(folder, original, true)
    return results.count(None)


@pytest.mark.parametrize(
    "first", [0, *(pytest.param(n, marks=pytest.mark.exhaustive) for n in range(20, 600, 20))]
)
def test_a_forged_folder_fails_or_tells_the_same_or_is_incomplete(
    sound, tmp_path, monkeypatch, first
):
    refusals = []
    for seed in range(first, first + 20):
        monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / f"pc{seed}"))
        refusals.append(forge(sound, tmp_path / str(seed), seed))
    assert 0 in refusals and len(PERIODS) in refusals


@pytest.mark.parametrize("step", [41, pytest.param(1, marks=pytest.mark.exhaustive)])
def test_an_odd_value_anywhere_in_the_index_is_refused_or_changes_no_figure(tmp_path, step):
    target = index_fuzzing.Target(tmp_path)
    lines = [f"{place}={value}" for place in target.places for value in index_fuzzing.ODD]
    told = [target.feed(line.encode()) for line in lines[::step]]
    assert any(told) and not all(told)
