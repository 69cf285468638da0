"""What the pages do to stations, files and a device, apart from the browser."""

import time

import pytest

from flowctl import site
from flowctl.device import clock, settings
from flowctl.fleet.stations import Connection, Station
from flowctl.site import starters
from flowctl.ui import routine, words
from host_tests.support import every_run
from host_tests.support.commands import flowctl, read_csv, wired_to
from host_tests.support.downloads import put_records, records_in, with_history
from host_tests.support.pages import Visitor, words_of
from host_tests.support.rig import Rig
from host_tests.support.rig_link import RigLink, device_of
from host_tests.support.station import FLOW, started

AT = "/stations/North-gate"
ENGINEER = {"role": "engineer", "password": "long enough"}


@pytest.fixture
def visitor(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "keys"))  # every rig has the same serial
    return Visitor(tmp_path / "stations")


@pytest.fixture
def rig(tmp_path, visitor):
    """Has three hours of records, and is on the list."""
    rig = with_history(tmp_path, 3)
    with wired_to(rig):
        visitor.does("/add/device", port="usb")
        new = dict.fromkeys(("new", "again"), ENGINEER["password"])
        visitor.does(f"{AT}/service/password", whose="engineer", password="", **new)
        yield rig


def another_board(folder):
    rig = started(folder, cycle=60)
    rig.power_off(1)
    rig.pico.unique_id = b"another!"
    rig.power_on()
    rig.doze(3700)
    return rig


class Pulled(RigLink):
    def __init__(self, rig, requests):
        super().__init__(rig)
        self.requests = requests

    def write(self, data):
        self.requests -= 1
        if self.requests >= 0:
            super().write(data)


def test_a_cable_pulled_in_a_download_is_a_message_and_the_next_one_is_whole(
    visitor, rig, monkeypatch
):
    monkeypatch.setattr(routine, "_WAIT_S", 0)
    with wired_to(rig, Pulled(rig, 6)):
        said = visitor.fails(f"{AT}/archives")
    assert "no reply" in said and "Address and speed" in said and "--" not in said
    visitor.does(f"{AT}/archives")
    hours = read_csv(visitor.workspace.stations.all()[0].archives / "hourly.csv")
    assert [hour["end"][11:13] for hour in hours] == ["10", "11", "12"]
    assert float(hours[2]["vc_m3"]) == pytest.approx(FLOW, rel=5e-5)


def test_download_all_goes_on_past_a_station_that_is_silent(visitor, rig, monkeypatch):
    monkeypatch.setattr(routine, "_WAIT_S", 0)
    Station(visitor.workspace.stations.home / "a", "Absent", Connection("usb", 9)).save()
    visitor.does("/download")
    assert [(tone, text.partition(":")[0]) for tone, text in visitor.job.notes] == [
        ("bad", "Absent"),
        ("good", "North gate"),
    ]


def test_another_device_on_the_port_gets_no_gas_and_a_new_board_keeps_the_old_archives(
    visitor, rig, tmp_path
):
    visitor.does(f"{AT}/archives")
    with wired_to(another_board(tmp_path / "other")):
        assert "is another device" in visitor.fails(f"{AT}/gas", text="methane 99\nnitrogen 1")
        before = visitor.workspace.stations.all()
        assert "board been replaced?" in visitor.does(f"{AT}/connection", port="usb")
        assert visitor.workspace.stations.all() == before
        confirmed = visitor.job.result.form
        assert "North gate (old board)" in visitor.does(f"{AT}/connection", **confirmed)
        visitor.does(f"{AT}-2/archives")
    new, old = visitor.workspace.stations.all()
    assert [len(read_csv(each.archives / "hourly.csv")) for each in (new, old)] == [1, 3]
    page = visitor.does(f"{AT}-2/report", first="2026-01")
    assert f"{new.serial}, then {old.serial}" in page  # which metered last
    (old.archives / "raw" / "index.json").write_text("damaged")
    page = visitor.does(f"{AT}-2/report", first="2026-01")
    assert "Do not add a report of the old board" in page and "The period is not whole" in page
    assert new.site_file.read_text() == old.site_file.read_text()
    assert "on the list already" in visitor.fails(f"{AT}-2/connection", port="usb")


def test_a_buyer_reports_from_archives_and_is_warned_when_they_were_changed(visitor, rig, tmp_path):
    visitor.does(f"{AT}/archives")
    archives = visitor.workspace.stations.all()[0].archives
    buyer = Visitor(tmp_path / "buyer")
    buyer.does("/add/files", path=f'"{archives}"')
    assert "Signatures verified" in buyer.does(f"{AT}/report", first="2026-01-15")
    first, _, last = records_in(archives, "hourly")
    put_records(archives, "hourly", [first, last])
    page = buyer.does(f"{AT}/report", first="2026-01-15")
    assert "Do not bill" in page and "Signatures verified" not in page


