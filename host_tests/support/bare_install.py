"""The built wheel, installed as on Windows: with no MicroPython and no terminal modules."""

import os
import subprocess
import sys
from pathlib import Path

CHECKOUT = Path(__file__).parents[2]

# Every process loads this. Libraries, which have their own code for Windows, keep the modules.
_AT_START = """
import builtins

def refusing(name, scope=None, *rest, real=builtins.__import__, **keywords):
    ours = (scope or {}).get("__package__") or ""
    if name in ("pty", "termios", "tty", "fcntl") and ours.startswith(("flowctl", "flowcomputer")):
        raise ModuleNotFoundError(name)
    return real(name, scope, *rest, **keywords)

builtins.__import__ = refusing
"""


def install(folder):
    """The Python of a new environment, which borrows its libraries from this one."""

    def run(*arguments):
        subprocess.run([sys.executable, "-m", *arguments], check=True, capture_output=True)

    run("build", "--wheel", "--no-isolation", "--outdir", folder, CHECKOUT)
    run("venv", "--without-pip", folder / "venv")
    (packages,) = folder.glob("venv/lib/python*/site-packages")
    (wheel,) = folder.glob("*.whl")
    run("pip", "install", "--no-deps", "--no-index", "--target", packages, wheel)
    for libraries in filter(lambda each: each.endswith("-packages"), sys.path):
        for path in Path(libraries).iterdir():
            left_out = any(word in path.name for word in ("micropython", "flowctl", ".pth"))
            if not left_out and not (packages / path.name).exists():
                os.symlink(path, packages / path.name)
    # Not as sitecustomize, since Debian's Python has its own.
    (packages / "bare_start.py").write_text(_AT_START)
    (packages / "bare_start.pth").write_text("import bare_start\n")
    return folder / "venv" / "bin" / "python"
