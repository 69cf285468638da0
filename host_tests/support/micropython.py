"""Starts the programs of host_tests/on_micropython."""

import json
import subprocess
from pathlib import Path

from flowctl import site
from flowctl.sim import interpreter
from flowctl.sim.state import State
from flowctl.toolchain import bundle

_TESTS = Path(__file__).parents[1]
LONG_RUNNING = ("full_archives", "remote", "tight_heap")  # one linked build serves them all
_HUNG_S = 7200  # far beyond the longest program, so that a hang ends as a failure


def installed(folder, site_text, line_numbers=True):
    """Without line numbers the firmware is linked, as on a board, for the programs named here."""
    state = State(Path(folder) / "state")
    code = unlinked() if line_numbers else linked(*LONG_RUNNING)
    state.install(site.loads(site_text), code)
    return state


def unlinked(board="pico"):
    return bundle.build(board, interpreter.ARCHITECTURE, line_numbers=True)


def linked(*programs):
    """The firmware's files as on a board, but with the names that these programs use."""
    paths = [_TESTS / "on_micropython" / f"{name}.py" for name in ("computer", *programs)]
    callers = [path.read_bytes() for path in paths]
    return bundle.assemble(bundle.sources("pico"), interpreter.ARCHITECTURE, link_for=callers)


def start(program, *arguments, heap_kb=16384, **options):
    code = f"import sys; sys.path.append({str(_TESTS)!r})\n"
    code += f"from on_micropython import {program}\n{program}.main(*{arguments!r})"
    return interpreter.start(["-c", code], heap_kb, stdout=subprocess.PIPE, **options)


def run(program, *arguments, **options):
    """What the program's `main` prints, which is JSON."""
    process = start(program, *arguments, stderr=subprocess.STDOUT, text=True, **options)
    try:
        output = process.communicate(timeout=_HUNG_S)[0]
    finally:
        process.kill()
    assert process.returncode == 0, output
    return json.loads(output)
