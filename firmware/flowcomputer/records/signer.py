"""Signs statements with the device's private key: after each day's close, and when asked.

A signature takes seconds on a Pico, so it is made in slices, by `records.signing_job`. The
private key is in the heap only meanwhile.
"""

from micropython import const

from flowcomputer import files, reasons, signing
from flowcomputer.job import Job
from flowcomputer.records import frames, notes
from flowcomputer.refusal import refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from flowcomputer.job import Work
    from flowcomputer.records.journal import Journal
    from flowcomputer.records.ledger import Ledger

_SECRET_SIZE = const(32)


class StatementSigner(Job):
    """Keeps the ledger's `SignerNotes`."""

    name = "signature"
    modules = "ecdsa records.statement records.signing_job"
    memory = 14_000

    def __init__(self, ledger: "Ledger", journal: "Journal", serial: bytes) -> None:
        self.failed = False  # there is no sound key
        self.configuration = ""  # the path of the file whose hash a statement carries
        self.wake: Callable[[], None] | None = None
        self.unsettled: Callable[[], bool] = bool  # whether the log is ahead of that file
        self._ledger = ledger
        self._journal = journal
        self._serial = serial
        self._checked = False
        self._asked = self._begun = self._answered = 0
        self._answer = b""

    @property
    def fingerprint(self) -> str:
        """Empty until the key has been made."""
        return self._ledger.notes.signer

    def open(self) -> None:
        """A key that is whole, twice, and already logged needs no more work at this start."""
        first, second = (files.read_checked(path) for path in signing.SIGNING_FILES)
        if first and first == second:
            self._checked = signing.fingerprint(first[_SECRET_SIZE:]) == self.fingerprint

    def public_key(self) -> "bytes | None":
        """x and then y, in 32 bytes each. None until it is made and logged, or if it is lost."""
        for path in signing.SIGNING_FILES:
            public = (files.read_checked(path) or b"")[_SECRET_SIZE:]
            if signing.fingerprint(public) == self.fingerprint:
                return public
        return None

    def ask(self) -> int:
        """Have the present state signed. Returns the ticket for `result`."""
        self._asked, self.resting_until = self._begun + 1, None
        if self.wake:
            self.wake()
        return self._asked

    def result(self, ticket: int) -> "bytes | None":
        """The statement, or None while it is being signed. Raises ValueError if none can be."""
        if self._answered < ticket:
            return None
        if not self._answer and not self.failed:
            raise refusal(reasons.SIGNING_FAILED)
        if not self._answer:
            raise refusal(reasons.KEY_FAILED)
        return self._answer

    def busy(self) -> bool:
        if self.running or self._asked > self._answered:
            return True
        due = not self._checked or (self._day_due() and not self.failed)
        return due and not self._journal.flash_failed

    due = busy

    def work(self) -> "Work":
        from flowcomputer.records.signing_job import SigningJob

        self._begun += 1
        job = SigningJob(self._ledger, self._journal, self._serial, self.configuration)
        answer = yield from job.make(self._asked > self._answered, self._day_due(), self.unsettled)
        self.failed = answer is None
        self._checked = not (self.failed and self._journal.flash_failed)
        self._answered, self._answer = self._begun, answer or b""

    def give_up(self, error: Exception) -> None:
        self._answered, self._answer = self._asked, b""
        self._begun = max(self._begun, self._asked)

    def _day_due(self) -> bool:
        kept = self._ledger.notes
        return kept.heads[frames.DAILY][notes.LAST] != kept.stated and not kept.closing
