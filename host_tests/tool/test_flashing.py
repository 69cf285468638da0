"""What `flowctl flash` refuses. Flashing itself needs a board: host_tests/board/test_flash.py."""

import fcntl
import os

import pytest
from click.testing import CliRunner

from flowctl.cli import main
from flowctl.device import flashing, repl
from flowctl.errors import FlowctlError
from flowctl.sim.link import Link
from flowctl.sim.state import Shell, State
from host_tests.support.pico import library
from host_tests.support.simulator import EXAMPLE

PICO = "Raspberry Pi Pico with RP2040"

IMPERSONATE = """
import os, sys
class Fake:
    def __init__(self, **names):
        for name in names:
            setattr(self, name, names[name])
sys.modules["os"] = Fake(uname=lambda: Fake(machine=%r), statvfs=lambda path: (4096, 4096, %d))
sys.modules["sys"] = Fake(implementation=Fake(version=%r, _mpy=%d))
"""


def check(tmp_path, machine=PICO, blocks=352, version=(1, 25, 0), mpy=0x1306):
    with Shell(State(tmp_path).flash) as shell:
        shell.exec(IMPERSONATE % (machine, blocks, version, mpy))
        flashing.check_board(shell, "pico", {"firmware.bin": bytes(200_000)})


@pytest.mark.parametrize(
    ("board", "message"),
    [
        ({"machine": "Raspberry Pi Pico2 with RP2350"}, 'write board = "pico2"'),
        ({"machine": "Generic ESP32 module with ESP32"}, "the board is a Generic ESP32"),
        ({"version": (1, 24, 1)}, r"has MicroPython 1\.24\.1; install 1\.25 or later"),
        ({"version": (2, 0, 0), "mpy": 7}, "files of version 7"),
        ({"machine": "Raspberry Pi Pico W with RP2040", "blocks": 212}, "has 848 kB for files"),
    ],
)
def test_a_board_that_differs_from_a_stock_pico_in_one_way_is_refused(tmp_path, board, message):
    check(tmp_path)
    with pytest.raises(FlowctlError, match=message):
        check(tmp_path, **board)


def refusal(port):
    result = CliRunner().invoke(
        main, ["flash", str(EXAMPLE), f"--port={port}", f"--lib={library()}"]
    )
    assert result.exit_code == 1 and isinstance(result.exception, SystemExit)
    return result.stderr


def test_a_missing_port_and_a_file_are_told_apart(tmp_path):
    assert "there is no such port" in refusal(tmp_path / "usb")
    (tmp_path / "usb").write_text("notes")
    assert "cannot be opened as a serial port" in refusal(tmp_path / "usb")
    assert (tmp_path / "usb").read_text() == "notes"


def test_a_port_in_use_is_left_alone(tmp_path):
    with Link(tmp_path / "usb") as link:
        link.publish()
        other = os.open(link.path, os.O_RDWR | os.O_NOCTTY)
        fcntl.flock(other, fcntl.LOCK_EX)
        assert "another program is using it" in refusal(link.path)
        os.close(other)


def test_a_silent_device_is_reported(tmp_path, monkeypatch):
    monkeypatch.setattr(repl, "_SEARCH_WAITS", [0.001])
    with Link(tmp_path / "usb") as link:
        link.publish()
        assert "neither MicroPython nor a flow computer answers" in refusal(link.path)
