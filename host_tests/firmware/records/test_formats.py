"""What each released format stored must open whole: see support/format_images.py."""

import zipfile
from datetime import UTC, datetime

import pytest

from flowcomputer.records import counters, frames, kinds, layout
from flowctl import site
from flowctl.device import session
from host_tests.support.commands import flowctl, read_csv, wired_to
from host_tests.support.downloads import download, records_in
from host_tests.support.format_images import FOLDER, unpack
from host_tests.support.rig import KEY, Rig
from host_tests.support.rig_link import device_of
from host_tests.support.station import FLOW, PASSWORDS, device_alarms, hurry, run_alarms, stored

RELEASED = (1, 2)  # those that have an image with full archives


@pytest.mark.parametrize("version", range(1, layout.FORMAT + 1))
def test_an_image_of_each_format_meters_on_and_its_download_grows(tmp_path, monkeypatch, version):
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "profile"))  # all rigs have one serial
    zipfile.ZipFile(FOLDER / f"format-{version}.zip").extractall(tmp_path)
    folder, key = tmp_path / "download", ("--key", tmp_path / "record.key")
    site.load(tmp_path / "site.toml")
    flowctl("verify", folder, *key)
    old = {name: read_csv(folder / f"{name}.csv") for name in frames.ARCHIVES}
    assert all(old.values())

    rig = Rig(tmp_path, start="2026-02-01T10:59:00+03:00")
    rig.model.fram.memory[:] = (tmp_path / "fram.bin").read_bytes()
    rig.set(AI1=12, AI2=12)
    rig.power_on()
    rig.run(90)
    assert device_alarms(rig) == run_alarms(rig) == []
    assert rig.app.station.settings["site"]["atmospheric_pressure"] == 100_100
    session.log_in(device_of(rig), "engineer", PASSWORDS["engineer"])
    with wired_to(rig):
        flowctl("download", "--port", "usb", "--out", folder)
    flowctl("verify", folder, *key)

    new = {name: read_csv(folder / f"{name}.csv") for name in frames.ARCHIVES}
    for name, rows in old.items():
        assert all(row.items() <= now.items() for row, now in zip(rows, new[name], strict=False))
    hour = new["hourly"][len(old["hourly"])]
    assert float(hour["flow_time_s"]) > 900  # most of it was waiting in FRAM
    assert float(hour["vc_m3"]) == pytest.approx(FLOW * float(hour["flow_time_s"]) / 3600, rel=5e-5)
    logged = {row["event"] for row in new["events"][len(old["events"]) :]}
    upgrade = ["format_changed"] * (version < layout.FORMAT) + ["signing_key"] * (version == 1)
    assert logged == {"outage", *upgrade}


def upgraded_when_full(tmp_path, version):
    """Twelve runs meter two more hours. Also gives the totals that the release left."""
    facts = unpack(f"format-{version}-crowded", tmp_path)
    rig = Rig(tmp_path, start=datetime.fromtimestamp(facts["seconds"] + 60, UTC).isoformat())
    rig.model.fram.memory[:] = (tmp_path / "fram.bin").read_bytes()
    old = {name: stored(rig, name) for name in frames.ARCHIVES}
    for frame in map(bytes.fromhex, facts["waiting"]):
        old[frames.ARCHIVES[frames.archive_of(frame)]].append(frame)
    rig.set(AI1=12, AI2=12)
    rig.power_on()
    rig.run(0.1)
    for name, records in old.items():
        assert stored(rig, name)[: len(records)] == records, name
    hurry(rig, 7200)
    return rig, facts["totals"]


@pytest.mark.parametrize("version", RELEASED)
def test_a_release_with_full_archives_keeps_every_record_and_counts_on(tmp_path, version):
    rig, totals = upgraded_when_full(tmp_path, version)
    ledger, running = rig.app.station.storage.ledger, [run.name for run in rig.app.station.runs]
    assert (len(running), len(totals), device_alarms(rig)) == (12, 14, [])
    for slot, (name, *_) in enumerate(ledger.notes.runs):
        gained = counters.value(ledger.counters, slot, 1) - totals[name][kinds.PLAIN + 1]
        assert gained / 1e6 == pytest.approx(2 * FLOW * (name in running), rel=0.01)
        flowed = counters.value(ledger.counters, slot, kinds.FLOW_TIME)
        flowed -= totals[name][kinds.FLOW_TIME]
        assert flowed == pytest.approx(
            7_200_000 * (name in running), abs=61_000 * (name in running)
        )


@pytest.mark.exhaustive
@pytest.mark.parametrize("version", RELEASED)
def test_a_release_with_full_archives_downloads_and_verifies_whole(tmp_path, version):
    rig, _ = upgraded_when_full(tmp_path, version)
    (tmp_path / "record.key").write_text(KEY.hex())
    download(rig, tmp_path / "out")
    flowctl("verify", tmp_path / "out", "--key", tmp_path / "record.key")
    for name in frames.ARCHIVES:
        assert records_in(tmp_path / "out", name) == stored(rig, name)
