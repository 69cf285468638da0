"""What the manual points to exists, and its Russian keeps up with its English."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *ROOT.glob("docs/**/*.md"), *ROOT.glob("boards/*/*.md")]
ONLY_IN_ENGLISH = ("The same by commands", "Estimate the error of the heat", "The stored rule")


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings}


def test_every_link_leads_somewhere():
    broken = []
    for page in PAGES:
        for name, anchor in re.findall(r"]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
            target = page.parent / name if name else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append(f"{page.relative_to(ROOT)}: {name}#{anchor}")
    assert broken == []


def test_the_index_leads_to_every_page():
    for index, pattern in (("docs", "*.md"), ("docs", "reference/*.md"), ("docs/ru", "*.md")):
        text = (ROOT / index / "README.md").read_text("utf-8")
        names = {page.relative_to(ROOT / index).as_posix() for page in (ROOT / index).glob(pattern)}
        assert [name for name in names - {"README.md"} if f"]({name})" not in text] == []


def english_of(page):
    if page.name == "wiring.md":
        return ROOT / "boards/pico2-modules/README.md"
    return ROOT / "docs" / page.name


def keys_and_options(text):
    prose = re.sub(r"```(console|text).*?```", "", text, flags=re.DOTALL)  # less printed output
    quoted = " ".join(re.findall(r"`+([^`]+)`+", prose))
    return set(re.findall(r"--[a-z][\w-]+|\b[a-z]+_\w+", quoted))


def table_figures(page):
    rows = re.findall(r"^\|.*", page.read_text("utf-8"), re.MULTILINE)
    return [sorted(re.findall(r"\d+(?:\.\d+)?", re.sub(r"(?<=\d),(?=\d)", ".", x))) for x in rows]


@pytest.mark.parametrize("page", sorted(ROOT.glob("docs/ru/*.md")), ids=lambda page: page.name)
def test_a_russian_page_has_the_keys_and_options_of_the_english(page):
    sections = english_of(page).read_text("utf-8").split("\n## ")
    wanted = "".join(x for x in sections if x.partition("\n")[0] not in ONLY_IN_ENGLISH)
    assert keys_and_options(wanted) - keys_and_options(page.read_text("utf-8")) == set()


def test_the_russian_parts_and_wires_have_the_figures_of_the_board():
    page = ROOT / "docs/ru/wiring.md"
    assert table_figures(page) == table_figures(english_of(page))
