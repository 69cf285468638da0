"""A month's routine in Chromium, by keyboard, against `flowctl sim`."""

import re
from decimal import Decimal

import pytest
from playwright.sync_api import expect

from flowctl import device
from flowctl.device import session, settings
from flowctl.errors import FlowctlError
from host_tests.support.browser import User, chromium, served
from host_tests.support.simulator import Simulator, wait_until
from host_tests.support.station import FLOW, PASSWORDS, site_text

PASSPORTS = {
    "en": b"Component,mol %\r\nMethane,95.9\r\nEthane,2.9\r\nNitrogen,1.2\r\n",
    "ru": "Компонент;% мол.\r\nметан;95,9\r\nэтан;2,9\r\nазот;1,2\r\n".encode("cp1251"),
}
REFUSALS = {
    "en": ("there is no such port", "scan.csv", "wrong password"),
    "ru": ("такого порта нет", "scan.csv", "неверный пароль"),
}
NAME = "<img src=x onerror=alert(1)>"


@pytest.fixture
def simulator(tmp_path):
    """Has metered the last two hours of January, whose last day ends at 10:00 on the 1st."""
    site = tmp_path / "site.toml"
    site.write_text(site_text(10).replace("North gate", NAME))
    options = {"signals": "seconds,AI1,AI2\n0,12,12\n", "start": "2026-02-01T08:00"}
    with Simulator(tmp_path, site, fast_forward="2h2m", **options) as simulator:
        with device.connect(str(simulator.link), timeout=10) as computer:
            for role, password in PASSWORDS.items():
                session.set_first_password(computer, role, password)
        yield simulator


def methane_in(simulator):
    def read():
        try:
            with device.connect(str(simulator.link), timeout=10) as computer:
                return settings.read(computer)
        except FlowctlError as error:  # a page that was left may still be reading live values
            assert "another program is using it" in error.message

    return wait_until(read, "the port")["run"]["line1"]["gas"]["mole_percent"]["methane"]


def number(text, language):
    digits = re.search(r"\d[\d\s.,]*", text)[0]
    digits = digits.replace(",", "." if language == "ru" else "")
    return float(Decimal("".join(digits.split())))


def drop(user, name, content):
    script = """([name, bytes]) => {
        const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([new Uint8Array(bytes)], name));
        document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
    }"""
    user.page.evaluate(script, [name, list(content)])


@pytest.mark.parametrize("language", ["ru", pytest.param("en", marks=pytest.mark.exhaustive)])
def test_an_operator_does_the_months_routine_and_recovers_from_mistakes(
    tmp_path, simulator, language
):
    no_port, bad_file, wrong_password = REFUSALS[language]
    with served(tmp_path) as address, chromium() as browser:
        user = User(browser, address, language)
        page = user.page
        user.follow("Add a station")
        user.type("[name=port]", str(tmp_path / "unplugged"))
        user.press("Connect")
        assert no_port in user.is_refused()
        user.type("[name=port]", str(simulator.link))
        user.press("Connect")
        flow = page.locator("#live .first dd").inner_text()
        assert number(flow, language) == pytest.approx(FLOW, rel=1e-4)
        expect(page.locator("nav .group")).to_have_text(NAME)

        user.follow("Gas passport")
        drop(user, "scan.csv", b"\x89PNG\r\n\x1a\n" + bytes(range(256)))
        assert bad_file in user.is_refused()
        passport = {"name": "passport.csv", "mimeType": "text/csv", "buffer": PASSPORTS[language]}
        page.set_input_files("#file", passport)
        user.press("Read the file")
        user.type("[name=password]", "a guess")
        user.press("Send")
        assert wrong_password in user.is_refused()
        assert methane_in(simulator) == 96.5
        user.type("[name=password]", PASSWORDS["operator"])
        with page.expect_navigation():
            user.press("Send")

        user.follow("Monthly report")
        assert methane_in(simulator) == pytest.approx(95.9)
        user.press("Download and report")
        user.sees("Signatures verified")
        user.sees("The audit agrees")
        user.sees("The period is not whole")
        billed = page.locator(".figures .first dd").first.inner_text()
        # The board takes some seconds to start, and meters nothing meanwhile.
        assert 2 * FLOW * (1 - 20 / 7200) < number(billed, language) < 2 * FLOW + 0.5
        with user.context.expect_page() as opened:
            user.press("Open for printing", "link")
        expect(opened.value.locator("html")).to_have_attribute("lang", language)
        expect(opened.value.locator("body")).to_contain_text(NAME)
        expect(opened.value.locator("body")).to_contain_text(re.match(r"[\d\s.,]*\d", billed)[0])

        page.bring_to_front()
        user.follow("Live values")
        page.locator("#live .figures").wait_for()
        simulator.kill()
        user.sees("No link to the device")
        expect(page.locator(".figures")).to_have_count(0)
        assert user.complaints == []

    kept = [path for name in ("stations", "home") for path in (tmp_path / name).rglob("*")]
    assert {path.suffix for path in kept} >= {".json", ".toml", ".csv", ".html", ".pdf", ".xlsx"}
    secret = PASSWORDS["operator"].encode()
    assert [path for path in kept if path.is_file() and secret in path.read_bytes()] == []
