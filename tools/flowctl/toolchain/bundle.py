"""Compiles the firmware into the files that a board holds. The same sources give the same bytes.

firmware/loader.py reads the result.
"""

import ast
import contextlib
import functools
import hashlib
import json
import os
import subprocess
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from importlib import metadata, util
from pathlib import Path, PurePosixPath

import mpy_cross
import platformdirs

from flowctl import paths
from flowctl.errors import FlowctlError
from flowctl.i18n import _
from flowctl.toolchain import boards, features, linking, mpy, packing, symbols
from flowctl.toolchain.linking.program import Program, source_name

NAME = "firmware.bin"
CLOCK_AT_REPL = "from carrier import Carrier\nrtc = Carrier().rtc"  # how flashing reaches the clock

# mpy-cross's names for each board's processor. They matter only to native and viper functions.
ARCHITECTURES = {name: boards.load(name).architecture for name in boards.names()}

_TYPES_ONLY = ("flowcomputer/hardware.py", "flowcomputer/drivers/pins.py")
# The stand-in has every name by which the firmware and the real library reach each other.
_DISPLAY_LIBRARY = Path(__file__).parents[1] / "sim" / "fake" / "ssd1306.py"
# What every start imports and keeps; and then, in its order, what a usual start imports besides.
_ENTRIES = ("carrier", "flowcomputer.app", "flowcomputer.inputs.source", "flowcomputer.runs.idle")
_AT_START = (
    "records.loading config.opening records.run_slots runs.nozzle fluids.iso6976 inputs.sampled "
    "inputs.loop drivers.ads1220 records.mixtures readout"
)
_DIGEST_BYTES = 32
_CACHED_BUILDS = 16
_CACHED_MAPS = 64


def sources(board: str) -> dict[str, bytes]:
    """What goes into firmware.bin, by its path on the device."""
    files = boards.load(board).modules()
    del files["pins.py"]  # the start-up modules need it before anything is mounted
    for path in (paths.FIRMWARE / "flowcomputer").rglob("*.py"):
        files[path.relative_to(paths.FIRMWARE).as_posix()] = path
    texts = {name: _read(path) for name, path in sorted(files.items()) if name not in _TYPES_ONLY}
    return features.without(texts, boards.load(board).lacks)


def starter_sources(board: str = boards.DEFAULT) -> dict[str, bytes]:
    """The start-up files, each after those that it imports."""
    files = [boards.load(board).modules()["pins.py"]]
    files += [paths.FIRMWARE / f"{name}.py" for name in ("seal", "recovery", "loader")]
    files += [paths.FIRMWARE / "main.py", paths.FIRMWARE / "boot.py"]
    return {path.name: _read(path) for path in files}


def frozen_sources(board: str) -> dict[str, bytes]:
    """The start-up files and the firmware, for a board's manifest.py."""
    modules = linked(sources(board), board) if boards.load(board).linked else sources(board)
    modules = starter_sources(board) | modules
    return {name: _for_device(text) for name, text in modules.items()}


def build(board: str, architecture: str, line_numbers: bool = False) -> dict[str, bytes]:
    """The start-up files and firmware.bin, by their paths on the device.

    With `line_numbers` it is not linked, so that a traceback has the source's names too. A board
    that has the room always gets it so.
    """
    plain = line_numbers or not boards.load(board).linked
    return assemble(sources(board), architecture, plain, board, None if plain else ())


