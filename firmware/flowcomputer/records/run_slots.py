"""Which run owns which counters. Totals follow a run's name through any change of the site file.

The ledger's `notes.runs` has a row for each slot.
"""

from flowcomputer.records import codes, counters, frames, kinds, layout, notes, statistics

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array
    from typing import Any, TypeVar

    from flowcomputer.records.journal import Journal
    from flowcomputer.records.ledger import Ledger
    from flowcomputer.records.periods import Periods

    T = TypeVar("T", int, float)


def assign(
    wanted: "list[list[Any]]", ledger: "Ledger", journal: "Journal", periods: "Periods"
) -> "list[int]":
    """The slot of each [name, type]. A run that has left keeps its totals while there is room."""
    owners = ledger.notes.runs
    known = [_identity(run) for run in owners]
    new = [run for run in wanted if run not in known]
    if new or any(run[notes.PRESENT] != (each in wanted) for run, each in zip(owners, known)):
        periods.finish()
        first = max([run[notes.NUMBER] + 1 for run in owners] or [0])
        excess = max(0, len(owners) + len(new) - layout.SLOTS)
        gone = [slot for slot, run in enumerate(known) if run not in wanted][:excess]
        if gone:
            _archive_last_totals(gone, ledger, journal, periods)
        kept = [slot for slot in range(len(owners)) if slot not in gone]
        owners = [owners[slot] for slot in kept]
        owners += [run + [1, number] for number, run in enumerate(new, first)]
        for run in owners:
            run[notes.PRESENT] = int(_identity(run) in wanted)
        ledger.amend().runs = owners
        if new:
            _rearrange(ledger, kept, len(owners))
        if gone:  # all three periods have just opened, at counters that now lie otherwise
            ledger.take_snapshot()
            for archive in range(frames.EVENTS):
                ledger.reopen(archive)
        journal.owe_anchors(frames.EVENTS)
    return [[_identity(run) for run in owners].index(run) for run in wanted]


def _identity(run: "notes.Row[notes.OfRun]") -> "list[Any]":
    return [run[notes.NAME], run[notes.KIND]]


def _archive_last_totals(
    gone: "list[int]", ledger: "Ledger", journal: "Journal", periods: "Periods"
) -> None:
    if not periods.close_early(ledger.seconds, ledger.seconds):
        raise OSError("the last totals of removed runs cannot be archived")
    for slot in gone:
        totals = [counters.value(ledger.counters, slot, counter) for counter in kinds.TOTALS]
        name = ledger.notes.runs[slot][notes.NAME]
        journal.log(codes.RUN_REMOVED, name, " ".join(map(str, totals)))
    ledger.commit()  # which frees the places of the older snapshots


def _rearrange(ledger: "Ledger", kept: "list[int]", slots: int) -> None:
    def moved(old: "array[T]", new: "array[T]") -> "array[T]":
        size = len(new) // slots
        for to, slot in enumerate(kept):
            new[to * size : (to + 1) * size] = old[slot * size : (slot + 1) * size]
        return new

    ledger.counters = moved(ledger.counters, layout.zeros(slots))
    ledger.snapshots = [moved(words, layout.zeros(slots)) for words in ledger.snapshots]
    ledger.hour = moved(ledger.hour, layout.zeros(slots, statistics.WORDS))
    ledger.closed = moved(ledger.closed, layout.zeros(slots, statistics.CLOSED_WORDS))
    if ledger.mixtures:
        ledger.mixtures = moved(ledger.mixtures, layout.blank_mixtures(slots))
