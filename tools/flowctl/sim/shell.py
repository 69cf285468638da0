"""Runs on MicroPython: executes code from standard input in a flash file's littlefs."""

import io
import sys

from . import flash


def serve(path: str) -> None:
    """Each request is a line with its length, then code. Replies are framed as the raw REPL's."""
    flash.mount(flash.Flash(open(path, "r+b")))
    namespace: dict = {}
    while size := sys.stdin.buffer.readline():
        trace = io.StringIO()
        try:
            exec(sys.stdin.buffer.read(int(size)), namespace)
        except Exception as error:
            sys.print_exception(error, trace)  # type: ignore[attr-defined]
        print("\4%s\4" % trace.getvalue(), end="")
