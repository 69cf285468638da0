"""Files that a user has, copies of a station, and the reports that were made of it."""

import os
import re
import shutil
import zipfile

import pytest

from flowctl import api
from flowctl.ui import papers
from host_tests.support.commands import wired_to
from host_tests.support.downloads import with_history
from host_tests.support.pages import Visitor, words_of
from host_tests.support.station import hurry

AT = "/stations/North-gate"


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    """The folder of a station that the pages have downloaded."""
    folder = tmp_path_factory.mktemp("seller")
    with wired_to(with_history(folder, 3)):
        seller = Visitor(folder / "stations")
        seller.does("/add/device", port="usb")
        seller.does(f"{AT}/archives")
    return folder / "stations" / "North-gate"


@pytest.fixture
def sent(original, tmp_path):
    return shutil.copytree(original, tmp_path / "sent" / "ГРС")


@pytest.fixture
def visitor(tmp_path):
    return Visitor(tmp_path / "stations")


@pytest.fixture
def html_only(monkeypatch):
    """The other formats take most of a report's time."""
    monkeypatch.setattr(papers, "_FORMATS", ("html",))


def zipped(folder, separator="/"):
    path = folder.with_suffix(".ZIP")
    with zipfile.ZipFile(path, "w") as packed:
        for each in filter(lambda each: each.is_file(), folder.rglob("*")):
            packed.writestr(
                separator.join(each.relative_to(folder.parent).parts), each.read_bytes()
            )
    return path


def has_its_records(visitor, at=AT):
    return "10:00–11:00" in visitor.reads(f"{at}/archives?period=2026-01-15")


@pytest.mark.parametrize(
    "path_of",
    [
        lambda folder: folder,
        lambda folder: folder.parent,
        lambda folder: folder / "station.json",
        lambda folder: folder / "archives" / "raw",
        lambda folder: folder / "archives" / "hourly.csv",
        zipped,
        lambda folder: zipped(folder, "\\"),
        lambda folder: zipped(folder / "archives"),
        lambda folder: zipped(folder) / folder.name,
    ],
)
def test_a_station_opens_by_any_path_to_it_and_only_once(visitor, sent, path_of):
    path = path_of(sent)
    for _ in range(2):
        visitor.does("/add/files", path=f'"{path}"')
    (station,) = visitor.workspace.stations.all()
    assert has_its_records(visitor) and not station.connection.port


def test_a_stations_folder_brings_its_site_file_but_no_file_from_elsewhere(visitor, sent, tmp_path):
    other = shutil.copytree(sent, sent.with_name("other"))
    card = other / "station.json"
    card.write_text(card.read_text().replace("station.toml", str(sent / "station.toml")))
    assert "were found there" in visitor.does("/add/files", path=str(sent.parent))
    found = [each.site_file for each in visitor.workspace.stations.all()]
    assert [each for each in found if each.exists()] == [sent / "station.toml"]


def test_an_unpacked_zip_moves_with_the_folder_of_the_stations(visitor, sent, tmp_path):
    visitor.does("/add/files", path=str(zipped(sent)))
    assert has_its_records(Visitor(visitor.workspace.stations.home.rename(tmp_path / "moved")))


def test_a_removed_station_comes_back_by_its_own_folder(visitor, sent):
    own = shutil.copytree(sent, visitor.workspace.stations.home / "North-gate")
    before = visitor.workspace.stations.all()
    visitor.client.post(f"{AT}/forget")
    visitor.does("/add/files", path=str(own))
    assert visitor.workspace.stations.all() == before


def test_what_does_not_open_is_given_its_true_cause(visitor, sent):
    path = zipped(sent)
    path.write_bytes(path.read_bytes()[:-200])
    assert "cannot be unpacked" in visitor.fails("/add/files", path=str(path))
    shutil.rmtree(sent / "archives" / "raw")
    for path in (sent / "archives", sent / "archives" / "hourly.csv", zipped(sent / "archives")):
        assert "CSV files alone are not enough" in visitor.fails("/add/files", path=str(path))
    assert "is not found" in visitor.fails("/add/files", path=str(sent / "nothing"))
    assert visitor.workspace.stations.all() == []


@pytest.mark.parametrize("form", [f"{AT}/place", "/add/files"])
def test_a_folder_that_has_moved_is_said_to_have_and_is_found_again(visitor, sent, form):
    visitor.does("/add/files", path=str(sent))
    moved = sent.rename(sent.with_name("moved"))
    assert "the folder is not found" in visitor.reads("/")
    for name in ("report", "archives", "adjustments"):
        page = visitor.reads(f"{AT}/{name}")
        assert "has been moved" in page and not re.search("Download (its|them)", page), name
    assert "has been moved" in visitor.fails(f"{AT}/report", first="2026-01")
    visitor.does(form, path=str(moved))
    (station,) = visitor.workspace.stations.all()
    assert has_its_records(visitor) and station.site_file == moved / "station.toml"


