"""Steam, water and heat circuits, against the `iapws` package."""

import random

import pytest
from iapws import IAPWS97

from flowcomputer.records import kinds
from flowctl import site
from flowctl.errors import InputError
from flowctl.gases import mi2451
from flowctl.site import starters
from host_tests.support import nozzle_reference as reference
from host_tests.support.commands import flowctl, read_csv
from host_tests.support.downloads import download, trust_the_key
from host_tests.support.meters import gain
from host_tests.support.nozzle_sites import HEAD, milliamps, run_text
from host_tests.support.signals import counted, metering
from host_tests.support.station import run_alarms, total

TWO_PIPES = starters.text("steam-heat")
STEAM, CONDENSATE, HEAT = range(3)


def state(megapascals, celsius):
    return IAPWS97(P=megapascals, T=celsius + 273.15)


def ohms(celsius):
    return 100 * (1 + 3.9083e-3 * celsius - 5.775e-7 * celsius**2)


@pytest.mark.exhaustive
def test_a_day_with_condensate_in_bursts_is_within_two_hundredths_of_a_percent(tmp_path):
    text = TWO_PIPES.replace("[site]", '[site]\ncycle = "10 s"')
    rig = metering(tmp_path, text, 9, FI1=0, FI2=0)
    uniform = random.Random(2451).uniform
    cold, heat, lost = state(0.101325, 5).h, 0.0, 0.0
    for _ in range(48):
        # Conditions change while nothing flows, so that each pulse has one true state.
        megapascals, celsius, returning = uniform(0.4, 1.5), uniform(210, 340), uniform(60, 110)
        rig.set(AI1=4 + 10 * megapascals, RTD1=ohms(celsius), RTD2=ohms(returning))
        rig.doze(20)
        hertz, burst = uniform(100, 400), uniform(2000, 4000)
        rig.set(FI1=hertz)
        rig.after(600, FI2=burst)
        rig.after(720, FI2=0)
        rig.after(1760, FI1=0)
        rig.doze(1780)
        steam, water = state(megapascals, celsius), state(0.3, returning)
        out, back = hertz * 1760 / 1400 * steam.rho, burst * 120 / 1e6 * water.rho
        heat += (out * steam.h - back * water.h - (out - back) * cold) / 1000
        lost += out - back
    assert total(rig, 0, HEAT) / 1e6 == pytest.approx(heat, rel=2e-4)
    assert total(rig, 2, HEAT) / 1e6 == pytest.approx(lost, rel=2e-4)
    assert total(rig, kinds.DISTURBED, HEAT) == 0

    trust_the_key()
    download(rig, tmp_path / "out")
    hours = [row for row in read_csv(tmp_path / "out/hourly.csv") if row["run"] == "heat"]
    assert sum(float(row["heat_Gcal"]) for row in hours) == pytest.approx(heat / 4186.8, rel=2e-4)
    flowctl("report", tmp_path / "out", "--out", tmp_path / "report.html")
    assert "Heat, Gcal" in (tmp_path / "report.html").read_text("utf-8")


def test_mass_not_returned_is_negative_while_only_condensate_flows(tmp_path):
    rig = metering(tmp_path, TWO_PIPES, 20, FI1=0, FI2=1000)
    assert total(rig, 2, HEAT) == pytest.approx(-total(rig, 0, CONDENSATE), rel=1e-6)
    assert total(rig, 2, HEAT) < 0


def test_superheated_steam_at_saturation_is_an_alarm_and_is_counted_apart_as_dry(tmp_path):
    rig = metering(tmp_path, TWO_PIPES, AI1=12, RTD1=ohms(165), FI2=0)
    dry = IAPWS97(P=0.8, x=1)
    assert run_alarms(rig, STEAM) == run_alarms(rig, HEAT) == ["saturation"]
    assert counted(rig, run=STEAM) == counted(rig, run=HEAT) == ["disturbed"]
    runs = rig.app.station.runs
    assert (runs[STEAM].means[2], runs[HEAT].means[2]) == pytest.approx(
        (dry.rho, dry.h * 1e3), 5e-5
    )


