"""Numbers, signs and files records.

A record is born in the ledger's outbox, in the same commit as the change that it tells of. It
is copied to flash afterwards. Its number shows whether that has happened, so a copy that a
power cut interrupts is simply made again.
"""

from binascii import hexlify, unhexlify
from time import ticks_add, ticks_diff, ticks_ms

from micropython import const

from flowcomputer import files
from flowcomputer.records import codes, frames
from flowcomputer.records.archive import Archive
from flowcomputer.signing import KEY_FILE, Signer

TYPE_CHECKING = False
if TYPE_CHECKING:
    from flowcomputer.clock import Clock
    from flowcomputer.records.ledger import Ledger

_ENOSPC = const(28)
_IDLE_MS = const(60_000)
_RETRY_MS = const(10_000)
_CHECKPOINT_MS = const(600_000)  # while FRAM has failed; more often would wear the flash
_LONGEST_TEXT = const(400)
_KEPT_FROM_ALARMS = const(1024)  # of the outbox
_LEAST_SEGMENTS = const(8)  # of the hourly archive, when flash is full


class Journal:
    def __init__(self, ledger: "Ledger", clock: "Clock", budgets: "list[int]") -> None:
        self.signer = Signer((files.read(KEY_FILE) or b"")[:64])
        self.archives = [Archive(*each) for each in zip(frames.ARCHIVES, budgets)]
        self.offset = 0  # from UTC, which records carry
        self.flash_failed = False
        self._ledger = ledger
        self._clock = clock
        self._checkpoint_due = False
        self._next_checkpoint = ticks_ms()
        self._retry_at = 0

    def open(self) -> None:
        """Bring the ledger and flash into step, and log what either has lost."""
        ledger = self._ledger
        heads = ledger.notes.setdefault("heads", [[0, "00000000", 0] for _ in self.archives])
        for archive, head in zip(self.archives, heads):
            try:
                archive.open()
            except OSError:
                self.flash_failed = True
            if archive.last > head[0]:  # the ledger is an older copy
                head[:2] = archive.last, hexlify(archive.link).decode()
        for index, head in enumerate(heads):
            waiting = sum(1 for frame in ledger.outbox if frames.archive_of(frame) == index)
            self._report_gap(index, head[0] - waiting + 1)

    def log(
        self, code: int, subject: str = "", old: str = "", new: str = "", who: int = codes.DEVICE
    ) -> None:
        texts = [text[:_LONGEST_TEXT] for text in (subject, old, new)]
        self._add_or_drop(frames.EVENTS, frames.event_body(code, who, *texts), 0)

    def log_alarm(self, run: str, bit: int, state: int, count: int) -> None:
        body = frames.alarm_body(run, bit, state, count)
        self._add_or_drop(frames.ALARMS, body, _KEPT_FROM_ALARMS)

    def make_room(self, size: int) -> bool:
        """Whether the outbox can take a body of this size, after filing records now if need be.

        This may commit the ledger, so call it before the changes that go with the record.
        """
        size += frames.HEADER_SIZE + frames.TRAILER_SIZE
        while self._ledger.outbox_room() < size:
            if self.flash_failed or not self._ledger.outbox:
                return False
            self.step(ticks_ms())
        return True

    def add(self, archive: int, time: int, body: bytes) -> None:
        """Put a record in the outbox, which has room for it."""
        head = self._ledger.notes["heads"][archive]
        link = unhexlify(head[1])
        frame = frames.build(self.signer, archive, head[0] + 1, time, self.offset, link, body)
        head[:2] = head[0] + 1, hexlify(frames.link_to(frame)).decode()
        self._ledger.outbox.append(frame)
        self._ledger.changed = True
        # A checkpoint from before a period's close would have its gas archived twice.
        self._checkpoint_due = self._checkpoint_due or archive <= frames.MONTHLY

    def want_checkpoint(self) -> None:
        self._checkpoint_due = True

    def busy(self) -> bool:
        return not self.flash_failed and (self._checkpoint_due or bool(self._ledger.outbox))

    def step(self, now: int) -> int:
        """Write one thing to flash."""
        ledger = self._ledger
        if self.flash_failed and 0 < ticks_diff(self._retry_at, now) <= _RETRY_MS:
            return _RETRY_MS
        if ledger.fram_failed and not 0 < ticks_diff(self._next_checkpoint, now) <= _CHECKPOINT_MS:
            self._checkpoint_due = True
        if not (self._checkpoint_due or ledger.outbox):
            return _IDLE_MS
        if ledger.changed:
            ledger.commit()
        try:
            if self._checkpoint_due:
                ledger.checkpoint()
                self._checkpoint_due = False
                self._next_checkpoint = ticks_add(now, _CHECKPOINT_MS)
            else:
                self._file_oldest()
            self.flash_failed = False
        except OSError as error:
            if not (error.args[0] == _ENOSPC and self._give_up_hours()):
                self.flash_failed = True
                self._retry_at = ticks_add(now, _RETRY_MS)
        return 0

    def fetch(self, archive: int, number: int) -> "bytes | None":
        """A record from flash; None if it is not there."""
        found = self.archives[archive].find(number)
        return found[2] if found else None

    def corrupt(self) -> bool:
        """Whether a record that was asked for was damaged."""
        return any(archive.damaged for archive in self.archives)

    def events_full(self) -> bool:
        """Whether events that nobody has downloaded are close to being overwritten."""
        events = self.archives[frames.EVENTS]
        most = events.most_segments
        if len(events.segments) < most:
            return False
        return events.segments[1 - most] > self._ledger.notes.get("acknowledged", 0) + 1

    def _add_or_drop(self, archive: int, body: bytes, spare: int) -> None:
        if self.make_room(len(body) + spare):
            self.add(archive, self._clock.seconds, body)
        else:  # flash has failed for long; the number is used up, so that the gap shows
            self._ledger.notes["heads"][archive][0] += 1
            self._ledger.changed = True

    def _file_oldest(self) -> None:
        ledger = self._ledger
        frame = ledger.outbox[0]
        index, number = frames.archive_of(frame), frames.number_of(frame)
        archive = self.archives[index]
        before = archive.last
        if number > before:
            archive.append(frame)
        ledger.outbox.pop(0)
        ledger.changed = True
        self._report_gap(index, number, before)

    def _report_gap(self, index: int, upcoming: int, last: "int | None" = None) -> None:
        """Log, once, the numbers between the last record on flash and the next to come."""
        head = self._ledger.notes["heads"][index]
        first_lost = max(self.archives[index].last if last is None else last, head[2]) + 1
        if first_lost < upcoming:
            head[2] = upcoming - 1
            self.log(codes.RECORDS_LOST, frames.ARCHIVES[index], str(first_lost), str(head[2]))

    def _give_up_hours(self) -> bool:
        """On a full flash the oldest hours go early, for days and months hold the same gas."""
        hours = self.archives[frames.HOURLY]
        if len(hours.segments) <= _LEAST_SEGMENTS:
            return False
        first = hours.first
        hours.drop_oldest()
        self.log(codes.RECORDS_LOST, "hourly", str(first), str(hours.first - 1))
        return True
