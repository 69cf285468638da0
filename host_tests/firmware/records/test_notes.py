"""The ledger's notes: typed records, stored under the names that the releases gave them."""

import ast
import json
import re
from pathlib import Path

import flowcomputer
from flowcomputer.records import notes
from flowcomputer.records.ledger import Ledger

FIRMWARE = Path(flowcomputer.__file__).parent
RECORDS = notes.Notes.__bases__
FIELDS = [name for record in RECORDS for name in record.__annotations__]
SOURCES = {x.relative_to(FIRMWARE).as_posix(): x.read_text("utf-8") for x in FIRMWARE.rglob("*.py")}


def test_each_field_is_declared_once_under_the_name_that_the_formats_give_it():
    page = (FIRMWARE.parents[1] / "docs/reference/formats.md").read_text("utf-8")
    table = page.split("| Note | Holds |")[1].split("\n\n")[0]
    documented = re.findall(r"`(\w+)`", "".join(re.findall(r"^\|(.*?)\|", table, re.M)))
    assert sorted(FIELDS) == sorted(documented)


def test_no_firmware_reaches_a_note_by_a_string():
    by_string = r"""notes(\[["']|\.(get|pop|setdefault)\()|ledger\.note\(|["'] (not )?in \S*notes"""
    assert [path for path, text in SOURCES.items() if re.search(by_string, text)] == []


def _written(text):
    """Each assignment to a field of notes, with the expression that gave the notes."""
    for function in ast.walk(ast.parse(text)):
        if isinstance(function, ast.FunctionDef):
            nodes = list(ast.walk(function))
            assigned = [x for x in nodes if isinstance(x, ast.Assign)]
            local = {ast.unparse(x.targets[0]): ast.unparse(x.value) for x in assigned}
            for node in nodes:
                if isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store):
                    owner = local.get(ast.unparse(node.value), ast.unparse(node.value))
                    if owner.endswith((".notes", ".amend()")):
                        yield node.attr, owner


def test_a_note_is_written_only_where_the_next_commit_will_store_it():
    writers = {p for p, text in SOURCES.items() for _, x in _written(text) if x.endswith(".notes")}
    assert writers == {"records/format1.py", "records/format2.py"}  # before there is a ledger


def test_a_change_of_configuration_has_one_owner():
    own = notes.ConfigurationNotes.__annotations__
    writers = {path for path, text in SOURCES.items() for name, _ in _written(text) if name in own}
    assert writers == {"config/commit.py"}


def test_what_was_stored_is_stored_again_though_this_firmware_does_not_know_it():
    stored = {"config": "34f61b96", "key": "", "later": [1], "memory": {"a": 1.5}, "closing": None}
    again = json.loads(notes.Notes(stored).as_json())
    assert {key: again.get(key) for key in stored} == stored
    assert notes.Notes(json.loads(notes.Notes(stored).as_json(False))).memory == {}


def test_a_released_script_still_uses_the_notes_as_a_dictionary():
    ledger = Ledger(None)
    ledger.changed = False
    ledger.note("acknowledged", 7)
    assert ledger.changed and ledger.notes.acknowledged == ledger.notes["acknowledged"] == 7
    assert "closing" not in ledger.notes and ledger.notes.get("config", "0") == "0"
