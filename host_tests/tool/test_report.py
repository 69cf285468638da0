"""The report as a document: what page 1 says, in each format and language."""

import re
from decimal import Decimal

import openpyxl
import pypdf
import pytest

from flowcomputer import alarms
from flowcomputer.records import codes, frames
from flowctl.billing.report import words
from flowctl.text.locales import Locale
from host_tests.support.commands import flowctl, read_csv, refusal
from host_tests.support.downloads import download, page_of, report_of
from host_tests.support.station import hurry, logged_in, restart, started

HOUR = 3600
RUNS = ("+1+1", "Нитка <2>")
SITE = {"supplier": '"ООО «Газ & Ко»"', "consumer": '"=Greenhouses</style>"'}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Three days of January and one of February. Ethane goes from 1.8 to 7 % on the 31st."""
    path = tmp_path_factory.mktemp("report")
    rig = started(path, "2026-01-30T07:00:00", cycle=60, runs=RUNS, **SITE)
    rig.after(HOUR - 5, AI1=0)
    rig.after(1.5 * HOUR + 5, AI1=12)
    rig.doze(4 * HOUR)
    restart(rig, 22 * HOUR)
    gas = rig.site.tree["run"][RUNS[0]]["gas"]["mole_percent"] | {"methane": 91.3, "ethane": 7}
    logged_in(rig, "operator").set({f"run.{RUNS[0]}.gas.mole_percent": gas})
    logged_in(rig, "operator").set({f"run.{RUNS[1]}.pressure.substitute": 1.3e6})
    for _ in range(2):
        hurry(rig, 3 * HOUR)
        restart(rig, 21 * HOUR)
    rig.doze(2 * HOUR)
    download(rig, path / "out")
    return path / "out"


def january(folder, column):
    return sum(Decimal(row[column]) for row in read_csv(folder / "monthly.csv"))


def printed(value, mark="."):
    return f"{value:,.3f}".replace(",", " " if value >= 10_000 else "").replace(".", mark)


def saved(folder, name, *options):
    flowctl("report", folder, "--month", "2026-01", "--out", folder.with_name(name), *options)
    return folder.with_name(name)


def test_the_first_figure_is_all_the_gas_with_its_disturbed_part_beside_it(folder):
    normal, disturbed = january(folder, "vc_m3"), january(folder, "disturbed_vc_m3")
    assert disturbed > 800
    assert page_of(folder, "--month", "2026-01").startswith(
        f"North gate: Monthly report for January 2026 All the gas {printed(normal + disturbed)} m³ "
        f"of which disturbed {printed(disturbed)} m³ Energy "
        f"{printed(january(folder, 'all_energy_MJ'))} MJ"
    )


@pytest.mark.parametrize(
    ("language", "mark", "said"),
    [
        ("en", ".", ("Opening reading", "43:00:00 in all", "failed – 0:30:00", "Passed", "Agrees")),
        ("ru", ",", ("Показание на начало", "всего 43:00:00", "этан", "Пройдена", "Сходится")),
    ],
)
def test_page_1_of_the_pdf_is_the_act_and_every_page_names_the_station(
    folder, language, mark, said
):
    pages = pypdf.PdfReader(saved(folder, "act.pdf", "--lang", language)).pages
    texts = [" ".join(page.extract_text().split()) for page in pages]
    total, signature = (
        printed(january(folder, "all_vc_m3"), mark),
        {"en": "signature", "ru": "подпись"}[language],
    )
    for text in (*said, total, signature, "ООО «Газ & Ко»", "Greenhouses</style>", *RUNS):
        assert text in texts[0]
    end = {"en": "2026-02-01 10:00", "ru": "01.02.2026 10:00"}[language]
    for number, text in enumerate(texts, 1):
        assert re.search(f"North gate, .* – {end}", text) and f"{number} / {len(texts)}" in text


def test_the_workbook_has_exact_numbers_and_no_formula(folder):
    book = openpyxl.load_workbook(saved(folder, "act.xlsx"))
    assert [cell.value for cell in book["Act"][2][:3]] == [
        "All the gas",
        float(january(folder, "all_vc_m3")),
        "m³",
    ]
    assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f"]
    days = [row[1] for row in book[RUNS[0]].values if str(row[0]).startswith("2026-01")]
    rows = [row for row in read_csv(folder / "daily.csv") if row["month"] == "2026-01"]
    assert days == [float(row["all_vc_m3"]) for row in rows[::2]]


def test_json_has_the_readings_whose_difference_is_the_total(folder):
    first, second = (report_of(folder, "--month", f"2026-0{month}") for month in (1, 2))
    assert (first["start"], first["end"]) == ("2026-01-30T07:00:00+03:00", second["start"])
    assert first["verified"] and first["closed"] and not second["closed"]
    for old, new, row in zip(
        first["runs"], second["runs"], read_csv(folder / "monthly.csv"), strict=True
    ):
        for column in ("all_vc_m3", "disturbed_vc_m3", "all_energy_MJ"):
            assert old[column] == Decimal(row[column])
        assert (old["opening_vc_m3"], old["closing_vc_m3"]) == (0, old["all_vc_m3"])
        assert new["closing_vc_m3"] - new["all_vc_m3"] == new["opening_vc_m3"] == old["all_vc_m3"]


def test_any_range_of_dates_is_the_sum_of_its_days(folder):
    days = [report_of(folder, "--day", day) for day in ("2026-01-31", "2026-02-01")]
    both = report_of(folder, "--from", "31.01.2026", "--to", "2026-02-01")
    assert (both["start"], both["end"], both["complete"]) == (
        days[0]["start"],
        days[1]["end"],
        True,
    )
    assert both["totals"][0]["all_vc_m3"] == sum(x["totals"][0]["all_vc_m3"] for x in days)
    assert report_of(folder, "--from", "2026-01-31")["runs"] == both["runs"]
    everything = sum(Decimal(row["all_vc_m3"]) for row in read_csv(folder / "hourly.csv"))
    for options in (("--to", "2026-02"), ("--from", "2026-01", "--to", "2026-02-28")):
        assert report_of(folder, *options)["totals"][0]["all_vc_m3"] == everything


def test_an_open_day_is_reported_by_its_hours_from_the_last_days_readings(folder):
    closed, (run, _) = (
        report_of(folder, "--day", "2026-02-01"),
        report_of(folder, "--day", "2026-02-02")["runs"],
    )
    assert run["opening_vc_m3"] == closed["runs"][0]["closing_vc_m3"]
    assert run["closing_vc_m3"] - run["opening_vc_m3"] == run["hours"][0]["all_vc_m3"] > 900


def test_a_changed_gas_is_shown_by_days_and_its_mean_on_page_1(folder):
    changed, same = report_of(folder, "--month", "2026-01")["runs"]
    assert 2 < changed["mole_percent"]["ethane"] < 7 and same["mole_percent"]["ethane"] == Decimal(
        "1.8"
    )
    page = page_of(folder, "--month", "2026-01")
    assert f"ethane {changed['mole_percent']['ethane']:.3f}" in page
    assert re.search(
        r"2026-01-29 0\.70\d\d [\d.]+ 96\.500 1\.800 .* 2026-01-31 [\d. ]+ 91\.300 7\.000", page
    )


def test_changes_read_as_words_in_the_reports_language(folder):
    english, russian = (page_of(folder, "--month", "2026-01", "--lang", x) for x in ("en", "ru"))
    assert "Run “Нитка <2>”: pressure, substitute value operator 1.2 MPa 1.3 MPa" in english
    assert "Линия «Нитка <2>»: давление, договорное значение оператор 1,2 МПа 1,3 МПа" in russian
    assert "газ, состав, этан оператор 1,8 % 7 %" in russian


def test_the_language_is_the_sites_unless_one_is_asked_for(tmp_path):
    rig = started(tmp_path, cycle=60, language='"ru"')
    rig.doze(HOUR + 70)
    download(rig, tmp_path / "out")
    assert "Всего газа" in page_of(tmp_path / "out")
    assert "All the gas" in page_of(tmp_path / "out", "--lang", "en")


def test_every_stored_name_has_words_in_both_languages():
    stored = (
        codes.EVENT_NAMES,
        codes.WHO_NAMES,
        frames.FLAG_NAMES,
        alarms.RUN_NAMES,
        alarms.DEVICE_NAMES,
    )
    for name in " ".join(stored).split():
        assert re.search("[а-яА-Я]", words.name(name, Locale("ru"))), name
        assert "_" not in words.name(name, Locale("en"))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--out", "site.toml"), "ends in .html, .pdf, .xlsx or .json"),
        (("--out", "out/archives.xlsx"), "one of the download's own files"),
        (("--from", "2026-02", "--to", "2026-01"), "--from is later than --to"),
        (("--from", "2026-01-30T12:00"), "of whole days"),
        (("--month", "2026-01", "--to", "2026-02"), "do not go with --month"),
        (("--month", "2026-09"), "has no records of that time"),
        (("--run", "line1"), 'there is no run "line1"'),
    ],
)
def test_a_wrong_request_is_refused_and_nothing_is_written(folder, monkeypatch, options, message):
    monkeypatch.chdir(folder.parent)
    assert message in refusal("report", folder, "--out", "refused.pdf", *options)
    assert not list(folder.parent.glob("refused*")) and not (folder / "archives.xlsx").exists()
