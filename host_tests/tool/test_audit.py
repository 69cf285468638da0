"""`flowctl audit` on downloads of the firmware itself, sound and with faults put into it."""

import json
import random
import re
import struct
import zipfile
from pathlib import Path

import pytest

from host_tests.support import every_run
from host_tests.support.commands import flowctl
from host_tests.support.downloads import download
from host_tests.support.every_run import ANALYSED, FLOWS, PRESSURES, TEMPERATURES
from host_tests.support.nozzle_sites import LEAN
from host_tests.support.rig import Rig
from host_tests.support.station import hurry, logged_in, restart

GAS_RUNS = ("nozzle", "plate", "turbine")


def station(folder, start="2026-01-15T00:00:30+03:00", **site):
    rig = Rig(folder, every_run.site_text(**site), start)
    rig.set(**dict.fromkeys(PRESSURES + TEMPERATURES + FLOWS, 12.0))
    rig.power_on()
    return rig


def meter(rig, hours, generator, pressure=0.02, kelvins=2.0, flow=0.2, wait=hurry):
    """Every six minutes each input moves, by up to that much from the middle of its range."""
    for _ in range(round(10 * hours)):
        for names, milliamps in ((PRESSURES, 8 * pressure), (TEMPERATURES, 0.4 * kelvins)):
            rig.set(**{name: 12 + generator.uniform(-milliamps, milliamps) for name in names})
        rig.set(**{name: 12 + 8 * flow * generator.uniform(-1, 1) for name in FLOWS})
        wait(rig, 360)


def swing(rig, hours, generator):
    meter(rig, hours, generator, pressure=0.65, kelvins=18, flow=0.97)


def publish(rig, analysis, names=ANALYSED):
    data = b"".join(struct.pack(">f", analysis[name]) for name in names)
    words = struct.unpack(f">{2 * len(names)}H", data)
    for register, word in enumerate(words):
        rig.model.set(f"MB5.{register}", word)


def spoil_tables(rig, factor=1.0005):
    table, oil = rig.load("flowcomputer.fluids.table").Table, rig.load("flowcomputer.fluids.oil")
    value, cpl = table.value, oil.cpl
    table.value = lambda self, index: value(self, index) * factor
    oil.cpl = lambda *state: cpl(*state) * (factor if state[2] else 1)  # oil has no table


def audited(rig, out, *options, status=0):
    download(rig, out)
    return json.loads(flowctl("audit", out, "--json", *options, status=status).stdout)


def accused(result):
    return {each["run"] for each in result["beyond"]}


def test_ordinary_hours_of_every_run_agree_and_a_wrong_table_fails_each(tmp_path):
    rig, generator = station(tmp_path), random.Random(1)
    meter(rig, 3, generator)
    result = audited(rig, tmp_path / "out")
    assert (result["hours"], result["beyond"], result["unjudged"]) == (3, [], [])
    assert result["witnesses"] == 3 * len(every_run.NAMES)
    assert 0 < result["worst_percent"] < 0.005 and result["wide"] == 0

    spoil_tables(rig)
    meter(rig, 1, generator)
    result = audited(rig, tmp_path / "out", status=1)
    assert {each["number"] for each in result["beyond"]} == {4}
    for quantities in (("witness",), ("mass_kg", "heat_MJ")):
        runs = {each["run"] for each in result["beyond"] if each["quantity"] in quantities}
        assert runs >= set(every_run.NAMES) - {"rough"}
    assert "rough" in accused(result)
    assert (
        'the hour to 2026-01-15 04:00, run "nozzle"'
        in flowctl("audit", tmp_path / "out", status=1).stdout
    )
    assert (
        "within its bound" in flowctl("audit", tmp_path / "out", "--to", "2026-01-15 03:00").stdout
    )


def test_swinging_hours_of_every_run_pass_and_a_wrong_table_fails_each(tmp_path):
    rig, generator = station(tmp_path), random.Random(2)
    swing(rig, 4, generator)
    result = audited(rig, tmp_path / "out")
    assert (result["hours"], result["unjudged"]) == (4, [])
    assert result["worst_percent"] > 0.005 > result["worst_witness_percent"]
    assert result["wide"] == 4

    spoil_tables(rig)
    swing(rig, 1, generator)
    assert accused(audited(rig, tmp_path / "out", status=1)) == set(every_run.NAMES)


@pytest.mark.exhaustive
def test_a_day_of_swinging_pressure_and_a_live_chromatograph(tmp_path):
    generator = random.Random(3)
    rig = station(tmp_path, names=GAS_RUNS, chromatograph=True)
    for step in range(10):
        analysis = {name: LEAN[name] * generator.uniform(0.5, 1.5) for name in ANALYSED[1:]}
        analysis["ethane"] = generator.uniform(1.8, 7)
        publish(rig, analysis | {"methane": 100 - sum(analysis.values())})
        swing(rig, 2.3 if step else 1.5, generator)
    spoil_tables(rig)
    swing(rig, 1.9, generator)

    result = audited(rig, tmp_path / "out", "--to", "2026-01-15 22:00")
    assert (result["hours"], result["unjudged"]) == (22, [])
    result = audited(rig, tmp_path / "out", status=1)
    assert {each["number"] for each in result["beyond"]} - {23} == {24}
    assert accused(result) == set(GAS_RUNS)


