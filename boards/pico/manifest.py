"""Freezes the firmware into a MicroPython image: FROZEN_MANIFEST=boards/pico/manifest.py.

The build's Python must have flowctl, which prepares the firmware for the board.
"""

import subprocess
import sys
import tempfile

options.defaults(board="pico", opt=3)  # opt=2 keeps the line numbers

freeze("$(PORT_DIR)/modules")
require("ssd1306")

folder = tempfile.mkdtemp(prefix="flowcomputer-")
# In a process of its own, since this one has another module named mpy_cross.
subprocess.run(
    [sys.executable, "-m", "flowctl.toolchain.freezing", options.board, folder], check=True
)
freeze(folder, opt=options.opt)
