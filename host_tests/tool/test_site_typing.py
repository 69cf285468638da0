"""Site files and tables of points, as people type them."""

import tracemalloc

import pytest

from flowctl import i18n, site
from flowctl.errors import InputError
from flowctl.site import syntax
from flowctl.text import textfiles
from host_tests.support import nozzle_sites
from host_tests.support.commands import refusal

TEXT = nozzle_sites.HEAD + nozzle_sites.run_text(percent={"methane": 98.5, "nitrogen": 1.5})
LIST = "[run.gas.mole_percent]\nmethane = 98.5\nnitrogen = 1.5\n"


def edited(*pairs):
    text = TEXT
    for old, new in pairs:
        assert old in text
        text = text.replace(old, new, 1)
    return text


def mistakes(text):
    with pytest.raises(site.SiteError) as caught:
        site.loads(text, "station.toml")
    return caught.value.mistakes


def test_a_files_mistakes_are_all_given_at_once_each_once_and_with_its_key(tmp_path):
    text = edited(
        ('name = "Test"', 'name = "Test"\ncontract_hour = 25'),
        ('"toroidal"', '"round"'),
        ('diameter = "10.012 mm"', 'diametr = "10.012 mm"'),
        ('"50.1 mm"', "50.1 mm"),
        ("methane = 98.5", "metane = 98.5\nethane = -1"),
        ('"AI1"', '"AI99"'),
        ('"200 K", "1000 K"', '"500 K", "1000 K"'),
    )
    found = mistakes(text)
    assert found[0].line == 11 and "put text, and a number with its unit" in found[0].text
    assert [".".join(each.path) for each in found[1:]] == [
        "site.contract_hour",
        "run.line1.nozzle.diametr",
        "run.line1.nozzle.throat",
        "run.line1.gas.mole_percent.metane",
        "run.line1.gas.mole_percent.ethane",
        "run.line1.pressure.input",
        "run.line1.temperature.operating",
    ]
    (path := tmp_path / "station.toml").write_text(text, encoding="utf-8")
    shown = refusal("check", path)
    assert "has 8 mistakes:" in shown and all(each.text in shown for each in found)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ('"natural_gas"', '"gaz"'),
        ('name = "line1"', 'name = "line1"\ntype = "plate"'),
        ("[run.pressure]", "[run.presure]"),
        ("operating = ", "operatin = "),
        ('"AI2"', '"AX2"'),
        ('"0.2 MPa"', '"0.2 m"'),
        ("[run.gas.mole_percent]", "[run.gas.mole_procent]"),
        ("pipe_expansion = 11.2e-6", 'pipe_expansion = "steel"'),
        ('name = "Test"', 'name = "Test"\nreference_temperature = 20'),
        ("[site]", "[sitte]"),
    ],
)
def test_one_mistake_does_not_bring_false_ones_after_it(old, new):
    assert len(mistakes(edited((old, new)))) == 1


def test_each_run_has_its_own_mistakes():
    second = nozzle_sites.run_text("line2", percent={"methane": 90})
    found = mistakes(edited(('"10.012 mm"', "10.012")) + second)
    assert [each.path[1] for each in found] == ["line1", "line2"]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (LIST, "[run.gas.mole_percent]\nметан = 98,5\nАзот = 1,5 %  # по паспорту\n"),
        (LIST, "[run.gas.mole_percent]\nметан 98,5\nазот: 1,5\n"),
        (LIST, "mole_percent = { метан = 98,5, азот = 1,5 }\n"),
        (LIST, "mole_percent = { CH4 = 98,5; N2 = 1,5 }\n"),
        (LIST, "mole_percent.метан = 98,5\nmole_percent.N2 = 1.5\n"),
        ('"natural_gas"', "«природный газ»"),
        ('"toroidal"', '"Тороидальное"'),
        ("16.6e-6", '"16,6·10⁻⁶"'),
        ("16.6e-6", '"16,6*10^-6 1/°C"'),
        ("16.6e-6", "16,6×10-6"),
        ('"AI1"', '"\N{CYRILLIC CAPITAL LETTER A}I1"'),
        ('"0.2 MPa"', '"2 бар (абс.)"'),
        ('"0.2 MPa"', '"2 bara"'),
    ],
)
def test_what_can_mean_only_one_thing_is_taken_to_mean_it(old, new):
    assert site.loads(edited((old, new))).tree == site.loads(TEXT).tree


def test_a_composition_takes_a_certificates_names_and_traces_and_says_what_is_lumped():
    typed = (
        "methane = 97.5\nCO2 = 1\nдиоксид серы = 0\nизо-бутан = 0,5\nneopentane = 0.25\n"
        "c6_plus = 0.02\nтолуол = 0.01\nbenzene = 0.02\nкислород = менее 0,005\n"
        'H2S = "<0.001"\nN2 = 0.7'
    )
    (unknown,) = mistakes(edited(("methane = 98.5\nnitrogen = 1.5", typed)))
    assert "диоксид серы is not a known name" in unknown.text
    typed = typed.replace("диоксид серы = 0\n", "")
    loaded = site.loads(edited(("methane = 98.5\nnitrogen = 1.5", typed)))
    assert loaded.tree["run"]["line1"]["gas"]["mole_percent"] == {
        "methane": 97.5, "carbon_dioxide": 1, "isobutane": 0.5, "neopentane": 0.25, "hexane": 0.03,
        "n_pentane": 0.02, "oxygen": 0, "hydrogen_sulfide": 0, "nitrogen": 0.7,
    }  # fmt: skip
    assert "gas.mole_percent.benzene: is counted as n_pentane" in "".join(loaded.warnings)
    assert "methane is given twice" in mistakes(edited(("nitrogen = ", "CH4 = ")))[0].text


