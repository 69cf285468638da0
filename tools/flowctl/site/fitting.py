"""A site's outputs, ports and absent parts, against its board."""

from collections.abc import Iterator, Mapping
from typing import Any

from flowcomputer.records import kinds
from flowctl.i18n import _
from flowctl.site.tree import ROOT, Node
from flowctl.toolchain import boards

Settings = Mapping[str, Any]

# `records.journal.CHECKPOINT_MS`, which only MicroPython can import.
_CHECKPOINT_MINUTES = 10


def check(tree: Settings) -> list[str]:
    """Raise ValueError, starting with the place, or return the warnings."""
    board, absent = boards.of(tree), boards.absent(tree)
    if "field" in tree and "field_port" in absent:
        raise ValueError(_("field: a {board} has no field port").format(board=board.name))
    if too_much := list(_beyond(board, tree)):
        raise ValueError("\n".join(too_much))
    warnings = _of_absent_parts(absent, tree)
    for name, output in tree.get("output", {}).items():
        try:
            _check_terminal(name, board, tree)
            warnings += [f"output.{name}: {text}" for text in _check_output(output, board, tree)]
        except ValueError as error:
            raise ValueError(f"output.{name}: {error}") from None
    return warnings


def _beyond(board: boards.Board, tree: Settings) -> Iterator[str]:
    """The keys of features that this board's firmware has no room for."""
    message = _('{key}: needs a Pico 2, since a Pico has no room for it; write board = "{name}"')
    larger = boards.with_chip(board, "RP2350") or boards.RECOMMENDED
    for node in Node(ROOT, dict(tree)).walk():
        for each in node.parameters() + node.tables():
            if each.feature in board.lacks and each.key in node.settings:
                yield message.format(key=node.place + each.key, name=larger)


def _of_absent_parts(absent: frozenset[str], tree: Settings) -> list[str]:
    warnings = []
    if "fram" in absent:
        warnings.append(
            _(
                "with no FRAM, totals are saved to flash every {minutes} minutes: each power cut "
                "can lose up to {minutes} minutes of flow, with the alarms of that time"
            ).format(minutes=_CHECKPOINT_MINUTES)
        )
        if any(each["type"] == "pulse" for each in tree.get("output", {}).values()):
            warnings.append(_("with no FRAM, pulses and totals part at each power cut"))
    if "clock" in absent:
        warnings.append(
            _(
                "with no clock chip, time stands still while the power is off: "
                "after each power cut, records are dated wrongly until the clock is set"
            )
        )
    return warnings


def _check_terminal(name: str, board: boards.Board, tree: Settings) -> None:
    if name not in board.outputs:
        raise ValueError(
            _("a {board} has no such output; it has {names}").format(
                board=board.name, names=", ".join(board.outputs) or _("none")
            )
        )
    if board.pins.EXPANDER_OUTPUTS:
        contact = board.pins.CONTACT_INPUTS[board.pins.EXPANDER_OUTPUTS[board.outputs.index(name)]]
        for node in Node(ROOT, dict(tree)).walk():
            if any(key.endswith("input") and to == contact for key, to in node.settings.items()):
                raise ValueError(
                    _("its pin is that of {contact}, which is in use; move one of them").format(
                        contact=contact
                    )
                )


def _check_output(output: Settings, board: boards.Board, tree: Settings) -> list[str]:
    runs = tree["run"]
    if "run" in output and output["run"] not in runs:
        raise ValueError(
            _('run = "{name}" is the name of no run; there are {names}').format(
                name=output["run"], names=", ".join(runs)
            )
        )
    if output["type"] == "alarm":
        latched = _(
            "on this board the contact opens at a restart and a power cut, but stays as it was if "
            "the Pico stops for good while the supply is on"
        )
        return [latched] if board.pins.EXPANDER_OUTPUTS else []
    if "run" not in output:
        raise ValueError(
            _("run is missing; name the one to count: {names}").format(names=", ".join(runs))
        )
    totals = kinds.QUANTITY_NAMES[kinds.TYPES.index(runs[output["run"]]["type"])].split()
    if output["counts"] not in totals:
        raise ValueError(
            _('run "{name}" has no total {counts}').format(
                name=output["run"], counts=output["counts"]
            )
        )
    if abs(output["per_pulse"] * 1000 - round(output["per_pulse"] * 1000)) > 1e-6:
        raise ValueError(_("per_pulse has more than three decimals"))
    return []
