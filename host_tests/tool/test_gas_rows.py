"""Each row of a gas file is a name, a unit, conditions and a value, and none of it is dropped."""

import io
import json
import random
import re
import zipfile
from pathlib import Path

import pytest

from flowctl import i18n
from flowctl.errors import InputError
from flowctl.gases import analyses
from flowctl.gases.analyses import names
from host_tests.support import nozzle_sites
from host_tests.support.commands import flowctl, refusal, wired_to
from host_tests.support.iso6976_reference import properties
from host_tests.support.pages import Visitor
from host_tests.support.passport_writer import GAS, Writer
from host_tests.support.passports import PERCENT
from host_tests.support.station import started

INERT = "Азот;%;0,947\nДиоксид углерода;%;0,312\n"
LIST = "Methane;96.5\nEthane;2.25\nNitrogen;0.85\nCO2;0.4\n"
SMALL = {"methane": 96.5, "ethane": 2.25, "nitrogen": 0.85, "carbon_dioxide": 0.4}
# A gas like that of `INERT`, if it has 0.7600 kg/m3 at 0 C.
AT_20_C = 0.76 * properties(PERCENT)["density"] / properties(PERCENT, metering=0)["density"]


def entered(content, head=""):
    """What a run that goes by a passport is sent."""
    tree = nozzle_sites.load(head=head).tree
    tree["run"] = {"a": {"gas": {"kind": "natural_gas", "passport": {}}}}
    values = analyses.changes(analyses.parse(content), tree)
    return {key.rpartition(".")[2]: value for key, value in values.items()}


@pytest.mark.parametrize("count", [160, pytest.param(3000, marks=pytest.mark.exhaustive)])
def test_one_gas_written_in_many_true_ways_has_one_density_and_calorific_value(count):
    true, refused = properties(GAS), []
    for seed in range(count):
        writer = Writer(random.Random(seed), short=seed % 2)
        try:
            analysis = analyses.parse(writer.content())
            found = {heat: analyses.assess(analysis, net=heat == "net") for heat in writer.heats}
        except InputError as error:
            assert re.search(r"line \d+: ", str(error)), seed
            refused.append(seed)
            continue
        for heat, each in found.items():
            wanted = pytest.approx([true["density"], true[heat]], rel=2e-4)
            assert [each.ours["density"], each.ours[heat]] == wanted, seed
            assert each.theirs[heat].value == pytest.approx(true[heat], rel=2e-4), seed
            assert all("cannot hold" in warning for warning in each.warnings), seed
            if writer.short:
                inert = {name: GAS[name] for name in ("nitrogen", "carbon_dioxide")}
                assert analysis.mole_percent == pytest.approx(inert), seed
            else:
                sent = properties(each.mole_percent)
                assert [sent["density"], sent[heat]] == wanted, seed
    assert len(refused) <= count / 20, refused


@pytest.mark.parametrize(
    "rows",
    [
        INERT + "Плотность при 0 °C и 101,325 кПа;кг/м3;0,7600",
        INERT + "Плотность;кг/нм3;0,7600",
        INERT + "Плотность;кг/м3;0,7600 (при 0 °C)",
        INERT + "Плотность;кг/м3;0,7600;при 273,15 К",
        INERT + "Плотность;кг/м3;0,7600\nТемпература приведения;°C;0",
        INERT + "Плотность, кг/м3;;\nпри 0 °C;;0,7600",
        INERT + "Плотность при 0 °C и 100 кПа;кг/м3;0,75004",
        INERT + "Плотность при 25 °C;кг/м3;0,69579",
        "Данные приведены к 0 °C\n" + INERT + "Плотность;кг/м3;0,7600",
        "Показатель;Ед.;Значение при 0 °C\n" + INERT + "Плотность;кг/м3;0,7600",
    ],
    ids=range(10),
)
def test_a_density_is_converted_from_its_own_conditions_wherever_they_stand(rows):
    figures = {"standard_density": AT_20_C, "nitrogen": 0.947, "carbon_dioxide": 0.312}
    sent = entered(rows)
    assert sent.pop("calorific_value") is None and sent == pytest.approx(figures, rel=3e-5)


