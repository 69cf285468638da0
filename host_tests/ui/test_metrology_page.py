"""The metrologist's pages give the documents and the verdicts of the commands."""

import io
import re
from pathlib import Path

import pytest

from flowctl.ui import papers
from host_tests.support.commands import flowctl
from host_tests.support.pages import Visitor, words_of

AT = "/stations/Site/metrology"
EXAMPLES = Path(__file__).parents[2] / "examples"
PLATE = {"table": "plate", "psychrometer": "station", "low": 15, "high": 25, "pressure": 990}


@pytest.fixture(autouse=True)
def _only_html(monkeypatch):
    """The other formats are slow, and come from the same blocks."""
    monkeypatch.setattr(papers, "_FORMATS", ["html"])


def with_template(tmp_path, template):
    visitor = Visitor(tmp_path / "stations")
    visitor.does("/add/template", name="Site", template=template)
    return visitor, visitor.workspace.stations.all()[0].site_file


def upload(path):
    return io.BytesIO(path.read_bytes()), path.name


@pytest.mark.parametrize(
    "template, form, fields, command",
    [
        ("rotary", "uncertainty", {"run": "line1"}, "uncertainty SITE"),
        pytest.param(
            "natural-gas", "act", {"run": "line1"}, "act SITE", marks=pytest.mark.exhaustive
        ),
        ("steam-heat", "uncertainty", {"run": "heat"}, "uncertainty SITE --run heat"),
        ("oil", "proving", {"run": "oil1", "file": "proving_runs.csv"}, "prove SITE FILE"),
        (
            "oil",
            "choking",
            {"band": 0.2, "file": "choke_steps.csv"},
            "choke-test FILE --uncertainty 0.2",
        ),
        ("oil", "humidity", PLATE, "psychro --table plate --dry 15..25 --pressure 990hPa"),
    ],
)
def test_a_page_makes_the_document_that_its_command_makes(
    tmp_path, template, form, fields, command
):
    visitor, site_file = with_template(tmp_path, template)
    paths = {"SITE": site_file, "FILE": EXAMPLES / fields.get("file", "")}
    assert f"{AT}/{form}" in visitor.client.get(AT).text
    visitor.does(
        f"{AT}/{form}", **fields | ({"file": upload(paths["FILE"])} if "file" in fields else {})
    )
    flowctl(*(paths.get(each, each) for each in command.split()), "--out", tmp_path / "own.html")
    (listed,) = re.findall(rf'href="({AT}/[^"]*)"', visitor.client.get(AT).text)
    assert visitor.client.get(listed).text == (tmp_path / "own.html").read_text("utf-8")
    assert "earlier settings" not in visitor.reads(visitor.job.onward)
    site_file.write_text(site_file.read_text("utf-8") + "\n", "utf-8")
    assert ("earlier settings" in visitor.reads(visitor.job.onward)) == ("run" in fields)


@pytest.mark.exhaustive
def test_a_run_that_misses_its_limit_fails_on_the_page_in_either_language(tmp_path):
    visitor, site_file = with_template(tmp_path, "natural-gas")
    text = re.sub(r"(?m)^(# )?limit = .*\n", "", site_file.read_text())
    site_file.write_text(re.sub(r"(?m)^\[run.metrology\].*", r'\g<0>\nlimit = "0.3 %"', text))
    said = flowctl("uncertainty", site_file, status=1).stderr.splitlines()[-1]
    assert said.removeprefix("Error: ") in visitor.does(f"{AT}/uncertainty", run="line1")
    russian = visitor.speaks("ru", visitor.job.onward)
    assert ".ru.html" in russian.text and "above the limit" not in words_of(russian)


def test_a_wrong_file_or_a_broken_site_file_is_named(tmp_path):
    visitor, site_file = with_template(tmp_path, "oil")
    said = visitor.fails(f"{AT}/proving", run="oil1", file=upload(EXAMPLES / "choke_steps.csv"))
    assert "choke_steps.csv" in said and str(tmp_path) not in said
    site_file.write_text("[site")
    assert "missing or has mistakes" in visitor.reads(AT)
