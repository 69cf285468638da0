"""A station in a zone with summer time, from its records to its report."""

import struct
from decimal import Decimal
from itertools import pairwise

import openpyxl
import pytest

from flowcomputer.crc import framed
from flowcomputer.ports import enron_map
from flowctl.device.client import Refusal
from flowctl.text import zone_rules
from host_tests.support.commands import flowctl, read_csv, wired_to
from host_tests.support.downloads import all_gas, download, page_of, report_of
from host_tests.support.panel_operator import Operator
from host_tests.support.station import FLOW, events, hurry, logged_in, periods, restart, started
from host_tests.support.zones import BERLIN, DAY, HOUR, changes_of, local, started_in, unix

YEAR = range(unix("2026-01-01T00:00+01:00"), unix("2027-01-01T00:00+01:00"))
SPRING, AUTUMN = changes_of(BERLIN, YEAR.start, YEAR.stop)
BOTH = pytest.mark.parametrize(("change", "hours"), [(SPRING, 23), (AUTUMN, 25)])


def iso(seconds, name=BERLIN):
    return local(seconds, name).isoformat()


def gas(rows):
    return sum(Decimal(each["all_vc_m3"]) for each in rows)


def assert_local(folder, name=BERLIN):
    """Every time in the CSV files is as zoneinfo writes it."""
    for archive in ("hourly", "daily", "events"):
        for row in read_csv(folder / f"{archive}.csv"):
            outage = row.get("event") == "outage"
            for key in row.keys() & {"start", "end", "time", *(("old", "new") if outage else ())}:
                assert row[key] == iso(unix(row[key]), name)


@BOTH
def test_the_day_of_a_change_has_its_hours_in_every_document(tmp_path, change, hours):
    rig, out = started_in(tmp_path, iso(change - 5 * HOUR), contract_hour=0), tmp_path / "out"
    hurry(rig, 29 * HOUR)
    download(rig, out, "--format", "csv", "--format", "xlsx")
    assert_local(out)
    day, sides = str(local(change).date()), (iso(change - 1)[-6:], iso(change)[-6:])
    report = report_of(out, "--day", day)
    (run,) = report["runs"]
    assert report["verified"] and report["complete"] and report["all_counted"]
    assert (report["start"][10:], report["end"][10:]) == tuple("T00:00:00" + x for x in sides)
    ends = range(unix(report["start"]) + HOUR, unix(report["end"]) + 1, HOUR)
    assert [each["end"] for each in run["hours"]] == list(map(iso, ends)) and len(ends) == hours
    assert gas(run["hours"]) == run["all_vc_m3"]
    assert float(run["all_vc_m3"]) == pytest.approx(hours * FLOW, rel=1e-4)
    (event,) = events(rig, "offset_changed")
    assert (event.old, event.new) == sides and 0 <= event.time - change <= 1800
    assert "(UTC{} – UTC{})".format(*sides) in (page := page_of(out, "--day", day))
    labels = {23: ("01:00–02:00", "03:00–04:00"), 25: ("02:00–03:00", "02:00–03:00")}[hours]
    assert all(f"{x} UTC{side}" in page for x, side in zip(labels, sides, strict=True))
    flowctl("audit", out)
    (book,) = out.glob("*.xlsx")
    headings, *_, last = openpyxl.load_workbook(book)["daily"].values
    row = dict(zip(headings, last, strict=True))
    assert (row["start"].hour, row["end"].hour, row["time_zone"]) == (0, 0, "UTC" + sides[1])


@BOTH
def test_a_power_cut_across_a_change_loses_nothing(tmp_path, change, hours):
    rig, out = started_in(tmp_path, iso(change - 4 * HOUR), contract_hour=0), tmp_path / "out"
    hurry(rig, 2.5 * HOUR)
    before = all_gas(rig)
    restart(rig, 4 * HOUR)
    assert 0 <= all_gas(rig) - before < FLOW / HOUR
    hurry(rig, 22 * HOUR)
    download(rig, out)
    assert_local(out)
    report = report_of(out, "--day", str(local(change).date()))
    (run,) = report["runs"]
    assert report["verified"] and len(run["hours"]) == hours
    assert gas(run["hours"]) == run["all_vc_m3"]
    assert run["normal_s"] + run["uncounted_s"] == pytest.approx(hours * HOUR, abs=1)
    assert run["uncounted_s"] == pytest.approx(4 * HOUR, abs=60)
    assert float(run["all_vc_m3"]) == pytest.approx(FLOW * float(run["normal_s"]) / HOUR, rel=1e-4)
    assert len(events(rig, "offset_changed")) == 1


@pytest.mark.parametrize(
    ("name", "which", "hour", "lengths"),
    [
        (BERLIN, 0, 2, (24, 23)),  # skipped, so at the change
        (BERLIN, 1, 2, (24, 25)),  # repeated, so at the first
        ("Australia/Lord_Howe", 0, 10, (24.5, 24)),
        ("Pacific/Chatham", 1, 3, (23.75, 23.25)),  # 02:45 becomes 03:45
    ],
)
def test_hours_add_up_to_days_whatever_the_contract_hour(tmp_path, name, which, hour, lengths):
    change = changes_of(name, YEAR.start, YEAR.stop)[which]
    rig = started_in(tmp_path, iso(change - 26 * HOUR), name, contract_hour=hour)
    for _ in range(2):  # the periods of an outage end where the others do
        hurry(rig, 2 * HOUR)
        restart(rig, 21.5 * HOUR)
        hurry(rig, 7 * HOUR)
    hours, days = periods(rig), periods(rig, "daily")[1:3]
    assert tuple((day.end - day.start) / HOUR for day in days) == lengths
    assert all(x.record.offset == local(x.end, name).utcoffset().total_seconds() for x in hours)
    for day in days:
        own = [each for each in hours if each.record.day == day.record.day]
        assert (own[0].start, own[-1].end) == (day.start, day.end)
        assert sum(each.runs["line1"][1] for each in own) == day.runs["line1"][1] > 0


