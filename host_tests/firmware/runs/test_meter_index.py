"""The device follows a meter's counter, and watches over its pulses."""

import pytest

from flowcomputer.records import kinds
from host_tests.support.gas_meters import SECOND, index_of, rotary_rig, rotary_site, turn
from host_tests.support.meters import counting
from host_tests.support.panel_operator import PIN, at_rig
from host_tests.support.station import events, hurry, logged_in, periods, restart, run_alarms, total

INDEX, SERIAL = "run.line1.meter.index", "run.line1.meter.serial"


def entries(rig):
    rig.doze(2)
    found = (x for x in events(rig) if x.name in ("index_entered", "meter_replaced"))
    return [(each.name, each.old, each.new) for each in found]


def missed(rig):
    return rig.app.station.runs[0].index.missed / 1e6


def test_the_index_keeps_every_digit_and_takes_no_meter_factor(tmp_path):
    text = rotary_site(index="87654321.98 m3", k_factor=100, meter_factor=1.02, capacity="99 m3/h")
    rig = rotary_rig(tmp_path, text)
    turn(rig, 37, 2)
    restart(rig, 60)
    turn(rig, 5, 1)
    assert index_of(rig) == 87654322.40
    assert 0 <= 420_000 * 1.02 - total(rig, kinds.PLAIN + 2) <= 2  # a millionth for each start
    assert entries(rig) == [("index_entered", "", "87654321.98")]


def test_an_entry_shows_what_passed_in_an_outage_and_moves_no_total(tmp_path):
    rig = rotary_rig(tmp_path, rotary_site(index="1000 m3"))
    turn(rig, 3)
    rig.set(FI1=0.1)
    rig.power_off(250)
    rig.set(FI1=0)
    rig.power_on()
    rig.run(2)
    before = [total(rig, counter) for counter in kinds.TOTALS]
    logged_in(rig, "operator").set({INDEX: 1000 + rig.model.pulses[0].closings()})
    assert (index_of(rig), missed(rig)) == (1028, 25)
    assert entries(rig)[1:] == [("index_entered", "1003", "1028")]
    assert [total(rig, counter) for counter in kinds.TOTALS] == before


def test_a_reading_is_taken_once_whatever_is_changed_or_flashed_later(tmp_path):
    text = rotary_site(index="1000 m3")
    rig = rotary_rig(tmp_path, text)
    logged_in(rig).set({INDEX: 2000})
    turn(rig, 2)
    logged_in(rig).set({"run.line1.meter.meter_factor": 1.01})
    for flashed, index in ((text, 2002), (text.replace("1000 m3", "3000 m3"), 3000)):
        rig.power_off(1)
        rig.install(flashed)
        restart(rig)
        assert index_of(rig) == index
    assert [new for _, _, new in entries(rig)] == ["1000", "2000", "3000"]


def test_another_serial_number_is_another_meter_even_with_the_same_first_reading(tmp_path):
    rig = rotary_rig(tmp_path, rotary_site(serial="A 1"))
    turn(rig, 4)
    logged_in(rig).set({INDEX: 0, SERIAL: "B2", "run.line1.meter.k_factor": 10})
    turn(rig, 4)
    assert (index_of(rig), missed(rig)) == (0.4, 0)
    assert entries(rig)[1:] == [("meter_replaced", "4 A 1", "0 B2")]


def test_the_index_turns_over_with_the_counter(tmp_path):
    rig = rotary_rig(tmp_path, rotary_site(index="99997 m3", index_digits=5))
    turn(rig, 2)
    logged_in(rig).set({INDEX: 4})
    assert missed(rig) == 5
    logged_in(rig).set({INDEX: 99998})
    turn(rig, 3)
    assert (index_of(rig), missed(rig)) == (1, -6)


def test_pulses_in_maintenance_are_left_to_the_next_entry(tmp_path):
    rig = rotary_rig(tmp_path, rotary_site())
    logged_in(rig).set({"site.maintenance": True})
    turn(rig, 3)
    assert index_of(rig) == 0 and total(rig, kinds.MAINTENANCE + 2) == pytest.approx(3e6, abs=2)


def test_each_record_has_the_opening_and_the_closing_index_while_there_is_one(tmp_path):
    rig = rotary_rig(tmp_path, rotary_site(index="50 m3", cycle=60), "2026-01-15T09:50:00")
    for pulses in (7, 9):
        turn(rig, pulses)
        hurry(rig, 3300)
    logged_in(rig).set({INDEX: None})
    hurry(rig, 3600)
    found = [each.entries["line1"].meter_indexes() for each in periods(rig)]
    assert found == [[None, 57_000_000], [57_000_000, 66_000_000], [66_000_000, None]]


def test_two_channels_of_different_weights_agree_through_starts_and_stops(tmp_path):
    second = '[run.meter.second_channel]\ninput = "FI2"\nk_factor = 3217.4\n'
    rig = rotary_rig(tmp_path, rotary_site(tables=second, cycle=20))
    for hertz in (0.12, 0, 0.01, 0.13, 0.07):
        rig.set(FI1=hertz, FI2=hertz * 3217.4)
        rig.doze(600)
    assert index_of(rig) > 190 and total(rig, kinds.DISTURBED_TIME) == 0


@pytest.mark.parametrize(("left", "counted"), [("FI1", True), ("FI2", False)])
def test_a_lost_channel_is_an_alarm_until_the_two_have_agreed_again(tmp_path, left, counted):
    rig = rotary_rig(tmp_path, rotary_site(tables=SECOND, k_factor=100, capacity="99 m3/h"))
    turn(rig, 3, 2, [left])
    assert run_alarms(rig) == []
    turn(rig, 2, 2, [left])
    assert run_alarms(rig) == ["pulses_disagree"] and counting(rig) == counted
    turn(rig, 90, 2, ["FI1", "FI2"])
    assert run_alarms(rig) == ["pulses_disagree"]
    turn(rig, 40, 2, ["FI1", "FI2"])
    assert run_alarms(rig) == [] and counting(rig)


def test_the_panel_shows_the_index_and_what_an_entry_finds_missed(tmp_path):
    operator = at_rig(tmp_path, rotary_site(index="12345678.9 m3"), PIN)
    operator.open("Change values")
    operator.give_pin()
    operator.choose("Meter's index")
    operator.amend("12345698.95")
    assert operator.sees("Missed") and operator.sees("20.05")
    operator.press("ok")
    operator.wait(2)
    assert operator.sees("Saved") and index_of(operator.rig) == 12345698.95
    operator.press("back back back back")
    operator.open("Totals")
    assert operator.sees("12345698.95")
