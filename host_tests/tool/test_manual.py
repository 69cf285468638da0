"""What the manual points to exists."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *ROOT.glob("docs/*.md")]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings}


def test_every_link_leads_somewhere():
    for page in PAGES:
        for name, anchor in re.findall(r"]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
            target = page.parent / name if name else page
            assert target.exists() and (not anchor or anchor in anchors(target)), (
                page.name,
                name,
                anchor,
            )


def test_the_conformity_table_names_real_code_and_real_tests():
    text = (ROOT / "docs/conformity.md").read_text("utf-8")
    tests = "".join(path.read_text("utf-8") for path in ROOT.glob("host_tests/**/test_*.py"))
    names, modules = re.findall(r"`(test_\w+)`", text), re.findall(r"`([\w/]+\.py)`", text)
    packages = (ROOT / "firmware/flowcomputer", ROOT / "tools/flowctl")
    assert names and [name for name in names if f"def {name}(" not in tests] == []
    assert modules and all(any((each / name).exists() for each in packages) for name in modules)
