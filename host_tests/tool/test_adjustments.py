"""What adjustments bill, and in which act. Expected figures are the entries' own arithmetic."""

import random
import zipfile
from datetime import date
from decimal import Decimal
from pathlib import Path

import pytest

from flowctl import api
from flowctl.billing import report
from flowctl.billing.records.folder import Folder
from flowctl.billing.records.window import Month
from flowctl.billing.report import adjusted, front, terms
from flowctl.text.locales import Locale
from host_tests.support import eventful
from host_tests.support.commands import wired_to
from host_tests.support.downloads import download, report_of
from host_tests.support.eventful import HOUR
from host_tests.support.plant import BILLED, CYCLE_S, Plant, rates
from host_tests.support.rig import Rig
from host_tests.support.station import FLOW, PASSWORDS, hurry, logged_in, site_text, started
from host_tests.support.twins import entry, write

JANUARY, FEBRUARY = Month(2026, 1), Month(2026, 2)
SOUND_DAY = "2026-01-29", "2026-01-29"
WIDER = {"nozzle.diameter": "10.1 mm"}
RICH = {"gas.mole_percent": {"methane": 90, "ethane": 7, "nitrogen": 3}}
TRUE_TO = 1e-4
PULSES = """
[site]
name = "Boiler house"
cycle = "60 s"
utc_offset = "+03:00"
[[run]]
name = "water"
type = "linear"
fluid = { kind = "water" }
pressure = { value = "0.5 MPa" }
temperature = { value = "60 C" }
[run.meter]
measures = "mass"
input = "FI1"
"""


@pytest.fixture
def folder(tmp_path):
    return eventful.copied_to(tmp_path)


def act(folder, first=JANUARY, last=None):
    return report.as_json(report.act.draw_up(Folder.existing(folder), first, last or first))


def texts(folder):
    """Of January's page 1 and adjustments, without the time that its charts take."""
    found, t = report.act.draw_up(Folder.existing(folder), JANUARY, JANUARY), Locale()
    return repr([*front.blocks(found, t), *adjusted.blocks(found, t), *terms.blocks(found, t)])


def hours_of(folder, day):
    return act(folder, date.fromisoformat(day))["runs"][0]["hours"]


def added(folder, month=JANUARY, run="line1", quantity="vc_m3"):
    own = next(each for each in act(folder, month)["runs"] if each["name"] == run)
    assert own[f"billed_{quantity}"] == own[f"all_{quantity}"] + own[f"adjustment_{quantity}"]
    return float(own[f"adjustment_{quantity}"])


def left_out(found):
    """By reason, the days and hours at which each stretch starts and ends."""
    return [(x["why"], x["start"][8:13], x["end"][8:13]) for x in found["not_recalculated"]]


def test_a_rate_bills_the_uncounted_time_in_each_month_with_the_mass_and_energy_of_its_gas(folder):
    write(folder, entry("line1", "2026-01", "2026-02", estimate={"rate": "900 m3/h"}))
    for month, hours in ((JANUARY, 2.5 + 14), (FEBRUARY, 28)):
        run = act(folder, month)["runs"][0]
        assert float(run["uncounted_s"]) == pytest.approx(hours * HOUR, abs=200)
        assert added(folder, month) == pytest.approx(
            900 * float(run["uncounted_s"]) / HOUR, abs=1e-4
        )
        for name in ("mass_kg", "energy_MJ"):
            share = run[f"adjustment_{name}"] / run[f"all_{name}"]
            assert float(share) == pytest.approx(
                added(folder, month) / float(run["all_vc_m3"]), rel=1e-5
            )
    page = texts(folder)
    assert "Estimates cover a part. Add what your contract says for the rest: line2 – 16:" in page


def test_an_amount_is_billed_exactly_and_is_shared_between_months_by_their_uncounted_time(folder):
    write(folder, entry("line1", "2026-01-31", "2026-02-02T16:00", estimate={"amount": "10000 m3"}))
    both = [act(folder, month)["runs"][0]["adjustment_vc_m3"] for month in (JANUARY, FEBRUARY)]
    assert sum(both) == 10_000 and float(both[0]) == pytest.approx(10_000 * 14 / 42, rel=2e-3)


