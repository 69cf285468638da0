"""What a period's record holds, and how many of them the archives keep."""

import math
from datetime import date

import pytest

from flowcomputer.fluids import table_spec
from flowcomputer.records import closing, entries, fields, frames, kinds
from flowcomputer.records.archive import hourly_budget, layout
from flowcomputer.records.memory import Memory
from flowctl import site
from flowctl.gases.energy import iso6976
from flowctl.site import capacity, starters
from flowctl.toolchain import boards
from host_tests.support.station import (
    FLOW,
    VC,
    hurry,
    logged_in,
    periods,
    records,
    restart,
    segments,
    site_text,
    started,
    stored,
    total,
)

KELVIN = 273.15
MASS_FLOW = 650.97143 / 3600  # kg/s at 12 mA on both inputs, from examples/station_expected.csv
FOUR = [f"line{number}" for number in range(4)]


def test_an_hour_has_weighted_means_extremes_the_drive_and_a_witness(tmp_path):
    rig = started(tmp_path, "2026-01-15T09:58:00")
    rig.after(60, AI1=8.0)  # half the pressure, so about half the flow
    rig.run(125)
    (hour,) = periods(rig)
    run = hour.entries["line1"]
    drive = 60 * (1.25e6 + 0.625e6) / math.sqrt(KELVIN)
    assert run.drive == pytest.approx(drive, rel=0.01)
    assert run.values[kinds.SUMS] == pytest.approx(0.9375e6, rel=0.01)
    assert run.weighted.pressure == pytest.approx((2 * 1.25e6 + 0.625e6) / 3, rel=0.01)
    assert run.weighted.temperature == pytest.approx(KELVIN, abs=0.001)
    assert (
        624_900 <= run.least.pressure <= 625_000 and 1_250_000 <= run.greatest.pressure <= 1_250_100
    )
    assert KELVIN - 0.051 < run.least.temperature <= run.greatest.temperature < KELVIN + 0.051
    assert run.standard_density == pytest.approx(MASS_FLOW * 3600 / FLOW, rel=5e-5)
    gas = iso6976(rig.site.tree["run"]["line1"]["gas"]["mole_percent"], 298.15, 293.15)
    assert run.calorific_value == pytest.approx(gas.per_m3(False), rel=1e-6)
    live = rig.app.station.runs[0]
    assert run.witness[:5] == (*live.means[:2], 0.0, live.extras[kinds.DRIVE], live.rates[0])
    assert hour.record.reference_temperature == 293.15


def test_a_days_and_a_months_figures_are_those_of_their_hours_across_a_restart(tmp_path):
    rig = started(tmp_path, "2026-02-01T06:30:00", cycle=30)
    for step in range(8):
        rig.set(AI1=8 + step, AI2=14 - step / 2)
        rig.doze(1700)
        if step == 3:
            restart(rig, 20)
    hours = [hour.entries["line1"] for hour in periods(rig)]
    masses = [hour.values[0] for hour in hours]
    pressure = sum(m * hour.weighted.pressure for m, hour in zip(masses, hours, strict=True))
    for archive in ("daily", "monthly"):
        (run,) = (each.entries["line1"] for each in periods(rig, archive))
        assert run.drive == pytest.approx(sum(hour.drive for hour in hours), rel=5e-7)
        assert run.weighted.pressure == pytest.approx(pressure / sum(masses), abs=2)
        assert run.least == tuple(map(min, zip(*(hour.least for hour in hours), strict=True)))
        assert run.greatest == tuple(map(max, zip(*(hour.greatest for hour in hours), strict=True)))
        assert run.values[kinds.ENERGY] == sum(hour.values[kinds.ENERGY] for hour in hours) > 0
        assert run.witness is None


def test_a_day_has_each_gas_once_with_its_composition_weighted_by_mass(tmp_path):
    rig = started(tmp_path, "2026-01-15T08:30:00", cycle=10, runs=("a", "b", "c"))
    entered = rig.site.tree["run"]["a"]["gas"]["mole_percent"]
    rig.doze(2400)
    logged_in(rig).set({"run.c.gas.mole_percent": {"methane": 90, "ethane": 10}})
    gas = rig.app.station.gases.gases["c"]
    rig.run(30, until=lambda: gas.composition()[0] < 91)
    before = total(rig, kinds.PLAIN, 2)
    rig.doze(600)
    restart(rig)
    rig.doze(2500)
    (day,) = periods(rig, "daily")
    share = before / day.runs["c"][kinds.PLAIN]
    (common, first), (alone, second) = day.record.gases()
    assert (common, alone) == ([0, 1], [2])
    assert first == pytest.approx([x * fields.PERCENT for x in table_spec.in_order(entered)], abs=1)
    methane = share * entered["methane"] + (1 - share) * 90
    assert second[0] / fields.PERCENT == pytest.approx(methane, abs=0.002)
    assert sum(second) == pytest.approx(100 * fields.PERCENT, abs=10)


