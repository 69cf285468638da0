"""The configuration's second copy, and a log from which earlier settings can be recovered."""

import copy

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from flowcomputer.config import differences
from flowcomputer.records import codes
from flowctl import site
from flowctl.device import settings as stored
from flowctl.site import history, provision, starters
from host_tests.support.rig_link import device_of
from host_tests.support.signals import metering
from host_tests.support.station import (
    device_alarms,
    events,
    logged_in,
    records,
    restart,
    site_text,
    started,
    total,
)

CURVE = [[(3 + point) / 3.6, 1 + point / 77777] for point in range(20)]
CURVE_KEY = "run.oil1.meter.factor_curve"


def flip(rig, name):
    path = rig.root / "data" / name
    data = bytearray(path.read_bytes())
    data[data.index(b"99800") + 1] ^= 1
    path.write_bytes(data)


def both(rig):
    return [(rig.root / "data" / name).read_bytes() for name in ("config", "config.copy")]


@pytest.mark.parametrize(("name", "subject"), [("config", "config"), ("config.copy", "copy")])
def test_a_flipped_bit_in_either_copy_is_mended_from_the_other_with_an_event(
    tmp_path, name, subject
):
    rig = started(tmp_path)
    logged_in(rig).set({"site.name": "The newest name"})
    sound = both(rig)
    flip(rig, name)
    restart(rig)
    before = total(rig)
    rig.run(5)
    assert total(rig) > before and not device_alarms(rig)
    assert both(rig) == sound and b"The newest name" in sound[1]
    assert [event.subject for event in events(rig, "configuration_restored")] == [subject]


def test_a_bit_that_flips_while_running_is_not_copied_into_the_next_change(tmp_path):
    rig = started(tmp_path)
    flip(rig, "config")
    logged_in(rig).set({"site.name": "Renamed"})
    assert stored.read(device_of(rig))["site"]["atmospheric_pressure"] == 99800
    flip(rig, "config")
    assert stored.read(device_of(rig))["site"]["atmospheric_pressure"] == 99800


def test_damage_that_nobody_asks_about_is_found_within_the_hour(tmp_path):
    rig = started(tmp_path, cycle=60)
    sound = both(rig)
    flip(rig, "config.copy")
    rig.doze(3700)
    assert both(rig) == sound


def test_with_both_copies_damaged_flashing_recovers_and_the_history_stops_there(tmp_path):
    rig = started(tmp_path)
    flip(rig, "config"), flip(rig, "config.copy")
    restart(rig)
    rig.run(2)
    assert "not_configured" in device_alarms(rig)
    reflash(rig, site_text(contract_day=2))
    assert not device_alarms(rig) and len(recovered(rig)) == 1


def reflash(rig, text):
    rig.install(text)
    restart(rig)
    rig.run(2)


def recovered(rig):
    rig.run(2)
    log = [record.event() for record in records(rig, "events")]
    return history.configurations(stored.read(device_of(rig)), log)


def test_the_log_names_the_point_that_changed_in_a_long_curve(tmp_path):
    rig = metering(tmp_path, starters.text("oil"))
    logged_in(rig).set({CURVE_KEY: CURVE})
    logged_in(rig).set({CURVE_KEY: [*CURVE[:19], [CURVE[19][0], 1.005]]})
    rig.run(2)
    event = events(rig, "parameter_changed")[-1]
    assert len(events(rig, "parameter_changed")) == 21
    assert event.subject == CURVE_KEY + ".20"
    assert (event.old, event.new) == tuple(map(provision.json_text, (CURVE[19], [22 / 3.6, 1.005])))


def test_the_log_shows_a_reordering_of_runs(tmp_path):
    rig = started(tmp_path, runs=("a", "б"))
    reflash(rig, site_text(runs=("б", "a")))
    (event,) = events(rig, "parameter_changed")
    assert event[1:5] == ("flash", "run", '["a","б"]', '["б","a"]')


def test_every_earlier_configuration_is_recovered_from_the_last_and_the_log(tmp_path):
    oil = starters.text("oil")
    rig = metering(tmp_path, oil)
    known = {}

    def note():
        device = device_of(rig)
        known[device.identification()["configuration"]] = stored.read(device)

    for values in (
        {CURVE_KEY: CURVE, "site.name": "007"},
        {CURVE_KEY: CURVE[:18], "calibration.AI1.gain": 1.01},
        {CURVE_KEY: CURVE[:2], "run.oil1.pressure.substitute": None},
    ):
        note()
        logged_in(rig).set(values)
    for text in (site_text(runs=("a", "b")), site_text(runs=("b", "c", "a")), oil):
        note()
        reflash(rig, text)
    note()
    found = recovered(rig)
    assert len(known) == 7 and found == known
    assert all(list(found[digest]["run"]) == list(known[digest]["run"]) for digest in known)


def test_a_value_that_the_first_firmware_cut_short_ends_the_history():
    tree = site.loads(starters.text("oil")).tree
    tree["run"]["oil1"]["meter"]["factor_curve"] = CURVE
    cut = provision.json_text(CURVE)[:400]
    log = [
        (codes.CONFIGURATION_CHANGED, codes.ENGINEER, "", "aaaaaaaa", "bbbbbbbb"),
        (codes.PARAMETER_CHANGED, codes.ENGINEER, CURVE_KEY, cut, cut),
    ]
    assert list(history.configurations(tree, log)) == ["bbbbbbbb"]


NAMES = st.lists(
    st.text('ж ,:"\\[]', min_size=1, max_size=24), min_size=1, max_size=12, unique=True
)


@settings(
    max_examples=40,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)
@given(NAMES, NAMES)
def test_runs_of_any_names_are_added_removed_and_undone(tmp_path, old_names, new_names):
    run = {"type": "heat", "heat": {"unit": "GJ"}}
    trees = []
    for file, names in (("old", old_names), ("new", new_names)):
        names = ['"' * 14 + name for name in names]
        runs = {name: copy.deepcopy(run) | {"name": name} for name in names}
        runs[names[0]]["heat"]["supply"] = names
        trees.append({"site": {"name": file}, "run": runs})
        (tmp_path / file).write_bytes(provision.configuration(trees[-1]))
    found = list(filter(None, differences.between(tmp_path / "old", tmp_path / "new")))
    assert all(len(text) < differences.LONGEST_TEXT for each in found for text in each)
    undone = history.undone(trees[1], found)
    assert undone == trees[0] and list(undone["run"]) == list(trees[0]["run"])