def test_an_amount_for_hours_that_look_counted_is_billed_all_the_same(folder):
    write(folder, entry("line1", *SOUND_DAY, estimate={"amount": "1,5 т"}))
    assert added(folder, quantity="mass_kg") == 1500
    assert "shared evenly over the entry's hours" in texts(folder)


def test_the_mean_of_the_days_before_is_of_their_corrected_gas(folder):
    estimate = entry("line1", "2026-01-30", "2026-01-30", estimate={"mean_of_days": 1})
    write(folder, estimate)
    hours = float(act(folder)["runs"][0]["days"][2]["uncounted_s"]) / HOUR
    assert added(folder) == pytest.approx(FLOW * hours, rel=TRUE_TO)
    write(folder, estimate, entry("line1", *SOUND_DAY, settings=WIDER))
    found = float(act(folder)["adjustments"][0]["adjustment_vc_m3"])
    assert found == pytest.approx(FLOW * hours * (10.1 / 10.012) ** 2, rel=2 * TRUE_TO)


def test_an_actual_volume_is_converted_as_the_hour_before_was(folder):
    write(
        folder,
        entry(
            "line1", "2026-01-30T12:00", "2026-01-30T15:00", estimate={"actual_volume": "150 m3"}
        ),
    )
    day = act(folder)["runs"][0]["days"][1]
    assert added(folder) == pytest.approx(150 * float(day["vc_m3"] / day["v_m3"]), rel=1e-5)


def test_an_estimate_can_replace_the_disturbed_gas(folder):
    rule = {"rate": "1000 m3/h", "disturbed": True}
    write(folder, entry("line1", "2026-01-30T19:00", "2026-01-31T00:00", estimate=rule))
    hours = hours_of(folder, "2026-01-30")[9:14]
    time, gas = (float(sum(x[key] for x in hours)) for key in ("disturbed_s", "disturbed_vc_m3"))
    assert time == pytest.approx(2.5 * HOUR, abs=300)
    assert added(folder) == pytest.approx(1000 * time / HOUR - gas, abs=1e-4)


def test_a_substitute_is_put_right_in_whole_hours_and_the_other_hours_are_named(folder):
    times = "2026-01-30T12:00", "2026-01-31T04:00"
    write(folder, entry("line1", *times, settings={"pressure.substitute": "1.25 MPa"}))
    hours = hours_of(folder, "2026-01-30")
    assert float(hours[11]["all_vc_m3"]) < 0.97 * FLOW
    assert float(hours[11]["billed_vc_m3"]) == pytest.approx(FLOW, rel=TRUE_TO)
    write(folder, entry("line1", *times, error={"pressure": "1 %"}))
    assert hours_of(folder, "2026-01-30")[11]["adjustment_vc_m3"] == 0
    named = left_out(act(folder)["adjustments"][0])
    assert ("no flow was counted", "30T13", "30T14") in named
    assert ("the signal was substituted for part of the hour", "30T22", "30T23") in named
    assert ("a signal was clipped, or outside the limits of the method", "31T02", "31T03") in named
    page = texts(folder)
    assert "Some hours could not be adjusted" in page.partition("For the supplier")[0]
    assert (
        "substituted for part of the hour: " in page
        and "2026-01-30 22:00 – 2026-01-30 23:00" in page
    )


def test_a_later_month_takes_the_difference_and_the_invoiced_act_keeps_its_figures(folder):
    early = entry("line1", *SOUND_DAY, error={"pressure": "2 %"})
    late = entry("line1", "2026-01", "2026-01", settings=RICH)
    write(folder, early, late)
    together = added(folder)
    write(folder, early)
    invoiced = act(folder)["totals"]
    write(folder, late | {"bill_in": "2026-02"}, early)
    assert act(folder)["totals"] == invoiced
    assert added(folder) + added(folder, FEBRUARY) == pytest.approx(together, abs=1e-4)
    assert "but in the act for February 2026" in texts(folder)
    assert act(folder, date(2026, 2, 2))["adjustments"] == []


