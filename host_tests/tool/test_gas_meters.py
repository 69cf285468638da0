"""A rotary meter's month, from the template to the act: its index, what it missed, and a swap."""

from decimal import Decimal

import pytest

from flowctl import site
from flowctl.site.warnings import warnings_of
from host_tests.support import nozzle_reference
from host_tests.support.commands import flowctl, refusal, wired_to
from host_tests.support.downloads import download, page_of, report_of
from host_tests.support.gas_meters import SECOND, rotary_rig, rotary_run, rotary_site, turn
from host_tests.support.station import PASSWORDS, hurry, logged_in, restart

INDEX, SERIAL = "run.line1.meter.index", "run.line1.meter.serial"
JANUARY, FEBRUARY = ("--month", "2026-01"), ("--month", "2026-02")


def change(rig, *assignments, status=0):
    path = rig.root.with_name("password")
    path.write_text(PASSWORDS["engineer"])
    with wired_to(rig):
        return flowctl("set", "--port", "usb", "--password-file", path, *assignments, status=status)


def passes(rig, volume, k_factor=1):
    turn(rig, volume * k_factor, 0.1 * k_factor, wait=lambda seconds: hurry(rig, seconds))


@pytest.fixture(scope="module")
def station(tmp_path_factory):
    """January has 100 m3. February has 200, 25 in an outage, and 50 through another meter."""
    place = tmp_path_factory.mktemp("rotary")
    text = rotary_site(index="12345678.9 m3", serial="A-1", cycle=60)
    rig, said = rotary_rig(place, text, "2026-02-01T09:00:00"), {}
    logged_in(rig)
    passes(rig, 100)
    hurry(rig, 3600)
    passes(rig, 200)
    restart(rig, 1800)
    said["entry"] = change(rig, f"{INDEX}=12346003.9 m3").stdout
    said["comma"] = change(rig, f"{INDEX}=6,260 m3", status=2).stderr
    said["again"] = change(rig, f"{INDEX}=12346003.9 m3").stderr
    said["no index"] = change(rig, f"{SERIAL}=B-2", status=2).stderr
    with wired_to(rig):
        said["status"] = flowctl("status", "--port", "usb").stdout
    change(rig, f"{SERIAL}=B-2", f"{INDEX}=7.5 m3", "run.line1.meter.k_factor=10")
    passes(rig, 50, 10)
    restart(rig, 29 * 86400)
    rig.doze(30)
    download(rig, place / "archives")
    return place / "archives", said, rig.site.tree["run"]["line1"]


def standard_volume(run, volume):
    gas = nozzle_reference.gas_of(run)
    return volume * gas.at(0.5e6, 273.15).rho / gas.at(101325, 293.15).rho


def test_set_and_status_say_what_was_missed(station):
    said = station[1]
    assert "12345978.9 m3 -> 12346003.9 m3" in said["entry"]
    assert "line1: the counter was 25.00 m3 ahead of the device" in said["entry"]
    assert "index 12346003.90 m3; missed at its last entry: 25.00 m3" in said["status"]
    assert "write 6260 or 6.260" in said["comma"]
    assert "is not taken again" in said["again"]
    assert f"give {INDEX} with it" in said["no index"]


def test_the_act_has_each_meters_opening_and_closing_index(station):
    folder, _, run = station
    january, february = (report_of(folder, *month) for month in (JANUARY, FEBRUARY))
    keys = "serial", "opening_index_m3", "closing_index_m3", "passed_m3", "missed_m3"
    meters = [x for each in (january, february) for x in each["runs"][0]["meters"]]
    assert [(each["serial"], *(float(each[key]) for key in keys[1:])) for each in meters] == [
        ("A-1", 12345678.9, 12345778.9, 100, 0),
        ("A-1", 12345778.9, 12346003.9, 225, 25),
        ("B-2", 7.5, 57.5, 50, 0),
    ]
    assert february["verified"] and february["audit"]["hours"] and not february["audit"]["beyond"]
    gas = float(february["totals"][0]["all_vc_m3"])
    assert gas == pytest.approx(standard_volume(run, 250), rel=1e-4)
    page = page_of(folder, *FEBRUARY).partition("For the supplier")[0].replace(" ", "")
    assert "A-112345778.9012346003.90225.0025.00" in page.replace(",", "")
    assert "indexdifferedfromitspulses" in page
    assert "differed" not in page_of(folder, *JANUARY)


def test_an_adjustment_bills_what_was_missed(station, tmp_path):
    folder, _, run = station
    entry = ["--run", "line1", "--from", "2026-02-01T10:00", "--to", "2026-02-01T12:00"]
    entry += ["--estimate", "actual_volume=25 m3", "--reason", "Outage", "--author", "Metering"]
    try:
        flowctl("adjust", folder, *entry)
        (total,) = report_of(folder, *FEBRUARY)["totals"]
        assert "index differed" not in page_of(folder, *FEBRUARY)
    finally:
        (folder / "adjustments.toml").unlink()
    assert total["billed_v_m3"] == pytest.approx(Decimal(275), abs=Decimal("0.001"))
    assert float(total["billed_vc_m3"]) == pytest.approx(standard_volume(run, 275), rel=1e-4)


@pytest.mark.parametrize("volume", [1, 6253])
def test_an_adjustment_of_another_volume_leaves_the_warning(station, volume):
    folder = station[0]
    entry = ["--run", "line1", "--from", "2026-02-01T10:00", "--to", "2026-02-01T12:00"]
    entry += [
        "--estimate",
        f"actual_volume={volume} m3",
        "--reason",
        "Slip",
        "--author",
        "Metering",
    ]
    try:
        flowctl("adjust", folder, *entry)
        assert "is 25.00 m³, and adjustments bill" in page_of(folder, *FEBRUARY)
    finally:
        (folder / "adjustments.toml").unlink()


