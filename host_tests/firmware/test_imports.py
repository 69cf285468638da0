"""Imports go one way, as docs/architecture.md says."""

import ast

from flowctl import paths

PACKAGE = paths.FIRMWARE / "flowcomputer"

# Each may import only from its own part, and from those on earlier lines.
LAYERS = [
    "__init__ alarms calendar crc files modules signing clock scheduler",
    "drivers fluids",
    "inputs meters",
    "records",
    "config runs health",
    "station ports panel",
    "app",
]
DEPTH = {name: depth for depth, names in enumerate(LAYERS) for name in names.split()}


def imports(node):
    """The dotted names that are imported when the code runs."""
    if isinstance(node, ast.Import):
        yield from (each.name for each in node.names)
    elif isinstance(node, ast.ImportFrom):
        yield from (f"{node.module}.{each.name}" for each in node.names)
    elif not (isinstance(node, ast.If) and getattr(node.test, "id", "") == "TYPE_CHECKING"):
        for child in ast.iter_child_nodes(node):
            yield from imports(child)


def edges():
    for path in PACKAGE.rglob("*.py"):
        part = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        for name in imports(ast.parse(path.read_text("utf-8"))):
            yield part, name.removesuffix(".VERSION").split(".")


def test_each_part_imports_only_from_those_below_it():
    inner = {(part, name[1]) for part, name in edges() if name[0] == "flowcomputer" and name[1:]}
    assert ("app", "station") in inner
    assert [(a, b) for a, b in inner if a != b and DEPTH[b] >= DEPTH[a]] == []


def test_only_drivers_touch_the_machine_and_nothing_knows_the_pc():
    assert {part for part, name in edges() if name[0] in ("machine", "rp2")} == {"drivers"}
    assert not [name for _, name in edges() if name[0] in ("flowctl", "sim")]