def test_a_renamed_run_is_adjusted_by_its_name_then_even_in_an_act_that_no_longer_has_it(folder):
    write(folder, entry("line2", "2026-01", "2026-02", settings=WIDER, bill_in="2026-02"))
    found = act(folder, FEBRUARY)
    assert ("the site file had no run of that name", "02T18", "03T10") in left_out(
        found["adjustments"][0]
    )
    assert found["totals"][0]["adjustment_vc_m3"] == found["runs"][1]["adjustment_vc_m3"] > 0


def test_without_entries_in_force_the_act_is_as_it_was(folder):
    plain = texts(folder)
    assert "djust" not in plain and "To bill" not in plain and "Contract" not in plain
    withdrawn = entry("line1", *SOUND_DAY, settings=WIDER, withdrawn="Measured again")
    write(folder, withdrawn, entry("line1", "2026-02", "2026-02", settings=WIDER))
    assert texts(folder) == plain
    assert api.verify(folder).passed


def any_entries(chance):
    """They overlap, and cross the months' edge; none contradicts another."""
    kinds = [
        {"settings": WIDER},
        {"settings": RICH},
        {"error": {"pressure": f"{chance.uniform(-3, 3):.2f} %"}},
        {"error": {"temperature": f"{chance.uniform(-2, 2):.2f} K"}},
        {"estimate": chance.choice([{"rate": "800 m3/h"}, {"amount": "5 t"}, {"mean_of_days": 2}])},
    ]
    for kind in chance.sample(kinds, chance.randint(2, len(kinds))):
        since = f"2026-01-{chance.randint(30, 31)}T{chance.randrange(24):02}:00"
        until = f"2026-02-{chance.randint(1, 2):02}T{chance.randrange(24):02}:00"
        later = chance.choice([{}, {"bill_in": "2026-02"}])
        yield entry(chance.choice(["line1", "line1", "line2"]), since, until, **kind, **later)


def released(data):
    """Without what adjustments add."""
    if isinstance(data, list):
        return list(map(released, data))
    if isinstance(data, dict):
        return {
            k: released(x) for k, x in data.items() if not k.startswith(("adjustment", "billed_"))
        }
    return data


@pytest.mark.parametrize(
    "seed", [n if n < 2 else pytest.param(n, marks=pytest.mark.exhaustive) for n in range(12)]
)
def test_what_was_metered_never_changes_and_each_adjustment_is_billed_once(folder, seed):
    def files():
        return {x: x.read_bytes() for x in folder.rglob("*.*") if x.suffix != ".toml"}

    stored, plain = files(), [act(folder, month) for month in (JANUARY, FEBRUARY)]
    write(folder, *any_entries(random.Random(seed)))
    months = [act(folder, month) for month in (JANUARY, FEBRUARY)]
    whole = api.adjustments(folder)
    assert released(months) == released(plain) and files() == stored
    for key in ("adjustment_vc_m3", "adjustment_mass_kg", "adjustment_energy_MJ"):
        for each in whole:
            parts = (
                x[key] for y in months for x in y["adjustments"] if x["number"] == each["number"]
            )
            assert sum(parts) == each[key]
        in_all = sum(each[key] for each in whole)
        assert in_all and sum(month["totals"][0][key] for month in months) == in_all
        assert sum(run[key] for month in months for run in month["runs"]) == in_all
    assert act(folder, JANUARY, FEBRUARY)["totals"][0][key] == in_all


def test_the_hour_in_which_a_size_was_put_right_is_calculated_afresh(tmp_path):
    wrong = started(tmp_path, cycle=60)
    logged_in(wrong)
    hurry(wrong, 1.4 * HOUR)
    with wired_to(wrong):
        api.change(
            "usb",
            {f"run.line1.{key}": x for key, x in WIDER.items()},
            password=PASSWORDS["engineer"],
            role="engineer",
        )
    hurry(wrong, 1.7 * HOUR)
    download(wrong, tmp_path / "out")
    write(tmp_path / "out", entry("line1", "2026-01-15T09:00", "2026-01-15T12:00", settings=WIDER))
    found = report_of(tmp_path / "out", "--day", "2026-01-15")
    mixed, right = found["runs"][0]["hours"]
    assert mixed["all_vc_m3"] < Decimal("0.995") * right["all_vc_m3"]
    assert float(mixed["billed_vc_m3"]) == pytest.approx(float(right["all_vc_m3"]), rel=TRUE_TO)
    assert right["adjustment_vc_m3"] == 0 and found["adjustments"][0]["not_recalculated"] == []


