"""The list of stations, and the messages of `flowctl collect`, to a server on loopback."""

import json
import re
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from http.server import BaseHTTPRequestHandler, HTTPServer
from unittest import mock

import pytest

from flowctl import api
from flowctl.billing import audit
from flowctl.billing.records.model import local_time
from flowctl.errors import FlowctlError
from flowctl.fleet import links
from flowctl.site import capacity
from host_tests.support.commands import flowctl, refusal, wired_to
from host_tests.support.downloads import with_history
from host_tests.support.pages import Visitor
from host_tests.support.station import logged_in

NAME = 'O\'Hara <b>*gate*</b> & "Co"'
SECRET = "n0tify-s3cret"


class Inbox(BaseHTTPRequestHandler):
    def do_POST(self):
        message = json.loads(self.rfile.read(int(self.headers["Content-Length"])))["message"]
        if self.server.status == 200:
            self.server.messages.append(message)
        self.send_response(self.server.status)
        self.end_headers()

    def log_message(self, *_):
        pass


class Company:
    """One station on the rig. The PC's clock is the rig's true time, less `slow` seconds."""

    def __init__(self, folder, inbox):
        self.rig, self.home, self.inbox = with_history(folder, 3), folder / "home", inbox
        self.url = f"json://user:{SECRET}@127.0.0.1:{inbox.server_port}/"
        self.station, self.slow = api.stations(self.home).add(NAME, "usb"), 0

    def night(self, *options, status=0, link=None):
        """The messages of one run."""
        now = self.rig.app.station.storage.clock.now() - self.slow
        self.inbox.messages = []
        with wired_to(self.rig, link), mock.patch.object(time, "time", lambda: now):
            command = "collect", "--folder", self.home, "--notify", self.url, *options
            assert SECRET not in flowctl(*command, status=status).output
        return self.inbox.messages

    def once(self, *options, **keywords):
        (message,) = self.night(*options, **keywords)
        assert self.night(*options, **keywords) == []
        return message


