"""`flowctl adjust`, and the mistakes that people make in `adjustments.toml`."""

import json
import random
from datetime import date
from decimal import Decimal
from unittest import mock

import pytest

from flowctl import api
from flowctl.billing.adjustments import editing
from flowctl.billing.records.folder import Folder
from flowctl.commands import adjust
from host_tests.support import adjustment_fuzzing, eventful
from host_tests.support.adjustment_fuzzing import HEAD
from host_tests.support.commands import flowctl, refusal
from host_tests.support.station import FLOW

ENTRY = ("--run", "line1", "--from", "2026-01-29", "--to", "29.01.2026")
ENTRY += ("--reason", 'The "big" check', "--author", "Метролог")
WIDER = (*ENTRY, "--set", "nozzle.diameter=10,1 мм")
ERROR = 'error = { pressure = "1 %" }\n'


@pytest.fixture
def folder(tmp_path):
    return eventful.copied_to(tmp_path)


def test_the_effect_is_shown_first_and_saved_only_if_it_is_wanted(folder):
    shown = flowctl("adjust", folder, *WIDER, "--dry-run").stdout
    assert "10.1 mm, in place of 10.012 mm" in shown and "January 2026  line1  +394." in shown
    with mock.patch.object(adjust, "_on_a_terminal", lambda: True):
        assert "Nothing was saved" in flowctl("adjust", folder, *WIDER, input="n\n").stderr
    assert "no adjustments" in flowctl("adjust", folder).stdout

    saved = json.loads(flowctl("adjust", folder, *WIDER, "--json").stdout, parse_float=Decimal)
    change = saved["changes"][0]["adjustment_vc_m3"]
    assert float(change) == pytest.approx(24 * FLOW * ((10.1 / 10.012) ** 2 - 1), rel=5e-3)
    act = api.report(folder, day=date(2026, 1, 29)).as_dict()
    assert saved["saved"] and act["totals"][0]["adjustment_vc_m3"] == change
    assert act["adjustments"][0]["reason"] == 'The "big" check'


def test_an_amount_that_reaches_into_a_month_not_downloaded_is_refused_however_entered(folder):
    entry = ["--run", "line1", "--from", "2026-02-02T10:00", "--to", "2026-03-02T10:00"]
    entry += ["--reason", "Stuck", "--author", "Metering", "--estimate", "amount=9000 m3"]
    assert "shared between months" in refusal("adjust", folder, *entry)
    head = HEAD.replace("2026-01-30T11", "2026-02-02T10").replace("01-30T15", "03-02T10")
    (folder / "adjustments.toml").write_text(head + 'estimate = { amount = "9000 m3" }', "utf-8")
    said = refusal("report", folder, "--month", "2026-02", "--out", folder.with_name("act.json"))
    assert "adjustments.toml: line 4: the amount is shared between months" in said
    assert api.report(folder, day=date(2026, 1, 29)).as_dict()["adjustments"] == []


def test_a_withdrawn_entry_stays_in_the_file_with_what_was_written_around_it(folder):
    path = folder / "adjustments.toml"
    text = f'# Наши\n{HEAD}withdrawn = false\n[adjustment.error]\npressure = "1 %"  # ours\n'
    path.write_bytes(text.replace("\n", "\r\n").encode("cp1251"))
    flowctl("adjust", folder, *WIDER)
    before = api.adjustments(folder)
    found = flowctl("adjust", folder, "--withdraw", 1, "--reason", "Checked again", "--json")
    change = json.loads(found.stdout, parse_float=Decimal)["changes"][0]["adjustment_vc_m3"]
    assert change == -before[0]["adjustment_vc_m3"] > 0
    assert all(x in path.read_text("utf-8") for x in ("# Наши", "# ours", '"Checked again"'))
    assert [each["withdrawn"] for each in api.adjustments(folder)] == [True, False]
    assert "Отозвана" in flowctl("adjust", folder, "--lang", "ru").stdout
    assert "no entry 1 in force" in refusal("adjust", folder, "--withdraw", 1)


def test_an_entry_that_contradicts_another_can_be_withdrawn(folder):
    (folder / "adjustments.toml").write_text(HEAD + ERROR + HEAD + ERROR.replace("1", "2"), "utf-8")
    flowctl("adjust", folder, "--withdraw", 2)
    assert [each["withdrawn"] for each in api.adjustments(folder)] == [False, True]


def test_a_laboratorys_file_is_kept_in_the_folder_and_never_overwritten(folder, tmp_path):
    for run, methane in (("line1", 95), ("line2", 93)):
        (tmp_path / "gas.csv").write_text(f"methane;{methane}\nethane;{99 - methane}\nnitrogen;1\n")
        flowctl("adjust", folder, "--run", run, *ENTRY[2:], "--gas-file", tmp_path / "gas.csv")
    (tmp_path / "gas.csv").unlink()
    first, second = api.adjustments(folder)
    assert (first["gas_file"], second["gas_file"]) == ("analyses/gas.csv", "analyses/gas-2.csv")
    assert second["adjustment_vc_m3"] < first["adjustment_vc_m3"]  # it is the heavier gas