def test_a_corrected_k_factor_bills_the_index_difference_and_an_estimate_then_doubles_it(station):
    """The counter says 225 m3 for the 200 that were counted."""
    folder = station[0]
    entry = ["--run", "line1", "--from", "2026-02-01T10:00", "--to", "2026-02-01T12:00"]
    entry += ["--reason", "Slip", "--author", "Metering"]
    try:
        flowctl("adjust", folder, *entry, "--set", f"meter.k_factor={200 / 225}")
        assert "is 25.00 m³" not in page_of(folder, *FEBRUARY)
        flowctl("adjust", folder, *entry, "--estimate", "actual_volume=25 m3")
        assert "is 25.00 m³, and adjustments bill 50.00 m³" in page_of(folder, *FEBRUARY)
    finally:
        (folder / "adjustments.toml").unlink()


def test_what_a_month_missed_is_in_its_act_though_the_index_was_entered_after_it(tmp_path):
    text, out = rotary_site(index="1000 m3", cycle=60), tmp_path / "out"
    rig = rotary_rig(tmp_path, text, "2026-02-01T07:00:00")
    passes(rig, 100)
    hurry(rig, 3600)
    restart(rig, 1800)  # in which 25 m3 pass
    hurry(rig, 2 * 3600)
    for mistyped_and_right in (1725, 1125):
        logged_in(rig).set({INDEX: mistyped_and_right})
        rig.doze(120)
    hurry(rig, 3600)
    download(rig, out)
    assert "next reading of a meter differed" in (page := page_of(out, *JANUARY))
    assert "is 25.00 m³, and adjustments bill 0.00 m³" in page
    entry = ["--run", "line1", "--from", "2026-02-01T08:00", "--to", "2026-02-01T09:00"]
    entry += ["--reason", "Outage", "--author", "Metering", "--estimate"]
    assert "write 1025 or 1.025" in refusal("adjust", out, *entry, "actual_volume=1,025 m3")
    flowctl("adjust", out, *entry, "actual_volume=25 m3")
    assert report_of(out, *JANUARY)["totals"][0]["billed_v_m3"] == pytest.approx(125, abs=0.001)
    assert "differed" not in page_of(out, *JANUARY) + page_of(out, *FEBRUARY)


def test_a_counter_that_turns_over_has_its_true_volume_in_the_act(tmp_path):
    rig = rotary_rig(tmp_path, rotary_site(index="9990 m3", index_digits=4, cycle=60))
    passes(rig, 30)
    logged_in(rig).set({INDEX: 19})
    restart(rig, 3600)
    download(rig, tmp_path / "out")
    (meter,) = report_of(tmp_path / "out", *JANUARY)["runs"][0]["meters"]
    assert (meter["closing_index_m3"], meter["passed_m3"], meter["missed_m3"]) == (19, 29, -1)


@pytest.mark.parametrize(
    ("keys", "mistake"),
    [
        ({"k_factor": 100}, "debounce: would lose pulses .* 18.8 ms"),
        ({"index": "123456 m3", "index_digits": 5}, "more digits than index_digits"),
        ({"tamper_input": "AI3"}, "must be a contact input"),
        ({"tables": SECOND.replace("FI2", "FI1")}, "needs an input of its own"),
        ({"tables": SECOND.replace("FI2", "DI1")}, "DI1 counts no pulses"),
        ({"tables": "[run.prover]\n"}, "prover needs fast pulses"),
        ({"run": 'in_total = "none"'}, "no other run of this fluid is added"),
    ],
)
def test_a_mistake_in_the_meters_keys_is_named(keys, mistake):
    with pytest.raises(site.SiteError, match=mistake):
        site.loads(rotary_site(**keys))


def test_a_duty_run_must_exist_and_a_pico_is_told_that_it_has_no_room():
    check = rotary_run("check", 'in_total = "none"\nduty_runs = ["line2"]', input="FI2")
    with pytest.raises(site.SiteError, match=r'"line2" is not another run .* there is line1'):
        site.loads(rotary_site(rotary_run(), check))
    with pytest.raises(site.SiteError, match=r"meter\.index: needs a Pico 2"):
        site.loads(rotary_site().replace('"pico2"', '"pico"'))


def test_a_counter_with_slow_pulses_and_no_debounce_gets_a_warning():
    (warning,) = warnings_of(site.loads(rotary_site(debounce=None)))
    assert "bounce is counted as pulses" in warning


@pytest.mark.parametrize("in_site_file", [1000, 1125], ids=["out of date", "just read"])
def test_a_whole_new_board_misses_only_what_passed_between_the_boards(tmp_path, in_site_file):
    """100 m3 pass the old board, 25 neither, and 50 the new one."""
    folders = []
    for name, index, hour, volume in (("old", 1000, 11, 100), ("new", in_site_file, 14, 50)):
        (tmp_path / name).mkdir()
        text = rotary_site(index=f"{index} m3", serial="A-1", cycle=60)
        rig = rotary_rig(tmp_path / name, text, f"2026-01-15T{hour}:00:00", serial=name)
        passes(rig, volume)
        if name == "new":
            logged_in(rig).set({INDEX: 1175.0})
        hurry(rig, 3600)
        folders.append(tmp_path / name / "archives")
        download(rig, folders[-1])
    meters = report_of(*folders, *JANUARY)["runs"][0]["meters"]
    found = [(x["opening_index_m3"], x["passed_m3"], x["missed_m3"]) for x in meters]
    assert found == [(1000, 100, 0), (1100, 75, 25)]
    assert "the counter less the device is 25.00" in page_of(*folders, *JANUARY)
