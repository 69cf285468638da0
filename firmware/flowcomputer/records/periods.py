"""Hours, days and months.

The ledger keeps a snapshot of the counters at the opening of each of the three. Closing takes
one more snapshot, which is quick enough for the cycle; the records are then made in slices, from
the difference. So hours add up to days and months exactly, wherever the power is cut.
"""

from binascii import unhexlify

from micropython import const

from flowcomputer import calendar
from flowcomputer.records import counters, frames, kinds

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from flowcomputer.config.schema import Settings
    from flowcomputer.records.journal import Journal
    from flowcomputer.records.ledger import Ledger

_HOUR = const(3600)
_DAY = const(86400)
_CLOSING = const(3)  # the fourth snapshot
_IDLE_MS = const(60_000)
_RETRY_MS = const(10_000)

# An outage gets an empty record for each period in it, up to this long. A longer one gets a
# single record, so that it cannot empty the archive.
_LONGEST_GAPS = (7 * _DAY, 62 * _DAY, 366 * _DAY)
# A clock set back further than this closes the open periods. Otherwise they last longer.
_LONGEST_SETBACK = const(2 * _HOUR)


class Periods:
    """Keeps two notes in the ledger.

    "periods" has [start, end, flags] of each open period. While records remain to be made,
    "closing" has [the time up to which the snapshot's gas was counted, the time at which
    counting went on, the flags raised since, the configuration's digest].
    """

    def __init__(self, ledger: "Ledger", journal: "Journal") -> None:
        self.next_close = 0  # the end of the hour in which gas is being counted
        self._ledger = ledger
        self._journal = journal
        self._work: Iterator[int] | None = None
        self._offset, self._hour, self._day = ledger.notes.get("calendar", (0, 0, 1))

    def configure(self, site: "Settings", now: int) -> None:
        """Take the site's calendar. An open period ends at the next boundary of the new one."""
        ledger = self._ledger
        wanted = [site["utc_offset"], site["contract_hour"], site["contract_day"]]
        if wanted != ledger.notes.get("calendar"):
            self.finish()
            self._offset, self._hour, self._day = wanted
            self._journal.offset = self._offset
            ledger.note("calendar", wanted)
            for kind, period in enumerate(ledger.notes.get("periods", ())):
                period[1] = self.next_end(kind, max(now, period[0]))
            self._plan(now)

    def next_end(self, kind: int, time: int) -> int:
        """The first boundary after `time`."""
        if kind == frames.HOURLY:
            return time - (time + self._offset) % _HOUR + _HOUR
        shift = self._offset - self._hour * _HOUR
        if kind == frames.DAILY:
            return time - (time + shift) % _DAY + _DAY
        year, month, day = calendar.from_seconds(time + shift)[:3]
        return calendar.to_seconds(year, month + (day >= self._day), self._day) - shift

    def mark(self, flag: int) -> None:
        """Flag the periods in which gas is being counted."""
        notes = self._ledger.notes
        closing = notes.get("closing")
        for period in notes.get("periods", ()):
            flags = closing if closing and period[1] <= closing[1] else period
            if not flags[2] & flag:
                flags[2] |= flag
                self._ledger.changed = True

    def close(self, counted_until: int, now: int) -> None:
        """Close what has ended by `now`. No gas was counted between the two times."""
        ledger = self._ledger
        periods = ledger.notes["periods"]
        # If earlier records cannot be made, the open periods go on until they can.
        if self.finish() and any(period[1] <= now for period in periods):
            ledger.snapshots[_CLOSING][:] = ledger.counters
            ledger.note("closing", [counted_until, now, 0, ledger.notes.get("config", "")])
        self._plan(now)

    def skip(self, old: int, new: int, flag: int) -> None:
        """Time has gone from `old` to `new` with no gas: by an outage, or a change of the clock."""
        if "periods" not in self._ledger.notes:
            self._open(new)
            return
        self.mark(flag)
        if new < self._ledger.notes["periods"][frames.HOURLY][0] - _LONGEST_SETBACK:
            self.close_early(old, new)
        else:
            self.close(old, new)
        self.mark(flag)

    def close_early(self, end: int, start: int) -> bool:
        """Close all three periods at `end`, and open the next at `start`."""
        if not self.finish():
            return False
        for period in self._ledger.notes["periods"]:
            period[1] = end
        self.close(end, end)
        if not self.finish():
            return False
        self._open(start)
        return True

    def busy(self) -> bool:
        return bool(self._ledger.notes.get("closing")) and not self._journal.flash_failed

    def finish(self) -> bool:
        """Make the remaining records now. False if there is nowhere to put them."""
        while self._ledger.notes.get("closing"):
            if self.step(0) == _RETRY_MS:
                return False
        return True

    def step(self, now: int) -> int:
        if not self._ledger.notes.get("closing"):
            return _IDLE_MS
        if self._work is None:
            self._work = self._make_records()
        try:
            return next(self._work)
        except StopIteration:
            return 0
        finally:
            if not self._ledger.notes.get("closing"):
                self._work = None

    def _open(self, start: int) -> None:
        self._ledger.note("periods", [[start, self.next_end(k, start), 0] for k in range(3)])
        self._plan(start)

    def _plan(self, now: int) -> None:
        periods = self._ledger.notes.get("periods")
        self.next_close = max(self.next_end(frames.HOURLY, now), periods[0][1] if periods else 0)

    def _make_records(self) -> "Iterator[int]":
        ledger = self._ledger
        closing = ledger.notes["closing"]
        counted_until, resumed = closing[:2]
        for kind, period in enumerate(ledger.notes["periods"]):
            while period[1] <= resumed:
                start, end = period[:2]
                if end < counted_until:  # it could not be closed in its time
                    end = min(resumed, self.next_end(frames.HOURLY, counted_until - 1))
                elif start >= counted_until and resumed - start > _LONGEST_GAPS[kind]:
                    end = self._last_boundary(kind, resumed)
                body = frames.period_head(end - start, period[2], _digest(closing[3]))
                for slot, (name, run_kind, present) in enumerate(ledger.notes["runs"]):
                    values = self._values(kind, slot)
                    if present or any(values[: kinds.COUNTERS]):
                        body += frames.run_entry(name, run_kind, values, end - start)
                    yield 0
                while not self._journal.make_room(len(body)):
                    yield _RETRY_MS
                self._journal.add(kind, end, body)
                ledger.snapshots[kind][:] = ledger.snapshots[_CLOSING]
                period[:] = end, self.next_end(kind, end), closing[2]
                yield 0
        ledger.note("closing", None)

    def _last_boundary(self, kind: int, time: int) -> int:
        boundary = self.next_end(kind, time - (_HOUR, _DAY, 31 * _DAY)[kind])
        following = self.next_end(kind, boundary)
        return following if following <= time else boundary

    def _values(self, kind: int, slot: int) -> "list[int]":
        closing = self._ledger.snapshots[_CLOSING]
        values = counters.growth(self._ledger.snapshots[kind], closing, slot)
        ms = values[kinds.FLOW_TIME]
        for index in range(kinds.SUMS, kinds.TIMES):
            values[index] = (values[index] * 1000 + ms // 2) // ms if ms else 0
        return values + [
            counters.value(closing, slot, index) for index in range(frames.CLOSING_TOTALS[kind])
        ]


def _digest(text: str) -> bytes:
    return unhexlify((text + "00000000")[:8])
