"""The cyclic scheduler: the metering cycle at fixed deadlines, and tasks in what is left."""

from time import sleep_ms, ticks_add, ticks_diff, ticks_ms

from micropython import const

from flowcomputer import heap

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from flowcomputer.hardware import Processor, Task

    Entry = list[Any]  # which a list lets change in place

_TASK = const(0)
_DUE = const(1)
_BUSY = const(2)  # its last step left more to do at once

_WATCHDOG_MS = const(8000)  # the RP2040 allows no more
_FEED_MS = const(4000)
_PAUSE_MS = const(1000)  # for a task that has raised
_SENDING_MS = const(3)  # between looks at a frame that is leaving
_SILENCE_MS = const(9)  # that ends a request at 4800 baud
_LONGEST_SLEEP_MS = const(3_600_000)
_SLICE_MS = const(90)  # what a slice of long work is given: an import, or two erases of flash
_TURN_MS = const(40)
_PROMPT_MS = const(32)  # so long after a moment still counts as at once
_MOST_BEHIND = const(4)  # long work waits for so many cycles to catch up, and no more
_LITTERING_MS = const(8)  # less work than this is not worth a collection


class Scheduler:
    def __init__(self, carrier: "Processor", period_ms: int) -> None:
        self.period_ms = period_ms
        self.cycles = 0
        self.late_cycles = 0  # those that ended after the next was due
        self.worst_ms = 0  # with any collection that had to follow it
        self.flash_writers: tuple[Task, ...] = ()
        self._carrier = carrier
        self._listeners: list[Entry] = []
        self._tasks: list[Entry] = []
        self._deadline = self._fed = ticks_ms()
        self._completed = False
        self._worked_ms = 0  # since the last collection
        self._collection_ms = 0  # what that took
        self._early_until = self._deadline  # long work may begin till then, whatever is left
        self._behind = 0  # cycles in a row that began after their time

    def add(self, task: "Task") -> None:
        if all(entry[_TASK] is not task for entry in self._tasks):
            before_writers = len(self._tasks) - len(self.flash_writers)
            self._tasks.insert(before_writers, [task, ticks_ms(), False])

    def add_flash_writer(self, task: "Task") -> None:
        """A task that goes after the others, and whose every step is long work.

        It also waits for a frame to leave: a flash write masks interrupts, and would leave an
        RS-485 driver on.
        """
        self._tasks.append([task, ticks_ms(), False])
        self.flash_writers += (task,)

    def add_listener(self, task: "Task") -> None:
        """A task that goes before the others, and is woken whenever a port has bytes."""
        self._listeners.insert(0, [task, ticks_ms(), False])
        self._tasks.insert(0, self._listeners[0])

    def remove_task(self, task: "Task") -> None:
        self._tasks = [entry for entry in self._tasks if entry[_TASK] is not task]

    def wake(self, task: "Task") -> None:
        """Give a sleeping task a turn soon."""
        for entry in self._tasks:
            if entry[_TASK] is task:
                entry[_DUE] = ticks_ms()

    def has_time(self, ms: int) -> bool:
        """The one rule for long work: it fits before the next cycle, or a cycle has just ended."""
        now = ticks_ms()
        return ticks_diff(self._deadline, now) >= ms or ticks_diff(self._early_until, now) > 0

    def start(
        self,
        cycle: "Callable[[], None]",
        on_error: "Callable[[str, Exception], None]",
        ready: "Callable[[], bool]",
        longest_ms: int,
    ) -> None:
        """Run the tasks that write no flash until `ready()`, and then start the watchdog."""
        self._cycle = cycle
        self._on_error = on_error
        self._deadline = ticks_add(ticks_ms(), longest_ms)
        for entry in self._tasks[len(self._tasks) - len(self.flash_writers) :]:
            entry[_DUE] = self._deadline
        self._run_tasks(10)  # the converters' first step is only a reset
        self._run_tasks(0)
        self._collect()  # while the converters are at work
        while not ready() and ticks_diff(self._deadline, ticks_ms()) > 0:
            self._run_tasks(10)
        for task in self.flash_writers:
            self.wake(task)
        self._worked_ms = 0
        self._carrier.start_watchdog(_WATCHDOG_MS)
        self._deadline = ticks_ms()

    def step(self) -> None:
        """One turn: the cycle if it is due, then each task that is due, then sleep."""
        lead = self._lead_ms()
        if lead and -_SLICE_MS < ticks_diff(self._deadline, ticks_ms()) <= lead:
            self._collect()
        now = ticks_ms()
        if ticks_diff(now, self._deadline) >= 0:
            self._run_cycle(now)
        elif self._completed and ticks_diff(now, self._fed) >= _FEED_MS:
            # A cycle longer than the watchdog's limit vouches for the time until the next.
            self._feed()
        self._run_tasks(_FEED_MS // 2)

    def _run_cycle(self, started: int) -> None:
        heap.before_cycle()
        try:
            self._cycle()
            self._completed = True
            self._feed()
        except Exception as error:
            self._completed = False
            self._report("cycle", error)
        took = ticks_diff(ticks_ms(), started) + 1
        self._worked_ms += took
        heap.after_cycle(took, self.period_ms)
        if heap.crowded():
            self._collect()
        ended = ticks_ms()
        self.cycles += 1
        self.worst_ms = max(self.worst_ms, ticks_diff(ended, started))
        behind = ticks_diff(started, self._deadline) > _PROMPT_MS
        self._behind = (self._behind + 1) % _MOST_BEHIND if behind else 0
        self._early_until = ticks_add(ended, 0 if self._behind else _PROMPT_MS)
        missed = ticks_diff(ended, self._deadline) // self.period_ms
        self.late_cycles += missed > 0
        self._deadline = ticks_add(self._deadline, (missed + 1) * self.period_ms)

    def _lead_ms(self) -> int:
        """How long before the next cycle to collect, if its garbage would crowd the heap."""
        wanted = self._worked_ms > _LITTERING_MS and heap.littered(self.worst_ms)
        return self._collection_ms if wanted else 0

    def _collect(self) -> None:
        started = ticks_ms()
        heap.collect()
        self._worked_ms, self._collection_ms = 0, ticks_diff(ticks_ms(), started) or 1

    def _report(self, name: str, error: Exception) -> None:
        try:
            self._on_error(name, error)
        except MemoryError:
            pass  # the log has no heap either, which is no reason to stop metering

    def _feed(self) -> None:
        self._carrier.feed_watchdog()
        self._fed = ticks_ms()

    def _run_tasks(self, idle_ms: int) -> None:
        now = ticks_ms()
        for entry in self._tasks:
            if ticks_diff(entry[_DUE], now) <= 0:
                if self._run(entry, now) > _SLICE_MS:
                    self._serve_hosts()
                now = ticks_ms()
                if ticks_diff(self._deadline, now) <= 0:
                    break
        idle_ms = min(idle_ms, ticks_diff(self._deadline, now) - self._lead_ms())
        for entry in self._tasks:
            idle_ms = min(idle_ms, ticks_diff(entry[_DUE], now))
        if self._carrier.wait(max(idle_ms, 0)):
            for entry in self._listeners:
                entry[_DUE] = ticks_ms()

    def _serve_hosts(self) -> None:
        """After a step that overran its slice, so that no request waits for another such step."""
        for entry in self._listeners:
            if not entry[_BUSY]:
                self._run(entry, ticks_ms())
                silence = ticks_diff(entry[_DUE], ticks_ms())
                if 0 < silence <= _SILENCE_MS:
                    sleep_ms(silence)
                    self._run(entry, ticks_ms())

    def _turn(self, task: "Task", now: int) -> int:
        """A flash writer takes short steps in a row, or hosts that poll hard would starve it."""
        wanted = task.step(now)
        if task in self.flash_writers:
            end = ticks_add(now, _TURN_MS)
            while not wanted and ticks_diff(end, ticks_ms()) > 0 and self.has_time(_SLICE_MS):
                wanted = task.step(ticks_ms())
                end = ticks_add(end, -1)  # however quick its steps are
        return wanted

    def _run(self, entry: "Entry", now: int) -> int:
        """Returns how long it took."""
        writes = entry[_TASK] in self.flash_writers
        try:
            if (writes or entry[_BUSY]) and not self.has_time(_SLICE_MS):
                wanted = ticks_diff(self._deadline, now)
            elif writes and self._carrier.sending():
                wanted = _SENDING_MS
            else:
                wanted = min(self._turn(entry[_TASK], now), _LONGEST_SLEEP_MS)
                entry[_BUSY] = not wanted
        except Exception as error:
            wanted = _PAUSE_MS
            self._report(type(entry[_TASK]).__name__, error)
        ended = ticks_ms()
        took = ticks_diff(ended, now)
        self._worked_ms += took
        heap.worked(took)
        entry[_DUE] = ticks_add(ended, wanted)
        return took
