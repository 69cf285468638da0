"""The readable files: their columns, `flowctl export`, what Excel does to them, and their cost."""

import csv
import io
import json
import re
import zipfile
from datetime import datetime
from decimal import Decimal
from unittest import mock

import openpyxl
import pytest

from flowctl import device
from flowctl.billing.records import comparing, model, tables
from flowctl.billing.records.cells import Cells
from flowctl.billing.records.folder import Folder
from host_tests.support.commands import flowctl, read_csv, refusal, rows_of
from host_tests.support.downloads import contents, copy_of, download, report_of, with_history
from host_tests.support.format_images import FOLDER
from host_tests.support.long_history import LongHistory
from host_tests.support.station import hurry

ADDED = (
    "day all_vc_m3 all_mass_kg energy_MJ disturbed_energy_MJ standard_density_kg_m3 "
    "calorific_MJ_m3 dp_kPa reverse_mass_kg disturbed_heat_Gcal"
)


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    folder = tmp_path_factory.mktemp("files")
    download(with_history(folder, 4, start="2026-01-05T07:00:00"), folder / "out")
    return folder / "out"


@pytest.fixture
def folder(original, tmp_path):
    return copy_of(original, tmp_path)


def saved_by_excel(path, delimiter=",", encoding="cp1251", **changes):
    """Numbers lose their trailing zeros and all but ten digits, and times their seconds."""
    text = path.read_text("utf-8-sig")
    rows = rows_of(text, ";" if text.startswith("end;") else ",")
    for row in rows:
        for column, cell in row.items():
            digits = cell.replace(",", ".")
            if "." in digits and digits.replace(".", "", 1).lstrip("-").isdigit():
                row[column] = f"{float(digits):.10g}".replace(".", "," if "," in cell else ".")
            elif " " in cell and cell.endswith(":00"):
                row[column] = cell[:-3].replace(" 0", " ")
    rows[0]["month"] = "янв.26"
    rows[1] |= changes
    saved = io.StringIO()
    writer = csv.DictWriter(saved, rows[0], delimiter=delimiter)
    writer.writeheader()
    writer.writerows(rows)
    path.write_bytes(saved.getvalue().encode(encoding))


@pytest.mark.parametrize("name", ["hourly", "daily", "monthly"])
def test_the_new_columns_follow_those_of_the_first_release(folder, name):
    with zipfile.ZipFile(FOLDER / "format-1.zip") as release:
        old = release.read(f"download/{name}.csv").decode().splitlines()[0]
    assert (folder / f"{name}.csv").read_text().startswith(f"{old},{ADDED.replace(' ', ',')},")
    flowctl("export", folder, "--format", "csv-ru")
    headings = (folder / f"{name}.csv").read_text("utf-8-sig")
    assert headings.startswith(old.replace(",", ";") + ";time_zone;day;")


def test_a_day_has_one_name_in_the_files_and_in_the_report(folder):
    (day,) = read_csv(folder / "daily.csv")
    assert (day["day"], day["end"][:16]) == ("2026-01-04", "2026-01-05T10:00")
    hours = read_csv(folder / "hourly.csv")
    assert [hour["day"][-2:] for hour in hours] == ["04", "04", "04", "05"]
    assert report_of(folder)["runs"][0]["days"][0]["day"] == day["day"]


def test_a_day_has_all_the_gas_its_energy_and_its_composition(folder):
    (row,) = read_csv(folder / "daily.csv")
    day = {
        column: Decimal(row[column])
        for column in row
        if column.endswith(("m3", "MJ", "kg")) and row[column]
    }
    assert day["all_vc_m3"] == day["vc_m3"] + day["disturbed_vc_m3"] > day["vc_m3"]
    assert day["all_energy_MJ"] == day["total_energy_MJ"] + day["total_disturbed_energy_MJ"]
    for name, amount in (("standard_density_kg_m3", "mass_kg"), ("calorific_MJ_m3", "energy_MJ")):
        assert float(day[name]) == pytest.approx(float(day[amount] / day["vc_m3"]), rel=2e-6)
    assert (row["methane_percent"], row["ethane_percent"]) == ("96.5000", "1.8000")
    hour = read_csv(folder / "hourly.csv")[1]  # with ten minutes at the substitute, 1.2 MPa
    assert float(hour["least_p_MPa"]) == pytest.approx(1.2, abs=2e-4)
    assert float(hour["p_MPa"]) < float(hour["weighted_p_MPa"]) < float(hour["greatest_p_MPa"])


