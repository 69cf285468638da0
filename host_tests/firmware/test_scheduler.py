"""The scheduler alone, on a clock that only its tasks, its cycle and its collections move."""

from types import SimpleNamespace

import pytest

from flowctl.toolchain import binary32

COLLECTION_MS = 30


class Bench:
    def __init__(self, period_ms, cycle_ms, free=50_000):
        self.now, self.log = 0, []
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
            wait=self.wait, sending=bool, start_watchdog=bool, feed_watchdog=bool
        )
        self.scheduler = module.Scheduler(processor, period_ms)
        self.scheduler.start(self.work("cycle", cycle_ms), pytest.fail, lambda: True, 0)

    def wait(self, ms):
        self.now += ms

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
