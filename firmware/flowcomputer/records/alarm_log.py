"""Turns alarm masks into log entries, and keeps a chattering input from flooding the log."""

from micropython import const

from flowcomputer.records import codes

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Protocol

    from flowcomputer.records.journal import Journal
    from flowcomputer.records.ledger import Ledger

    class Source(Protocol):
        def reading_of(self, alarm: int) -> float | None: ...


_FREE_RAISES = const(3)  # an alarm that comes more often, with no quiet hour between, chatters
_QUIET_MS = const(3_600_000)
# How often an alarm has been raised, and below that the ms since it was last active, are one
# integer. An object made in a cycle would stay among its garbage, and split the heap for an hour.
_RAISE = const(1 << 22)


class AlarmLog:
    """The alarms of one run, or of the device if `name` is empty.

    The ledger's note "alarms" has the mask that the log shows as raised, by name, so that a
    restart neither repeats an entry nor forgets one.
    """

    def __init__(
        self, name: str, ledger: "Ledger", journal: "Journal", source: "Source | None" = None
    ) -> None:
        self._source = source
        self._name = name
        self._ledger = ledger
        self._journal = journal
        self._active = self._logged = ledger.notes.alarms.get(name, 0)
        self._waiting = 0
        self._recent: dict[int, int] = {}  # by bit

    def update(self, active: int, elapsed_ms: int, most: int = 32) -> int:
        """Take at `most` so many changes, and say how many. An alarm that must wait is not lost."""
        wanted = active | self._waiting
        bit = taken = 0
        while wanted != self._active and taken < most:
            if (wanted ^ self._active) >> bit & 1:
                self._active ^= 1 << bit
                self._edge(bit, wanted >> bit & 1)
                taken += 1
            bit += 1
        self._waiting = wanted & ~self._active
        if self._recent:
            self._age(elapsed_ms)
        return taken

    def _edge(self, bit: int, raised: int) -> None:
        self._recent[bit] = self._recent.get(bit, 0) + raised * _RAISE
        raises = self._recent[bit] // _RAISE
        if raises <= _FREE_RAISES:
            self._log(bit, codes.RAISED if raised else codes.CLEARED)
        elif raised and raises == _FREE_RAISES + 1:
            self._log(bit, codes.CHATTERING)

    def _age(self, elapsed_ms: int) -> None:
        recent = self._recent
        for bit in list(recent):
            raises = recent[bit] // _RAISE
            clear_ms = 0 if self._active >> bit & 1 else recent[bit] % _RAISE + elapsed_ms
            if clear_ms < _QUIET_MS:
                recent[bit] = raises * _RAISE + clear_ms
            else:
                del recent[bit]
                if raises > _FREE_RAISES:
                    self._log(bit, codes.CLEARED, raises - _FREE_RAISES)

    def _log(self, bit: int, state: int, count: int = 0) -> None:
        reading = self._source.reading_of(1 << bit) if self._source and not count else None
        self._journal.log_alarm(self._name, bit, state, count, reading)
        self._logged = self._logged & ~(1 << bit) | (state != codes.CLEARED) << bit
        logged = self._ledger.amend().alarms
        logged[self._name] = self._logged
        if not self._logged:
            del logged[self._name]
