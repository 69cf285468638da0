"""A program written against a release still finds every name, and may pass the same arguments."""

import importlib
import inspect
import subprocess
import sys
from operator import attrgetter
from unittest import mock

import pytest

from flowctl import compat, paths
from flowctl.site import starters
from flowctl.toolchain import bundle
from host_tests.support import released_names
from host_tests.support.released_names import BOARD
from host_tests.support.rig import Rig

RELEASED = released_names.read()


@pytest.fixture(scope="module")
def rig(tmp_path_factory):
    rig = Rig(tmp_path_factory.mktemp("names"))
    rig.power_on(application=False)
    return rig


def check_arguments(function, released):
    """Raises unless each call that the released arguments allowed means the same today."""
    signature = inspect.signature(function)
    called = function.__init__ if isinstance(function, type) else function
    renamed = getattr(called, "old_arguments", {})
    positional, named, required, by_name_only = [], {}, {}, False
    by_position_only = []
    for word in released:
        name = renamed.get(word.strip("*="), word.strip("*="))
        if word == "/":
            by_position_only, required = list(required), {}
        elif word.startswith("*"):
            kinds = [each.kind.name for each in signature.parameters.values()]
            assert word == "*" or ("VAR_KEYWORD" if "**" in word else "VAR_POSITIONAL") in kinds
            by_name_only = True
        elif word not in ("self", "cls") or word in signature.parameters:
            positional += [] if by_name_only else [name]
            named[name] = name
            required |= {} if word.endswith("=") else {name: name}
    assert list(signature.parameters)[: len(positional)] == positional
    signature.bind(*positional, **{name: name for name in named if name not in positional})
    signature.bind(*by_position_only, **required)


def broken(module, names):
    for entry in sorted(names - {BOARD}):
        name, called, arguments = entry.removesuffix(")").partition("(")
        try:
            found = attrgetter(name)(module)
            if called:
                check_arguments(found, arguments.split(",") if arguments else [])
        except (AssertionError, AttributeError, TypeError):
            yield f"{module.__name__}: {entry}"


def test_every_released_name_imports_and_takes_its_arguments():
    on_pc = {name: names for name, names in RELEASED.items() if BOARD not in names}
    assert len(on_pc) > 400
    found = [each for name in on_pc for each in broken(importlib.import_module(name), on_pc[name])]
    assert not found, "\n".join(found)


def test_every_released_module_of_the_firmware_loads_on_a_simulated_device(rig):
    for name in RELEASED:
        if compat.current(name).startswith("flowcomputer."):
            assert rig.load(name).__runtime__ is rig.runtime


def test_an_old_module_is_the_new_one_and_its_functions_take_their_old_arguments():
    import flowcomputer.records.books

    from flowcomputer.fluids import recipe, table_spec
    from flowcomputer.records.counters import Tally, Totalizer

    assert recipe is table_spec and Tally is Totalizer
    assert flowcomputer.records.books.Books is flowcomputer.records.storage.Storage
    assert recipe.method_of(order=[0, recipe.EMPIRICAL]) == recipe.EMPIRICAL
    with pytest.raises(ImportError):
        from flowcomputer.records.counters import Talley  # noqa: F401


def test_a_moved_module_still_runs_as_a_program():
    ran = subprocess.run([sys.executable, "-m", "flowctl.docgen", "--help"], capture_output=True)
    assert b"generated tables" in ran.stdout


def test_a_running_device_has_its_old_attributes(tmp_path):
    rig = Rig(tmp_path, starters.text("natural-gas"))
    rig.power_on()
    station = rig.app.station
    assert isinstance(station.books, rig.load("flowcomputer.records.books").Books)
    assert station.books.notary is station.storage.signer
    assert isinstance(station.tallies[0], rig.load("flowcomputer.records.counters").Tally)
    with mock.patch.object(station, "tallies", []):
        assert station.totalizers == []
    assert len(station.totalizers) == 1


@pytest.mark.parametrize(
    "entry",
    ["gone", "f(b,a=)", "f(a=,b=)", "f(a,b=,d=)", "f(a,b=,c=)", "f(a,*more)", "f(a,**more)", "f()"],
)
def test_a_lost_name_or_argument_would_be_found(entry):
    class Module:
        def f(a, b=0, *, c=0): ...

    assert not list(broken(Module, {"f(a)", "f(a,b=,*,c=)"}))
    assert list(broken(Module, {entry}))


def test_only_the_importers_use_compat_and_the_board_gets_none_of_it():
    tool = paths.FIRMWARE.parent / "tools" / "flowctl"
    users = {
        path.relative_to(tool).as_posix()
        for path in tool.rglob("*.py")
        for line in path.read_text("utf-8").splitlines()
        if "import " in line and "compat" in line.replace(",", " ").replace(".", " ").split()
    }
    assert {each for each in users if "compat/" not in each} == {
        "__init__.py",
        "toolchain/binary32.py",
    }
    assert not any(b"import compat" in source for source in bundle.sources("pico").values())


def test_a_program_can_still_fill_a_released_template():
    from flowctl import html

    page = html.render("metrology/warnings.html", "ru", warnings=["a < b"])
    assert "Предупреждения" in page and "<li>a &lt; b</li>" in page
    names = html.environment().list_templates()
    assert {"base.html", "psychro/table.html", "proving/protocol.html"} <= set(names)
    assert all(map(html.environment().get_template, names))


def test_importing_all_of_a_module_brings_its_old_names_too():
    names = {}
    exec("from flowcomputer.records.counters import *", names)
    assert names["Tally"] is names["Totalizer"]
