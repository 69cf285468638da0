"""Counts a fixed series of cycles, of both signs and of every size. It also runs on CPython."""

import json
from array import array


def counted(measure=lambda: 0):
    """The counters and the statistics as words, and the most that `measure` grew by in a cycle."""
    from flowcomputer.records import counters, kinds, layout, statistics

    words, hour = layout.zeros(1), layout.zeros(1, statistics.WORDS)
    totalizer = counters.Totalizer(words, 0, kinds.HEAT, hour)
    seed, most = 1, 0
    for cycle in range(400):
        values = []
        for _ in range(13):
            seed = seed * 48271 % 2147483647
            values.append((seed % 65536 - 20000) / (1 << seed % 29))
        rates, means, extras = (array("f", values[a:b]) for a, b in ((0, 3), (3, 7), (7, 13)))
        group = (kinds.PLAIN, kinds.DISTURBED, kinds.MAINTENANCE, None)[cycle % 4]
        before = measure()
        totalizer.take(rates, means, extras)
        totalizer.add(group, 1000)
        totalizer.count_alarms(cycle, 1000)
        most = max(most, measure() - before) if cycle else 0
    return list(words) + list(hour), most


def main(flash_file):
    import gc

    from on_micropython.computer import Computer

    Computer(flash_file, 1768456800)
    gc.disable()
    words, garbage = counted(gc.mem_alloc)
    print(json.dumps({"words": words, "garbage": garbage}))
