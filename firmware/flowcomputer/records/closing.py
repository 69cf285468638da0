"""Makes the records of a close, a slice at a time."""

import math
from binascii import unhexlify

from micropython import const

from flowcomputer import features
from flowcomputer.records import counters, fields, frames, kinds, layout, notes, statistics
from flowcomputer.records.notes import CALLED, DOWNTIME, END, FLAGS, START

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterator, Sequence
    from typing import Any

    from flowcomputer.records.contract import Contract
    from flowcomputer.records.journal import Journal
    from flowcomputer.records.ledger import Ledger
    from flowcomputer.records.mixtures import Mixtures

_DAY = const(86400)
_RETRY_MS = const(10_000)
# An outage gets an empty record for each period in it, up to this long. A longer one gets a
# single record, so that it cannot empty the archive.
_LONGEST_GAPS = (7 * _DAY, 62 * _DAY, 366 * _DAY)
_SAME_GAS = 1e-6  # a witness's gas that is this near to the hour's mean is not stored


class Closing:
    def __init__(
        self,
        ledger: "Ledger",
        journal: "Journal",
        contract: "Contract",
        mixtures: "Mixtures | None",
    ) -> None:
        self._ledger = ledger
        self._journal = journal
        self._contract = contract
        self._mixtures = mixtures
        closing: Any = ledger.notes.closing  # never None while this works
        self._closing: notes.Row[notes.OfClosing] = closing
        self._periods = ledger.notes.periods

    def records(self) -> "Iterator[int]":
        """Yields the milliseconds to wait. Each record and its effects go in one slice."""
        counted_until, resumed = self._closing[notes.COUNTED_UNTIL], self._closing[notes.RESUMED]
        contract = self._contract
        if self._mixtures:
            for _ in self._mixtures.settle(self._ledger.snapshots[layout.CLOSING]):
                yield 0
        for archive, period in enumerate(self._periods):
            while period[END] <= resumed:
                start, end = period[START], period[END]
                if end < counted_until:  # it could not be closed in its time
                    end = min(resumed, contract.next_end(frames.HOURLY, counted_until - 1))
                elif start > counted_until and resumed - start > _LONGEST_GAPS[archive]:
                    end = contract.last_end(archive, resumed)
                body, totals = yield from self._body(archive, start, end)
                while not self._journal.make_room(len(body) + len(totals)):
                    yield _RETRY_MS
                full = self._ends_longer(archive, start, end)
                full = full or self._journal.wants_anchor(archive, len(body))
                self._journal.add(archive, end, body + totals if full else body, full)
                self._reopen(archive, end)
                yield 0

    def _ends_longer(self, archive: int, start: int, end: int) -> bool:
        """Whether it is the last hour of the open day, or the last day of the open month."""
        return archive < frames.MONTHLY and start < self._periods[archive + 1][END] <= end

    def _reopen(self, archive: int, end: int) -> None:
        ledger, contract, period = self._ledger, self._contract, self._periods[archive]
        ledger.reopen(archive)
        for slot in range(len(ledger.notes.runs)):
            statistics.pass_on(ledger.closed, slot, archive)
        if archive == frames.DAILY:
            ledger.mixtures[:] = layout.blank_mixtures(len(ledger.mixtures) // layout.MIXTURE_WORDS)
            if self._mixtures:
                self._mixtures.begin_day()
        name = max(period[CALLED], contract.name_at(archive, end))
        following = contract.next_end(archive, end)
        if archive == frames.MONTHLY:
            following = contract.end_of(archive, name)
        period[START], period[END], period[CALLED] = end, following, name
        period[FLAGS], period[DOWNTIME] = self._closing[notes.LATER_FLAGS], self._downtime_at(end)

    def _downtime_at(self, time: int) -> int:
        """An outage is shared among the periods that it spans."""
        closing = self._closing
        later = closing[notes.OUTAGE] - max(0, time - closing[notes.COUNTED_UNTIL])
        later = max(0, later) if time < closing[notes.RESUMED] else 0
        return closing[notes.FINAL_DOWNTIME] - later

    def _name(self, archive: int, start: int) -> int:
        """The day or the month that a period beginning at `start` belongs to."""
        period = self._periods[archive]
        if period[START] <= start < period[END] or start == period[START]:
            return period[CALLED]
        return self._contract.name_at(archive, start)

    def _body(
        self, archive: int, start: int, end: int
    ) -> "Generator[int, None, tuple[bytes, bytes]]":
        """The record's body, and the sections that would make it full."""
        ledger = self._ledger
        opening, closing = ledger.snapshots[archive], ledger.snapshots[layout.CLOSING]
        entries = totals = b""
        for slot, run in enumerate(ledger.notes.runs):
            grown = counters.growth(opening, closing, slot, kinds.ALL_COUNTERS)
            if features.HOT_WATER and run[notes.KIND] == kinds.HEAT:
                grown[kinds.UNCONVERTED :] = counters.limit_seconds(opening, closing, slot)
            yield 0
            if run[notes.PRESENT] or any(grown):
                if features.METER_INDEX and run[notes.KIND] == kinds.LINEAR:
                    from flowcomputer.records import meter_index

                    grown += [meter_index.stored(each, slot) for each in (closing, opening)]
                stats = statistics.read(ledger.closed, slot, archive)
                entries += entry(run[notes.NUMBER], run[notes.KIND], grown, stats, end - start)
                yield 0
                readings = [counters.value(closing, slot, counter) for counter in kinds.TOTALS]
                totals += closing_totals(run[notes.NAME], readings)
                yield 0
        values = [end - start, self._periods[archive][FLAGS], ledger.notes.reference]
        values += [self._name(frames.DAILY, start), self._name(frames.MONTHLY, start)]
        opened = self._periods[archive][DOWNTIME]
        values.append(0 if opened is None else 1 + self._downtime_at(end) - opened)
        digest = unhexlify((self._closing[notes.DIGEST] + "00000000")[:8])
        body = period(values, self._journal.local(end), digest, entries)
        totals = fields.section(fields.TOTALS, totals)
        if archive == frames.DAILY:
            body += fields.section(fields.GASES, (yield from self._gases()))
        elif archive == frames.HOURLY and self._mixtures:
            analyses = b"".join(gas(*each) for each in self._mixtures.analyses())
            totals += fields.section(fields.GASES, analyses)
        return body, totals

    def _gases(self) -> "Generator[int, None, bytes]":
        """Runs have one gas if they share a chromatograph, or have had the same composition."""
        ledger, size = self._ledger, layout.MIXTURE_WORDS
        sources = self._mixtures.sources if self._mixtures else {}
        gases: dict[str | bytes, tuple[list[int], list[float]]] = {}
        for slot in range(len(ledger.mixtures) // size):
            mass, *mean = ledger.mixtures[slot * size : (slot + 1) * size]
            if any(mean):
                key = sources.get(slot) or gas((), mean)
                numbers, merged = gases.setdefault(key, ([], [0.0] + mean))
                numbers.append(ledger.notes.runs[slot][notes.NUMBER])
                merged[0] += mass
                for at, percent in enumerate(mean if mass else (), 1):
                    merged[at] += (percent - merged[at]) * (mass / merged[0])
                yield 0
        return b"".join(gas(numbers, merged[1:]) for numbers, merged in sorted(gases.values()))


def period(head: "list[int]", local_end: int, configuration: bytes, entries: bytes) -> bytes:
    """A period's body, but for its sections."""
    packed = fields.packed(head, fields.head_bases(local_end))
    return packed + configuration + frames.integers((len(entries),)) + entries


def entry(
    number: int, kind: int, grown: "list[int]", stats: "Sequence[float]", seconds: int
) -> bytes:
    """A run's part of a period, from the growth of its counters and from its statistics.

    A heat circuit's `grown` has the seconds of its limits in place of the counters of meters.
    """
    values = [0] * fields.RUN_FIELDS
    if features.HOT_WATER and kind == kinds.HEAT:
        for field, growth in enumerate(grown[kinds.UNCONVERTED :], fields.LIMIT_TIMES):
            values[field] = growth
        grown = grown[: kinds.UNCONVERTED]
    ms = grown[kinds.FLOW_TIME] - grown[kinds.UNKNOWN_TIME]
    if features.METER_INDEX and kind == kinds.LINEAR:
        for field, index in enumerate(grown[kinds.ALL_COUNTERS :], fields.CLOSING_INDEX):
            values[field] = index
        grown = grown[: kinds.ALL_COUNTERS]
    for counter, growth in enumerate(grown):
        field = fields.OF_COUNTERS[counter]
        values[field] = growth
        if kinds.SUMS <= counter < kinds.TIMES:
            values[field] = (growth * 1000 + ms // 2) // ms if ms else 0
    for field, value in fields.per_volume(values):
        values[field] = value
    values[fields.DRIVE] = fields.of_real(stats[statistics.DRIVE])
    mass = stats[statistics.MASS]
    if mass:
        pressure, temperature, differential = stats[statistics.WEIGHTED : statistics.LEAST]
        values[fields.WEIGHTED_P] = round(pressure / mass)
        values[fields.WEIGHTED_T] = round(temperature / mass * 1000)
        values[fields.WEIGHTED_DP] = fields.of_real(differential / mass)
        if features.HOT_WATER and kind == kinds.HEAT and differential:
            # Readers get the return's pressure by dividing by all the supplied mass, while the
            # statistics lack the mass whose return was unknown.
            supplied = (grown[kinds.PLAIN + 1] + grown[kinds.DISTURBED + 1]) / 1e6
            values[fields.DRIVE] = fields.of_real(stats[statistics.DRIVE] / mass * supplied)
    for index, field, scale in (
        (0, fields.LEAST_P, 0.01),
        (1, fields.LEAST_T, 20.0),
        (2, fields.LEAST_DP, 1.0),
    ):
        values[field] = math.floor(stats[statistics.LEAST + index] * scale)
        values[field + 1] = math.ceil(stats[statistics.GREATEST + index] * scale)
    if mass and len(stats) == statistics.WORDS:
        _add_gas_and_witness(values, stats)
    head = frames.integers((number * fields.KINDS + kind,))
    return head + fields.packed(values, fields.run_bases(values, seconds))


def _add_gas_and_witness(values: "list[int]", stats: "Sequence[float]") -> None:
    density, calorific = (
        total / stats[statistics.MASS] for total in stats[statistics.GAS : statistics.WITNESS]
    )
    values[fields.STANDARD_DENSITY] = round(density * 1e7)
    values[fields.CALORIFIC_VALUE] = round(calorific * 1e6)
    places = (
        (fields.WITNESS_P, 0.0),
        (fields.WITNESS_T, 0.0),
        (fields.WITNESS_DP, 0.0),
        (fields.WITNESS_DRIVE, 0.0),
        (fields.WITNESS_FLOW, 0.0),
        (fields.WITNESS_DENSITY, density),
        (fields.WITNESS_CALORIFIC, calorific),
    )
    for (field, mean), value in zip(places, stats[statistics.WITNESS :]):
        if abs(value - mean) > _SAME_GAS * mean:
            values[field] = fields.of_real(value)


def closing_totals(name: str, readings: "list[int]") -> bytes:
    return frames.counted_text(name) + fields.packed(readings)


def gas(numbers: "Sequence[int]", mole_percent: "Sequence[float]") -> bytes:
    parts = [round(percent * fields.PERCENT) for percent in mole_percent]
    return frames.integers([len(numbers)] + list(numbers)) + fields.packed(parts)
