"""Reads an hour, a day or a month of either format, with a name for every field."""

import struct
from collections import namedtuple

from flowcomputer import features, reasons
from flowcomputer.records import fields, frames, kinds
from flowcomputer.records.cursor import Cursor
from flowcomputer.refusal import refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence

# Pa absolute, K and Pa.
Conditions = namedtuple("Conditions", "pressure temperature differential")
# One cycle of normal flow, in SI units. `flow` is kg/s, or MJ/s for a heat circuit.
Witness = namedtuple(
    "Witness", "pressure temperature differential drive flow standard_density calorific_value"
)

_NO_FIELDS = (0,) * fields.RUN_FIELDS


class Entry:
    """One run's part of a period.

    `values` has the growth of each counter of `records.kinds`, with means over time in place of
    sums. `closing` has the readings of `kinds.TOTALS` at the period's end; format 1 has only the
    first three or nine. It and `name` are None until they are known: see `complete`.

    The rest is of normal and disturbed flow together, in SI units, and None where there is none.
    """

    def __init__(
        self, number: int, kind: int, values: "list[int]", stored: "Sequence[int]"
    ) -> None:
        if kind >= len(kinds.TYPES):
            raise refusal(reasons.UNKNOWN_RUN_TYPE)
        self.number = number  # the run keeps it, and no other run gets it; -1 in format 1
        self.kind = kind
        self.values = values
        self.name: str | None = None
        self.closing: list[int] | None = None
        self._stored = stored

    @property
    def known_ms(self) -> int:
        """The time that the means among `values` are over. With none they mean nothing."""
        return self.values[kinds.FLOW_TIME] - self.values[kinds.UNKNOWN_TIME]

    @property
    def drive(self) -> float:
        """The integral over time of `kinds.DRIVE`."""
        return self._real(fields.DRIVE)

    @property
    def weighted(self) -> "Conditions | None":
        """Means weighted by the mass flow; for a heat circuit, by its supplied mass."""
        pressure, temperature = self._stored[fields.WEIGHTED_P], self._stored[fields.WEIGHTED_T]
        if not (pressure or temperature):
            return None
        if features.HOT_WATER and self.kind == kinds.HEAT:
            return Conditions(float(pressure), temperature / 1000, 0.0)
        return Conditions(float(pressure), temperature / 1000, self._real(fields.WEIGHTED_DP))

    @property
    def weighted_return(self) -> "Conditions | None":
        """The same of the return, in a circuit whose heat is M1*(h1 - h2)."""
        temperature = self._real(fields.WEIGHTED_DP)
        grams = (self.values[kinds.PLAIN + 1] + self.values[kinds.DISTURBED + 1]) // 1000
        if not (self.kind == kinds.HEAT and temperature and grams):
            return None
        return Conditions(self.drive * 1000 / grams, temperature, 0.0)

    @property
    def limit_seconds(self) -> "Sequence[int]":
        """A circuit's time beyond each limit, by `kinds.LOW_FLOW` and the rest."""
        return self._stored[fields.LIMIT_TIMES : fields.LIMIT_TIMES + kinds.LIMITS]

    @property
    def least(self) -> "Conditions | None":
        return self._extreme(fields.LEAST_P, fields.LEAST_T, fields.LEAST_DP)

    @property
    def greatest(self) -> "Conditions | None":
        return self._extreme(fields.GREATEST_P, fields.GREATEST_T, fields.GREATEST_DP)

    @property
    def standard_density(self) -> "float | None":
        """An hour's is weighted by mass. A longer period's is its mass over its volume."""
        return self._stored[fields.STANDARD_DENSITY] / 10_000_000 or None

    @property
    def calorific_value(self) -> "float | None":
        """In MJ/m3. An hour's is weighted by mass, and a longer period's by volume."""
        return self._stored[fields.CALORIFIC_VALUE] / 1_000_000 or None

    @property
    def witness(self) -> "Witness | None":
        """The last cycle of an hour that had normal flow."""
        real = self._real
        if not self._stored[fields.WITNESS_FLOW]:
            return None
        return Witness(
            real(fields.WITNESS_P),
            real(fields.WITNESS_T),
            real(fields.WITNESS_DP),
            real(fields.WITNESS_DRIVE),
            real(fields.WITNESS_FLOW),
            real(fields.WITNESS_DENSITY) or self.standard_density or 0.0,
            real(fields.WITNESS_CALORIFIC) or self.calorific_value or 0.0,
        )

    def meter_indexes(self) -> "list[int | None]":
        """Its meter's opening and closing index, in millionths of a m3."""
        found = [self._stored[at] for at in (fields.OPENING_INDEX, fields.CLOSING_INDEX)]
        return [each - 1 if each else None for each in found]

    def _real(self, field: int) -> float:
        return fields.to_real(self._stored[field])

    def _extreme(self, pressure: int, temperature: int, differential: int) -> "Conditions | None":
        stored = self._stored
        if not stored[fields.GREATEST_T]:
            return None
        return Conditions(
            100.0 * stored[pressure], stored[temperature] / 20, float(stored[differential])
        )