@pytest.fixture
def company(tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with HTTPServer(("127.0.0.1", 0), Inbox) as inbox:
        inbox.status = 200
        threading.Thread(target=inbox.serve_forever, args=(0.01,), daemon=True).start()
        company = Company(tmp_path, inbox)
        assert company.night() == []  # its alarm of an hour ago is history
        yield company
        inbox.shutdown()
    files = (each for each in company.home.rglob("*") if each.is_file())
    assert not any(SECRET.encode() in each.read_bytes() for each in files)


def pressure(rig, current):
    rig.set(AI1=current)
    rig.doze(180)


def test_an_alarm_is_told_once_and_again_when_it_clears(company):
    pressure(company.rig, 0)
    name, line = company.once().splitlines()
    assert name == NAME and line.startswith("Alarm at") and "line1: pressure_failed" in line
    assert "pressure_failed" in flowctl("station", "list", "--folder", company.home).stdout
    assert re.search(r"usb 2026-01-1\d \d\d:\d\d line1: Press", Visitor(company.home).reads("/"))
    pressure(company.rig, 12)
    assert company.once().splitlines()[1].startswith("Cleared at")
    pressure(company.rig, 0)
    pressure(company.rig, 12)
    assert [x.split()[0] for x in company.once().splitlines()[1:]] == ["Alarm", "Cleared"]


@pytest.mark.parametrize(("form", "shown"), [("html", "&lt;b&gt;"), ("markdown", r"\*gate\*")])
def test_a_name_stays_text_where_markup_is_read(company, form, shown):
    company.url += f"?format={form}"
    pressure(company.rig, 0)
    (message,) = company.night()
    assert shown in message and "<b>" not in message


def test_a_message_that_was_refused_goes_with_the_next_run(company):
    pressure(company.rig, 0)
    company.inbox.status = 500
    assert company.night(status=1) == []
    company.inbox.status = 200
    assert "pressure_failed" in company.once()


def test_silence_is_told_when_it_has_lasted_and_again_before_hours_are_lost(company):
    cut = {"link": mock.Mock(**{"write.side_effect": OSError}), "status": 1}
    company.slow = -24 * 3600
    assert company.night(**cut) == []
    company.slow = -48 * 3600
    assert "has not been read since 2026-01-15 12:0" in company.once(**cut)
    company.slow = -200 * 24 * 3600  # of the 212 days that it holds
    assert "about to be overwritten" in company.once(**cut)
    company.slow = 0
    message = company.once()
    assert "being read again" in message and "any more" in message


def test_a_drifting_clock_is_told_once_though_it_wavers_at_the_limit(company):
    company.slow = 90
    assert "differs from this PC's by +9" in company.once()
    company.slow = 50
    assert company.night() == []
    company.slow = 0
    assert "right again" in company.once()


def test_a_failed_verification_and_a_failed_audit_are_told(company):
    with (company.station.archives / "raw" / "alarms.bin").open("r+b") as file:
        sound = file.read()
        file.write(b"rubbish")
    cut = mock.Mock(**{"write.side_effect": OSError})
    assert "Verification has failed: raw/alarms.bin" in company.once(status=1, link=cut)
    (company.station.archives / "raw" / "alarms.bin").write_bytes(sound)
    assert "pass verification again" in company.once()
    found = audit.Audit(beyond=[audit.Beyond(1, local_time(0, 0), "line1", "mass_kg", 1.5, 0.1)])
    with mock.patch.object(audit, "audit", return_value=found):
        assert "line1 differs by +1.500 %" in company.once(status=1)
    assert "pass the audit" in company.once()


def test_an_event_log_that_is_nearly_full_is_told_until_it_is_acknowledged(company):
    session = logged_in(company.rig)
    last = api.records(company.station.archives, "events")[-1]["record"] + 1
    with mock.patch.object(capacity, "depth", return_value={"hourly": 5000, "events": last}):
        assert "nearly full" in company.once()
        session.acknowledge(last)
        assert "has room again" in company.once()


def test_one_device_is_not_collected_as_two_stations(company):
    api.stations(company.home).add("Twin", "usb")
    assert "on the list already" in company.once(status=1)


def test_a_line_has_one_user_whatever_its_spelling():
    def take():
        with links.turn("socket://GATEWAY.invalid:502", 0):
            return True

    with ThreadPoolExecutor() as other:
        with links.turn("tcp://gateway.invalid"), pytest.raises(FlowctlError, match="is busy"):
            other.submit(take).result()
        assert other.submit(take).result()


def test_the_first_run_names_the_device_and_archives_keep_another_out(tmp_path):
    rig, home = with_history(tmp_path, 1), tmp_path / "home"
    stations = api.stations(home)

    def night(status=0):
        with wired_to(rig):
            return flowctl("collect", "--folder", home, status=status).output

    folder = stations.add("Gate", "usb").folder
    said, serial = night(), stations.named("Gate").serial
    assert f"({serial}); check" in said and "Its device" not in night()
    (folder / "station.json").unlink()
    stations.add("Gate", "usb")
    rig.power_off(1)
    rig.pico.unique_id = b"stranger"
    rig.power_on()
    rig.run(2)
    assert serial in night(status=1) and not stations.named("Gate").serial


def test_stations_are_added_changed_listed_and_removed(tmp_path):
    def station(*words, **keywords):
        return flowctl("station", *words, "--folder", tmp_path, **keywords)

    assert "has no stations" in refusal("collect", "--folder", tmp_path)
    station("add", NAME, "--port", "COM7", "--address", 5, "--timeout", 2.5)
    station("change", NAME, "--inlet", "--baud", 19200)
    (row,) = json.loads(station("list", "--json").stdout)
    wanted = {"name": NAME, "address": 5, "baud": 19200, "timeout": 2.5, "inlet": True}
    assert wanted.items() <= row.items() and row["last_contact"] is None
    assert "(вход)" in station("list", "--lang", "ru").stdout
    assert "already" in station("add", NAME.upper(), "--port", "COM8", status=2).stderr
    assert "tcp://host:502" in station("add", "B", "--port", "tpc://x:502", status=2).stderr
    assert NAME in station("remove", "nobody", status=2).stderr
    assert SECRET not in refusal("collect", "--folder", tmp_path, "--notify", f"no://{SECRET}")
    station("remove", NAME)
    assert json.loads(station("list", "--json").stdout) == []
