"""A meter's index: the reading of its mechanical counter, which the device follows by its pulses.

The site's `index` is a reading that somebody took. It is taken over once, when it is new.
"""

from micropython import const

from flowcomputer import files, heap
from flowcomputer.config import store
from flowcomputer.records import codes, meter_index
from flowcomputer.records.notes import MISSED
from flowcomputer.records.reading import decimal

heap.hold(__name__, "records.cursor records.reading")  # or a menu would unload them

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from flowcomputer.config.schema import Settings
    from flowcomputer.runs.base import BaseRun, Context

_DECIMALS = const(6)
_MILLION = const(1_000_000)
_MOST_DIGITS = const(10)


class Index:
    """Readings are in millionths of a m3."""

    def __init__(self, run: "BaseRun", context: "Context") -> None:
        self._name = run.name
        self._context = context
        self._ledger = context.storage.ledger
        self._slot = context.totalizers[context.runs.index(run)].slot
        self._rest = 0  # of the division by the K-factor

    @property
    def reading(self) -> "int | None":
        """None if the run has no index."""
        return meter_index.read(self._ledger.counters, self._slot)

    @property
    def missed(self) -> int:
        """By how much the last entry of this meter's index was ahead of the device's."""
        note = (self._ledger.notes.meters or {}).get(self._name)
        return note[MISSED] if note else 0

    def configure(self, meter: "Settings") -> None:
        self._turn = _MILLION * 10 ** meter.get("index_digits", _MOST_DIGITS)
        self._per_million_m3 = round(meter["k_factor"] * _MILLION)
        present = [run.name for run in self._context.runs]
        old = self._ledger.notes.meters or {}
        notes = {name: old[name] for name in old if name in present and name != self._name}
        if "index" in meter:
            notes[self._name] = self._notice(meter.get("serial", ""), old.get(self._name))
        else:
            meter_index.write(self._ledger.counters, self._slot, None)
        if notes != old:
            self._ledger.amend().meters = notes or None

    def follow(self, pulses: int) -> None:
        """Pulses in maintenance may be a calibrator's, and are not billed, so they are left out."""
        reading = self.reading
        if pulses and reading is not None and not self._context.maintenance:
            scaled = pulses * _MILLION * _MILLION + self._rest
            volume, self._rest = divmod(scaled, self._per_million_m3)
            meter_index.write(self._ledger.counters, self._slot, (reading + volume) % self._turn)

    def ahead(self, reading: int) -> int:
        """How far a reading is ahead of the device's, by the shorter way round the counter."""
        half = self._turn // 2
        return (reading - (self.reading or 0) + half) % self._turn - half

    def _notice(self, serial: str, note: "Any") -> "Any":
        """Take the configured reading if it is new. Returns the note that says so."""
        text, entered = self._configured()
        taken, had, filed, missed = note or ("", "", "", 0)
        replaced = bool(had and serial and serial != had)
        # The site file's reading comes back with each flashing, long after it was true.
        stale = text == taken or (text == filed and not entered)
        if replaced or not stale or self.reading is None:
            missed = self._take(millionths(text), had if replaced else "", serial)
        return [text, serial or had, filed if entered else text, missed]

    def _take(self, reading: int, replaced: str, serial: str) -> int:
        """Returns what was missed. `replaced` is the old meter's number, if this is another."""
        followed, new = self.reading, _text(reading)
        old = "" if followed is None else _text(followed)
        missed = 0 if replaced or followed is None else self.ahead(reading)
        if replaced:
            old, new = old + " " + replaced, new + " " + serial
        code = codes.METER_REPLACED if replaced else codes.INDEX_ENTERED
        self._context.log(code, self._name, old, new)
        meter_index.write(self._ledger.counters, self._slot, reading)
        return missed

    def _configured(self) -> "tuple[str, bool]":
        """The index as its text, which has more digits than a float; and if it is an operator's."""
        from flowcomputer.config import commit

        table, text = "run." + self._name + ".meter", ""
        for line in store.lines(commit.in_force(self._context.storage) or store.CURRENT):
            if store.table_of(line) == table:
                text = store.members(line)["index"]
        listed = store.ENTERED_NEXT if files.exists(store.ENTERED_NEXT) else store.ENTERED
        keys = list(store.lines(listed)) if store.digest_of(listed) else []
        return text, (table + ".index").encode() in keys


def millionths(number: str) -> int:
    """Of a number in JSON's form that is not negative. Further digits are rounded."""
    digits, _, exponent = number.lower().partition("e")
    whole, _, fraction = digits.partition(".")
    power = _DECIMALS + 1 + int(exponent or 0) - len(fraction)
    return (int(whole + fraction) * 10 ** max(power, 0) // 10 ** max(-power, 0) + 5) // 10


def _text(reading: int) -> str:
    return decimal(reading, _DECIMALS).rstrip("0").rstrip(".")