def test_a_changed_site_file_is_listed_and_then_sent(visitor, rig):
    path = visitor.workspace.stations.all()[0].site_file
    path.write_text(path.read_text().replace("99.8 kPa", "98.5 kPa").replace("0.0998", "0.0985"))
    assert "Atmospheric pressure 99.8 kPa 98.5 kPa" in visitor.does(f"{AT}/flash", port="usb")
    compared = visitor.job.key
    assert settings.read(device_of(rig))["site"]["atmospheric_pressure"] == 99800
    visitor.does(f"{AT}/flash/set", compared=compared, **ENGINEER)
    assert settings.read(device_of(rig))["site"]["atmospheric_pressure"] == 98500
    assert "not as it was" in visitor.fails(f"{AT}/flash/set", compared=compared, **ENGINEER)


def test_the_clock_takes_a_large_step_only_when_that_is_agreed(visitor, rig, monkeypatch):
    before = clock.read(device_of(rig)).time.timestamp()
    monkeypatch.setattr(time, "time", lambda: before + 1799.99)
    assert "tick the box" in visitor.fails(f"{AT}/service/clock", **ENGINEER)
    assert clock.read(device_of(rig)).time.timestamp() < before + 60
    visitor.does(f"{AT}/service/clock", large="on", **ENGINEER)
    assert clock.read(device_of(rig)).time.timestamp() == pytest.approx(before + 1800, abs=60)


def test_the_editor_does_not_overwrite_what_another_program_has_saved(visitor):
    visitor.does("/add/template", name="North gate", template=starters.DEFAULT)
    path = visitor.workspace.stations.all()[0].site_file
    page = visitor.client.get(f"{AT}/site").text
    digest = page.partition('name="digest" value="')[2].partition('"')[0]
    form = {"action": "save", "digest": digest, "text": path.read_text("utf-8")}
    visitor.client.post(f"{AT}/site", data=form | {"f-site-contract_hour": "9"})
    saved = path.read_text("utf-8")
    assert site.load(path).tree["site"]["contract_hour"] == 9 and "a day ends at" in saved
    assert "Another program" in words_of(visitor.client.post(f"{AT}/site", data=form))
    assert path.read_text("utf-8") == saved


def test_a_site_file_with_a_mistake_is_opened_in_the_editor(visitor, tmp_path):
    path = tmp_path / "south.toml"
    path.write_text(starters.text(starters.DEFAULT).replace("hour = 10", "hour = 25"), "utf-8")
    assert "1 mistake" in visitor.does("/add/files", path=str(path))
    assert "is not found" in visitor.fails("/add/files", path=str(tmp_path / "north.toml"))


@pytest.mark.parametrize("template", starters.names())
def test_every_template_opens_in_the_russian_editor_with_no_mistake(tmp_path, template):
    page = Visitor(tmp_path, "ru").does("/add/template", name="ГРС «Южная»", template=template)
    assert "Ошибок нет" in page and "ГРС «Южная»" in page


def test_every_kind_of_run_has_its_live_values_archives_and_report(visitor, tmp_path):
    rig = Rig(tmp_path, every_run.site_text())
    rig.set(**{f"AI{number}": 12.0 for number in range(1, 10)})
    rig.power_on()
    rig.doze(3700)
    at = "/stations/Every-run"
    with wired_to(rig):
        visitor.does("/add/device", port="usb")
        live = visitor.reads(f"{at}/values")
        assert "Mass flow" in live and "Heat flow" in live and "Differential pressure" in live
        assert "Signatures verified" in visitor.does(f"{at}/report/refresh")
    for name in every_run.NAMES:
        assert name in live
        assert "09:00–10:00" in visitor.reads(f"{at}/archives?period=2026-01-15&run={name}")


def test_a_small_flow_keeps_four_figures():
    shown = [words.amount("qc_m3_h", flow) for flow in (0, 0.35126, 47.06, 930.02, None)]
    assert shown == ["0.0", "0.3513", "47.06", "930.0", "—"]


def test_a_damaged_station_is_named_and_the_others_are_still_listed(visitor):
    home = visitor.workspace.stations.home
    for name in ("good", "torn"):
        Station(home / name, f"The {name} one").save()
    (home / "torn" / "station.json").write_text('{"name": "The t')
    page = visitor.reads("/")
    assert "The good one" in page and "station.json is damaged" in page


@pytest.mark.parametrize("name", ["monthly.csv", "daily.csv"])
def test_the_reports_page_fails_a_folder_that_the_command_fails(visitor, rig, name):
    visitor.does(f"{AT}/report/refresh")
    path = visitor.workspace.stations.all()[0].archives / name
    path.unlink() if name == "daily.csv" else path.write_bytes(path.read_bytes() + b"1,2\r\n")
    said = flowctl("verify", path.parent, status=1).stdout.splitlines()[0].removeprefix("FAILED: ")
    page = visitor.does(f"{AT}/report", first="2026-01")
    assert said in page and "Not verified" in page and "Signatures verified" not in page


def test_the_other_party_confirms_the_key_on_the_reports_page(visitor, rig, tmp_path, monkeypatch):
    assert "All time is counted" in visitor.does(f"{AT}/report/refresh")
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "buyer"))
    page = visitor.does(f"{AT}/report", first="2026-01")
    assert "The key is not confirmed" in page and "Signatures verified" not in page
    for key, mark in (
        ("0" * 32, "Not verified"),
        (rig.app.station.storage.signer.fingerprint, "Signatures verified"),
    ):
        assert mark in visitor.does(f"{AT}/report", first="2026-01", fingerprint=key)
