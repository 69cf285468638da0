"""`flowctl summary` and its page, against the stations' true flow and their own reports."""

import json
import shutil
from decimal import Decimal

import openpyxl
import pypdf
import pytest

from flowctl import api
from flowctl.billing.records.window import Month
from flowctl.fleet.stations import Station
from flowctl.fleet.summary import Summary
from flowctl.fleet.totals import GAS, Basis, Line
from host_tests.support.commands import flowctl, wired_to
from host_tests.support.downloads import put_records, records_in, report_of
from host_tests.support.pages import Visitor
from host_tests.support.station import FLOW, hurry, new_rig

MONTH = "2026-01"
ODD = "=Brick <b>works</b>"


def metered(home, name, start="2026-01-31T10:00:00", site=(), **station):
    """A day at a steady flow."""
    folder = home.parent / f"rig{len(api.stations(home).all())}"
    folder.mkdir()
    rig = new_rig(folder, start, cycle=60, **dict(site))
    rig.pico.unique_id = folder.name.encode().ljust(8)
    rig.power_on()
    rig.run(0.1)
    hurry(rig, 24 * 3600 + 70)
    added = api.stations(home).add(name, "usb", **station)
    with wired_to(rig):
        api.download("usb", added.archives)
    return added


@pytest.fixture(scope="module")
def network(tmp_path_factory):
    home = tmp_path_factory.mktemp("network") / "home"
    metered(home, "Gate", site={"runs": ("a", "b", "c")}, inlet=True)
    metered(home, "Bakery")
    (metered(home, ODD).archives / "adjustments.toml").write_text(
        '[[adjustment]]\nrun = "line1"\nfrom = "2026-01-31T10:00"\nto = "2026-02-01T10:00"\n'
        'reason = "Read low"\nauthor = "Metering"\nerror = { pressure = "-3 %" }\n'
    )
    return home


@pytest.fixture
def home(network, tmp_path):
    return shutil.copytree(network, tmp_path / "home")


def summary(home, status=0):
    out = home.with_name("summary.json")
    flowctl("summary", "--folder", home, "--month", MONTH, "--out", out, status=status)
    data = json.loads(out.read_text("utf-8"), parse_float=Decimal)
    return data | {"stations": {each["name"]: each for each in data["stations"]}}


def test_the_figures_are_the_reports_and_the_inlet_is_balanced_against_the_rest(home):
    data, day = summary(home), 24 * FLOW
    billed = {name: each["billed_vc_m3"] for name, each in data["stations"].items()}
    (own,) = report_of(api.stations(home).named(ODD).archives, "--month", MONTH)["totals"]
    assert billed[ODD] == own["billed_vc_m3"] and float(billed[ODD]) > 1.03 * day
    assert float(billed["Bakery"]) == pytest.approx(day, rel=1e-3)
    assert float(data["inlet_vc_m3"]) == pytest.approx(3 * day, rel=1e-3)
    assert data["billed_vc_m3"] == billed["Bakery"] + billed[ODD]
    assert data["imbalance_vc_m3"] == billed["Gate"] - data["billed_vc_m3"]
    assert data["stations"]["Bakery"]["marks"]["signatures"] == "good"
    assert [name for name, each in data["stations"].items() if each["adjusted"]] == [ODD]


@pytest.mark.parametrize("lose", [Station.forget, lambda x: (x.folder / "station.json").unlink()])
def test_a_station_off_the_list_is_named_and_comes_back_with_its_adjustments(home, lose):
    before, station = summary(home), api.stations(home).named(ODD)
    lose(station)
    assert any("Brick" in each and "off the list" in each for each in summary(home)["warnings"])
    assert "back on" in flowctl("station", "add", ODD, "--port", "COM9", "--folder", home).stderr
    assert summary(home) == before


def test_a_balance_says_whom_it_leaves_out_for_another_standard_temperature():
    def line(name, celsius, inlet=False):
        return Line(name, inlet, billed={Basis("vc_m3", GAS, (celsius,)): Decimal(1)})

    def warnings(*lines):
        return " ".join(Summary(Month(2026, 1), list(lines)).warnings())

    assert "by Dairy." in warnings(line("Gate", 20, True), line("Bakery", 20), line("Dairy", 0))
    assert "balance" not in warnings(line("Gate", 20, True), line("Bakery", 20))
    assert "balance" not in warnings(line("Bakery", 20), line("Dairy", 0))


@pytest.mark.exhaustive
def test_other_conditions_and_a_second_copy_of_a_station_are_not_added(home):
    before, stations = summary(home), api.stations(home)
    metered(home, "Export", site={"reference_temperature": '"0 C"'})
    copy = stations.named("Bakery").archives
    Station(stations.new_folder("Copy"), "Copy", archives_at=str(copy)).save()
    stations.add("Never read", "COM9")
    data = summary(home, status=1)
    assert data["billed_vc_m3"] == before["billed_vc_m3"] and not data["complete"]
    assert [each["reference_temperature_C"] for each in data["totals"]] == [20, 0]
    assert "Bakery" in data["stations"]["Copy"]["problems"][0]
    assert data["stations"]["Never read"]["billed_vc_m3"] is None


def test_a_replaced_board_counts_once_under_its_successor(home):
    old = metered(home, "Old board", "2026-01-30T09:00:00")
    api.stations(home).named("Bakery").changed(replaces=old.key)
    stations = summary(home)["stations"]
    assert float(stations["Bakery"]["billed_vc_m3"]) == pytest.approx(48 * FLOW, rel=1e-3)
    assert "Old board" not in stations


def test_the_page_and_its_files_tell_of_a_failed_station_and_keep_names_as_text(home):
    folder = api.stations(home).named("Bakery").archives
    hours = records_in(folder, "hourly")
    put_records(folder, "hourly", hours[:9] + hours[10:])
    visitor = Visitor(home)
    page = visitor.does("/summary", month=MONTH)
    assert "include adjustments" in page
    assert "Do not bill Bakery" in page and ODD in page and "Inlets less the rest" in page
    text = pypdf.PdfReader(home / "_summaries" / f"{MONTH}.en.pdf").pages[0].extract_text()
    assert "FAILED" in text and "<b>works</b>" in text
    book = openpyxl.load_workbook(home / "_summaries" / f"{MONTH}.en.xlsx")
    (row,) = [x for sheet in book for x in sheet.iter_rows() if x[0].value == ODD]
    assert row[0].data_type == "s" and row[2].value > 24 * FLOW
    assert visitor.client.get(f"/summary/{MONTH}.en.json").json["passed"] is False
    visitor.client.post("/stations/Bakery/inlet", data={"inlet": "on"})
    assert "Bakery inlet" in visitor.reads("/")