def test_a_short_passports_figure_is_not_said_to_agree_with_itself():
    result = flowctl("gas", "-", input=(INERT + "Плотность при 0 °C;кг/м3;0,7600").encode())
    assert f"{AT_20_C:.4f} kg/m3 (from the file's 0.7600 kg/m3 at 0 C)" in result.stdout
    assert "agrees" not in result.output


def test_russian_standard_conditions_are_20_c_at_any_site():
    text = INERT + "Плотность при стандартных условиях;кг/м3;0,7080\nТеплота сгорания низшая;;34,40"
    cold, warm = properties(PERCENT, 25, 0), properties(PERCENT)
    sent = entered(text, 'reference_temperature = "0 C"\n')
    assert sent["standard_density"] == pytest.approx(
        0.708 * cold["density"] / warm["density"], 2e-5
    )
    assert sent["calorific_value"] == pytest.approx(34.4 * cold["gross"] / warm["net"], 2e-5)


@pytest.mark.parametrize(
    ("rows", "nitrogen"),
    [
        ("Азот;доли ед.;0,057\nДиоксид углерода;%;0,312\nПлотность;кг/м3;0,74", 5.7),
        ("Nitrogen;mol/mol;0,00729\nCO2;%;0,312\nDensity;kg/m3;0,708", 0.729),
        ("Mole fraction of N2;0.057\nMole fraction of CO2;0.003\nDensity;0.74", 5.7),
        ("Молярная доля азота;0,947\nМолярная доля CO2;0,312\nПлотность;0,708", 0.947),
        ("Methane;%;99.271\nNitrogen;mol/mol;0.00729", 0.729),
        ("Name;Mole fraction, %\nMethane;0.99\nNitrogen;0.01", 1),
        ("Methane;balance\nNitrogen;0.057 mol/mol", 5.7),
        ("Methane;99.98\nTrace components, ppm;\nNitrogen;150\nHelium;50", 0.015),
        ("Methane;99.99\nEthane;0.005\nNitrogen 0.005", 0.005),
        ("Methane;99.99\nNitrogen;100 mg/kg", 0.01 * 16.0432 / 28.0134),
        (
            "Содержание азота в газе;%;0,18\nСодержание диоксида углерода в газе;%;0,1\n"
            "Плотность газа;кг/м3;0,68",
            0.18,
        ),
    ],
    ids=range(11),
)
def test_a_share_is_read_in_its_own_unit(rows, nitrogen):
    assert analyses.parse(rows).mole_percent["nitrogen"] == pytest.approx(nitrogen, rel=2e-4)


@pytest.mark.parametrize("delimiter", [",", " "])
def test_a_group_is_counted_by_the_split_that_it_names(delimiter):
    rows = "Methane,97.57\nEthane,2.25\nC6+ 47/35/17,0.18".replace(",", delimiter)
    heavy = {"hexane": 0.18 * 47 / 99, "heptane": 0.18 * 35 / 99, "octane": 0.18 * 17 / 99}
    gross = properties({"methane": 97.57, "ethane": 2.25} | heavy)["gross"]
    assert analyses.assess(analyses.parse(rows)).ours["gross"] == pytest.approx(gross)


