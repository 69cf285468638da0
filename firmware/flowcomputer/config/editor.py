"""The job that carries out changes of parameters, one at a time, for the ports and the panel.

A new gas is on trial until its table is made. If none can be, the change is undone and refused.
Between changes it looks after the stored configuration and its copy.
"""

from micropython import const

from flowcomputer import reasons
from flowcomputer.config import store
from flowcomputer.job import Job
from flowcomputer.refusal import cause_of, refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Container, Generator
    from typing import Protocol

    from flowcomputer.config.editing import Configured, Undoing
    from flowcomputer.config.schema import Settings
    from flowcomputer.job import Work

    class Tables(Protocol):
        """`runs.gases.Gases`"""

        on_trial: bool
        refusals: dict[str, str]

        def preparing(self) -> bool: ...

        def end_trial(self) -> None: ...

    class Edited(Configured, Protocol):
        """What the editor asks of the station."""

        settings: Settings
        uptime_ms: int

        @property
        def gases(self) -> Tables: ...

        def require_changeable(self) -> None: ...

        def configure(self, tree: Settings) -> None: ...

        def configure_run(self, name: str, settings: Settings) -> None: ...

        def wake_jobs(self) -> None: ...


_INSPECTION_MS = const(1_800_000)


class Change:
    def __init__(self, who: int = 0) -> None:
        self.who = who
        self.done = False  # it is stored, or refused
        self.error = ""  # why it was refused: a cause, as in `refusal`
        self.taken_back = False  # it was stored, and `error` is why its gas has no table
        self.undoing: Undoing | None = None  # while its gas is on trial

    def settled(self) -> bool:
        """Whether it is in use, or refused."""
        return self.done and not self.undoing


class Editor(Job):
    name = "change"
    modules = "config.commit"
    memory = 28_000

    def __init__(self, station: "Edited") -> None:
        self._station = station
        self._change: Change | None = None  # that is being made
        self._request: tuple[dict[str, str], Container[str] | None] | None = None  # until committed
        self._stale: set[str] = set()  # the runs that lack committed settings; "" for the rest
        self._trials: list[Change] = []  # the last is judged first, since it may replace a gas
        self.refusal = ""  # why a gas was taken back, until the next change
        self._inspections = 0

    def submit(
        self, who: int, texts: "dict[str, str]", entered: "Container[str] | None" = None
    ) -> Change:
        """Begin a change, as for `editing.prepare`. Raises ValueError if none can be made now."""
        station = self._station
        if self._change:
            raise refusal(reasons.CHANGE_UNDER_WAY)
        if not station.settings:
            raise refusal(reasons.NOT_CONFIGURED)
        station.require_changeable()
        self.stop()
        self.resting_until = None
        change = self._change = Change(who)
        self._request, self.refusal = (texts, entered), ""
        if any(".gas." in key for key in texts):
            self._trials.append(change)
            station.gases.on_trial = True
        station.wake_jobs()
        return change

    def busy(self) -> bool:
        return self._change is not None

    def committing(self) -> bool:
        """Whether a change is logged, and its file is about to be put in place."""
        return self.running and bool(self._station.storage.ledger.notes.change)

    def inspect(self, path: str) -> None:
        """Begin to mend the configuration or its copy, if it is damaged."""
        station = self._station
        storage = station.storage
        if self._change or not station.settings or storage.journal.flash_failed:
            return
        if not storage.ledger.notes.change and not store.digest_of(path):
            self._change = Change()
            station.wake_jobs()

    def due(self) -> bool:
        while self._trials and not self._change and not self._station.gases.preparing():
            self._judge(self._trials[-1])
        if self._station.uptime_ms // _INSPECTION_MS > self._inspections:
            self._inspections += 1
            self.inspect(store.CURRENT if self._inspections % 2 else store.COPY)
        return bool(self._change or self._stale)

    def work(self) -> "Work":
        from flowcomputer.config import commit

        storage = self._station.storage
        try:
            if self._change and self._request:
                yield from self._commit(self._change, *self._request)
            while self._stale:
                yield from self._apply(min(self._stale), commit.in_force(storage) or store.CURRENT)
            yield "config.differences"
            yield from (commit.complete if storage.ledger.notes.change else commit.mend)(storage)
            self._end("")
        except ValueError as error:
            self._end(cause_of(error))
        except MemoryError:
            raise
        except Exception as error:
            self.give_up(error)
            raise

    def give_up(self, error: Exception) -> None:
        self._end(cause_of(refusal(reasons.CHANGE_FAILED, repr(error))))

    def _commit(
        self, change: Change, texts: "dict[str, str]", entered: "Container[str] | None"
    ) -> "Work":
        from flowcomputer.config import commit

        storage = self._station.storage
        yield "config.schema config.editing config.schema.* config.differences*"
        undoing = yield from self._prepare(change.who, texts, entered)
        stale = {key.split(".")[1] if key.startswith("run.") else "" for key in texts} | {""}
        stale |= self._stale
        yield ""
        if change in self._trials:
            change.undoing = undoing
        try:
            commit.make(storage, change.who)
        finally:
            if storage.ledger.notes.change:  # there is no way back
                self._request, self._stale = None, stale

    def _prepare(
        self, who: int, texts: "dict[str, str]", entered: "Container[str] | None"
    ) -> "Generator[None, None, Undoing]":
        """Apart, so that no frame keeps its module in the heap."""
        from flowcomputer.config import editing

        return editing.prepare(self._station, who, texts, entered)

    def _apply(self, run: str, path: str) -> "Work":
        tree: Settings = {}
        yield from store.fill(tree, path, run)
        if run:
            self._station.configure_run(run, tree["run"][run])
        else:
            self._station.configure(tree)
        self._stale.remove(run)

    def _judge(self, change: Change) -> None:
        gases = self._station.gases
        if change.undoing and not change.error:
            for run, cause in gases.refusals.items():
                table = "run." + run + ".gas"
                if any(key.startswith(table + ".") for key in change.undoing[0]):
                    change.error = self.refusal = table + ": " + cause
                    change.taken_back = True
                    self._change, self._request = Change(change.who), change.undoing
                    return
        self._trials.pop().undoing = None
        if not self._trials:
            gases.end_trial()

    def _end(self, error: str) -> None:
        change, self._change, self._request = self._change, None, None
        if change:
            change.done, change.error = True, error
