"""A stored rule gives the times that zoneinfo gives, and a site file names it safely."""

import importlib.resources
import random
from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from flowcomputer.records import frames
from flowcomputer.records.summer_time import ZonedContract
from flowcomputer.zone import Zone as DeviceZone
from flowctl import site
from flowctl.billing.records.window import Calendar
from flowctl.errors import InputError
from flowctl.site import changes, review
from flowctl.text import times, zone_rules
from flowctl.text.zones import Zone
from host_tests.support.zones import BERLIN, DAY, HOUR, changes_of, info, unix, zoned_text

NOW = unix("2026-01-01T00:00Z")
NAMES = (importlib.resources.files("tzdata") / "zones").read_text().split()
# Both hemispheres; no summer time; offsets and steps of part of an hour; a step of two hours;
# changes at midnight, before it and days after it; winter as the exception; no yearly rule.
UNUSUAL = """Europe/Berlin America/New_York Australia/Sydney Europe/Moscow Asia/Kolkata
Asia/Kathmandu America/St_Johns Australia/Lord_Howe Pacific/Chatham Antarctica/Troll
America/Havana America/Santiago Africa/Cairo America/Nuuk Asia/Gaza Europe/Dublin
Africa/Casablanca America/Vancouver""".split()  # noqa: SIM905
HARDEST = (BERLIN, "Pacific/Chatham", "Antarctica/Troll", "America/Santiago")


def zone_of(name):
    return Zone.of({"time_zone": zone_rules.setting(name, NOW)})


def assert_follows(name):
    zone, until, chance = zone_of(name), NOW + 3 * 365 * DAY, random.Random(1)
    steps = changes_of(name, NOW, until)
    assert zone.changes(NOW, until) == steps, name
    moments = [each + step for each in steps for step in (-1, 0)]
    for moment in moments + [chance.randrange(NOW, until) for _ in range(20)]:
        wanted = datetime.fromtimestamp(moment, info(name))
        assert zone.local(moment).isoformat() == wanted.isoformat(), name
    assert len(zone.setting) <= 255


@pytest.mark.parametrize("name", UNUSUAL)
def test_a_stored_rule_changes_when_zoneinfo_does(name):
    assert_follows(name)


@pytest.mark.exhaustive
def test_so_does_that_of_every_zone():
    for name in NAMES:
        assert_follows(name)


def test_a_yearly_rule_holds_to_the_end_of_the_clocks_years():
    until = unix("2100-01-01T00:00Z")
    for name in (BERLIN, "Australia/Sydney"):
        assert zone_of(name).changes(NOW, until) == changes_of(name, NOW, until)


@pytest.mark.parametrize(
    "name", [x if x in HARDEST else pytest.param(x, marks=pytest.mark.exhaustive) for x in UNUSUAL]
)
def test_a_day_begins_when_the_clocks_first_reach_its_hour_on_the_device_and_the_pc(name):
    zone = zone_of(name)
    for change in changes_of(name, NOW, NOW + 365 * DAY) or [NOW]:
        quarters = range(change - 6 * HOUR, change + DAY, 900)
        walls = [datetime.fromtimestamp(x, info(name)).replace(tzinfo=None) for x in quarters]
        for hour in (0, 1, 2, 3, 23):
            contract = ZonedContract(DeviceZone(zone.setting), hour, 1)
            calendar, reached = Calendar(zone, hour), date.min
            for moment, wall in zip(quarters, walls, strict=True):
                day = max(reached, (wall - timedelta(hours=hour)).date())
                assert calendar.day_at(moment) == day
                assert contract.name_at(frames.DAILY, moment) == (day - date(1970, 1, 1)).days
                if date.min < reached < day:
                    assert calendar.start(day) == moment == calendar.end(reached)
                    for archive in (frames.HOURLY, frames.DAILY):
                        assert contract.next_end(archive, moment - 1) == moment
                        assert contract.last_end(archive, moment + 1) == moment
                reached = day


@pytest.mark.parametrize(
    ("typed", "name"),
    [(" europe/berlin ", BERLIN), ("America/New York", "America/New_York"), ("UTC", "UTC")],
)
def test_a_name_may_be_typed_in_any_case_and_with_spaces(typed, name):
    assert Zone.of(site.loads(zoned_text(typed)).tree["site"]).name == name


@pytest.mark.parametrize(
    ("typed", "remedy"),
    [
        ("Europe/Berln", "did you mean Europe/Berlin?"),
        ("Berlin", "did you mean Europe/Berlin?"),
        ("Asia/Sydney", "did you mean Australia/Sydney?"),
        ("Берлин", 'such as "Europe/Berlin"'),
        ("", 'such as "Europe/Berlin"'),
        ("Europe", "is not a time zone"),
        ("+01:00", "an offset goes in utc_offset"),
        ("UTC +1", "an offset goes in utc_offset"),
        ("Europe/Berlin UTC+1", "write the name alone"),
        ("Europe/Berlin +01:00", "write the name alone"),
        ("America/Lima -5", "write the name alone"),
        ("Europe/Berlin (UTC+01:00)", "write the name alone"),
        ("Europe/Berlin CET-1CEST,M3.5.0", "write the name alone"),
        ("Europe/Berlin CET-1CEST,M13.5.0,M10.5.0", "write the name alone"),
    ],
)
def test_a_mistyped_zone_is_refused_with_the_remedy(typed, remedy):
    with pytest.raises(site.SiteError) as refusal:
        site.loads(zoned_text(typed))
    (mistake,) = refusal.value.mistakes
    assert "time_zone" in mistake.text and remedy in mistake.text


