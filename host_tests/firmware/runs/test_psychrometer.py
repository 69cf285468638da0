"""The psychrometer, on the device and on the PC, against GOST 8.524-85 and PsychroLib."""

import json

import psychrolib
import pytest

from flowctl.device import live
from flowctl.gases.calculator import Calculator
from flowctl.site import starters
from flowctl.toolchain import binary32
from host_tests.support.commands import flowctl, refusal
from host_tests.support.documents import text_of
from host_tests.support.rig_link import device_of
from host_tests.support.signals import counted, metering
from host_tests.support.station import run_alarms

# The standard's examples: dry, wet, ice, and its results with their decimals.
EXAMPLES = [
    (21.0, 13.1, False, ("5.0", "8.7", "35", "16.2")),
    (0.5, -2.1, False, ("-8.7", "3.17", "50", "3.16")),
    (0.7, -1.9, False, ("-8.4", "3.25", "51", "3.17")),
    (-6.0, -7.5, True, ("-13.4", "2.18", "56", "1.73")),
    (-20.0, -19.9, True, ("-21.4", "1.11", "89", "0.14")),
]
KEYS = ("dew_point_C", "vapour_pressure_hPa", "relative_humidity", "deficit_hPa")
TEMPLATE = starters.text("psychrometer")
PRESSURE = ("--pressure", "1000 hPa")


def assert_as_printed(found, printed):
    for key, text in zip(KEYS, printed, strict=True):
        assert found[key] == pytest.approx(float(text), abs=10 ** -len(text.partition(".")[2]))


@pytest.mark.parametrize(("dry", "wet", "ice", "printed"), EXAMPLES)
def test_the_command_reproduces_the_standards_examples(dry, wet, ice, printed):
    options = ("--no-enhancement", "--json", *["--ice"] * ice)
    result = flowctl("psychro", "--dry", dry, "--wet", wet, *PRESSURE, *options)
    assert_as_printed(json.loads(result.stdout), printed)


@pytest.mark.parametrize(("dry", "wet", "ice", "printed"), EXAMPLES)
def test_the_device_reproduces_them_in_single_precision(tmp_path, dry, wet, ice, printed):
    own = f"coefficient = 795e-6\nenhancement = false\nice = {str(ice).lower()}"
    text = TEMPLATE[: TEMPLATE.index("[run.psychrometer]")] + f"[run.psychrometer]\n{own}\n"
    text += f'[run.temperature]\nvalue = "{dry} C"\n[run.wet_bulb]\nvalue = "{wet} C"'
    (run,) = live.read(device_of(metering(tmp_path, text)))["runs"]
    assert_as_printed(run | run["details"], printed)
    assert not run["alarms"]


def test_saturation_pressure_agrees_with_psychrolib():
    humidity = binary32.Runtime().load("flowcomputer.meters.humidity")
    psychrolib.SetUnitSystem(psychrolib.SI)
    for celsius in range(-20, 91):
        formula = humidity.over_water if celsius > 0 else humidity.over_ice
        found = formula(binary32.single(celsius + 273.15))
        assert found == pytest.approx(psychrolib.GetSatVapPres(celsius), rel=2e-3)


def ohms(celsius):
    return 100 * (1 + 3.9083e-3 * celsius - 5.775e-7 * celsius**2)


def test_its_humidity_corrects_an_air_nozzle_and_an_impossible_pair_is_an_alarm(tmp_path):
    rig = metering(tmp_path, TEMPLATE, AI1=12, RTD1=ohms(30), RTD2=ohms(25), RTD3=ohms(35))
    room, nozzle = rig.app.station.runs
    psychrolib.SetUnitSystem(psychrolib.SI)
    assert room.means[2] == pytest.approx(
        100 * psychrolib.GetRelHumFromTWetBulb(30, 25, 1e5), abs=0.5
    )
    at_inlet = room.means[2] * psychrolib.GetSatVapPres(30) / psychrolib.GetSatVapPres(35)
    calculator = Calculator(rig.site.tree, "nozzle")
    calculator.set("humidity", at_inlet)
    assert nozzle.rates == pytest.approx(calculator.calculate(*nozzle.means[:2])[0][:3], rel=3e-5)
    assert counted(rig, run=1) == ["plain"]
    rig.set(RTD2=ohms(33))
    assert counted(rig, run=1) == ["disturbed"]
    assert (run_alarms(rig, 0), run_alarms(rig, 1)) == (["impossible_readings"], ["input_failed"])


