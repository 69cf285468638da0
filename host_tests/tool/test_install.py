"""Installing files with mpremote's commands, on real littlefs."""

import hashlib
import http.server
import json
import random
import threading
from functools import partial

import pytest

from flowctl.device import install
from flowctl.errors import FlowctlError, InputError
from flowctl.sim.state import Shell, State
from flowctl.toolchain import bundle, display_driver, packing
from host_tests.support.pico import put_files

DRIVER = b"class SSD1306_I2C:\n    pass\n"


def release(seed, table):
    noise = random.Random(seed).randbytes
    return {
        "main.py": noise(300),
        bundle.NAME: noise(30_000),
        "data/config.install": noise(900),
        table: noise(5000),
    }


OLD, NEW = release(1, "tables/old"), release(2, "tables/new")
RECORDS = {"data/key": b"k" * 32, "data/hours": b"h" * 9000}


@pytest.fixture
def state(tmp_path):
    state = State(tmp_path)
    put_files(state, OLD | RECORDS)
    return state


def contents(state):
    with Shell(state.flash) as shell:
        return {
            name: bytes(shell.fs_readfile(name, 8192))
            for folder in ("", "data/", "tables/")
            for entry in shell.fs_listdir(folder)
            if entry.st_mode & 0x8000 and (name := folder + entry.name) != "data/filler"
        }


def fill(state, free_blocks):
    """Leave this many blocks, by filling the flash and then removing a file of that size."""
    with Shell(state.flash) as shell:
        shell.fs_writefile("data/room", bytes(free_blocks * 4088))
        shell.exec(
            "import os\nfor blocks in (256, 128, 64, 32, 16, 8, 4, 2, 1):\n try:\n"
            "  with open('data/filler', 'ab') as file: file.write(bytes(blocks * 4088))\n"
            " except OSError: pass\nos.remove('data/room')"
        )


def test_an_upgrade_keeps_records_and_removes_stale_tables(state):
    put_files(state, NEW)
    assert contents(state) == NEW | RECORDS


def test_what_the_board_already_holds_is_not_sent_again(state):
    with Shell(state.flash) as shell:
        assert install.Installation(shell, OLD | {"main.py": b"new"}).size == 3


def test_an_upgrade_needs_no_room_for_two_copies_of_the_firmware(state):
    fill(state, 5)  # the firmware takes 8
    put_files(state, NEW)
    assert contents(state) == NEW | RECORDS


def test_an_upgrade_that_cannot_fit_changes_nothing(state):
    fill(state, 5)
    with pytest.raises(FlowctlError, match="short of room, so nothing was changed"):
        put_files(state, NEW | {bundle.NAME: bytes(60_000)})
    assert contents(state) == OLD | RECORDS


class Unplugged(Shell):
    commands_left = None

    def exec(self, command, data_consumer=None):
        if self.commands_left == 0:
            raise ConnectionError
        if self.commands_left:
            self.commands_left -= 1
        return super().exec(command, data_consumer)


@pytest.mark.parametrize("commands", [1, 3, 9, 17, 25, 33, 45, 51])
def test_an_interrupted_upgrade_starts_no_mixture_and_can_be_repeated(state, commands):
    with Unplugged(state.flash) as shell, pytest.raises(ConnectionError):
        installation = install.Installation(shell, NEW)
        shell.commands_left = commands
        installation.write()
        installation.finish()
    assert bundle.NAME not in contents(state)
    put_files(state, NEW)
    assert contents(state) == NEW | RECORDS


def test_a_file_that_reads_back_wrong_is_reported_and_not_used(state):
    class Noisy(Shell):
        def fs_writefile(self, dest, data, *rest):
            super().fs_writefile(dest, b"?" + data[1:], *rest)

    with (
        Noisy(state.flash) as shell,
        pytest.raises(FlowctlError, match=r"main\.py read back wrong"),
    ):
        install.Installation(shell, NEW).write()
    assert contents(state)["main.py"] == OLD["main.py"]


def test_the_display_driver_is_found_in_a_checkout_or_a_plain_folder(tmp_path):
    folder = tmp_path / "micropython/drivers/display/ssd1306"
    folder.mkdir(parents=True)
    (folder / "ssd1306.py").write_bytes(DRIVER)
    assert b"SSD1306_I2C" in display_driver.files(tmp_path)["lib/ssd1306.mpy"]
    assert display_driver.files(folder) == display_driver.files(tmp_path)
    with pytest.raises(InputError, match=r"has no ssd1306\.py"):
        display_driver.files(tmp_path / "micropython")


def test_mip_fetches_the_display_driver_and_the_download_serves_offline(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    handler = partial(http.server.SimpleHTTPRequestHandler, directory=tmp_path)
    with http.server.HTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        try:
            index = f"http://127.0.0.1:{server.server_port}"
            with pytest.raises(FlowctlError, match=r"mip could not download .* --lib"):
                display_driver.files(None, index)
            listing = tmp_path / "package/py/ssd1306/latest.json"
            for path, content in (
                (listing, json.dumps({"hashes": [["ssd1306.py", "abcd1234"]]}).encode()),
                (tmp_path / "file/ab/abcd1234", DRIVER + b"\n\n__version__ = '0.1.0'\n"),
            ):
                path.parent.mkdir(parents=True)
                path.write_bytes(content)
            with pytest.raises(FlowctlError, match="not the version"):
                display_driver.files(None, index)
            (tmp_path / "ssd1306.py").write_bytes(DRIVER)
            compiled = display_driver.files(tmp_path)[display_driver.PATH]
            monkeypatch.setattr(packing, "PINNED_DRIVER", hashlib.sha256(compiled).digest())
            online = display_driver.files(None, index)
            listing.unlink()
            assert b"SSD1306_I2C" in online["lib/ssd1306.mpy"]
            assert display_driver.files(None, index) == online
        finally:
            server.shutdown()