class Period(Cursor):
    """`time` is its end. `day`, `month` and `reference_temperature` are None in format 1.

    `day` is the contract day that it belongs to, in days since 1970, and `month` the contract
    month, as 12 * year + month - 1. Both were fixed when that day and that month began.
    """

    def __init__(self, frame: bytes) -> None:
        super().__init__(frame)
        self._begin(self.archive <= frames.MONTHLY)
        self.day: int | None = None
        self.month: int | None = None
        self.reference_temperature: float | None = None  # K
        self.downtime: int | None = None  # seconds; None unless its uncounted time was all kept
        self._sections: dict[int, tuple[int, int]] = {}  # by tag: start and end
        if self.format == 1:
            seconds, self.flags = self._integer(), self._integer()
        else:
            head = self._fields(fields.HEAD_FIELDS)
            for field, base in fields.head_bases(self.time + self.offset):
                head[field] += base
            _require_short(head)
            seconds, self.flags = head[fields.SECONDS], head[fields.FLAGS]
            self.day, self.month = head[fields.DAY], head[fields.MONTH]
            self.reference_temperature = head[fields.REFERENCE] / 1000 or None
            self.downtime = head[fields.DOWNTIME] - 1 if head[fields.DOWNTIME] > 0 else None
        self.start = self.time - seconds
        self.configuration = self._take(4)  # the digest of the one in force at its end
        self._entries = self._position, self._end
        if self.format > 1:
            self._entries = self._span()
            while self._position < self._end:
                tag = self._integer()
                self._sections[tag] = self._span()

    @property
    def full(self) -> bool:
        """Whether it has its runs' names and closing totals."""
        return self.format == 1 or fields.TOTALS in self._sections

    def entries(self, names: "dict[int, str] | None" = None) -> "Iterator[Entry]":
        """The runs, one by one. `names`, by number, serves a record that is not full."""
        at, end = self._entries
        totals_at = self._sections.get(fields.TOTALS, (0, 0))[0]
        while at < end:
            self._position = at
            entry = self._first_entry() if self.format == 1 else self._entry()
            at = self._position
            if totals_at:
                self._position = totals_at
                entry.name, entry.closing = self._text(), self._fields(len(kinds.TOTALS))
                totals_at = self._position
            elif names and entry.name is None:
                entry.name = names.get(entry.number)
            yield entry

    def gases(self) -> "list[tuple[list[int], list[int]]]":
        """Of a day: for each natural gas, its runs' numbers and its mean composition.

        That is weighted by mass, and has the components of `fluids.table_spec.COMPONENTS` in units
        of 1 / `fields.PERCENT` mole percent. A full hour has each chromatograph's gas as it was
        in use at the hour's end.
        """
        found = []
        self._position, end = self._sections.get(fields.GASES, (0, 0))
        while self._position < end:
            numbers = [self._integer() for _ in range(self._integer())]
            found.append((numbers, self._fields(fields.COMPONENTS)))
        return found

    def _span(self) -> "tuple[int, int]":
        size = len(self._take(self._integer()))
        return self._position - size, self._position

    def _entry(self) -> Entry:
        number, kind = divmod(self._integer(), fields.KINDS)
        stored = self._fields(fields.RUN_FIELDS)
        _require_short(stored)
        for field, base in fields.run_bases(stored, self.time - self.start):
            stored[field] += base
        return Entry(number, kind, [stored[field] for field in fields.OF_COUNTERS], stored)

    def _first_entry(self) -> Entry:
        """As `frames.run_entry` wrote it."""
        name, present = self._text(), struct.unpack("<I", self._take(4))[0]
        count = kinds.COUNTERS + frames.CLOSING_TOTALS[self.archive]
        values = [self._integer() if present >> index & 1 else 0 for index in range(count)]
        values[kinds.FLOW_TIME] += (self.time - self.start) * 1000
        counted = values[: kinds.COUNTERS] + [0] * (kinds.ALL_COUNTERS - kinds.COUNTERS)
        entry = Entry(-1, present >> frames.KIND_SHIFT, counted, _NO_FIELDS)
        entry.name, entry.closing = name, values[kinds.COUNTERS :]
        return entry


def complete(periods: "Sequence[tuple[Period, list[Entry]]]") -> None:
    """Give names and closing totals to the entries that lack them, from their neighbours.

    `periods` are of one archive, in the order of their numbers. Totals are carried forwards from
    a full record, and then backwards, but never across a missing one. Names cross any gap.
    """
    pairs = list(zip(periods, periods[1:]))
    for (before, earlier), (after, later) in pairs:
        _carry(earlier, later, later if after.number == before.number + 1 else [], 1)
    for (before, earlier), (after, later) in reversed(pairs):
        joined = after.number == before.number + 1 and not after.flags & frames.RESTORED
        _carry(later, earlier, later if joined else [], -1)


def _carry(known: "list[Entry]", wanting: "list[Entry]", between: "list[Entry]", sign: int) -> None:
    sources = {entry.number: entry for entry in known}
    growths = {entry.number: entry.values for entry in between}
    for entry in wanting:
        source, growth = sources.get(entry.number), growths.get(entry.number)
        if source and entry.name is None:
            entry.name = source.name
        if source and source.closing and growth and entry.closing is None:
            entry.closing = [
                total + sign * growth[counter]
                for total, counter in zip(source.closing, kinds.TOTALS)
            ]


def _require_short(values: "list[int]") -> None:
    if max(max(values), -min(values)) >> 70:
        raise refusal(reasons.NUMBER_TOO_LONG)