@pytest.mark.parametrize(
    ("dry", "wet", "cause"), [(13, 21, "swapped"), (40, 5, "perfectly dry"), (95, 60, "outside")]
)
def test_the_command_refuses_an_impossible_pair(dry, wet, cause):
    assert cause in refusal("psychro", "--dry", dry, "--wet", wet, *PRESSURE)


def test_the_tables_hold_the_standards_own_figures(tmp_path):
    def table(*options):
        lines = flowctl("psychro", "--no-enhancement", "--table", *options).stdout.splitlines()
        return [line.split(",") for line in lines if not line.startswith("#")]

    (row,) = [row for row in table("nominal", "--dry", "21") if row[1] == "13.1"]
    assert_as_printed(dict(zip(KEYS, map(float, row[2:]), strict=True)), EXAMPLES[0][3])
    header, row = table("plate", "--dry", "21", "--step", "0.1")
    assert row[header.index("7.9")] == "35"
    # (795e-6 * 1000 - 694e-6 * 900) * 10, and 1090 * 694 / 795.
    header, *rows = table("correction", "--actual-coefficient", "694e-6")
    assert {row[0]: row for row in rows}["900"][header.index("10.0")] == "1.70"
    assert ["1090", "952"] in table("equivalent", "--actual-coefficient", "694e-6")
    flowctl("psychro", "--table", "plate", "--lang", "ru", "--out", tmp_path / "plate.html")
    assert "Относительная влажность" in (tmp_path / "plate.html").read_text("utf-8")


def test_the_table_of_equivalent_pressure_has_the_steps_of_annex_7():
    lines = flowctl("psychro", "--table", "equivalent").stdout.splitlines()
    header, *rows = [line.split(",") for line in lines if not line.startswith("#")]
    assert header[1:] == [str(each) for each in range(500, 1001, 5)]
    assert [row[0] for row in rows] == [str(each) for each in range(1100, 499, -5)]
    # The annex looks up 1091 hPa and 694e-6, and reads 953: that is 1090 * 695 / 795.
    assert rows[2][header.index("695")] == "953"


@pytest.mark.parametrize(
    ("options", "example"),
    [
        (("equivalent",), "give an equivalent pressure of 953 hPa"),
        (("correction",), "the correction 0.12 hPa"),  # as in Annex 7
        (("plate", "--dry", "20"), "a difference of 4 °C give 64 %"),  # as in Annex 1
        (("nominal", "--dry", "21"), "low by up to 0.79 %"),
    ],
)
def test_a_printed_table_has_its_description_with_an_example(tmp_path, options, example):
    flowctl("psychro", "--no-enhancement", "--table", *options, "--out", tmp_path / "table.html")
    page = text_of(tmp_path / "table.html")
    for part in ("Accuracy", "Air of standard composition", "Use", example):
        assert part in page


def test_the_frost_point_is_over_ice_and_the_air_speed_gives_annex_7s_coefficient():
    def air(*options):
        readings = "--dry", "-6", "--wet", "-7.5", "--ice", "--no-enhancement", *PRESSURE
        return json.loads(flowctl("psychro", "--json", *readings, *options).stdout)

    found = air("--air-speed", "2.6")
    assert found == pytest.approx(air("--coefficient", "628.4e-6"))  # 662 - 56 * (2.6 - 2)
    psychrolib.SetUnitSystem(psychrolib.SI)
    over_ice = psychrolib.GetTDewPointFromVapPres(-6, 100 * found["vapour_pressure_hPa"])
    assert found["frost_point_C"] == pytest.approx(over_ice, abs=0.03)
