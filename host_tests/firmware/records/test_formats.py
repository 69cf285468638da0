"""What each released format stored must open whole: see support/format_images.py."""

import zipfile

import pytest

from flowcomputer.records import frames
from flowctl import site
from flowctl.device import session
from host_tests.support.commands import flowctl, read_csv, wired_to
from host_tests.support.format_images import FOLDER
from host_tests.support.rig import Rig
from host_tests.support.rig_link import device_of
from host_tests.support.station import FLOW, PASSWORDS, device_alarms, run_alarms


@pytest.mark.parametrize("version", range(1, frames.FORMAT + 1))
def test_an_image_of_each_format_meters_on_and_its_download_grows(tmp_path, version):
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
    assert {row["event"] for row in new["events"][len(old["events"]) :]} == {"outage"}