@pytest.mark.parametrize(
    "row",
    ["H2S;0.18;mg/Sm3", "Water;4;lb/MMscf", "H2S (gr/100 scf);0.18", "H2S 0.18 мг/нм³"],
)
def test_a_mass_per_volume_is_left_out_with_a_note(row):
    analysis = analyses.parse(LIST + row)
    assert analysis.mole_percent == SMALL
    assert "by mass per volume, and is left out" in "".join(analysis.notes)


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (LIST + "H2S;0.18;mg/bbl", 'line 5: H2S: "mg/bbl" is not understood'),
        (LIST + "H2S;0.18;mg", 'line 5: H2S: "mg" is not understood'),
        (LIST + "H2S, %;0.18;ppm", "line 5: H2S, %: has two units"),
        (LIST + "C6+ 47/35;0.18", r'line 5: "C6\+ 47/35" is not a known component'),
        (LIST + "Krypton;0.01", 'line 5: "Krypton" is not a known component'),
        (INERT + "Плотность влажного газа;кг/м3;0,71", 'line 3: .*"влажного" is not understood'),
        (INERT + "Плотность при 1,2 МПа;кг/м3;0,71", "line 3: .*1.2 MPa is no standard condition"),
        (INERT + "Плотность при 0 °C;кг/м3;0,76;при 20 °C", "line 3: .*two sets of conditions"),
        (INERT + "Density;kg/Sm3;0.72", "line 3: Density: Sm3 may be at 15 or 20 C"),
        (INERT + "Плотность;;0,708\nТеплота сгорания;;8216", "line 4: .*the density gives about"),
        (INERT + "Плотность при рабочих условиях;кг/м3;9,1", "Not used: Плотность при рабочих"),
        (LIST.replace("2.25", "N/A"), "line 2: Ethane has no figure, and the shares add up to"),
        ("N2;0.057\nCO2;0.003\nDensity;0.74", 'line 1: N2 = "0.057" may be in percent or a fr'),
        ("N2;0.9\nCO2;N/A\nDensity;0.71", "needs the share of carbon_dioxide"),
    ],
    ids=range(14),
)
def test_what_is_left_over_or_ambiguous_refuses_its_row(rows, cause):
    with pytest.raises(InputError, match=cause):
        analyses.assess(analyses.parse(rows))


def test_a_whole_composition_outlives_a_refused_row_and_names_every_row_that_it_does_not_use():
    text = LIST + "Gross heating value (saturated);36.9\nWell;12\nMercaptans;2;ppm\nDew point;-5"
    found = analyses.assess(analyses.parse(text))
    assert found.mole_percent == SMALL and not found.theirs
    assert found.notes == ["Not used: Well; Mercaptans; Dew point"]
    (warning,) = found.warnings
    assert "line 5" in warning and '"saturated" is not understood' in warning


def test_a_column_of_words_with_no_heading_is_named_once_in_a_note():
    analysis = analyses.parse(LIST.replace(";", ";МВИ 12-05;"))
    assert analysis.mole_percent == SMALL
    assert analysis.notes == ['Methane: the remark "МВИ 12-05" is not used']


def test_a_pasted_row_in_a_second_unit_goes_on_from_the_one_above():
    wobbe = "Число Воббе (высшее) МДж/м3 41,20 - 54,50 49,23\nккал/м3 9840 - 13020 11758"
    found = analyses.assess(analyses.parse(LIST.replace(";", " ") + wobbe))
    assert [line.paper for line in found.comparisons] == ["49.23 MJ/m3", "11758 kcal/m3"]


def test_a_column_of_limits_gives_no_unit_to_the_results():
    text = "Name;Result;Limit\nMethane;99.99;\nH2S;0.01;not more than 200 ppm"
    assert analyses.parse(text).mole_percent["hydrogen_sulfide"] == 0.01


@pytest.mark.parametrize("second", ["97,3", "N/A,N/A", ",", "-,-", "ERR,ERR", "50,2"])
def test_a_sample_is_its_row_in_a_table_of_days_and_is_named(tmp_path, second):
    days = ["97,3", second, "96.5,3.5", "96,4", "95,5", "94,6"]
    rows = [f"{day} May,{shares}\n" for day, shares in enumerate(days, 1)]
    (path := tmp_path / "days.csv").write_text(f"Date,C1,C2\n{''.join(rows)}Average,96,4\n")
    shown = json.loads(flowctl("gas", path, "--sample", 5, "--json").stdout)
    assert shown["mole_percent"] == {"methane": 95, "ethane": 5}
    assert shown["notes"] == ["Analysis 5 (5 May) of 7 is used"]
    assert "(Average)" in flowctl("gas", path).stderr


