"""Meters' indexes in an act: each meter's opening and closing reading, and what was missed.

The ends of the period are the records' own. Entries and replacements are from the event log.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from itertools import pairwise

from flowcomputer.records import codes, frames
from flowctl.billing.adjustments.entries import ACTUAL_VOLUME
from flowctl.billing.records import logs, times
from flowctl.billing.records.dating import ends_of
from flowctl.billing.records.folder import Folder
from flowctl.billing.records.model import Event, Month, exact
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
_VISIT_S = 3 * 3600  # entries so close together are one reading and its corrections
_END_OF_TIME = 1 << 32


@dataclass(frozen=True)
class Entry:
    """A reading that somebody took, and by how much it was ahead of the device's."""

    time: int
    index: Decimal
    missed: Decimal
    lag: Decimal = ZERO  # what else it was ahead by, which an earlier board has counted


_Handovers = dict[tuple[int, str], Entry]  # by an event's time and its new value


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
    turn, whole = _turn(account), act.log_is_whole(frames.EVENTS)
    before = _indexes(account, [chosen.before], _CLOSING)
    opening = before or _indexes(account, chosen.basis[:1], _OPENING)
    found = [Meter("", turn, opening[0], log_is_whole=whole)] if opening else []
    handovers = _handovers(act.folder, account)
    for event in _events((x for x in act.events if x.time < chosen.end), account):
        entry = _entry(event, account, handovers)
        (old, old_serial), (new, serial) = _parts(event.old), _parts(event.new)
        if found and entry and old is not None:
            found[-1].entries.append(entry)
            if found[-1].opening is not None:
                found[-1].opening = _within(found[-1].opening + entry.lag, turn)
            continue
        if found:  # another meter; or another board, which has not followed this one
            earlier = _indexes(account, [x for x in chosen.rows if x.end <= event.time], _CLOSING)
            found[-1].closing = next(reversed(earlier), None) if old is None else old
            found[-1].serial = old_serial or found[-1].serial
        found.append(Meter(serial, turn, new, fitted=event.time, log_is_whole=whole))
        if entry and old is None:  # it goes on from the old board's last index
            found[-1].opening = _within(entry.index - entry.missed, turn)
            found[-1].entries.append(entry)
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
    text = t._(
        "{run}: the counter less the device is {missed} m³, and adjustments bill {billed} m³"
    )
    own: list[str] = []
    later: list[str] = []
    for account in act.in_total:
        if not (found := meters(act, account)):
            continue
        earlier = _entries(act.folder, account, 0, act.selection.start)
        within = [each for meter in found for each in meter.entries]
        after = _entries(act.folder, account, act.selection.end, _END_OF_TIME)
        billed = _billed(act, account, [*earlier, *within, *after])
        for texts, entries in ((own, within), (later, _next_visit(act, account, after))):
            missed = sum((each.missed for each in entries), ZERO)
            volume = sum(billed.get(each, 0.0) for each in set(entries))
            k_factor = account.settings.get("meter", {}).get("k_factor", 1)
            if abs(float(missed) - volume) * k_factor >= 2:
                run = account.name
                run += f", {t.moment(act.local(entries[0].time))}" * (texts is later)
                volumes = {"missed": _volume(missed, t), "billed": t.number(volume, 2)}
                texts.append(text.format(run=run, **volumes))
    if own:
        advice = t._(
            "{differences}. These are volumes at line conditions. Part of the difference may "
            "belong to the period before, if the index was last entered then."
        )
        lead = t._("A meter's index differed from its pulses.")
        yield lead, advice.format(differences="; ".join(own))
    if later:
        advice = t._(
            "{differences}. These are volumes at line conditions. The difference, or a part of "
            "it, may belong to this period."
        )
        lead = t._("The next reading of a meter differed from its pulses.")
        yield lead, advice.format(differences="; ".join(later))


def _next_visit(act: Act, account: Account, after: list[Entry]) -> list[Entry]:
    """The first entry after a month, with its corrections, unless a later outage explains it."""
    if not after or not isinstance(act.selection.last, Month):
        return []
    whole = not (account.total[times.UNCOUNTED] or account.total[times.MAINTENANCE])
    if whole and logs.outages(act.folder, act.selection.end, after[0].time):
        return []
    return [each for each in after if each.time - after[0].time <= _VISIT_S]


