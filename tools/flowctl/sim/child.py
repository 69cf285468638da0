"""Runs on MicroPython: one life of the simulated board, from a reset to the next.

unix.py gives it its job on standard input and keys on a pipe. It reports in lines on another:

    time US                 it is alive, this far into the run
    ready                   the fast-forward is over and a cycle has completed since
    repl                    a board would now give its REPL; a reset follows instead
    display HEX             the display's memory
    reset US WORD CRASHES   the processor restarts; the parent kills it and starts another
"""

import json
import select
import sys
import time

from . import fast_forwarding, flash, launcher
from .surroundings import (
    CLOCK_FILE,
    FLASH_FILE,
    FRAM_FILE,
    SEAL_KEY,
    SETTLING_US,
    Cable,
    Retained,
    Script,
    exchange,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_REPORT_FAST_US = 60_000_000
_REPORT_US = 100_000
# A serial line is looked at this often while bytes may be on it.
_LINE_US = 2_000
# A long fast-forward leaves the display dark, so this long before its end a key is pressed.
_WAKE_US = 2_000_000
_BACK_KEY = 3


def _wall_us() -> int:
    return time.ticks_us()  # type: ignore[attr-defined]


class _Board:
    def __init__(self, job: "dict[str, Any]") -> None:
        self._job = job
        # The clock chip is loaded on a whole second, so that a reset leaves its phase alone.
        pico = self._pico = launcher.new_pico(job["elapsed_us"] // 1000000 * 1000000)
        model = self._model = pico.model
        self._clock = pico.clock
        state = job["state"] + "/"
        self._retained = Retained(
            model, open(state + FRAM_FILE, "r+b"), open(state + CLOCK_FILE, "r+b"), job["warm"]
        )
        pico.clock.us = job["elapsed_us"]
        self._reports = open(job["reports"], "wb")
        self._keys = Cable(open(job["keys"], "rb"))
        self._link = Cable(open(job["link"], "r+b"))
        self._field = Cable(open(job["field"], "r+b")) if job["field"] else None
        self._inputs = select.poll()
        for cable in (self._keys, self._link, self._field):
            if cable:
                self._inputs.register(cable.file, select.POLLIN)
        self._script = Script(model, open(job["signals"]))
        self._script.follow(pico)
        if job["fast_forward_us"] - _WAKE_US > pico.clock.us:
            pico.at(job["fast_forward_us"] - _WAKE_US, lambda: self._script.press(_BACK_KEY))
        if job["sealed"] is not None:
            model.set("SEAL", job["sealed"])
        self._shown = -1
        self._report_at = self._lag_us = self._fed = 0
        self._ready_by: int | None = None

        # A real reset runs no `finally` clause, so the process ends instead of unwinding.
        pico.reset = self._restart  # type: ignore[method-assign]
        pico.pause = self._hurry
        pico.scratch = job["scratch"]
        pico.erase_us = job["erase_us"]
        pico.unique_id = bytes(job["serial"]) or pico.unique_id
        chip = flash.Flash(open(state + FLASH_FILE, "r+b"))
        flash.mount(chip)
        chip.on_erase, chip.on_program = pico.erase, pico.program
        self._registers = launcher.reset(pico, job["warm"], job["crashes"])

    def run(self) -> None:
        launcher.boot()
        self._say("repl")
        self._restart()

    def _restart(self) -> None:
        self._exchange()
        self._retained.save_clock()
        self._show()
        self._say("reset %d %d %d" % (self._clock.us, self._pico.scratch, self._registers.crashes))
        while True:
            time.sleep(1)

    def _hurry(self, us: int) -> None:
        """Fast-forward: a wait takes no time."""
        clock, end = self._clock, self._job["fast_forward_us"]
        if self._job["doze"]:
            us = fast_forwarding.skip_idle(self._pico, us, end)
        if clock.us + us < self._report_at:
            clock.us += us
            return
        clock.us = max(clock.us, self._report_at)
        self._report_at = min(clock.us + _REPORT_FAST_US, end)
        self._report()
        self._pico.usb_take()
        if clock.us >= end:
            self._lag_us = _wall_us() - clock.us
            self._ready_by = clock.us + SETTLING_US
            self._fed = self._pico.watchdog_at
            self._pico.pause = self._keep_pace

    def _keep_pace(self, us: int) -> None:
        """Real time: wait for the PC's clock, or for input."""
        clock = self._clock
        self._exchange()
        if self._ready_by is not None:
            self._settle()
        if clock.us >= self._report_at:
            self._report_at = clock.us + _REPORT_US
            self._report()
        sending = self._model.host.driven or self._model.field.driven
        end = clock.us + min(us, _LINE_US if sending else _REPORT_US)
        heard = self._inputs.poll(max(0, (end + self._lag_us - _wall_us() + 999) // 1000))
        clock.us = max(clock.us, min(end, _wall_us() - self._lag_us)) if heard else end
        if heard:
            self._exchange()

    def _settle(self) -> None:
        """Offer the link once the watchdog has been fed, so that there are values to read."""
        fed, self._fed = self._fed, self._pico.watchdog_at
        if fed < self._fed or self._clock.us >= self._ready_by:  # type: ignore[operator]
            self._ready_by = None
            self._say("ready")

    def _exchange(self) -> None:
        exchange(self._pico, self._link, self._job["rs485"], self._field)
        for key in self._keys.read():
            if key >= SEAL_KEY:
                self._model.set("SEAL", key - SEAL_KEY)
            else:
                self._script.press(key)

    def _report(self) -> None:
        self._retained.save_clock()
        self._say("time %d" % self._clock.us)
        self._show()

    def _show(self) -> None:
        display = self._model.display
        if display.changes != self._shown:
            self._shown = display.changes
            self._say("display " + (display.ram if display.lit() else bytes(1024)).hex())

    def _say(self, line: str) -> None:
        self._reports.write(line.encode() + b"\n")


def main() -> None:
    _Board(json.loads(sys.stdin.buffer.read())).run()