def test_a_day_with_no_figures_is_refused_and_short_passports_are_chosen_by_day_too():
    text = "Азот, %;CO2, %;Плотность;Дата\n0,9;0,3;0,708;01.03\nн/д;н/д;;02.03\n1,9;0,3;0,718;03.03"
    with pytest.raises(InputError, match=r"1 \(01.03\), 2 \(02.03\), 3 \(03.03\); choose one"):
        analyses.parse(text)
    with pytest.raises(InputError, match=r"analysis 2 \(02.03\) has no figures"):
        analyses.parse(text, sample=2)
    assert analyses.parse(text, sample=3).mole_percent["nitrogen"] == 1.9


def word_file():
    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        archive.writestr("word/document.xml", "<w:document/>")
    return data.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        b"%PDF-1.7\n1 0 obj\n",
        b"\x89PNG\r\n\x1a\n",
        b"\xff\xd8\xff\xe0" + bytes(2_000_000),
        word_file(),
    ],
    ids=["pdf", "png", "jpeg", "docx"],
)
def test_a_pdf_file_or_a_scan_is_to_be_copied_and_pasted(tmp_path, content):
    (path := tmp_path / "passport").write_bytes(content)
    assert "copy its table and paste it" in refusal("gas", path)


@pytest.mark.parametrize("name", ["ethanol", "propanal", "бутанол"])
def test_another_substance_is_not_taken_for_a_misspelling(name):
    with pytest.raises(InputError, match="is not a known component; give its name"):
        analyses.parse(f"{LIST}{name};0.01")
    assert "did you mean" not in names.suggestion("methanol")


def test_the_page_and_set_have_the_papers_own_figures_beside_ours(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "keys"))
    visitor = Visitor(tmp_path / "stations")
    text = (Path(__file__).parents[2] / "examples/passport.csv").read_text("utf-8")
    with wired_to(started(tmp_path, cycle=60)):
        visitor.does("/add/device", port="usb")
        page = visitor.does("/stations/North-gate/gas", text=text.replace("0,7080", "0,7085"))
        sent = flowctl("set", "--port", "usb", "--gas", "-", "--dry-run", input=text.encode())
    true = properties(PERCENT)
    assert f"{true['net']:.2f} MJ/m3 by ISO 6976 (the file's 34.40 MJ/m3 agrees)" in sent.stderr
    assert "In the passport Our figure" in page
    assert f"Standard density 0.7085 kg/m3 {true['density']:.4f} kg/m3" in page
    assert f"Net calorific value 34.40 MJ/m3 {true['net']:.2f} MJ/m3 Agrees" in page
    assert re.search(rf"After sending.*Gross calorific value, MJ/m³ \S+ {true['gross']:.2f}", page)


@pytest.mark.parametrize(
    ("language", "parts"),
    [
        ("en", ("Net calorific value", "9.970 kWh/m3 at 15 C", "33.60 MJ/m3", "Differs by +5.00")),
        ("ru", ("Низшая теплота сгорания", "9,970 кВт·ч/м³ при 15 °C", "33,60 МДж/м³", "Отлич")),
    ],
)
def test_a_comparison_has_the_papers_own_figure_beside_ours(language, parts):
    assert f"{properties(SMALL)['net']:.2f}" == "33.60"
    assert f"{9.970 * 3.6 / properties(SMALL, metering=15)['net']:.4f}" == "1.0500"
    with i18n.speaking(language):
        analysis = analyses.parse(LIST + "Net calorific value at 15 °C;9.970;kWh/m3")
        (line,) = analyses.assess(analysis).comparisons
    assert (line.heading, line.paper, line.ours) == parts[:3]
    assert line.verdict.startswith(parts[3]) and all(part in line for part in parts[:3])
