"""The manual's generated tables."""

from pathlib import Path

import pytest
from click.testing import CliRunner

from flowctl.upkeep import docgen

PAGES = sorted((Path(__file__).parents[2] / "docs").rglob("*.md"))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_page_is_current(page):
    assert page.read_text(encoding="utf-8") == docgen.regenerate(page), docgen.__doc__


def test_every_block_is_on_some_page():
    manual = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    assert [name for name in docgen.BLOCKS if f"<!-- generated: {name} -->" not in manual] == []


def test_only_the_inside_of_a_block_is_rewritten(tmp_path):
    page = tmp_path / "page.md"
    page.write_text(
        "before\n<!-- generated: parameters -->\nstale\n<!-- end generated -->\nafter\n"
    )
    assert CliRunner().invoke(docgen.main, [str(tmp_path)]).exit_code == 0
    text = page.read_text(encoding="utf-8")
    assert text.startswith("before\n") and text.endswith("-->\nafter\n")
    assert "| `contract_hour` | whole number, 0 to 23 |" in text and "\nstale\n" not in text
