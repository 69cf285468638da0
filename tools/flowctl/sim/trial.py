"""A simulated gas station with a month of history, in a process of its own.

    with Trial(folder) as trial:
        with device.connect(trial.port) as computer: ...
        trial.set_signal("AI1", 0)

It runs on CPython, on any system. The two processes talk in lines of JSON, and the station ends
when its standard input does.
"""

import contextlib
import json
import os
import queue
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from flowctl import i18n, site
from flowctl.errors import FlowctlError, InputError
from flowctl.i18n import _
from flowctl.sim import inputs
from flowctl.site import starters

_KEYS = range(4)
_HIGHEST_MA = 30


class Trial:
    """Each is a new device, with its seal open. `progress(done, total)` follows its start.

    It has metered `days`, or else the whole of last month.
    `port` is its Modbus TCP address, `site_file` its settings, and `signals` its loops, in mA.
    A loop in `broken` carries no current, whatever its transmitter's signal.
    """

    def __init__(
        self,
        folder: Path,
        language: str = "en",
        progress: Callable[[int, int], object] | None = None,
        days: float | None = None,
    ) -> None:
        self.site_file = Path(folder) / "site.toml"
        self.site_file.parent.mkdir(parents=True, exist_ok=True)
        with i18n.speaking(language):
            text = starters.example(starters.DEFAULT, site_name=_("Try-it station"))
        self.site_file.write_text(text, encoding="utf-8")
        self._turn = threading.RLock()
        self._scratch = tempfile.TemporaryDirectory(prefix="flash-", dir=folder)
        self._process: Any = subprocess.Popen(
            [
                sys.executable,
                "-m",
                __name__,
                str(self.site_file),
                self._scratch.name,
                str(days or 0),
            ],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )
        try:
            while "port" not in (report := self._hear()):
                if progress:
                    progress(*report["progress"])
        except BaseException:
            self.close()
            raise
        self.port: str = report["port"]
        self.signals: dict[str, float] = report["signals"]
        self.broken: set[str] = set()

    @property
    def is_running(self) -> bool:
        return self._process.poll() is None

    def set_signal(self, name: str, value: float) -> None:
        """0 mA is a broken loop."""
        self._require_input(name)
        if name.startswith("AI") and not 0 <= value <= _HIGHEST_MA:
            raise InputError(_("a loop's current is 0 to {most} mA").format(most=_HIGHEST_MA))
        with self._turn:
            self.signals[name] = value
            self._drive(name)

    def set_broken(self, name: str, broken: bool) -> None:
        """A loop that is mended has its signal again."""
        self._require_input(name)
        with self._turn:
            self.broken = self.broken | {name} if broken else self.broken - {name}
            self._drive(name)

    def press(self, key: int) -> None:
        """Up, down, OK and back are 0 to 3."""
        if key not in _KEYS:
            raise InputError(_("the panel has no key {key}").format(key=key))
        self._ask("press", key)

    def display(self) -> bytes:
        """Eight pages of 128 columns. A byte is eight pixels, the lowest bit at the top."""
        return bytes.fromhex(self._ask("display")["display"])

    def close(self) -> None:
        with contextlib.suppress(OSError), self._process:
            self._process.kill()
        self._scratch.cleanup()

    def __enter__(self) -> "Trial":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _require_input(self, name: str) -> None:
        if name not in self.signals:
            raise InputError(_("the simulated station has no input {name}").format(name=name))

    def _drive(self, name: str) -> None:
        self._ask("set", name, 0 if name in self.broken else self.signals[name])

    def _ask(self, *order: object) -> dict[str, Any]:
        with self._turn:
            with contextlib.suppress(OSError, ValueError):  # then there is no answer either
                print(json.dumps(order), file=self._process.stdin, flush=True)
            return self._hear()

    def _hear(self) -> dict[str, Any]:
        try:
            return json.loads(self._process.stdout.readline())
        except (OSError, ValueError):
            raise FlowctlError(_("the simulated station has stopped; start it again")) from None


def _tell(**report: object) -> None:
    print(json.dumps(report), flush=True)


def _listen(orders: queue.SimpleQueue) -> None:
    for line in sys.stdin:
        orders.put(json.loads(line))
    os._exit(0)


def _serve(site_file: str, flash: str, days: str) -> None:
    """The station's side."""
    from flowctl.sim import history, hosted
    from flowctl.sim.surroundings import Script
    from flowctl.sim.tcp import Gateway

    orders: queue.SimpleQueue = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(orders,), daemon=True).start()
    station = site.load(site_file)
    settings = station.tree["site"]
    computer = hosted.new_computer(Path(flash), settings["board"])
    computer.pico.unique_id = os.urandom(8)
    hosted.put_site(computer, station)
    model, signals = computer.model, inputs.defaults(station.tree)
    for name, value in signals.items():
        model.set(name, value)

    def progress(done: int, total: int) -> None:
        if done % 48 == 0 or done == total:
            _tell(progress=[done, total])

    now = int(time.time())
    start = (
        now - round(86400 * float(days)) if float(days) > 0 else history.start_before(now, settings)
    )
    model.rtc.set_time(start)
    history.meter(
        computer, next(iter(station.tree["run"].values())), signals, now - start, progress
    )
    for name, value in signals.items():
        model.set(name, value)
    keys = Script(model, open(os.devnull))
    keys.follow(computer.pico)
    keys.press(_KEYS[-1])  # lights the display
    computer.run(max(2, time.time() - model.rtc.time()))

    computer.carrier.usb.silence_ms = 0  # the gateway gives whole frames, so downloads are quick

    def obey() -> None:
        while not orders.empty():
            match orders.get():
                case ["set", name, value]:
                    model.set(name, value)
                case ["press", key]:
                    keys.press(key)
            _tell(display=hosted.display_memory(computer).hex())

    with Gateway(0, station.tree["port"]["address"], patience=5) as gateway:
        gateway.publish()
        _tell(port=gateway.path, signals=signals)
        hosted.RealTime(computer, gateway.file).run(obey)


if __name__ == "__main__":
    with contextlib.suppress(KeyboardInterrupt):
        _serve(*sys.argv[1:])
