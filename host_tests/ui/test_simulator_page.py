"""The simulated station's controls in two tabs, its language, and its end."""

import functools
import re
import threading

import pytest
from playwright.sync_api import expect
from werkzeug.serving import make_server

from flowctl import site
from flowctl.device import session, settings
from flowctl.fleet import links
from flowctl.sim import trial
from flowctl.ui import application
from flowctl.ui.workspace import Workspace
from host_tests.support.browser import User, chromium


@pytest.fixture
def workspace(tmp_path, monkeypatch):
    monkeypatch.setattr(trial, "Trial", functools.partial(trial.Trial, days=0.01))
    shared = Workspace(tmp_path)
    yield shared
    shared.end_trial()


@pytest.fixture
def user(workspace):
    """Is on the simulator's page. The pages run in this process, so that the history is short."""
    server = make_server("127.0.0.1", 0, application.create(workspace, None), threaded=True)
    threading.Thread(target=server.serve_forever, args=(0.05,)).start()
    try:
        with chromium() as browser:
            user = User(browser, f"http://127.0.0.1:{server.port}/", "en")
            user.press("Try it")
            user.sees("Transmitters")
            yield user
            assert user.complaints == []
    finally:
        server.shutdown()


def controls(page):
    loop = page.locator(".loop").first
    return loop.get_by_role("slider"), loop.get_by_role("checkbox"), loop.locator("output")


def test_the_trial_keeps_one_state_follows_the_language_and_can_be_started_again(user, workspace):
    page, other = user.page, user.context.new_page()
    other.goto(page.url)
    (slider, broken, shown), (its_slider, its_broken, _) = controls(page), controls(other)
    slider.fill("18")
    expect(shown).to_have_text("2.188 MPa · 18.0 mA")  # 14/16 of 2.5 MPa
    its_broken.check()
    expect(its_slider).to_have_value("18")
    expect(broken).to_be_checked()
    other.close()
    user.follow("Raw inputs")
    user.sees("Not working:")
    user.follow("Simulator")
    broken.uncheck()
    expect(shown).to_contain_text("18.0 mA")
    user.follow("Raw inputs")
    expect(page.get_by_role("row").filter(has_text="AI1").first).to_contain_text("87.5 %")

    user.follow("Simulator")
    pin = re.search(r"PIN (\d+)", page.locator(".panel").inner_text())[1]
    with links.connected(workspace.trial_station) as computer:
        assert session.ROLES["panel"] in computer.identification()["roles"] and len(pin) >= 4
    user.follow("Русский")
    with links.connected(workspace.trial_station) as computer:
        assert settings.read(computer)["site"]["language"] == "ru"
    assert site.load(workspace.trial_station.site_file).tree["site"]["language"] == "ru"
    expect(page).to_have_title("Имитатор · Учебный узел")
    user.follow("English")

    workspace.trial._process.kill()
    user.press("Start it again")
    user.sees("Transmitters")
    with page.expect_navigation():
        user.press("End the simulation")
    page.go_back()
    user.sees("Start it again")