def test_a_zone_given_to_a_running_station_leaves_its_closed_month_closed(tmp_path):
    rig = started_in(tmp_path, "2026-07-01T07:00+03:00", "Europe/Moscow")
    out = tmp_path / "out"
    hurry(rig, 3.2 * HOUR)
    download(rig, out)
    june = report_of(out, "--month", "2026-06")
    logged_in(rig).set({"site.time_zone": zone_rules.setting(BERLIN), "site.utc_offset": HOUR})
    hurry(rig, 3 * HOUR)  # 10:00 on the first of July comes again
    download(rig, out)
    assert report_of(out, "--month", "2026-06") == june and june["closed"]
    july = report_of(out, "--month", "2026-07")
    assert unix(july["start"]) == unix(june["end"]) and july["end"].endswith("+02:00")
    assert july["verified"] and not events(rig, "offset_changed")


def test_the_device_takes_no_rule_that_is_unsound_and_none_under_seal(tmp_path):
    rig = started_in(tmp_path, iso(SPRING - 300))
    session = logged_in(rig)
    with pytest.raises(Refusal, match="must be a name, a space and a rule"):
        session.set({"site.time_zone": BERLIN})
    rig.model.set("SEAL", 1)
    rig.doze(400)
    with pytest.raises(Refusal, match="protected by the seal"):
        logged_in(rig).set({"site.time_zone": f"{BERLIN} CET-1"})
    assert len(events(rig, "offset_changed")) == 1


def test_a_pc_with_other_data_warns_and_still_reports_by_the_stored_rule(tmp_path):
    """The device was given Berlin without summer time."""
    rig, out = started_in(tmp_path, "2026-07-01T08:00Z", f"{BERLIN} CET-1"), tmp_path / "out"
    hurry(rig, 2.1 * HOUR)
    with wired_to(rig):
        said = [flowctl(each, "--port", "usb") for each in ("clock", "status")]
    for result in (*said, download(rig, out)):
        assert "the stored rule of Europe/Berlin differs" in result.stderr
    report = report_of(out, "--day", "2026-07-01")
    assert report["verified"] and report["start"] == "2026-07-01T10:00:00+01:00"


def test_the_clock_the_panel_and_a_host_have_the_local_time(tmp_path):
    rig = started_in(
        tmp_path, iso(SPRING - 40), cycle=10, extra="[enron]\naddress = 1\nset_clock = true\n"
    )
    register = enron_map.register(enron_map.FLOATS, 0, "time_of_day")

    def host(function, *values):
        form = ">BBH" + ("H" if function == 3 else "f")
        return rig.exchange(framed(struct.pack(form, 1, function, register, *values)), "host")

    rig.run(11)
    assert struct.unpack(">f", host(3, 1)[3:7])[0] // 100 == 159
    host(6, 30010.0)  # the host is already in summer time
    rig.run(11)
    assert [int(each.new) for each in events(rig, "clock_set")] == [SPRING + 10]
    assert struct.unpack(">f", host(3, 1)[3:7])[0] // 100 == 300
    operator = Operator(rig.model, rig.run)
    assert operator.sees("03:00")
    operator.open("Event log")
    assert operator.sees("UTC offset changed") and operator.sees("+02:00")
    with wired_to(rig):
        assert flowctl("clock", "--port", "usb").stdout.strip()[10:].startswith("T03:00")


def test_a_site_with_a_fixed_offset_has_no_such_day(tmp_path):
    rig = started(tmp_path, "2026-03-29T03:30:00", cycle=60)
    hurry(rig, 2 * HOUR)
    assert {x.record.offset for x in periods(rig)} == {3 * HOUR}
    assert not events(rig, "offset_changed")


@pytest.mark.exhaustive
def test_a_year_in_berlin_has_one_short_day_and_one_long_and_its_months_add_up(tmp_path):
    """It meters all year, in cycles of up to half an hour, and is read once a month."""
    rig, out = started_in(tmp_path, iso(YEAR.start), contract_hour=0), tmp_path / "out"
    for twelfths in range(1, 13):
        until = YEAR.start + len(YEAR) * twelfths // 12 - HOUR / 10
        hurry(rig, until - rig.app.station.storage.clock.now())
        if twelfths == 12:  # so that the device's own total is all in closed periods
            rig.set(AI1=4)
            rig.doze(HOUR / 4)
        download(rig, out)
    assert_local(out)
    days = read_csv(out / "daily.csv")
    lengths = {x["day"]: (unix(x["end"]) - unix(x["start"])) / HOUR for x in days}
    odd = {day: hours for day, hours in lengths.items() if hours != DAY / HOUR}
    assert len(days) == 365
    assert odd == {str(local(SPRING).date()): 23, str(local(AUTUMN).date()): 25}
    months = [report_of(out, "--month", f"2026-{number:02}") for number in range(1, 13)]
    assert all(each["verified"] and each["complete"] for each in months)
    assert all(one["end"] == other["start"] for one, other in pairwise(months))
    total = gas(each["runs"][0] for each in months)
    assert total == all_gas(rig) == gas(days) == gas(read_csv(out / "hourly.csv"))
    assert float(total) == pytest.approx(len(YEAR) / HOUR * FLOW, rel=5e-5)
    assert all(each["all_counted"] for each in months)
    assert len(events(rig, "offset_changed")) == 2
