"""`flowctl download` against the rig, over lines good and bad."""

import json
import random
from datetime import datetime

import openpyxl
import pytest

from host_tests.support.commands import flowctl, read_csv, refusal, rows_of, wired_to
from host_tests.support.downloads import contents, download, with_history
from host_tests.support.rig_link import RigLink
from host_tests.support.station import FLOW, PASSWORDS, events, hurry, logged_in, segments, started


@pytest.fixture(scope="module")
def month(tmp_path_factory):
    """Its clock stands just after an hour's end, so a download or two sees no new record."""
    folder = tmp_path_factory.mktemp("month")
    rig = with_history(folder, 31 * 24)
    download(rig, folder / "out")
    return rig, contents(folder / "out")


class Noisy(RigLink):
    def __init__(self, rig):
        super().__init__(rig, "host")
        self._random = random.Random(4)

    def _spoilt(self, data):
        if not data or self._random.random() > 0.15:
            return data
        at = self._random.randrange(len(data))
        return data[:at] + self._random.randbytes(self._random.randrange(3)) + data[at + 1 :]

    def write(self, data):
        super().write(self._spoilt(data))

    def read(self, size):
        return self._spoilt(super().read(size))


class Echoing(RigLink):
    def write(self, data):
        self._received += data
        super().write(data)


class Pulled(RigLink):
    """The adapter vanishes at every so many requests."""

    def __init__(self, rig, every):
        super().__init__(rig)
        self._every, self._count = every, 0

    def write(self, data):
        self._count += 1
        if self._count % self._every == 0:
            raise OSError("device disconnected")
        super().write(data)


class Distant(RigLink):
    """Each reply comes 1.5 s after its request, which is later than the default time-out."""

    def __init__(self, rig):
        super().__init__(rig)
        self.requests, self._coming = 0, []

    def write(self, data):
        self.requests += 1
        self._coming.append((self._rig.clock.us + 1_500_000, self._rig.exchange(data)))

    def read(self, size):
        if self._coming and self._coming[0][0] <= self._rig.clock.us:
            return self._coming.pop(0)[1]
        self._rig.run(0.1)
        return b""


def test_a_new_day_with_an_alarm_takes_at_most_25_round_trips_on_a_slow_link(tmp_path):
    rig = with_history(tmp_path, 3)
    download(rig, tmp_path / "out")
    rig.after(100, AI1=0)
    rig.after(400, AI1=12)
    rig.doze(3600)
    hurry(rig, 23 * 3600)
    link, before = Distant(rig), rig.clock.us
    assert "24 hourly, 1 daily, 2 alarms" in download(rig, tmp_path / "out", link=link).stderr
    assert link.requests <= 25 and (rig.clock.us - before) / 1e6 < 25 * 1.6
    flowctl("verify", tmp_path / "out")


def test_a_month_of_hours_takes_under_two_minutes_of_line_time_at_9600_baud(month, tmp_path):
    rig, expected = month
    before = rig.clock.us
    download(rig, tmp_path, port="host")
    assert (rig.clock.us - before) / 1e6 < 120
    assert len(read_csv(tmp_path / "hourly.csv")) == 744 and contents(tmp_path) == expected


@pytest.mark.parametrize("link", [Noisy, Echoing, lambda rig: Pulled(rig, 120)])
def test_a_bad_line_gives_the_same_files(month, tmp_path, link):
    rig, expected = month
    download(rig, tmp_path, link=link(rig))
    assert contents(tmp_path) == expected
    flowctl("verify", tmp_path)


def test_a_broken_download_keeps_what_it_has_and_goes_on_from_there(month, tmp_path):
    rig, expected = month
    message = download(rig, tmp_path, "--wait", 0, link=Pulled(rig, 100), status=1).stderr
    saved = int(message.partition(" new records are saved")[0].split()[-1])
    assert "not downloaded yet" in flowctl("verify", tmp_path, status=1).stdout
    total = sum(len(data.splitlines()) - 1 for data in expected.values())
    assert 0 < saved < total and f"{total - saved} hourly" in download(rig, tmp_path).stderr
    assert contents(tmp_path) == expected
    assert "new records: none" in download(rig, tmp_path).stderr and contents(tmp_path) == expected


def test_a_date_range_is_in_contract_days_and_can_be_widened_later(month, tmp_path):
    rig, expected = month
    download(rig, tmp_path, "--from", "20.01.2026", "--to", "2026-01-21")
    ends = [row["end"][:16] for row in read_csv(tmp_path / "hourly.csv")]
    assert (len(ends), ends[0], ends[-1]) == (48, "2026-01-20T11:00", "2026-01-22T10:00")
    assert "outside the dates" in flowctl("verify", tmp_path).stdout
    download(rig, tmp_path)
    assert contents(tmp_path) == expected


