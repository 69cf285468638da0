"""`flowctl ui` as a process, and Chromium as its user."""

import contextlib
import re
import subprocess

from playwright.sync_api import expect, sync_playwright

from flowctl import i18n
from host_tests.support import programs
from host_tests.support.simulator import FLOWCTL, environment

SCREEN = {"width": 1366, "height": 768}
PATIENCE_MS = 120_000  # only ends a failing test

_OFFLINE = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
]


@contextlib.contextmanager
def served(folder, command=FLOWCTL, **variables):
    """The printed address. Stations are kept in `folder`/stations."""
    arguments = [*command, "ui", "--no-browser", "--folder", folder / "stations"]
    env = environment(folder) | variables
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, text=True, env=env) as process:
        try:
            yield process.stdout.readline().strip()
        finally:
            process.terminate()
            process.wait(60)


@contextlib.contextmanager
def chromium():
    path = programs.required("chromium", "chromium-browser")
    expect.set_options(timeout=PATIENCE_MS)
    with (
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=path, args=_OFFLINE) as browser,
    ):
        yield browser


class User:
    """Has no mouse: reaches everything by Tab, and finds it by its words in one language.

    `complaints` gathers the browser's errors, and requests to anywhere but the pages.
    """

    def __init__(self, browser, address, language):
        self.language = language
        self.root = address.partition("?")[0]
        self.complaints = []
        self.context = browser.new_context(viewport=SCREEN, locale=language)
        self.context.set_default_timeout(PATIENCE_MS)
        self.context.on("weberror", lambda error: self.complaints.append(error.error))
        self.context.on("console", self._heard)
        self.context.on("request", self._asked)
        self.page = self.context.new_page()
        self.page.goto(address)

    def _heard(self, message):
        if message.type == "error" and "status of 4" not in message.text:
            self.complaints.append(message.text)

    def _asked(self, request):
        if not request.url.startswith((self.root, "data:")):
            self.complaints.append(request.url)

    def words(self, english):
        with i18n.speaking(self.language):
            return i18n._(english)

    def reach(self, target):
        target.first.wait_for()
        for _ in range(300):
            if target.first.evaluate("element => element === document.activeElement"):
                return
            self.page.keyboard.press("Tab")
        raise AssertionError(f"Tab never comes to {target}")

    def press(self, english, role="button"):
        self.reach(self.page.get_by_role(role, name=self.words(english), exact=True))
        self.page.keyboard.press("Enter")

    def follow(self, english):
        with self.page.expect_navigation():
            self.press(english, "link")

    def type(self, selector, text):
        self.reach(self.page.locator(selector))
        self.page.keyboard.press("Control+A")
        self.page.keyboard.insert_text(text)

    def sees(self, english):
        same_case = re.compile(re.escape(self.words(english)))
        shown = self.page.get_by_text(same_case).locator("visible=true")
        expect(shown.first).to_be_visible()

    def is_refused(self):
        """The message, after closing its box."""
        text = self.page.locator("dialog .note.bad").inner_text()
        self.page.keyboard.press("Escape")
        return text
