"""Every job at once, beside twelve runs and a polling host, on a heap as tight as a Pico's.

Objects on this port are larger, and the chip models share its heap. So the firmware is shown a heap
that is smaller by `_SCALE`, and ballast takes all but the free bytes that a Pico has.
"""

import gc
import json
import sys

from sim.fake.pico import Module

from on_micropython.computer import Computer

_SCALE = 1.5  # objects are twice as large, and code is the same


def main(flash_file, seconds, pico_free, texts):
    computer = Computer(flash_file, seconds, in_memory=False)
    sys.modules["gc"] = Module(
        {
            "mem_free": lambda: int(gc.mem_free() / _SCALE),
            "threshold": lambda size: gc.threshold(int(size * _SCALE)),
        },
        gc,
    )
    from carrier import Carrier

    from flowcomputer import app, heap
    from flowcomputer.crc import framed

    computer.model.set("AI1", 12), computer.model.set("AI2", 12)
    computer.app = app.started(Carrier(), b"")
    station = computer.station = computer.app.station
    computer.run(5)
    ballast = _all_but(int(pico_free * _SCALE))
    heap.collect()

    def tables():
        return [gas.table.identifier for gas in station.gases.gases.values()]

    old, polls, answers, least = tables(), 0, 0, pico_free
    began, before = station.uptime_ms, computer.total()
    change, ticket = station.editor.submit(1, texts), station.storage.signer.ask()
    while polls < 600 and (polls < 60 or not change.settled() or station.storage.busy()):
        computer.pico.usb_send(framed(bytes((1, 3, 0, 100, 0, 40))))
        computer.run(0.5)
        polls, answers = polls + 1, answers + (len(computer.pico.usb_take()) == 85)
        least = min(least, heap.free)
    ballast.clear()
    found = {
        "change": [change.settled(), change.error],
        "new_tables": sum(one != other for one, other in zip(old, tables())),
        "signed": bool(station.storage.signer.result(ticket)),
        "days": station.storage.journal.archives[1].last,
        "unanswered": polls - answers,
        "alarms": [each.alarms for each in [station.health] + station.runs],
        "flow": (computer.total() - before) * 3.6 / (station.uptime_ms - began),
        "least_free": least,
    }
    print(json.dumps(found))


def _all_but(free):
    """The largest pieces first, so that the small holes stay."""
    pieces, size = [], 1 << 20
    gc.collect()
    while size > 256:
        try:
            if gc.mem_free() - size < free:
                raise MemoryError
            pieces.append(bytearray(size))
        except MemoryError:
            size //= 2
    return pieces
