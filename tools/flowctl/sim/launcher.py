"""Runs on MicroPython: starts the installed firmware on the stand-in Pico.

Scripts that test the firmware build on it (start them with `interpreter.start`):

    pico = launcher.new_pico()
    flash.mount(flash.Flash(open("state/flash.bin", "r+b")))
    launcher.reset(pico)
    launcher.boot()         # or: digest = launcher.mount_firmware(), and import what is needed
"""

import sys

import pins
import vfs

from . import flash
from .chips.carrier import CarrierModel
from .fake.pico import Pico
from .fake.processor import Clock

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_SECOND_SCRATCH = 0x40058010
_FIRMWARE_ROOTS = ("flowcomputer", "board", "carrier", "pins", "seal", "loader", "recovery")


class _Registers:
    """The stand-in's `mem32`, plus the scratch register in which crashes are counted."""

    def __init__(self, rest: "Any", crashes: int) -> None:
        self._rest = rest
        self.crashes = crashes

    def __getitem__(self, address: int) -> int:
        return self.crashes if address == _SECOND_SCRATCH else self._rest[address]

    def __setitem__(self, address: int, value: int) -> None:
        if address == _SECOND_SCRATCH:
            self.crashes = value
        else:
            self._rest[address] = value


def new_pico(elapsed_us: int = 0) -> Pico:
    clock = Clock()
    clock.us = elapsed_us
    return Pico(CarrierModel(clock.now, pins), clock)


def reset(pico: Pico, warm: bool = False, crashes: int = 0) -> _Registers:
    """Forget the firmware's modules and start the processor. littlefs must be mounted.

    Only the board's own files can be imported afterwards, so import the simulator's first.
    """
    for name in list(sys.modules):
        if name.split(".")[0] in _FIRMWARE_ROOTS:
            del sys.modules[name]
    try:
        vfs.umount("/fw")
    except OSError:
        pass
    modules = pico.boot(warm, sys)
    registers = modules["machine"].mem32 = _Registers(modules["machine"].mem32, crashes)
    try:
        open("lib/ssd1306.mpy").close()
        del modules["ssd1306"]
        sys.modules.pop("ssd1306", None)
    except OSError:
        pass
    sys.modules.update(modules)
    sys.path[:] = ["", flash.MOUNT_POINT + "/lib"]
    return registers


def boot() -> None:
    """Run boot.py and main.py. It returns where a board would give its REPL."""
    namespace = {"__name__": "__main__"}
    for name in ("boot.py", "main.py"):
        with open(name) as file:
            source = file.read()
        exec(source, namespace)


def mount_firmware() -> bytes:
    """Make firmware.bin importable without starting it, and return its digest."""
    import loader

    return loader.mount()
