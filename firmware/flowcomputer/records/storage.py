"""The device's storage: the ledger, the clock, the journal, the periods and the signer."""

from binascii import hexlify

from micropython import const

from flowcomputer import features, files
from flowcomputer.clock import Clock
from flowcomputer.records import codes, counters, frames, layout, notes
from flowcomputer.records.journal import Journal
from flowcomputer.records.ledger import Ledger
from flowcomputer.records.periods import Periods
from flowcomputer.records.signer import StatementSigner

if features.SUMMER_TIME:
    from flowcomputer.records import summer_time

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from flowcomputer.hardware import Board

_CRASH = "data/crash"  # left by the start-up code
_CLOCK_SET = "data/clock.set"  # left by `flowctl flash`: the old time, or 0, and the new
_SLACK_S = const(2)  # the ledger's time may be so far ahead of the chip's


class Storage:
    """Also the task that writes to flash."""

    def __init__(self, carrier: "Board", budgets: "Sequence[int]") -> None:
        self._carrier = carrier
        self.ledger = ledger = Ledger(carrier.fram)
        self._source = ledger.load(self._serial())
        flashed = _flashed_times()
        setting = flashed[1] if flashed else ledger.notes.setting
        self.clock = Clock(carrier.rtc, ledger.seconds, ledger.notes.distrust, setting)
        self.journal = journal = Journal(ledger, self.clock, budgets)
        journal.offset = (ledger.notes.calendar or (0,))[0]
        self.periods = Periods(ledger, journal)
        self.signer = StatementSigner(ledger, journal, carrier.serial_number())

    def open(self, offset: "int | None") -> None:
        """Log how this start came about, and close the periods that ended meanwhile."""
        ledger, journal = self.ledger, self.journal
        if offset is not None:
            journal.offset = offset
        journal.open()
        self._account_for_ledger()
        crash = files.read(_CRASH)
        if crash is not None:
            journal.log(codes.EXCEPTION, "start", "", printable(crash))
        watchdog = self._carrier.reset_by_watchdog()
        cause = "crash" if crash is not None else "watchdog" if watchdog else "power"
        if ledger.notes.service:
            cause, ledger.amend().service = "service", None
        self._account_for_time(cause if self._source else None)
        self.signer.open()
        ledger.commit()
        files.remove(_CRASH)
        files.remove(_CLOCK_SET)

    def commit_durably(self) -> None:
        """Commit what must not wait for the next cycle, to flash if there is no FRAM."""
        ledger, mixtures = self.ledger, self.periods.mixtures
        if mixtures and ledger.notes.service and not ledger.notes.closing:
            for _ in mixtures.settle(ledger.counters):  # flashing may bring another gas
                pass
        ledger.commit()
        if ledger.fram_failed:
            self._carrier.finish_sending()
            ledger.checkpoint()

    def run_names(self) -> "dict[int, str]":
        """By the numbers that records have for them."""
        return {run[notes.NUMBER]: run[notes.NAME] for run in self.ledger.notes.runs}

    def so_far(self, archive: int, slot: int, counter: int) -> int:
        """How much a counter has grown in the open hour, day or month."""
        ledger = self.ledger
        closing = ledger.notes.closing
        ended = closing and ledger.notes.periods[archive][notes.END] <= closing[notes.RESUMED]
        opening = ledger.snapshots[-1 if ended else archive]
        return counters.value(ledger.counters, slot, counter) - counters.value(
            opening, slot, counter
        )

    def notice_firmware(self, digest: str, version: str) -> None:
        """Log it if the last start had other firmware."""
        old = self.ledger.notes.firmware
        if old != digest:
            self.journal.log(codes.FIRMWARE_CHANGED, version, old, digest)
            self.ledger.amend().firmware = digest

    def set_clock(self, seconds: int, who: int) -> None:
        """Only the engineer's setting makes a clock believed again."""
        ledger, clock = self.ledger, self.clock
        self.periods.finish()
        self.journal.log(codes.CLOCK_SET, "", str(clock.now()), str(seconds), who)
        believed = who == codes.ENGINEER or not clock.distrusted
        if believed:
            ledger.amend().setting = seconds  # a start that finds the chip there believes it
        # A clock that no chip keeps stands still in an outage, and is now making up for that.
        outage = 0 if clock.sure else max(0, seconds - clock.now())
        ledger.commit()  # first, so that the chip is never set without the entry
        try:
            clock.set(seconds, believed)
        finally:
            self._move_to_present(frames.CLOCK_SET, outage)
            self.journal.want_checkpoint()
            self.commit_durably()

    def watch_clock(self) -> None:
        """Keep distrust of the clock over a restart, flag its periods, and log summer time."""
        clock, ledger = self.clock, self.ledger
        if clock.distrusted != ledger.notes.distrust:
            ledger.amend().distrust = clock.distrusted
            if clock.distrusted and ledger.fram_failed:
                self.journal.want_checkpoint()
        if clock.failed:
            self.periods.mark(frames.CLOCK_FAILED)
        if features.SUMMER_TIME and ledger.notes.zone:
            summer_time.log_change(ledger, self.journal)

    def busy(self) -> bool:
        mixtures = self.periods.mixtures
        if self.periods.busy() or self.journal.busy() or self.signer.busy():
            return True
        return bool(mixtures and mixtures.due())

    def step(self, now: int) -> int:
        mixtures = self.periods.mixtures
        if mixtures and mixtures.step():
            return 0
        return self.journal.step(now)

    def _serial(self) -> str:
        return hexlify(self._carrier.serial_number()).decode()

    def _account_for_ledger(self) -> None:
        ledger, journal, source = self.ledger, self.journal, self._source
        kept, serial = ledger.amend(), self._serial()
        kept.key = kept.key or ""
        if not source:
            ledger.seconds = self.clock.seconds
            used = source is None or any(archive.last for archive in journal.archives)
            journal.log(codes.TOTALS_LOST if used else codes.FIRST_START)
        elif source != "fram":
            journal.log(codes.TOTALS_RESTORED, source, "", str(ledger.seconds))
            self.periods.mark(frames.RESTORED)
            journal.owe_anchors(frames.EVENTS)
        if ledger.stranger is not None:
            journal.log(codes.FRAM_REPLACED, "", ledger.stranger)
        if kept.format:
            journal.log(codes.FORMAT_CHANGED, "", kept.format, str(layout.FORMAT))
            kept.format = None
        if kept.owner is not None and kept.owner != serial:
            journal.log(codes.PROCESSOR_REPLACED, "", kept.owner, serial)
        if kept.owner is not None or not ledger.fram_failed:
            kept.owner = serial
        journal.want_checkpoint()  # the old one may have decayed while the power was off

    def _account_for_time(self, cause: "str | None") -> None:
        ledger, journal, now = self.ledger, self.journal, self.clock.seconds
        flashed = _flashed_times() if not self.clock.distrusted else None
        outage = 0
        if cause:
            # The outage's end is told by the clock as it was, if it has been set meanwhile.
            end = now - (flashed[1] - flashed[0]) if flashed and flashed[0] else now
            known = self.clock.sure and end >= ledger.seconds - _SLACK_S
            known = known and not ledger.notes.distrust
            ending = str(max(end, ledger.seconds)) if known else ""
            journal.log(codes.OUTAGE, cause, str(ledger.seconds), ending)
            outage = max(1, (end if known else now) - ledger.seconds)
        went_back = now < ledger.seconds - _SLACK_S
        if flashed:
            old = ledger.seconds if ledger.notes.distrust else flashed[0]
            journal.log(codes.CLOCK_SET, "", str(old or ""), str(flashed[1]), codes.FLASHER)
        elif went_back and ledger.notes.setting is None:
            journal.log(codes.CLOCK_SET, "", str(ledger.seconds), str(now))
        flags = frames.OUTAGE | (frames.CLOCK_SET if flashed or went_back else 0)
        self._move_to_present(flags, outage)

    def _move_to_present(self, flags: int, outage: int) -> None:
        ledger, clock = self.ledger, self.clock
        self.periods.skip(ledger.seconds, clock.seconds, flags, outage)
        ledger.seconds, ledger.ms = clock.seconds, clock.ms
        ledger.amend().setting = None
        self.watch_clock()


def _flashed_times() -> "list[int] | None":
    times = [int(text) for text in (files.read(_CLOCK_SET) or b"").split() if text.isdigit()]
    return times if len(times) == 2 else None


def printable(data: bytes) -> str:
    return "".join(chr(byte) if 32 <= byte < 127 else " " for byte in data[:180]).strip()
