"""The device's books: the ledger, the clock, the journal and the periods, opened together."""

from flowcomputer import files
from flowcomputer.clock import Clock
from flowcomputer.records import codes, frames
from flowcomputer.records.journal import Journal
from flowcomputer.records.ledger import Ledger
from flowcomputer.records.periods import Periods

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_CRASH = "data/crash"  # left by the start-up code
_CLOCK_SET = "data/clock.set"  # left by `flowctl flash`: the old time, or 0, and the new


class Books:
    """Also the task that makes period records and writes to flash."""

    def __init__(self, carrier: "Any", budgets: "list[int]") -> None:
        self.ledger = ledger = Ledger(carrier.fram)
        source = ledger.load()
        self.clock = Clock(carrier.rtc, ledger.seconds)
        self.journal = journal = Journal(ledger, self.clock, budgets)
        journal.offset = ledger.notes.get("calendar", [0])[0]
        self.periods = Periods(ledger, journal)
        self._source = source
        self._watchdog = carrier.reset_by_watchdog()

    def open(self, offset: "int | None") -> None:
        """Log how this start came about, and close the periods that ended meanwhile."""
        ledger, journal, source = self.ledger, self.journal, self._source
        if offset is not None:
            journal.offset = offset
        journal.open()
        if not source:
            used = source is None or any(archive.last for archive in journal.archives)
            journal.log(codes.TOTALS_LOST if used else codes.FIRST_START)
            journal.want_checkpoint()
            ledger.seconds = self.clock.seconds
        elif source != "fram":
            journal.log(codes.TOTALS_RESTORED, source, "", str(ledger.seconds))
            self.periods.mark(frames.RESTORED)
        crash, clock_set = files.read(_CRASH), files.read(_CLOCK_SET)
        if crash is not None:
            journal.log(codes.EXCEPTION, "start", "", printable(crash))
        cause = "crash" if crash is not None else "watchdog" if self._watchdog else "power"
        if ledger.notes.pop("service", None):
            cause = "service"
        self._account_for_time(cause if source else None, clock_set)
        ledger.commit()
        files.remove(_CRASH)
        files.remove(_CLOCK_SET)

    def commit_durably(self) -> None:
        """Commit what must not wait for the next cycle, to flash if FRAM has failed."""
        self.ledger.commit()
        if self.ledger.fram_failed:
            self.ledger.checkpoint()

    def notice(self, key: str, value: "Any", code: int, subject: str = "") -> None:
        """Log a change in something that the ledger keeps an eye on."""
        old = self.ledger.notes.get(key)
        if old != value:
            self.journal.log(code, subject, old or "", value)
            self.ledger.note(key, value)

    def set_clock(self, seconds: int, who: int) -> None:
        ledger, clock = self.ledger, self.clock
        self.periods.finish()
        self.journal.log(codes.CLOCK_SET, "", str(clock.now()), str(seconds), who)
        ledger.commit()  # first, so that the chip is never set without the entry
        try:
            clock.set(seconds)
        finally:
            self._move_to_present(frames.CLOCK_SET)
            ledger.commit()

    def busy(self) -> bool:
        return self.periods.busy() or self.journal.busy()

    def step(self, now: int) -> int:
        waiting = self.periods.step(now)
        return waiting and min(waiting, self.journal.step(now))

    def _account_for_time(self, cause: "str | None", clock_set: "bytes | None") -> None:
        ledger, journal, now = self.ledger, self.journal, self.clock.seconds
        times = [int(text) for text in (clock_set or b"").split() if text.isdigit()]
        if cause:
            # The outage's end is told by the clock as it was, if it has been set meanwhile.
            end = now - (times[1] - times[0]) if len(times) == 2 and times[0] else now
            known = not self.clock.failed and end >= ledger.seconds - 2
            ending = str(max(end, ledger.seconds)) if known else ""
            journal.log(codes.OUTAGE, cause, str(ledger.seconds), ending)
        if len(times) == 2:
            journal.log(codes.CLOCK_SET, "", str(times[0] or ""), str(times[1]), codes.FLASHER)
        elif now < ledger.seconds - 2:
            journal.log(codes.CLOCK_SET, "", str(ledger.seconds), str(now))
        was_set = times or now < ledger.seconds - 2
        self._move_to_present(frames.OUTAGE | (frames.CLOCK_SET if was_set else 0))

    def _move_to_present(self, flags: int) -> None:
        ledger, clock = self.ledger, self.clock
        self.periods.skip(ledger.seconds, clock.seconds, flags)
        ledger.seconds, ledger.ms = clock.seconds, clock.ms


def printable(data: bytes) -> str:
    return "".join(chr(byte) if 32 <= byte < 127 else " " for byte in data[:120]).strip()
