"""Runs the firmware on CPython, where there is no MicroPython. It needs nothing of POSIX."""

import contextlib
import select
import shutil
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from flowctl.i18n import _
from flowctl.sim import fast_forwarding
from flowctl.sim.computer import Computer
from flowctl.sim.console import Console
from flowctl.sim.job import Job
from flowctl.sim.state import FILES_FOLDER, State, replace_file
from flowctl.sim.surroundings import SEAL_KEY, SETTLING_US, Cable, Retained, Script, exchange
from flowctl.site import Site, provision
from flowctl.toolchain import bundle

_SLICE_SECONDS = 0.05
_FAST_SLICE_SECONDS = 60
_LINE_US = 2000  # a serial line is looked at this often while bytes may be on it
_WAKE_SECONDS = 2  # before the end of a fast-forward, a key lights the display
_BACK_KEY = 3
_INSTALLED_FILE = "installed.sha256"


def new_computer(flash: Path, board: str) -> Computer:
    computer = Computer(flash, board, bundle.fingerprint(bundle.sources(board)))
    computer.time_flash()
    return computer


def put_site(computer: Computer, site: Site) -> None:
    """What `flowctl flash` would leave."""
    files = provision.site_files(site, None)
    shutil.rmtree(computer.files.path("tables"), ignore_errors=True)
    computer.files.path(provision.ABSENT).unlink(missing_ok=True)
    computer.put(files)


def install_site(state: State, site: Site) -> bool:
    """As `State.install`: changes made on the device last until the site file changes."""
    stamp = state.folder / _INSTALLED_FILE
    wanted = bundle.fingerprint({"": repr(site.tree).encode()}).hex().encode()
    if stamp.exists() and stamp.read_bytes() == wanted:
        return False
    put_site(new_computer(state.folder / FILES_FOLDER, state.board), site)
    replace_file(stamp, wanted)
    return True


def display_memory(computer: Computer) -> bytes:
    display = computer.model.display
    return bytes(display.ram) if display.lit() else bytes(len(display.ram))


class RealTime:
    """Holds a computer to the PC's clock, and joins its ports to the PC's files."""

    def __init__(
        self, computer: Computer, link: Any, rs485: bool = False, field: Any = None
    ) -> None:
        self._computer = computer
        self._link = Cable(link)
        self._field = Cable(field) if field else None
        self._rs485 = rs485
        self._watched: Sequence[Any] = [link, field] if field else [link]
        self._lag_us = _wall_us() - computer.clock.us
        computer.pico.usb_take()
        computer.pico.pause = self._pause

    def run(self, between: Callable[[], object]) -> None:
        """Runs until `between`, which is called twenty times a second, returns true."""
        computer = self._computer
        while not between():
            computer.run(_SLICE_SECONDS)
            self._exchange()
            if computer.in_service:
                computer.power_on()  # only an emulated board has a REPL

    def _pause(self, us: int) -> None:
        clock, model = self._computer.clock, self._computer.model
        self._exchange()
        end = clock.us + (min(us, _LINE_US) if model.host.driven or model.field.driven else us)
        wait = max(0, end + self._lag_us - _wall_us()) / 1e6
        if select.select(self._watched, [], [], wait)[0]:
            clock.us = max(clock.us, min(end, _wall_us() - self._lag_us))
            self._exchange()
        else:
            clock.us = end

    def _exchange(self) -> None:
        exchange(self._computer.pico, self._link, self._rs485, self._field)


def run(job: Job, console: Console, link: Any) -> None:
    """Runs until interrupted. `link` is the board's end of the port, as a file."""
    with contextlib.ExitStack() as stack:

        def update(file: Path | int) -> Any:
            return stack.enter_context(open(file, "r+b", 0, closefd=isinstance(file, Path)))

        computer = new_computer(job.state.folder / FILES_FOLDER, job.state.board)
        computer.pico.erase_us = job.erase_us
        computer.pico.unique_id = job.serial or computer.pico.unique_id
        retained = Retained(computer.model, update(job.state.fram), update(job.state.clock))
        stack.callback(retained.save_clock)
        script = Script(computer.model, stack.enter_context(job.signals.open()))
        script.follow(computer.pico)
        if console.sealed is not None:
            computer.model.set("SEAL", console.sealed)
        if job.fast_forward > _WAKE_SECONDS:
            wake_us = round((job.fast_forward - _WAKE_SECONDS) * 1e6)
            computer.pico.at(wake_us, lambda: script.press(_BACK_KEY))
        console.say(_("There is no MicroPython for this system, so the firmware runs on CPython"))
        if job.doze:
            pico, skip, end = computer.pico, computer.pico.pause, round(job.fast_forward * 1e6)
            pico.pause = lambda us: skip(fast_forwarding.skip_idle(pico, us, end))
        computer.power_on()
        while (left := job.fast_forward - computer.clock.us / 1e6) > 1e-6:
            computer.run(min(left, _FAST_SLICE_SECONDS))
            console.elapsed(computer.clock.us / 1e6)
        computer.run(SETTLING_US / 1e6, lambda: computer.app.scheduler.cycles)
        console.display(display_memory(computer))
        console.ready()

        def between() -> None:
            console.display(display_memory(computer))
            if console.keyboard is not None and select.select([console.keyboard], [], [], 0)[0]:
                for key in console.read_keys():
                    if key >= SEAL_KEY:
                        computer.model.set("SEAL", key - SEAL_KEY)
                    else:
                        script.press(key)

        RealTime(computer, link, job.rs485, job.field and update(job.field)).run(between)


def _wall_us() -> int:
    return time.monotonic_ns() // 1000
