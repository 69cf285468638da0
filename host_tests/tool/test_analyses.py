"""Analyses as laboratories give them."""

import csv
import io
import json
import random
from pathlib import Path

import openpyxl
import pytest

from flowctl.errors import InputError
from flowctl.gases import analyses
from flowctl.gases.analyses import names
from host_tests.support import analysis_fuzzing, nozzle_sites
from host_tests.support import nozzle_reference as reference
from host_tests.support.commands import flowctl, refusal
from host_tests.support.passports import BARE, CERTIFICATE, PERCENT

SMALL = {"methane": 96.5, "ethane": 2.25, "nitrogen": 0.85, "carbon_dioxide": 0.4}
ROWS = list(csv.reader(io.StringIO(CERTIFICATE), delimiter=";"))


def workbook(*sheets, number_format=None):
    book = openpyxl.Workbook()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
        for cell in sheet["B"] if number_format else ():
            cell.number_format = number_format
    book.save(data := io.BytesIO())
    return data.getvalue()


def written(rows, delimiter):
    csv.writer(text := io.StringIO(), delimiter=delimiter).writerows(rows)
    return text.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        CERTIFICATE,
        CERTIFICATE.encode("cp1251", "replace"),
        CERTIFICATE.replace("\n", "\r\n").encode("utf-16"),
        written(ROWS, ","),
        written(ROWS, "\t"),
        written(zip(*ROWS, strict=True), ";"),
        written([row[::-1] for row in ROWS], ";"),
        CERTIFICATE.replace(";", " "),
        CERTIFICATE.replace(";", " | "),
        CERTIFICATE.upper(),
        workbook([["Титульный лист"]], ROWS),
    ],
    ids=range(11),
)
def test_a_certificate_reads_the_same_however_it_is_saved_or_copied(content):
    analysis = analyses.parse(content)
    assert analysis.mole_percent == PERCENT
    stated = {key: each.value for key, each in analysis.stated.items()}
    assert stated == {"net": 34.4, "wobbe": 49.72, "density": 0.7080}
    assert not analyses.assess(analysis).warnings


@pytest.mark.parametrize(
    "content",
    [
        "methane 96.5\nethane 2.25\nnitrogen 0.85\ncarbon dioxide 0.4",
        "CH4=96.5; C2H6=2.25; N2=0.85; CO2=0.4",
        "CH4 96,5 %, C2H6 2,25 %, N2 0,85 %, CO2 0,4 %",
        "СН₄ – 96,5\nС₂Н₆ – 2,25\nN₂ – 0,85\nСО₂ – 0,4",
        "метан-96,5%\nэтан-2,25%\nазот-0,85%\nуглекислый газ-0,4%",
        "метан,96,5\nэтан,2,25\nазот,0,85\nдвуокись углерода,0,4",
        "1. Метан (CH4): 96,5 мол. %\n2. Этан (C2H6): 2,25 мол. %\n3. Азот: 0,85\n4. CO2: 0,4",
        "96.5 % methane\n2.25 % ethane\n0.85 % nitrogen\n0.4 % CO2",
        "Метан\n96,5\nЭтан\n2,25\nАзот\n0,85\nCO2\n0,4\n",
        " метан 96 ,5\nэтан 2, 25 %\nазот 0,85\nCO2 0 , 4",
        "C1 C2 N2 CO2\n96.5 2.25 0.85 0.4",
        "Date Methane Ethane Nitrogen Carbon dioxide\n2026-03-01 96.5 2.25 0.85 0.4",
        "Date,Methane (mol %),Ethane (mol %),N2,CO2,Total\n2026-03-01,96.5,2.25,0.85,0.4,100",
        "Component,Mole fraction\nC1,0.965\nC2,0.0225\nN2,8.5E-03\nCO2,0.004\nTotal,1.0",
        "No,Name,Mass %,Mol %,±\n1,C1,93.4,96.5,0.1\n2,C2,4.1,2.25,0.3\n3,N2,1.4,0.85,0.2\n"
        "4,CO2,1.1,0.4,0.2",
        "Компонент;мин.;макс.;среднее\nметан;96;97;96,5\nэтан;2;2,5;2,25\nазот;0,8;0,9;0,85\n"
        "CO2;0,3;0,5;0,4",
        "methane;96.5;nitrogen;0.85\nethane;2.25;CO2;0.4",
        "methane;balance\nethane;2.25\nnitrogen;0.85\nCO2;4000 ppm\nH2S;n.d.\nO2;<0.01\nHe;-",
        "метан;96,5 ± 0,1\nэтан;2,25±0,09\nазот;0,85\nCO2;0,40\nМолярная доля CO2;0,4\nИтого;100",
        '{"methane": 96.5, "ethane": 2.25, "nitrogen": 0.85, "carbon_dioxide": 0.4}',
        workbook([[name, share / 100] for name, share in SMALL.items()], number_format="0.00%"),
        workbook([list(SMALL), list(SMALL.values())]),
    ],
    ids=range(22),
)
def test_a_list_is_read_as_a_person_means_it(content):
    assert analyses.parse(content).mole_percent == pytest.approx(SMALL)


