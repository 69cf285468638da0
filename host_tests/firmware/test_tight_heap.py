"""The linked firmware on MicroPython, with no more heap than twelve runs leave on a Pico."""

import ast
import json
import shutil
import struct

import pytest

from flowcomputer.crc import framed
from flowctl import paths, site
from flowctl.sim.state import State
from host_tests.support import micropython
from host_tests.support.nozzle_sites import LEAN
from host_tests.support.station import FLOW, seconds, site_text

NAMES = [f"line{number}" for number in range(12)]
PICO_FREE = 45_000
SCALE = 2  # of the heap's blocks, and of most objects
TABLES = 1.012  # the collector's own take so much of a heap
HOLE = 600  # bytes; half of a busy Pico's free heap is in pieces of no more


def test_each_constant_of_the_fluids_fits_a_hole_in_a_heap_that_has_been_in_use():
    sizes = {
        (path.name, node.lineno): len(node.value)
        for path in (paths.FIRMWARE / "flowcomputer/fluids").glob("*.py")
        for node in ast.walk(ast.parse(path.read_text()))
        if isinstance(node, ast.Constant) and isinstance(node.value, str | bytes)
    }
    assert sizes and [place for place, size in sizes.items() if size > HOLE] == []


def test_every_job_ends_while_twelve_runs_meter_and_a_host_polls(tmp_path):
    loaded = site.loads(site_text(runs=NAMES))
    loaded.tree["site"]["board"] = "pico"
    state = State(tmp_path / "state")
    state.install(loaded, micropython.linked(*micropython.LONG_RUNNING))
    gas = json.dumps(LEAN | {"methane": 96.0, "ethane": 2.3})
    texts = {f"run.{name}.gas.mole_percent": gas for name in NAMES}
    now = seconds("2026-01-15T09:59:53")
    load = texts, framed(struct.pack(">BBHH", 1, 3, 100, 40))
    copy = shutil.copy(state.flash, tmp_path / "copy.bin")
    taken = micropython.run("tight_heap", str(copy), now, SCALE)
    heap_kb = round((taken + SCALE * PICO_FREE) * TABLES / 1024)
    found = micropython.run("tight_heap", str(state.flash), now, SCALE, load, heap_kb=heap_kb)
    assert found.pop("least_free") < PICO_FREE - 10_000
    assert found == {
        "change": [True, ""],
        "new_tables": 12,
        "signed": True,
        "days": 1,
        "unanswered": 0,
        "start_code_kept": False,  # any attribute named `open` keeps all that opens the records
        "alarms": [0] * 13,
        "flow": pytest.approx(FLOW, rel=5e-3),  # the new gas flows 0.2 % slower
    }
