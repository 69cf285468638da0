""" "Try it" and every other page, by keyboard, from an installed wheel on a bare system."""

import re
import subprocess
from html.parser import HTMLParser
from urllib.error import HTTPError
from urllib.parse import unquote, urldefrag, urljoin
from urllib.request import HTTPCookieProcessor, ProxyHandler, build_opener

import pytest
from playwright.sync_api import Error as BrowserError

from host_tests.support import bare_install
from host_tests.support.browser import User, chromium, served
from host_tests.support.page_tour import tour

# Controls that a screen reader could not name, and whether the page is wider than the screen.
_FLAWS = """() => [
    ...[...document.querySelectorAll("input:not([type=hidden]), select, textarea, button")]
        .filter(it => !(it.labels.length || it.ariaLabel || it.matches("button") && it.textContent))
        .map(it => it.outerHTML),
    ...(document.documentElement.scrollWidth > innerWidth ? ["too wide"] : []),
]"""


@pytest.fixture(scope="module")
def python(tmp_path_factory):
    return bare_install.install(tmp_path_factory.mktemp("wheel"))


def answer(python, code):
    return subprocess.run([python, "-I", "-c", code], capture_output=True, text=True)


def test_the_installation_is_bare(python):
    assert "No module named" in answer(python, "import micropython_unix").stderr
    for name in ("pty", "termios", "fcntl"):
        code = f"import flowctl; exec('import {name}', vars(flowctl))"
        assert f"ModuleNotFoundError: {name}" in answer(python, code).stderr


def test_the_package_carries_the_pages_that_its_messages_point_to(python):
    (package,) = python.parents[1].glob("lib/*/site-packages/flowctl")
    manual = answer(python, "from flowctl import manual; print(manual.FOLDER)").stdout.strip()
    sources = [path for kind in ("py", "toml", "html") for path in package.rglob(f"*.{kind}")]
    texts = "".join(path.read_text("utf-8") for path in sources)
    named = set(re.findall(r"""(?:docs/|page\(["']|name=')([\w/-]+\.md)""", texts))
    assert manual.startswith(str(package)) and {"site-file.md", "billing.md"} <= named
    assert [name for name in named if not (package / manual / name).is_file()] == []


class Links(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.targets, self.anchors = [], set()
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        found = dict(attributes)
        self.targets += [found[key] for key in ("href", "src") if key in found]
        self.anchors.add(found.get("id"))


def test_every_link_of_the_manual_leads_somewhere_in_the_installed_pages(python, tmp_path):
    opener = build_opener(ProxyHandler({}), HTTPCookieProcessor())
    with served(tmp_path, (python, "-m", "flowctl"), PYTHONPATH="") as address:
        opener.open(address).close()
        root = address.partition("?")[0]
        waiting, read, broken = [("the menu", f"{root}manual/")], {}, []
        while waiting:
            source, link = waiting.pop()
            url, anchor = urldefrag(link)
            if url not in read:
                try:
                    with opener.open(url) as response:
                        is_page = response.headers.get_content_type() == "text/html"
                        read[url] = Links(response.read().decode() if is_page else "")
                except HTTPError:
                    broken.append(f"{source}: {link}")
                    continue
                targets = (urljoin(response.url, each) for each in read[url].targets)
                own = (x for x in targets if x.startswith(root) and "/language/" not in x)
                waiting += [(url, each) for each in own]
            if anchor and unquote(anchor) not in read[url].anchors:
                broken.append(f"{source}: {link}")
    assert broken == []
    written = [
        *bare_install.CHECKOUT.glob("docs/**/*.md"),
        *bare_install.CHECKOUT.glob("boards/*/*.md"),
    ]
    names = (each.relative_to(bare_install.CHECKOUT).as_posix() for each in written)
    assert [name for name in names if f"{root}manual/{name}" not in read] == []


def flaws_of(page):
    """A page whose work has just ended goes on by itself, and the next one is then looked at."""
    try:
        return page.evaluate(_FLAWS)
    except BrowserError as error:
        if "context was destroyed" not in error.message:
            raise
    page.wait_for_load_state()
    return page.evaluate(_FLAWS)


@pytest.mark.parametrize("language", ["ru", pytest.param("en", marks=pytest.mark.exhaustive)])
def test_try_it_reaches_a_whole_report_and_every_page_works_by_keyboard(python, tmp_path, language):
    command = (python, "-m", "flowctl")
    with served(tmp_path, command, PYTHONPATH="") as address, chromium() as browser:
        user = User(browser, address, language)
        for name in tour(user):
            assert flaws_of(user.page) == [], name
            if name == "report":
                for mark in ("Signatures verified", "The audit agrees", "The period is whole"):
                    user.sees(mark)
        assert user.complaints == []
