"""The emulated Pico and Pico 2. `make test-board` names their images and micropython-lib."""

import contextlib
import hashlib
import os
import threading
import time
from pathlib import Path

import pytest

from flowctl.device import Device, Line, install
from flowctl.sim import inputs
from flowctl.sim.emulator import Pico
from flowctl.sim.link import Link
from flowctl.sim.state import Shell, State
from flowctl.sim.surroundings import Cable
from flowctl.toolchain import boards, bundle, display_driver
from host_tests.support.pico2 import Pico2
from host_tests.support.simulator import wait_until

_STAND_IN_DRIVER = Path(inputs.__file__).parent / "fake"
_IMAGES = {"RP2040": "PICO_IMAGE", "RP2350": "PICO2_IMAGE"}


def has_image(board):
    return bool(os.environ.get(_IMAGES[boards.load(board).chip]))


def image(board="pico"):
    """With an image for one processor only, the other's tests are skipped."""
    if not any(map(has_image, boards.names())):
        pytest.fail("run this with: make test-board IMAGE=RPI_PICO.uf2 IMAGE2=RPI_PICO2.uf2")
    if not has_image(board):
        pytest.skip(f"no image for a {board}")
    return Path(os.environ[_IMAGES[boards.load(board).chip]])


def emulated(board="pico", filesystem=None):
    """That board, on the emulator of its processor."""
    kind = Pico2 if boards.load(board).chip == "RP2350" else Pico
    return kind(image(board), filesystem, board)


def library():
    """The micropython-lib checkout, or else the simulator's stand-in for its display driver."""
    return Path(os.environ.get("MICROPYTHON_LIB") or _STAND_IN_DRIVER)


def with_driver(files):
    """Damaged firmware stays damaged."""
    driver, packed = display_driver.files(library()), files.get(bundle.NAME, b"")
    sound = hashlib.sha256(packed[:-32]).digest() == bundle.digest(packed)
    return display_driver.added(files, driver) if sound else files | driver


def probe_firmware(app, architecture="armv6m"):
    """The start-up files, and a firmware.bin in which this source stands for the application."""
    return bundle.assemble(
        bundle.sources("pico") | {"flowcomputer/app.py": app.encode()}, architecture
    )


def put_files(state, files):
    with Shell(state.flash) as shell:
        installation = install.Installation(shell, files)
        installation.write()
        installation.finish()


def pico_with_files(folder, files):
    """A Pico that has not run yet. Its flash is prepared on the Unix port, which is quicker."""
    state = State(Path(folder) / "state")
    put_files(state, with_driver(files))
    return Pico(image(), state.flash.read_bytes())


def pico_with_site(folder, site, now=1_768_456_800, probe=""):
    """The same with the whole firmware and a loaded site, healthy signals and a set clock.

    `probe` is source code to add to the end of flowcomputer/app.py.
    """
    board, facts = site.tree["site"]["board"], boards.of(site.tree)
    image(board)
    state = State(Path(folder) / "state", board)
    sources = bundle.sources(board)
    sources["flowcomputer/app.py"] += probe.encode()
    plain = bool(os.environ.get("LINE_NUMBERS")) or not facts.linked
    code = bundle.assemble(sources, facts.architecture, plain, board, None if plain else ())
    state.install(site, with_driver(code))
    pico = emulated(board, state.flash.read_bytes())
    pico.model.rtc.set_time(now)
    for name, value in inputs.defaults(site.tree).items():
        pico.model.set(name, value)
    return pico


def files_of(pico, folder):
    """A `Shell` on a copy of the Pico's flash."""
    copy = Path(folder) / "copy.bin"
    copy.write_bytes(pico.filesystem)
    return Shell(copy)


@contextlib.contextmanager
def plugged(pico, path, watch=lambda: None):
    """Run the Pico on a thread, no faster than real time, with its USB as the serial port `path`.

    As on a PC, the port goes away at each reset and comes back as a new device. `watch` is called
    on that thread between steps.
    """
    unplug = threading.Event()

    def step():
        due = time.monotonic() + 0.002
        pico.run(0.002)
        watch()
        time.sleep(max(0, due - time.monotonic()))

    def serve():
        while not unplug.is_set():
            step()
            if not pico.usb_connected:
                continue
            with Link(Path(path)) as link, open(link.descriptor, "r+b", 0, closefd=False) as file:
                link.publish()
                cable, resets = Cable(file), pico.resets
                while pico.usb_connected and pico.resets == resets and not unplug.is_set():
                    cable.write(pico.read_usb())
                    pico.write_usb(cable.read())
                    step()
            pico.read_usb()

    thread = threading.Thread(target=serve)
    thread.start()
    try:
        wait_until(Path(path).exists, "the USB port")
        yield path
    finally:
        unplug.set()
        thread.join()


class PicoLink:
    """A serial port on which waiting runs the Pico. `port` is "usb", or "host" for RS-485."""

    def __init__(self, pico, port="usb"):
        self._pico = pico
        host = pico.model.host
        usb = port == "usb"
        self.write, self._take = (pico.write_usb, pico.read_usb) if usb else (host.send, host.take)

    def read(self, size):
        self._pico.run(0.002)
        return bytes(self._take())


def device_of(pico, port="usb", address=1):
    return Device(Line(PicoLink(pico, port), port, clock=lambda: pico.seconds), address)
