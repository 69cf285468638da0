"""The firmware on CPython, in single precision and virtual time, over the chip models.

    rig = Rig(tmp_path, site_text)
    rig.set(AI1=12.0, AI2=13.6)
    rig.power_on()
    rig.run(3600)
    rig.app.station ...

Faults are set on `rig.model` (flowctl.sim.chips.carrier) and `rig.pico` (flowctl.sim.fake.pico):

    rig.model.fram.present = False          also rtc, display, adcs[i], rtds[i], contacts
    rig.model.fram.cut_power_after(n)       run() then raises PowerCut, with the rig switched off
    rig.model.fram.ignores_writes = True    also fram.flip(address, bit), fram.fit(part)
    rig.model.rtc.stop()
    rig.model.hold_sda(clocks)
    rig.model.adcs[0].clock_rate = 0.9
    rig.pico.first_tick_ms = 2**30 - 5000   these two before power_on()
    rig.pico.crystal_ppm = 100
    rig.pico.advance(us), rig.pico.stall(us)    time spent busy, or with interrupts masked
    rig.time_flash()                        writing a file then takes `rig.pico.erase_us` a block
"""

import contextlib
import math
import re
from datetime import UTC, datetime
from pathlib import Path
from unittest import mock

from flowctl.sim.chips.carrier import KEY_NAMES
from flowctl.sim.chips.fm25v02 import PowerCut
from flowctl.sim.computer import Computer
from flowctl.sim.folder import Folder
from flowctl.toolchain import boards

__all__ = ["DIGEST", "KEY", "Folder", "PowerCut", "Rig"]

KEY = bytes(range(32))
DIGEST = bytes(range(100, 132))
_CONVERSIONS_MS = 230  # of a converter's four inputs


class Rig(Computer):
    def __init__(self, tmp_path, site_text=None, start="2026-01-15T09:00:00+03:00", board=None):
        """The chips are those of `board`, or else of the site's."""
        named = re.search(r'^board *= *"(.*?)"', site_text or "", re.MULTILINE)
        self._folder = Path(tmp_path)
        board = board or (named[1] if named else boards.DEFAULT)
        super().__init__(self._folder / "flash", board, DIGEST)
        moment = datetime.fromisoformat(start)
        self.model.rtc.set_time(int(moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()))
        self.root = self.files.root
        if site_text is not None:
            self.install(site_text)

    def install(self, site_text, key=KEY):
        """Put a site's files on the device, as flashing does."""
        from flowctl import site
        from flowctl.site import provision

        path = self._folder / "site.toml"
        path.write_text(site_text, encoding="utf-8")
        self.site = site.load(path)
        self.board = self.site.tree["site"]["board"]
        self.files.path(provision.ABSENT).unlink(missing_ok=True)
        self.put(provision.site_files(self.site, key))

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
        super().power_on()

    def doze(self, seconds):
        """The same, faster: no panel, ports, watchdog or sampling, so only the cycle wakes it."""
        scheduler, module = self.app.scheduler, self.load("flowcomputer.scheduler")
        idle = [each for each in scheduler._tasks if each[0] in (self.app.panel, self.app.ports)]
        scheduler._tasks[:] = [each for each in scheduler._tasks if each not in idle]
        self.pico.watchdog_at = math.inf
        with (
            mock.patch.object(module, "_FEED_MS", 120_000),
            mock.patch.object(self.carrier, "_watchdog", None),
            self._converting_once_a_cycle(),
        ):
            self.run(seconds)
        self.carrier.feed_watchdog()
        for task, *_ in idle:
            scheduler.add(task)

    def leave_free(self, free):
        """From now on a collection finds so many bytes free."""
        self.free_heap = free
        self.load("flowcomputer.heap").collect()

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

    @contextlib.contextmanager
    def _converting_once_a_cycle(self):
        """A board that samples between cycles then converts each loop just before each."""
        scheduler, ticks = self.app.scheduler, self.load("time")
        scans = {each: each.scan_ms for each in self.carrier.channels.values() if each.listeners}

        def schedule(scan_ms, wait_ms):
            for channel, usual in scans.items():
                channel.scan_ms = scan_ms or usual
                channel.due = ticks.ticks_add(ticks.ticks_ms(), wait_ms)
            for converter in self.carrier._converters.values() if scans else ():
                scheduler.wake(converter)

        left = ticks.ticks_diff(scheduler._deadline, ticks.ticks_ms())
        schedule(scheduler.period_ms, left - _CONVERSIONS_MS)
        yield
        schedule(0, 0)

    def _start(self):
        self._due = {}
        if self._application:
            super()._start()

    def _step(self):
        if self.app:
            super()._step()
        else:
            self._step_tasks()

    def _step_tasks(self):
        ticks = self.load("time")
        now = ticks.ticks_ms()
        sleep = 1000
        for task in self.carrier.tasks:
            if ticks.ticks_diff(self._due.get(task, now), now) <= 0:
                self._due[task] = ticks.ticks_add(now, task.step(now))
            sleep = min(sleep, ticks.ticks_diff(self._due[task], now))
        self.carrier.wait(sleep)