def assemble(
    modules: Mapping[str, bytes],
    architecture: str,
    line_numbers: bool = False,
    board: str = boards.DEFAULT,
    link_for: Sequence[bytes] | None = None,
) -> dict[str, bytes]:
    """As `build`, with these sources in firmware.bin.

    They are linked if `link_for` is given: the sources, if any, that will call them besides the
    start-up files.
    """
    files = {}
    for name, source in starter_sources(board).items():
        if name in ("boot.py", "main.py"):  # MicroPython takes these two only as source
            files[name] = source
        else:
            files[_compiled_name(name)] = compile_module(name, source, architecture, line_numbers)
    starters = fingerprint(files)
    settings = f"{metadata.version('mpy-cross')} {architecture} {line_numbers}".encode()
    makers = [Path(str(each.__file__)) for each in (mpy, packing, symbols)]
    makers += [Path(__file__), *Path(linking.__file__).parent.glob("*.*")]
    recipe = b"".join([settings, starters, *map(_read, sorted(makers)), repr(link_for).encode()])
    key = fingerprint({**modules, "": recipe})
    cached = cache_directory() / f"{key.hex()}.bin"
    with contextlib.suppress(OSError):
        data = cached.read_bytes()
        if _intact(data) and (link_for is None or _map_path(digest(data).hex()).exists()):
            return {**files, NAME: data}
    program = None if link_for is None else _program(modules, board, link_for)
    modules = program.sources() if program else modules
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        # Parsed here: `ast.parse` of Python 3.11 can fail when two threads call it at once.
        jobs = {
            name: pool.submit(_compile, name, _for_device(source), architecture, line_numbers)
            for name, source in modules.items()
        }
    compiled = {name: job.result() for name, job in jobs.items()}
    found = symbols.SymbolMap()
    for name, tree in program.by_path().items() if program and not line_numbers else ():
        compiled[name] = found.add(compiled[name], _label(name, False), tree)
    ordered = {_compiled_name(name): compiled[name] for name in _in_packing_order(modules)}
    files[NAME] = packing.pack(ordered, starters)
    _remember(cached, files[NAME], _CACHED_BUILDS)
    if program:
        path = _map_path(digest(files[NAME]).hex())
        _remember(path, json.dumps(found.places, indent=0).encode(), _CACHED_MAPS)
    return files


def linked(modules: Mapping[str, bytes], board: str, *others: bytes) -> dict[str, bytes]:
    """Sources for a board. `others` will call them, besides its start-up files."""
    return _program(modules, board, others).sources()


def symbol_map(firmware: str) -> dict[str, str]:
    """`SymbolMap.places` of the linked firmware whose digest begins with these eight hex digits.

    It is empty unless this PC has built that firmware, or its own sources give it.
    """
    path = _map_path(firmware)
    if not path.exists():
        _build_linked_boards(path.parent)
    try:
        return dict(json.loads(path.read_bytes()))
    except (OSError, ValueError, TypeError):
        return {}


@functools.cache
def _build_linked_boards(_maps: Path) -> None:
    for name in boards.names():
        if boards.load(name).linked:
            build(name, ARCHITECTURES[name])


def _map_path(firmware: str) -> Path:
    return cache_directory() / "symbols" / f"{firmware[:8]}.json"


def _program(modules: Mapping[str, bytes], board: str, others: Sequence[bytes]) -> Program:
    at_repl = f"import flowcomputer\nflowcomputer.VERSION\n{CLOCK_AT_REPL}\nrtc.set(rtc.read())"
    callers = [*starter_sources(board).values(), _read(_DISPLAY_LIBRARY), at_repl.encode(), *others]
    try:
        # Before the declarations' classes lose the names by which their help is found.
        modules = {name: _without_help(source) for name, source in modules.items()}
        return linking.linked_program(modules, callers, _ENTRIES, "flowcomputer.core", "started")
    except SyntaxError as error:
        problem = _("{name} does not compile:").format(name=error.filename)
        raise FlowctlError(f"{problem}\n{error}") from error


def digest(bundle: bytes) -> bytes:
    """What the device shows and reports as its firmware's digest."""
    return bundle[-_DIGEST_BYTES:]


def digest_of(board: str) -> bytes:
    """That of a board which `flowctl flash` has just flashed."""
    return digest(build(board, ARCHITECTURES[board])[NAME])


def fingerprint(files: Mapping[str, bytes]) -> bytes:
    """SHA-256 over the names and the contents of a set of files."""
    total = hashlib.sha256()
    for name, content in sorted(files.items()):
        total.update(name.encode() + b"\0" + hashlib.sha256(content).digest())
    return total.digest()


def compile_module(
    name: str, source: bytes, architecture: str, line_numbers: bool = False, label: str = ""
) -> bytes:
    """`label` is the name that the result has for its source, if not the module's last name."""
    return _compile(name, _for_device(source), architecture, line_numbers, label)