def test_two_copies_show_their_paths_until_one_is_renamed(visitor, sent, original):
    for path in (sent, original):
        visitor.does("/add/files", path=str(path))
    assert str(sent) in visitor.reads("/") and str(original) in visitor.reads("/")
    assert "already" in visitor.fails(f"{AT}/name", name=" north  GATE ")
    page = visitor.does(f"{AT}/name", name="The buyer's copy")
    assert "The buyer's copy" in page and str(sent) not in page and has_its_records(visitor)


def test_the_reports_of_a_day_and_of_a_range_are_listed(visitor, sent):
    visitor.does("/add/files", path=str(sent))
    visitor.does(f"{AT}/report", first="2026-01-15")
    visitor.does(f"{AT}/report", first="2026-01-14", last="2026-01-15")
    page = visitor.client.get(f"{AT}/report")
    assert "2026-01-15 en.html, en.pdf, en.xlsx 2026-01-14 – 2026-01-15 en.html" in words_of(
        page
    ).replace(" ,", ",")
    links = re.findall(r'href="([^"]*/reports/[^"]*)"', page.text)
    assert [visitor.client.get(each).status_code for each in links] == [200] * 6


@pytest.mark.parametrize(
    "form, fields", [(f"{AT}/report", {"first": "2026-01"}), ("/summary", {"month": "2026-01"})]
)
def test_a_documents_files_follow_the_language_of_its_page(visitor, sent, form, fields):
    visitor.does("/add/files", path=str(sent))
    visitor.does(form, **fields)
    page = visitor.speaks("ru", visitor.job.onward).text
    links = re.findall(r'href="([^"]*/2026-01\.[^"]*)"', page)
    assert len(links) == 3 and all(".ru." in each for each in links)
    assert [visitor.client.get(each).status_code for each in links] == [200] * 3


ENTRY = """
[[adjustment]]
run = "line1"
from = "2026-01-15T10:00"
to = "2026-01-15T11:00"
reason = "Agreed"
author = "Metering"
estimate = { amount = "5000 m3" }
"""


@pytest.mark.usefixtures("html_only")
def test_a_later_copy_is_the_one_summed_and_names_the_adjustments_it_lacks(visitor, tmp_path):
    rig = with_history(tmp_path, 3)
    early, late = tmp_path / "early", tmp_path / "late"
    with wired_to(rig):
        api.download("usb", early)
        hurry(rig, 3600)
        api.download("usb", late)
    (early / "adjustments.toml").write_text(ENTRY)
    for path in (early, late):
        visitor.does("/add/files", path=str(path))
    warning = "until 2026-01-15 12:00, has adjustments that are not billed here: 1."
    page = visitor.does(f"{AT}-2/report", first="2026-01")
    assert warning in page
    printed = visitor.client.get(f"{AT}-2/reports/2026-01.en.html")
    assert warning in words_of(printed)
    figure = re.search(r"All the gas (.*?) m³", page)[1]
    summary = visitor.does("/summary", month="2026-01")
    assert warning in summary and f"20 °C {figure} m³" in summary
    assert "left out" not in summary and str(early) in summary
    made = visitor.job.onward
    reworded = ENTRY.replace("Agreed", "As agreed").replace("5000 m3", "5 000 м3")
    (late / "adjustments.toml").write_text(reworded, encoding="utf-8")
    assert "Make it again" in visitor.reads(made) and figure not in visitor.reads(made)
    assert "Another copy" not in visitor.does(f"{AT}-2/report", first="2026-01")
    (early / "adjustments.toml").write_text(ENTRY + "withdrawn = true\n")
    assert "still billed here: 1." in visitor.does(f"{AT}-2/report", first="2026-01")
    assert "Another copy" not in visitor.does(f"{AT}/report", first="2026-01")


@pytest.mark.usefixtures("html_only")
def test_a_report_that_was_made_before_an_adjustment_says_so(visitor, sent):
    visitor.does("/add/files", path=str(sent))
    assert "have changed" not in visitor.does(f"{AT}/report", first="2026-01")
    for each in visitor.workspace.stations.all()[0].reports.iterdir():
        os.utime(each, (0, 0))  # whatever the file system's resolution
    assert "Made before" not in visitor.reads(f"{AT}/report")
    (sent / "archives" / "adjustments.toml").write_text(ENTRY)
    page = visitor.reads(visitor.job.onward)
    assert "The adjustments have changed" in page and "Open for printing" not in page
    assert "Made before the adjustments changed en.html" in visitor.reads(f"{AT}/report")
    assert "have changed" not in visitor.does(f"{AT}/report", first="2026-01")
    assert "Made before" not in visitor.reads(f"{AT}/report")


@pytest.mark.usefixtures("html_only")
def test_a_mistyped_fingerprint_can_be_typed_again(visitor, sent):
    visitor.does("/add/files", path=str(sent))
    page = visitor.does(f"{AT}/report", first="2026-01", fingerprint="0" * 32)
    assert "Do not bill" in page and "type it again" in page and "Confirm the key" in page
    right = re.search(r"signed with the key (\w+)", page)[1]
    page = visitor.does(f"{AT}/report", first="2026-01", fingerprint=right)
    assert "Signatures verified" in page and "Confirm the key" not in page
