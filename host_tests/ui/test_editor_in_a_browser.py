"""The site editor in Chromium: it saves what was typed, once, and loses none of it."""

import contextlib
import threading
import tomllib

import pytest
from playwright.sync_api import expect

from flowctl import site
from flowctl.device import settings
from flowctl.fleet.stations import Connection, Station, Stations
from flowctl.ui.pages import editor
from flowctl.ui.server import Server
from host_tests.support.browser import User, chromium
from host_tests.support.commands import wired_to
from host_tests.support.rig_link import device_of
from host_tests.support.station import PASSWORDS, logged_in, started

HOUR, SUPPLIER, INPUT = "#f-site-contract_hour", "#f-site-supplier", "#f-run-0-pressure-input"
SITE = """
[site]
name = "North"

[[run]]
name = "water1"
type = "linear"
meter = { measures = "volume", input = "FI1", k_factor = 1400 }
fluid = { kind = "water" }
pressure = { input = "AI1", range = ["0 MPa", "1.6 MPa"], gauge = true }
temperature = { value = "80 C" }
"""


class Program:
    """`flowctl ui` in a thread, so that it can reach a rig."""

    def __init__(self, home):
        self.home = home
        self.start()

    def start(self):
        self.server = Server(self.home, "en")
        self.thread = threading.Thread(target=self.server.serve, daemon=True)
        self.thread.start()

    def close(self):
        self.server._http.shutdown()
        self.thread.join()


@pytest.fixture(scope="module")
def program(tmp_path_factory):
    program = Program(tmp_path_factory.mktemp("stations"))
    yield program
    program.close()


@pytest.fixture(scope="module")
def anyone(program):
    with chromium() as browser:
        yield User(browser, program.server.address, "en")


@pytest.fixture
def user(anyone, program):
    """In the editor of a new station, which is `user.station`."""
    station = Station(Stations(program.home).new_folder("North"), "North", Connection("usb"))
    station.site_file.write_text(SITE, "utf-8")
    station.save()
    anyone.station, anyone.editor = station, f"{anyone.root}stations/{station.key}/site"
    anyone.complaints.clear()
    anyone.page.goto(anyone.editor)
    yield anyone
    for tab in anyone.context.pages[1:]:
        tab.close()
    assert [each for each in anyone.complaints if "net::ERR_" not in str(each)] == []


def stored(user):
    return tomllib.loads(user.station.site_file.read_text("utf-8"))


def button(page, name):
    return page.get_by_role("button", name=name, exact=True).first


def settle(page):
    expect(page.locator("#f")).to_have_attribute("aria-busy", "false")


def save(page):
    button(page, "Save").click()
    settle(page)
    return page.locator("#told").inner_text()


@contextlib.contextmanager
def answering(page, yes):
    """Gives the questions that were asked."""
    asked = []

    def answer(dialog):
        asked.append(dialog.message)
        dialog.accept() if yes else dialog.dismiss()

    page.on("dialog", answer)
    yield asked
    page.remove_listener("dialog", answer)


def test_save_takes_a_field_that_reshapes_the_form_while_the_button_is_down(user):
    page = user.page
    page.fill(INPUT, "AI4")
    button(page, "Save").hover()
    with page.expect_response(user.editor):
        page.mouse.down()
    page.mouse.up()
    user.sees("Saved.")
    assert stored(user)["run"][0]["pressure"]["input"] == "AI4"


def test_a_double_click_saves_once_and_a_later_edit_is_marked(user, monkeypatch):
    page, written, write = user.page, [], editor.write_whole
    monkeypatch.setattr(editor, "write_whole", lambda *what: (written.append(what), write(*what)))
    page.fill(HOUR, "9")
    button(page, "Save").dblclick()
    settle(page)
    assert "Saved." in page.inner_text("#told") and len(written) == 1
    expect(page.locator("#unsaved")).to_be_hidden()
    page.fill(HOUR, "8")
    assert page.is_visible("#unsaved") and "Saved." not in page.inner_text("#told")
    expect(page.locator(".field.edited input")).to_have_value("8")
    assert "Saved." in save(page) and stored(user)["site"]["contract_hour"] == 8


def test_what_is_typed_while_an_answer_is_on_its_way_stays_and_is_not_called_saved(user):
    page, held = user.page, []
    for action, typed in (("Save", "Gas company"), ("+ Barometer", "Another company")):
        page.route(user.editor, lambda route: held.append(route), times=1)
        button(page, action).click()
        page.fill(SUPPLIER, typed)
        while not held:
            page.wait_for_timeout(10)
        held.pop().continue_()
        settle(page)
        assert page.input_value(SUPPLIER) == typed and page.is_visible("#unsaved")
        assert "Saved." not in page.inner_text("#told")
    assert page.locator("#f-barometer").count() == 1


