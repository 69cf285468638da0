"""Visits every page of the simulated station, by keyboard.

`python -m host_tests.support.page_tour FOLDER` saves a picture of each in both languages, and
renews those of the manual.
"""

import sys
import tempfile
from pathlib import Path

from PIL import Image

from flowctl import i18n
from flowctl.text import alarm_advice, manual
from host_tests.support.browser import User, chromium, served

PASSPORTS = {
    "en": "Methane\t95.9\nEthane\t2.3\nPropane\t0.65\ni-Butane\t0.1\nn-Butane\t0.1\n"
    "C6+\t0.02\nNitrogen\t0.73\nCO2\t0.2\nOxygen\t<0.005\n",
    "ru": "метан\t95,9\nэтан\t2,3\nпропан\t0,65\nизо-бутан\t0,1\nнорм-бутан\t0,1\n"
    "гексаны\t0,02\nазот\t0,73\nдиоксид углерода\t0,2\nкислород\tменее 0,005\n",
}


def tour(user, linger=lambda: None):
    """Yields the name of each page while it is shown. `linger` may let a trend grow."""
    page = user.page
    yield "welcome"
    user.follow("Add a station")
    yield "add"
    user.follow("Stations")
    user.press("Try it")
    page.locator("dialog progress[value]").wait_for()
    yield "progress"
    page.locator("#live .figures").wait_for()
    yield "simulator"
    linger()
    user.follow("Live values")
    page.locator("#live .chart").first.wait_for()
    yield "live"
    user.follow("Gas passport")
    yield "gas"
    user.type("textarea", PASSPORTS[user.language])
    user.press("Read the text")
    user.sees("Send it to the device")
    yield "passport"
    user.type("[name=password]", "a guess")
    user.press("Send")
    page.locator("dialog .note.bad").wait_for()
    yield "refusal"
    page.keyboard.press("Escape")
    user.follow("Monthly report")
    user.press("Download and report")
    user.sees("Open for printing")
    month = page.locator("h1").inner_text().partition(": ")[2]
    yield "report"
    user.follow("Monthly report")
    yield "months"
    user.follow("Archives")
    if month not in page.locator("h1").inner_text():
        with page.expect_navigation():
            user.reach(page.get_by_text("←"))
            page.keyboard.press("Enter")
    yield "archives"
    user.follow("Events and alarms")
    yield "journal"
    page.go_back()
    with page.expect_navigation():
        user.reach(page.locator("tbody a").nth(10))
        page.keyboard.press("Enter")
    yield "hours"
    user.follow("Adjustments")
    yield "adjustments"
    user.follow("Estimate it")
    yield "adjustment"
    user.follow("Metrology")
    yield "metrology"
    user.press("Make the table")
    page.locator("iframe").wait_for()
    yield "document"
    user.follow("Site file")
    user.type("#f-site-contract_hour", "25")
    page.locator("#verdict .bad").wait_for()
    yield "editor"
    user.type("#f-site-contract_hour", "9")
    page.keyboard.press("Enter")
    page.locator("#told .good").wait_for()
    user.press("As text")
    page.locator("textarea").wait_for()
    yield "text"
    user.follow("Flashing")
    yield "flash"
    user.press("Show the changes")
    user.sees("What would change")
    yield "changes"
    user.follow("Clock and passwords")
    user.sees("Device's time")
    yield "service"
    user.follow("Simulator")
    user.reach(page.get_by_role("checkbox"))
    page.keyboard.press("Space")
    with i18n.speaking(user.language):
        alarm = alarm_advice.title("pressure_failed")
    user.sees(alarm)
    user.follow("Live values")
    user.sees(alarm)
    yield "alarm"
    user.follow("Raw inputs")
    user.sees("Not working:")
    yield "inputs"
    page.goto(page.url.replace("/inputs", "/meter"))  # only a meter with an index has a link to it
    yield "meter"
    user.follow("Stations")
    user.follow("Add a station")
    user.type("[name=name]", {"en": "North gate", "ru": "ГРС Северная"}[user.language])
    user.press("Create")
    user.sees("No mistakes")
    user.follow("Bench test")
    yield "bench"
    user.follow("Connection")
    yield "connection"
    user.follow("Live values")
    user.sees("No link to the device")
    yield "silent"
    user.follow("Archives")
    yield "empty"
    user.follow("Stations")
    yield "stations"
    user.follow("Summary")
    yield "summary"
    user.follow("Manual")
    yield "manual"
    for name, path in (
        ("board", "boards/pico2-modules/README.md"),
        ("tables", "docs/conformity.md"),
    ):
        page.goto(f"{user.root}manual/{path}")
        yield name
    page.goto(f"{user.root}stations/_trial/simulator")
    with page.expect_navigation():
        user.press("End the simulation")
    page.go_back()
    user.sees("Start it again")
    yield "ended"


def _move_the_pressure(user):
    user.reach(user.page.get_by_role("slider"))
    for key in ["ArrowRight"] * 12 + ["ArrowLeft"] * 8 + ["ArrowRight"] * 5:
        user.page.keyboard.press(key)
        user.page.wait_for_timeout(1200)


def main(folder):
    folder.mkdir(parents=True, exist_ok=True)
    pages = "".join(path.read_text("utf-8") for path in manual.FOLDER.rglob("*.md"))
    for language in i18n.LANGUAGES:
        with tempfile.TemporaryDirectory() as home, served(Path(home)) as at, chromium() as browser:
            user = User(browser, at, language)
            for name in tour(user, lambda user=user: _move_the_pressure(user)):
                picture = folder / f"{name}-{language}.png"
                user.page.evaluate("document.activeElement.blur(); scrollTo(0, 0)")
                user.page.screenshot(path=picture)
                if f"pictures/{picture.name}" in pages:
                    small = Image.open(picture).convert("RGB").quantize(128, Image.MAXCOVERAGE)
                    small.save(manual.FOLDER / "pictures" / picture.name, optimize=True)
            assert not user.complaints, user.complaints


if __name__ == "__main__":
    main(Path(sys.argv[1]))
