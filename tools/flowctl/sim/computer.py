"""The firmware on CPython, in single precision and virtual time, over the chip models."""

import traceback
from collections.abc import Callable
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from flowctl.sim.chips.carrier import CarrierModel
from flowctl.sim.chips.fm25v02 import PowerCut
from flowctl.sim.fake.pico import Module, Pico
from flowctl.sim.fake.processor import Clock, Reset
from flowctl.sim.folder import Folder
from flowctl.toolchain import boards, micropython_shim
from flowctl.toolchain.binary32 import Runtime

_SERVICE = 0x53455256
_TAKEN_BYTES = 146_000  # of the heap, by the firmware and a small site


class Computer:
    """`model` is the board's chips and its field side, `pico` its processor, `files` its flash."""

    def __init__(self, flash: Path, board: str, digest: bytes) -> None:
        self.board = board
        self.digest = digest
        self.clock = Clock()
        self.model = CarrierModel(self.clock.now, boards.load(board).pins)
        self.pico = Pico(self.model, self.clock)
        self.files = Folder(flash)
        self.turn_us = 100  # a turn of the loop that does not sleep still takes time
        self.free_heap = boards.load(board).heap_bytes - _TAKEN_BYTES  # as `gc` reports it
        # More stand-ins for the next boot; a module that is None cannot be imported.
        self.modules: dict[str, Any] = {}
        self.builtins: dict[str, Any] = {}
        self.runtime: Any = None
        self.carrier: Any = None
        self.app: Any = None
        self.resets = 0  # by the watchdog or by the firmware itself
        self.in_service = False

    def time_flash(self) -> None:
        """From here on, writing a file takes the time of its erases, with interrupts off."""
        self.files.on_erase, self.files.on_program = self.pico.erase, self.pico.program

    def put(self, files: dict[str, bytes]) -> None:
        for name, content in files.items():
            target = self.files.path(name)
            target.parent.mkdir(parents=True, exist_ok=True)
            target.write_bytes(content)

    def power_on(self) -> None:
        self._guarded(lambda: self._boot(warm=False))

    def power_off(self, seconds: float = 0) -> None:
        self.carrier = self.app = None
        self.pico.halt()
        self.model.contacts.reset()  # its outputs open
        self.pico.advance(round(seconds * 1e6))

    def load(self, name: str) -> Any:
        """A firmware module of the running device."""
        return self.runtime.load(name)

    def run(self, seconds: float, until: Callable[[], object] | None = None) -> None:
        """Let that much time pass, or less if `until()` comes true."""
        end = self.pico.wake_at = self.clock.us + round(seconds * 1e6)
        while self.clock.us < end and not (until and until()):
            if self.carrier is None:
                self.pico.advance(end - self.clock.us)
            else:
                self._guarded(self._turn)
        self.pico.wake_at = 0

    def _guarded(self, action: Callable[[], None]) -> None:
        try:
            action()
        except PowerCut:
            self.carrier = self.app = None
            self.pico.halt()
            raise
        except Reset:
            self.resets += 1
            self._guarded(lambda: self._boot(warm=True))

    def _boot(self, warm: bool) -> None:
        self.carrier = self.app = None
        self.runtime = Runtime(
            builtins={"open": self.files.open, **self.builtins},
            paths=boards.load(self.board).folders,
        )
        modules = self.runtime.modules
        modules.update(self.pico.boot(warm, modules["sys"]))
        modules["sys"].print_exception = _print_exception
        modules["os"] = self.files
        modules["micropython"] = Module({"kbd_intr": lambda character: None}, micropython_shim)
        modules["gc"] = SimpleNamespace(
            collect=lambda: None,
            threshold=lambda *amount: None,
            mem_free=lambda: self.free_heap,
            mem_alloc=lambda: 100_000,
        )
        modules.update(self.modules)
        for feature in boards.load(self.board).lacks:
            setattr(self.load("flowcomputer.features"), feature, 0)
        self.in_service = self.pico.scratch == _SERVICE
        if not self.in_service:
            self.carrier = self.load("carrier").Carrier()
            self._start()

    def _start(self) -> None:
        self.app = self.load("flowcomputer.app").started(self.carrier, self.digest)

    def _turn(self) -> None:
        before = self.clock.us
        self._step()
        if self.clock.us == before:
            self.pico.advance(self.turn_us)

    def _step(self) -> None:
        self.app.scheduler.step()


def _print_exception(error: BaseException, file: Any = None) -> None:
    """The traceback as MicroPython writes it, with the firmware's files named as on a Pico 2."""
    if file:
        file.write("Traceback (most recent call last):\n")
        for frame, line in traceback.walk_tb(error.__traceback__):
            path = Path(frame.f_code.co_filename)
            name = path.as_posix().partition("/flowcomputer/")[2] or path.name
            file.write(f'  File "{name}", line {line}, in {frame.f_code.co_name}\n')
