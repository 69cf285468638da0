"""The inputs that a site file names, against those that the carrier has."""

import functools
import runpy

from flowcomputer.config import schema
from flowcomputer.config.schema import Parameter, Table
from flowctl import paths
from flowctl.site import values
from flowctl.site.tree import Node, all_parameters, all_tables

# Keys that describe the transmitter itself, and so must agree wherever an input is shared.
_TRANSMITTER = ("range", "gauge", "sensor", "wires", "frequencies")


@functools.cache
def terminals() -> dict[str, tuple[str, ...]]:
    """The names of the carrier's inputs, by their letters."""
    pins = runpy.run_path(str(paths.BOARDS / "pins.py"))
    groups = (pins[f"{kind}_INPUTS"] for kind in ("ANALOG", "RTD", "PULSE", "CONTACT"))
    return {names[0].rstrip("0123456789"): names for names in groups}


def spelling(name: str) -> str | None:
    """The carrier's own spelling of an input's name, if it has that input."""
    wanted = name.replace(" ", "").upper()
    return wanted if any(wanted in names for names in terminals().values()) else None


def names_an_input(parameter: Parameter) -> bool:
    named = parameter.key == "input" or parameter.key.endswith("_input")
    return named and parameter.kind == schema.TEXT and not (parameter.choices or parameter.pair)


def input_name(node: Node, parameter: Parameter, written: str) -> str:
    """The input that `written` names. Buses are those that the table has keys for."""
    members: list[Parameter | Table] = [*all_parameters(node.table), *all_tables(node.table)]
    conditions = [each.when for each in members if each.when and each.when[0] == parameter.key]
    declared = dict.fromkeys(start for _, starts in conditions for start in starts)
    buses = [start for start in declared if start.islower()]
    groups = list(terminals())
    if node.quantity:
        groups = [each for each in groups if each in declared or each == "AI"]
        groups = [each for each in groups if each != "RTD" or node.quantity == "temperature"]
    name = spelling(written) or written.casefold()
    if name in buses or any(name in terminals()[group] for group in groups):
        return name
    spans = [f"{terminals()[group][0]} to {terminals()[group][-1]}" for group in groups]
    purpose = f"for {node.quantity.replace('_', ' ')}" if node.quantity else "of the board"
    raise ValueError(
        f"{parameter.key} = {values.quoted(written)} is not an input {purpose}; "
        f"use {', '.join(spans + buses)}"
    )


def check(root: Node) -> list[str]:
    """Refuse an input that is described in two ways, and warn of idle calibrations."""
    first_use: dict[str, Node] = {}
    for node in root.walk():
        for parameter in filter(names_an_input, node.parameters()):
            name = node.settings.get(parameter.key, "")
            if not spelling(name):
                continue
            first = first_use.setdefault(name, node)
            differing = [k for k in _TRANSMITTER if first.settings.get(k) != node.settings.get(k)]
            if first.quantity != node.quantity:
                differing = ["quantity"]
            if differing:
                raise ValueError(
                    f'{node.place}{parameter.key} = "{name}" is also the input of '
                    f"{first.place.rstrip('.: ')}, where its {differing[0]} differs; "
                    "one input has one transmitter"
                )
    _check_field(root)
    warnings = []
    for name in root.settings.get("calibration", ()):
        if name not in terminals()["AI"] + terminals()["RTD"]:
            raise ValueError(f"calibration.{name} does not name an AI or RTD input of the board")
        if name not in first_use:
            warnings.append(f"calibration.{name}: nothing uses this input")
    return warnings


def _check_field(root: Node) -> None:
    """The field port has one protocol. A site that names none gets that of its instruments."""
    tree = root.settings
    uses = [(node.settings.get("input"), node) for node in root.walk()]
    uses += [("modbus", node) for _, node in uses if node.table.module == "chromatograph"]
    for protocol, node in uses:
        if protocol not in ("modbus", "hart"):
            continue
        if "field" not in tree:
            tree["field"] = {"protocol": protocol}
            field = next(each for each in root.walk() if each.table.module == "field")
            for each in field.parameters():
                if each.default is not None:
                    field.settings.setdefault(each.key, each.default)
        if tree["field"]["protocol"] != protocol:
            raise ValueError(
                f"{node.place.rstrip('.: ')} needs {protocol}, and field.protocol is "
                f"{tree['field']['protocol']}; the one field port is either RS-485 or HART"
            )
    for name, run in tree["run"].items():
        wanted = run.get("gas", {}).get("chromatograph")
        if wanted is not None and wanted not in tree.get("chromatograph", ()):
            raise ValueError(
                f'run "{name}": gas.chromatograph = "{wanted}" is the name of no [[chromatograph]]'
            )
