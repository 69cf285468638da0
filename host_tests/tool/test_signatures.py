"""Anyone can verify a download with no secret, and nobody but the device can sign one."""

import hashlib
import zipfile

import pytest
from cryptography.hazmat.primitives.asymmetric import ec

from flowcomputer import signing
from flowcomputer.records import frames
from flowctl.billing.records import exports, model
from flowctl.billing.records.folder import Folder
from flowctl.billing.records.window import Window
from host_tests.support.commands import flowctl, refusal
from host_tests.support.downloads import (
    copy_of,
    download,
    page_of,
    put_records,
    records_in,
    report_of,
)
from host_tests.support.forging import edited, rechained, signed_again
from host_tests.support.format_images import FOLDER
from host_tests.support.long_history import public_key_of, signed
from host_tests.support.rig import Rig
from host_tests.support.station import hurry, logged_in, restart, started

HOUR, DAY = 3600, 86400


@pytest.fixture(scope="module")
def station(tmp_path_factory):
    """From January to March, with alarms, a change and long outages."""
    folder = tmp_path_factory.mktemp("signed")
    rig = started(folder, "2026-01-31T06:00:00", cycle=60)
    rig.after(HOUR, AI1=0)
    rig.after(1.2 * HOUR, AI1=12)
    rig.doze(6 * HOUR)
    logged_in(rig, "operator").set({"site.atmospheric_pressure": 98700.0})
    for off in (28.8 * DAY, 20 * HOUR, 19 * HOUR):
        restart(rig, off)
        hurry(rig, 5 * HOUR)
    download(rig, folder / "out")
    return rig, folder / "out"


@pytest.fixture
def folder(station, tmp_path, monkeypatch):
    """On a PC that has never met the device."""
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "profile"))
    return copy_of(station[1], tmp_path)


@pytest.fixture
def fingerprint(station):
    return station[0].app.station.storage.signer.fingerprint


def problems(folder, *options):
    return flowctl("verify", folder, *options, status=1).stdout


def test_a_pc_with_no_key_passes_a_sound_download_and_its_report(folder, fingerprint):
    said = flowctl("verify", folder).stdout
    assert "signed by the device" in said and f"fingerprint is {fingerprint}" in said
    assert "only from a folder" in said
    assert report_of(folder, "--month", "2026-01")["verified"]
    assert "compare it with the device's display" in page_of(folder)
    spaced = " ".join(fingerprint[at : at + 4] for at in range(0, 32, 4)).upper()
    assert "only from a folder" not in flowctl("verify", folder, "--fingerprint", spaced).stdout
    assert "compare it" not in page_of(folder)


@pytest.mark.parametrize("archive", frames.ARCHIVES)
@pytest.mark.parametrize(
    "change",
    [
        lambda rows: [edited(rows[0]), *rows[1:]],
        lambda rows: [*rows[:-1], edited(rows[-1])],
        lambda rows: rechained([edited(rows[0]), *rows[1:]])[0],
        lambda rows: rows[1:],
        lambda rows: [rows[1], rows[0], *rows[2:]],
        lambda rows: rows[:-1],
        lambda rows: [*rows[:-1], rows[-1][:-1]],
        lambda rows: [],
    ],
    ids=["first", "last", "rechained", "removed", "reordered", "truncated", "torn", "emptied"],
)
def test_each_change_to_each_archive_fails_with_no_secret(folder, archive, change):
    put_records(folder, archive, change(records_in(folder, archive)))
    assert f"FAILED: raw/{archive}.bin" in problems(folder)


def test_a_folder_signed_again_fails_under_the_devices_fingerprint(folder, fingerprint):
    forgers = signed_again(folder)
    assert f"with the key {forgers}, and not" in problems(folder, "--fingerprint", fingerprint)
    assert not report_of(folder, "--fingerprint", fingerprint[:16], status=1)["verified"]
    # The forgery is sound in itself, which is why the key must be compared.
    assert "only from a folder" in flowctl("verify", folder).stdout


@pytest.mark.parametrize("meeting", ["download", "verify"])
def test_a_folder_signed_again_fails_on_a_pc_that_knows_the_device(
    station, folder, fingerprint, meeting
):
    download(station[0], folder) if meeting == "download" else flowctl("verify", folder)
    signed_again(folder)
    for _ in range(2):
        assert f"by {fingerprint}" in problems(folder)
    assert "FAILED" in page_of(folder, status=1)


def test_a_forgers_key_beside_the_devices_vouches_for_nothing(folder):
    key, forged = ec.generate_private_key(ec.SECP256R1()), Folder.existing(folder)
    first, *rest = records_in(folder, "daily")
    put_records(folder, "daily", [edited(first), *rest])
    heads = [(1, 1, rechained([edited(first)])[1])] * 5
    forged = Folder.existing(folder)
    forged.witnesses.append(model.Statement.of(signed(key, 0, forged.statement.serial, "", heads)))
    forged.public_keys.insert(0, public_key_of(key))
    exports.export(forged)
    assert not report_of(folder, "--month", "2026-01", status=1)["verified"]


def test_settings_whose_short_digest_is_matched_are_found_by_the_whole(folder, monkeypatch):
    (path,) = folder.glob("raw/*.config")
    text = path.read_bytes()[:-66].replace(b"North", b"South")
    digest = path.stem + hashlib.sha256(text).hexdigest()[8:]
    path.write_bytes(text + f"#{digest}\n".encode())
    # Finding such a file takes 2**32 tries. Here its own check is passed over instead.
    real = Folder.existing(folder.with_name("copy")).configurations.data(path.stem)
    monkeypatch.setattr("flowcomputer.config.store.pieces", lambda lines: [real])
    assert Folder.existing(folder).settings()["site"]["name"] == "South gate"
    assert f"raw/{path.name}: has been changed" in problems(folder)
    path.unlink()
    assert f"raw/{path.name}: is missing" in problems(folder)


