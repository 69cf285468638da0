"""The task that carries out changes of parameters, one at a time, for the ports and the panel.

A new gas is on trial until its table is made. If none can be, the change is undone and refused.
Between changes the task looks after the stored configuration and its copy.
"""

from micropython import const

from flowcomputer import modules
from flowcomputer.config import store

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Container, Iterator
    from typing import Protocol

    from flowcomputer.config.editing import Configured, Undoing
    from flowcomputer.config.schema import Settings
    from flowcomputer.hardware import Task

    class Waker(Protocol):
        def wake(self, task: Task) -> None: ...

    class Tables(Task, Protocol):
        """`runs.gases.Gases`"""

        on_trial: bool
        refusals: dict[str, str]

        def preparing(self) -> bool: ...

        def end_trial(self) -> None: ...

    class Edited(Configured, Protocol):
        """What the editor asks of the station."""

        settings: Settings

        @property
        def scheduler(self) -> Waker: ...

        @property
        def gases(self) -> Tables: ...

        def require_changeable(self) -> None: ...


_IDLE_MS = const(1_800_000)
_WAIT_MS = const(100)
_TRIAL_MS = const(500)


class Change:
    def __init__(self, who: int = 0) -> None:
        self.who = who
        self.done = False  # it is stored, or refused
        self.error = ""  # why it was refused
        self.undoing: Undoing | None = None  # while its gas is on trial

    def settled(self) -> bool:
        """Whether it is in use, or refused."""
        return self.done and not self.undoing


class Editor:
    def __init__(self, station: "Edited") -> None:
        self._station = station
        self._change = Change()
        self._trials: list[Change] = []  # the last is judged first, since it may replace a gas
        self.refusal = ""  # why a gas was taken back, until the next change
        self._work: Iterator[int | None] | None = None
        self._next_inspected = ""  # none at the start or after work, which has read both

    def submit(
        self, who: int, texts: "dict[str, str]", entered: "Container[str] | None" = None
    ) -> Change:
        """Begin `editing.change`. Raises ValueError if no change can be made now."""
        station = self._station
        if self._work:
            raise ValueError("another change is being made")
        if not station.settings:
            raise ValueError("the device has no configuration; flash it")
        station.require_changeable()
        self._change, self.refusal = Change(who), ""
        self._work = self._carry_out(texts, entered)
        station.scheduler.wake(self)
        return self._change

    def busy(self) -> bool:
        return self._work is not None

    def inspect(self, path: str) -> None:
        """Begin to mend the configuration or its copy, if it is damaged."""
        station = self._station
        storage = station.storage
        if self._work or not station.settings or storage.journal.flash_failed:
            return
        if not storage.ledger.notes.change and not store.digest_of(path):
            self._change = Change()
            self._work = self._mend()
            station.scheduler.wake(self)

    def step(self, now: int) -> int:
        if self._work is None and self._trials:
            return self._judge()
        if self._work is None:
            path = self._next_inspected
            self._next_inspected = store.COPY if path == store.CURRENT else store.CURRENT
            if path:
                self.inspect(path)
            return 0 if self._work else _IDLE_MS
        try:
            return next(self._work) or 0
        except StopIteration:
            self._end("")
        except ValueError as error:
            self._end(str(error))
        except Exception as error:
            self._end("the change failed (%s); read the value back" % repr(error))
            raise
        return 0

    def _judge(self) -> int:
        gases, change = self._station.gases, self._trials[-1]
        if gases.preparing():
            return _TRIAL_MS
        if change.undoing and not change.error:
            for run, cause in gases.refusals.items():
                table = "run." + run + ".gas"
                if any(key.startswith(table + ".") for key in change.undoing[0]):
                    change.error = self.refusal = table + ": " + cause
                    self._change = Change(change.who)
                    self._work = self._carry_out(*change.undoing, judged=True)
                    return 0
        self._trials.pop().undoing = None
        if not self._trials:
            gases.end_trial()
        return 0

    def _carry_out(
        self, texts: "dict[str, str]", entered: "Container[str] | None", judged: bool = False
    ) -> "Iterator[int | None]":
        station, change = self._station, self._change
        storage = station.storage
        while storage.periods.busy() or storage.signer.busy():
            yield _WAIT_MS
        storage.paused = True  # twelve runs leave heap for a change or for those, but not for both
        for name in ("schema", "commit"):  # an import a slice
            __import__("flowcomputer.config." + name)
            yield None
        from flowcomputer.config import editing

        yield None
        tried = not judged and any(".gas." in key for key in texts)
        if tried:
            self._trials.append(change)
            station.gases.on_trial = True
        undoing = yield from editing.change(station, change.who, texts, entered)
        if tried:
            change.undoing = undoing

    def _mend(self) -> "Iterator[None]":
        from flowcomputer.config import commit

        yield from commit.mend(self._station.storage)

    def _end(self, error: str) -> None:
        self._work = None
        self._station.storage.paused = False
        self._change.done, self._change.error = True, error
        self._next_inspected = ""
        modules.unload("config.editing config.commit config.schema")
        self._station.scheduler.wake(self._station.gases)
