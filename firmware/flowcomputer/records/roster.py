"""Which run owns which counters. Totals follow a run's name through any change of the site file.

The ledger's note "runs" has [name, type, whether the site file names it] for each slot.
"""

from flowcomputer.records import codes, counters, kinds
from flowcomputer.records.ledger import SLOTS, zeros

TYPE_CHECKING = False
if TYPE_CHECKING:
    from flowcomputer.records.counters import Words
    from flowcomputer.records.journal import Journal
    from flowcomputer.records.ledger import Ledger
    from flowcomputer.records.periods import Periods


def assign(
    wanted: "list[list[str | int]]", ledger: "Ledger", journal: "Journal", periods: "Periods"
) -> "list[int]":
    """The slot of each [name, type]. A run that has left keeps its totals while there is room."""
    roster = ledger.notes.setdefault("runs", [])
    new = [run for run in wanted if run not in [entry[:2] for entry in roster]]
    if new:
        periods.finish()
        kept = list(range(len(roster)))
        excess = len(roster) + len(new) - SLOTS
        if excess > 0:
            now = ledger.seconds
            if not periods.close_early(now, now):
                raise OSError("the last totals of removed runs cannot be archived")
            for slot in [slot for slot in kept if roster[slot][:2] not in wanted][:excess]:
                kept.remove(slot)
                totals = [counters.value(ledger.counters, slot, i) for i in range(kinds.SUMS)]
                journal.log(codes.RUN_REMOVED, roster[slot][0], " ".join(map(str, totals)))
        ledger.counters = _rearranged(ledger.counters, kept, len(new))
        ledger.snapshots = [_rearranged(words, kept, len(new)) for words in ledger.snapshots]
        roster = [roster[slot] for slot in kept] + new
    ledger.note("runs", [entry[:2] + [int(entry[:2] in wanted)] for entry in roster])
    return [[entry[:2] for entry in roster].index(run) for run in wanted]


def _rearranged(words: "Words", kept: "list[int]", added: int) -> "Words":
    size = counters.WORDS
    result = zeros(len(kept) + added)
    for new, old in enumerate(kept):
        result[new * size : (new + 1) * size] = words[old * size : (old + 1) * size]
    return result