@pytest.mark.exhaustive
def test_estimates_fill_every_type_of_run_over_a_replaced_board_and_a_copied_file_counts_once(
    tmp_path,
):
    plant = Plant(tmp_path)
    plant.run(2 * HOUR)
    plant.fail("AI1", 1800)
    plant.replace(600, keeping_fram=False)
    plant.run(HOUR)
    plant.finish()
    units = {"vc_m3": "m3/s", "mass_kg": "kg/s", "heat_MJ": "MW"}
    said = {line: {"rate": f"{rates()[line]:.9f} {units[name]}"} for line, name in BILLED.items()}
    for each in plant.folders:
        write(each, *(entry(line, "2026-01", "2026-01", estimate=said[line]) for line in said))
    found = report_of(*plant.folders, "--month", "2026-01")
    assert len(found["adjustments"]) == len(BILLED)
    for run in found["runs"]:
        line, billed = run["name"], float(run[f"billed_{BILLED[run['name']]}"])
        assert billed / rates()[line] == pytest.approx(plant.flowed[line], abs=4 * CYCLE_S), line
        assert run["uncounted_s"] > 1500
    turbine = next(run for run in found["runs"] if run["name"] == "turbine")
    assert float(turbine["billed_v_m3"]) == pytest.approx(plant.flowed["turbine"] / 36, abs=0.5)


@pytest.mark.exhaustive
def test_a_k_factor_and_a_factor_curve_are_put_right(tmp_path):
    text = PULSES + 'k_factor = 1000\nfactor_curve = [["0 t/h", 1.0], ["720 kg/h", 1.04]]\n'
    rig = Rig(tmp_path, text)
    rig.set(FI1=100)  # 360 kg/h by this K-factor, and 450 by the right one
    rig.power_on()
    rig.doze(2 * HOUR + 70)
    download(rig, tmp_path / "out")
    write(tmp_path / "out", entry("water", settings={"meter.k_factor": 800}))
    hour = report_of(tmp_path / "out", "--day", "2026-01-15")["runs"][0]["hours"][1]
    assert float(hour["all_mass_kg"]) == pytest.approx(360 * 1.02, rel=TRUE_TO)
    assert float(hour["billed_mass_kg"]) == pytest.approx(450 * 1.025, rel=TRUE_TO)


def test_hours_of_format_1_are_named_and_stay_as_metered(tmp_path):
    zipfile.ZipFile(Path(__file__).parents[1] / "data/format-1.zip").extractall(tmp_path)
    write(tmp_path / "download", entry("line1", "2020-01", "2030-01", settings=WIDER))
    (found,) = api.adjustments(tmp_path / "download")
    assert found["adjustment_vc_m3"] == 0
    assert any("records hold too little" in each["why"] for each in found["not_recalculated"])


CONTRACT = """
[contract]
number = "17/2026"
daily_limit = "44000 m3"
[[contract.instrument]]
name = "Pressure transmitter"
serial = "1204"
verified = 2023-02-02
valid_until = "01.02.2026"
[[contract.instrument]]
name = "Thermometer"
valid_until = "2026-01-20"
"""


def test_the_contract_goes_into_the_folder_and_the_act_has_its_limit_and_instruments(
    folder, tmp_path
):
    (tmp_path / "site.toml").write_text(site_text() + CONTRACT)
    write(folder, entry("line1", *SOUND_DAY, estimate={"amount": "1000 m3"}))
    own = report_of(folder, "--month", "2026-01", "--site", tmp_path / "site.toml")
    found = own["contract"]
    assert act(folder)["contract"] == found  # as the other party makes it
    assert [each["day"] for each in found["days_over_limit"]] == ["2026-01-29"]
    assert float(found["over_limit_m3"]) == pytest.approx(48 * FLOW + 1000 - 44_000, abs=1)
    assert [each["expired"] for each in found["instruments"]] == [False, True]
    first, _, rest = texts(folder).partition("For the supplier")
    assert "17/2026" in first and "over it: 1640." in first and "1204" in rest
    assert "has expired" in first and " Thermometer, valid until 2026-01-20." in first
    assert "the green marks of verification and recalculation cover only what was metered" in first
