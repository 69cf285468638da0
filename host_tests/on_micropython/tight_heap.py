"""Every job at once, beside twelve runs and a polling host, on a heap as tight as a Pico's.

Objects on this port are larger, and the chip models share its heap. So a first run, with no `load`,
measures what is taken, and the firmware is shown a heap that is smaller by `scale`.
"""

import gc
import json
import sys

from sim.fake.pico import Module

from on_micropython.computer import Computer

_SLICE_US = 10_000  # so that cycles and polls fall within the jobs


def main(flash_file, seconds, scale, load=None):
    computer = Computer(flash_file, seconds, in_memory=False)
    sys.modules["gc"] = Module(
        {
            "mem_free": lambda: int(gc.mem_free() / scale),
            "threshold": lambda size: gc.threshold(int(size * scale)),
        },
        gc,
    )
    from carrier import Carrier

    from flowcomputer import app, heap

    computer.model.set("AI1", 12), computer.model.set("AI2", 12)
    computer.app = app.started(Carrier(), b"")
    station = computer.station = computer.app.station
    computer.run(5)
    heap.collect()
    if not load:
        print(gc.mem_alloc())
        return
    texts, poll = load
    step = station.runner.step
    station.runner.step = lambda now: computer.pico.advance(_SLICE_US) or step(now)

    def tables():
        return [gas.table.identifier for gas in station.gases.gases.values()]

    old, polls, answers, least = tables(), 0, 0, heap.free
    began, before = station.uptime_ms, computer.total()
    change, ticket = station.editor.submit(1, texts), station.storage.signer.ask()
    while polls < 600 and (polls < 60 or not change.settled() or station.storage.busy()):
        computer.pico.usb_send(poll)
        computer.run(0.5)
        polls, answers = polls + 1, answers + (len(computer.pico.usb_take()) == 85)
        least = min(least, heap.free)
    found = {
        "change": [change.settled(), change.error],
        "new_tables": sum(one != other for one, other in zip(old, tables())),
        "signed": bool(station.storage.signer.result(ticket)),
        "days": station.storage.journal.archives[1].last,
        "unanswered": polls - answers,
        "alarms": [each.alarms for each in [station.health] + station.runs],
        "flow": (computer.total() - before) * 3.6 / (station.uptime_ms - began),
        "least_free": least,
        "start_code_kept": "open" in dir(station.storage),
    }
    print(json.dumps(found))
