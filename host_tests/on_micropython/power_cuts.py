"""Cuts the power at every write of a scenario, and checks what the next start makes of it.

A scenario runs once while its writes are traced. The state that a cut leaves is the trace up to
that point, with a part of the next write: any count of a FRAM write's bytes, or nothing, a half or
all but a byte of a flash program or erase.
"""

import gc
import json
import random
import sys

from sim.fake.pico import Module

from .computer import Computer

HOUR = 3600
MIDNIGHT = 1769893200  # 1 February 2026 at UTC+3, where an hour, a day and a month end
FLOW = 930.01575  # m3/h at 12 mA on both inputs, from examples/station_expected.csv
VC, FLOW_TIME, CLOSING_VC = 1, 13, 21
ARCHIVES = ("hourly", "daily", "monthly", "events", "alarms")
CHANGE = {"site.atmospheric_pressure": "98700.0", "run.line1.pressure.substitute": "1100000.0"}
COMPOSITION = {"run.line1.gas.mole_percent": '{"methane":100.0}'}
BAD_NEWS = ("records_lost", "totals_restored", "totals_lost", "exception")


def metering(computer, seconds_before):
    """Leaves it counting gas, that long before midnight."""
    computer.power_off(MIDNIGHT - seconds_before - 10 - computer.model.rtc.time())
    computer.power_on()
    computer.run(10)


def cycle(computer):
    metering(computer, 100)
    return lambda: computer.run(2)


def hour(computer):
    metering(computer, HOUR + 1)
    return lambda: computer.run(3)


def month(computer):
    metering(computer, 1)
    return lambda: computer.run(3)


def wrap(computer):
    import board

    board.ARCHIVE_BYTES = (2 * 8192,) + board.ARCHIVE_BYTES[1:]
    for hours in range(400, 0, -1):
        metering(computer, hours * HOUR + 1)
        hourly = computer.station.books.journal.archives[0]
        if len(hourly.segments) == 2 and hourly._size + 60 > 8188:
            break
        computer.run(3)

    def action():
        computer.run(3)
        assert hourly.first > 1, "the ring did not wrap"

    return action


def _changing(computer, texts):
    metering(computer, 100)

    def action():
        change = computer.station.editor.submit(1, texts)
        computer.run(2)
        assert change.done and not change.error

    return action


def change(computer):
    return _changing(computer, CHANGE)


def composition(computer):
    return _changing(computer, COMPOSITION)


def clock(computer):
    metering(computer, 100)

    def action():
        computer.station.books.set_clock(MIDNIGHT + 100, 2)
        computer.run(1)

    return action


def recovery(computer):
    """The start after a cut that tore a change's write, with a month's end in the outage."""
    metering(computer, 100)
    change = computer.station.editor.submit(1, CHANGE)
    while not computer.station.books.ledger.notes.get("change"):
        computer.app.scheduler.step()
    computer.model.fram.cut_power_after(300)
    try:
        computer.run(1)
    except BaseException:
        assert not change.done
    else:
        raise AssertionError("no cut")

    def action():
        computer.power_off(2 * HOUR)
        computer.model.set("AI1", 4.0)
        computer.power_on()
        computer.run(1)

    return action


def trace(computer, action):
    """Each write, with the time and the least and most that may be left of the total after it."""
    writes, committed = [], [computer.total()]
    store, station = computer.flash._store, computer.station

    def note(memory, address, data):
        most = computer.total() if computer.station else committed[0]
        writes.append((memory, address, bytes(data), computer.model.rtc.time(), committed[0], most))

    def counted_cycle():
        station.cycle()
        committed[0] = computer.total()

    computer.app.scheduler._cycle = counted_cycle
    computer.model.fram.on_write = lambda address, data: note(0, address, data)
    computer.flash._store = lambda address, data: note(1, address, data) or store(address, data)
    action()
    computer.model.fram.on_write, computer.flash._store = None, store
    return writes


