"""The emulated Pico in tests. `make test-board` names its image and micropython-lib."""

import os
from pathlib import Path

import pytest

from flowctl import bundle, display_driver, install
from flowctl.sim import inputs
from flowctl.sim.emulator import Pico
from flowctl.sim.state import Shell, State

_STAND_IN_DRIVER = Path(inputs.__file__).parent / "fake"


def image():
    path = os.environ.get("PICO_IMAGE")
    if not path:
        pytest.fail("run this with: make test-board IMAGE=RPI_PICO.uf2")
    return Path(path)


def library():
    """The micropython-lib checkout, or None to let mip download the display driver."""
    path = os.environ.get("MICROPYTHON_LIB")
    return Path(path) if path else None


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
    put_files(state, files | display_driver.files(library() or _STAND_IN_DRIVER))
    return Pico(image(), state.flash.read_bytes())


def pico_with_site(folder, site, now=1_768_456_800):
    """The same with the whole firmware and a loaded site, healthy signals and a set clock."""
    state = State(Path(folder) / "state")
    code = bundle.build("pico", "armv6m") | display_driver.files(library() or _STAND_IN_DRIVER)
    state.install(site, code)
    pico = Pico(image(), state.flash.read_bytes())
    pico.model.rtc.set_time(now)
    for name, value in inputs.defaults(site.tree).items():
        pico.model.set(name, value)
    return pico


def files_of(pico, folder):
    """A `Shell` on a copy of the Pico's flash."""
    copy = Path(folder) / "copy.bin"
    copy.write_bytes(pico.filesystem)
    return Shell(copy)
