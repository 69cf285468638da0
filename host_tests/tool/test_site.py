"""Site files: what they load to, and what is said of a wrong one."""

import re
from pathlib import Path

import pytest
from click.testing import CliRunner

from flowcomputer.config import schema
from flowcomputer.config.schema import Parameter
from flowctl import i18n, site
from flowctl.cli import main
from flowctl.errors import InputError
from flowctl.site import changes, starters, tree
from flowctl.text import units

EXAMPLE = Path(__file__).parents[2] / "examples" / "station.toml"
TEXT = EXAMPLE.read_text(encoding="utf-8")
SECOND_RUN = TEXT[TEXT.index("[[run]]") :].replace("line1", "line2")


def edited(old, new):
    assert old in TEXT
    return TEXT.replace(old, new, 1)


def test_the_example_loads_in_si_with_its_defaults():
    loaded = site.load(EXAMPLE)
    run = loaded.tree["run"]["line1"]
    assert loaded.tree["site"]["atmospheric_pressure"] == 99800.0
    assert loaded.tree["site"]["utc_offset"] == 3 * 3600
    assert loaded.tree["port"]["baud"] == 9600
    assert "calibration" not in loaded.tree
    assert run["nozzle"]["diameter"] == 0.010012
    assert run["temperature"]["operating"] == [253.15, 323.15]
    assert run["gas"]["mole_percent"]["methane"] == 96.5
    assert loaded.warnings == []


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1251"])
def test_a_file_typed_in_russian_on_windows_loads_the_same(tmp_path, encoding):
    text = re.sub(r"(\d)\.(\d)", r"\1,\2", TEXT)
    for english, russian in [
        (' MPa"', ' МПа"'), (' kPa"', ' кПа"'), (' mm"', ' мм"'), (' C"', ' °С"'),
        ("[run.nozzle]", "[run.Nozzle]"), ("methane", "Methane"), ("false", "FALSE"),
        ('"toroidal"', "«Toroidal»"), ("AI1", "ai1"), ("+03:00", "UTC+3"),
    ]:  # fmt: skip
        text = text.replace(english, russian)
    path = tmp_path / "station.toml"
    path.write_text(text, encoding=encoding, newline="\r\n")
    assert site.load(path).tree == site.load(EXAMPLE).tree


def test_headings_that_differ_only_in_letter_case_are_one_table():
    assert site.loads(edited("[[run]]", "[[Run]]") + SECOND_RUN).tree == (
        site.loads(TEXT + SECOND_RUN).tree
    )


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "diameter =",
            "diametr =",
            'run "line1": nozzle.diametr is not a known key; did you mean diameter?',
        ),
        ("[run.pressure]", "[run.presure]", "did you mean pressure?"),
        (
            "ethane = 1.8",
            "etane = 1.8",
            "gas.mole_percent.etane is not a known name; did you mean ethane?",
        ),
        ("methane = 96.5", "methane = -1", "mole_percent.methane = -1 is below 0 %"),
        ("methane = 96.5", "methane = 87.7", "91.2"),
        ('"10.012 mm"', "10.012", 'nozzle.diameter = 10.012 needs a unit, as in "10.012 mm"'),
        ('"10.012 mm"', "10.012 mm", "line 15: cannot read `diameter = 10.012 mm`: put text"),
        ('"99.8 kPa"', '"9 bar"', 'site.atmospheric_pressure = "9 bar" is above 1.2 bar'),
        ('throat = "toroidal"', "", "nozzle.throat is missing"),
        ('"toroidal"', '"round"', "must be one of toroidal, cylindrical"),
        ("contract_hour = 10", "contract_hour = 10.5", "must be a whole number"),
        ("contract_hour = 10", "contract_hour = true", "must be a number"),
        ("16.6e-6", "nan", "is not a number"),
        ('"+03:00"', '"Moscow"', 'is not an offset such as "+03:00"'),
        ('"+03:00"', '"+15:00"', "is above +14:00"),
        (
            '"AI1"',
            '"AI17"',
            'pressure.input = "AI17" is not an input for pressure; use AI1 to AI16',
        ),
        ('"AI1"', '"RTD1"', "is not an input for pressure"),
        ('"AI2"', '"AI1"', 'also the input of run "line1": pressure, where its quantity differs'),
        ('input = "AI2"', 'value = "5 C"', "temperature.range has no use here"),
        ('input = "AI2"', 'input = "AI2"\ngauge = true', "temperature.gauge is for pressures only"),
        ('operating = ["-20 C", "50 C"]', "", "temperature.operating is missing"),
        ('["-20 C", "50 C"]', '["-20 K", "50 C"]', "operating is absolute"),
        ('["0 MPa", "2.5 MPa"]', '["0 kPa", "2.5 kPa"]', "lies outside what the transmitter reads"),
        ('["0 MPa", "2.5 MPa"]', '"2.5 MPa"', "must be a list of two"),
        ('"1.2 MPa"', '"3 MPa"', "pressure.substitute: lies outside the operating range"),
        ('"line1"', '"line.1"', 'cannot be empty or contain "."'),
        ('"North gate"', '" "', 'site.name = " " cannot be empty'),
        ('"line1"', '"a=b"', "cannot be empty or contain"),
        ('"line1"', '"очень, очень, очень длинное имя"', "is longer than 48 bytes"),
        (
            "[site]",
            "Station 5\n[site]",
            "line 3: cannot read `Station 5`: a title or a comment starts with #",
        ),
        ("[site]", "[calibration.AI99]\n[site]", "calibration.AI99 does not name"),
        ("[site]", "port = 5\n[site]", "port must be one table"),
    ],
)
def test_a_mistake_is_named_with_its_file_key_and_cause(old, new, message):
    with pytest.raises(InputError) as caught:
        site.loads(edited(old, new), "station.toml")
    assert caught.value.message.startswith("station.toml: ")
    assert message in caught.value.message


