"""The PC tool's imports go one way, as docs/reference/architecture.md says."""

import graphlib
from pathlib import Path

import flowctl
from host_tests.support import import_graph

PACKAGE = Path(flowctl.__file__).parent
GRAPH = import_graph.graph(import_graph.sources(PACKAGE))
del GRAPH["flowctl"]  # it only prepares the import system

# Each may import only from its own part, and from those on earlier lines.
LAYERS = [
    "compat paths",
    "i18n",
    "remedies",
    "errors",
    "text toolchain",
    "gases documents",
    "site",
    "device",
    "billing metrology sim",
    "fleet",
    "api",
    "ui",
    "commands",
    "cli",
    "__main__ upkeep",
]
DEPTH = {name: depth for depth, names in enumerate(LAYERS) for name in names.split()}


def part(module):
    return module.split(".")[1]


def test_no_module_imports_itself_by_any_circle():
    order = list(graphlib.TopologicalSorter(GRAPH).static_order())
    assert order.index("flowctl.site") < order.index("flowctl.billing.report")


def test_each_part_imports_only_from_those_below_it():
    upward = [
        (module, other)
        for module, others in GRAPH.items()
        for other in others - {"flowctl"}
        if part(module) not in ("compat", part(other)) and DEPTH[part(other)] >= DEPTH[part(module)]
    ]
    assert upward == []
