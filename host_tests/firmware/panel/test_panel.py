"""The panel, known only by its pixels and its keys."""

import pytest
from PIL import Image

from flowcomputer import alarms, readout
from flowcomputer.fluids import table_spec
from flowcomputer.records import codes, frames
from flowctl.site import starters, tree
from host_tests.support import panel_tour
from host_tests.support.panel_operator import PIN, Operator, at_rig, set_total, site_text
from host_tests.support.rig_link import device_of
from host_tests.support.signals import metering
from host_tests.support.station import VC, device_alarms, events


def words(language):
    return {"", *panel_tour.labels(language)}


def test_the_manuals_pictures_are_what_the_panel_shows(tmp_path):
    """After a change: python -m host_tests.support.panel_tour, and look at them."""
    for name, picture in panel_tour.pictures(tmp_path).items():
        assert Image.open(panel_tour.FOLDER / f"{name}.png").tobytes() == picture.tobytes(), name


@pytest.mark.parametrize("language", ["en", "ru"])
def test_every_alarm_event_and_setting_has_a_label(language):
    names = f"{alarms.RUN_NAMES} {alarms.DEVICE_NAMES} {codes.EVENT_NAMES} {codes.WHO_NAMES} "
    names = (names + f"{frames.FLAG_NAMES} {readout.FLUIDS[5:]} {table_spec.NAMES}").split()
    tables = [tree.ROOT]
    for table in tables:
        tables += [each for each in tree.all_tables(table) if not each.pc_only]
        names += [table.key, *(parameter.key for parameter in tree.all_parameters(table))]
    assert set(names) - words(language) == {"a", "b", "n"}


@pytest.mark.parametrize(
    "template", ["digital", "oil", "steam-heat", "psychrometer", "orifice", "orifice-steam"]
)
def test_every_run_type_has_its_pages(tmp_path, template):
    rig = metering(tmp_path, starters.text(template), 5)
    operator = Operator(rig.model, rig.run)
    for run in rig.app.station.runs:
        assert operator.sees(run.name)
        assert {name for name, _ in run.all_details()} <= words("en") & words("ru")
        operator.press("ok")
        for page in ("Live values", "Constants"):
            operator.choose(page)
            assert len(operator.read_all()) > 3
            operator.press("back")
        operator.press("back down")
        operator.wait(1)
    assert not events(rig, "exception")


@pytest.mark.parametrize("whole", [0, 99_999_999, 1_000_000_000, 576_460_752_303 // 2])
def test_a_total_keeps_every_digit(tmp_path, whole):
    operator = at_rig(tmp_path, site_text())
    operator.rig.set(AI1=4)
    operator.wait(3)
    set_total(operator, VC, whole * 10**6 + 123_456)
    operator.wait(2)
    assert f"{whole}.123" in operator.rows
    operator.open("Totals")
    assert f"{whole}.123456" in operator.read_all()


def test_an_operator_enters_a_value_behind_the_pin(tmp_path):
    operator = at_rig(tmp_path, site_text(), PIN)
    operator.open("Change values")
    operator.give_pin()
    operator.choose("Atmospheric pressure")
    operator.type("100.250")
    operator.press("ok")
    operator.wait(2)
    assert operator.sees("Saved")
    (event,) = events(operator.rig, "parameter_changed")
    assert (event.who, event.subject) == ("panel", "site.atmospheric_pressure")
    assert (float(event.old), float(event.new)) == (99_800, 100_250)


def test_wrong_pins_lock_the_entry_out(tmp_path):
    operator = at_rig(tmp_path, site_text(), PIN)
    operator.press("ok")
    for pin in ["1111"] * 5 + [PIN]:
        operator.choose("Change values")
        if operator.sees("Enter the PIN"):
            operator.give_pin(pin)
        assert not operator.sees("Atmospheric pressure")
        while not operator.sees("►Change values"):
            operator.press("back")
    assert "locked_out" in device_alarms(operator.rig)


def test_the_display_shifts_dims_and_rests_and_an_alarm_wakes_it(tmp_path):
    operator = at_rig(tmp_path, site_text(cycle="10 s"))
    display, rig = operator.display, operator.rig
    rig.set(AI1=4)
    columns = set()
    for _ in range(4):
        operator.wait(60)
        columns.add(next(x for x in range(128) if display.ram[128 + x]))
    assert len(columns) > 1
    operator.wait(400)
    assert not display.lit()
    rig.set(AI1=0)
    operator.wait(30)
    assert operator.sees("Pressure failed")


def test_requests_are_counted_on_the_page_of_communication(tmp_path):
    operator = at_rig(tmp_path, site_text())
    device_of(operator.rig, "host").identification()
    operator.open("Communication")
    count = next(row for row in operator.rows if row.startswith("Requests")).split()[-1]
    assert int(count) > 0
