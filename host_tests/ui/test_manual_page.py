"""The manual's pages and their languages."""

import pytest

from host_tests.support.pages import Visitor, words_of

ENGLISH_ONLY = "только на английском"


@pytest.fixture
def visitor(tmp_path):
    return Visitor(tmp_path)


@pytest.mark.parametrize("name", ["README.md", "billing.md"])
def test_a_page_follows_the_language_there_and_back(visitor, name):
    russian = visitor.speaks("ru", f"/manual/topic/{name}")
    assert russian.request.path == f"/manual/docs/ru/{name}"
    assert visitor.speaks("en", russian.request.path).request.path == f"/manual/docs/{name}"


def test_only_a_page_with_no_russian_says_so_and_another_leads_to_its_russian(visitor):
    for name in ("docs/reference/formats.md", "boards/pico/README.md"):
        assert ENGLISH_ONLY in words_of(visitor.speaks("ru", f"/manual/{name}"))
    page = visitor.client.get("/manual/docs/billing.md").text
    assert ENGLISH_ONLY not in page and 'href="/manual/docs/ru/billing.md"' in page


def test_a_released_address_still_opens_and_none_leads_out_of_the_manual(visitor):
    assert visitor.client.get("/manual/ru/billing.md").location == "/manual/docs/ru/billing.md"
    for path in ("pyproject.toml", "boards/../pyproject.toml", "tools/flowctl/cli.py"):
        assert visitor.client.get(f"/manual/{path}").status_code == 404
