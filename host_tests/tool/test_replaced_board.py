"""One act covers a board and its replacement, with each cubic metre and each hour once."""

import errno
import re
import shutil

import pytest

from host_tests.support.commands import flowctl, refusal
from host_tests.support.downloads import (
    page_of,
    reflash,
    report_of,
)
from host_tests.support.page_one import (
    DAY,
    HOUR,
    JANUARY,
    downloaded,
    hours_of_flow,
    metering,
)
from host_tests.support.station import (
    break_flash,
    hurry,
    new_rig,
    restart,
    site_text,
    started,
)


def successor(old, place, start, fram):
    place.mkdir()
    rig = new_rig(place, start, cycle=60)
    rig.pico.unique_id = b"NEWBOARD"
    if fram:
        rig.model.fram.memory[:] = old.model.fram.memory
    rig.power_on()
    return rig


@pytest.mark.parametrize("fram", [True, False], ids=["a new Pico", "a new board"])
def test_one_report_over_two_boards_has_each_cubic_metre_once(tmp_path, fram, monkeypatch):
    old = metering(tmp_path / "old", 6, "2026-01-31T06:00:00")
    new = successor(old, tmp_path / "new", "2026-01-31T13:00:00", fram)
    hurry(new, 22 * HOUR)
    folders = downloaded(old), downloaded(new)
    for order in (folders, folders[::-1]):
        data = report_of(*order, *JANUARY)
        (total,) = data["totals"]
        assert hours_of_flow(total) == 6 + 21 and data["verified"] and data["closed"]
        assert total["uncounted_s"] == pytest.approx(HOUR, abs=70) and len(data["serials"]) == 2
    assert ("Do not add a report of the old board" in page_of(folders[1], *JANUARY)) == fram

    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "buyer"))
    keys = [f"--fingerprint={rig.app.station.storage.signer.fingerprint}" for rig in (new, old)]
    assert report_of(*folders, *JANUARY, keys[0], status=int(not fram))["key_confirmed"] == fram
    assert report_of(*folders, *JANUARY, *keys)["key_confirmed"]


def test_an_old_board_that_is_read_later_on_a_desk_adds_no_time_and_no_gas(tmp_path):
    old = metering(tmp_path / "old", 2.5)
    new = successor(old, tmp_path / "new", "2026-01-15T11:45:00", False)
    hurry(new, 25 * HOUR)
    old.set(AI1=4)
    restart(old, 23 * HOUR)
    old.doze(120)
    (total,) = report_of(downloaded(old), downloaded(new), *JANUARY)["totals"]
    assert hours_of_flow(total) == 2.5 + 70 / HOUR + 24.25
    assert total["uncounted_s"] == pytest.approx(900 - 70, abs=120)


def test_records_that_a_failed_flash_left_in_the_fram_fail_no_report(tmp_path):
    old = metering(tmp_path / "old", 3)
    folders = [downloaded(old)]
    break_flash(old, errno.EIO)
    restart(old)
    hurry(old, 2 * HOUR)
    new = successor(old, tmp_path / "new", "2026-01-15T14:02:00", True)
    hurry(new, 21 * HOUR)
    folders.append(downloaded(new))
    assert "left in the FRAM" in flowctl("verify", folders[1]).stdout
    assert hours_of_flow(report_of(*folders, *JANUARY)["totals"][0]) == 26


