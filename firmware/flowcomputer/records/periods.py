"""Hours, days and months.

The ledger keeps a snapshot of the counters at the opening of each of the three. Closing takes
one more snapshot, which is quick enough for the cycle; the records are then made in slices, from
the difference. So hours add up to days and months exactly, wherever the power is cut.
"""

from micropython import const

from flowcomputer import features
from flowcomputer.job import Job
from flowcomputer.records import frames, layout
from flowcomputer.records.contract import Contract
from flowcomputer.records.notes import CALLED, END, FLAGS, RESUMED, START

if features.SUMMER_TIME:
    from flowcomputer.records import summer_time

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from flowcomputer.config.schema import Settings
    from flowcomputer.job import Work
    from flowcomputer.records.journal import Journal
    from flowcomputer.records.ledger import Ledger
    from flowcomputer.records.mixtures import Mixtures

# A clock set back further than this closes the open periods. Otherwise they last longer.
_LONGEST_SETBACK = const(2 * 3600)


class Periods(Job):
    """Keeps the ledger's `PeriodNotes`."""

    name = "close"
    modules = "records.fields records.closing"
    memory = 16_000

    def __init__(self, ledger: "Ledger", journal: "Journal") -> None:
        self.next_close = 0  # the end of the hour in which gas is being counted
        self.mixtures: Mixtures | None = None  # if a run has natural gas
        self._ledger = ledger
        self._journal = journal
        self._contract = Contract(*ledger.notes.calendar)
        if features.SUMMER_TIME:
            self._contract = summer_time.follow(ledger, journal)

    def configure(self, site: "Settings", now: int) -> None:
        """Take the site's calendar. The open day and month keep their names.

        A day ends at the new calendar's next boundary, and a month where that calendar ends the
        month of its name. One whose name is already past ends with the hour.
        """
        ledger = self._ledger
        wanted = [site["utc_offset"], site["contract_hour"], site["contract_day"]]
        known = ledger.notes.calendar
        same = wanted == known
        if features.SUMMER_TIME:
            same = same and site.get("time_zone") == ledger.notes.zone
        if same:
            return
        self.finish()
        self._contract = contract = Contract(*wanted)
        self._journal.offset = site["utc_offset"]
        ledger.amend().calendar = wanted
        if features.SUMMER_TIME:
            ledger.amend().zone = site.get("time_zone")
            ledger.amend().offset = None  # the change of the key is what is logged
            self._contract = contract = summer_time.follow(ledger, self._journal)
        periods = ledger.notes.periods
        end = max(now, periods[frames.HOURLY][START]) if periods else now
        for kind, period in enumerate(periods):
            if kind == frames.HOURLY or not known:
                period[CALLED] = contract.name_at(kind, max(now, period[START]))
            named = contract.end_of(kind, period[CALLED])
            if kind == frames.HOURLY:
                end = contract.next_end(kind, end)
            elif kind == frames.DAILY:
                end = max(end, min(named, contract.next_end(kind, end - 1)))
            else:
                end = max(end, named)
            period[END] = end
        self._plan(now)

    def use_reference(self, kelvin: float) -> None:
        """A new reference temperature closes all three periods, so that none has two."""
        ledger, wanted = self._ledger, round(kelvin * 1000)
        known = ledger.notes.reference
        if wanted != known and (not known or self.close_early(ledger.seconds, ledger.seconds)):
            ledger.amend().reference = wanted

    def next_end(self, kind: int, time: int) -> int:
        """The first boundary after `time`."""
        return self._contract.next_end(kind, time)

    def mark(self, flag: int) -> None:
        """Flag the periods in which gas is being counted."""
        notes = self._ledger.notes
        closing = notes.closing
        for period in notes.periods:
            # A closing's LATER_FLAGS lie where a period has its FLAGS.
            flagged: Any = closing if closing and period[END] <= closing[RESUMED] else period
            if not flagged[FLAGS] & flag:
                flagged[FLAGS] |= flag
                self._ledger.changed = True

    def close(self, counted_until: int, now: int, outage: int = 0) -> None:
        """Close what has ended by `now`. No gas was counted between the two times."""
        # If earlier records cannot be made, the open periods go on until they can.
        if self.finish() and self._ledger.notes.periods[frames.HOURLY][END] <= now:
            self._begin_closing(counted_until, now, outage)
        self._plan(now)

    def skip(self, old: int, new: int, flag: int, outage: int = 0) -> None:
        """Time has gone from `old` to `new` with no gas counted.

        That took `outage` seconds, and the rest is a change of the clock.
        """
        if not self._ledger.notes.periods:
            self._open(new)
            return
        self.add_downtime(outage)
        self.mark(flag)
        if new < self._ledger.notes.periods[frames.HOURLY][START] - _LONGEST_SETBACK:
            self.close_early(old, new)
        else:
            self.close(old, new, outage)
        self.mark(flag)

    def add_downtime(self, seconds: int) -> None:
        self._ledger.amend().downtime += seconds

    def close_early(self, end: int, start: int) -> bool:
        """Close all three periods at `end`, and open the next at `start`."""
        if not self.finish():
            return False
        self._begin_closing(end, end)
        for period in self._ledger.notes.periods:
            period[END] = end
        finished = self.finish()
        if finished and start != end:
            self._open(start)
        self._plan(start)
        return finished

    def busy(self) -> bool:
        return bool(self._ledger.notes.closing) and not self._journal.flash_failed

    def finish(self) -> bool:
        """Make the remaining records now. False if there is nowhere to put them."""
        while self._ledger.notes.closing:
            if super().step(0):
                return False
        return True

    def due(self) -> bool:
        return bool(self._ledger.notes.closing)

    def step(self, now: int) -> int:
        # A record that found no room would have the outbox filed within its own slice.
        if self._journal.busy() and self._ledger.outbox_room() < layout.OUTBOX_ROOM // 2:
            self._journal.step(now)
            return 0
        return super().step(now)

    def work(self) -> "Work":
        from flowcomputer.records.closing import Closing

        yield from Closing(self._ledger, self._journal, self._contract, self.mixtures).records()
        self._ledger.amend().closing = None

    def _begin_closing(self, counted_until: int, now: int, outage: int = 0) -> None:
        ledger = self._ledger
        ledger.take_snapshot()
        notes = ledger.amend()
        closing: list[Any] = [counted_until, now, 0, notes.config, notes.downtime, outage]
        notes.closing = closing

    def _open(self, start: int) -> None:
        contract, notes = self._contract, self._ledger.amend()
        periods: list[list[Any]] = [
            [start, contract.next_end(k, start), 0, contract.name_at(k, start), notes.downtime]
            for k in (0, 1, 2)
        ]
        notes.periods = periods
        self._plan(start)

    def _plan(self, now: int) -> None:
        periods = self._ledger.notes.periods
        planned = periods[frames.HOURLY][END] if periods else 0
        self.next_close = max(self.next_end(frames.HOURLY, now), planned)
