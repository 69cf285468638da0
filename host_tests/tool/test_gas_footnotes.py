"""What a gas file says outside a figure's own row is understood or refused."""

import pytest

from flowctl.errors import InputError
from flowctl.gases import analyses
from host_tests.support.iso6976_reference import ROWS, properties
from host_tests.support.passports import PERCENT

HEAD = "Показатель;Ед. изм.;Значение\nАзот;%;0,947\nДиоксид углерода;%;0,312\n"
STANDARD = " при стандартных условиях"
ROOM = "Условия проведения испытаний: температура 22 °С, давление 99,1 кПа"
GAS = {"methane": 92.0, "ethane": 4.5, "nitrogen": 2.5, "carbon_dioxide": 1.0}
MOLAR_MASS = sum(x * ROWS[name]["M"] for name, x in GAS.items()) / 100
BY_MOLES = "".join(f"{name};{x}\n" for name, x in GAS.items())
BY_MASS = "".join(f"{name};{x * ROWS[name]['M'] / MOLAR_MASS:.5f}\n" for name, x in GAS.items())


def passport(celsius, words=("", ""), heat_at=None):
    density = properties(PERCENT, metering=celsius)["density"]
    net = properties(PERCENT, metering=celsius if heat_at is None else heat_at)["net"]
    return (
        f"{HEAD}Плотность{words[0]};кг/м3;{density:.5f}\n"
        f"Теплота сгорания низшая{words[1]};МДж/м3;{net:.4f}\n"
    )


def read_rightly(text):
    found, true = analyses.assess(analyses.parse(text)), properties(PERCENT)
    for key in ("density", "net"):
        assert found.ours[key] == pytest.approx(true[key], rel=2e-4)
    return found


@pytest.mark.parametrize("words", ["", STANDARD, " при 20 °С"])
@pytest.mark.parametrize(
    "line",
    [
        ROOM,
        "Условия в лаборатории: температура 15 °С, давление 99,8 кПа",
        "Test conditions: 20 °C, 98.5 kPa",
        "Лаборатория работает в нормальных условиях",
        "Условия проведения измерений;;\nТемпература;°С;15\nДавление;кПа;100",
    ],
    ids=range(5),
)
def test_the_conditions_of_a_room_are_not_used_and_are_named_in_a_note(line, words):
    found = read_rightly(passport(20, (words, words)) + line)
    assert not found.warnings and any(x.startswith("Not used: ") for x in found.notes)


@pytest.mark.parametrize(
    "text",
    [
        passport(0) + "All figures per Nm3",
        passport(0) + "Values per m3(n)",
        passport(0) + "Ref. temp.;°C;0",
        passport(0) + "T ref;K;273,15",
        passport(0) + "Reference conditions\nTemperature;°C;0\nPressure;kPa;101,325",
        passport(0) + "Анализ выполнен при 22 °С. Результаты приведены к 0 °С.",
        passport(15) + "All values at ISO standard conditions",
        passport(15, (STANDARD, STANDARD)) + "Стандартные условия: 15 °С",
        passport(20, (STANDARD, STANDARD)) + "Объемы приведены к 0 °С и 100 кПа",
        passport(0, ("*", "**"), 20) + "* при 0 °С и 101,325 кПа\n** при 20 °С и 101,325 кПа",
        passport(0, ("*", "**"), 15) + "* при 0 °С; ** при 15 °С",
        passport(0, ("¹", "²"), 15) + "¹ при 0 °С\n² при 15 °С",
        passport(0, heat_at=15) + "Плотность дана при 0 °С, теплота сгорания при 15 °С",
        passport(20) + "Сероводород*;мг/м3;1\n* при 0 °С",
        "Лаборатория;;при 15 °С\n" + passport(20),
    ],
    ids=range(15),
)
def test_each_figure_has_the_conditions_that_are_nearest_to_it(text):
    assert not read_rightly(text).warnings


@pytest.mark.parametrize(
    "line",
    [
        "Values at STP",
        "Temperature;°C;0",
        "Reference temperature;;0",
        "Test conditions: 0 °C, 101.325 kPa",
        "Условия: температура 22 °С, давление 99,1 кПа",
        "Плотность пробы указана при 0 °С",
        "Calibration reference gas at 15 °C",
        "Values on a wet basis",
    ],
    ids=range(8),
)
def test_an_unclear_line_refuses_the_figures_that_it_may_be_about(line):
    with pytest.raises(InputError, match=r"line 4: Плотность: line 6, .* may give its conditions"):
        analyses.parse(passport(0) + line)


def test_an_unclear_line_beside_a_rows_own_conditions_is_a_warning():
    found = read_rightly(passport(0, (" при 0 °С",) * 2) + "Vertragsbasis 15 °C")
    assert len(found.warnings) == 1 and 'line 6: "Vertragsbasis 15 °C"' in found.warnings[0]


@pytest.mark.parametrize("celsius", [0, 20])
def test_a_note_says_which_conditions_a_row_with_none_was_given(celsius):
    notes = read_rightly(passport(0, (" при 0 °С", ""), celsius)).notes
    assert any(x.startswith("Net") and x.endswith(f"is taken at {celsius} C") for x in notes)


@pytest.mark.parametrize(
    "text",
    [
        *(f"Component;{x}\n{BY_MASS}" for x in ("% m/m", "g/100g", "ω, %", "% (kg/kg)")),
        "Component;Unit;Result\n" + BY_MASS.replace(";", ";% (m/m);"),
        BY_MASS + "Примечание: состав указан в массовых долях",
        BY_MASS + "All results by weight. Sulfur was not determined",
        BY_MASS + "Basis;mass",
        BY_MOLES + "Массовая доля серы не определялась",
        *(f"Component;{x}\n{BY_MOLES}" for x in ("Sample A-12", "March 2026", "% (mol/mol)")),
        BY_MOLES.replace("methane", "Метан (по разности)"),
        BY_MOLES.replace("92.0", "92.0;by difference"),
        BY_MOLES.replace(";", ", mole percent: ").replace("methane", "Methane (balance)"),
    ],
    ids=range(15),
)
def test_shares_are_by_what_a_heading_or_a_footnote_says(text):
    assert analyses.parse(text).mole_percent == pytest.approx(GAS, rel=1e-5)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        *(
            (f"Component;{x}\n{BY_MASS}", f'line 1: "{x}" is not understood')
            for x in ("Liq Vol %", "Gew.-%", "w, %", "Massenanteil")
        ),
        ("Component w, %\n" + BY_MASS.replace(";", " "), "line 1: .* is not understood"),
        ("Liquid volume percent\nComponent;%\n" + BY_MASS, "line 1: .* is not understood"),
        (BY_MASS + "Composition by weight as agreed", "line 5: .* is not understood"),
        (f"Component;Mol %\n{BY_MASS}Results in percent by weight", "line 6: .* contradicts"),
    ],
    ids=range(8),
)
def test_shares_are_not_taken_as_mole_percent_against_words_that_may_say_otherwise(text, cause):
    with pytest.raises(InputError, match=cause):
        analyses.parse(text)


def test_what_the_page_reads_is_refused_without_naming_an_option():
    with pytest.raises(InputError, match=r"2 \(2 May\); choose one by its number"):
        analyses.parse("Date,C1,C2\n1 May,97,3\n2 May,96,4\n")
