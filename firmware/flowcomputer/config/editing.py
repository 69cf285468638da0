"""Checks a change of parameters on a running device, in slices, and writes its files."""

import json

from flowcomputer import reasons
from flowcomputer.config import commit, schema, store
from flowcomputer.records import codes
from flowcomputer.refusal import placed, refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Container, Generator, Iterator
    from typing import Protocol

    from flowcomputer.config.schema import Declarations, Parameter, Settings, Table
    from flowcomputer.records.storage import Storage

    Undoing = tuple[dict[str, str], list[str]]  # the `texts` and `entered` that undo a change

    class Configured(Protocol):
        """What a change asks of the station."""

        storage: Storage

        @property
        def sealed(self) -> bool: ...


def prepare(
    station: "Configured",
    who: int,
    texts: "dict[str, str]",
    entered: "Container[str] | None" = None,
) -> "Generator[None, None, Undoing]":
    """Write `store.NEXT`, with each dotted key set to its JSON text; "null" removes it.

    `entered` has the keys whose values are an operator's; all are, if it is None.
    Raises ValueError with the key and the cause.
    """
    storage = station.storage
    yield from commit.complete(storage)
    yield from commit.mend(storage)  # or a flipped bit would be copied, under a sound digest
    if not store.digest_of(store.CURRENT):
        raise refusal(reasons.CONFIGURATION_DAMAGED)
    tables: dict[str, dict[str, str]] = {}
    for key, text in texts.items():
        table, _, name = key.rpartition(".")
        tables.setdefault(table, {})[name] = text
    replaced: dict[str, str] = {}  # the old text of each key that changes
    were_entered: list[str] = []
    try:
        edited = {}
        for line in store.lines(store.CURRENT):
            if store.table_of(line) in tables:
                edited[store.table_of(line)] = line
            yield
        for table in tables:
            for _ in _modules(table):
                yield  # an import a slice
            _note_replaced(replaced, table, edited.get(table, b""), tables[table])
            edited[table] = _edit(table, edited.get(table), tables[table], who, station.sealed)
            yield
        yield from commit.write_next(_merged(edited))
        for run in {table.split(".")[1] for table in tables if table.startswith("run.")}:
            tree = yield from _next_settings(run)
            for table in tables:
                if (table + ".").startswith("run." + run + "."):
                    _check(table, tables[table], tree)
                    yield
        tree = yield from _next_settings("")
        for table in tables:
            if not table.startswith("run."):
                _check(table, tables[table], tree)
        yield
        if store.digest_of(store.ENTERED):
            keys = _entered_keys(replaced, texts if entered is None else entered, were_entered)
            yield from commit.write_next(keys, store.ENTERED_NEXT)
    except Exception:
        commit.discard()
        raise
    return replaced, were_entered


def _note_replaced(
    replaced: "dict[str, str]", table: str, line: bytes, texts: "dict[str, str]"
) -> None:
    """Equal texts are kept once, since twelve runs often have one composition."""
    members = store.members(line)
    for name, text in texts.items():
        old = members.get(name, "null")
        if old != text:
            same = [each for each in replaced.values() if each == old]
            replaced[table + "." + name] = same[0] if same else old


def _entered_keys(
    changed: "dict[str, str]", entered: "Container[str]", were_entered: "list[str]"
) -> "Iterator[bytes]":
    """The lines of `store.ENTERED` after a change. It fills `were_entered` on the way."""
    for line in store.lines(store.ENTERED):
        if line.decode() in changed:
            were_entered.append(line.decode())
        else:
            yield line
    for key in changed:
        if key in entered:
            yield key.encode()


def _next_settings(run: str) -> "Generator[None, None, Settings]":
    tree: Settings = {}
    yield from store.fill(tree, store.NEXT, run)
    return tree


def _module(table: str) -> "Declarations":
    """The schema of the table at a dotted path."""
    return list(_modules(table))[-1]


def _modules(table: str) -> "Iterator[Declarations]":
    module = schema.load("root")
    yield module
    path = table.split(".")
    while path:
        name = path.pop(0)
        tables: tuple[Table, ...] = getattr(module, "TABLES", ())
        found = [each for each in tables if each.key == name]
        if not found or found[0].pc_only or (found[0].most > 1 and not (path and path.pop(0))):
            raise refusal(reasons.NO_SUCH_TABLE, table)
        module = schema.load(found[0].module)
        yield module


def _edit(
    table: str, line: "bytes | None", texts: "dict[str, str]", who: int, sealed: bool
) -> bytes:
    parameters = _module(table).PARAMETERS
    if line is not None:
        members = store.members(line)
    elif table.startswith("calibration."):
        members = {each.key: json.dumps(each.default) for each in parameters[:2]}
    else:
        raise refusal(reasons.NO_SUCH_TABLE, table)
    settings = {key: json.loads(text) for key, text in members.items()}
    for name, text in texts.items():
        try:
            found = [p for p in parameters if p.key == name and schema.applies(p, settings)]
            if not found:
                raise refusal(reasons.NO_SUCH_PARAMETER)
            _authorise(found[0], (name in members) == (text == "null"), who, sealed)
            if text != "null":
                if not text or min(text) < " " or text != text.strip():
                    raise refusal(reasons.NOT_A_VALUE)
                found[0].check(json.loads(text))
                members[name] = text
            elif found[0].required or found[0].default is not None:
                raise refusal(reasons.NOT_REMOVABLE)
            elif name in members:
                del members[name]
        except ValueError as error:
            raise placed("%s.%s: " % (table, name), error)
    return store.line_of(table, members)


def _authorise(parameter: "Parameter", comes_or_goes: bool, who: int, sealed: bool) -> None:
    """The operator enters a signal's figures. Which it has decides how it is metered or fails."""
    access = parameter.access
    if sealed and comes_or_goes and access == schema.OPERATOR and parameter.kind == schema.MEASURED:
        raise refusal(reasons.ADDING_NEEDS_OPEN_SEAL)
    if access == schema.FLASHED:
        raise refusal(reasons.FLASHING_ONLY)
    if access == schema.UNSEALED and sealed:
        raise refusal(reasons.SEALED)
    if access != schema.OPERATOR and who != codes.ENGINEER:
        raise refusal(reasons.ENGINEER_ONLY)


def _merged(edited: "dict[str, bytes]") -> "Iterator[bytes]":
    for line in store.lines(store.CURRENT):
        yield edited.pop(store.table_of(line), line)
    yield from edited.values()


def _check(table: str, texts: "dict[str, str]", tree: "Settings") -> None:
    """Run the checks of a table and of those that contain it, and then those of new entries."""
    path = table.split(".")
    site, run = tree["site"], tree["run"][path[1]] if path[0] == "run" else {}
    for depth in range(1, len(path) + 1):
        tree = tree[path[depth - 1]]
        place = ".".join(path[:depth])
        try:
            module = _module(place)
        except ValueError:
            continue  # a collection has no schema of its own
        try:
            check = getattr(module, "check", None)
            if check:
                check(tree)
            check = getattr(module, "check_at_site", None)
            if check:
                check(tree, site)
            check = getattr(module, "check_entry", None)
            for key in texts:
                if check and place == table and key in tree:
                    check(key, tree, path[-1], run)
        except ValueError as error:
            raise placed(place + ".", error)
