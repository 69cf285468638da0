"""Every cubic metre is in exactly one report, whatever happens to the clock and the calendar."""

import random
from datetime import date
from decimal import Decimal
from itertools import pairwise

import pytest

from flowctl.billing import report
from flowctl.billing.records.folder import Folder
from host_tests.support.commands import read_csv
from host_tests.support.downloads import (
    all_gas,
    download,
    move_clock,
    page_of,
    reflash,
    report_of,
)
from host_tests.support.forging import remove
from host_tests.support.gas_meters import rotary_rig, rotary_run, rotary_site
from host_tests.support.station import FLOW, events, hurry, logged_in, restart, started
from host_tests.support.zones import unix, zoned

HOUR, DAY, YEAR = 3600, 86400, 365 * 86400


def metering(tmp_path, start, hours, **site):
    rig = started(tmp_path, start, cycle=60, **site)
    hurry(rig, hours * HOUR)
    return rig


def pass_the_month(rig):
    """With the power off, so that all the gas so far is in closed months."""
    metered = all_gas(rig)
    rig.set(AI1=4)
    restart(rig, 33 * DAY)
    rig.doze(30)
    return metered


def months_of(folder):
    found = Folder.existing(folder)
    acts = (report.prepare(found, each, recalculate=False) for each in report.months(found))
    return {each["first"]: each for each in map(report.as_json, acts)}


def gas_by_month(folder):
    gas = {name: each["runs"][0]["all_vc_m3"] for name, each in months_of(folder).items()}
    return {name: each for name, each in gas.items() if each}


def hours_of_flow(gas):
    return {name: round(float(each) / FLOW, 1) for name, each in gas.items()}


@pytest.mark.parametrize("hour", [0, 9, 15])
def test_a_new_contract_hour_never_changes_a_closed_month(tmp_path, hour):
    rig, out = metering(tmp_path, "2026-01-31T07:00:00", 28), tmp_path / "out"
    download(rig, out)
    before = report_of(out, "--month", "2026-01")
    logged_in(rig).set({"site.contract_hour": hour})
    hurry(rig, 6 * HOUR)
    metered = pass_the_month(rig)
    download(rig, out)
    assert report_of(out, "--month", "2026-01") == before
    signed = Decimal(read_csv(out / "monthly.csv")[0]["all_vc_m3"])
    assert gas_by_month(out) == {"2026-01": signed, "2026-02": metered - signed}
    assert before["end"] == months_of(out)["2026-02"]["start"] == "2026-02-01T10:00:00+03:00"


@pytest.mark.parametrize("error", [YEAR, -YEAR, 30 * DAY, 10 * YEAR + 777])
def test_gas_of_a_mistyped_date_is_in_the_true_months_report_and_in_no_other(tmp_path, error):
    rig, out = metering(tmp_path, "2026-01-15T09:00:00", 3), tmp_path / "out"
    move_clock(rig, error)
    hurry(rig, 6 * HOUR)
    move_clock(rig, -error)
    hurry(rig, 2 * HOUR)
    metered = pass_the_month(rig)
    download(rig, out)
    assert gas_by_month(out) == {"2026-01": metered}
    assert list(months_of(out)) == ["2026-01", "2026-02"]
    january = report_of(out, "--month", "2026-01")
    (run,) = january["runs"]
    assert january["verified"] and run["disturbed_vc_m3"] == 0
    assert [day["day"] for day in run["days"] if "misdated" in day["flags"]] == ["2026-01-15"]
    day = report_of(out, "--day", "2026-01-15")["runs"][0]
    assert sum(hour["all_vc_m3"] for hour in day["hours"]) == day["all_vc_m3"]
    assert day["all_vc_m3"] == pytest.approx(Decimal(10 * FLOW), rel=Decimal("0.005"))


@pytest.mark.parametrize("error", [YEAR, -YEAR])
def test_the_day_of_a_mistyped_date_is_complete_and_has_each_hour_in_turn(tmp_path, error):
    rig, out = metering(tmp_path, "2026-01-15T09:00:00", 3.3), tmp_path / "out"
    move_clock(rig, error)
    hurry(rig, 2 * HOUR)
    move_clock(rig, -error)
    hurry(rig, 21 * HOUR)
    download(rig, out)
    day = report_of(out, "--day", "2026-01-15")
    (run,) = day["runs"]
    assert day["complete"] and day["verified"]
    assert sum(hour["all_vc_m3"] for hour in run["hours"]) == run["all_vc_m3"]
    assert float(run["all_vc_m3"]) == pytest.approx(24 * FLOW, rel=1e-3)
    edges = [day["start"], *(hour[key] for hour in run["hours"] for key in ("start", "end"))]
    assert edges == sorted(edges) and edges[-1] == day["end"]
    remove(out, "hourly", slice(2, 3), "skipped")
    assert not report.prepare(Folder.existing(out), date(2026, 1, 15)).selection.complete