def test_a_report_is_judged_by_its_own_records(folder):
    hours = records_in(folder, "hourly")
    put_records(folder, "hourly", [hours[0], hours[1][:30] + b"?" + hours[1][31:], *hours[2:]])
    assert "record 2: removed" in problems(folder)
    assert not report_of(folder, "--month", "2026-01", status=1)["verified"]
    for month in ("2026-02", "2026-03"):
        assert report_of(folder, "--month", month)["verified"]


def test_a_month_fails_without_its_first_day_and_january_does_not(folder):
    days = records_in(folder, "daily")
    first = next(at for at, x in enumerate(days) if str(model.decode(x, 1).month) == "2026-03")
    put_records(folder, "daily", [*days[:first], *days[first + 1 :]])
    assert not report_of(folder, "--month", "2026-03", status=1)["verified"]
    assert report_of(folder, "--month", "2026-01")["verified"]


def test_a_download_mends_a_damaged_record_and_keeps_the_damaged_file(station, folder):
    put_records(folder, "hourly", [b"\xfc junk", *records_in(folder, "hourly")[1:]])
    download(station[0], folder)
    flowctl("verify", folder)
    assert len(list(folder.glob("raw/hourly.*.damaged"))) == 1


@pytest.mark.parametrize("dates", [("2026-01-31", "2026-01-31"), ("2026-02-10", "2026-03-01")])
def test_a_download_of_some_dates_is_proved_too(station, folder, tmp_path, dates):
    download(station[0], tmp_path / "part", "--from", dates[0], "--to", dates[1])
    assert "outside the dates" in flowctl("verify", tmp_path / "part").stdout
    part, whole = (report_of(each, "--day", dates[1]) for each in (tmp_path / "part", folder))
    assert part["verified"] and part["runs"] == whole["runs"]


def test_a_new_key_is_taken_from_the_device_and_its_old_records_still_verify(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "engineer"))
    rig, out = started(tmp_path, cycle=60), tmp_path / "out"
    hurry(rig, 3 * HOUR)
    download(rig, out)
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "clerk"))
    flowctl("verify", out)
    for name in signing.SIGNING_FILES:
        (rig.root / name).unlink()
    restart(rig)
    rig.doze(HOUR)
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "engineer"))
    assert "has a new key" in download(rig, out).stderr
    flowctl("verify", out)
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "clerk"))
    assert "if the device has a new key" in problems(out)
    flowctl("verify", out, "--fingerprint", rig.app.station.storage.signer.fingerprint)
    flowctl("verify", out)


@pytest.mark.parametrize("text", ["", "5ab8c392", "not hex at all, really", "0" * 33])
def test_what_is_no_fingerprint_is_refused(folder, text):
    assert "32 hex digits" in refusal("verify", folder, "--fingerprint", text)


@pytest.fixture
def release(tmp_path, monkeypatch):
    """A device of the first release and its download, on a PC without its key."""
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "profile"))
    zipfile.ZipFile(FOLDER / "format-1.zip").extractall(tmp_path)
    return tmp_path / "download", ("--key", tmp_path / "record.key")


def test_format_1_needs_its_key_or_must_say_that_it_does_without(release, tmp_path):
    folder, key = release
    assert "does not have the record key" in problems(folder)
    assert "unchecked signatures" in flowctl("verify", folder, "--no-key").stdout
    assert not report_of(folder, "--no-key")["verified"]
    assert "signed by the device" in flowctl("verify", folder, *key).stdout
    assert "no public key" in problems(folder, *key, "--fingerprint", "0" * 32)
    (tmp_path / "other").write_text(bytes(32).hex())
    assert "not signed" in problems(folder, "--key", tmp_path / "other")
    put_records(folder, "daily", map(edited, records_in(folder, "daily")))
    exports.write(Folder.existing(folder), (), Window())
    assert "raw/daily.bin: record 1: not signed" in problems(folder, *key)


def test_a_releases_folder_goes_on_and_its_later_months_need_no_secret(release, tmp_path):
    folder, key = release
    january = report_of(folder, *key, "--month", "2026-01")
    old = (folder / "daily.csv").read_text("utf-8").splitlines()
    rig = Rig(tmp_path, start="2026-03-01T08:00:00+03:00")
    rig.model.fram.memory[:] = (tmp_path / "fram.bin").read_bytes()
    rig.set(AI1=12, AI2=12)
    rig.power_on()
    hurry(rig, 3 * HOUR)
    restart(rig, DAY)
    rig.doze(60)
    download(rig, folder)
    flowctl("verify", folder, *key)
    new = (folder / "daily.csv").read_text("utf-8").splitlines()
    assert all(now.startswith(row + ",") for row, now in zip(old, new, strict=False))
    months = [report_of(folder, *key, "--month", f"2026-0{month}") for month in (1, 2, 3)]
    first, second, third = (each["runs"][1] for each in months)
    assert first == january["runs"][1] and first["closing_vc_m3"] == second["opening_vc_m3"]
    assert second["closing_vc_m3"] == third["opening_vc_m3"] and third["all_vc_m3"] > 0
    assert "shared key" in page_of(folder, *key, "--month", "2026-01")
    assert "does not have the record key" in problems(folder)
    assert report_of(folder, "--month", "2026-03")["verified"]