@pytest.mark.parametrize(
    ("hydrogen", "ethane", "hours", "day"),
    [
        (5, 0, 2.5, 8),
        pytest.param(2, 1.5, 2, 20, marks=pytest.mark.exhaustive),
        pytest.param(10, 0, 1, 23, marks=pytest.mark.exhaustive),
        pytest.param(5, 0, 0.1, 8, marks=pytest.mark.exhaustive),
    ],
)
def test_hydrogen_that_comes_and_goes_is_no_fault_of_the_device(
    tmp_path, hydrogen, ethane, hours, day
):
    text = every_run.site_text(GAS_RUNS, chromatograph=True).replace("6.4 MPa", "8 MPa")
    text = text.replace("carbon_dioxide = 18\n", "carbon_dioxide = 18\nhydrogen = 20\n")
    rig = Rig(tmp_path, text, f"2026-01-15T{24 - day:02}:00:30+03:00")
    rig.set(**dict.fromkeys(FLOWS, 12.0), AI1=17.2, AI2=18.8)  # 6.6 MPa and 37 C
    rig.power_on()
    plain = LEAN | {"hydrogen": 0, "nitrogen": 1, "methane": LEAN["methane"] - 0.7}
    blend = plain | {"hydrogen": hydrogen, "ethane": plain["ethane"] + ethane}
    blend["methane"] -= hydrogen + ethane
    for gas, time in ((plain, 4 - hours), (blend, hours), (plain, day - 3.9)):
        publish(rig, gas, [*ANALYSED, "hydrogen"])
        hurry(rig, round(time * 3600))
    result = audited(rig, tmp_path / "out")
    assert (result["hours"], result["unjudged"]) == (day, [])
    assert result["worst_percent"] < hydrogen / 20 and result["wide"] >= 1
    assert f"wider than 0.005 %: {result['wide']}." in flowctl("audit", tmp_path / "out").stdout


@pytest.mark.parametrize("order", [1, pytest.param(-1, marks=pytest.mark.exhaustive)])
def test_the_hour_in_which_a_run_gets_another_fluid_is_not_judged(tmp_path, order):
    gas = every_run.site_text(("nozzle",))
    nitrogen = re.sub(r'"natural_gas"\nmole_percent.*', '"nitrogen"', gas)
    before, after = [nitrogen, gas][::order]
    rig = Rig(tmp_path, before, "2026-01-15T09:00:30+03:00")
    rig.set(AI1=12.0, AI2=12.0)
    rig.power_on()
    hurry(rig, 5400)
    download(rig, tmp_path / "out")
    rig.power_off(30)
    rig.install(after)
    rig.power_on()
    hurry(rig, 9100)
    result = audited(rig, tmp_path / "out")
    assert [(each["end"][11:16], each["why"]) for each in result["unjudged"]] == [
        ("11:00", "the run's fluid was changed in it")
    ]
    assert result["hours"] == 3


def test_hours_are_judged_across_changes_of_gas_and_of_settings_made_between_downloads(tmp_path):
    rig, generator = station(tmp_path, names=GAS_RUNS), random.Random(4)
    rich = LEAN | {"methane": 91.3, "ethane": 7.0}
    changes = [
        {f"run.{name}.gas.mole_percent": rich for name in GAS_RUNS},
        {"run.nozzle.nozzle.diameter": 0.0102, "run.plate.element.diameter": 0.055},
        {"run.plate.element.diameter": 0.065},
    ]
    for change, hours in zip(changes, (1.5, 2.0, 0.2), strict=True):
        meter(rig, hours, generator)
        logged_in(rig).set(change)
    meter(rig, 0.5, generator)
    restart(rig, 7200)
    meter(rig, 2, generator)
    result = audited(rig, tmp_path / "out")
    assert (result["hours"], result["unjudged"]) == (8, [])
    assert result["worst_percent"] < 0.005


@pytest.mark.parametrize(
    ("rate", "quantity"), [(0, "mass_kg"), (1, "vc_m3"), ("energy", "energy_MJ")]
)
def test_a_total_that_is_padded_after_the_calculation_fails(tmp_path, rate, quantity):
    rig = station(tmp_path, names=("nozzle",))
    run = rig.app.station.runs[0]
    measure, cycles = run.measure, iter(range(1000))

    def padded(elapsed_ms):
        measure(elapsed_ms)
        values, at = (run.extras, 0) if rate == "energy" else (run.rates, rate)
        values[at] *= 1.01 if next(cycles) == 30 else 1  # a cycle that is no witness

    run.measure = padded
    meter(rig, 1, random.Random(5), wait=Rig.doze)
    beyond = audited(rig, tmp_path / "out", status=1)["beyond"]
    assert [each["percent"] for each in beyond if each["quantity"] == quantity] == [
        pytest.approx(1 / 60, rel=0.1)
    ]


def test_substitutes_are_judged_and_an_hour_outside_the_table_is_not_accused(tmp_path):
    rig = station(tmp_path, names=GAS_RUNS)
    for milliamps in (12, 0, 0, 4.6, 12):  # a broken loop, then a pressure below the tables
        rig.set(AI1=milliamps)
        rig.doze(1800)
    rig.doze(1900)
    result = audited(rig, tmp_path / "out")
    assert {each["number"] for each in result["unjudged"]} == {2}
    assert "outside the limits" in result["unjudged"][0]["why"]


def test_hours_of_format_1_are_named_as_not_judged(tmp_path):
    zipfile.ZipFile(Path(__file__).parents[1] / "data/format-1.zip").extractall(tmp_path)
    output = flowctl("audit", next(tmp_path.glob("**/raw")).parent).stdout
    assert "records hold too little" in output
    assert "No hour could be calculated again" in output