@pytest.mark.parametrize(
    ("component", "labels"),
    [
        ("isobutane", "i-C4|iC4H10|и-бутан|изо-С4Н10|Butane, iso|2-methylpropane|изобутан C4H10"),
        ("n_butane", "nC4|н-С4Н10|бутан|Normal butane|n_butane|butanes|норм. бутан|1-butene"),
        ("neopentane", "neo-C5|неопентан|2,2-dimethylpropane"),
        ("hexane", "C6+|c6_plus|С6+высшие|Hexanes plus|гексан и выше|toluene|2-methylpentane"),
        ("n_pentane", "benzene|бензол|C6H6|циклопентан"),
        ("heptane", "C7+|xylenes|этилбензол"),
        ("decane", "C10+|C11|dodecane"),
        ("carbon_dioxide", "СО2|C02|CO₂|углекислота|Молярная доля диоксида углерода, %"),
        ("carbon_monoxide", "CO|оксид углерода"),
        ("oxygen", "O2+Ar|кислород + аргон|Кислород (O2)"),
        ("nitrogen", "N2/O2|aзoт"),
    ],
)
def test_a_component_is_known_by_each_of_its_names(component, labels):
    found = {label: names.species(label) for label in labels.split("|")}
    assert {label: each and each.component for label, each in found.items()} == dict.fromkeys(
        found, component
    )


@pytest.mark.parametrize("label", ["метанол", "methane (C2H6)", "C", "Метановое число", "C2+", "H"])
def test_what_only_resembles_a_component_is_not_one(label):
    assert names.species(label) is None


def test_lumping_is_stated_and_a_subtotal_is_not_counted_twice():
    analysis = analyses.parse(
        "methane 99.8\nC6+ 0.12\nhexane 0.07\nheptane 0.04\ntoluene 0.01\nbenzene 0.08"
    )
    assert analysis.mole_percent == {
        "methane": 99.8, "hexane": 0.08, "heptane": 0.04, "n_pentane": 0.08,
    }  # fmt: skip
    assert analysis.notes == [
        "c6+: is a sum of other rows, and is left out",
        "toluene: is counted as hexane",
        "benzene: is counted as n_pentane",
    ]
    in_the_group = analyses.parse("methane 99.9\nC6+ 0.10\nhexane 0.06\nbenzene 0.04")
    assert in_the_group.components == {"methane": 99.9, "hexane": 0.06, "benzene": 0.04}


def test_shares_by_mass_are_converted():
    analysis = analyses.parse("Компонент;Массовая доля, %\nметан;80\nCO2;20")
    moles = 80 / 16.04246, 20 / 44.0095
    assert analysis.mole_percent["methane"] == pytest.approx(100 * moles[0] / sum(moles))
    assert "by mass" in analysis.notes[0]


def test_a_sum_that_the_file_itself_gives_is_scaled():
    analysis = analyses.parse("C1;97\nC2;2\nTotal;99")
    assert analysis.mole_percent == pytest.approx({"methane": 9700 / 99, "ethane": 200 / 99})


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (";изо-бутан;", ";изо-бутанн;", 'line 8: "изо-бутанн" is not a known component; did you'),
        (";гелий;%", ";криптон;", 'line 17: "криптон" is not a known component'),
        (";изо-бутан;", ";тиолы / сульфиды;", 'line 8: "тиолы / сульфиды" is not a known'),
        ("0,121", "0,12l", 'line 8: изо-бутан = "0,12l" is not a share'),
        ("0,121", "-0,121", "is not a share"),
        ("2,731", "", "add up to 97.269, not 100; is a component missing"),
        ("норм-пентан", "изопентан", "line 12: изопентан is given twice, on line 11 as 0,026"),
        (CERTIFICATE, "p_MPa;t_C\n1;2", "has no analysis"),
        (CERTIFICATE, "x\n" * 501, "more than the limit of 500 rows"),
    ],
    ids=range(9),
)
def test_what_cannot_be_read_for_certain_is_refused_with_its_line(old, new, cause):
    with pytest.raises(InputError, match=cause):
        analyses.parse(CERTIFICATE.replace(old, new))


