"""Starts the Unix port of MicroPython, with this package importable as `sim`."""

import ctypes
import importlib.util
import os
import platform
import signal
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from flowctl.errors import FlowctlError
from flowctl.i18n import _
from flowctl.toolchain import boards

# mpy-cross's name for this PC's processor. It has none for most, which then get no native code.
ARCHITECTURE = {"x86_64": "x64", "i686": "x86", "armv7l": "armv7m"}.get(platform.machine(), "")

_PR_SET_PDEATHSIG = 1
_RUN = "import sys, micropython_unix; sys.exit(micropython_unix.main())"


def available() -> bool:
    try:
        return sys.platform == "linux" and bool(importlib.util.find_spec("micropython_unix"))
    except (ImportError, ValueError):
        return False


def require() -> None:
    if not available():
        raise FlowctlError(
            _(
                "this needs the Unix port of MicroPython, which is packaged only for Linux; "
                "on Windows, run it in WSL"
            )
        )


def start(
    arguments: Sequence[str], heap_kb: int = 2048, *, board: str = boards.DEFAULT, **options: Any
) -> subprocess.Popen:
    """Run a script, or "-c" and code. It dies with the calling thread, even by SIGKILL.

    It can import `sim` and the board's `pins`. The `options` are those of subprocess.Popen.
    """
    require()
    parent = os.getpid()
    prctl = ctypes.CDLL(None).prctl

    def die_with_parent() -> None:
        prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        if os.getppid() != parent:
            os._exit(1)

    pins = boards.load(board).modules()["pins.py"]
    search_path = f"{Path(__file__).resolve().parents[1]}:{pins.parent}"
    return subprocess.Popen(
        [sys.executable, "-P", "-c", _RUN, "-X", f"heapsize={heap_kb}K", *arguments],
        env={**os.environ, "MICROPYPATH": search_path},
        preexec_fn=die_with_parent,
        start_new_session=True,  # Ctrl-C at the terminal is for the parent
        **options,
    )
