"""The inputs that a site file names, against those that its board has."""

from collections.abc import Iterator

from flowcomputer.config import schema
from flowcomputer.config.schema import Parameter, Table
from flowctl.i18n import N_, _
from flowctl.site import fitting, values
from flowctl.site.tree import Node, all_parameters, all_tables
from flowctl.toolchain import boards

# Keys that describe the transmitter itself, and so must agree wherever an input is shared.
_TRANSMITTER = ("range", "gauge", "sensor", "wires", "frequencies", "square_root", "debounce")

_QUANTITIES = (
    N_("pressure"), N_("pressure difference"), N_("temperature"), N_("density"), N_("percent"),
    N_("mass flow"), N_("volume flow"),
)  # fmt: skip


def terminals(board: str = boards.DEFAULT) -> dict[str, tuple[str, ...]]:
    """The names of a board's inputs, by their letters."""
    return boards.load(board).terminals


def _any_boards() -> dict[str, tuple[str, ...]]:
    found: dict[str, tuple[str, ...]] = {}
    for board in boards.names():
        for letters, names in terminals(board).items():
            found[letters] = tuple(dict.fromkeys(found.get(letters, ()) + names))
    return found


def spelling(name: str) -> str | None:
    """A board's own spelling of an input's name, if any board has that input."""
    wanted = name.replace(" ", "").upper()
    return wanted if any(wanted in names for names in _any_boards().values()) else None


def names_an_input(parameter: Parameter) -> bool:
    named = parameter.key == "input" or parameter.key.endswith("_input")
    return named and parameter.kind == schema.TEXT and not (parameter.choices or parameter.pair)


def input_name(node: Node, parameter: Parameter, written: str) -> str:
    """The input that `written` names. Buses are those that the table has keys for."""
    members: list[Parameter | Table] = [*all_parameters(node.table), *all_tables(node.table)]
    conditions = [each.when for each in members if each.when and each.when[0] == parameter.key]
    declared = dict.fromkeys(start for _key, starts in conditions for start in starts)
    buses = [start for start in declared if start.islower()]
    known = _any_boards()
    groups = list(known)
    if node.quantity:
        groups = [each for each in groups if each in declared or each == "AI"]
        groups = [each for each in groups if each != "RTD" or node.quantity == "temperature"]
    name = spelling(written) or written.casefold()
    if name in buses or any(name in known[group] for group in groups):
        return name
    text = (
        _("{key} = {written} is not an input for {quantity}; use {inputs}")
        if node.quantity
        else _("{key} = {written} is not an input of the board; use {inputs}")
    )
    raise ValueError(
        text.format(
            key=parameter.key,
            written=values.quoted(written),
            quantity=_((node.quantity or "").replace("_", " ")) if node.quantity else "",
            inputs=", ".join([_span(known[group]) for group in groups] + buses),
        )
    )


def _span(names: tuple[str, ...]) -> str:
    return _("{first} to {last}").format(first=names[0], last=names[-1])


def check(root: Node) -> list[str]:
    """Raise ValueError with each mistake on a line, or return the warnings."""
    if found := list(_mistakes(root)):
        raise ValueError("\n".join(found))
    used = {name for _node, _key, name in _uses(root)}
    return fitting.check(root.settings) + [
        _("calibration.{name}: nothing uses this input").format(name=name)
        for name in root.settings.get("calibration", ())
        if name not in used
    ]


def _mistakes(root: Node) -> Iterator[str]:
    """Inputs that the board lacks or that are described in two ways, and the field port's use."""
    board = boards.of(root.settings)
    first_use: dict[str, Node] = {}
    for node, key, name in _uses(root):
        group = board.terminals.get(name.rstrip("0123456789"), ())
        if name not in group:
            text = _('{key} = "{name}" is not on a {board}, which has {inputs}')
            inputs = ", ".join(map(_span, [group] if group else board.terminals.values()))
            yield node.place + text.format(key=key, name=name, board=board.name, inputs=inputs)
        first = first_use.setdefault(name, node)
        differing = [k for k in _TRANSMITTER if _key(first, k) != _key(node, k)]
        if key == "tamper_input":  # the table's other keys are of its pulse input
            differing = []
        elif first.quantity != node.quantity:
            differing = ["quantity"]
        if differing:
            text = _(
                '{key} = "{name}" is also the input of {other}, where its {what} differs; '
                "one input has one transmitter"
            ).format(key=key, name=name, other=first.place.rstrip(".: "), what=differing[0])
            yield node.place + text
    for node in root.walk():
        if node.settings.get("square_root") and node.quantity != "pressure_difference":
            yield node.place + _("square_root is for a differential pressure; leave it out")
    yield from _of_field(root)
    for name in root.settings.get("calibration", ()):
        if name not in board.terminals.get("AI", ()) + board.terminals.get("RTD", ()):
            text = _("calibration.{name} does not name an AI or RTD input of the board")
            yield text.format(name=name)


def _key(node: Node, key: str) -> object:
    return node.settings.get(key) or None


def _uses(root: Node) -> Iterator[tuple[Node, str, str]]:
    """Each table that names a terminal, with the key and the terminal."""
    for node in root.walk():
        for parameter in filter(names_an_input, node.parameters()):
            name = node.settings.get(parameter.key, "")
            if name and spelling(name):
                yield node, parameter.key, name


def _of_field(root: Node) -> Iterator[str]:
    """The field port has one protocol. A site that names none gets that of its instruments."""
    tree = root.settings
    uses = [(node.settings.get("input"), node) for node in root.walk()]
    uses += [("modbus", node) for _input, node in uses if node.table.module == "chromatograph"]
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
            text = _(
                "{place} needs {needed}, and field.protocol is {protocol}; "
                "the one field port is either RS-485 or HART"
            )
            place = node.place.rstrip(".: ")
            yield text.format(place=place, needed=protocol, **tree["field"])
    for node in root.walk():
        wanted = node.settings.get("chromatograph") if node.table.module == "gas" else None
        if wanted is not None and wanted not in tree.get("chromatograph", ()):
            text = _('chromatograph = "{name}" is the name of no [[chromatograph]]')
            yield node.place + text.format(name=wanted)