def test_both_keys_together_are_refused():
    with pytest.raises(site.SiteError, match="utc_offset and time_zone are both given"):
        site.loads(zoned_text(utc_offset='"+01:00"'))


def test_a_pico_is_told_to_be_a_pico_2():
    with pytest.raises(site.SiteError, match=r"site\.time_zone: needs a Pico 2"):
        site.loads(zoned_text(board='"pico"'))


def test_check_shows_the_coming_changes():
    lines = review.review(site.loads(zoned_text())).lines
    assert lines[0].startswith("Time zone Europe/Berlin: now UTC+0")
    assert sorted(each[13:] for each in lines[1:3]) == [
        "02:00 -> 03:00, UTC+02:00",
        "03:00 -> 02:00, UTC+01:00",
    ]


def test_utc_offset_follows_the_zone_and_takes_over_when_that_is_removed():
    tree = site.loads(zoned_text("Australia/Adelaide")).tree
    assert tree["site"]["utc_offset"] == 9.5 * HOUR and site.loads(site.dump(tree)).tree == tree
    moved = changes.edited(tree, {"site.time_zone": "Europe/Dublin"})[0]
    assert moved["site"]["utc_offset"] == 0
    with pytest.raises(InputError, match=r"follows from site\.time_zone"):
        changes.edited(tree, {"site.utc_offset": "+03:00"})
    fixed = changes.edited(tree, {"site.time_zone": None})[0]
    assert Zone.of(fixed["site"]) == Zone(9.5 * HOUR)


def test_another_change_leaves_the_rule_that_another_pc_stored():
    tree = site.loads(zoned_text("Europe/Berlin CET-1")).tree
    after = changes.edited(tree, {"site.atmospheric_pressure": "99 kPa"})[0]
    assert list(changes.between(tree, after)) == ["site.atmospheric_pressure"]
    renewed = changes.edited(tree, {"site.time_zone": BERLIN})[0]
    assert changes.between(tree, renewed) == {"site.time_zone": zone_rules.setting(BERLIN)}


def test_a_rule_that_differs_only_in_the_past_is_no_change():
    yearly = zone_rules.setting(BERLIN).split()[1]
    old = site.loads(zoned_text(f"{BERLIN} CET-1;{NOW - 900 * DAY};{yearly}"))
    assert changes.between(old.tree, site.loads(zoned_text()).tree) == {}


def test_a_rule_is_outdated_from_the_first_day_on_which_the_data_differs():
    assert zone_rules.outdated(zone_of(BERLIN), NOW) == zone_rules.outdated(Zone(HOUR), NOW) == []
    # The United States lengthened summer time in 2007.
    old = Zone.of({"time_zone": "America/New_York EST5EDT,M4.1.0,M10.5.0"})
    assert zone_rules.outdated(old, unix("2005-01-01T00:00Z")) == []
    (warning,) = zone_rules.outdated(old, unix("2006-06-01T00:00Z"))
    assert "from 2007-03-11" in warning and "set site.time_zone=America/New_York" in warning


def test_a_law_that_is_known_ahead_is_stored_with_its_date():
    since, until = unix("2006-01-01T00:00Z"), unix("2012-01-01T00:00Z")
    zone = Zone.of({"time_zone": zone_rules.setting("America/New_York", since)})
    assert zone.changes(since, until) == changes_of("America/New_York", since, until)


def test_a_typed_time_is_the_first_if_it_is_repeated_and_refused_if_it_is_skipped():
    zone = zone_of(BERLIN)
    for text in ("2026-07-01T12:00", "2026-10-25T02:30", "2026-10-25T02:30+01:00"):
        moment = datetime.fromisoformat(text)
        wanted = moment.replace(tzinfo=moment.tzinfo or ZoneInfo(BERLIN)).astimezone(UTC)
        assert times.clock_seconds("--set", text, zone) == wanted.timestamp()
    with pytest.raises(InputError, match="the clocks of Europe/Berlin skip"):
        times.clock_seconds("--set", "2026-03-29T02:30", zone)


def test_released_scripts_may_still_give_an_offset():
    calendar = Calendar(offset=3 * HOUR, hour=10)
    assert calendar.offset == 3 * HOUR and calendar == Calendar(Zone(3 * HOUR), 10)
    assert times.clock_seconds("--set", "2026-01-01T03:00", utc_offset=3 * HOUR) == NOW