def test_the_true_month_is_open_again_as_soon_as_the_clock_is_put_back(tmp_path):
    rig, out = metering(tmp_path, "2026-01-15T09:00:00", 3), tmp_path / "out"
    move_clock(rig, YEAR)
    hurry(rig, 6 * HOUR)
    download(rig, out)
    move_clock(rig, -YEAR)
    metered = all_gas(rig)
    download(rig, out)
    assert gas_by_month(out) == {"2026-01": metered}
    assert not months_of(out)["2026-01"]["closed"]
    assert "The clock was wrong for a time" in page_of(out)


def test_a_slow_clock_set_past_the_months_end_and_then_right_loses_the_month_no_gas(
    tmp_path,
):
    rig, out = metering(tmp_path, "2026-01-02T04:00:00", 2), tmp_path / "out"
    move_clock(rig, 30 * DAY + 11 * HOUR)  # in truth, January has four hours left
    hurry(rig, 600)
    move_clock(rig, -11 * HOUR)
    hurry(rig, HOUR - 600)
    download(rig, out)
    assert not months_of(out)["2026-01"]["closed"]
    hurry(rig, 8 * HOUR)
    pass_the_month(rig)
    download(rig, out)
    assert hours_of_flow(gas_by_month(out)) == {"2026-01": 6, "2026-02": 5}


def test_a_wrong_year_that_lasts_over_a_months_end_is_divided_at_that_end(tmp_path):
    rig = metering(tmp_path, "2026-02-01T05:00:00", 2)
    move_clock(rig, YEAR)
    hurry(rig, 7 * HOUR)
    move_clock(rig, -YEAR)
    pass_the_month(rig)
    download(rig, tmp_path / "out")
    assert hours_of_flow(gas_by_month(tmp_path / "out")) == {"2026-01": 5, "2026-02": 4}


def test_a_clock_that_was_wrong_from_the_first_start_is_believed_once_it_is_set(tmp_path):
    rig = metering(tmp_path, "2027-01-15T09:00:00", 2)
    move_clock(rig, -YEAR)
    hurry(rig, 3 * HOUR)
    metered = pass_the_month(rig)
    download(rig, tmp_path / "out")
    assert gas_by_month(tmp_path / "out") == {"2026-01": metered}


def test_a_setback_over_a_months_end_leaves_the_closed_month_closed(tmp_path):
    rig = metering(tmp_path, "2026-02-01T02:00:00", 11)
    move_clock(rig, -6 * HOUR)
    hurry(rig, 5 * HOUR)
    pass_the_month(rig)
    download(rig, tmp_path / "out")
    assert hours_of_flow(gas_by_month(tmp_path / "out")) == {"2026-01": 8, "2026-02": 8}


@pytest.mark.parametrize("hour", ["09", "11"])
def test_a_period_that_two_setbacks_close_before_its_start_is_billed(tmp_path, hour):
    rig, out = metering(tmp_path, f"2026-01-15T{hour}:00:00", 1.1), tmp_path / "out"
    for step in (-HOUR, -5 * HOUR):
        move_clock(rig, step)
        hurry(rig, HOUR / 2)
    metered = pass_the_month(rig)
    download(rig, out)
    assert gas_by_month(out) == {"2026-01": metered}
    assert sum(Decimal(row["all_vc_m3"]) for row in read_csv(out / "hourly.csv")) == metered
    assert report_of(out, "--month", "2026-01")["verified"]


def test_volumes_at_two_reference_temperatures_are_shown_apart(tmp_path):
    rig, out = metering(tmp_path, "2026-01-15T09:00:00", 3), tmp_path / "out"
    warm = all_gas(rig)
    reflash(rig, reference_temperature='"0 C"')
    hurry(rig, 2 * HOUR)
    cold = pass_the_month(rig) - warm
    download(rig, out)
    parts = report_of(out, "--month", "2026-01")["runs"][0]["conditions"]
    assert [(x["reference_temperature_C"], x["all_vc_m3"]) for x in parts] == [
        (20, warm),
        (0, cold),
    ]
    page = page_of(out, "--month", "2026-01")
    assert (
        f"All the gas, 20 °C {warm:.3f} m³" in page and f"All the gas, 0 °C {cold:.3f} m³" in page
    )
    assert "The standard conditions changed" in page and f"gas {warm + cold:.3f}" not in page


