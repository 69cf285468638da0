"""Imports go one way, as docs/reference/architecture.md says, even for typing or in functions."""

import graphlib

import pytest

from flowctl import paths
from host_tests.support import import_graph
from host_tests.support.import_graph import graph, imports

PACKAGE = paths.FIRMWARE / "flowcomputer"

# Each may import only from its own part, and from those on earlier lines.
LAYERS = [
    "hardware",
    "__init__ alarms calendar features files heap reasons refusal signing words",
    "crc job settings zone",
    "drivers fluids ecdsa clock runner scheduler",
    "inputs meters",
    "records",
    "config",
    "runs health",
    "readout outputs",
    "station ports panel",
    "app",
]
DEPTH = {name: depth for depth, names in enumerate(LAYERS) for name in names.split()}


def sources():
    return import_graph.sources(PACKAGE)


def part(module):
    if module == "flowcomputer.config.schema":  # it names the type of settings, and has no keys
        return "settings"
    return [*module.split("."), "__init__"][1]


def test_no_module_imports_itself_by_any_circle():
    order = list(graphlib.TopologicalSorter(graph(sources())).static_order())
    assert order.index("flowcomputer.station") < order.index("flowcomputer.app")


def test_a_circle_through_a_typing_import_would_be_found():
    modules = sources()
    modules["flowcomputer.health"] += "if TYPE_CHECKING:\n from flowcomputer.station import Station"
    with pytest.raises(graphlib.CycleError):
        graphlib.TopologicalSorter(graph(modules)).prepare()


def test_each_part_imports_only_from_those_below_it():
    upward = [
        (module, other)
        for module, others in graph(sources()).items()
        for other in others
        if part(module) != part(other) and DEPTH[part(other)] >= DEPTH[part(module)]
    ]
    assert upward == []


def test_only_the_application_knows_the_station():
    users = [name for name, others in graph(sources()).items() if "flowcomputer.station" in others]
    assert users == ["flowcomputer.app"]


def test_only_drivers_touch_the_machine_and_nothing_knows_the_pc():
    tops = {
        (part(module), name.split(".")[0])
        for module, source in sources().items()
        for name in imports(source, module)
    }
    assert {user for user, top in tops if top in ("machine", "rp2")} == {"drivers"}
    assert not {top for _, top in tops} & {"flowctl", "sim"}
