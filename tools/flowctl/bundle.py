"""Compiles the firmware into the files that a board holds. The same sources give the same bytes.

firmware/loader.py reads the result, and docs/flashing.md gives its layout.
"""

import ast
import contextlib
import hashlib
import os
import struct
import subprocess
import tempfile
import zlib
from collections.abc import Mapping
from importlib import metadata
from pathlib import Path, PurePosixPath

import mpy_cross
import platformdirs
import zopfli

from flowctl import paths
from flowctl.errors import FlowctlError

NAME = "firmware.bin"

# mpy-cross's names for each board's processor. They matter only to native and viper functions.
ARCHITECTURES = {"pico": "armv6m", "pico2": "armv7emsp"}

_MAGIC = b"FCFW\x01\x00"
_DIGEST_BYTES = 32
_CACHED_BUILDS = 16
_PIECE = 1024  # the loader's window
_WORTH_INFLATING = 200  # bytes saved


def sources(board: str) -> dict[str, bytes]:
    """What goes into firmware.bin, by its path on the device."""
    files = {path.name: path for path in paths.BOARDS.glob("*.py")}
    files["board.py"] = paths.BOARDS / board / "board.py"
    for path in (paths.FIRMWARE / "flowcomputer").rglob("*.py"):
        files[path.relative_to(paths.FIRMWARE).as_posix()] = path
    # The start-up modules need the pins before anything is mounted.
    return {name: _read(path) for name, path in sorted(files.items()) if name != "pins.py"}


def starter_sources() -> dict[str, bytes]:
    """The start-up files, each after those that it imports."""
    files = [paths.BOARDS / "pins.py"]
    files += [paths.FIRMWARE / f"{name}.py" for name in ("seal", "recovery", "loader")]
    files += [paths.FIRMWARE / "main.py", paths.FIRMWARE / "boot.py"]
    return {path.name: _read(path) for path in files}


def build(board: str, architecture: str, line_numbers: bool = False) -> dict[str, bytes]:
    """The start-up files and firmware.bin, by their paths on the device."""
    return assemble(sources(board), architecture, line_numbers)


def assemble(
    modules: Mapping[str, bytes], architecture: str, line_numbers: bool = False
) -> dict[str, bytes]:
    """As `build`, with these sources in firmware.bin."""
    files = {}
    for name, source in starter_sources().items():
        if name in ("boot.py", "main.py"):  # MicroPython takes these two only as source
            files[name] = source
        else:
            files[_compiled_name(name)] = compile_module(name, source, architecture)
    starters = fingerprint(files)
    settings = f"{metadata.version('mpy-cross')} {architecture} {line_numbers}".encode()
    key = fingerprint({**modules, "": settings + starters + _read(Path(__file__))})
    cached = cache_directory() / f"{key.hex()}.bin"
    with contextlib.suppress(OSError):
        if _intact(data := cached.read_bytes()):
            return {**files, NAME: data}
    compiled = {
        _compiled_name(name): compile_module(name, source, architecture, line_numbers)
        for name, source in modules.items()
    }
    plain = set(map(_compiled_name, _always_imported(modules)))
    packed = {name: _packed(compiled[name], name not in plain) for name in sorted(compiled)}
    files[NAME] = _joined(packed, starters)
    _remember(cached, files[NAME])
    return files


def digest(bundle: bytes) -> bytes:
    """What the device shows and reports as its firmware's digest."""
    return bundle[-_DIGEST_BYTES:]


def fingerprint(files: Mapping[str, bytes]) -> bytes:
    """SHA-256 over the names and the contents of a set of files."""
    total = hashlib.sha256()
    for name, content in sorted(files.items()):
        total.update(name.encode() + b"\0" + hashlib.sha256(content).digest())
    return total.digest()