def test_a_run_that_shares_the_faulty_transmitter_is_pointed_out(folder):
    said = flowctl("adjust", folder, *ENTRY, "--error", "pressure=1 %", "--dry-run").stderr
    assert 'run "line2" reads the same transmitter' in said


def test_a_mean_of_fewer_days_than_were_asked_for_is_pointed_out(folder):
    day = "--from", "2026-01-30", "--to", "2026-01-30", "--estimate", "mean_of_days=30"
    assert "days in the mean: 2" in flowctl("adjust", folder, *ENTRY, *day, "--dry-run").stderr


def test_an_entry_that_changes_nothing_is_pointed_out(folder):
    assert "changes no bill" not in flowctl("adjust", folder, *WIDER).stderr
    assert "changes no bill" in flowctl("adjust", folder, *WIDER).stderr
    assert "Entry 2 is withdrawn" in flowctl("adjust", folder, "--withdraw", 2).stderr


def test_a_file_that_has_changed_since_the_preview_is_not_overwritten(folder):
    table = {"from": "2026-01-29", "to": "2026-01-29", "reason": "r", "author": "a"}
    proposal = editing.adding(
        Folder.existing(folder), ["line1"], table | {"estimate": {"amount": "1 t"}}
    )
    (folder / "adjustments.toml").write_text(HEAD + ERROR, "utf-8")
    with pytest.raises(api.FlowctlError, match="has changed meanwhile"):
        proposal.save()


@pytest.mark.parametrize(
    ("text", "line", "said"),
    [
        (HEAD, 1, "exactly one of settings, gas_file, error, estimate"),
        (HEAD + ERROR + 'bil_in = "2026-02"', 8, "did you mean bill_in?"),
        (HEAD + ERROR + 'bill_in = "2025-12"', 8, "before the month that is adjusted"),
        (HEAD.replace("line1", "east") + ERROR, 2, 'no run "east" at that time'),
        (HEAD.replace("11:00", "11:30") + ERROR, 3, "11:30:00 is not on the hour"),
        (HEAD.replace("11:00", "16:00") + ERROR, 4, "later than from"),
        (HEAD.replace('author = "Metering"\n', "") + ERROR, 1, "lacks author"),
        (HEAD.replace("[[adjustment]]", "[adjustment]") + ERROR, 1, "begins with [[adjustment]]"),
        (HEAD + "error = { pressure = 3 }", 7, "with its unit, such as 2 %"),
        (HEAD + 'error = { temperature = "1 %" }', 7, "such as 2 K"),
        (HEAD + 'error = { meter = "1 %" }', 7, "no instrument for meter"),
        (HEAD + 'error = { pressure = "1 % }', 7, "cannot read"),
        (HEAD + '[adjustment.settings]\n"nozzle.diametr" = "1 mm"', 8, "did you mean diameter?"),
        (HEAD + "settings = { nozzle.diameter = 10 }", 7, "nozzle.diameter = 10 needs a unit"),
        (HEAD + 'settings = { "pressure.input" = "AI3" }', 7, "do not show what it changed"),
        (HEAD + "settings = { gas.mole_percent.methane = 90 }", 7, "adds up to 90"),
        (HEAD + 'gas_file = "none.csv"', 7, "No such file"),
        (HEAD + 'gas_file = "../gas.csv"', 7, "outside the folder"),
        (HEAD + 'estimate = { rate = "-5 m3/h" }', 7, "is negative"),
        (HEAD + ERROR + HEAD + ERROR.replace("1", "2"), 14, "pressure: entry 1"),
        (2 * (HEAD + 'estimate = { rate = "5 m3/h" }\n'), 14, "estimate: entry 1"),
    ],
    ids=lambda value: "" if "[" in str(value) else value,
)
def test_a_mistake_is_named_by_its_line_and_no_report_is_written(folder, text, line, said):
    (folder / "adjustments.toml").write_text(text, "utf-8")
    message = refusal("report", folder, "--month", "2026-02", "--out", folder / "act.json")
    assert f"adjustments.toml: line {line}: " in message and said in message
    assert not (folder / "act.json").exists()


@pytest.mark.parametrize("rounds", [4, pytest.param(100, marks=pytest.mark.exhaustive)])
def test_a_damaged_file_is_refused_or_makes_an_act(tmp_path, rounds):
    target, chance = adjustment_fuzzing.Target(tmp_path), random.Random(1)
    for seed in adjustment_fuzzing.SEEDS * rounds:
        data = bytearray(seed)
        for _ in range(chance.randint(1, 2)):
            at = chance.randrange(len(HEAD) * chance.randint(0, 1), len(data))
            data[at : at + chance.randint(0, 2)] = chance.choice(
                [b"", b"9", b"0", b"-", b"e9", b'"', b"."]
            )
        target.feed(bytes(data))
