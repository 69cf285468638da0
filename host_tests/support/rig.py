"""The firmware on CPython, in single precision and virtual time, over the chip models.

    rig = Rig(tmp_path, site_text)
    rig.set(AI1=12.0, AI2=13.6)
    rig.power_on()
    rig.run(3600)
    rig.app.station ...

Faults are set on `rig.model` (flowctl.sim.chips.carrier) and `rig.pico` (flowctl.sim.fake.pico):

    rig.model.fram.present = False          also rtc, display, adcs[i], rtds[i], contacts
    rig.model.fram.cut_power_after(n)       run() then raises PowerCut, with the rig switched off
    rig.model.rtc.stop()
    rig.model.hold_sda(clocks)
    rig.model.adcs[0].clock_rate = 0.9
    rig.pico.first_tick_ms = 2**30 - 5000   these two before power_on()
    rig.pico.crystal_ppm = 100
    rig.pico.advance(us), rig.pico.stall(us)    time spent busy, or with interrupts masked
"""

import math
import os
from datetime import UTC, datetime
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

from flowctl import micropython_shim, paths
from flowctl.binary32 import Runtime
from flowctl.sim.chips.carrier import KEY_NAMES, CarrierModel
from flowctl.sim.chips.fm25v02 import PowerCut
from flowctl.sim.fake.pico import Clock, Module, Pico, Reset

KEY = bytes(range(32))
DIGEST = bytes(range(100, 132))

_SERVICE = 0x53455256


class Folder:
    """A folder as the device's filesystem: MicroPython's `open`, and its `os` module."""

    def __init__(self, root):
        self.root = root
        root.mkdir(parents=True, exist_ok=True)

    def path(self, name):
        return self.root / name.lstrip("/")

    def open(self, name, mode="r"):
        return open(self.path(name), mode, encoding=None if "b" in mode else "utf-8")

    def stat(self, name):
        path = self.path(name)
        kind, size = (0x4000, 0) if path.is_dir() else (0x8000, path.stat().st_size)
        return (kind, 0, 0, 0, 0, 0, size, 0, 0, 0)

    def listdir(self, name=""):
        return sorted(os.listdir(self.path(name)))

    def mkdir(self, name):
        self.path(name).mkdir()

    def rmdir(self, name):
        self.path(name).rmdir()

    def remove(self, name):
        self.path(name).unlink()

    def rename(self, old, new):
        self.path(old).replace(self.path(new))

    urandom = staticmethod(os.urandom)


