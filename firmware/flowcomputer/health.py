"""The device's own alarms, the watch on the seal, and the logging of exceptions."""

import io
import sys

from micropython import const

from flowcomputer import alarms
from flowcomputer.records import codes
from flowcomputer.records.alarm_log import AlarmLog

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sized
    from typing import Protocol

    from flowcomputer.records.storage import Storage
    from flowcomputer.runner import Runner
    from flowcomputer.scheduler import Scheduler

    class Lockout(Protocol):
        @property
        def active(self) -> bool: ...

    class Watched(Protocol):
        storage: Storage
        scheduler: Scheduler
        runner: Runner
        uptime_ms: int
        firmware: str
        maintenance: bool

        @property
        def runs(self) -> Sized: ...

        @property
        def lockout(self) -> Lockout: ...

        @property
        def sealed(self) -> bool: ...

        def log(self, code: int, subject: str = "", old: str = "", new: str = "") -> None: ...


_HELD_MS = const(60_000)  # how long a late cycle or an exception keeps its alarm up
_HOUR_MS = const(3_600_000)


class Health:
    pulses_behind = False  # set by the outputs

    def __init__(self, station: "Watched") -> None:
        self.alarms = 0
        self._station = station
        self._log = AlarmLog("", station.storage.ledger, station.storage.journal)
        self._late_cycles = 0
        self._late_ms = self._failed_ms = 0
        self._reported: dict[str, int] = {}  # the uptime of each task's last exception
        self._closed_ms = 0
        self._settling_ms = 0
        self.watch_seal(0)

    def update(self, elapsed_ms: int) -> None:
        station = self._station
        storage = station.storage
        self.watch_seal(elapsed_ms)
        if station.scheduler.late_cycles != self._late_cycles:
            self._late_cycles = station.scheduler.late_cycles
            self._late_ms = _HELD_MS
        self.alarms = (
            alarms.FRAM_FAILED * (storage.ledger.fram_failed and storage.ledger.fram is not None)
            | alarms.FLASH_FAILED * storage.journal.flash_failed
            | alarms.CLOCK_FAILED * storage.clock.failed
            | alarms.NOT_CONFIGURED * (not station.runs)
            | alarms.LATE_CYCLE * (self._late_ms > 0)
            | alarms.TASK_FAILED * (self._failed_ms > 0)
            | alarms.EVENT_LOG_FULL * storage.journal.events_full()
            | alarms.LOCKED_OUT * station.lockout.active
            | alarms.CORRUPT_RECORD * storage.journal.corrupt()
            | alarms.MAINTENANCE * station.maintenance
            | alarms.KEY_FAILED * storage.signer.failed
            | alarms.PULSES_BEHIND * self.pulses_behind
            | alarms.JOB_FAILED * station.runner.gave_up()
        )
        self._late_ms = max(0, self._late_ms - elapsed_ms)
        self._failed_ms = max(0, self._failed_ms - elapsed_ms)
        storage.watch_clock()
        self._log.update(self.alarms, elapsed_ms)

    def watch_seal(self, elapsed_ms: int) -> None:
        """Log an opening at once, and a closing when it has lasted.

        Each opening doubles how long that is, so a loose switch cannot flood the event log.
        """
        station = self._station
        ledger = station.storage.ledger
        logged = ledger.notes.sealed
        if station.sealed:
            self._closed_ms = min(self._closed_ms + elapsed_ms, _HOUR_MS)
            if not logged and self._closed_ms >= self._settling_ms:
                station.log(codes.SEAL_CLOSED)
                ledger.amend().sealed = True
            if self._closed_ms == _HOUR_MS:
                self._settling_ms = 0
        else:
            self._closed_ms = 0
            if logged:
                station.log(codes.SEAL_OPENED)
                ledger.amend().sealed = False
                self._settling_ms = min(2 * self._settling_ms + 250, _HOUR_MS)

    def report(self, task: str, error: Exception) -> None:
        """Log a task's exception, unless it follows another of that task's within an hour."""
        station = self._station
        if task == "cycle" and isinstance(error, MemoryError):
            station.runner.make_way(error)
        self._failed_ms = _HELD_MS
        last = self._reported.get(task)
        self._reported[task] = station.uptime_ms
        if last is None or station.uptime_ms - last > _HOUR_MS:
            station.log(codes.EXCEPTION, task, "", _described(error, station.firmware))
            station.storage.ledger.commit()


def _described(error: Exception, digest: str) -> str:
    """In the form of a crash note: see docs/reference/firmware-file.md."""
    trace = io.StringIO()
    sys.print_exception(error, trace)
    text = ("%s: %s" % (type(error).__name__, error))[:80]
    for frame in trace.getvalue().split('\n  File "')[1:][-1:]:
        text += " (%s, firmware %s)" % (frame.split("\n")[0].replace('"', ""), digest[:8])
    return text
