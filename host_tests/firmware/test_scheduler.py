"""The scheduler alone, on a clock that only its tasks, its cycle and its collections move."""

import math
from types import SimpleNamespace

import pytest

from flowctl.toolchain import binary32

COLLECTION_MS = 30
SILENCE_MS = 4


class Bench:
    def __init__(self, period_ms, cycle_ms, free=50_000):
        self.now, self.log, self.port = 0, [], None
        time = SimpleNamespace(
            ticks_ms=lambda: self.now,
            ticks_add=lambda ticks, ms: ticks + ms,
            ticks_diff=lambda one, other: one - other,
            sleep_ms=self.wait,
        )
        collect = self.work("collection", COLLECTION_MS)
        gc = SimpleNamespace(collect=collect, threshold=lambda _: None, mem_free=lambda: free)
        module = binary32.Runtime({"time": time, "gc": gc}).load("flowcomputer.scheduler")
        processor = SimpleNamespace(
            wait=self.listen, sending=bool, start_watchdog=bool, feed_watchdog=bool
        )
        self.scheduler = module.Scheduler(processor, period_ms)
        self.scheduler.start(self.work("cycle", cycle_ms), pytest.fail, lambda: True, 0)

    def wait(self, ms):
        self.now += ms

    def listen(self, ms):
        until_bytes = self.port.ms_until_bytes() if self.port else math.inf
        self.now += min(ms, until_bytes)
        return until_bytes <= ms

    def work(self, name, ms):
        def step(*_):
            self.log.append(name)
            self.now += ms
            return 0

        return step

    def run(self, slice_ms, cycles=100):
        self.scheduler.add(SimpleNamespace(step=self.work("slice", slice_ms)))
        while self.scheduler.cycles < cycles:
            self.scheduler.step()
        return self.log.count("slice")


@pytest.mark.parametrize("slice_ms", [5, 40, 110, 200])
def test_endless_work_in_long_slices_goes_on_and_makes_no_cycle_late(slice_ms):
    bench = Bench(250, 80)
    assert bench.run(slice_ms) >= 50
    assert bench.scheduler.late_cycles == 0


@pytest.mark.parametrize(("period_ms", "cycle_ms"), [(100, 20), (100, 60), (100, 150), (250, 200)])
def test_work_goes_on_however_little_the_cycle_leaves(period_ms, cycle_ms):
    assert Bench(period_ms, cycle_ms).run(5) >= 100


def test_a_crowded_heap_is_collected_before_and_after_each_cycle():
    bench = Bench(250, 40, 50_000)
    bench.run(5)
    cycles = [at for at, name in enumerate(bench.log) if name == "cycle"][1:]
    assert {bench.log[at + side] for at in cycles for side in (-1, 1)} == {"collection"}


def test_a_roomy_heap_is_collected_seldom_and_never_after_a_cycle():
    bench = Bench(250, 40, 300_000)
    bench.scheduler.add(SimpleNamespace(step=lambda now: bench.wait(10) or 240))
    while bench.scheduler.cycles < 100:
        bench.scheduler.step()
    assert 15 <= bench.log.count("collection") <= 30
    assert bench.scheduler.worst_ms == 40


@pytest.mark.parametrize("slice_ms", [0, 40])
def test_a_heap_with_room_for_just_one_cycle_is_collected_before_it_and_not_after(slice_ms):
    bench = Bench(250, 70, 90_000)
    bench.scheduler.add(SimpleNamespace(step=lambda now: bench.wait(slice_ms) or 250))
    while bench.scheduler.cycles < 100:
        bench.scheduler.step()
    assert bench.log == ["collection", "cycle"] * 100
    assert bench.scheduler.worst_ms == 70


def test_a_host_that_polls_without_pause_does_not_starve_a_change_of_many_short_steps():
    bench = Bench(250, 30)
    bench.scheduler.add_flash_writer(SimpleNamespace(step=bench.work("change", 2)))
    bench.run(25)
    assert bench.log.count("change") > 15 * bench.scheduler.cycles


class Port:
    """A host asks `gap_ms` after each reply, which goes once the line is seen to be silent."""

    def __init__(self, bench, gap_ms):
        self.bench, self.gap_ms, self.waits = bench, gap_ms, []
        self.asked, self.heard = 0, None

    def ms_until_bytes(self):
        return max(0, self.asked - self.bench.now) if self.heard is None else math.inf

    def step(self, now):
        if not self.ms_until_bytes():
            self.heard = now
        if self.heard is not None:
            if now - self.heard < SILENCE_MS:
                return SILENCE_MS - (now - self.heard)
            self.waits.append(now - self.asked)
            self.asked, self.heard = now + self.gap_ms, None
        return 3_600_000


@pytest.mark.parametrize("period_ms", [250, 1000])
@pytest.mark.parametrize("gap_ms", [1, 30, 170])
def test_a_request_waits_for_one_long_step_and_a_cycle_and_no_more(period_ms, gap_ms):
    bench = Bench(period_ms, 60, 300_000)
    bench.port = Port(bench, gap_ms)
    bench.scheduler.add_listener(bench.port)
    bench.scheduler.add_flash_writer(SimpleNamespace(step=bench.work("import", 200)))
    assert bench.run(200) > 30
    assert len(bench.port.waits) > 50
    assert max(bench.port.waits) <= 200 + 60 + 2 * COLLECTION_MS + 2 * SILENCE_MS
