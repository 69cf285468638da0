"""A green mark rests on signed bytes, and on a key that the user or the device named."""

import shutil

import pytest
from cryptography.hazmat.primitives.asymmetric import ec

from flowcomputer import signing
from flowcomputer.records import frames
from flowctl.billing import report
from flowctl.billing.records import exports, model
from flowctl.billing.records.folder import Folder
from flowctl.billing.records.window import Month
from flowctl.billing.report import marks
from host_tests.support.commands import flowctl
from host_tests.support.downloads import (
    copy_of,
    download,
    page_of,
    put_records,
    records_in,
    report_of,
    with_history,
)
from host_tests.support.forging import edited, index_of, put_index, rechained, remove, signed_again
from host_tests.support.long_history import signed
from host_tests.support.station import hurry, restart, started

HOUR, DAY = 3600, 86400


@pytest.fixture(autouse=True)
def _a_new_pc(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "profile"))


@pytest.fixture(scope="module")
def station(tmp_path_factory):
    """Downloads from before and after a new key, both fingerprints, and the old private key."""
    folder = tmp_path_factory.mktemp("proofs")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_DATA_HOME", str(folder / "profile"))
        rig = with_history(folder, 3)
        download(rig, folder / "out")
        shutil.copytree(folder / "out", folder / "early")
        keys = [rig.app.station.storage.signer.fingerprint]
        secret = int.from_bytes((rig.root / signing.SIGNING_FILES[0]).read_bytes()[:32])
        for name in signing.SIGNING_FILES:
            (rig.root / name).unlink()
        for off in (60, 21 * HOUR, 22 * HOUR):
            restart(rig, off)
            hurry(rig, 2 * HOUR)
        download(rig, folder / "out")
    keys.append(rig.app.station.storage.signer.fingerprint)
    return rig, folder, keys, ec.derive_private_key(secret, ec.SECP256R1())


@pytest.fixture
def folder(station, tmp_path):
    return copy_of(station[1] / "out", tmp_path)


def failures(folder, *options):
    return flowctl("verify", folder, *options, status=1).stdout


def marks_of(folder, fingerprint=None):
    return marks.of(report.prepare(Folder.existing(folder), Month(2026, 1), None, (), fingerprint))


def test_a_key_that_is_only_listed_in_the_index_has_signed_nothing(station, folder):
    true, listed = station[2][1], index_of(folder)["public_keys"]
    forgers = signed_again(folder, day=-1)
    flowctl("verify", folder)
    index = index_of(folder)
    put_index(folder, index | {"public_keys": index["public_keys"] + listed})
    assert f"with the key {forgers}, and not with {true}" in failures(folder, "--fingerprint", true)
    assert not report_of(folder, "--fingerprint", true, status=1)["verified"]


def test_a_key_that_was_met_in_a_folder_counts_for_nothing_once_one_is_named(station, folder):
    signed_again(folder, day=-1)
    flowctl("verify", folder)
    flowctl("verify", station[1] / "out", "--fingerprint", station[2][1])
    assert f"by {station[2][1]}" in failures(folder)


@pytest.mark.parametrize("meeting", ["verify", "download"])
def test_an_old_key_vouches_only_for_what_came_before_the_signed_change(station, folder, meeting):
    rig, place, (old, new), stolen = station
    flowctl("verify", place / "early", "--fingerprint", old)
    if meeting == "verify":
        flowctl("verify", folder, "--fingerprint", new)
    else:
        download(rig, folder)
    assert signed_again(folder, stolen, day=-1) == old
    for options in ((), ("--fingerprint", old)):
        assert "when the device gave that key up" in failures(folder, *options)
    assert "is from before then" in flowctl("verify", place / "early").stdout


def test_an_old_key_cannot_overrule_the_new_one_on_an_earlier_day(station, folder):
    first, *rest = records_in(folder, "daily")
    put_records(folder, "daily", [edited(first), *rest])
    forged = Folder.existing(folder)
    heads = [(1, 1, rechained([edited(first)])[1])] * 5
    said = signed(station[3], 0, forged.statement.serial, "", heads)
    forged.witnesses = [model.Statement.of(said)]
    exports.export(forged)
    assert "raw/daily.bin: record 1" in failures(folder, "--fingerprint", station[2][1])


@pytest.mark.parametrize("reason", ["skipped", "overwritten"])
def test_the_index_cannot_excuse_the_logs(station, folder, reason):
    for name in ("events", "alarms"):
        remove(folder, name, slice(None), reason, since=1)
    flowctl("export", folder)
    said = failures(folder, "--fingerprint", station[2][1])
    assert "FAILED: raw/events.bin: records 1 to" in said and "FAILED: raw/alarms.bin" in said
    data = report_of(folder, status=1)
    assert not (data["verified"] or data["events_whole"] or data["alarms_whole"])
    assert "None" not in page_of(folder, status=1)


def test_dates_in_the_index_that_hide_records_leave_the_folder_incomplete(folder):
    put_index(folder, (index := index_of(folder)) | {"exports": index["exports"] | {"until": 1}})
    flowctl("export", folder)
    said = flowctl("verify", folder).stdout
    assert "show only some dates" in said and "Incomplete" in said


def test_a_mark_is_green_only_under_a_key_that_was_named(station, folder):
    assert marks_of(folder).signatures == marks.DOUBTFUL
    assert "the key is not confirmed" in page_of(folder)
    assert not report_of(folder)["key_confirmed"]
    assert marks_of(folder, station[2][1]).signatures == marks.PROVED
    assert report_of(folder)["key_confirmed"]


def test_a_report_tells_of_an_edited_file_as_the_command_does(station, folder):
    path = folder / "daily.csv"
    path.write_bytes(path.read_bytes().replace(b"line1,", b"line1,1", 1))
    (problem,) = report_of(folder)["file_problems"]
    assert f"FAILED: {problem}" in failures(folder)
    assert marks_of(folder, station[2][1]).signatures == marks.FAILED


def test_files_that_are_not_ours_are_ignored(folder):
    config, site = next(folder.glob("raw/*.config")), next(folder.glob("configurations/*"))
    shutil.copy(config, config.with_stem(f"{config.stem}-DESKTOP-7K2"))
    shutil.copy(site, site.with_stem(f"{site.stem} - Copy"))
    shutil.copy(folder / "raw/hourly.bin", folder / "raw/hourly (conflicted copy).bin")
    (folder / "raw/._daily.config").write_bytes(bytes(2_000_000))
    assert "Incomplete" not in flowctl("verify", folder).stdout


def test_hours_that_were_skipped_and_have_since_been_overwritten_are_only_a_note(tmp_path):
    rig, out = started(tmp_path, cycle=60, runs=[f"line{n}" for n in range(12)]), tmp_path / "out"
    hours = rig.app.station.storage.journal.archives[frames.HOURLY]
    hours.allow(32 * 1024)  # a day and a half of twelve runs, in place of three weeks
    hurry(rig, 28 * HOUR)
    assert hours.first == 1
    download(rig, out, "--from", "2026-01-16")
    while hours.first < 30:
        hurry(rig, 4 * HOUR)
    download(rig, out)
    said = flowctl("verify", out).stdout
    assert "Note: raw/hourly.bin: records 1 to 24: gone from the device" in said
