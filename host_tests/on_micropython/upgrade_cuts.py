"""Cuts the power at every write of the first start after an upgrade from a release."""

import os
import struct

from .cut_checks import ARCHIVES, BAD_NEWS, check_archives, check_signing
from .cutting import cut_everywhere, prepared

COUNTERS = 20
# By format: where the two hot parts are, and the words in a slot.
LAYOUTS = {1: ((0, 2304), 40), 2: ((32, 4032), 51)}


def first_ledger(fram):
    """The time and each slot's counters in a release's FRAM, by its published layout."""
    sides, size = LAYOUTS[struct.unpack_from("<H", fram, 6)[0]]
    hots = [struct.unpack_from("<IIIHH", fram, side + 8) + (side,) for side in sides]
    _, _, seconds, _, slots, side = max(hots)
    runs = [struct.unpack_from(f"<{size}i", fram, side + 24 + 4 * size * at) for at in range(slots)]
    return seconds, [[x[2 * at] + (x[2 * at + 1] << 29) for at in range(COUNTERS)] for x in runs]


def held():
    """The size of each archive's every file."""
    paths = [f"data/{name}/{file}" for name in ARCHIVES for file in os.listdir("data/" + name)]
    return {path: os.stat(path)[6] for path in paths}


def check(computer, totals, files, history, waiting):
    import time

    from flowcomputer import alarms
    from flowcomputer.records import codes, counters, entries, frames
    from flowcomputer.records.reading import Record

    station = computer.station
    ledger = station.storage.ledger
    station.wake_jobs()
    while station.storage.busy():  # the next cycle, which would wake it, is far off
        station.storage.step(0)
        station.runner.step(time.ticks_ms())
    for slot, expected in enumerate(totals):
        assert [counters.value(ledger.counters, slot, at) for at in range(9)] == expected[:9]
        for at in range(13, COUNTERS):  # the times, which gain this start's one cycle at most
            assert 0 <= counters.value(ledger.counters, slot, at) - expected[at] <= 3000

    now = held()
    for name in ARCHIVES:  # a full ring lets its oldest file go for each new one, as it always did
        old, new = ([path for path in each if name in path] for each in (files, now))
        assert len(new) >= len(old)
        assert all(now[path] >= files[path] for path in old if path in now)
    records = check_archives(computer, history)
    for frame in waiting:
        assert frame in records[frames.archive_of(frame)], "a record that waited is lost"

    for kind in range(3):
        full = max(0, len(records[kind]) - 8)
        while not entries.Period(records[kind][full]).full:
            full -= 1
        read = [(each, list(each.entries())) for each in map(entries.Period, records[kind][full:])]
        entries.complete(read)
        for (before, earlier), (after, later) in zip(read, read[1:]):
            assert after.start == before.time, "a period is lost or doubled"
            opening = {run.name: run.closing[1] for run in earlier}
            for run in later:
                assert opening[run.name] + run.values[1] == run.closing[1], "gas is lost or doubled"
        closing = {run.name: run.closing[1] for run in read[-1][1]}
        for slot, run in enumerate(ledger.notes.runs):
            total = counters.value(ledger.snapshots[kind], slot, 1)
            assert closing.get(run[0], total) == total

    released = list(frames.scan(history[3])) + [x for x in waiting if frames.archive_of(x) == 3]
    last = frames.number_of(released[-1])
    events = [Record(frame).event() for frame in records[3] if frames.number_of(frame) > last]
    names = [codes.EVENT_NAMES.split()[event[0]] for event in events]
    assert not [name for name in names if name in BAD_NEWS], events
    assert not station.health.alarms, alarms.names(station.health.alarms, alarms.DEVICE_NAMES)
    assert names.count("format_changed") == 1
    if frames.format_of(released[-1]) == 1:
        check_signing(computer, events)
    else:
        assert "signing_key" not in names and station.storage.signer.public_key()


def main(flash_file, fram_file, waiting, sample, seed=1):
    """`waiting` has the records in that FRAM's outbox, in hex."""
    with open(fram_file, "rb") as file:
        fram = file.read()
    seconds, totals = first_ledger(fram)
    computer = prepared(flash_file, seconds + 4000)
    computer.model.fram.memory[:] = fram
    computer.model.set("AI1", 4.0)
    computer.model.set("AI2", 12.0)
    history = [computer.archive(archive, 1) for archive in ARCHIVES]
    known = totals, held(), history, [bytes.fromhex(frame) for frame in waiting]

    def action():
        computer.power_on()
        computer.run(2)

    cut_everywhere(computer, action, lambda *_: check(computer, *known), sample, seed)