def test_hours_and_days_are_named_for_the_contract_day_that_they_began_in(tmp_path):
    rig = started(tmp_path, "2026-02-01T08:59:00", cycle=60)
    rig.doze(2 * 3600 + 200)
    last, first = ((date(2026, *day) - date(1970, 1, 1)).days for day in ((1, 31), (2, 1)))
    january = 12 * 2026
    names = [(each.record.day, each.record.month) for each in periods(rig)]
    assert names == [(last, january), (last, january), (first, january + 1)]
    (day,), (month,) = periods(rig, "daily"), periods(rig, "monthly")
    assert (day.record.day, day.record.month, month.record.month) == (last, january, january)


def test_each_file_can_be_read_without_those_before_it(tmp_path):
    rig = started(tmp_path, cycle=60, runs=FOUR)
    while len(segments(rig, "hourly")) < 3:
        rig.doze(200)
        restart(rig, 6 * 86400)
    for path in segments(rig, "hourly"):
        first = entries.Period(next(frames.scan(path.read_bytes())))
        assert first.anchor and [run.name for run in first.entries()] == FOUR
    hours = periods(rig)
    assert sum(hour.record.full for hour in hours) < len(hours) / 20
    counted = 0
    for hour in hours:
        counted += hour.runs["line3"][VC]
        assert hour.entries["line3"].closing[VC] == counted


def test_totals_are_carried_to_both_sides_of_a_lost_hour_but_not_across_it(tmp_path):
    rig = started(tmp_path, "2026-01-15T02:30:00", cycle=60)
    rig.doze(8 * 3600)
    whole = {hour.number: hour.entries["line1"].closing for hour in periods(rig)}
    left = [
        each for each in map(entries.Period, stored(rig, "hourly")) if each.number not in (3, 6)
    ]
    read = [(each, list(each.entries())) for each in left]
    entries.complete(read)
    found = {each.number: run.closing for each, (run,) in read}
    assert found == {1: whole[1], 2: whole[2], 4: None, 5: None, 7: whole[7], 8: whole[8]}
    assert {run.name for _, (run,) in read} == {"line1"}


def test_a_reader_passes_over_a_later_field_and_a_later_section():
    values = [5, 6, 7] + [0] * 70 + [123_456]
    run = frames.integers([kinds.LINEAR]) + fields.packed(values)
    body = closing.period([3600, 0, 293_150, 20_000, 24_300, 0, 0, 0, 9], 0, b"abcd", run + run)
    rest = frames.preamble() + body + fields.section(77, b"later")
    period = entries.Period(frames.chained(frames.HOURLY, 1, 0, 0, bytes(4), rest))
    assert [entry.values[:4] for entry in period.entries()] == [[5, 6, 7, 0]] * 2
    assert (period.day, period.configuration, period.gases()) == (20_000, b"abcd", [])


def test_an_alarm_has_the_reading_that_raised_it(tmp_path):
    rig = started(tmp_path)
    logged_in(rig).set({"run.line1.pressure.high": 2e6})
    rig.set(AI1=18.4)
    rig.run(30)
    (raised,) = records(rig, "alarms")
    assert raised.reading() == pytest.approx(2.25e6, rel=1e-5)


def test_the_memory_keeps_what_is_asked_for_and_forgets_the_rest_when_it_is_full(tmp_path):
    rig = started(tmp_path)
    memory = Memory(rig.app.station.storage.ledger)
    for number in range(30):
        memory.remember(f"old{number}", number + 0.5)
    rig.run(2)
    restart(rig)
    memory = Memory(rig.app.station.storage.ledger)
    assert [memory.recall(key) for key in ("old3", "old29")] == [3.5, None]
    for number in range(30):
        memory.remember(f"new{number}", 1.0)
    assert [memory.recall(key) for key in ("old3", "old4", "new0")] == [3.5, None, 1.0]


@pytest.mark.parametrize("template", ["natural-gas", "orifice", "orifice-steam", "oil"])
def test_four_runs_keep_two_months_of_hours_and_three_years_of_months(template):
    tree = site.loads(starters.text(template)).tree
    tree["run"] = dict.fromkeys(FOUR, next(iter(tree["run"].values())))
    least = {"hourly": 62 * 24, "daily": 400, "monthly": 36, "events": 2000, "alarms": 2000}
    depth = capacity.depth(tree)
    assert {name: min(depth[name], least[name]) for name in least} == least


def test_real_hours_are_no_longer_than_the_stated_depth_allows(tmp_path):
    rig = started(tmp_path, cycle=60, runs=FOUR)
    for step in range(52):
        rig.set(AI1=2.0 if step == 20 else 12 + step % 3 / 8, AI2=12 + step % 5 / 8)
        hurry(rig, 1800)
    files, room = layout(hourly_budget(boards.load("pico").archive_bytes[frames.HOURLY], 4))
    size = sum(map(len, stored(rig, "hourly"))) / 26
    depth = capacity.depth(site.loads(site_text(runs=FOUR)).tree)["hourly"]
    assert depth <= (files - 1) * room / size < 1.3 * depth
