"""Turns alarm masks into log entries, and keeps a chattering input from flooding the log."""

from micropython import const

from flowcomputer.records import codes

TYPE_CHECKING = False
if TYPE_CHECKING:
    from flowcomputer.records.journal import Journal
    from flowcomputer.records.ledger import Ledger

_FREE_RAISES = const(3)  # an alarm that comes more often, with no quiet hour between, chatters
_QUIET_MS = const(3_600_000)


class AlarmLog:
    """The alarms of one run, or of the device if `name` is empty.

    The ledger's note "alarms" has the mask that the log shows as raised, by name, so that a
    restart neither repeats an entry nor forgets one.
    """

    def __init__(self, name: str, ledger: "Ledger", journal: "Journal") -> None:
        self._name = name
        self._ledger = ledger
        self._journal = journal
        self._active = self._logged = ledger.notes.setdefault("alarms", {}).get(name, 0)
        self._recent: dict[int, list[int]] = {}  # by bit: times raised, ms since it was active

    def update(self, active: int, elapsed_ms: int) -> None:
        changed = active ^ self._active
        self._active = active
        bit = 0
        while changed:
            if changed & 1:
                self._edge(bit, active >> bit & 1)
            changed >>= 1
            bit += 1
        if self._recent:
            self._age(elapsed_ms)

    def _edge(self, bit: int, raised: int) -> None:
        recent = self._recent.setdefault(bit, [0, 0])
        recent[0] += raised
        if recent[0] <= _FREE_RAISES:
            self._log(bit, codes.RAISED if raised else codes.CLEARED)
        elif raised and recent[0] == _FREE_RAISES + 1:
            self._log(bit, codes.CHATTERING)

    def _age(self, elapsed_ms: int) -> None:
        for bit, recent in list(self._recent.items()):
            recent[1] = 0 if self._active >> bit & 1 else recent[1] + elapsed_ms
            if recent[1] >= _QUIET_MS:
                del self._recent[bit]
                if recent[0] > _FREE_RAISES:
                    self._log(bit, codes.CLEARED, recent[0] - _FREE_RAISES)

    def _log(self, bit: int, state: int, count: int = 0) -> None:
        self._journal.log_alarm(self._name, bit, state, count)
        self._logged = self._logged & ~(1 << bit) | (state != codes.CLEARED) << bit
        logged = self._ledger.notes["alarms"]
        logged[self._name] = self._logged
        if not self._logged:
            del logged[self._name]
