"""The day's mean composition of each run's natural gas, weighted by mass.

A run's part of `Ledger.mixtures` is the mass in kg that has been weighed in so far, and then the
mean in mole percent. The counters tell the mass, so the cycle does nothing for this: the mean is
brought up to date when the composition changes, and at each close.
"""

from flowcomputer.records import counters, frames, kinds, layout, notes

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array
    from collections.abc import Iterator
    from typing import Protocol

    from flowcomputer.records.counters import Words
    from flowcomputer.records.ledger import Ledger

    class Table(Protocol):
        @property
        def identifier(self) -> str: ...

    class Gas(Protocol):
        @property
        def table(self) -> Table: ...

        def composition(self) -> "array[float]": ...


class _Followed:
    def __init__(self, slot: int, gas: "Gas") -> None:
        self.slot = slot
        self.gas = gas
        self.table = gas.table.identifier
        self.composition = gas.composition()  # of the gas that is not yet weighed in


class Mixtures:
    def __init__(self, ledger: "Ledger") -> None:
        self.sources: dict[int, str] = {}  # by slot, the chromatograph of a run that has one
        self._ledger = ledger
        self._followed: list[_Followed] = []
        if not ledger.mixtures:
            ledger.mixtures = layout.blank_mixtures(len(ledger.counters) // counters.WORDS)

    def follow(self, slot: int, gas: "Gas", chromatograph: "str | None") -> None:
        if chromatograph:
            self.sources[slot] = chromatograph
        if all(each.slot != slot for each in self._followed):
            self._followed.append(_Followed(slot, gas))
            self._share(self._followed[-1])
            if not self._ledger.notes.closing:
                self._weigh(self._followed[-1], self._ledger.counters)

    def due(self) -> "_Followed | None":
        """A run whose composition has changed. It waits for a close, which may be the day's."""
        if not self._ledger.notes.closing:
            for each in self._followed:
                if each.table != each.gas.table.identifier:
                    return each
        return None

    def step(self) -> bool:
        """Follow one change, if there is any."""
        each = self.due()
        if each:
            self._weigh(each, self._ledger.counters)
            each.table, each.composition = each.gas.table.identifier, each.gas.composition()
            self._share(each)
            self._weigh(each, self._ledger.counters)
        return each is not None

    def settle(self, words: "Words") -> "Iterator[None]":
        """Weigh in all gas up to these counters."""
        for each in self._followed:
            self._weigh(each, words)
            yield

    def analyses(self) -> "list[tuple[list[int], array[float]]]":
        """Each chromatograph's composition in use, after the numbers of the runs that use it."""
        found: dict[bytes, tuple[list[int], array[float]]] = {}
        for each in self._followed:
            if each.slot in self.sources:
                numbers = found.setdefault(bytes(each.composition), ([], each.composition))[0]
                numbers.append(self._ledger.notes.runs[each.slot][notes.NUMBER])
        return sorted(found.values())

    def begin_day(self) -> None:
        for each in self._followed:
            at = each.slot * layout.MIXTURE_WORDS + 1
            self._ledger.mixtures[at : at + len(each.composition)] = each.composition

    def _share(self, changed: _Followed) -> None:
        wanted = bytes(changed.composition)  # MicroPython does not compare arrays of floats
        for each in self._followed:
            if bytes(each.composition) == wanted:
                changed.composition = each.composition
                return

    def _weigh(self, each: _Followed, words: "Words") -> None:
        ledger, slot = self._ledger, each.slot
        opening, means, at = (
            ledger.snapshots[frames.DAILY],
            ledger.mixtures,
            slot * layout.MIXTURE_WORDS,
        )
        mass = 1e-6 * sum(
            counters.value(words, slot, group) - counters.value(opening, slot, group)
            for group in (kinds.PLAIN, kinds.DISTURBED)
        )
        weighed = means[at]
        if weighed and mass <= weighed:
            return
        share = 1 - weighed / mass if weighed else 1
        means[at] = max(mass, 0.0)
        for index, percent in enumerate(each.composition, at + 1):
            means[index] += (percent - means[index]) * share
        ledger.changed = True
