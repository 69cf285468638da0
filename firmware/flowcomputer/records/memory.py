"""A few numbers that inputs and runs keep over a restart, in the ledger's notes."""

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from flowcomputer.records.ledger import Ledger

_MOST_KEYS = const(24)


class Memory:
    """Each change rewrites the ledger's notes, so it is for what changes seldom."""

    def __init__(self, ledger: "Ledger") -> None:
        self._ledger = ledger
        self._values = ledger.notes.memory
        self._unasked = list(self._values)  # since this start; these give way to new keys

    def recall(self, key: str) -> "float | None":
        if key in self._unasked:
            self._unasked.remove(key)
        return self._values.get(key)

    def remember(self, key: str, value: "float | None") -> None:
        """None forgets, and so does a value that is not finite. It lasts from the next commit."""
        values = self._values
        if value is not None and not -1e30 < value < 1e30:
            value = None
        if self.recall(key) == value:
            return
        if value is None:
            del values[key]
        else:
            if key not in values and len(values) >= _MOST_KEYS:
                if not self._unasked:
                    return
                del values[self._unasked.pop()]
            values[key] = value
        self._ledger.changed = True
