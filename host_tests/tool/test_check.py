"""`flowctl check` and `flowctl calc`: what they print and what they refuse."""

import re

import pytest

from flowctl import site
from flowctl.site import capacity
from host_tests.support.commands import flowctl, refusal, rows_of
from host_tests.support.nozzle_sites import HEAD, LEAN, run_text
from host_tests.support.simulator import EXAMPLE
from host_tests.support.station import site_text


def written(tmp_path, text, name="site.toml"):
    (tmp_path / name).write_text(text, encoding="utf-8")
    return tmp_path / name


def test_check_prints_each_tables_size_and_error():
    size, error = re.search(
        r"(\d+) bytes.*error of C\* ([\d.]+) %", flowctl("check", EXAMPLE).stdout
    ).groups()
    assert 100 < int(size) < 4096 and 0 < float(error) < 0.001


def test_four_runs_on_a_pico_keep_what_the_manual_promises():
    depth = capacity.depth(site.loads(site_text(runs=[f"line{n}" for n in range(4)])).tree)
    promised = {"hourly": 62 * 24, "daily": 400, "monthly": 36, "events": 2000, "alarms": 2000}
    assert all(depth[name] >= promised[name] for name in promised), depth


@pytest.mark.parametrize(
    ("run", "cause"),
    [
        ({"kind": "carbon_dioxide", "megapascals": (1, 6)}, "would condense"),
        ({"kind": "steam", "megapascals": (0.5, 1), "kelvins": (456, 600)}, "in the throat"),
        ({"percent": {"methane": 50, "propane": 50}}, "propane would condense"),
        ({"percent": LEAN | {"methane": 87.7}}, "adds up to 91.2"),
        ({"percent": {"methane": 0.9, "ethane": 0.1}}, "give percent, not fractions"),
        ({"percent": {"methane": 80, "hydrogen": 20}, "method": "empirical"}, "Annex V leaves out"),
        ({"diameter": "45 mm"}, "too wide for a pipe"),
        ({"kind": "oxygen", "method": "empirical", "megapascals": (1, 15)}, "does not reach"),
    ],
)
def test_what_cannot_be_metered_is_refused_with_the_cause(tmp_path, run, cause):
    message = refusal("check", written(tmp_path, HEAD + run_text(**run)))
    assert cause in message and 'site.toml: run "line1"' in message


def test_tables_beyond_the_boards_budget_are_refused_with_the_way_out(tmp_path, monkeypatch):
    monkeypatch.setattr("flowctl.gases.tables.table_budget", lambda tree: 500)
    assert 'board = "pico2"' in refusal("check", EXAMPLE)


def test_calc_marks_a_point_outside_the_table_and_names_a_bad_line(tmp_path):
    points = written(tmp_path, "p_MPa;t_C\n1,2;10\n3;10\n", "points.csv")
    rows = rows_of(flowctl("calc", EXAMPLE, points).stdout)
    assert [row["status"] for row in rows] == ["ok", "outside_table"]
    points.write_text("p_MPa,t_C\n1.2,10\n-1,10\n")
    assert "points.csv: line 3" in refusal("calc", EXAMPLE, points)


@pytest.mark.parametrize(
    ("run", "cause"),
    [
        ({"kind": "carbon_dioxide", "megapascals": (1, 5)}, "condense"),
        # Superheated by 3 K at the inlet, and wet at the throat.
        ({"kind": "steam", "megapascals": (0.9, 1), "kelvins": (456, 500)}, "condense"),
        ({"percent": {"methane": 50, "propane": 50}}, "its propane would condense"),
        ({"percent": {"methane": 91.2}}, "adds up to 91.2, not 100"),
        ({"diameter": "60 mm"}, "too wide for a pipe"),
    ],
)
def test_a_run_that_cannot_be_metered_is_refused_with_the_cause(tmp_path, run, cause):
    (tmp_path / "site.toml").write_text(HEAD + run_text(**run))
    assert cause in refusal("check", tmp_path / "site.toml")
