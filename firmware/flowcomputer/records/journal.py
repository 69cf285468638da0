"""Numbers, chains and files records.

A record is born in the ledger's outbox, in the same commit as the change that it tells of. It
is copied to flash afterwards. Its number shows whether that has happened, so a copy that a
power cut interrupts is simply made again.
"""

from binascii import hexlify, unhexlify
from time import ticks_add, ticks_diff, ticks_ms

from micropython import const

from flowcomputer import features, files
from flowcomputer.records import codes, frames
from flowcomputer.records.archive import Archive
from flowcomputer.records.layout import CHECKPOINT
from flowcomputer.records.notes import CHAIN, LAST, LINK, OWED, REPORTED
from flowcomputer.signing import KEY_FILE, Signer

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from flowcomputer.clock import Clock
    from flowcomputer.records.ledger import Ledger
    from flowcomputer.zone import Zone

CHECKPOINT_MS = const(600_000)  # with no FRAM; more often would wear the flash
STATEMENT_FILE = "data/statement"  # that of the last day's close

_ENOSPC = const(28)
_IDLE_MS = const(60_000)
_RETRY_MS = const(10_000)
_LONGEST_TEXT = const(400)
_KEPT_FROM_ALARMS = const(1024)  # of the outbox
_LEAST_SEGMENTS = const(8)  # of the hourly archive, when flash is full
_FRAMING = const(20)  # a header, the byte that follows it, and a checksum


