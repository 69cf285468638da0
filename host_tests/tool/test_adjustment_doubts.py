"""What a new entry is warned of, and whether an approximate one is as near the truth as it says."""

import shutil
from datetime import date

import pytest

from flowctl.billing import report
from flowctl.billing.adjustments import editing
from flowctl.billing.records.folder import Folder
from flowctl.billing.report import adjusted, entry_texts, front
from flowctl.text.locales import Locale
from host_tests.support import every_run, twins
from host_tests.support.twins import DAY

CURVE = '[["40 m3/h", 1.03], ["150 m3/h", 1.0], ["400 m3/h", 1.0]]'
CIRCUIT = """
[[run]]
name = "supply"
type = "linear"
meter = { measures = "volume", flow = { input = "AI5", range = ["0 m3/h", "80 m3/h"] } }
fluid = { kind = "water" }
pressure = { value = "0.7 MPa" }
temperature = { input = "AI6", range = ["80 C", "100 C"], operating = ["10 C", "120 C"] }
[[run]]
name = "heat"
type = "heat"
heat = { supply = ["supply"] }
return_temperature = { value = "70 C" }
"""
# Each is the plate or the turbine with one other setting, and gets the same mA.
TWINS = {
    "rooted": ("plate", 'input = "AI3"', 'input = "AI7"\nsquare_root = true'),
    "curved": ("turbine", 'measures = "volume"', f'measures = "volume"\nfactor_curve = {CURVE}'),
}


def site():
    text = every_run.site_text(["plate", "turbine"]).replace("[site]", '[site]\nboard = "pico2"')
    runs = {each.split('"')[1]: each for each in text.split("[[run]]")[1:]}
    for name, (sound, old, new) in TWINS.items():
        text += "[[run]]" + runs[sound].replace(f'"{sound}"', f'"{name}"').replace(old, new)
    return text + CIRCUIT


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    """The flow is steady in hour 0, and has two levels in 1 and 2. 4.2 mA is under a cut-off."""
    levels = [12] * 10 + [6] * 5 + [19] * 5 + [4.2] * 5 + [14] * 6
    steady = dict.fromkeys(("AI1", "AI2", "AI5", "AI6"), 12)
    steps = [steady | dict.fromkeys(("AI3", "AI4", "AI7"), each) for each in levels]
    return twins.metered(tmp_path_factory.mktemp("station") / "rig", site(), steps)


@pytest.fixture
def folder(original, tmp_path):
    return Folder.existing(shutil.copytree(original, tmp_path / "out"))


def proposed(folder, runs, hour=0, **table):
    hours = {"from": f"{DAY}T0{hour}:00", "to": f"{DAY}T0{hour + 1}:00"}
    return editing.adding(folder, runs.split(), hours | {"reason": "r", "author": "a"} | table)


def act(folder):
    return report.prepare(Folder.existing(folder.path), date.fromisoformat(DAY), recalculate=False)


@pytest.mark.parametrize(
    ("run", "settings", "twin", "hour"),
    [
        ("rooted", {"differential_pressure.square_root": False}, "plate", 1),
        ("rooted", {"differential_pressure.square_root": False}, "plate", 2),
        ("plate", {"differential_pressure.square_root": True}, "rooted", 1),
        ("turbine", {"meter.factor_curve": CURVE}, "curved", 1),
    ],
)
def test_a_correction_that_depends_on_the_flow_says_how_far_it_may_be_from_its_twin(
    folder, run, settings, twin, hour
):
    proposal = proposed(folder, run, hour, settings=settings)
    assert any("approximate" in each for each in proposal.warnings)
    proposal.save()
    made = act(folder)
    hours = {each["name"]: each["hours"][hour] for each in report.as_json(made)["runs"]}
    error = abs(float(hours[run]["billed_vc_m3"] - hours[twin]["all_vc_m3"]))
    assert error * 0.98 <= proposal.outcomes[0].doubt["vc_m3"] <= error * 4
    assert "Some adjustments are approximate" in repr(list(front.blocks(made, Locale())))
    assert "Up to about" in repr(list(adjusted.blocks(made, Locale())))


@pytest.mark.parametrize(
    ("run", "hour", "table"),
    [
        ("rooted", 0, {"settings": {"differential_pressure.square_root": False}}),
        ("plate", 1, {"error": {"differential_pressure": "3 %"}}),
        ("turbine", 1, {"error": {"meter": "-2 m3/h"}}),
    ],
)
def test_a_steady_flow_or_a_proportional_correction_is_not_called_approximate(
    folder, run, hour, table
):
    (outcome,) = proposed(folder, run, hour, **table).outcomes
    assert outcome.effects and not outcome.is_approximate


@pytest.mark.parametrize(
    ("runs", "table", "said"),
    [
        ("supply", {"error": {"temperature": "5 K"}}, '"heat" in those hours by -25 %'),
        ("supply", {"error": {"temperature": "25 K"}}, 'more off run "heat" than was metered'),
        ("supply", {"estimate": {"amount": "400 t"}}, "10 times as much in an hour"),
        ("supply", {"estimate": {"amount": "-400 t"}}, 'more off run "supply"'),
        ("plate turbine", {"estimate": {"amount": "10 m3"}}, "each of the 2 runs gets the whole"),
        ("supply", {"error": {"meter": "1 %"}, "to": "2027-01-15"}, "until 2027-01-16"),
        ("supply", {"error": {"meter": "1 %"}, "bill_in": "2062-01"}, "not billed until 2062-01"),
    ],
)
def test_a_likely_slip_gets_a_warning(folder, runs, table, said):
    assert said in "\n".join(proposed(folder, runs, **table).warnings)


@pytest.mark.parametrize(
    "table", [{"error": {"temperature": "1 K"}}, {"estimate": {"amount": "-9 t"}}]
)
def test_an_ordinary_entry_gets_none(folder, table):
    assert proposed(folder, "supply", **table).warnings == []


def test_page_1_warns_of_an_entry_that_takes_off_more_than_was_metered(folder):
    proposed(folder, "supply", error={"temperature": "25 K"}).save()
    assert "takes off more than was metered" in repr(list(front.blocks(act(folder), Locale())))


def test_the_preview_says_that_a_run_is_not_added_to_the_total(tmp_path):
    text = site().replace('name = "turbine"', 'name = "turbine"\nin_total = "subtract"')
    folder = Folder.existing(
        twins.metered(tmp_path / "rig", text, [{"AI1": 12, "AI2": 12, "AI4": 12}] * 11)
    )
    proposal = proposed(folder, "turbine", error={"meter": "1 %"})
    shown = repr(list(entry_texts.preview(folder, proposal, Locale())))
    assert "turbine (subtracted from the total)" in shown
