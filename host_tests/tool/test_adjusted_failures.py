"""Entries over hours in which a meter counted on while a transmitter had failed.

The plant is steady, so the truth is the station's own first hour, which is sound.
"""

import shutil
from datetime import date

import pytest

from flowctl import api
from flowctl.billing import report
from flowctl.billing.records.folder import Folder
from flowctl.billing.report import front
from flowctl.text.locales import Locale
from host_tests.support import every_run
from host_tests.support.downloads import download
from host_tests.support.rig import Rig
from host_tests.support.station import hurry
from host_tests.support.twins import entry, write

DAY = "2026-01-30"
SOUND, FAILED, ALL = ((f"{DAY}T0{a}:00", f"{DAY}T0{b}:00") for a, b in ((1, 2), (2, 4), (0, 4)))
RICH = {"gas.mole_percent": {"methane": 88, "ethane": 7, "nitrogen": 5}}
CIRCUIT = """
[[run]]
name = "supply"
type = "linear"
meter = { measures = "volume", flow = { input = "AI5", range = ["0 m3/h", "80 m3/h"] } }
fluid = { kind = "water" }
pressure = { value = "0.7 MPa" }
temperature = { value = "90 C" }
[[run]]
name = "heat"
type = "heat"
heat = { supply = ["supply"] }
return_temperature = { input = "AI6", range = ["40 C", "80 C"], operating = ["10 C", "85 C"] }
"""


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    place = tmp_path_factory.mktemp("station")
    text = every_run.site_text(["turbine"]).replace('substitute = "3 MPa"', "") + CIRCUIT
    rig = Rig(place, text.replace("[site]", '[site]\nboard = "pico2"'), f"{DAY}T00:50:00+03:00")
    rig.set(**dict.fromkeys(("AI1", "AI2", "AI4", "AI5", "AI6"), 12))
    rig.power_on()
    for seconds, milliamps in ((6000, 0), (3000, 12), (2700, 12)):
        hurry(rig, seconds)
        rig.set(AI1=milliamps, AI6=milliamps)
        rig.doze(120)
    download(rig, place / "out")
    return place / "out"


@pytest.fixture
def folder(original, tmp_path):
    return shutil.copytree(original, tmp_path / "out")


def act(folder):
    return report.prepare(Folder.existing(folder), date.fromisoformat(DAY), recalculate=False)


def hours(folder, run):
    """The sound one, and the two with the failure."""
    return next(x["hours"][1:4] for x in report.as_json(act(folder))["runs"] if x["name"] == run)


def in_all(folder, name):
    return float(sum(each[f"adjustment_{name}"] for each in api.adjustments(folder)))


@pytest.mark.parametrize("rule", [{"actual_volume": "150 m3"}, {"rate": "7000 m3/h"}])
@pytest.mark.parametrize("passport", [ALL, FAILED, SOUND])
def test_an_estimate_is_of_the_gas_of_its_own_hours(folder, rule, passport):
    write(folder, *[entry("turbine", *SOUND, settings=RICH)] * (passport != SOUND))
    gas = hours(folder, "turbine")[0]
    write(
        folder, entry("turbine", *FAILED, estimate=rule), entry("turbine", *passport, settings=RICH)
    )
    found = api.adjustments(folder)[0]
    for name in ("mass_kg", "energy_MJ"):
        share = found[f"adjustment_{name}"] / found["adjustment_vc_m3"]
        assert float(share) == pytest.approx(float(gas[f"billed_{name}"] / gas["billed_vc_m3"]))
    if "actual_volume" in rule:  # at 3.2 MPa, the two gases' compressibilities are 0.3 % apart
        true = 150 * float(gas["billed_vc_m3"] / gas["billed_v_m3"])
        assert float(found["adjustment_vc_m3"]) == pytest.approx(true, rel=5e-3)


