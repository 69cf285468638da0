"""The folder that holds a simulated board between runs: its flash, FRAM and clock chip."""

import ast
import contextlib
import sqlite3
import struct
import subprocess
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mpremote.transport import Transport, TransportExecError

from flowctl.device import install
from flowctl.errors import FlowctlError, InputError
from flowctl.i18n import _
from flowctl.sim import flash, interpreter
from flowctl.sim.chips import fm25v02
from flowctl.sim.surroundings import CLOCK_FILE, CLOCK_RECORD, FLASH_FILE, FRAM_FILE
from flowctl.toolchain import boards, bundle

if TYPE_CHECKING:
    from flowctl.site import Site

FILES_FOLDER = "files"  # in place of the flash file, for firmware on CPython
_INSTALLED_FILE = "installed.sha256"
_LOCK_FILE = "lock"
_LOCK_SECONDS = 3


class Shell(Transport):
    """mpremote's file commands, on a flash file that no simulator is using."""

    def __init__(self, flash_file: Path) -> None:
        code = f"from sim import shell; shell.serve({str(flash_file.resolve())!r})"
        self._process: Any = interpreter.start(
            ["-c", code], stdin=subprocess.PIPE, stdout=subprocess.PIPE
        )

    def __enter__(self) -> "Shell":
        return self

    def __exit__(self, *_: object) -> None:
        # Killed, so that files left open are lost as they would be on a board.
        with contextlib.suppress(BrokenPipeError), self._process:
            self._process.kill()

    def exec(self, command: str, data_consumer: Callable[[bytes], object] | None = None) -> bytes:
        code = command.encode()
        self._process.stdin.write(b"%d\n%s" % (len(code), code))
        self._process.stdin.flush()
        reply = b""
        while reply.count(4) < 2:
            if not (part := self._process.stdout.read1()):
                raise FlowctlError(_("MicroPython stopped while writing the simulated flash"))
            reply += part
        output, trace = reply.split(b"\4")[:2]
        if trace:
            raise TransportExecError(output, trace.decode())
        if data_consumer:
            data_consumer(output)
        return output

    def eval(self, expression: str) -> Any:
        return ast.literal_eval(self.exec(f"print(repr({expression}))").decode())


class State:
    """Missing parts are made new: erased flash, empty FRAM, and a clock set to the PC's.

    A `hosted` board, whose firmware runs on CPython, has a folder for its flash.
    """

    def __init__(self, folder: Path, board: str = "pico", hosted: bool = False) -> None:
        self.folder = folder.resolve()
        self.board = board
        self.flash = self.folder / FLASH_FILE
        self.fram = self.folder / FRAM_FILE
        self.clock = self.folder / CLOCK_FILE
        self.folder.mkdir(parents=True, exist_ok=True)
        if (self.flash if hosted else self.folder / FILES_FOLDER).exists():
            raise InputError(
                _(
                    "{folder}: MicroPython and CPython keep a simulated board differently, and "
                    "this is the other's; name another folder with --state"
                ).format(folder=folder)
            )
        parts = {self.fram: bytes(fm25v02.SIZE), self.clock: _clock_record(round(time.time()))}
        if not hosted:
            blank = flash.blank(boards.load(board).flash_bytes // flash.BLOCK_SIZE)
            parts = {self.flash: blank} | parts
        for path, content in parts.items():
            if not path.exists():
                replace_file(path, content)
            elif path.stat().st_size != len(content):
                raise InputError(
                    _(
                        "{path}: has {size} bytes, and that of a {board} has "
                        "{wanted}; name another folder with --state"
                    ).format(path=path, size=path.stat().st_size, board=board, wanted=len(content))
                )

    def set_clock(self, seconds: int) -> None:
        replace_file(self.clock, _clock_record(seconds))

    def install(self, site: "Site", code: dict[str, bytes]) -> bool:
        """Install the code and the site as `flowctl flash` does, unless they are installed already.

        Changes made on the running device therefore last until the site file or the code changes.
        """
        stamp = self.folder / _INSTALLED_FILE
        wanted = bundle.fingerprint({**code, "": repr(site.tree).encode()}).hex().encode()
        with Shell(self.flash) as shell:
            if stamp.exists() and stamp.read_bytes() == wanted and shell.fs_exists(bundle.NAME):
                return False
            installation = install.Installation(shell, code | install.site_files(shell, site))
            stamp.unlink(missing_ok=True)
            installation.write()
            installation.finish()
        replace_file(stamp, wanted)
        return True


@contextlib.contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Keep a second simulator out of the folder."""
    folder.mkdir(parents=True, exist_ok=True)
    # SQLite's lock works on every system, and ends with its process. One that has just been
    # killed takes a moment to go.
    with contextlib.closing(sqlite3.connect(folder / _LOCK_FILE, _LOCK_SECONDS)) as lock:
        try:
            lock.execute("PRAGMA journal_mode = OFF")
            lock.execute("BEGIN EXCLUSIVE")
        except sqlite3.OperationalError:
            raise FlowctlError(
                _("{folder}: another simulator is using it").format(folder=folder)
            ) from None
        yield


def replace_file(path: Path, content: bytes) -> None:
    """Write a file that a reader, or the run after a kill, finds either old or whole."""
    draft = path.with_name(path.name + ".tmp")
    draft.write_bytes(content)
    draft.replace(path)


def _clock_record(seconds: int) -> bytes:
    """A running chip that will show this time when the next run starts."""
    return struct.pack(CLOCK_RECORD, 1, False, seconds, 0)