def test_every_month_of_a_long_outage_has_a_report_with_that_outage(tmp_path):
    rig, out = metering(tmp_path, "2026-05-31T09:00:00", 3), tmp_path / "out"
    reading = all_gas(rig)
    restart(rig, 94 * DAY)
    hurry(rig, 23 * HOUR)
    download(rig, out)
    months = months_of(out)
    assert list(months) == [f"2026-0{month}" for month in range(5, 10)]
    for one, other in pairwise(months.values()):
        assert one["end"] == other["start"] == other["first"] + "-01T10:00:00+03:00"
    for each in months.values():
        (outage,) = each["outages"]
        assert (outage["start"][:10], outage["end"][:13]) == ("2026-05-31", "2026-09-02T12")
    july = report_of(out, "--month", "2026-07")
    (run,) = july["runs"]
    assert july["verified"] and july["complete"] and july["outages"][0]["seconds"] == 31 * DAY
    assert (run["all_vc_m3"], run["opening_vc_m3"], run["closing_vc_m3"]) == (0, reading, reading)
    assert "744:00:00 in all" in page_of(out, "--month", "2026-07")
    assert report_of(out, "--day", "2026-07-04")["runs"][0]["closing_vc_m3"] == reading


def test_days_that_were_not_downloaded_are_in_the_total_and_said_to_be_absent(tmp_path):
    rig, out = metering(tmp_path, "2026-01-28T08:00:00", 3), tmp_path / "out"
    for _ in range(4):
        restart(rig, 22 * HOUR)
        hurry(rig, 2 * HOUR)
    download(rig, out, "--from", "2026-01-30", "--to", "2026-01-30")
    january = report_of(out, "--month", "2026-01")
    (run,) = january["runs"]
    assert january["verified"] and january["closed"] and not january["complete"]
    listed = sum(day["all_vc_m3"] for day in run["days"])
    assert 0 < listed == run["all_vc_m3"] - run["not_itemised"]["all_vc_m3"]
    download(rig, out)
    assert run["all_vc_m3"] == sum(Decimal(x["all_vc_m3"]) for x in read_csv(out / "daily.csv"))


def test_totals_that_were_lost_do_not_make_a_negative_bill(tmp_path):
    rig, out = metering(tmp_path, "2026-01-15T07:00:00", 3.01), tmp_path / "out"
    rig.power_off(HOUR)
    rig.model.fram.memory[:] = bytes(len(rig.model.fram.memory))
    for path in rig.root.glob("data/checkpoint*"):
        path.unlink()
    rig.power_on()
    hurry(rig, 2 * HOUR)
    pass_the_month(rig)
    download(rig, out)
    assert hours_of_flow(gas_by_month(out)) == {"2026-01": 5}
    assert "Totals were lost or restored: line1" in page_of(out, "--month", "2026-01")


class Troubles:
    """What can happen to a station, at random."""

    def __init__(self, tmp_path, seed, start="2026-01-30T20:00:00", **site):
        self.random = random.Random(seed)
        self.rig = metering(tmp_path, start, 1, **site)
        self.out = tmp_path / "out"
        self.site = site
        self.error = 0

    def something(self):
        chance = self.random
        chance.choice(
            [self.clock, self.clock, self.calendar, self.outage, self.outage, self.flash, self.part]
        )()
        self.rig.set(AI1=chance.choice([0, 9, 12, 15]))
        hurry(self.rig, chance.uniform(100, 2.5 * HOUR))

    def clock(self):
        chance = self.random
        if self.error and chance.random() < 0.7:
            step, self.error = -self.error, 0
        else:
            size = chance.choice([90, HOUR, 5 * HOUR, DAY, 3 * DAY, 31 * DAY, YEAR])
            step = chance.choice([-size, size]) + chance.randrange(-60, 60)
            self.error += step
        move_clock(self.rig, step)

    def calendar(self):
        key, most = self.random.choice([("contract_hour", 23), ("contract_day", 28)])
        self.site[key] = self.random.choice([1, self.random.randint(1, most)])
        logged_in(self.rig).set({f"site.{key}": self.site[key]})

    def outage(self):
        restart(self.rig, self.random.choice([60, 20 * HOUR, 2 * DAY, 9 * DAY, 28 * DAY, 70 * DAY]))

    def flash(self):
        self.site["reference_temperature"] = self.random.choice(['"0 C"', '"20 C"'])
        self.site["runs"] = self.random.choice([("line1",), ("line2", "line1")])
        reflash(self.rig, **self.site)

    def part(self):
        option = self.random.choice(["--from", "--to"])
        day = f"2026-{self.random.randint(1, 4):02}-{self.random.randint(1, 28):02}"
        download(self.rig, self.out, option, day)