def test_a_period_that_closes_meanwhile_is_fetched_too(tmp_path):
    rig = with_history(tmp_path, 60)
    rig.doze(3600 - 73)
    download(rig, tmp_path / "out", port="host")
    assert len(read_csv(tmp_path / "out" / "hourly.csv")) == 61
    flowctl("verify", tmp_path / "out")


def test_records_that_the_device_has_overwritten_stay_on_the_pc(tmp_path):
    rig = with_history(tmp_path, 50)
    rig.app.station.storage.journal.archives[0].allow(16 * 1024)
    download(rig, tmp_path / "early")
    hurry(rig, 210 * 3600)
    assert segments(rig, "hourly")[0].name != "1"
    for folder in ("late", "early"):
        download(rig, tmp_path / folder)
    assert "gone from the device" in flowctl("verify", tmp_path / "late").stdout
    kept = [int(row["record"]) for row in read_csv(tmp_path / "early" / "hourly.csv")]
    assert kept[:50] == list(range(1, 51)) and kept[-1] == 260
    flowctl("verify", tmp_path / "early")


def test_another_history_is_never_mixed_into_a_folder(tmp_path):
    download(with_history(tmp_path / "a", 3), tmp_path / "out")
    before = contents(tmp_path / "out")
    other = with_history(tmp_path / "b", 4, start="2026-02-01T00:00:00")
    assert "do not continue" in download(other, tmp_path / "out", status=2).stderr
    assert contents(tmp_path / "out") == before


def test_several_addresses_get_a_folder_each_and_a_silent_one_stops_no_other(tmp_path):
    rigs = [with_history(tmp_path / str(n), n, extra=f"[port]\naddress = {n}\n") for n in (2, 4)]
    links = [RigLink(rig, "host") for rig in rigs]

    class Bus:
        def write(self, data):
            for link in links:
                link.write(data)

        def read(self, size):
            return b"".join(link.read(size) for link in links)

    result = download(rigs[0], tmp_path / "out", "--address", "2-4", link=Bus(), status=1)
    assert "no reply from address 3" in result.stderr
    assert [len(read_csv(tmp_path / f"out/{n}/hourly.csv")) for n in (2, 4)] == [2, 4]
    assert flowctl("verify", tmp_path / "out").stdout.count("are whole") == 2


def test_every_format_has_the_same_numbers_and_keeps_names_as_text(tmp_path):
    rig, out = with_history(tmp_path, 3, runs=("+SUM(A1)",)), tmp_path / "out"
    download(rig, out, "--format", "xlsx", "--format", "json")
    plain = read_csv(out / "hourly.csv")[2]
    assert plain["run"] == "'+SUM(A1)" and float(plain["vc_m3"]) == pytest.approx(FLOW, rel=5e-5)
    end, run, _, volume = openpyxl.load_workbook(out / "archives.xlsx")["hourly"][4][:4]
    assert (end.value, volume.value) == (datetime(2026, 1, 15, 12), float(plain["vc_m3"]))
    assert (run.value, run.data_type) == ("+SUM(A1)", "s")
    row = json.loads((out / "archives.json").read_text())["hourly"][2]
    assert (row["run"], row["end"], row["vc_m3"]) == ("+SUM(A1)", plain["end"], volume.value)

    download(rig, out, "--format", "csv-ru")
    assert (out / "hourly.csv").read_bytes().startswith(b"\xef\xbb\xbfend;run;")
    russian = rows_of((out / "hourly.csv").read_text("utf-8-sig"), ";")[2]
    assert russian["end"] == "15.01.2026 12:00:00"
    assert russian["vc_m3"] == plain["vc_m3"].replace(".", ",")
    flowctl("verify", out)


def test_acknowledging_takes_a_log_in_and_is_logged(tmp_path):
    rig = started(tmp_path)
    logged_in(rig, "operator")
    options = ("--acknowledge", "--role", "operator")
    download(rig, tmp_path / "out", *options, env={"FLOWCTL_PASSWORD": PASSWORDS["operator"]})
    rig.run(2)
    (event,) = events(rig, "events_acknowledged")
    assert (event.who, event.new) == (
        "operator",
        read_csv(tmp_path / "out/events.csv")[-1]["record"],
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--from", "2026-02", "--to", "2026-01"), "--from is later than --to"),
        (("--from", "31.02.2026"), "is not a date"),
        (("--address", "0"), "is not 1 to 247"),
        ((), "has a hourly.csv but no records"),
    ],
)
def test_bad_arguments_are_refused_and_nothing_is_overwritten(tmp_path, options, message):
    (tmp_path / "hourly.csv").write_text("mine")
    with wired_to(None):
        assert message in refusal("download", "--port", "usb", "--out", tmp_path, *options)
    assert (tmp_path / "hourly.csv").read_text() == "mine"