def check(computer, least, most, history):
    from flowcomputer import alarms
    from flowcomputer.config import store
    from flowcomputer.records import codes, counters, frames
    from flowcomputer.records.reading import Record

    station = computer.station
    ledger = station.books.ledger
    assert least <= computer.total() <= most, "more than the cycle in progress was lost"
    assert not station.health.alarms, alarms.names(station.health.alarms, alarms.DEVICE_NAMES)
    assert not station.runs[0].alarms and not ledger.outbox

    records = []
    for index, name in enumerate(ARCHIVES):
        data = computer.archive(name)
        found = list(frames.scan(data))
        assert b"".join(found) == data, name + " has a half-written record"
        assert history[index][-200:] in data, name + " has lost a record"
        for before, after in zip(found, found[1:]):
            assert frames.number_of(after) == frames.number_of(before) + 1
            assert after[13:17] == frames.link_to(before)
        assert ledger.notes["heads"][index][0] == (frames.number_of(found[-1]) if found else 0)
        records.append([Record(frame) for frame in found[-60:]])

    now = station.books.clock.seconds
    for kind in range(3):
        end = closing = None
        for record in records[kind][-6:]:
            start, _, _, ((_, _, values),) = record.period()
            if end:
                assert start == end, "a period is lost or doubled"
                assert closing + values[VC] == values[CLOSING_VC], "gas is lost or doubled"
            expected = FLOW * values[FLOW_TIME] / 3.6
            assert abs(values[VC] - expected) <= 5e-5 * expected + 50, "the flow time is untrue"
            end, closing = record.time, values[CLOSING_VC]
        assert counters.value(ledger.snapshots[kind], 0, VC) == (closing or 0)
        assert now < MIDNIGHT or (end == MIDNIGHT if kind else end >= MIDNIGHT)
        assert kind or end == now - now % HOUR

    events = [record.event() for record in records[3]]
    names = [codes.EVENT_NAMES.split()[event[0]] for event in events]
    assert not [name for name in names if name in BAD_NEWS], names
    outage = [event for event in events if event[0] == codes.OUTAGE][-1]
    assert int(outage[3]) < int(outage[4]) and now - int(outage[4]) < 5, "the outage is not logged"

    logged = [(e[2], e[4]) for e in events if e[0] == codes.PARAMETER_CHANGED]
    changed = station.inputs.atmosphere != 99800 or station.runs[0]._pressure._substitute != 1.2e6
    methane = abs(station.gases.gases["line1"].specific_constant - 518.26) < 0.1
    if methane:
        assert len(logged) == 10 and "table_changed" in names
    else:
        assert sorted(logged) == (sorted(CHANGE.items()) if changed else []), "a change is half in"
    digests = [event[4] for event in events if event[0] == codes.CONFIGURATION_CHANGED]
    assert digests[-1:] in ([], [store.digest_of(store.CURRENT)])
    assert ledger.notes["config"] == store.digest_of(store.CURRENT)


def main(flash_file, name, sample, seed=1):
    """With `sample`, only about that many of the cuts are tried."""
    computer = Computer(flash_file, MIDNIGHT - (402 if name == "wrap" else 3) * HOUR)
    # The scheduler's threshold would let this large heap fill, which makes each allocation slow.
    gc.threshold(1_000_000)
    sys.modules["gc"] = Module({"threshold": lambda *_: None}, sys.modules["gc"])
    for signal in ("AI1", "AI2"):
        computer.model.set(signal, 12.0)
    computer.power_on()
    computer.run(3)
    action = globals()[name](computer)
    fram, flash = computer.model.fram.memory, computer.flash.store
    memories = (bytearray(fram), bytearray(flash.getvalue()))
    history = [computer.archive(archive) for archive in ARCHIVES]
    writes = trace(computer, action)
    computer.model.set("AI1", 4.0)  # vented, so that what is found is all that there is
    random.seed(seed)
    share = sample / sum(len(write[2]) for write in writes if not write[0]) if sample else 1
    tried = [0, 0]
    for number, (memory, address, data, seconds, least, most) in enumerate(writes):
        for size in (0, len(data) // 2, len(data) - 1) if memory else range(len(data)):
            if random.random() >= (0.34 if memory and sample else share):
                continue
            computer.power_off(0)
            fram[:] = memories[0]
            flash.seek(0)
            flash.write(memories[1])
            if memory:
                flash.seek(address)
                flash.write(data[:size])
            else:
                fram[address : address + size] = data[:size]
            computer.model.rtc.set_time(seconds + 5)
            try:
                computer.power_on()
                computer.run(2)
                check(computer, least, most, history)
            except Exception:
                print("cut after", size, "of", len(data), "bytes of write", number, "to", memory)
                raise
            tried[memory] += 1
        memories[memory][address : address + len(data)] = data
    print(json.dumps({"fram": tried[0], "flash": tried[1]}))
