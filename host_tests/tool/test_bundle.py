"""firmware.bin: how it is built, and what the loader makes of it on real MicroPython."""

import hashlib
import json
import shutil
import subprocess

import pytest
from click.testing import CliRunner

from flowcomputer import VERSION
from flowctl import paths
from flowctl.cli import main
from flowctl.errors import FlowctlError
from flowctl.sim import interpreter
from flowctl.sim.state import Shell, State
from flowctl.toolchain import bundle, display_driver
from host_tests.support.pico import put_files

MODULES = {
    "carrier.py": b"class Carrier: pass\n",
    "flowcomputer/__init__.py": b"",
    "flowcomputer/heap.py": b"def begin(): pass\ndef keep(_): pass\n",
    "flowcomputer/deep/__init__.py": b"",
    "flowcomputer/deep/fast.py": b"@micropython.native\ndef double(x):\n    return 2 * x\n",
    "flowcomputer/app.py": b"""
from .deep import fast

def run(carrier, digest):
    try:
        from .deep import absent
    except ImportError:
        print("ran", fast.double(21), digest.hex())
    raise ValueError("the end")
""",
}
BOOT = """
from sim import flash, launcher
pico = launcher.new_pico()
pico.model.set("SEAL", %d)
pico.model.key(3, %d)
pico.at(5000000, lambda: (print("still waiting"), pico.model.set("SEAL", 0)))
flash.mount(flash.Flash(open(%r, "r+b")))
launcher.reset(pico)
try:
    launcher.boot()
    print("repl")
except BaseException as end:
    print(type(end).__name__)
"""


@pytest.fixture(autouse=True)
def _private_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))


@pytest.fixture
def files():
    return bundle.assemble(MODULES, interpreter.ARCHITECTURE)


def boot(tmp_path, files, sealed=False, back=False, then=None):
    state = State(tmp_path / "state")
    put_files(state, files)
    for name, content in (then or {}).items():
        with Shell(state.flash) as shell:
            shell.fs_writefile(name, content)
    process = interpreter.start(
        ["-c", BOOT % (sealed, back, str(state.flash))], stdout=subprocess.PIPE, text=True
    )
    return process.communicate()[0], state


@pytest.mark.exhaustive
def test_a_copy_of_the_sources_with_windows_line_ends_builds_the_same_bytes(tmp_path, monkeypatch):
    monkeypatch.undo()  # the cache of the other tests may have this one
    first = bundle.build("pico", "armv6m")
    for name in ("FIRMWARE", "BOARDS"):
        shutil.copytree(getattr(paths, name), tmp_path / name)
        monkeypatch.setattr(paths, name, tmp_path / name)
    for path in tmp_path.rglob("*.py"):
        path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "empty"))
    assert bundle.build("pico", "armv6m") == first


def test_the_digest_follows_every_module_and_the_start_up_files(files, monkeypatch):
    edited = bundle.assemble(MODULES | {"carrier.py": b"x = 1\n"}, interpreter.ARCHITECTURE)
    starters = bundle.starter_sources()
    monkeypatch.setattr(bundle, "starter_sources", lambda board: starters | {"main.py": b"pass\n"})
    other_main = bundle.assemble(MODULES, interpreter.ARCHITECTURE)
    assert len({bundle.digest(each[bundle.NAME]) for each in (files, edited, other_main)}) == 3


def test_flowctl_firmware_prints_the_digest_that_ends_a_boards_file(monkeypatch):
    monkeypatch.undo()  # the cache of the other tests may have this one
    result = CliRunner().invoke(main, ["firmware", "--board", "pico2-modules", "--json"])
    packed = bundle.build("pico2-modules", "armv7emsp")[bundle.NAME]
    digests = {"pico2-modules": hashlib.sha256(packed[:-32]).hexdigest()}
    assert json.loads(result.output) == {"version": VERSION, "digests": digests}


def test_a_damaged_cache_is_not_used(files):
    (cached,) = bundle.cache_directory().glob("*.bin")
    cached.write_bytes(cached.read_bytes()[:-40])
    assert bundle.assemble(MODULES, interpreter.ARCHITECTURE) == files


def test_a_module_that_does_not_compile_is_named():
    with pytest.raises(FlowctlError, match=r"(?s)flowcomputer/bad.py does not compile.*line 2"):
        bundle.assemble({"flowcomputer/bad.py": b"\ndef\n"}, "armv6m")


