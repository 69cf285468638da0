"""`flowctl verify` finds every kind of change, and `flowctl report` says so."""

import re
import struct
import zlib

import openpyxl
import pytest

from flowcomputer.records import frames
from flowctl.billing.records import exports
from flowctl.billing.records.folder import Folder
from flowctl.billing.records.window import Window
from host_tests.support.commands import flowctl, read_csv, refusal
from host_tests.support.downloads import copy_of, download, with_history
from host_tests.support.station import hurry, logged_in

NAME = "<b>Ввод & 1"


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    folder = tmp_path_factory.mktemp("verify")
    rig = with_history(folder, 30, runs=(NAME, "line2"))
    logged_in(rig, "operator").set({"site.atmospheric_pressure": 98700.0})
    hurry(rig, 20 * 3600)
    download(rig, folder / "out", "--format", "xlsx", "--format", "json")
    return folder / "out"


@pytest.fixture
def folder(original, tmp_path):
    flowctl("verify", original)
    return copy_of(original, tmp_path)


def problems(folder, *options):
    return flowctl("verify", folder, *options, status=1).stdout


def with_more_gas(frame):
    """As a forger would, who can mend the checksum but not the signature."""
    body = frame[:-14] + bytes((frame[-14] ^ 2,)) + frame[-13:-2]
    return body + struct.pack("<H", zlib.crc32(body) & 0xFFFF)


def swapped(items):
    return [items[0], items[2], items[1], *items[3:]]


@pytest.mark.parametrize("name", ["hourly.csv", "daily.csv", "events.csv", "archives.json"])
@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda rows: [*rows[:-2], rows[-2].replace(b"2", b"3") + b" ", rows[-1]], "differs"),
        (lambda rows: rows[:2] + rows[3:], "line 3: a row has been removed"),
        (swapped, "line 2: rows have been reordered"),
        (lambda rows: rows[:-1], "is cut short"),
        (lambda rows: rows + rows[-1:], "has lines added"),
    ],
    ids=["edited", "removed", "reordered", "truncated", "doubled"],
)
def test_a_change_to_a_readable_file_is_found(folder, name, change, message):
    path = folder / name
    path.write_bytes(b"\r\n".join(change(path.read_bytes().splitlines())))
    assert re.search(f"FAILED: {name}: .*{message}", problems(folder))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda rows: [rows[0], with_more_gas(rows[1]), *rows[2:]], "record 2: not signed"),
        (lambda rows: rows[:4] + rows[5:], "record 5: removed"),
        (lambda rows: rows[3:], "records 1 to 3: removed"),
        (lambda rows: rows[:-2], "records 49 to 50: removed"),
    ],
    ids=["edited", "removed", "beheaded", "truncated"],
)
def test_a_change_to_the_records_is_found_though_the_files_are_made_to_match(
    folder, change, message
):
    path = folder / "raw" / "hourly.bin"
    path.write_bytes(b"".join(change(list(frames.scan(path.read_bytes())))))
    exports.write(Folder.existing(folder), (), Window())
    assert f"raw/hourly.bin: {message}" in problems(folder)


@pytest.mark.parametrize("excuse", ["overwritten", "skipped", "missing", "wanted"])
def test_a_forged_index_does_not_excuse_a_removal(folder, excuse):
    forged = Folder.existing(folder)
    forged.add(0, forged.records[0][2])
    del forged.records[0][1]
    forged.absent[0][1] = excuse
    exports.write(forged, (), Window())
    assert "FAILED: raw/hourly.bin: record 1" in problems(folder)


def test_reordered_records_a_changed_workbook_and_a_changed_index_are_found(folder):
    path = folder / "raw" / "events.bin"
    path.write_bytes(b"".join(swapped(list(frames.scan(path.read_bytes())))))
    book = openpyxl.load_workbook(folder / "archives.xlsx")
    book["daily"]["D2"] = 1
    book.save(folder / "archives.xlsx")
    found = problems(folder)
    assert "events.bin: has damaged, repeated or reordered" in found and "archives.xlsx" in found
    index = folder / "raw" / "index.json"
    index.write_text(index.read_text().replace("North", "South"))
    assert "index.json: has been changed" in problems(folder)


def report(folder, *options, status=0):
    flowctl("report", folder, "--out", folder / "r.html", *options, status=status)
    return (folder / "r.html").read_text(encoding="utf-8")


def test_a_days_report_has_its_hours_totals_causes_and_signature_lines(folder):
    page = report(folder, "--day", "2026-01-15", "--run", NAME)
    day = read_csv(folder / "daily.csv")[2]
    for column in ("vc_m3", "disturbed_vc_m3"):
        assert f"{float(day[column]):_.3f}".replace("_", "\xa0") in page
    assert len(re.findall(r"<td>\d\d:00–\d\d:00</td>", page)) == 24
    assert re.search(r"Pressure failed – 0:\d\d:00", page)
    assert "Passed" in page and "Incomplete" not in page and "For the consumer" in page
    assert "&lt;b&gt;Ввод &amp; 1" in page and NAME not in page
    assert "<svg" in page and not re.search(r'(src|href)="(?!#)', page)


def test_a_months_report_in_russian_has_the_changes_and_says_that_it_is_partial(folder):
    page = report(folder, "--lang", "ru")
    for text in ("за январь 2026", "Сумма по соплам", "Период неполный", "98,7\xa0кПа", "оператор"):
        assert text in page


def test_a_report_of_a_time_with_no_records_names_the_times_that_have_some(folder):
    message = refusal("report", folder, "--out", folder / "r.html", "--month", "2025-12")
    assert "from 2026-01-15 to 2026-01-17" in message
    assert "has no raw/index.json" in refusal("verify", folder / "raw")
