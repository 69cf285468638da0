"""What the pages send to a device is what the user has asked for last."""

import io
import threading

import pytest

from flowctl.device import flashing, settings
from flowctl.ui.pages import gas, report
from host_tests.support.changing import as_released
from host_tests.support.commands import wired_to
from host_tests.support.pages import Visitor
from host_tests.support.rig_link import device_of
from host_tests.support.station import PASSWORDS, logged_in, started

AT = "/stations/North-gate"
ENGINEER = {"role": "engineer", "password": PASSWORDS["engineer"]}


@pytest.fixture
def visitor(tmp_path):
    visitor = Visitor(tmp_path / "stations")
    visitor.rig = started(tmp_path, cycle=60)
    logged_in(visitor.rig)
    with wired_to(visitor.rig):
        visitor.does("/add/device", port="usb")
        yield visitor


def edit(visitor, old, new):
    path = visitor.workspace.stations.all()[0].site_file
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def compared(visitor):
    visitor.does(f"{AT}/flash", port="usb")
    return visitor.job.key


def send(visitor, key):
    return visitor.does(f"{AT}/flash/set", compared=key, keep="on", **ENGINEER)


def throat(visitor):
    return settings.read(device_of(visitor.rig))["run"]["line1"]["nozzle"]["diameter"]


def correct_a_throat(visitor):
    for old, new in (("10.012 mm", "15.2 mm"), ("15.2 mm", "12.5 mm")):
        edit(visitor, old, new)
        assert "The device has the new settings" in send(visitor, compared(visitor))
    assert throat(visitor) == 0.0125


def test_a_figure_that_was_sent_can_be_corrected(visitor):
    correct_a_throat(visitor)


def test_it_can_on_an_earlier_firmware_too(visitor):
    (visitor.rig.root / "data/entered").unlink()
    with as_released(2):
        correct_a_throat(visitor)


def test_a_kept_entry_is_named_and_is_not_called_a_success(visitor):
    logged_in(visitor.rig).set({"run.line1.nozzle.diameter": 0.011})
    said = send(visitor, compared(visitor))
    assert "11 mm was entered on the device, and stays" in said and "Nothing was sent" in said
    assert "has the new settings" not in said and throat(visitor) == 0.011


def test_a_figure_saved_after_the_list_was_made_is_shown_and_sent_after_a_reload(visitor):
    edit(visitor, "10.012 mm", "15.2 mm")
    key = compared(visitor)
    edit(visitor, "15.2 mm", "12.5 mm")
    assert "file has changed" in visitor.fails(f"{AT}/flash/set", compared=key, **ENGINEER)
    assert "12.5 mm" in visitor.reads(f"{AT}/flash?compared={key}")
    send(visitor, key)
    assert throat(visitor) == 0.0125


def test_the_connection_follows_a_new_address(visitor):
    edit(visitor, "address = 1", "address = 17")
    send(visitor, compared(visitor))
    assert visitor.workspace.stations.all()[0].connection.address == 17
    assert "1.2500 MPa" in visitor.reads(f"{AT}/values")


def test_another_stations_board_is_not_flashed_unasked(visitor, monkeypatch):
    station = visitor.workspace.stations.all()[0]
    station.changed(serial="0123456789abcdef")
    monkeypatch.setattr(flashing, "flash", lambda *_, **__: pytest.fail("it was flashed"))
    monkeypatch.setattr(
        flashing, "plan", lambda new, _: flashing.flash_plan.of_running(device_of(visitor.rig), new)
    )
    assert "replaces the station's" in visitor.does(f"{AT}/flash", port="usb")
    assert "tick the box" in visitor.fails(f"{AT}/flash/install", compared=visitor.job.key)


@pytest.mark.parametrize(
    ("path", "slow", "form"),
    [
        ("report", (report.Folder, "existing"), lambda month: {"first": f"2026-{month}"}),
        ("gas", (gas.analyses, "parse"), lambda x: {"file": (io.BytesIO(b"%d" % x), "gas.csv")}),
    ],
)
def test_only_the_same_form_joins_work_that_is_running(visitor, monkeypatch, path, slow, form):
    release = threading.Event()

    def held(*_):
        release.wait(60)
        raise OSError

    monkeypatch.setattr(*slow, held)
    first, second, again = (
        visitor.client.post(f"{AT}/{path}", data=form(number)).location for number in (11, 10, 11)
    )
    release.set()
    assert first == again != second