@pytest.mark.parametrize("form", ["csv", "csv-ru"])
def test_a_file_that_excel_has_saved_again_fails_only_for_a_changed_value(folder, form):
    flowctl("export", folder, "--format", form)
    sound, delimiter = contents(folder), ";" if form == "csv-ru" else ","
    saved_by_excel(folder / "hourly.csv", delimiter)
    assert "hourly.csv: has been saved again" in flowctl("verify", folder).stdout
    (folder / "hourly.csv").write_bytes(sound["hourly.csv"])
    saved_by_excel(folder / "hourly.csv", delimiter, disturbed_vc_m3="0")
    said = flowctl("verify", folder, status=1).stdout
    assert 'line 3: differs from the device\'s record: disturbed_vc_m3 is "0", not "13' in said
    assert report_of(folder)["verified"]
    (folder / "events.csv").unlink()
    flowctl("export", folder)
    assert contents(folder) == sound and "saved again" not in flowctl("verify", folder).stdout


def with_dates(folder, form, month="Jan-26"):
    """Saves the hours of a Russian CSV file again, with their times in another form."""
    path = folder / "hourly.csv"
    text = path.read_text("utf-8-sig").replace(";'2026-01;", f";{month};")

    def written(match):
        return datetime.strptime(match[0], "%d.%m.%Y %H:%M:%S").strftime(form)

    path.write_text(re.sub(r"\d\d\.\d\d\.\d{4} [\d:]{8}", written, text), "utf-8-sig")


@pytest.mark.parametrize(
    ("form", "month"),
    [
        ("%d/%m/%Y %H:%M", "Jan-26"),
        ("%m/%d/%Y %I:%M:%S %p", "1/1/2026"),
        ("%d/%m/%y %H:%M", "janv.-26"),
        ("%d-%m-%Y %H:%M", "ene-26"),
        ("%Y/%m/%d %H:%M", "2026/01"),
        ("%Y. %m. %d. %H:%M", "2026. 01. 01."),
        ("%d.%m.%Y %H.%M", "Январь 2026"),
        ("%d-%b-%y %H:%M", "26-Jan"),
        ("%Y-%m-%dT%H:%M:%S", "01.01.2026"),
        ("%d/%m/%Y %H:%M:%S", "46023"),
    ],
)
def test_dates_that_a_spreadsheet_writes_its_own_way_are_the_same_dates(folder, form, month):
    flowctl("export", folder, "--format", "csv-ru")
    with_dates(folder, form, month=month)
    assert month in (folder / "hourly.csv").read_text("utf-8")
    assert "hourly.csv: has been saved again" in flowctl("verify", folder).stdout


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("05/01/2026 10:00", "01/05/2026 10:00"),  # the other order, in one place
        ("05/01/2026 10:00", "06/01/2026 10:00"),
        ("05/01/2026 10:00", "05/01/2026 10:00 PM"),
        ("05/01/2026 10:00", "05/01/2026"),
        ("05/01/2026 10:00", "05/01/25 10:00"),
        ("05.01.2026", "01.05.2026"),
        ("Jan-26", "Jun-26"),
    ],
)
def test_another_date_fails_however_it_is_written(folder, old, new):
    flowctl("export", folder, "--format", "csv-ru")
    with_dates(folder, "%d/%m/%Y %H:%M")
    path = folder / "hourly.csv"
    path.write_bytes(path.read_bytes().replace(old.encode(), new.encode(), 1))
    assert f'is "{new}"' in flowctl("verify", folder, status=1).stdout


@pytest.mark.parametrize(
    ("found", "same"),
    [
        ("1\xa0234,5", True),
        ("1,234.50", True),
        ("1.234,5", True),
        ("1.2345", False),
        ("12 345", False),
    ],
)
def test_thousands_may_be_set_apart_but_a_fraction_is_not_taken_for_them(found, same):
    assert Cells().same(found, "1234.500000") == same
    assert not Cells().same("1.234", "1234.000000")


def sheets_of(folder):
    book = openpyxl.load_workbook(folder / "archives.xlsx")
    return {x.title: [[(y.value, y.number_format) for y in row] for row in x.rows] for x in book}


def test_a_workbook_and_json_that_grew_by_downloads_are_those_of_one_export(tmp_path):
    rig, out = with_history(tmp_path, 2, runs=("<A & B>",)), tmp_path / "out"
    download(rig, out, "--format", "xlsx", "--format", "json")
    for hours in (23, 0, 2):
        hurry(rig, hours * 3600)
        with mock.patch.object(tables, "run_cells", wraps=tables.run_cells) as made:
            download(rig, out)
        assert made.call_count == 3 * (hours + (hours == 23))  # for each format, and a day
    grown = sheets_of(out), (out / "archives.json").read_bytes()
    assert [row["record"] for row in json.loads(grown[1])["hourly"]] == list(range(1, 28))
    assert len(grown[0]["hourly"]) == 28 and grown[0]["hourly"][-1][1][0] == "<A & B>"
    flowctl("verify", out)
    flowctl("export", out)
    assert (sheets_of(out), (out / "archives.json").read_bytes()) == grown

    book = openpyxl.load_workbook(out / "archives.xlsx")
    book.save(out / "archives.xlsx")
    flowctl("verify", out)
    book["hourly"]["D3"] = 1
    book.save(out / "archives.xlsx")
    assert "archives.xlsx: line 3" in flowctl("verify", out, status=1).stdout
    download(rig, out)
    assert sheets_of(out) == grown[0]


