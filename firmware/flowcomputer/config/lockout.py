"""Slows the guessing of passwords. The count of failures is in the ledger; a restart keeps it."""

from micropython import const

from flowcomputer import reasons
from flowcomputer.refusal import refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from flowcomputer.records.storage import Storage

_FREE_ATTEMPTS = const(5)
_LOCKED_MS = const(900_000)


class Lockout:
    """After five failures in a row a role gets one attempt every fifteen minutes."""

    def __init__(self, storage: "Storage") -> None:
        self._storage = storage
        self._failures = storage.ledger.notes.failures
        self._remaining_ms = [_LOCKED_MS * (count >= _FREE_ATTEMPTS) for count in self._failures]
        self.active = any(self._remaining_ms)

    def advance(self, elapsed_ms: int) -> None:
        if self.active:
            self._remaining_ms = [max(0, ms - elapsed_ms) for ms in self._remaining_ms]
            self.active = any(self._remaining_ms)

    def attempt(self, role: int) -> None:
        """Count a failure, until `succeed` takes it back. Raises ValueError while locked out."""
        if self._remaining_ms[role]:
            raise refusal(reasons.LOCKED_OUT, self._remaining_ms[role] // 60_000 + 1)
        self._set(role, self._failures[role] + 1)

    def succeed(self, role: int) -> None:
        self._set(role, 0)

    def _set(self, role: int, failures: int) -> None:
        self._failures[role] = failures
        self._remaining_ms[role] = _LOCKED_MS * (failures >= _FREE_ATTEMPTS)
        self.active = any(self._remaining_ms)
        self._storage.ledger.changed = True
        self._storage.ledger.commit()