@pytest.mark.parametrize("said", [{"settings": RICH}, {"error": {"pressure": "2 %"}}])
def test_a_later_act_takes_what_a_correction_does_to_an_invoiced_estimate(folder, said):
    estimate = entry("turbine", *FAILED, estimate={"actual_volume": "150 m3"})
    write(folder, estimate)
    invoiced = hours(folder, "turbine")
    write(folder, estimate, entry("turbine", *ALL, **said))
    together = [in_all(folder, name) for name in ("vc_m3", "energy_MJ")]
    write(folder, estimate, entry("turbine", *ALL, **said, bill_in="2026-02"))
    assert [in_all(folder, name) for name in ("vc_m3", "energy_MJ")] == pytest.approx(together)
    assert hours(folder, "turbine") == invoiced


def test_an_estimate_of_heat_does_not_add_the_water_that_was_counted(folder):
    rate = f"{hours(folder, 'heat')[0]['all_heat_MJ']} MJ/h"
    write(folder, entry("heat", *FAILED, estimate={"rate": rate}))
    sound, *failed = hours(folder, "heat")
    for name in ("billed_heat_MJ", "billed_supplied_kg"):
        assert float(sum(x[name] for x in failed) / sound[name]) == pytest.approx(2, rel=1e-3)


def test_an_error_of_the_return_thermometer_corrects_the_heat(folder):
    write(folder, entry("heat", *ALL, error={"return_temperature": "1.5 K"}))
    sound, *failed = hours(folder, "heat")
    # From 90 to 58.5 C and not to 60; water's heat capacity is within 0.3 % over that range.
    assert float(sound["adjustment_heat_MJ"] / sound["all_heat_MJ"]) == pytest.approx(0.05, 3e-3)
    assert not any(each["adjustment_heat_MJ"] for each in failed)


def test_what_a_meter_counted_in_excess_is_taken_off_but_never_as_an_estimate_of_a_failure(folder):
    excess = {"actual_volume": "-20 m3"}
    write(folder, entry("turbine", *SOUND, estimate=excess))
    hour = hours(folder, "turbine")[0]
    assert float(hour["billed_vc_m3"] / hour["all_vc_m3"]) == pytest.approx(180 / 200, rel=1e-4)
    write(folder, entry("turbine", *FAILED, estimate=excess))
    (found,) = api.adjustments(folder)
    assert not found["adjustment_vc_m3"] and "taken off" in found["not_recalculated"][0]["why"]


def test_a_volume_that_an_estimate_has_billed_is_not_called_unconverted(folder):
    assert "left unconverted" in repr([*front.blocks(act(folder), Locale())])
    write(folder, entry("turbine", *FAILED, estimate={"actual_volume": "150 m3"}))
    assert "left unconverted" not in repr([*front.blocks(act(folder), Locale())])


def test_page_1_says_that_its_gas_is_not_the_one_that_is_billed(folder):
    write(
        folder,
        entry("turbine", *ALL, error={"meter": "1 %"}),
        entry("turbine", *ALL, settings=RICH),
    )
    assert "as metered; see the adjustments numbered 2" in repr(
        [*front.blocks(act(folder), Locale())]
    )


def test_an_amount_is_not_shared_with_a_month_whose_hours_are_yet_to_come(folder):
    """One act would bill all of it, and after another download the next would bill a part."""
    agreed = {"amount": "2500 m3"}
    with pytest.raises(api.InputError, match="the records end on 2026-01-30 04:00"):
        api.adjust(folder, entry("turbine", DAY, "2026-02-05", estimate=agreed))
    api.adjust(folder, entry("turbine", DAY, "2026-01", estimate=agreed))
    assert in_all(folder, "vc_m3") == 2500


def test_a_script_may_name_several_runs_and_is_told_of_a_name_that_is_not_text(folder):
    said = {"error": {"meter": "1 %"}}
    found = api.adjust(folder, entry(["turbine", "supply"], *SOUND, **said), save=False)
    assert {each["run"] for each in found["changes"]} == {"turbine", "supply", "heat"}
    for wrong in ({"run": None}, {"run": [{}]}, {"bill_in": None}):
        with pytest.raises(api.InputError):
            api.adjust(folder, entry("turbine", *SOUND, **said) | wrong)
