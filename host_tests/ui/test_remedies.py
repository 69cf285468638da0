"""No page sends its user to the command line for a job that the pages can do."""

import ast
import re

import pytest

from flowctl import i18n
from flowctl.fleet.stations import Station
from flowctl.i18n.catalogues import catalogues
from flowctl.remedies import Remedy, worded
from flowctl.ui.remedies import WORDS
from host_tests.support import import_graph
from host_tests.support.pages import Visitor
from host_tests.tool.test_layers import GRAPH, PACKAGE

COMMANDS = "|".join(
    path.stem.replace("_", "-") for path in (PACKAGE / "commands").glob("[a-z]*.py")
)
COMMAND_LINE = re.compile(rf"(?<![\w-])--[a-z][a-z-]+|flowctl (?!ui\b)(?:{COMMANDS})\b")

# The command line's own words; the simulator, whose options the trial sets itself.
NOT_FOR_THE_PAGES = ("flowctl.remedies", "flowctl.sim")
# Words of messages that rightly name an option or a command.
NO_CONTROL_FOR_THE_JOB = [
    "if the device has a new key",
    "this PC does not have the record key",
    "the signing key has failed",
    "the one that flowctl firmware prints",
    "only after flowctl calibrate",
    "is busy with other work of the pages",
    "pip install --upgrade tzdata",
    "For `flowctl report`",  # the editor has its own words for this table
]
ONLY_COMMANDS_CALL = {
    "period_of": ["--month", "--day", "a report is of whole days"],
    "stations.add": ["there is a station"],
    "analyses.read": ["its analyses are"],
    "reference_temperatures": ["--combustion", "--metering"],
    "api.collect": [
        "--notify",
        "--database",
        "another flowctl collect",
        "see flowctl audit",
        "set it with flowctl clock",
        "--acknowledge",
    ],
}


@pytest.fixture(scope="module")
def messages():
    """Of the templates, the firmware, and every module that the pages import, however far."""
    modules, waiting = set(), [name for name in GRAPH if name.startswith("flowctl.ui")]
    while waiting:
        if (name := waiting.pop()) not in modules:
            modules.add(name)
            waiting += GRAPH.get(name, ())
    modules = {name for name in modules if not name.startswith(NOT_FOR_THE_PAGES)}
    sources = import_graph.sources(PACKAGE)
    nodes = (node for name in modules for node in ast.walk(ast.parse(sources[name])))
    texts = {node.value for node in nodes if isinstance(node, ast.Constant)}
    pages = "".join(path.read_text("utf-8") for path in (PACKAGE / "ui").rglob("*.html"))
    return {
        each.id
        for name, catalogue in catalogues("ru").items()
        for each in catalogue
        if isinstance(each.id, str) and (each.id in texts or each.id in pages or name == "firmware")
    }


def test_no_message_within_the_pages_reach_names_an_option_or_a_command(messages):
    excused = NO_CONTROL_FOR_THE_JOB + [x for each in ONLY_COMMANDS_CALL.values() for x in each]
    with i18n.speaking("ru"):
        naming = {text for text in messages if COMMAND_LINE.search(f"{text} {i18n._(text)}")}
    assert {text for text in naming if not any(each in text for each in excused)} == set()
    assert any("--no-key" in text for text in naming)  # so the search can find one


def test_the_pages_do_not_call_what_is_excused_as_the_commands_own():
    code = "".join(path.read_text("utf-8") for path in (PACKAGE / "ui").rglob("*.py"))
    assert [name for name in ONLY_COMMANDS_CALL if f".{name}(" in code or f" {name}(" in code] == []


@pytest.mark.parametrize("language", i18n.LANGUAGES)
def test_the_pages_word_every_remedy_by_labels_that_they_have(messages, language):
    with i18n.speaking(language), worded(WORDS):
        labels = {i18n._(text) for text in messages} | {i18n.pgettext("page", "Flashing")}
        for remedy in Remedy:
            assert not COMMAND_LINE.search(str(remedy))
            assert set(re.findall('["«](.*?)["»]', str(remedy))) <= labels


def test_work_in_its_own_thread_refuses_in_the_pages_words(tmp_path):
    Station(tmp_path / "empty", "Empty").save()
    said = Visitor(tmp_path).fails("/stations/empty/report", first="2026-01")
    assert WORDS[Remedy.NAME_DOWNLOAD] in said and "--out" in str(Remedy.NAME_DOWNLOAD)