def test_several_supply_pipes_add_up(tmp_path):
    head, steam, _, circuit = TWO_PIPES.partition("# From here on")[0].split("[[run]]")
    other = steam.replace('name = "steam"', 'name = "other"').replace("FI1", "FI2")
    circuit = circuit.replace('["steam"]', '["steam", "other"]').replace("return =", "# return =")
    text = "[[run]]".join([head, steam, other.replace("RTD1", "RTD2"), circuit])
    rig = metering(tmp_path, text, AI1=12, RTD1=ohms(200), RTD2=ohms(300), FI1=1400, FI2=700)
    pipes, cold = ((1, state(0.8, 200)), (0.5, state(0.8, 300))), state(0.101325, 5).h
    expected = sum(m3 * each.rho * (each.h - cold) for m3, each in pipes) / 1000
    assert gain(rig, 20, HEAT) == pytest.approx((20 * expected, 0), rel=2e-4)


def test_a_condensate_thermometer_that_fails_disturbs_the_circuit(tmp_path):
    rig = metering(tmp_path, TWO_PIPES, RTD2=float("inf"), FI2=0)
    assert (counted(rig, run=STEAM), counted(rig, run=HEAT)) == (["plain"], ["disturbed"])


@pytest.mark.parametrize(("method", "tolerance"), [("iapws", 5e-5), ("mi2451", 1.2e-3)])
def test_a_single_pipe_of_wet_steam_with_no_cold_water(tmp_path, method, tolerance):
    text = TWO_PIPES[: TWO_PIPES.index("[run.temperature]")].replace('"iapws" ', f'"{method}"')
    text = text.replace('kind = "steam"', 'kind = "saturated_steam"')
    text += '[run.dryness]\nvalue = "92 %"\n[[run]]\nname = "heat"\ntype = "heat"\n'
    rig = metering(tmp_path, text + '[run.heat]\nsupply = "steam"', AI1=12, FI1=1400)
    wet, (pipe, circuit) = IAPWS97(P=0.8, x=0.92), rig.app.station.runs
    assert pipe.means[1] == pytest.approx(wet.T, rel=tolerance / 10)  # it goes as p to the tenth
    mass = pipe.rates[2] * wet.rho
    assert circuit.rates == pytest.approx([mass * wet.h / 1e3, mass, mass], rel=tolerance)


def test_two_nozzles_make_a_circuit_with_measured_cold_water(tmp_path):
    span = {"kind": "steam", "megapascals": (0.5, 1.5), "kelvins": (560, 700)}
    text = HEAD + run_text("a", **span) + run_text("b", diameter="5 mm", **span)
    text += '[[run]]\nname = "heat"\ntype = "heat"\n[run.heat]\nsupply = ["a", "b"]\n'
    text += '[run.cold_water]\ninput = "AI3"\nrange = ["0 C", "32 C"]'
    rig = metering(tmp_path, text, AI3=10, **milliamps(1.0, 600))
    mass = sum(reference.flows(rig.site.tree["run"][name], 1e6, 600).qm for name in "ab")
    heat = mass * (IAPWS97(P=1, T=600).h - state(0.101325, 12).h) / 1000
    assert rig.app.station.runs[2].rates == pytest.approx([heat, mass, mass], rel=5e-5)


@pytest.mark.parametrize(("megapascals", "celsius"), [(0.1, 150), (1, 250), (4, 450), (10, 550)])
def test_the_annex_is_as_near_to_iapws_as_it_claims(megapascals, celsius):
    expected = state(megapascals, celsius)
    found = mi2451.superheated(megapascals * 1e6, celsius + 273.15)
    assert found == pytest.approx((expected.rho, expected.h * 1000), rel=1.5e-3)


def test_the_annex_serves_a_superheated_line_and_is_refused_near_the_critical_point(tmp_path):
    text = TWO_PIPES.replace('method = "iapws"', 'method = "mi2451"')
    rig = metering(tmp_path, text, AI1=12, RTD1=ohms(250))
    density, _ = mi2451.superheated(*rig.app.station.runs[STEAM].means[:2])
    assert rig.app.station.runs[STEAM].means[2] == pytest.approx(density, rel=3e-5)
    with pytest.raises(InputError, match=r"more than 0\.3 % from IAPWS"):
        site.loads(text.replace('"1.6 MPa"', '"16 MPa"'))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('return = ["condensate"]', 'return = ["heat"]', 'no run "heat" above this one'),
        ('return = ["condensate"]', 'return = ["steam"]', "is named twice"),
        ('operating = ["135 C", "350 C"]', "", "temperature.operating is missing"),
        ('"1.6 MPa"', '"35 MPa"', "goes beyond the tables"),
    ],
)
def test_a_circuit_that_cannot_work_is_refused(old, new, message):
    with pytest.raises(InputError, match=message):
        site.loads(TWO_PIPES.replace(old, new))