class Rig:
    def __init__(self, tmp_path, site_text=None, start="2026-01-15T09:00:00+03:00"):
        self.clock = Clock()
        self.model = CarrierModel(self.clock.now, Runtime(paths=[paths.BOARDS]).load("pins"))
        self.pico = Pico(self.model, self.clock)
        moment = datetime.fromisoformat(start)
        self.model.rtc.set_time(int(moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()))

        self._folder = Path(tmp_path)
        self.files = Folder(self._folder / "flash")
        self.root = self.files.root
        self.board = "pico"
        self.turn_us = 100  # a turn of the loop that does not sleep still takes time
        # More stand-ins for the next boot; a module that is None cannot be imported.
        self.modules = {}
        self.builtins = {}
        self.runtime = self.carrier = self.app = None
        self.resets = 0  # by the watchdog or by the firmware itself
        self.in_service = False
        if site_text is not None:
            self.install(site_text)

    def install(self, site_text, key=KEY):
        """Put a site's files on the device, as flashing does."""
        from flowctl import provision, site

        path = self._folder / "site.toml"
        path.write_text(site_text, encoding="utf-8")
        self.site = site.load(path)
        self.board = self.site.tree["site"]["board"]
        for name, content in provision.site_files(self.site, key).items():
            target = self.files.path(str(name))
            target.parent.mkdir(parents=True, exist_ok=True)
            target.write_bytes(content)

    def set(self, **signals):
        for name, value in signals.items():
            self.model.set(name, value)

    def after(self, seconds, **signals):
        """Change signals at an exact time, whatever the firmware is doing then."""
        self.pico.at(self.clock.us + round(seconds * 1e6), lambda: self.set(**signals))

    def attach(self, instrument):
        """Put an instrument on the field line: `instrument(frame)` gives its reply or None."""
        self.model.field.attach(instrument)

    def power_on(self, application=True):
        """Without the application, `run` steps only the carrier's own tasks."""
        self._application = application
        self._guarded(lambda: self._boot(warm=False))

    def power_off(self, seconds=0):
        self.carrier = self.app = None
        self.pico.halt()
        self.pico.advance(round(seconds * 1e6))

    def load(self, name):
        """A firmware module of the running device."""
        return self.runtime.load(name)

    def run(self, seconds, until=None):
        """Let that much time pass, or less if `until()` comes true."""
        end = self.pico.wake_at = self.clock.us + round(seconds * 1e6)
        while self.clock.us < end and not (until and until()):
            if self.carrier is None:
                self.pico.advance(end - self.clock.us)
            else:
                self._guarded(self._turn)
        self.pico.wake_at = 0

    def doze(self, seconds):
        """The same, faster: no panel, no ports and no watchdog, so only the cycle wakes it."""
        scheduler, module = self.app.scheduler, self.load("flowcomputer.scheduler")
        idle = [each for each in scheduler._tasks if each[0] in (self.app.panel, self.app.ports)]
        scheduler._tasks[:] = [each for each in scheduler._tasks if each not in idle]
        self.pico.watchdog_at = math.inf
        with (
            mock.patch.object(module, "_FEED_MS", 120_000),
            mock.patch.object(self.carrier, "_watchdog", None),
        ):
            self.run(seconds)
        self.carrier.feed_watchdog()
        for task, _ in idle:
            scheduler.add(task)

    def press(self, key, seconds=0.3):
        """Press a key, given by number or by name, and run for `seconds` in all."""
        index = KEY_NAMES.index(key.lower()) if isinstance(key, str) else key
        self.model.key(index, True)
        self.run(0.05)
        self.model.key(index, False)
        self.run(seconds - 0.05)

    def pixels(self):
        return self.model.display.pixels()

    def exchange(self, frame, port="usb", timeout=1.0):
        """Send a request and return the reply, which is empty if none comes."""
        line = self.model.host
        take, send = {
            "usb": (self.pico.usb_take, self.pico.usb_send),
            "host": (line.take, line.send),
        }[port]
        take()
        send(bytes(frame))
        reply = bytearray()

        def answered():
            reply.extend(take())
            return bool(reply)

        # In short runs, so that the device's sleep after replying is not slept to its end.
        end = self.clock.us + timeout * 1e6 + (port == "host") * 512 * line.character_us
        while self.clock.us < end and not answered():
            self.run(0.01)
        return bytes(reply)

    def _guarded(self, action):
        try:
            action()
        except PowerCut:
            self.power_off()
            raise
        except Reset:
            self.resets += 1
            self._guarded(lambda: self._boot(warm=True))

    def _boot(self, warm):
        self.carrier = self.app = None
        self.runtime = Runtime(
            builtins={"open": self.files.open, **self.builtins},
            paths=[paths.BOARDS, paths.BOARDS / self.board],
        )
        modules = self.runtime.modules
        modules.update(self.pico.boot(warm, modules["sys"]))
        modules["sys"].print_exception = lambda error, file=None: None
        modules["os"] = self.files
        modules["micropython"] = Module({"kbd_intr": lambda character: None}, micropython_shim)
        modules["gc"] = SimpleNamespace(
            collect=lambda: None,
            threshold=lambda *amount: None,
            mem_free=lambda: 100_000,
            mem_alloc=lambda: 100_000,
        )
        modules.update(self.modules)
        self.in_service = self.pico.scratch == _SERVICE
        if self.in_service:
            return
        self.carrier = self.load("carrier").Carrier()
        self._due = {}
        if self._application:
            self.app = self.load("flowcomputer.app").Application(self.carrier, DIGEST)

    def _turn(self):
        before = self.clock.us
        if self.app:
            self.app.scheduler.step()
        else:
            self._step_tasks()
        if self.clock.us == before:
            self.pico.advance(self.turn_us)

    def _step_tasks(self):
        ticks = self.load("time")
        now = ticks.ticks_ms()
        sleep = 1000
        for task in self.carrier.tasks:
            if ticks.ticks_diff(self._due.get(task, now), now) <= 0:
                self._due[task] = ticks.ticks_add(now, task.step(now))
            sleep = min(sleep, ticks.ticks_diff(self._due[task], now))
        self.carrier.wait(sleep)
