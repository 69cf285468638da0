"""The task that starts the jobs, orders them, tries them again, and tells when it gives up.

Jobs that fit in the heap together take steps in turn. Otherwise the more urgent goes first.
"""

from time import ticks_add, ticks_diff, ticks_ms

from micropython import const

from flowcomputer import heap
from flowcomputer.job import IDLE_MS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from flowcomputer.job import Job

_PLAN_MS = const(1000)
# Each try waits a second longer than the last, so that together they outlast a host's lease.
_TRIES = const(7)
_PATIENCE_MS = const(360_000)  # for which a job gives way; longer than the panel keeps a menu open


class Runner:
    def __init__(
        self,
        jobs: "list[Job]",
        report: "Callable[[str, Exception], None]",
        ended: "Callable[[], None]",
    ) -> None:
        """`jobs` has the most urgent first. `ended` is called whenever one has stopped."""
        self.jobs = jobs
        self._report = report
        self._ended = ended
        self._plan_at = ticks_ms()
        self._turn = 0

    def replan(self) -> None:
        """A job may have become due."""
        self._plan_at = ticks_ms()

    def gave_up(self) -> bool:
        """Whether a job keeps failing. It is still tried once a minute, while it is due."""
        for job in self.jobs:  # noqa: SIM110 (asked each cycle; a generator allocates)
            if job.failures >= _TRIES:
                return True
        return False

    def step(self, now: int) -> int:
        if heap.ran_out or ticks_diff(now, self._plan_at) >= 0:
            self._plan(now)
            heap.ran_out = False
        for _ in self.jobs:
            self._turn = (self._turn + 1) % len(self.jobs)
            job = self.jobs[self._turn]
            if job.running and not job.interactive:
                try:
                    rest = job.step(now)
                    if rest:
                        job.resting_until = ticks_add(now, rest)
                except Exception as error:
                    self.fail(job, error)
                if not job.running:
                    job.due_since = job.due_since if job.failures else None
                    self.replan()
                    self._ended()
                return 0
        return max(0, ticks_diff(self._plan_at, now))

    def fail(self, job: "Job", error: Exception) -> None:
        """A want of heap usually passes, and is logged only if it does not."""
        heap.imports_over()
        job.failures += 1
        lasting = job.failures >= _TRIES
        job.resting_until = ticks_add(ticks_ms(), IDLE_MS if lasting else 1000 * (job.failures - 1))
        if lasting:
            job.give_up(error)
        if lasting or not isinstance(error, MemoryError):
            self._report(job.name, error)

    def make_way(self, error: Exception) -> None:
        """The cycle has found no heap. It goes before every job, or the watchdog would end both."""
        for job in self.jobs:
            if job.running and not job.interactive:
                job.stop()
                self.fail(job, error)
                self._ended()

    def _plan(self, now: int) -> None:
        self._plan_at = ticks_add(now, IDLE_MS)
        queued = False  # a more urgent job is waiting for memory
        for job in self.jobs:
            if job.resting_until is not None and ticks_diff(job.resting_until, now) <= 0:
                job.resting_until = None
            if job.resting_until is None and not (job.running or job.due()):
                job.failures, job.due_since = 0, None
                continue
            self._plan_at = ticks_add(now, _PLAN_MS)
            if job.due_since is None:
                job.due_since = now
            if self._gives_way(job, now) and heap.short():
                job.stop()
                if job.resting_until is None:
                    job.resting_until = ticks_add(now, heap.BRIEF_MS)
            elif not job.running and job.resting_until is None:
                if heap.fits(job.memory) or (not queued and self._make_room(job, now)):
                    job.need()
                else:
                    queued = True

    def _gives_way(self, job: "Job", now: int) -> bool:
        return job.gives_way and ticks_diff(now, job.due_since or 0) < _PATIENCE_MS

    def _make_room(self, job: "Job", now: int) -> bool:
        """Stop the jobs that give way. True if this one need wait for none of the rest."""
        others = [other for other in self.jobs if other.running and other.memory]
        if self._gives_way(job, now):
            return not others
        for other in others:
            if self._gives_way(other, now):
                other.stop()
        return heap.fits(job.memory) or not any(
            other.running and not other.interactive for other in others
        )
