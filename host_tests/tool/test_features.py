"""A feature costs a board that lacks it nothing, and a site that needs it is told so."""

import pytest

from flowcomputer import features
from flowcomputer.config.schema import site as site_table
from flowctl import site
from flowctl.site import starters
from flowctl.toolchain import boards, bundle, linking
from flowctl.toolchain.features import without

APP = b"""
from flowcomputer import features

KEYS = (
    Parameter("kept", "text", "Always."),
    Parameter(
        "zone", "text", "Sometimes.", feature="SUMMER_TIME"
    ),
)

def rare():
    return "dead text"

def start(wanted):
    if features.SUMMER_TIME and wanted:
        from flowcomputer import summer
        return summer.offset()
    else:
        print(KEYS)
    return rare() if features.SUMMER_TIME else "winter"
"""


@pytest.mark.parametrize("lacking", [(), ("SUMMER_TIME",)])
def test_its_branches_keys_and_modules_go_together(lacking, monkeypatch):
    monkeypatch.setitem(features.MODULES, "SUMMER_TIME", ("summer",))
    switches = "flowcomputer/features.py"
    sources = {
        "flowcomputer/__init__.py": b"",
        switches: bundle.sources("pico2")[switches],
        "flowcomputer/app.py": APP,
        "flowcomputer/summer.py": b"def offset(): return 7200",
    }
    kept = without(sources, lacking)
    linked = b"".join(linking.link(kept, [b"app.start(1)"]).values())
    assert kept["flowcomputer/app.py"].count(b"\n") == APP.count(b"\n")
    assert b"winter" in linked or not lacking
    for text in (b"dead text", b"7200", b"zone", b"import summer"):
        assert (text in linked) == (not lacking)


def test_every_module_of_a_feature_exists_and_a_pico_has_none_of_them():
    paths = {
        f"flowcomputer/{module.replace('.', '/')}.py"
        for modules in features.MODULES.values()
        for module in modules
    }
    assert bundle.sources("pico2").keys() - bundle.sources("pico").keys() == paths
    assert boards.load("pico2-modules").lacks == ()


def test_a_site_that_needs_one_is_told_which_board_to_name(monkeypatch):
    key = next(each for each in site_table.PARAMETERS if each.key == "name")
    monkeypatch.setattr(key, "feature", "SUMMER_TIME", raising=False)
    site.loads(starters.text("natural-gas", "pico2-modules"))
    with pytest.raises(site.SiteError, match=r'site\.name: needs a Pico 2.*"pico2-modules"'):
        site.loads(starters.text("natural-gas", "pico-modules"))
