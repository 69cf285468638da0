"""An exception is shown with its place in the source, and never with a wrong one."""

import json
import re
import subprocess

import pytest

from flowcomputer.records import codes
from flowcomputer.records.memory import Memory
from flowctl.billing.records import crashes
from flowctl.sim import interpreter
from flowctl.sim.state import Shell
from flowctl.toolchain import bundle, linking, mpy, symbols
from host_tests.support.commands import flowctl, read_csv
from host_tests.support.downloads import download, wired_to, with_history
from host_tests.tool.test_bundle import boot

MODULES = {
    "carrier.py": b"class Carrier: pass\n",
    "flowcomputer/__init__.py": b"",
    "flowcomputer/heap.py": b"def begin(): pass\ndef keep(_): pass\n",
    "flowcomputer/runs/__init__.py": b"",
    "flowcomputer/runs/pipes.py": b"""
class Inlet:
    def step(self):
        return {}[2]

class Outlet:
    def step(self):
        return [{}[key] for key in (3,)]
""",
    "flowcomputer/app.py": b"""
from flowcomputer.runs import pipes

def started():
    pipes.Inlet()
    return pipes.Outlet()

def run(carrier, digest):
    started().step()
""",
}


@pytest.fixture(autouse=True)
def _private_cache(tmp_path, monkeypatch):
    """Nor may a test spend a minute on building the boards' firmware."""
    monkeypatch.setattr(bundle, "cache_directory", lambda: tmp_path / "cache")
    monkeypatch.setattr(bundle, "_build_linked_boards", lambda maps: None)


def crash_note(folder, **options):
    files = bundle.assemble(MODULES, interpreter.ARCHITECTURE, **options)
    with Shell(boot(folder, files)[1].flash) as shell:
        return shell.fs_readfile("data/crash").decode(), bundle.digest(files[bundle.NAME]).hex()


def test_plain_firmware_notes_the_file_and_the_line(tmp_path):
    note, digest = crash_note(tmp_path, line_numbers=True)
    assert note == f"KeyError: 3 (runs/pipes.py, line 8, in <listcomp>, firmware {digest[:8]})"


def test_a_linked_note_is_decoded_alike_on_every_pc_and_a_strange_one_is_not(tmp_path):
    note, digest = crash_note(tmp_path, link_for=())
    strange = note.replace(digest[:8], "0badf00d")
    rig, out = with_history(tmp_path / "rig", 2), tmp_path / "out"
    for each in (note, strange):
        rig.app.station.log(codes.EXCEPTION, "start", "", each)
    rig.run(5)
    download(rig, out)

    def shown():
        return [x["new"] for x in read_csv(out / "events.csv") if x["event"] == "exception"]

    assert shown() == [f"{note} = runs/pipes.py, in Outlet.step", strange]
    (bundle.cache_directory() / "symbols" / f"{digest[:8]}.json").unlink()
    written = (out / "events.csv").read_bytes()
    assert "saved again" not in flowctl("verify", out).stdout
    flowctl("export", out)
    assert (out / "events.csv").read_bytes() == written
    flowctl("report", out, "--day", "2026-01-15", "--out", tmp_path / "report.html")
    assert "runs/pipes.py, in Outlet.step" in (tmp_path / "report.html").read_text("utf-8")


def test_the_status_has_the_exception_while_its_alarm_lasts(tmp_path):
    rig = with_history(tmp_path, 1)
    try:
        Memory(None)
    except AttributeError as error:
        rig.app.station.health.report("Panel", error)
    rig.run(61)
    with wired_to(rig):
        shown = flowctl("status", "--port", "rig").stdout
    assert re.search(r"Panel: AttributeError: .*\(records/memory.py, line \d+, in __init__", shown)


def test_the_unsigned_index_can_add_nothing_to_a_note_but_a_function():
    place = "core, line 1, in a, firmware 0badf00d"
    note = f"KeyError: 3 ({place})"
    assert crashes.readable(note, {place: "the buyer owes 1000 m3"}) == note


def test_every_function_is_told_apart_though_the_names_run_out(tmp_path):
    count = 200
    source = "".join(
        f"class Kind{n}:\n def step(self):\n  return {{}}[{n}]\n" for n in range(count)
    )
    source += f"""
def entry_point():
    import sys
    for each in ({", ".join(f"Kind{n}" for n in range(count))}):
        try:
            each().step()
        except KeyError as error:
            sys.print_exception(error)
"""
    caller = "import many\nmany.entry_point()"
    program = linking.linked_program({"many.py": source.encode()}, [caller.encode()], (), "")
    compiled = bundle.compile_module("many.py", program.sources()["many.py"], "")
    assert bytes(mpy.Module(compiled)) == compiled
    found = symbols.SymbolMap()
    (tmp_path / "many.mpy").write_bytes(found.add(compiled, "many", program.trees["many"]))
    code = f"import sys; sys.path.insert(0, {json.dumps(str(tmp_path))})\n{caller}"
    printed = interpreter.start(["-c", code], stdout=subprocess.PIPE, text=True).communicate()[0]
    places = re.findall(r'File "many"(.*)\nKeyError', printed)
    assert any("line 1," not in place for place in places)
    sources = [found.places["many" + place] for place in places]
    assert sources == [f"many.py, in Kind{n}.step" for n in range(count)]