def _billed(act: Act, account: Account, entries: list[Entry]) -> dict[Entry, float]:
    """The volume that adjustments bill for what each entry showed, whichever month bills it.

    An entry tells of the time since the one before. An adjustment that touches several such times
    goes with the largest difference. One of this act that touches none goes with the last.
    A corrected K-factor bills pulses that were too small, in the hours that this act has.
    """
    found: dict[Entry, float] = {}
    begins = [0, *(each.time for each in entries)]
    own = [each.entry for each in act.bill.outcomes]
    for adjustment, (start, end) in act.bill.in_force.items():
        estimate = adjustment.estimate
        if adjustment.run != account.name or not estimate or estimate.rule != ACTUAL_VOLUME:
            continue
        pairs = zip(begins, entries, strict=False)
        touched = [each for since, each in pairs if since < end and start < each.time]
        if touched := touched or entries[-1:] * (adjustment in own):
            entry = max(touched, key=lambda each: abs(each.missed))
            found[entry] = found.get(entry, 0.0) + estimate.measure.value
    for outcome in act.bill.outcomes:
        for each in outcome.effects if "meter.k_factor" in outcome.entry.settings else ():
            showing = next((x for x in entries if x.time > each.hour.start), None)
            if showing and each.run == account.name:
                found[showing] = found.get(showing, 0.0) + float(each.amounts.get("v_m3", 0))
    return found


def _events(events: Iterable[Event], account: Account) -> Iterator[Event]:
    own = codes.INDEX_ENTERED, codes.METER_REPLACED
    return (each for each in events if each.code in own and each.subject == account.name)


def _entries(folder: Folder, account: Account, start: int, end: int) -> list[Entry]:
    handovers, events = _handovers(folder, account), logs.events(folder, start, end)
    return [entry for x in _events(events, account) if (entry := _entry(x, account, handovers))]


def _entry(event: Event, account: Account, handovers: _Handovers) -> Entry | None:
    """None for the first reading of a meter, or of a board, unless that shows a missed volume."""
    if entry := handovers.get((event.time, event.new)):
        return entry
    old, new = _parts(event.old)[0], _parts(event.new)[0]
    if old is None or new is None or event.code != codes.INDEX_ENTERED:
        return None
    return Entry(event.time, new, _ahead(new, old, account))


def _handovers(folder: Folder, account: Account) -> _Handovers:
    """The entries by which a whole new board goes on with the old one's meter.

    Its first index is its site file's. One that is ahead of the old board's last shows what passed
    between them. One that is behind is out of date, so the next entry is ahead by gas that the old
    board has billed.
    """
    found: _Handovers = {}
    for old, new in pairwise(folder.boards):
        events = list(_events(logs.events(new, 0, _END_OF_TIME), account))
        if not events or events[0].old or (first := _parts(events[0].new)[0]) is None:
            continue
        lasts, firsts = ends_of(old, frames.HOURLY)[-1:], ends_of(new, frames.HOURLY)[:1]
        closing = _indexes(account, lasts, _CLOSING)
        if not closing or _serial(old, lasts, account) != _serial(new, firsts, account):
            continue
        if (gap := _ahead(first, closing[0], account)) >= 0:
            found[events[0].time, events[0].new] = Entry(events[0].time, first, gap)
        elif events[1:] and (entry := _entry(events[1], account, {})):
            found[entry.time, events[1].new] = replace(entry, missed=entry.missed + gap, lag=-gap)
    return found


def _serial(folder: Folder, hours: list[Dated], account: Account) -> str | None:
    tree = folder.settings(hours[0].period.configuration if hours else "")
    return tree.get("run", {}).get(account.name, {}).get("meter", {}).get("serial")


def _ahead(reading: Decimal, other: Decimal, account: Account) -> Decimal:
    turn = _turn(account)
    return _within(reading - other + turn // 2, turn) - turn // 2


def _turn(account: Account) -> int:
    return 10 ** account.settings.get("meter", {}).get("index_digits", _MOST_DIGITS)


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