def edit(path, old, new):
    if path.suffix != ".xlsx":
        path.write_bytes(path.read_bytes().replace(old, new))
        return
    with zipfile.ZipFile(path) as book:
        members = {name: book.read(name) for name in book.namelist()}
    with zipfile.ZipFile(path, "w") as book:
        for name, data in members.items():
            book.writestr(name, data.replace(old, new))


@pytest.mark.parametrize("name", ["hourly.csv", "archives.json", "archives.xlsx"])
def test_the_check_of_some_records_reads_only_those_and_finds_their_changes(folder, name):
    flowctl("export", folder, "--format", "xlsx", "--format", "json")

    def problems(hours):
        found = comparing.compare(Folder.existing(folder), [[hours], [], [], None, None])
        return [text for remark, text in found if not remark]

    with mock.patch.object(tables, "run_cells", wraps=tables.run_cells) as made:
        assert problems(range(2, 4)) == [] and made.call_count == 3 * 2
    edit(folder / name, read_csv(folder / "hourly.csv")[1]["vc_m3"].encode(), b"1.000000")
    assert [text.partition(":")[0] for text in problems(range(2, 4))] == [name]
    assert problems(range(3, 5)) == []


def test_the_check_of_some_records_finds_any_row_that_is_gone(folder):
    path = folder / "hourly.csv"
    path.write_bytes(b"".join(path.read_bytes().splitlines(keepends=True)[:-1]))
    (found,) = comparing.compare(Folder.existing(folder), [[]] * 5)
    assert found == (False, "hourly.csv: is cut short after line 4")


def test_export_adds_a_format_with_no_device(folder):
    assert "archives.xlsx" in flowctl("export", folder, "--format", "xlsx").stderr
    flowctl("verify", folder)
    assert "has no raw/index.json" in refusal("export", folder / "raw")


def oversized(path):
    with path.open("wb") as file:
        file.truncate(3_000_000_000)  # sparse
    return path


@pytest.mark.parametrize("name", ["hourly.bin", "events.bin", "index.json", "0badf00d.config"])
@pytest.mark.parametrize("command", ["verify", "export", "report", "download"])
def test_an_oversized_file_in_raw_is_refused_at_a_stated_limit(folder, name, command):
    path = oversized(folder / "raw" / name)
    arguments = {
        "report": (folder, "--out", folder / "report.pdf"),
        "download": ("--port", "none", "--out", folder),
    }
    message = refusal(command, *arguments.get(command, [folder]))
    path.unlink()
    assert f"{name}: is larger than the limit of" in message and " MB" in message


def test_an_oversized_key_or_readable_file_and_a_file_of_noise_are_refused(folder, tmp_path):
    key, table = oversized(tmp_path / "key"), oversized(folder / "daily.csv")
    assert "larger than the limit of 1 kB" in refusal("verify", folder, "--key", key)
    assert "daily.csv: is far larger" in flowctl("verify", folder, status=1).stdout
    flowctl("export", folder)
    assert table.stat().st_size < 10_000
    key.unlink()
    (folder / "raw" / "hourly.bin").write_bytes(b"\xfc" * 20_000_000)
    assert "is not a file of records" in refusal("verify", folder)


def test_a_new_day_and_a_report_take_apart_only_their_own_hours(tmp_path):
    history, out = LongHistory(tmp_path, ("line1",), 1500, "2026-04-01T10:00:00"), tmp_path / "out"

    def hours_read(*arguments):
        with (
            mock.patch.object(
                device, "connect", lambda **port: mock.MagicMock(__enter__=lambda _: history)
            ),
            mock.patch.object(model, "decode", wraps=model.decode) as decode,
        ):
            flowctl(*arguments)
        return len({call.args for call in decode.call_args_list if call.args[1] == 0})

    fetch = ("download", "--port", "usb", "--out", out)
    assert hours_read(*fetch) == 1500
    history.meter(24)
    assert hours_read(*fetch) <= 26
    assert hours_read("report", out, "--month", "2026-03", "--out", tmp_path / "r.json") <= 744 + 26
    appended = contents(out)
    flowctl("export", out)
    assert contents(out) == appended
