"""Cuts the power at every write of a scenario, and starts the device again.

A scenario runs once while its writes are traced. The state that a cut leaves is the trace up to
that point, with a part of the next write: any count of a FRAM write's bytes, or nothing, a half or
all but a byte of a flash program or erase.

After a start has searched the FRAM, it reads nothing more of what the cut left there. So each cut
in FRAM is given to that search, and the device is started and checked whenever the search finds
anything that it did not find one byte earlier; also at both ends of each write, and at random.
"""

import gc
import io
import json
import random
import sys
from array import array
from hashlib import sha256

from sim import flash as sim_flash
from sim.fake.pico import Module

from .computer import Computer

ALSO_STARTED = 50  # about so many of the other cuts are started all the same


def trace(computer, action):
    """Each write, with the time and the least and most that may be left of the total after it."""
    writes, committed = [], [computer.total() if computer.station else 0]
    store, station = computer.flash._store, computer.station

    def note(memory, address, data):
        most = computer.total() if computer.station else committed[0]
        writes.append((memory, address, bytes(data), computer.model.rtc.time(), committed[0], most))

    def counted_cycle():
        station.cycle()
        committed[0] = computer.total()

    if station:
        computer.app.scheduler._cycle = counted_cycle
    computer.model.fram.on_write = lambda address, data: note(0, address, data)
    computer.flash._store = lambda address, data: note(1, address, data) or store(address, data)
    action()
    computer.model.fram.on_write, computer.flash._store = None, store
    return writes


class _Image:
    """A FRAM's bytes, for the search."""

    def __init__(self, memory):
        self.memory = memory

    def read_into(self, address, buffer):
        io.BytesIO(self.memory[address : address + len(bytes(buffer))]).readinto(buffer)


def findings(search, fram, serial):
    """A digest of all that a start would take from this FRAM."""
    found = search(_Image(fram), serial)
    digest = sha256(repr((found.source, found.foreign, found.upgraded, bool(found.other))))
    fields = dict(found.state.__dict__, notes=found.state.notes.as_json())
    for name, value in sorted(fields.items()):
        for part in value if isinstance(value, list) else [value]:
            assert isinstance(part, (array, bytes, bool, int, tuple)), name + " has no digest"
            digest.update(part if isinstance(part, (array, bytes)) else repr(part))
    return digest.digest()


def spare_the_curve():
    """The starts after the cuts keep, chain and log keys and signatures, but calculate none.

    That arithmetic writes nothing, and would be most of a start's cost.
    """
    from flowcomputer import ecdsa, heap

    def any_point(scalar):
        yield
        return scalar, scalar

    ecdsa._times_generator = any_point
    begin = heap.begin
    heap.begin = lambda: begin() or heap.hold(any_point, "ecdsa")
    heap.hold(any_point, "ecdsa")


def cut_everywhere(computer, action, check, sample, seed):
    """Call `check(least, most)` after a start from each cut, or from about `sample` of them."""
    fram, flash = computer.model.fram.memory, computer.flash.store
    memories = (bytearray(fram), bytearray(flash.getvalue()))
    writes = trace(computer, action)
    serial = computer.station.carrier.serial_number().hex()
    computer.model.set("AI1", 4.0)  # vented, so that what is found is all that there is
    spare_the_curve()
    random.seed(seed)
    share = (sample or ALSO_STARTED) / sum(len(write[2]) for write in writes if not write[0])
    flash_share = min(1, sample / (9 * sum(write[0] for write in writes) + 1)) if sample else 1
    tried = {"fram": 0, "flash": 0, "starts": 0}

    def restore():
        computer.power_off(0)
        fram[:] = memories[0]
        flash.seek(0)
        flash.write(memories[1])

    def telling(address, data):
        from flowcomputer.records.loading import Search

        restore()
        sim_flash.mount(computer.flash)
        before = None
        for size in range(len(data)):
            if size and fram[address + size - 1] == data[size - 1]:
                now = before  # the very same bytes
            else:
                fram[address : address + size] = data[:size]
                now = findings(Search, fram, serial)
            if now != before or size == len(data) - 1 or random.random() < share:
                yield size
            before = now

    for number, (memory, address, data, seconds, least, most) in enumerate(writes):
        if memory:
            sizes = [
                at for at in (0, len(data) // 2, len(data) - 1) if random.random() < flash_share
            ]
        elif sample:
            sizes = [at for at in range(len(data)) if random.random() < share]
        else:
            sizes = list(telling(address, data))
        tried["flash" if memory else "fram"] += len(sizes if memory or sample else data)
        for size in sizes:
            restore()
            if memory:
                flash.seek(address)
                flash.write(data[:size])
            else:
                fram[address : address + size] = data[:size]
            computer.model.rtc.set_time(seconds + 5)
            try:
                computer.power_on()
                computer.run(2)
                check(least, most)
            except Exception:
                print("cut after", size, "of", len(data), "bytes of write", number, "to", memory)
                raise
            tried["starts"] += 1
        memories[memory][address : address + len(data)] = data
    print(json.dumps(tried))


def prepared(flash_file, seconds):
    computer = Computer(flash_file, seconds)
    # The scheduler's threshold would let this large heap fill, which makes each allocation slow.
    gc.threshold(1_000_000)
    sys.modules["gc"] = Module({"threshold": lambda *_: None}, sys.modules["gc"])
    return computer
