"""Starts the programs of host_tests/on_micropython."""

import json
import subprocess
from pathlib import Path

from flowctl import bundle, site
from flowctl.sim import interpreter
from flowctl.sim.state import State

_TESTS = Path(__file__).parents[1]


def installed(folder, site_text, line_numbers=True):
    state = State(Path(folder) / "state")
    state.install(
        site.loads(site_text), bundle.build("pico", interpreter.ARCHITECTURE, line_numbers)
    )
    return state


def start(program, *arguments, heap_kb=16384, **options):
    code = f"import sys; sys.path.append({str(_TESTS)!r})\n"
    code += f"from on_micropython import {program}\n{program}.main(*{arguments!r})"
    return interpreter.start(["-c", code], heap_kb, stdout=subprocess.PIPE, **options)


def run(program, *arguments):
    """What the program's `main` prints, which is JSON."""
    process = start(program, *arguments, stderr=subprocess.STDOUT, text=True)
    output = process.communicate()[0]
    assert process.returncode == 0, output
    return json.loads(output)