def _compile(
    name: str, source: bytes, architecture: str, line_numbers: bool, label: str = ""
) -> bytes:
    path = PurePosixPath(name)
    options = ["-O2" if line_numbers else "-O3", "-s", label or _label(name, line_numbers)]
    if architecture:
        options.append(f"-march={architecture}")
    else:  # a processor for which MicroPython has no native emitter
        source = source.replace(b"@micropython.native", b"").replace(b"@micropython.viper", b"")
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, path.name).write_bytes(source)
        process = mpy_cross.run(
            *options, "-o", "out.mpy", path.name, cwd=folder, stderr=subprocess.PIPE, text=True
        )
        complaint = process.communicate()[1]
        if process.returncode:
            raise FlowctlError(
                _("{name} does not compile:").format(name=name) + f"\n{complaint.strip()}"
            )
        return Path(folder, "out.mpy").read_bytes()


def _label(name: str, line_numbers: bool) -> str:
    """A source's name stays in the heap, as its line numbers do. The module's is there anyway."""
    path = PurePosixPath(name)
    if line_numbers:
        return source_name(name)
    return path.parent.name if path.stem == "__init__" else path.stem


def cache_directory() -> Path:
    return platformdirs.user_cache_path("flowctl", appauthor=False)


def _read(path: Path) -> bytes:
    """A source file, alike whichever line ends git gave it."""
    return path.read_bytes().replace(b"\r\n", b"\n")


def _for_device(source: bytes) -> bytes:
    return _without_help(_without_typing(source))


def _without_typing(source: bytes) -> bytes:
    """The compiler drops a block under `if False`, with names that would stay in the heap."""
    source = source.replace(b"\nTYPE_CHECKING = False\n", b"\n\n")
    return source.replace(b"\nif TYPE_CHECKING:\n", b"\nif False:\n")


def _without_help(source: bytes) -> bytes:
    """Only the PC reads the help in a declaration. Every line keeps its number."""
    if b"Parameter(" not in source and b"Table(" not in source:
        return source
    try:
        tree = ast.parse(source)
    except SyntaxError:
        return source  # the compiler says where
    lines = source.split(b"\n")
    for node in ast.walk(tree):
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") in ("Parameter", "Table"):
            for text in node.args[2:3]:
                if isinstance(text, ast.Constant) and text.lineno == text.end_lineno:
                    line, end = lines[text.lineno - 1], text.end_col_offset or 0
                    emptied = line[: text.col_offset] + b'""'
                    lines[text.lineno - 1] = emptied.ljust(end) + line[end:]
    return b"\n".join(lines)


def _compiled_name(name: str) -> str:
    return name.removesuffix(".py") + ".mpy"


def _in_packing_order(modules: Mapping[str, bytes]) -> list[str]:
    """First those that every start imports, in its order. Then the rest, like beside like."""
    found: dict[str, None] = {}

    def visit(dotted: str) -> None:
        stem = dotted.replace(".", "/")
        path = next((x for x in (f"{stem}.py", f"{stem}/__init__.py") if x in modules), None)
        if path and path not in found:
            package = dotted.rpartition(".")[0]
            visit(package)
            found[path] = None
            for line in _run_at_import(ast.parse(modules[path]).body):
                if isinstance(line, ast.Import):
                    for each in line.names:
                        visit(each.name)
                elif isinstance(line, ast.ImportFrom):
                    source = util.resolve_name("." * line.level + (line.module or ""), package)
                    for name in (source, *(f"{source}.{each.name}" for each in line.names)):
                        visit(name)

    for entry in (
        "flowcomputer.heap",
        *_ENTRIES[:2],
        *(f"flowcomputer.{name}" for name in _AT_START.split()),
    ):
        visit(entry)
    rest = sorted(set(modules) - set(found), key=lambda name: (name.endswith("_ru.py"), name))
    return [*found, *rest]


def _run_at_import(lines: list[ast.stmt]) -> Iterator[ast.stmt]:
    """A module's statements, with those under `if features.NAME:`."""
    for line in lines:
        if isinstance(line, ast.If) and isinstance(line.test, ast.Attribute):
            yield from line.body
        else:
            yield line


def _intact(bundle: bytes) -> bool:
    return hashlib.sha256(bundle[:-_DIGEST_BYTES]).digest() == digest(bundle)


def _remember(path: Path, data: bytes, most: int) -> None:
    with contextlib.suppress(OSError):  # the cache only saves time
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(data)
        for old in sorted(path.parent.glob(f"*{path.suffix}"), key=os.path.getmtime)[:-most]:
            old.unlink()