def test_the_loader_runs_packages_and_native_code_and_notes_the_crash(tmp_path, files):
    output, state = boot(tmp_path, files)
    assert f"ran 42 {hashlib.sha256(files[bundle.NAME][:-32]).hexdigest()}" in output
    assert output.endswith("Reset\n")
    firmware = bundle.digest(files[bundle.NAME]).hex()[:8].encode()
    with Shell(state.flash) as shell:
        assert (
            shell.fs_readfile("data/crash")
            == b"ValueError: the end (app, line 1, in run, firmware %s)" % firmware
        )


def flip(content, at):
    return content[:at] + bytes([content[at] ^ 0x10]) + content[at + 1 :]


def next_version(content):
    body = content[:4] + b"\x04" + content[5:-32]
    return body + hashlib.sha256(body).digest()


@pytest.mark.parametrize(
    "damage",
    [
        lambda content: flip(content, 9),
        lambda content: flip(content, len(content) - 33),
        lambda content: flip(content, len(content) - 1),
        lambda content: content[:-1],
        lambda content: content + b"\0",
        lambda content: b"",
        next_version,
    ],
)
def test_damaged_firmware_is_not_run(tmp_path, files, damage):
    output, _ = boot(tmp_path, files | {bundle.NAME: damage(files[bundle.NAME])})
    assert "ran" not in output
    assert "firmware.bin is missing or damaged" in output and output.endswith("repl\n")


@pytest.mark.parametrize("name", ["pins.mpy", "pins.py", "main.py"])
def test_nothing_is_metered_with_a_changed_start_up_file(tmp_path, files, name):
    pins = bundle.starter_sources()["pins.py"].replace(b"SHUNT_OHMS = 82", b"SHUNT_OHMS = 100")
    changed = {
        "pins.mpy": bundle.compile_module("pins.py", pins, interpreter.ARCHITECTURE),
        "pins.py": pins,  # which would be imported in its place
        "main.py": files["main.py"] + b"\n",
    }
    output, state = boot(tmp_path, files, then={name: changed[name]})
    assert "ran" not in output and "a start-up file has been changed" in output
    with Shell(state.flash) as shell:
        assert shell.fs_readfile("data/crash") == b"a start-up file has been changed"


@pytest.mark.parametrize("named", [True, False])
def test_only_the_display_driver_that_the_digest_covers_is_loaded(tmp_path, named):
    app = b"def run(carrier, digest):\n    import ssd1306\n    raise SystemExit"
    files = bundle.assemble(MODULES | {"flowcomputer/app.py": app}, interpreter.ARCHITECTURE)
    driver = {display_driver.PATH: bundle.compile_module("ssd1306.py", b"print('driven')", "")}
    with_it = display_driver.added(files, driver)
    assert bundle.digest(with_it[bundle.NAME]) != bundle.digest(files[bundle.NAME])
    output, _ = boot(tmp_path, with_it if named else files | driver)
    assert ("driven" in output) == named


def test_without_firmware_a_sealed_board_waits_for_the_seal_to_open(tmp_path, files):
    del files[bundle.NAME]
    output, _ = boot(tmp_path, files, sealed=True)
    assert 0 < output.index("still waiting") < output.index("repl")


@pytest.mark.parametrize(("held", "ending"), [(False, "Reset\n"), (True, "repl\n")])
def test_a_cold_start_meters_unless_back_is_really_held(tmp_path, files, held, ending):
    """The model has 100 nF across the key, which the pull-up takes 7 ms to charge."""
    output, _ = boot(tmp_path, files, back=held)
    assert output.endswith(ending) and ("ran" in output) != held


def test_frozen_firmware_starts_with_no_bundle(tmp_path, files):
    del files[bundle.NAME]
    frozen = {
        "frozen_digest.py": b"DIGEST = b'\\x12\\x34'\n",
        "carrier.py": MODULES["carrier.py"],
        "flowcomputer.py": b"class heap:\n def begin(): pass\n def keep(_): pass\n"
        b"class app:\n def run(_, digest): print(digest.hex()); 1 / 0\n",
    }
    assert boot(tmp_path, files | frozen)[0].startswith("1234\n")