def test_of_several_samples_one_must_be_chosen(tmp_path):
    (path := tmp_path / "days.csv").write_text("Date,C1,C2\n1 May,97,3\n2 May,96,4\n")
    assert "1 (1 May), 2 (2 May); choose one with --sample" in refusal("gas", path)
    shown = json.loads(flowctl("gas", path, "--sample", 2, "--json").stdout)
    assert shown["mole_percent"] == {"methane": 96, "ethane": 4}


def test_the_command_gives_the_figures_and_compares_the_files_own():
    result = flowctl("gas", "-", "--json", input=CERTIFICATE.encode())
    shown = json.loads(result.stdout)
    lumped = dict(PERCENT, isopentane=0.028)
    del lumped["neopentane"]
    density = reference.NaturalGas(lumped).at(101325, 293.15).rho
    assert shown["standard_density_kg_m3"] == pytest.approx(density, rel=5e-5)
    assert shown["net_MJ_m3"] < shown["gross_MJ_m3"] < shown["wobbe_MJ_m3"]
    text = flowctl("gas", "-", input=CERTIFICATE.encode())
    assert "(the file's 34.40 MJ/m3 agrees)" in text.stdout
    assert "is counted as hexane" in text.stderr and "Warning" not in text.stderr


def test_a_stated_figure_that_differs_gets_a_warning_with_its_likely_cause():
    wrong = flowctl("gas", "-", input=CERTIFICATE.replace("0,7080", "0,7178").encode())
    assert "Standard density is 0.7178 kg/m3 in the file, but 0.7080 kg/m3" in wrong.stderr
    colder = flowctl("gas", "-", "--metering", "0 C", input=CERTIFICATE.encode())
    assert "for gas metered at 20 C, and ours at 0 C" in colder.stderr
    assert "--metering must be" in refusal("gas", "-", "--metering", "25")


def test_an_analysis_goes_to_each_run_in_the_form_that_the_run_takes():
    tree = nozzle_sites.load(head='calorific_value = "net"\n').tree
    runs, gas = tree["run"], tree["run"]["line1"]["gas"]
    runs["live"] = {"gas": gas | {"chromatograph": "gc"}}
    runs["air"] = {"gas": {"kind": "air"}}
    runs["certified"] = {"gas": {"kind": "natural_gas", "passport": {}}}
    figures = {
        "standard_density": 0.7080, "nitrogen": 0.947, "carbon_dioxide": 0.312,
        "calorific_value": 34.4,
    }  # fmt: skip
    passport = {f"run.certified.gas.passport.{key}": value for key, value in figures.items()}
    whole, bare = analyses.parse(CERTIFICATE), analyses.parse(BARE)
    assert analyses.changes(whole, tree) == {"run.line1.gas.mole_percent": PERCENT} | passport
    assert analyses.changes(bare, tree, ["certified"]) == passport
    with pytest.raises(InputError, match='run "line1" needs a whole composition'):
        analyses.changes(bare, tree)
    with pytest.raises(InputError, match='run "air" does not have natural gas'):
        analyses.changes(whole, tree, ["air"])


def test_a_damaged_file_is_refused_or_read_as_a_whole_gas():
    rng = random.Random(6976)
    for seed in analysis_fuzzing.SEEDS:
        for _ in range(20):
            data = bytearray(seed)
            for _ in range(rng.randint(1, 4)):
                at = rng.randrange(len(data))
                data[at : at + rng.randrange(12)] = rng.choice([b"", b";", b"\n", b'"', b"-", b"9"])
            analysis_fuzzing.read_analysis(bytes(data))
    with pytest.raises(InputError, match="cannot be read as an xlsx workbook"):
        analyses.parse(workbook(ROWS)[:-200])


def test_the_sample_passport_gives_what_the_manual_shows():
    root = Path(__file__).parents[2]
    shown = (root / "docs/gas.md").read_text("utf-8").partition("\n...\n")[2].partition("```")[0]
    assert "agrees" in shown and shown in flowctl("gas", root / "examples/passport.csv").stdout