def compile_module(
    name: str, source: bytes, architecture: str, line_numbers: bool = False
) -> bytes:
    path = PurePosixPath(name)
    # Line numbers and the source's name stay in the heap; the module's name is there anyway.
    label = path.parent.name if path.stem == "__init__" else path.stem
    options = ["-O2" if line_numbers else "-O3", "-s", label]
    if architecture:
        options.append(f"-march={architecture}")
    else:  # a processor for which MicroPython has no native emitter
        source = source.replace(b"@micropython.native", b"").replace(b"@micropython.viper", b"")
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, path.name).write_bytes(_without_help(_without_typing(source)))
        process = mpy_cross.run(
            *options, "-o", "out.mpy", path.name, cwd=folder, stderr=subprocess.PIPE, text=True
        )
        _, complaint = process.communicate()
        if process.returncode:
            raise FlowctlError(f"{name} does not compile:\n{complaint.strip()}")
        return Path(folder, "out.mpy").read_bytes()


def cache_directory() -> Path:
    return platformdirs.user_cache_path("flowctl", appauthor=False)


def _read(path: Path) -> bytes:
    """A source file, alike whichever line ends git gave it."""
    return path.read_bytes().replace(b"\r\n", b"\n")


def _without_typing(source: bytes) -> bytes:
    """The compiler drops a block under `if False`, with names that would stay in the heap."""
    source = source.replace(b"\nTYPE_CHECKING = False\n", b"\n\n")
    return source.replace(b"\nif TYPE_CHECKING:\n", b"\nif False:\n")


def _without_help(source: bytes) -> bytes:
    """Only the PC reads the help in a declaration. Every line keeps its number."""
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


def _always_imported(modules: Mapping[str, bytes]) -> set[str]:
    """The modules that every start imports. Inflating those would slow it."""
    found: set[str] = set()
    waiting = ["carrier", "flowcomputer.app"]
    while waiting:
        path = waiting.pop().replace(".", "/")
        if f"{path}.py" in modules and f"{path}.py" not in found:
            found.add(f"{path}.py")
            for line in ast.parse(modules[f"{path}.py"]).body:
                if isinstance(line, ast.ImportFrom):
                    waiting += [line.module or "", *(f"{line.module}.{x.name}" for x in line.names)]
    return found


def _joined(packed: Mapping[str, bytes], starters: bytes) -> bytes:
    folders = {str(parent) for name in packed for parent in PurePosixPath(name).parents} - {"."}
    starts = dict.fromkeys(sorted(folders), 0)
    position = len(_MAGIC) + 2 + 8 * (len(folders) + len(packed)) + len(starters)
    for name, data in packed.items():
        starts[name] = position
        position += len(data)
    keys = {name: struct.pack("<I", zlib.crc32(f"/{name}".encode())) for name in starts}
    index = b"".join(keys[name] + struct.pack("<I", start) for name, start in starts.items())
    for number, name in enumerate(starts):
        if index.find(keys[name]) != 8 * number:
            raise FlowctlError(f"the checksum of the name {name} is not unique; rename the module")
    body = _MAGIC + struct.pack("<H", len(index)) + index + starters
    body += b"".join(packed.values())
    return body + hashlib.sha256(body).digest()


def _packed(module: bytes, compress: bool) -> bytes:
    """Compressed by zopfli, whose output does not depend on which zlib the PC has."""
    if compress:
        pieces = [_deflated(module[at : at + _PIECE]) for at in range(0, len(module), _PIECE)]
        data = b"".join(struct.pack("<H", len(piece)) + piece for piece in [*pieces, b""])
        if len(data) + _WORTH_INFLATING < len(module):
            return b"\1" + data
    return b"\0" + module


def _deflated(data: bytes) -> bytes:
    compressor = zopfli.ZopfliCompressor(
        zopfli.ZOPFLI_FORMAT_DEFLATE, iterations=1, block_splitting=False
    )
    return compressor.compress(data) + compressor.flush()


def _intact(bundle: bytes) -> bool:
    return hashlib.sha256(bundle[:-_DIGEST_BYTES]).digest() == digest(bundle)


def _remember(path: Path, bundle: bytes) -> None:
    with contextlib.suppress(OSError):  # the cache only saves time
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(bundle)
        for old in sorted(path.parent.glob("*.bin"), key=os.path.getmtime)[:-_CACHED_BUILDS]:
            old.unlink()
