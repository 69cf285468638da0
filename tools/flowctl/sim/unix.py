"""Runs the firmware on the Unix port of MicroPython, in a new process after every reset."""

import contextlib
import json
import os
import select
import subprocess
import sys
from typing import Any, BinaryIO, cast

from flowctl.errors import FlowctlError
from flowctl.i18n import _
from flowctl.sim import interpreter
from flowctl.sim.console import Console
from flowctl.sim.job import Job

# Simulated time stands still while firmware computes, so an endless loop is found by the PC's.
_HUNG_SECONDS = 20
_WATCHDOG_US = 8_388_000
_SERVICE = 0x53455256


def run(job: Job, console: Console, heap_kb: int) -> None:
    """Runs until interrupted."""
    life: dict[str, Any] = {
        "state": str(job.state.folder),
        "signals": str(job.signals),
        "link": job.link,
        "field": job.field,
        "rs485": job.rs485,
        "fast_forward_us": round(job.fast_forward * 1e6),
        "erase_us": job.erase_us,
        "doze": job.doze,
        "serial": list(job.serial),
        "elapsed_us": 0,
        "warm": False,
        "scratch": 0,
        "crashes": 0,
    }
    while True:
        _live(life, console, heap_kb, job.state.board)
        life["warm"] = True
        if life["scratch"]:
            message = _("The board restarted, {seconds:.0f} s into the run")
        else:
            message = _("The board was reset by its watchdog, {seconds:.0f} s into the run")
        console.say(message.format(seconds=life["elapsed_us"] / 1e6))


def _live(life: dict[str, Any], console: Console, heap_kb: int, board: str) -> None:
    """Run until the next reset, and leave in `life` what outlasts it."""
    with contextlib.ExitStack() as stack:
        reports, reports_end = os.pipe()
        keys_end, keys = os.pipe()
        for descriptor in (reports, keys, keys_end):
            stack.callback(os.close, descriptor)
        os.set_blocking(keys_end, False)
        given = life | {"reports": reports_end, "keys": keys_end, "sealed": console.sealed}
        child = interpreter.start(
            ["-c", "from sim import child; child.main()"],
            heap_kb,
            board=board,
            pass_fds=[fd for fd in (reports_end, keys_end, life["link"], life["field"]) if fd],
            stdin=subprocess.PIPE,
            stdout=sys.stderr.fileno(),
        )
        os.close(reports_end)
        stack.callback(child.wait)
        stack.callback(child.kill)
        with contextlib.suppress(BrokenPipeError), cast(BinaryIO, child.stdin) as pipe:
            pipe.write(json.dumps(given).encode())

        pending = b""
        silent_seconds = 0
        while silent_seconds < _HUNG_SECONDS:
            watched = [reports] if console.keyboard is None else [reports, console.keyboard]
            readable = select.select(watched, [], [], 1)[0]
            silent_seconds = 0 if reports in readable else silent_seconds + (not readable)
            if console.keyboard in readable:
                os.write(keys, console.read_keys())
            if reports in readable:
                if not (data := os.read(reports, 65536)):
                    raise FlowctlError(_why_it_ended(child.wait()))
                *lines, pending = (pending + data).split(b"\n")
                if any(_take(line.decode(), life, console) for line in lines):
                    return
        life.update(elapsed_us=life["elapsed_us"] + _WATCHDOG_US, scratch=0)


def _why_it_ended(status: int) -> str:
    if status < 0:
        return _("MicroPython was ended by signal {number}").format(number=-status)
    return _("MicroPython stopped; if it ran out of memory, raise --heap")


def _take(report: str, life: dict[str, Any], console: Console) -> bool:
    """Act on one of the child's reports. True for a reset."""
    kind, *words = report.split()
    if kind == "time":
        life["elapsed_us"] = int(words[0])
        console.elapsed(life["elapsed_us"] / 1e6)
    elif kind == "display":
        console.display(bytes.fromhex(words[0]))
    elif kind == "ready":
        console.ready()
    elif kind == "repl":
        if life["scratch"] != _SERVICE:
            raise FlowctlError(
                _(
                    "the simulated board's firmware.bin is damaged; remove installed.sha256 from "
                    "the --state folder to install it again"
                )
            )
        console.say(_("Only an emulated board (--image) has a REPL"))
    else:
        life["elapsed_us"], life["scratch"], life["crashes"] = map(int, words)
    return kind == "reset"
