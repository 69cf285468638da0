"""What a report prints of a passport's gas, of foreign letters, and of large totals."""

import io
import re
from decimal import Decimal

import pypdf
import pytest

from flowctl.documents import as_pdf, blocks
from flowctl.text.locales import Locale
from host_tests.support import every_run
from host_tests.support.downloads import download, page_of
from host_tests.support.rig import Rig
from host_tests.support.station import hurry, logged_in

ENGLISH = Locale("en")
PASSPORT = """[run.gas.passport]
standard_density = "0.7080 kg/m3"
nitrogen = "0.947 %"
carbon_dioxide = "0.312 %"
"""


def test_a_gas_that_is_known_by_its_passport_shows_only_the_passports_figures(tmp_path):
    text = re.sub(r"mole_percent.*\n", PASSPORT, every_run.site_text(("turbine",)))
    rig = Rig(tmp_path, text, "2026-01-15T23:00:30+03:00")
    rig.set(AI1=12.0, AI2=12.0, AI4=12.0)
    rig.power_on()
    hurry(rig, 3600)
    logged_in(rig).set({"run.turbine.gas.passport.nitrogen": 1.5})
    hurry(rig, 24 * 3600 + 60)
    download(rig, tmp_path / "out")
    page = page_of(tmp_path / "out", "--month", "2026-01")
    days = page.partition("Gas in use: turbine")[2].partition("Each day's means")[0]
    figures = list(map(float, re.findall(r"\d\.\d{3,4}\b", days)))
    # The old gas serves for the first minutes of the second day.
    assert figures == pytest.approx([0.708, 0.947, 0.312, 0.708, 1.5, 0.312], rel=0.002)
    assert not re.search("ethane|propane|MJ/m", page, re.IGNORECASE)


def text_of_pdf(name):
    rows = [[name, blocks.Number(Decimal(5), 3, ENGLISH)]]
    parts = [blocks.Facts([("Run", blocks.Paragraph(name))]), blocks.Grid(["Run", "m³"], rows)]
    data = as_pdf.render(blocks.Document(name, name, parts, ENGLISH))
    return pypdf.PdfReader(io.BytesIO(data)).pages[0].extract_text()


def test_letters_that_the_pdfs_font_lacks_are_never_dropped_in_silence():
    text = text_of_pdf("ГРС 北京")
    assert text.count("ГРС [5317][4EAC]") == 4 and "not in this file's font" in text
    assert "font" not in text_of_pdf("ГРС «Қазақ» №1, Łódź")


@pytest.mark.parametrize(
    ("value", "printed"),
    [("999999.1234", "999 999.123"), ("31234567.891", "31 234 568"), ("-1000000.4", "-1 000 000")],
)
def test_a_total_of_millions_is_printed_in_whole_units_and_keeps_its_value(value, printed):
    number = blocks.Number(Decimal(value), 3, ENGLISH)
    assert (number.replace("\xa0", " "), number.value) == (printed, Decimal(value))
