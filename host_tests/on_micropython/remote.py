"""A flow computer that obeys commands on standard input, for benchmarks/soak.py.

Each line is JSON: a method of `Remote` and its arguments. Each reply is the time in microseconds,
the time of the last whole cycle, and the method's result.
"""

import binascii
import gc
import json
import sys

from sim.chips.fm25v02 import PowerCut

from on_micropython.computer import Computer


class Remote:
    def __init__(self, flash_file, seconds):
        self.computer = computer = Computer(flash_file, seconds, in_memory=False)
        self.counted = 0
        self._writes = {}
        computer.model.fram.on_write = self._written

    def _written(self, address, data):
        page = address >> 8  # counted together, which can only overstate the wear
        self._writes[page] = self._writes.get(page, 0) + 1

    def power_on(self, off_seconds=0):
        computer = self.computer
        computer.power_off(off_seconds)
        computer.flash.powered = False
        gc.collect()  # files left open are finalised now, when they can write nothing
        computer.flash.cut_power_after(None)
        self.counted = computer.pico.clock.us
        computer.power_on()
        # The panel's polling and the watchdog's feeding would be nearly all of the work.
        scheduler, carrier = computer.app.scheduler, computer.station.carrier
        idle = (computer.app.panel, computer.app.ports)
        scheduler._tasks[:] = [entry for entry in scheduler._tasks if entry[0] not in idle]
        carrier._watchdog, computer.pico.watchdog_at = None, 1 << 62
        run_tasks, cycle = scheduler._run_tasks, scheduler._cycle
        scheduler._run_tasks = lambda ms: run_tasks(self._longest_ms)

        def noted():
            started = computer.pico.clock.us
            cycle()
            self.counted = started
            self._longest_ms = 0

        scheduler._cycle = noted

    def set(self, signals):
        for name, value in signals.items():
            self.computer.model.set(name, value)

    def cycles(self, count):
        pico, scheduler = self.computer.pico, self.computer.app.scheduler
        end, pico.wake_at = scheduler.cycles + count, 0
        while scheduler.cycles < end and self.computer.flash.powered:
            self._longest_ms, before = 60_000, pico.clock.us
            scheduler.step()
            if pico.clock.us == before:
                pico.advance(100)

    def cut(self, memory, count):
        computer = self.computer
        (computer.flash if memory == "flash" else computer.model.fram).cut_power_after(count)
        try:
            self.cycles(10_000)
        except PowerCut:
            return
        # Closing a file on the dead flash may have put an OSError in place of the PowerCut.
        assert not computer.flash.powered

    def usb(self, request):
        self._longest_ms = 10
        self.computer.pico.usb_send(binascii.unhexlify(request))
        self.computer.run(0.01)
        return binascii.hexlify(self.computer.pico.usb_take()).decode()

    def time(self):
        return self.computer.station.storage.clock.now()

    def totals(self, counters):
        station = self.computer.station
        return {
            run.name: [totalizer.total(counter) for counter in counters]
            for run, totalizer in zip(station.runs, station.totalizers)
        }

    def heap(self):
        gc.collect()
        return gc.mem_alloc()

    def wear(self):
        erases = self.computer.flash.erases
        worst_address = max(self._writes.values())
        return {"erases": sum(erases), "worst_block": max(erases), "worst_address": worst_address}


def main(flash_file, seconds):
    remote = Remote(flash_file, seconds)
    for line in sys.stdin:
        command = json.loads(line)
        result = getattr(remote, command[0])(*command[1:])
        print(json.dumps([remote.computer.pico.clock.us, remote.counted, result]))
