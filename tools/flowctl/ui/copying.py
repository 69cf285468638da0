"""A copy of a run, for a station whose lines are alike."""

import itertools
import re

from flowctl.site import wiring
from flowctl.toolchain import boards
from flowctl.ui.draft import Draft, Field, Section

_OF_ONE_METER = ("serial", "index")


def with_copy(text: str, id: str) -> str:
    """The copy has a name and inputs of its own, or the same gas would be billed twice."""
    draft = Draft(text)
    original = next((each for each in _runs(draft) if each.id == id), None)
    if not original:
        return text
    original.copy()
    draft = Draft(draft.text())
    copy, names = _runs(draft)[-1], {each.name for each in _runs(draft)}
    stem = re.sub(r"\d+$", "", original.name)
    name = next(x for n in itertools.count(2) if (x := f"{stem}{n}") not in names)
    free = _free_inputs(draft)
    for field in (field for section in copy.walk() for field in section.fields):
        if field.section is copy and field.parameter.key == "name":
            field.write([name])
        elif field.section.table.key == "meter" and field.parameter.key in _OF_ONE_METER:
            field.write([""])
        elif (letters := _input(field).rstrip("0123456789")) in free:
            field.write([free[letters].pop(0) if free[letters] else ""])
    return draft.text()


def _runs(draft: Draft) -> list[Section]:
    return [each for each in draft.root.sections if each.table.key == "run"]


def _input(field: Field) -> str:
    return field.setting() if wiring.names_an_input(field.parameter) else ""


def _free_inputs(draft: Draft) -> dict[str, list[str]]:
    """By their letters, such as AI."""
    fields = {field.id: field for section in draft.root.walk() for field in section.fields}
    board, used = fields["f-site-board"].setting(), set(map(_input, fields.values()))
    terminals = wiring.terminals(board if board in boards.names() else boards.DEFAULT)
    return {letters: [x for x in names if x not in used] for letters, names in terminals.items()}
