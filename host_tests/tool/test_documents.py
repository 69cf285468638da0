"""Every document comes as HTML, PDF and xlsx, and says the same in each."""

import io
import re
from decimal import Decimal

import pytest
from openpyxl import load_workbook
from pypdf import PdfReader

from flowctl import documents, paths
from flowctl.documents import blocks
from flowctl.site import starters
from flowctl.text.locales import Locale
from host_tests.support.commands import flowctl
from host_tests.support.documents import text_of

EXAMPLES = paths.FIRMWARE.parent / "examples"
RUSSIAN = Locale("ru")
# Each command's template of a site file, and its other arguments.
COMMANDS = {
    "act": ("natural-gas", "act"),
    "heat": ("steam-heat", "uncertainty"),
    "proving": ("oil", "prove", EXAMPLES / "proving_runs.csv"),
    "choking": (None, "choke-test", EXAMPLES / "choke_steps.csv"),
    "nominal": (None, "psychro", "--table", "nominal", "--dry", "20", "--step", "2"),
    "plate": (None, "psychro", "--table", "plate", "--dry", "20..22"),
}


def pdf_text(data):
    return " ".join(page.extract_text() for page in PdfReader(io.BytesIO(data)).pages)


def cells_of(data):
    book = load_workbook(io.BytesIO(data))
    return [x for sheet in book for row in sheet.iter_rows() for x in row if x.value is not None]


def displayed(cell):
    """As a spreadsheet shows it in Russian."""
    if cell.data_type != "n":
        return cell.value
    digits, _, unit = cell.number_format.partition('"')
    return f"{cell.value:z.{len(digits.partition('.')[2])}f}".replace(".", ",") + unit.strip('"')


@pytest.fixture(
    scope="module",
    params=[pytest.param(x, marks=[pytest.mark.exhaustive] * (x == "heat")) for x in COMMANDS],
)
def written(request, tmp_path_factory):
    """A command's document in Russian, in each format."""
    folder = tmp_path_factory.mktemp("documents")
    template, command, *arguments = COMMANDS[request.param]
    if template:
        (folder / "site.toml").write_text(starters.text(template), "utf-8")
        arguments.insert(0, folder / "site.toml")
    for form in documents.FORMATS:
        flowctl(command, *arguments, "--lang", "ru", "--out", folder / f"out.{form}")
    return folder


def russian_words(folder):
    body = text_of(folder / "out.html")
    title = re.search("<title>(.*)</title>", (folder / "out.html").read_text("utf-8"))[1]
    found = set(re.findall("[а-яё]{3,}", body.removeprefix(title)))
    assert len(found) > 20
    return found


def test_the_pdf_has_every_word_and_figure_of_the_page(written):
    text = pdf_text((written / "out.pdf").read_bytes())
    assert russian_words(written) <= set(re.findall("[а-яё]{3,}", text))
    assert set(re.findall(r"\d,\d+", text_of(written / "out.html"))) <= set(
        re.findall(r"\d,\d+", text)
    )
    assert "Юникод" not in text


def test_the_workbook_has_them_too_and_its_figures_are_numbers(written):
    cells = cells_of((written / "out.xlsx").read_bytes())
    text = " ".join(map(displayed, cells))
    under_signatures = {"подпись", "инициалы", "фамилия"}
    assert russian_words(written) - under_signatures <= set(re.findall("[а-яё]{3,}", text))
    assert set(re.findall(r"\d,\d+", text_of(written / "out.html"))) <= set(
        re.findall(r"\d,\d+", text)
    )
    as_text = [x.value for x in cells if x.data_type != "n"]
    assert [x for x in as_text if re.fullmatch(r"-?[\d\xa0]+(,\d+)?", x)] == []


def test_a_cell_keeps_its_value_its_unit_and_its_style_and_a_name_stays_text():
    row = ["=1+1", RUSSIAN.quantity(1.25e6, "pressure")]
    row.append(blocks.Styled(RUSSIAN.number(1.00049, 3), blocks.STRUCK))
    document = blocks.Document("", "line1", [blocks.Grid(["", "", ""], [row])], RUSSIAN)
    name, pressure, outlier = cells_of(documents.render(document, "xlsx"))
    assert (name.value, name.data_type) == ("=1+1", "s")
    assert (pressure.value, displayed(pressure)) == (1.25, "1,25 МПа")
    assert (outlier.value, displayed(outlier), outlier.font.strike) == (1.00049, "1,000", True)


def test_a_file_of_another_kind_is_not_overwritten(tmp_path):
    steps = tmp_path / "steps.csv"
    steps.write_bytes(data := (EXAMPLES / "choke_steps.csv").read_bytes())
    result = flowctl("choke-test", steps, "--out", steps, status=2)
    assert "ends in .html, .pdf or .xlsx" in result.stderr
    assert steps.read_bytes() == data


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (RUSSIAN.number(9999.96, 1), "10\xa0000,0"),
        (RUSSIAN.number(-0.004, 2), "0,00"),
        (RUSSIAN.number(Decimal("0.125"), 2), "0,13"),
        (RUSSIAN.significant(0.0996, 2), "0,10"),
        (RUSSIAN.short(1.5e-7), "0,00000015"),
        (RUSSIAN.quantity(273.1499939, "temperature"), "0\xa0°C"),
        (RUSSIAN.unit("MJ/h"), "МДж/ч"),
        (Locale("en").unit("кг/м3", "density"), "kg/m³"),
    ],
)
def test_numbers_and_units_are_written_as_a_reader_expects(text, expected):
    assert text == expected


def test_a_released_script_still_makes_a_page_from_pairs_of_words(tmp_path):
    from flowctl.html import charts
    from flowctl.report import parameters

    from flowctl import html
    from flowctl.metrology.words import RESULT_NAMES

    t = html.Wording("ru")
    assert (t(*RESULT_NAMES[0]), t(*parameters.NAMES["pressure"])) == ("Масса", "давление")
    figure = charts.figure()
    figure.subplots().plot([0, 1])
    assert ">0,2</text>" in charts.svg(figure, t, "")
    html.save(tmp_path / "page.html", html.render("base.html", "ru"))
    assert '<html lang="ru">' in (tmp_path / "page.html").read_text("utf-8")
