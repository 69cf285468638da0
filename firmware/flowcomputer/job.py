"""The one form of long work. `runner.Runner` decides when each job runs."""

from micropython import const

from flowcomputer import heap

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    Work = Generator[int | str | None, None, None]

IDLE_MS = const(60_000)


class Job:
    """A subclass declares what it needs, and has `due` and `work`.

    `work` is a generator. It may be dropped at any `yield`, or raise anywhere, and is then begun
    afresh for as long as the job is due. It yields None after each slice; or names, as for `heap`,
    of the modules that its next stage needs besides `modules`; or so many ms, to stop and be begun
    again after them.
    """

    name = ""  # for the event log
    modules = ""
    memory = 0  # the most bytes that it takes, with its modules
    gives_way = False  # it is stopped when another job, or a host, needs its memory
    interactive = False  # it lasts as long as a person likes, and its owner takes its steps

    # The runner's.
    failures = 0  # in a row
    due_since: "int | None" = None
    resting_until: "int | None" = None

    running = False
    _work: "Work | None" = None
    _loading = ""

    def due(self) -> bool:
        """Whether it has work, begun or not. It is asked after every cycle."""
        raise NotImplementedError

    def work(self) -> "Work":
        raise NotImplementedError

    def give_up(self, error: Exception) -> None:
        """It has failed so often that nobody should wait for it."""

    def need(self, names: str = "") -> None:
        """Begin to run, or begin another stage."""
        self.running, self._loading = True, self.modules + " " + names
        heap.hold(self, self._loading, self.memory)

    def stop(self) -> None:
        work, self._work, self.running = self._work, None, False
        heap.hold(self, "")
        if work:
            work.close()  # with any file that it has open

    def import_next(self) -> bool:
        """Import one of the modules that it needs. False if it has them all."""
        if self._loading and not heap.load(self._loading):
            self._loading = ""
        return bool(self._loading)

    def step(self, now: int) -> int:
        """One import or one slice. Returns the ms until the next."""
        if not self.running:
            if not self.due():
                return IDLE_MS
            self.need()
        try:
            if self.import_next():
                return 0
            self._work = self._work or self.work()
            for said in self._work:
                if isinstance(said, str):
                    self.need(said)
                elif said:
                    self.stop()
                    return said
                return 0
        except Exception:
            self.stop()
            raise
        self.stop()
        self.failures = 0
        return 0
