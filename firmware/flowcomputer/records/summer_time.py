"""The contract's calendar in a zone whose offset changes, and the event of each change."""

from micropython import const

from flowcomputer.records import codes, frames
from flowcomputer.records.contract import Contract
from flowcomputer.zone import Zone, offset_text

TYPE_CHECKING = False
if TYPE_CHECKING:
    from flowcomputer.records.journal import Journal
    from flowcomputer.records.ledger import Ledger

_HOUR = const(3600)


class ZonedContract(Contract):
    """A day or a month ends when the clocks first reach its end. A change ends an hour too."""

    def __init__(self, zone: Zone, hour: int, day: int) -> None:
        super().__init__(0, hour, day)
        self._zone = zone

    def name_at(self, archive: int, time: int) -> int:
        name = super().name_at(archive, time + self._zone.offset_at(time))
        return name + (time >= self.end_of(archive, name))  # the clocks went back over its end

    def end_of(self, archive: int, name: int) -> int:
        return self._zone.first_at(super().end_of(archive, name))

    def next_end(self, archive: int, time: int) -> int:
        if archive != frames.HOURLY:
            return super().next_end(archive, time)
        _, change, offset = self._zone.span(time)
        return min(change, time - (time + offset) % _HOUR + _HOUR)

    def last_end(self, archive: int, time: int) -> int:
        if archive != frames.HOURLY:
            return super().last_end(archive, time)
        change, _, offset = self._zone.span(time)
        return max(change, time - (time + offset) % _HOUR)


def follow(ledger: "Ledger", journal: "Journal") -> Contract:
    """Give the journal the ledger's zone, or none. Returns the contract in it."""
    kept = ledger.notes
    journal.zone = zone = Zone(kept.zone) if kept.zone else None
    return ZonedContract(zone, *kept.calendar[1:]) if zone else Contract(*kept.calendar)


def log_change(ledger: "Ledger", journal: "Journal") -> None:
    """If the offset is not what it was. The note and the entry are committed together."""
    old, new = ledger.notes.offset, journal.offset_at(journal.clock.seconds)
    if old != new:
        if old is not None:
            journal.log(codes.OFFSET_CHANGED, "", offset_text(old), offset_text(new))
        ledger.amend().offset = new
