"""`flowctl calc` for every type of run and for raw signals, against independent libraries."""

import psychrolib
import pytest
from iapws import IAPWS97

from flowctl.site import starters
from host_tests.support.commands import flowctl, rows_of
from host_tests.support.nozzle_reference import NaturalGas
from host_tests.support.nozzle_sites import LEAN
from host_tests.support.simulator import EXAMPLE

ORIFICE = EXAMPLE.with_name("orifice.toml").read_text()
ROTARY = starters.text("rotary").replace("k_factor = 1 ", "meter_factor = 1.002\nk_factor = 1 ")
CIRCUIT = """
[site]
name = "House"
board = "pico2"
[[run]]
name = "supply"
type = "linear"
meter = { measures = "volume", input = "FI1", k_factor = 100 }
fluid.kind = "water"
pressure.value = "0.6 MPa"
temperature = { input = "RTD1", sensor = "Pt100" }
[[run]]
name = "heat"
type = "heat"
heat.supply = ["supply"]
return_temperature = { input = "RTD2", sensor = "Pt100" }
"""


@pytest.fixture
def calc(tmp_path):
    def command(site, points, *options, status=0):
        (tmp_path / "site.toml").write_text(site, encoding="utf-8")
        (tmp_path / "points.csv").write_text(points, encoding="utf-8")
        files = tmp_path / "site.toml", tmp_path / "points.csv"
        result = flowctl("calc", *files, *options, status=status)
        return result.stderr if status else rows_of(result.stdout)

    return command


def test_signals_give_what_their_readings_do(calc):
    rows = calc(ORIFICE, "AI1,AI2,AI3\n12,12,12\n12,12,3.95\n12,12,20.7\n")
    assert rows[0] == calc(ORIFICE, "p_MPa,t_C,dp_kPa\n1.25,0,20\n")[0]
    assert [(x["dp_kPa"], x["status"]) for x in rows[1:]] == [("0", "ok"), ("41.25", "over_range")]


def test_a_signal_follows_its_gauge_its_root_and_its_split(calc):
    site = ORIFICE.replace('input = "AI1"', 'gauge = true\ninput = "AI1"').replace(
        "gauge = false", ""
    )
    site = site.replace("square_root = false", "")
    site = site.replace('input = "AI3"', 'input = "AI3"\nsquare_root = true\ncombine = "split"')
    site += '[[run.differential_pressure.extra]]\ninput = "AI4"\nrange = ["0 kPa", "4 kPa"]\n'
    rows = calc(site + 'up_to = "3.9 kPa"', "AI1,t_C,AI3,AI4\n12,0,12,21.6\n12,0,8,14.4\n")
    assert [(x["p_MPa"], x["dp_kPa"]) for x in rows] == [("1.351325", "10"), ("1.351325", "2.6")]


def test_a_gas_meters_volume_is_converted_by_aga8(calc):
    gas = NaturalGas(LEAN)
    expected = 360 * 1.002 * gas.at(0.5e6, 273.15).rho / gas.at(101325, 293.15).rho
    for points in ("p_MPa,t_C,qv_m3_h\n0.5,0,360\n", "AI1,AI2,FI1\n12,12,0.1\n"):
        (row,) = calc(ROTARY, points)
        assert float(row["qc_m3_h"]) == pytest.approx(expected, rel=5e-5)
        assert (row["indicated_m3_h"], row["status"]) == ("360", "ok")


def test_a_closed_circuits_heat_is_that_of_iapws(calc):
    hot, cooled = (IAPWS97(P=0.6, T=t + 273.15) for t in (100, 60))
    points = "FI1,RTD1,return_t_C\n1,138.5055,60\n1,138.5055,120\n1,138.5055,60\n"
    first, warmer, again = calc(CIRCUIT, points, "--run", "heat")
    assert float(first["heat_MJ_h"]) == pytest.approx(
        36e-3 * hot.rho * (hot.h - cooled.h), rel=1e-4
    )
    assert (first["status"], warmer["status"], again) == ("ok", "negative_heat", first)


@pytest.mark.exhaustive
def test_steam_and_its_condensate_are_given_by_their_pipes_names(calc):
    points = "steam.p_MPa,steam.t_C,steam.qv_m3_h,condensate.t_C,condensate.qv_m3_h\n"
    (row,) = calc(starters.text("steam-heat"), points + "0.8,240,1000,80,2\n", "--run", "heat")
    steam, back = IAPWS97(P=0.8, T=513.15), IAPWS97(P=0.3, T=353.15)
    out, returned, cold = 1000 * steam.rho, 2 * back.rho, IAPWS97(P=0.101325, T=278.15).h
    expected = (out * (steam.h - cold) - returned * (back.h - cold)) / 1000
    assert float(row["heat_MJ_h"]) == pytest.approx(expected, rel=1e-4)


def test_a_psychrometer_gives_the_humidity(calc):
    points = "t_C,wet_bulb_C\n25,18\n10,20\n"
    row, impossible = calc(starters.text("psychrometer"), points, "--run", "room")
    psychrolib.SetUnitSystem(psychrolib.SI)
    vapour = psychrolib.GetSatVapPres(18) - 662e-6 * 1e5 * 7
    expected = 100 * vapour / psychrolib.GetSatVapPres(25)
    assert float(row["relative_humidity"]) == pytest.approx(expected, abs=0.4)
    assert (impossible["relative_humidity"], impossible["status"]) == ("", "impossible_readings")


@pytest.mark.parametrize(
    ("points", "options", "cause"),
    [
        ("AI1,AI2,FI1\n12,12,0.1\n3.5,12,0.1\n", (), "line 3: AI1 = 3.5 is no sound"),
        ("AI1,AI2\n12,12\n", (), "lacks qv_m3_h / FI1"),
        ("p_MPa,t_C,qm_kg_h\n0.5,0,10\n", (), "lacks qv_m3_h"),
        ("p_MPa,t_C,qv_m3_h\n0.5,0,-1\n", (), "qv_m3_h = -1 is impossible"),
        ("p_MPa,t_C,qv_m3_h\n0.5,0,1\n", ("--port", "usb"), "omit --port"),
    ],
)
def test_a_bad_point_is_named(calc, points, options, cause):
    assert cause in calc(ROTARY, points, *options, status=2)