@pytest.mark.parametrize("typed", ['"10:00"', "10:00", "10:00:00", '"10 ч"', '"10.00"'])
def test_the_contract_hour_may_be_a_time_of_day(typed):
    assert nozzle_sites.load(head=f"contract_hour = {typed}\n").tree["site"]["contract_hour"] == 10
    with pytest.raises(InputError, match="must be a whole hour"):
        nozzle_sites.load(head='contract_hour = "10:30"\n')


def test_standard_conditions_may_be_at_sixty_fahrenheit():
    loaded = nozzle_sites.load(head='reference_temperature = "60 F"\n')
    assert loaded.tree["site"]["reference_temperature"] == pytest.approx(288.70556)


@pytest.mark.parametrize(("typed", "sensor"), [("50М", "50М"), ("50 M", "50М"), ("50п", "50П")])
def test_russian_thermometers_are_known_in_either_alphabet(typed, sensor):
    text = edited(('"AI2"\nrange = ["200 K", "1000 K"]', f'"RTD1"\nsensor = "{typed}"'))
    assert site.loads(text).tree["run"]["line1"]["temperature"]["sensor"] == sensor


def test_a_range_marked_as_gauge_is_taken_only_from_a_gauge_transmitter():
    text = edited(('"20 MPa"]', '"160 кгс/см2 изб."]'))
    assert "use the key gauge" in mistakes(text)[0].text
    loaded = site.loads(text.replace('"AI1"', '"AI1"\ngauge = true'))
    assert loaded.tree["run"]["line1"]["pressure"]["range"] == [0, 160 * 98066.5]
    absolute = edited(('"0.2 MPa"', '"2 barg"'), ('"AI1"', '"AI1"\ngauge = true'))
    assert "all other pressures are absolute" in mistakes(absolute)[0].text


def test_a_runs_name_is_limited_in_letters_and_all_names_together_in_bytes():
    name = "Измерительная линия 1"
    assert list(site.loads(edited(("line1", name))).tree["run"]) == [name]
    assert "longer than 24 letters" in mistakes(edited(("line1", "x" * 25)))[0].text
    many = "".join(nozzle_sites.run_text(f"Измерительная линия {n}") for n in range(8))
    (only,) = mistakes(nozzle_sites.HEAD + many)
    assert "too long together" in only.text


@pytest.mark.parametrize(
    "text",
    ["a." * 20_000 + "a = 1", "[" + '"a" . ' * 20_000 + "a]", "x = {" + "я." * 9_000 + "b = 1}"],
    ids=range(3),
)
def test_an_endless_key_is_refused_before_it_can_fill_the_memory(text):
    tracemalloc.start()
    try:
        (only,) = mistakes(text)
        assert tracemalloc.get_traced_memory()[1] < 5_000_000
    finally:
        tracemalloc.stop()
    assert "limit of 16 parts" in only.text


def test_dots_in_a_name_or_a_comment_are_no_key():
    dots = "a." * 20
    assert site.loads(edited(('"Test"', f'"{dots}" # {dots}'))).tree["site"]["name"] == dots


def test_repairs_leave_comments_and_strings_as_they_are():
    text = 'name = "a = 1,5; «b»"  # метан = 96,1 «x»\nk = 1,5  # «y» TRUE'
    assert syntax.repaired(text) == text.replace("k = 1,5", "k = 1.5")


def test_mistakes_are_in_russian_and_keep_their_keys():
    with i18n.speaking("ru"):
        found = mistakes(edited(('"toroidal"', '"круглое"'), ('"10.012 mm"', '"10 кг"')))
    assert [each.path[-1] for each in found] == ["throat", "diameter"]
    assert "мм" in found[1].text and "must" not in found[0].text


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Давление, МПа;Температура, °С", "1,2;20"),
        ("p_bar;t_K", "12;293,15"),
        ("Pressure (bara);Temperature [F]", "12;68"),
        ("Абсолютное давление, кПа;t, град. С", "1200;20"),
        ("p_MPa;p, bar;t_C", "1,2;99;20"),
    ],
)
def test_points_may_be_headed_in_words_and_in_other_units(tmp_path, header, row):
    (path := tmp_path / "points.csv").write_text(f"{header}\n{row}\n", encoding="cp1251")
    (only,) = textfiles.read_table(path, ("p_MPa", "t_C"))
    assert (only.number("p_MPa"), only.number("t_C")) == pytest.approx((1.2, 20))


@pytest.mark.parametrize("heading", ["p, barg", "Давление, МПа (изб.)", "Избыточное давление, бар"])
def test_a_column_of_gauge_pressures_is_not_taken_for_absolute(tmp_path, heading):
    (path := tmp_path / "points.csv").write_text(f"{heading};t_C\n1;20\n", encoding="utf-8")
    with pytest.raises(InputError, match="is a gauge pressure"):
        textfiles.read_table(path, ("p_MPa", "t_C"))