def test_a_second_tab_replaces_the_first_ones_work_only_when_told_to(user):
    first, second = user.page, user.context.new_page()
    second.goto(user.editor)
    first.fill(HOUR, "9")
    save(first)
    second.fill(SUPPLIER, "Gas company")
    for _click in range(2):
        assert "contract_hour = 9" in save(second)
    assert stored(user)["site"]["contract_hour"] == 9 and second.is_visible("#unsaved")
    button(second, "Replace it with mine").click()
    settle(second)
    assert stored(user)["site"]["supplier"] == "Gas company"


def test_back_finds_the_unsaved_edits_and_after_saving_finds_the_file(user):
    page = user.page
    page.fill(HOUR, "9")
    with answering(page, True) as asked:
        page.get_by_role("link", name="Stations").click()
        page.wait_for_url(user.root)
    assert len(asked) == 1 and "contract_hour" not in stored(user)["site"]
    page.go_back()
    settle(page)
    assert page.input_value(HOUR) == "9" and page.is_visible("#unsaved")
    save(page)
    page.get_by_role("link", name="Stations").click()
    page.wait_for_url(user.root)
    page.go_back()
    assert page.input_value(HOUR) == "9" and not page.is_visible("#unsaved")


def test_edits_outlive_the_program_and_are_saved_when_it_is_started_again(user, program):
    page = user.page
    program.close()
    try:
        page.fill("#f-run-0-meter-k_factor", "5000")
        save(page)
        expect(page.locator("#gone")).to_be_in_viewport()
    finally:
        program.start()
    user.context.new_page().goto(program.server.address)
    assert "Saved." in save(page) and stored(user)["run"][0]["meter"]["k_factor"] == 5000


def test_edits_outlive_their_station_and_can_be_downloaded(user):
    page = user.page
    page.fill(HOUR, "9")
    user.station.forget()
    assert "no such station" in save(page) and page.input_value(HOUR) == "9"
    with page.expect_download() as download:
        button(page, "Download mine as a file").click()
    assert site.load(download.value.path()).tree["site"]["contract_hour"] == 9


def test_another_form_stays_when_its_station_has_gone(user):
    page = user.page
    page.get_by_role("link", name="Bench test").click()
    page.fill("[name=calibrator]", "No. 17")
    page.fill("[name=password]", "long enough")
    user.station.forget()
    button(page, "Begin the test").click()
    assert "no such station" in user.is_refused()
    assert page.input_value("[name=calibrator]") == "No. 17"


def test_a_run_is_copied_and_remove_asks(user):
    page = user.page
    button(page, "Copy this run").click()
    expect(page.locator("#f-run-1-name")).to_be_focused()
    assert page.input_value("#f-run-1-meter-k_factor") == "1400"
    for yes, runs in ((False, ["water1", "water2"]), (True, ["water2"])):
        with answering(page, yes) as asked:
            button(page, "Remove: Run water1").click()
        save(page)
        assert "Run water1" in asked[0] and [each["name"] for each in stored(user)["run"]] == runs


def test_a_setting_is_changed_twice_and_the_device_has_the_second_value(user, tmp_path):
    page, rig = user.page, started(tmp_path, cycle=60)
    logged_in(rig)
    user.station.site_file.write_text(site.dump(settings.read(device_of(rig))), "utf-8")
    user.station.changed(serial=device_of(rig).identification()["serial"])
    with wired_to(rig):
        for typed, metres in (("15.2 mm", 0.0152), ("12.5 mm", 0.0125)):
            page.goto(user.editor)
            page.fill("#f-run-0-nozzle-diameter", typed)
            save(page)
            page.get_by_role("link", name="Flashing").click()
            button(page, "Show the changes").click()
            expect(page.locator("td.changed")).to_have_text(typed)
            page.fill("[name=password]", PASSWORDS["engineer"])
            button(page, "Send the changes").click()
            user.sees("The device has the new settings.")
            page.wait_for_url(lambda url: "/work/" not in url)  # or two navigations would race
            page.goto("about:blank")  # its live values would share the rig's line
            assert settings.read(device_of(rig))["run"]["line1"]["nozzle"]["diameter"] == metres


@pytest.mark.exhaustive
def test_other_forms_keep_what_was_typed_through_a_change_of_language(user):
    page = user.page
    page.goto(f"{user.root}add")
    page.fill("[name=name]", "South")
    page.check("[value=rotary]")
    for language, heading in (("Русский", "Добавить узел"), ("English", "Add a station")):
        page.get_by_role("link", name=language).click()
        expect(page.locator("h1")).to_have_text(heading)
        expect(page.locator("[name=name]")).to_have_value("South")
        expect(page.locator("[value=rotary]")).to_be_checked()
