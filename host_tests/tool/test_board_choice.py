"""Choosing a board, what a Pico 2 gives, and moving a station to one."""

import json

import pytest

from flowctl import site
from flowctl.commands import init
from flowctl.device import session
from flowctl.site import capacity, starters
from flowctl.toolchain import boards, bundle
from host_tests.support.commands import flowctl, wired_to
from host_tests.support.downloads import all_gas, download
from host_tests.support.pages import Visitor
from host_tests.support.rig import Rig
from host_tests.support.rig_link import device_of
from host_tests.support.station import (
    FLOW,
    PASSWORDS,
    device_alarms,
    events,
    hurry,
    logged_in,
    seconds,
    site_text,
)


def on_board(board, runs=1, cycle=60):
    text = site_text(cycle, [f"line{number + 1}" for number in range(runs)])
    return text.replace('board = "pico"\n', "").replace("[site]", f'[site]\nboard = "{board}"')


def board_of(path):
    return site.load(path).tree["site"]["board"]


@pytest.mark.parametrize("template", starters.names())
def test_init_writes_a_template_for_the_board_or_says_what_does_not_fit(tmp_path, template):
    path = tmp_path / "site.toml"
    said = flowctl("init", path, "--template", template, "--board", "Pico2-Modules").stderr
    if template == "psychrometer":  # which has three thermometers
        assert "needs a change" in said and '"RTD3" is not on a pico2-modules' in said
    else:
        assert "needs a change" not in said and board_of(path) == "pico2-modules"


@pytest.mark.parametrize(
    ("terminal", "typed", "board"),
    [(False, "", "pico"), (True, "\n", "pico2-modules"), (True, "pico3\npico2\n", "pico2")],
)
def test_init_asks_a_terminal_for_the_board_and_never_a_script(
    tmp_path, monkeypatch, terminal, typed, board
):
    monkeypatch.setattr(init, "_on_a_terminal", lambda: terminal)
    said = flowctl("init", tmp_path / "site.toml", input=typed).stderr
    assert board_of(tmp_path / "site.toml") == board
    assert ("(recommended)" in said) == terminal


def test_the_pages_ask_for_the_board_first_and_offer_the_recommended_one(tmp_path):
    visitor = Visitor(tmp_path)
    page = visitor.client.get("/add").text
    assert page.index('name="board"') < page.index('name="template"')
    assert page.partition('name="board"')[2].split('"')[1] == "pico2-modules"
    visitor.does("/add/template", name="North", template="oil", board="pico2-modules")
    assert board_of(visitor.workspace.stations.all()[0].site_file) == "pico2-modules"


@pytest.mark.parametrize(
    ("board", "runs", "cycle", "warned"),
    [
        ("pico", 12, 0.25, True),
        ("pico-modules", 12, 0.25, True),
        ("pico", 12, 1, False),
        ("pico", 4, 0.25, False),
        ("pico2-modules", 12, 0.25, False),
    ],
)
def test_check_warns_of_a_load_beyond_a_pico(tmp_path, board, runs, cycle, warned):
    (tmp_path / "site.toml").write_text(on_board(board, runs, cycle), "utf-8")
    said = flowctl("check", tmp_path / "site.toml").stderr
    assert ("is sometimes late" in said) == warned
    assert ("a monthly download loses" in said) == (runs == 12 and "pico2" not in board)


def test_twelve_runs_keep_45_days_of_hours_on_the_recommended_board():
    assert capacity.depth(site.loads(on_board(boards.RECOMMENDED, 12)).tree)["hourly"] >= 45 * 24


@pytest.mark.parametrize(("old", "new"), [("pico", "pico2"), ("pico-modules", "pico2-modules")])
def test_the_other_processor_is_advised_with_the_same_wiring(old, new):
    assert boards.with_chip(boards.load(old), "RP2350") == new
    assert boards.with_chip(boards.load(new), "RP2040") == old


def test_a_pico_2_is_frozen_with_the_sources_own_modules_and_names():
    plain = bundle.frozen_sources("pico2-modules")
    assert set(bundle.sources("pico2-modules")) < set(plain)
    assert b"class Scheduler" in plain["flowcomputer/scheduler.py"]


def test_a_station_moves_to_a_pico_2_with_its_totals_and_has_one_report(tmp_path):
    def station(name, text, start):
        (tmp_path / name).mkdir()
        rig = Rig(
            tmp_path / name,
            board=site.loads(text).tree["site"]["board"],
            start=f"2026-01-15T{start}+03:00",
        )
        rig.install(text, key=None)
        rig.pico.unique_id = name.encode().ljust(8)
        rig.set(AI1=12.0, AI2=12.0)
        return rig

    old = station("old", on_board("pico-modules"), "10:00:00")
    old.power_on()
    hurry(old, 2.5 * 3600 - 59)
    logged_in(old).set({"run.line1.pressure.substitute": 1.1e6})
    old.run(seconds("2026-01-15T12:30:01") - old.model.rtc.time())
    with wired_to(old):
        flowctl("get", "--port", "usb", "--out", tmp_path / "new.toml")
    download(old, tmp_path / "old-archives")
    gas = all_gas(old)
    old.power_off()

    text = (tmp_path / "new.toml").read_text("utf-8").replace("pico-modules", "pico2-modules")
    new = station("new", text, "12:45:00")
    new.model.fram.memory[:] = old.model.fram.memory
    new.power_on()
    assert all_gas(new) == gas > 0
    hurry(new, 21.25 * 3600 + 130)
    assert len(events(new, "processor_replaced")) == 1 and device_alarms(new) == []
    assert new.site.tree["run"]["line1"]["pressure"]["substitute"] == 1.1e6
    session.log_in(device_of(new), "engineer", PASSWORDS["engineer"]).log_out()
    download(new, tmp_path / "new-archives")

    folders, out = (tmp_path / "old-archives", tmp_path / "new-archives"), tmp_path / "day.json"
    flowctl("report", *folders, "--day", "2026-01-15", "--out", out)
    act = json.loads(out.read_text("utf-8"))
    (run,) = act["runs"]
    assert act["verified"] and run["uncounted_s"] == pytest.approx(900, abs=2)
    assert run["all_vc_m3"] == pytest.approx(FLOW * 23.75, rel=5e-5)