def test_runs_may_share_a_transmitter_only_if_they_describe_it_alike():
    assert list(site.loads(TEXT + SECOND_RUN).tree["run"]) == ["line1", "line2"]
    with pytest.raises(InputError, match=r'run "line2": pressure.input .* its range differs'):
        site.loads(TEXT + SECOND_RUN.replace('"0 MPa", "2.5 MPa"', '"0 MPa", "4 MPa"'))


def test_runs_need_names_of_their_own_and_are_limited_in_number():
    with pytest.raises(InputError, match='run "LINE1" is given twice'):
        site.loads(TEXT + SECOND_RUN.replace("line2", "LINE1"))
    with pytest.raises(InputError, match="13 times; the limit is 12"):
        site.loads(TEXT + "".join(SECOND_RUN.replace("line2", f"n{n}") for n in range(12)))


@pytest.mark.parametrize(
    ("old", "new", "warning"),
    [
        ('"10.012 mm"', '"10,012 mm"', "10,012 is read as 10.012"),
        ('["0 MPa", "2.5 MPa"]', '["0 MPa", "1.6 MPa"]', "goes beyond what the transmitter reads"),
        ("[site]", "[calibration.ai7]\ngain = 1.01\n[site]", "calibration.AI7: nothing uses"),
    ],
)
def test_what_is_allowed_but_doubtful_gets_a_warning(old, new, warning):
    (only,) = site.loads(edited(old, new)).warnings
    assert warning in only


@pytest.mark.parametrize(("language", "warned"), [("en", True), ("ru", False)])
def test_a_k_factor_that_an_english_reader_takes_for_thousands_gets_a_warning(language, warned):
    text = starters.text("rotary").replace("k_factor = 1 ", 'k_factor = "3,600" ')
    with i18n.speaking(language):
        assert any("3,600" in each for each in site.loads(text).warnings) == warned


def test_a_code_page_other_than_the_russian_one_is_noticed(tmp_path):
    path = tmp_path / "station.toml"
    path.write_text(edited("North gate", "Köln Süd"), encoding="cp1252")
    assert "line 4: is not UTF-8" in site.load(path).warnings[0]
    path.write_text(edited("North gate", "ГРС «Северная», кПа"), encoding="cp1251")
    assert site.load(path).warnings == []


def test_an_oversized_file_is_refused(tmp_path):
    path = tmp_path / "station.toml"
    path.write_text(TEXT + "#" * site.MOST_BYTES)
    with pytest.raises(InputError, match="limit of 256 kB"):
        site.load(path)


