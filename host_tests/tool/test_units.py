"""Units as people type them. Factors are those of NIST SP 811."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from flowctl.text import units


@pytest.mark.parametrize(
    ("text", "quantity", "expected"),
    [
        ("1.2 MPa", "pressure", 1.2e6),
        ("1,2 МПа", "pressure", 1.2e6),
        ("1,2мпа", "pressure", 1.2e6),
        ("101 325 Pa", "pressure", 101325),
        ("101\xa0325 Па", "pressure", 101325),
        ("12 BAR", "pressure", 1.2e6),
        ("2 кгс/см2", "pressure", 196133),
        ("2 кгс/см²", "pressure", 196133),
        ("760 мм рт. ст.", "pressure", 760 * 133.3224),
        ("100 psi", "pressure", 689475.7),
        ("20 °C", "temperature", 293.15),
        ("20 °С", "temperature", 293.15),  # a Cyrillic С
        ("20ºC", "temperature", 293.15),
        ("20 ℃", "temperature", 293.15),
        ("−20 c", "temperature", 253.15),
        ("293,15 К", "temperature", 293.15),
        ("68 F", "temperature", 293.15),
        ("0.3 °C", "temperature_difference", 0.3),
        ("10,012 мм", "length", 0.010012),
        ("5 µm", "length", 5e-6),
        ("2 in", "length", 0.0508),
        ("78.5 mm2", "area", 78.5e-6),
        ("250 мс", "time", 0.25),
        ("1 с", "time", 1),
        ("0.68 кг/м3", "density", 0.68),
        ("11 мкПа·с", "viscosity", 11e-6),
        ("4°", "angle", math.radians(4)),
        ("3.6 т/ч", "mass_flow", 1),
        ("3600 m³/h", "volume_flow", 1),
        ("0,5 %", "percent", 0.5),
        ("0.5", "percent", 0.5),
        ("1e1 kHz", "frequency", 1e4),
    ],
)
def test_a_quantity_is_read_in_si(text, quantity, expected):
    assert units.parse(text, quantity) == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize(
    ("text", "quantity", "cause"),
    [
        ("1.2", "pressure", 'needs a unit, as in "1.2 MPa"'),
        ("0", "temperature", "needs a unit"),
        ("1.2 mm", "pressure", "not one of pressure; use MPa"),
        ("3 атм", "pressure", "standard or the technical"),
        ("3 barg", "pressure", "use the key gauge"),
        ("1,234.5 kPa", "pressure", "one decimal mark"),
        ("1 2 kPa", "pressure", "one decimal mark"),
        ("nan kPa", "pressure", "not a number"),
        ("1e999 kPa", "pressure", "too large"),
        ("", "length", "not a number"),
    ],
)
def test_a_doubtful_quantity_is_refused_with_its_cause(text, quantity, cause):
    with pytest.raises(ValueError, match=cause):
        units.parse(text, quantity)


@pytest.mark.parametrize("quantity", units.UNITS)
def test_no_spelling_is_taken_for_another_unit(quantity):
    for unit in units.UNITS[quantity]:
        for name in (unit.symbol, unit.russian, *unit.aliases):
            assert units.unit(name, quantity) == unit
            assert units.unit(name.upper(), quantity) == unit


def test_values_are_shown_in_the_unit_that_people_expect():
    assert units.format(1.2e6, "pressure") == "1.2 MPa"
    assert units.format(99800.0, "pressure", language="ru") == "99,8 кПа"
    assert units.format(273.149994, "temperature") == "0 C"
    assert [units.format(each, "time") for each in (3600.0, 31536000.0)] == ["3600 s", "365 d"]


@settings(derandomize=True, database=None, deadline=None, max_examples=150)
@given(st.sampled_from(list(units.UNITS)), st.floats(-1e12, 1e12, allow_subnormal=False))
def test_exact_text_gives_the_same_float_back(quantity, value):
    assert units.parse(units.format_exactly(value, quantity), quantity) == value
