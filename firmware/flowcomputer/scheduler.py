"""The cyclic scheduler: the metering cycle at fixed deadlines, and tasks in what is left."""

import gc
from time import sleep_ms, ticks_add, ticks_diff, ticks_ms

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any, Protocol

    class Task(Protocol):
        def step(self, now: int) -> int:
            """Do one bounded slice of work, and return the ms until the next is wanted."""


_WATCHDOG_MS = const(8000)  # the RP2040 allows no more
_FEED_MS = const(4000)
_GRACE_MS = const(6)  # the silence that ends a frame at 9600 baud, and a little more
_PAUSE_MS = const(1000)  # for a task that has raised
_LONGEST_SLEEP_MS = const(3_600_000)
# What a task keeps lies wherever the garbage had reached. Collecting before that reaches the last
# of the heap leaves this much in one piece. The cycle keeps next to nothing, and may use it all.
_WHOLE_HEAP = const(14_000)
_LEAST_GARBAGE = const(6000)


class Scheduler:
    def __init__(self, carrier: "Any", period_ms: int) -> None:
        self.period_ms = period_ms
        self.cycles = 0
        self.late_cycles = 0  # those that ended after the next was due
        self.worst_ms = 0
        self.free_heap = 0  # after the last cycle's collection
        self._carrier = carrier
        self._listeners: list[Task] = []
        self._tasks: list[list[Any]] = []  # each with the time at which it is due
        self._deadline = self._fed = ticks_ms()
        self._completed = False

    def add(self, task: "Task") -> None:
        if all(entry[0] is not task for entry in self._tasks):
            self._tasks.append([task, ticks_ms()])

    def add_listener(self, task: "Task") -> None:
        """A task that goes before the others, and is woken whenever a port has bytes."""
        self._listeners.append(task)
        self._tasks.insert(0, [task, ticks_ms()])

    def wake(self, task: "Task") -> None:
        """Give a sleeping task a turn soon."""
        for entry in self._tasks:
            if entry[0] is task:
                entry[1] = ticks_ms()

    def start(
        self,
        cycle: "Callable[[], None]",
        on_error: "Callable[[str, Exception], None]",
        ready: "Callable[[], bool]",
        longest_ms: int,
    ) -> None:
        """Run the tasks alone until `ready()`, and then start the watchdog."""
        self._cycle = cycle
        self._on_error = on_error
        self._deadline = ticks_add(ticks_ms(), longest_ms)
        while not ready() and ticks_diff(self._deadline, ticks_ms()) > 0:
            self._run_tasks(10)
        gc.collect()
        self._carrier.start_watchdog(_WATCHDOG_MS)
        self._deadline = ticks_ms()

    def step(self) -> None:
        """One turn: the cycle if it is due, then each task that is due, then sleep."""
        now = ticks_ms()
        if ticks_diff(now, self._deadline) >= 0:
            self._run_cycle(now)
        elif self._completed and ticks_diff(now, self._fed) >= _FEED_MS:
            # A cycle longer than the watchdog's limit vouches for the time until the next.
            self._feed()
        self._run_tasks(_FEED_MS // 2)

    def _run_cycle(self, started: int) -> None:
        gc.threshold(-1)
        try:
            self._cycle()
            self._completed = True
            self._feed()
        except Exception as error:
            self._completed = False
            self._on_error("cycle", error)
        took = ticks_diff(ticks_ms(), started)
        self._answer_waiting_hosts()
        started = ticks_ms()
        gc.collect()  # here, so that it does not fall inside a cycle or a reply
        self.free_heap = gc.mem_free()
        gc.threshold(max(_LEAST_GARBAGE, self.free_heap - _WHOLE_HEAP))
        ended = ticks_ms()
        self.cycles += 1
        self.worst_ms = max(self.worst_ms, took + ticks_diff(ended, started))
        missed = ticks_diff(ended, self._deadline) // self.period_ms
        self.late_cycles += missed > 0
        self._deadline = ticks_add(self._deadline, (missed + 1) * self.period_ms)

    def _answer_waiting_hosts(self) -> None:
        """A request that has waited for the cycle does not wait for the collection too."""
        self._wait(0)
        end = ticks_add(ticks_ms(), _GRACE_MS)
        for entry in self._tasks[: len(self._listeners)]:
            while ticks_diff(end, entry[1]) > 0:
                sleep_ms(max(0, ticks_diff(entry[1], ticks_ms())))
                self._run(entry, ticks_ms())

    def _feed(self) -> None:
        self._carrier.feed_watchdog()
        self._fed = ticks_ms()

    def _run_tasks(self, idle_ms: int) -> None:
        now = ticks_ms()
        for entry in self._tasks:
            if ticks_diff(entry[1], now) <= 0:
                self._run(entry, now)
                now = ticks_ms()
                if ticks_diff(self._deadline, now) <= 0:
                    return
        idle_ms = min(idle_ms, ticks_diff(self._deadline, now))
        for entry in self._tasks:
            idle_ms = min(idle_ms, ticks_diff(entry[1], now))
        self._wait(max(idle_ms, 0))

    def _wait(self, ms: int) -> None:
        if self._carrier.wait(ms):
            for task in self._listeners:
                self.wake(task)

    def _run(self, entry: "list[Any]", now: int) -> None:
        try:
            wanted = min(entry[0].step(now), _LONGEST_SLEEP_MS)
        except Exception as error:
            wanted = _PAUSE_MS
            self._on_error(type(entry[0]).__name__, error)
        entry[1] = ticks_add(ticks_ms(), wanted)