@pytest.mark.parametrize("name", starters.names())
def test_a_template_is_valid_and_survives_a_dump(name):
    loaded = site.loads(starters.text(name))
    assert loaded.warnings == []
    assert site.loads(site.dump(loaded.tree)).tree == loaded.tree


def test_every_declared_kind_can_be_read():
    plain = {schema.NUMBER, schema.INTEGER, schema.FLAG, schema.TEXT, schema.UTC_OFFSET}
    known = {*plain, schema.MAPPING, schema.CURVE, schema.MEASURED, *units.UNITS, None}
    known |= {schema.UNIT, schema.DIFFERENCE, schema.NAMES}
    tables = [tree.ROOT]
    for table in tables:
        tables += tree.all_tables(table)
        assert table.quantity in known, table.key
        for parameter in tree.all_parameters(table):
            assert {parameter.kind, *parameter.units} <= known, parameter.key


@pytest.mark.parametrize(
    ("path", "typed", "value", "shown"),
    [
        ("run.line1.pressure.substitute", "12 бар", 1.2e6, "1.2 MPa"),
        ("run.line1.temperature.range", "-50 C, 0,5 C", [223.15, 273.65], "-50 C .. 0.5 C"),
        ("run.line1.gas.mole_percent.ethane", "1,8", 1.8, "1.8 %"),
        (
            "run.line1.gas.mole_percent",
            "Methane=98,5, ethane=1.5",
            {"methane": 98.5, "ethane": 1.5},
            "methane=98.5; ethane=1.5",
        ),
        ("site.utc_offset", "-03:30", -12600, "-03:30"),
        ("site.maintenance", "yes", True, "true"),
        ("port.baud", "19200", 19200, "19200"),
        ("calibration.AI1.gain", "1.001", 1.001, "1.001"),
    ],
)
def test_a_setting_is_found_typed_and_shown(path, typed, value, shown):
    parameter, quantity = site.find(site.load(EXAMPLE).tree, path)
    assert site.parse_value(parameter, quantity, typed) == value
    assert site.format_value(parameter, quantity, value) == shown
    assert site.parse_value(parameter, quantity, shown) == value


@pytest.mark.parametrize("between", ["..", "...", " ... ", "....", "…", "; "])
def test_no_dot_between_a_ranges_ends_is_taken_for_a_decimal_point(between):
    parameter, quantity = site.find(site.load(EXAMPLE).tree, "run.line1.pressure.range")
    assert site.parse_value(parameter, quantity, f"0{between}16 bar") == [0, 1.6e6]
    assert site.parse_value(parameter, quantity, f"1{between}+16 бар") == [1e5, 1.6e6]
    with pytest.raises(ValueError, match="two dots between them"):
        site.parse_value(parameter, quantity, "0-16 bar")


def test_a_typed_comma_that_may_be_of_thousands_gets_a_warning():
    typed = {"run.line1.pressure.range": "0 kPa .. 2,500 MPa"}
    assert "2,500 is read as 2.500" in changes.edited(site.load(EXAMPLE).tree, typed)[1][0]


def test_a_curve_is_typed_as_points():
    curve = Parameter("errors", schema.CURVE, "", units=(schema.MEASURED, "percent"))
    points = [[1e5, 0.1], [2e6, -0.25]]
    assert site.parse_value(curve, "pressure", "1 bar: 0.1; 2 MPa: -0,25 %") == points
    assert site.parse_value(curve, "pressure", '[["1 bar", 0.1], ["2 MPa", -0.25]]') == points


@pytest.mark.parametrize(
    ("path", "message"),
    [
        ("run.lime1.pressure.value", "did you mean line1"),
        ("run.line1.pressure", "is a table; add one of input"),
        ("port.baud.rate", "baud is a value"),
    ],
)
def test_a_wrong_path_is_explained(path, message):
    with pytest.raises(ValueError, match=message):
        site.find(site.load(EXAMPLE).tree, path)


def test_init_writes_a_valid_file_and_never_overwrites(tmp_path):
    path = tmp_path / "new" / "station.toml"
    assert CliRunner().invoke(main, ["init", str(path)]).exit_code == 0
    assert "line1" in site.load(path).tree["run"]
    path.write_text("mine")
    again = CliRunner().invoke(main, ["init", str(path)])
    assert (again.exit_code, path.read_text()) == (2, "mine")
