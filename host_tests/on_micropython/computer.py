"""An installed flow computer that a script can switch on and off, in virtual time."""

import gc
import io
import os
import sys

from sim import flash, launcher
from sim.fake.pico import Module


class Computer:
    """Modules are imported once. Each `power_on` makes every object anew, as a reset does."""

    def __init__(self, flash_file, seconds, in_memory=True):
        file = open(flash_file, "r+b")
        self.flash = flash.Flash(io.BytesIO(file.read()) if in_memory else file)
        self.pico = launcher.new_pico()
        self.model = self.pico.model
        self.model.rtc.set_time(seconds)
        flash.mount(self.flash)
        launcher.reset(self.pico)
        sys.modules["gc"] = Module({"collect": lambda: None}, gc)
        self._digest = launcher.mount_firmware()
        self.app = self.station = None

    def power_on(self):
        from carrier import Carrier

        from flowcomputer.app import Application

        flash.mount(self.flash)
        self.pico.boot(False, sys)
        self.app = Application(Carrier(), self._digest)
        self.station = self.app.station

    def power_off(self, seconds):
        self.app = self.station = None
        self.pico.halt()
        self.pico.advance(int(seconds * 1000000))

    def run(self, seconds):
        clock, step = self.pico.clock, self.app.scheduler.step
        end = self.pico.wake_at = clock.us + int(seconds * 1000000)
        while clock.us < end:
            before = clock.us
            step()
            if clock.us == before:
                self.pico.advance(100)

    def save(self, flash_file):
        with open(flash_file, "wb") as file:
            self.flash.store.seek(0)
            while block := self.flash.store.read(flash.BLOCK_SIZE):  # no room for a second copy
                file.write(block)

    def total(self, counter=1):
        return self.station.totalizers[0].total(counter)

    def archive(self, name, newest=100):
        """The bytes of its `newest` files, oldest first."""
        folder = "data/" + name
        if name not in os.listdir("data"):
            return b""
        parts = []
        for number in sorted(int(each) for each in os.listdir(folder))[-newest:]:
            with open(f"{folder}/{number}", "rb") as file:
                parts.append(file.read())
        return b"".join(parts)