def assert_reconciled(folder):
    """Against the closing totals of the folder's periods, as the device wrote them."""
    found = Folder.existing(folder)
    newest = [each for archive in (0, 1, 2) for each in found.periods(archive)]
    months = list(months_of(folder).values())
    for name in {run.name for each in newest for run in each.runs}:
        entries = (x.entry for each in newest for x in each.runs if x.name == name)
        closing = max(x.closing[1] + x.closing[4] for x in entries if x.closing)
        runs = [run for month in months for run in month["runs"] if run["name"] == name]
        assert sum(run["all_vc_m3"] for run in runs) * 1_000_000 == closing
        for run in runs:
            assert run["closing_vc_m3"] - run["opening_vc_m3"] == run["all_vc_m3"] >= 0
            assert sum(part["all_vc_m3"] for part in run["conditions"]) == run["all_vc_m3"]
        assert all(a["closing_vc_m3"] == b["opening_vc_m3"] for a, b in pairwise(runs))
    return months


# Nested setbacks; a partial download after them; an outage undone; a new calendar after an outage;
# open hours after a long outage, and under a wrong year.
HARD = (42, 43, 62, 117, 119, 128)


@pytest.mark.parametrize(
    "seed", [n if n in HARD else pytest.param(n, marks=pytest.mark.exhaustive) for n in range(150)]
)
def test_the_months_add_up_to_the_closing_total_whatever_happens(tmp_path, seed):
    troubles = Troubles(tmp_path, seed)
    for _ in range(12):
        troubles.something()
    troubles.part()
    assert_reconciled(troubles.out)
    download(troubles.rig, troubles.out)
    months = assert_reconciled(troubles.out)
    assert [each["problems"] for each in months] == [[]] * len(months)
    assert all(one["end"] == other["start"] for one, other in pairwise(months))


# With a time, a few hours before each one's clocks change.
ZONES = {
    "Europe/Berlin": "2026-03-29T01:00:00",
    "Australia/Lord_Howe": "2026-04-04T15:00:00",
    "America/Santiago": "2026-04-05T03:00:00",
    "Pacific/Chatham": "2026-04-04T14:00:00",
}


@pytest.mark.parametrize(
    "seed", [n if n == 3 else pytest.param(n, marks=pytest.mark.exhaustive) for n in range(4)]
)
def test_so_they_do_with_summer_time_and_when_the_zone_is_changed(tmp_path, seed):
    name, start = list(ZONES.items())[seed % len(ZONES)]
    troubles = Troubles(tmp_path, seed, start, **zoned(name))
    for count in range(12):
        troubles.something()
        if count == 7:
            troubles.site |= zoned(troubles.random.choice(list(ZONES)))
            reflash(troubles.rig, **troubles.site)
    download(troubles.rig, troubles.out)
    months = assert_reconciled(troubles.out)
    assert [each["problems"] for each in months] == [[]] * len(months)
    assert all(unix(one["end"]) == unix(other["start"]) for one, other in pairwise(months))


class MeterTroubles(Troubles):
    """Of a rotary meter and a sub-consumer's. The first is read, and replaced."""

    def __init__(self, tmp_path, seed):
        self.random, self.out = random.Random(seed), tmp_path / "out"
        self.site, self.error = {}, 0
        sub = rotary_run("sub", 'in_total = "subtract"', input="FI2")
        text = rotary_site(rotary_run(), sub, cycle=60)
        self.rig = rotary_rig(tmp_path, text, "2026-01-30T20:00:00")
        self.rig.set(FI1=0.1, FI2=0.02)

    def flash(self):
        values = {"run.line1.meter.index": self.random.randrange(10**7)}
        if self.random.random() < 0.5:
            values["run.line1.meter.serial"] = f"No. {self.random.randrange(10**6)}"
        logged_in(self.rig).set(values)


@pytest.mark.exhaustive
@pytest.mark.parametrize("seed", range(2))
def test_so_do_net_totals_and_each_month_opens_at_the_index_that_closed_the_last(tmp_path, seed):
    troubles = MeterTroubles(tmp_path, seed)
    for _ in range(8):
        troubles.something()
    troubles.flash()
    restart(troubles.rig, 2 * HOUR)
    download(troubles.rig, troubles.out)
    months = [month for month in assert_reconciled(troubles.out) if month["runs"]]
    for month in months:
        main, sub = month["runs"]
        assert month["totals"][0]["all_vc_m3"] == main["all_vc_m3"] - sub["all_vc_m3"]
        if main["meters"][0]["passed_m3"] is None:
            assert events(troubles.rig, "clock_set")
        else:  # but for the pulses of a cycle that two months share
            followed = sum(each["passed_m3"] - each["missed_m3"] for each in main["meters"])
            assert abs(followed - main["all_v_m3"]) <= 6
    for one, other in pairwise(month["runs"][0] for month in months):
        assert one["closing_index_m3"] == other["opening_index_m3"]
