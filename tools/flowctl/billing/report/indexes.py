"""Meters' indexes in an act: each meter's opening and closing reading, and what was missed.

The ends of the period are the records' own. Entries and replacements are from the event log.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal

from flowcomputer.records import codes, frames
from flowctl.billing.adjustments.entries import ACTUAL_VOLUME
from flowctl.billing.records.model import Event, exact
from flowctl.billing.records.selection import Dated
from flowctl.billing.report import accounts
from flowctl.billing.report.accounts import ZERO, Account
from flowctl.billing.report.act import Act
from flowctl.documents.blocks import Block, Grid
from flowctl.text.locales import Locale
from flowctl.text.numbers import Figure

_OPENING, _CLOSING = 0, 1
_MOST_DIGITS = 10
_FACTORS = 0.25  # the most by which a meter factor parts the counter's volume from the device's
_SHARED_PULSES = 1000  # at most, of the cycles that a period shares with its neighbours


@dataclass(frozen=True)
class Entry:
    """A reading that somebody took, and by how much it was ahead of the device's."""

    time: int
    index: Decimal
    missed: Decimal


@dataclass
class Meter:
    """One meter's time in a run, in m3 at line conditions. None is not known."""

    serial: str
    turn: int  # at which its counter starts again
    opening: Decimal | None
    closing: Decimal | None = None
    fitted: int | None = None  # when, if within the period
    entries: list[Entry] = field(default_factory=list)
    log_is_whole: bool = True

    @property
    def missed(self) -> Decimal | None:
        return sum((each.missed for each in self.entries), ZERO) if self.log_is_whole else None

    @property
    def passed(self) -> Decimal | None:
        """By its counter. Without the log, the two readings may not be of one meter."""
        if self.opening is None or self.closing is None or self.missed is None:
            return None
        return _within(self.closing - self.opening - self.missed, self.turn) + self.missed


def meters(act: Act, account: Account) -> list[Meter]:
    """In turn. It is empty if the run follows no index."""
    chosen, settings = act.selection, account.settings.get("meter", {})
    turn, whole = 10 ** settings.get("index_digits", _MOST_DIGITS), act.log_is_whole(frames.EVENTS)
    before = _indexes(account, [chosen.before], _CLOSING)
    opening = before or _indexes(account, chosen.basis[:1], _OPENING)
    found = [Meter("", turn, opening[0], log_is_whole=whole)] if opening else []
    for event in _events(act, account):
        (old, old_serial), (new, serial) = _parts(event.old), _parts(event.new)
        if found and old is not None and new is not None and event.code == codes.INDEX_ENTERED:
            missed = _within(new - old + turn // 2, turn) - turn // 2
            found[-1].entries.append(Entry(event.time, new, missed))
            continue
        if found:  # another meter; or another board, which has not followed this one
            earlier = _indexes(account, [x for x in chosen.rows if x.end <= event.time], _CLOSING)
            found[-1].closing = next(reversed(earlier), None) if old is None else old
            found[-1].serial = old_serial or found[-1].serial
        found.append(Meter(serial, turn, new, fitted=event.time, log_is_whole=whole))
    closing = _indexes(account, [chosen.after], _OPENING)
    closing = closing or _indexes(account, chosen.basis[-1:] or [chosen.before], _CLOSING)
    if closing and not found:
        found.append(Meter("", turn, None, log_is_whole=whole))
    if closing:
        found[-1].closing = closing[0]
    serial = settings.get("serial", "")
    for meter in reversed(found):
        meter.serial = serial = meter.serial or serial
    if not _add_up(found, account):
        for meter in found:
            meter.log_is_whole = False
    return found


def _add_up(found: list[Meter], account: Account) -> bool:
    """Whether the period's entries explain its indexes. A wrong clock puts some in another."""
    followed = [x.passed - x.missed for x in found if x.passed is not None and x.missed is not None]
    counted = float(account.total.all("v_m3"))
    slack = _FACTORS * counted + _SHARED_PULSES / account.settings.get("meter", {}).get(
        "k_factor", 1
    )
    return len(followed) < len(found) or abs(float(sum(followed)) - counted) <= slack


def blocks(act: Act, t: Locale) -> Iterator[Block]:
    rows = []
    for account in act.accounts:
        for meter in meters(act, account):
            name = meter.serial or "–"
            if meter.fitted is not None and meter.fitted > act.selection.start:
                name += ", " + t._("from {time}").format(time=t.moment(act.local(meter.fitted)))
            volumes = meter.opening, meter.closing, meter.passed, meter.missed
            rows.append([account.name, name, *(_volume(each, t) for each in volumes)])
    if rows:
        headings = [t._("Run"), t._("Meter's number"), t._("Opening index, m³")]
        headings += [t._("Closing index, m³"), t._("By the counter, m³"), t._("of which missed")]
        yield Grid(headings, rows, (0, 1), (0, 1))


def warnings(act: Act, t: Locale) -> Iterator[tuple[str, str]]:
    """Of differences beyond a pulse or two, unless adjustments bill just that volume.

    A run's entries are added up, since one may only correct the mistyped one before it.
    """
    live = (each.entry for each in act.bill.outcomes if not each.entry.withdrawn)
    estimates = [(x.run, x.estimate) for x in live if x.estimate]
    text = t._(
        "{run}: the counter less the device is {missed} m³, and adjustments bill {billed} m³"
    )
    found = []
    for account in act.in_total:
        missed = [each.missed for meter in meters(act, account) for each in meter.entries]
        own = (x for run, x in estimates if run == account.name and x.rule == ACTUAL_VOLUME)
        billed, total = sum(each.measure.value for each in own), sum(missed, ZERO)
        pulses = abs(float(total) - billed) * account.settings.get("meter", {}).get("k_factor", 1)
        if missed and pulses >= 2:
            volumes = {"missed": _volume(total, t), "billed": t.number(billed, 2)}
            found.append(text.format(run=account.name, **volumes))
    if found:
        advice = t._(
            "{differences}. These are volumes at line conditions. Part of the difference may "
            "belong to the period before, if the index was last entered then."
        )
        lead = t._("A meter's index differed from its pulses.")
        yield lead, advice.format(differences="; ".join(found))


def _events(act: Act, account: Account) -> Iterator[Event]:
    for each in act.events:
        own = each.code in (codes.INDEX_ENTERED, codes.METER_REPLACED)
        if own and each.subject == account.name and each.time < act.selection.end:
            yield each


def _indexes(account: Account, periods: Sequence[Dated | None], end: int) -> list[Decimal]:
    runs = accounts.entries(filter(None, periods), (account.name, account.kind))
    found = (each.entry.meter_indexes()[end] for each in runs if each.entry)
    return [exact(each) for each in found if each is not None]


def _parts(text: str) -> tuple[Decimal | None, str]:
    """An event's reading and serial number."""
    reading, _space, serial = text.partition(" ")
    return Decimal(reading) if reading.replace(".", "", 1).isdecimal() else None, serial


def _within(volume: Decimal, turn: int) -> Decimal:
    return (volume % turn + turn) % turn  # a Decimal's remainder keeps its sign


def _volume(value: Decimal | None, t: Locale) -> str:
    """With the counter's decimals, however large it is."""
    return "–" if value is None else Figure(t.number(value, 2), value, 2)