def test_the_time_between_two_boards_is_divided_at_a_months_end(tmp_path):
    old = metering(tmp_path / "old", 27, "2026-01-28T09:00:00")
    new = successor(old, tmp_path / "new", "2026-02-02T08:00:00", False)
    hurry(new, 3 * HOUR + 70)
    folders = downloaded(old), downloaded(new)
    january, february = (report_of(*folders, "--month", x) for x in ("2026-01", "2026-02"))
    assert january["end"] == february["start"] == "2026-02-01T10:00:00+03:00"
    assert [x["runs"][0]["outage_s"] // HOUR for x in (january, february)] == [70, 22]
    assert not january["all_counted"] and "The board was replaced" in page_of(*folders)


def test_a_month_whose_last_records_died_with_a_pico_ends_where_the_next_began(tmp_path):
    old = metering(tmp_path / "old", 3, "2026-01-31T08:00:00")
    folders = [downloaded(old)]
    hurry(old, 25 * HOUR)
    new = successor(old, tmp_path / "new", "2026-02-01T12:10:00", True)
    hurry(new, 23 * HOUR)
    folders.append(downloaded(new))
    assert hours_of_flow(report_of(*folders, *JANUARY)["runs"][0]) == 3
    restart(new, 28 * DAY)
    new.doze(120)
    downloaded(new)
    january, february = (report_of(*folders, "--month", x) for x in ("2026-01", "2026-02"))
    assert january["runs"][0]["closing_vc_m3"] == february["runs"][0]["opening_vc_m3"]
    assert hours_of_flow(january["runs"][0]) == 26 and january["end"] == february["start"]
    assert january["verified"] and not (january["complete"] or january["all_counted"])


def test_a_spare_that_only_stood_in_is_refused_and_a_board_tried_on_a_bench_is_not(tmp_path):
    main = metering(tmp_path / "main", 3)
    early = shutil.copytree(downloaded(main), tmp_path / "early")
    spare = successor(main, tmp_path / "spare", "2026-01-15T13:00:00", False)
    hurry(spare, HOUR + 70)
    restart(main, 3 * HOUR)
    hurry(main, HOUR)
    out = ("--out", tmp_path / "report.json")
    assert "neither replaced the other" in refusal(
        "report", downloaded(main), downloaded(spare), *out
    )
    tried = successor(main, tmp_path / "tried", "2026-01-15T10:00:00", False)
    hurry(tried, 4 * HOUR + 70)
    assert hours_of_flow(report_of(early, downloaded(tried), *JANUARY)["runs"][0]) == 5
    assert "Two boards metered at once" in page_of(early, downloaded(tried), *JANUARY)


def test_entries_that_died_with_a_pico_leave_no_alarm_standing_and_no_settings_unknown(tmp_path):
    old = metering(tmp_path / "old", 2)
    reflash(old, runs=("inlet",))
    old.set(AI1=0)
    hurry(old, HOUR)
    folders = [downloaded(old)]
    old.set(AI1=12)
    restart(old)
    hurry(old, 300)
    new = new_rig(tmp_path, "2026-01-15T12:10:00", cycle=60, runs=("inlet",))
    new.pico.unique_id, new.model.fram.memory[:] = b"NEWBOARD", old.model.fram.memory
    new.power_on()
    hurry(new, 3 * HOUR)
    page = page_of(*folders, downloaded(new), *JANUARY)
    assert re.search(r"inlet: Pressure failed – (0:59|1:00):", page)
    assert "Some settings of that time are unknown" not in page


def test_the_outage_of_a_replacement_is_in_the_journal_of_the_month_it_began_in(tmp_path):
    for name in ("old", "new"):
        (tmp_path / name).mkdir()
    old = started(tmp_path / "old", "2026-02-01T08:00:00", cycle=60)
    hurry(old, HOUR + 300)
    folder = downloaded(old)
    new = new_rig(tmp_path / "new", "2026-02-01T10:20:00", cycle=60)
    new.pico.unique_id, new.model.fram.memory[:] = b"NEWBOARD", old.model.fram.memory
    new.power_on()
    hurry(new, 120)
    (outage,) = report_of(folder, downloaded(new), *JANUARY)["outages"]
    assert outage["seconds"] == pytest.approx(3300, abs=61)


def test_two_stations_are_not_taken_for_a_board_and_its_replacement(tmp_path):
    one, other = metering(tmp_path / "one", 2), metering(tmp_path / "other", 0)
    other.power_off()
    other.install(site_text(cycle=60).replace("North", "South"))
    other.power_on()
    hurry(other, 3 * HOUR)
    out = ("--out", tmp_path / "report.json")
    assert "not a board and its" in refusal("report", downloaded(one), downloaded(other), *out)
