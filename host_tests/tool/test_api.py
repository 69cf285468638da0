"""The examples of docs/api.md, run as they stand."""

import contextlib
import csv
import re
import shutil
from decimal import Decimal
from pathlib import Path

import pypdf
import pytest

from flowctl import api, paths

ROOT = paths.FIRMWARE.parent
PAGE = (ROOT / "docs/api.md").read_text("utf-8")
SCRIPT, *EXAMPLES = re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL)


def test_the_script_downloads_verifies_and_reports_in_ten_lines(tmp_path):
    with contextlib.chdir(tmp_path):
        exec(SCRIPT, {})
    assert len(SCRIPT.splitlines()) <= 10
    assert "Try-it station" in pypdf.PdfReader(tmp_path / "report.pdf").pages[0].extract_text()


def test_the_examples_run_and_agree_with_the_files(tmp_path):
    shutil.copy(ROOT / "examples/passport.csv", tmp_path)
    with contextlib.chdir(tmp_path), api.simulate(days=2) as station:
        names = {"api": api, "port": station.port}
        for example in EXAMPLES:
            exec(example, names)
        assert api.settings(station.port)["site.atmospheric_pressure"] == pytest.approx(99_100)
        rows = list(csv.DictReader(Path("archives/hourly.csv").read_text("utf-8-sig").splitlines()))
        volumes = [each["vc_m3"] for each in api.records("archives")]
    assert volumes == [Decimal(row["vc_m3"]) for row in rows]
    assert names["done"].new["hourly"] == len(rows) >= 47
    assert names["verdict"].proved and (tmp_path / "report.xlsx").is_file()


def test_the_page_shows_every_name():
    assert set(re.findall(r"\bapi\.(\w+)", PAGE)) == set(api.__all__)


@pytest.mark.parametrize(
    ("call", "said"),
    [
        (lambda: api.template("venturi"), "orifice"),
        (lambda: api.records("nowhere", "weekly"), "hourly"),
        (lambda: api.download("COM1", "nowhere", since="January"), "January"),
        (lambda: api.download("COM1", "nowhere", ["pdf"]), "xlsx"),
        (lambda: api.verify("nowhere"), "nowhere"),
    ],
)
def test_a_mistake_is_an_input_error_that_names_it(call, said):
    with pytest.raises(api.InputError, match=said):
        call()