class Journal:
    if features.SUMMER_TIME:
        zone: "Zone | None" = None

    def __init__(self, ledger: "Ledger", clock: "Clock", budgets: "Sequence[int]") -> None:
        self.archives = [Archive(*each) for each in zip(frames.ARCHIVES, budgets)]
        self.offset = 0  # from UTC, at a site with no zone
        self.flash_failed = False
        self._ledger = ledger
        self.clock = clock
        self._checkpoint_due = False
        self._next_checkpoint = ticks_ms()
        self._retry_at = 0

    @property
    def signer(self) -> Signer:
        """That of the records of format 1."""
        return Signer((files.read(KEY_FILE) or b"")[:64])

    def offset_at(self, time: int) -> int:
        """The site's offset from UTC, which a record of that time carries."""
        if features.SUMMER_TIME and self.zone:
            return self.zone.offset_at(time)
        return self.offset

    def local(self, time: int) -> int:
        return time + self.offset_at(time)

    def open(self) -> None:
        """Bring the ledger and flash into step, and log what either has lost."""
        ledger = self._ledger
        if not ledger.notes.heads:
            blank: list[Any] = [
                0,
                "00" * frames.LINK_SIZE,
                0,
                "00" * frames.HASH_SIZE,
                frames.ANCHOR,
            ]
            ledger.amend().heads = [blank[:] for _ in self.archives]
        for archive, head in zip(self.archives, ledger.notes.heads):
            try:
                archive.open()
                if archive.last > head[LAST]:  # the ledger is an older copy
                    head[LAST], head[LINK] = archive.last, hexlify(archive.link).decode()
                    head[OWED] |= frames.ANCHOR
                    head[CHAIN] = hexlify(archive.chain()).decode()
            except OSError:
                self.flash_failed = True
        for index, head in enumerate(ledger.notes.heads):
            upcoming = head[LAST] - len(self._waiting(index)) + 1
            if upcoming != self.archives[index].last + 1:
                head[OWED] |= frames.ANCHOR
            self._report_gap(index, upcoming)

    def log(
        self, code: int, subject: str = "", old: str = "", new: str = "", who: int = codes.DEVICE
    ) -> None:
        texts = [text[:_LONGEST_TEXT] for text in (subject, old, new)]
        self._add_or_drop(frames.EVENTS, frames.event_body(code, who, *texts), 0)

    def log_alarm(
        self, run: str, bit: int, state: int, count: int, reading: "float | None" = None
    ) -> None:
        body = frames.alarm_body(run, bit, state, count, reading)
        self._add_or_drop(frames.ALARMS, body, _KEPT_FROM_ALARMS)

    def make_room(self, size: int) -> bool:
        """Whether the outbox can take a body of this size, after filing records now if need be.

        This may commit the ledger, so call it before the changes that go with the record.
        """
        size += _FRAMING + frames.HASH_SIZE + frames.STATEMENT_SIZE
        while self._ledger.outbox and self._ledger.outbox_room() < size:
            if self.flash_failed:
                return False
            self.step(ticks_ms())
        return True

    def wants_anchor(self, archive: int, size: int) -> bool:
        """Whether the next record, with a body of this size, must do without those before it."""
        owed = self._ledger.notes.heads[archive][OWED]
        return bool(owed & frames.ANCHOR) or self._opens_file(archive, size)

    def owe_anchors(self, count: int) -> None:
        """Make that true of the first `count` archives."""
        for head in self._ledger.notes.heads[:count]:
            head[OWED] |= frames.ANCHOR
        self._ledger.changed = True

    def add(self, archive: int, time: int, body: bytes, anchored: bool = False) -> None:
        """Put a record in the outbox, which has room for it."""
        head = self._ledger.notes.heads[archive]
        chain, opens = unhexlify(head[CHAIN]), self._opens_file(archive, len(body))
        anchored = anchored or opens or bool(head[OWED] & frames.ANCHOR)
        stated = head[OWED] & frames.STATED or (opens and archive != frames.HOURLY)
        statement = stated and files.read_checked(STATEMENT_FILE)
        rest = frames.preamble(chain if anchored else b"", statement or b"") + body
        link = unhexlify(head[LINK])
        frame = frames.chained(archive, head[LAST] + 1, time, self.offset_at(time), link, rest)
        head[LAST] += 1
        head[LINK] = hexlify(frames.link_to(frame)).decode()
        head[CHAIN], head[OWED] = hexlify(frames.extend(chain, frame)).decode(), 0
        self._ledger.post(frame)
        if archive <= frames.MONTHLY:
            self.want_checkpoint()  # one from before the close would have its gas archived twice

    def want_checkpoint(self) -> None:
        self._checkpoint_due = self._ledger.outdated = True

    def busy(self) -> bool:
        return not self.flash_failed and self._has_work(ticks_ms())

    def step(self, now: int) -> int:
        """Write one thing to flash."""
        ledger = self._ledger
        if self.flash_failed and 0 < ticks_diff(self._retry_at, now) <= _RETRY_MS:
            return _RETRY_MS
        if not self._has_work(now):
            return _IDLE_MS
        if ledger.changed:
            ledger.commit()
        try:
            if not self._checkpoint_due:
                self._file_oldest()
            elif ledger.checkpoint_step():
                self._checkpoint_due = False
                self._next_checkpoint = ticks_add(now, CHECKPOINT_MS)
            else:
                return 0
            self.flash_failed = False
        except OSError as error:
            if not (error.args[0] == _ENOSPC and self._free_flash()):
                self.fail()
        return 0

    def fail(self) -> None:
        """Flash took no write. A checkpoint will show when it does again."""
        self.flash_failed = True
        self._checkpoint_due = self._checkpoint_due or not self._ledger.outbox
        self._retry_at = ticks_add(ticks_ms(), _RETRY_MS)

    def first(self, archive: int) -> int:
        """The number of the oldest record that the device holds, or else of the next."""
        held = self.archives[archive].segments or [
            frames.number_of(frame) for frame in self._waiting(archive)
        ]
        return held[0] if held else self._ledger.notes.heads[archive][LAST] + 1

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
        return events.segments[1 - most] > self._ledger.notes.acknowledged + 1

    def _has_work(self, now: int) -> bool:
        ledger = self._ledger
        if ledger.fram_failed and not 0 < ticks_diff(self._next_checkpoint, now) <= CHECKPOINT_MS:
            self._checkpoint_due = True
        return self._checkpoint_due or bool(ledger.outbox)

    def _waiting(self, archive: int) -> "list[bytes]":
        last = self.archives[archive].last
        return [
            frame
            for frame in self._ledger.outbox
            if frames.archive_of(frame) == archive and frames.number_of(frame) > last
        ]

    def _opens_file(self, archive: int, size: int) -> bool:
        size += _FRAMING
        if self._ledger.notes.heads[archive][OWED] & frames.STATED:
            size += frames.STATEMENT_SIZE
        return self.archives[archive].would_open(
            [len(each) for each in self._waiting(archive)], size
        )

    def _add_or_drop(self, archive: int, body: bytes, spare: int) -> None:
        if self.make_room(len(body) + spare):
            self.add(archive, self.clock.seconds, body)
        else:  # flash has failed for long; the number is used up, so that the gap shows
            self._ledger.notes.heads[archive][LAST] += 1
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
        head = self._ledger.notes.heads[index]
        first_lost = max(self.archives[index].last if last is None else last, head[REPORTED]) + 1
        if first_lost < upcoming:
            head[REPORTED] = upcoming - 1
            self.log(codes.RECORDS_LOST, frames.ARCHIVES[index], str(first_lost), str(upcoming - 1))

    def _free_flash(self) -> bool:
        """A new checkpoint takes the old one's room, if FRAM has the ledger meanwhile.

        Otherwise the oldest hours go early, for days and months hold the same gas.
        """
        if self._checkpoint_due and self._ledger.in_fram and files.exists(CHECKPOINT):
            files.remove(CHECKPOINT)
            return True
        hours = self.archives[frames.HOURLY]
        if len(hours.segments) <= _LEAST_SEGMENTS:
            return False
        first = hours.first
        hours.drop_oldest()
        self.log(codes.RECORDS_LOST, "hourly", str(first), str(hours.first - 1))
        return True
