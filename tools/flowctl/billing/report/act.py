"""All that a report says, in no language and no layout."""

from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal

from flowcomputer.records import codes, frames, kinds
from flowctl.billing import adjustments, contract
from flowctl.billing.adjustments import Bill
from flowctl.billing.contract import Contract
from flowctl.billing.records import logs, model, reading, selection, times
from flowctl.billing.records.folder import Folder
from flowctl.billing.records.model import Event
from flowctl.billing.records.selection import Dated, Name, Selection
from flowctl.billing.records.verification import Scope, Verdict
from flowctl.billing.report import accounts, conditions, fluids, posting
from flowctl.billing.report.accounts import Account, Figures
from flowctl.billing.report.fluids import by_fluid as by_fluid
from flowctl.errors import InputError
from flowctl.i18n import _
from flowctl.site.tree import Settings
from flowctl.text.zones import Zone


@dataclass(frozen=True)
class Recalculation:
    """What `flowctl audit` found in the period's hours."""

    hours: int = 0
    worst_percent: float = 0.0
    beyond: int = 0
    unjudged: int = 0
    wide: int = 0  # passed only under a wide bound
    partial: bool = False  # whether the folder lacks some of the hours


@dataclass
class Act:
    """`settings` are those at the period's close. `fluids` has each fluid's runs, or their sum."""

    folder: Folder
    selection: Selection
    settings: Settings
    accounts: list[Account]
    fluids: list[Account]
    parts: dict[conditions.Part, list[Dated]]
    events: list[Event]
    outages: list[logs.Outage]
    faults: list[logs.Fault]
    verdict: Verdict = field(default_factory=Verdict)
    recalculation: Recalculation | None = None
    journal_end: int = 0  # while the period is open, the journal goes on to the download
    finer: list[Dated] = field(default_factory=list)  # records by which a change divides others
    digests: set[str] = field(default_factory=set)  # of the removed runs' configurations
    pieces: list[Account] = field(default_factory=list)  # each run, or each fluid that it carried
    outage_s: Decimal = Decimal(0)
    bill: Bill = field(default_factory=Bill)
    contract: Contract = field(default_factory=Contract)
    over_limit: dict[date, tuple[Decimal, Decimal]] | None = None  # None if it is not judged
    some_runs: bool = False  # whether others were left out on request
    unbilled: tuple[str, ...] = ()  # worded warnings of adjustments in other copies of the folder

    @property
    def site(self) -> Settings:
        return self.settings.get("site", {})

    @property
    def station(self) -> str:
        return self.site.get("name") or self.folder.identity["site"]

    @property
    def verified(self) -> bool:
        return self.verdict.passed

    @property
    def complete(self) -> bool:
        """Whether the period has ended, and the folder has all that bears on it."""
        logs_whole = self.log_is_whole(frames.EVENTS) and self.log_is_whole(frames.ALARMS)
        return self.selection.complete and logs_whole and self.settings_known

    @property
    def billed(self) -> list[Account]:
        """The runs that have a total."""
        return [each for each in self.accounts if each.kind != kinds.PSYCHROMETER]

    @property
    def in_total(self) -> list[Account]:
        """Those, but for check meters. If there are only check meters, they are the total."""
        checks = {x.name for x in self.pieces} - {x.name for x in self.pieces if x.sign}
        return [each for each in self.billed if each.name not in checks] or self.billed

    @property
    def untimed_outage(self) -> bool:
        """Whether the device was off while its clock stood still, and that was never made up."""
        flagged = ({"outage", "clock_failed"} <= {*x.period.flags} for x in self.selection.basis)
        if self.log_is_whole(frames.EVENTS):
            return any(each.end is None for each in self.outages)
        return any(flagged)

    @property
    def all_counted(self) -> bool:
        return not (self.untimed_outage or any(x.total[times.UNCOUNTED] for x in self.in_total))

    @property
    def in_maintenance(self) -> list[Account]:
        return [each for each in self.billed if each.total[times.MAINTENANCE] >= 1]

    def log_is_whole(self, archive: int) -> bool:
        end = max(self.journal_end, self.selection.end)
        whole = logs.is_whole(self.folder, archive, self.selection.start, end)
        return whole and self.verdict.logs_proved

    def is_a_bound(self, fault: logs.Fault) -> bool:
        """Whether the alarm may have lasted less than its `seconds`."""
        unplaced_outage = self.outage_s and not self.log_is_whole(frames.EVENTS)
        unsure = fault.repeats or fault.start is None or unplaced_outage
        return bool(unsure) or not self.log_is_whole(frames.ALARMS)

    def firmware(self) -> Event | None:
        """The signed entry that names the firmware at the period's close, if the log has it."""
        found = logs.events(self.folder, 0, self.selection.end)
        named = (x for x in reversed(found) if x.code == codes.FIRMWARE_CHANGED)
        event = next(named, None)
        checked = event and (event.format > 1 or event in self.events) and self.verdict.logs_proved
        return event if checked else None

    @property
    def periods(self) -> list[Dated]:
        """Every record that a figure comes from."""
        chosen = self.selection
        return [*filter(None, [chosen.before]), *chosen.basis, *chosen.rows, *self.finer]

    @property
    def days(self) -> list[Dated]:
        own = self.selection.basis if self.selection.by_hours else self.selection.rows
        return [each for each in own if each.period.archive == frames.DAILY]

    @property
    def settings_known(self) -> bool:
        found = all(self.folder.settings_for(each.period) for each in self.periods)
        return found and self.verdict.settings_proved

    @property
    def last_date(self) -> date:
        """On which the period's last second falls."""
        return self.local(self.selection.end - 1).date()

    @property
    def zone(self) -> Zone:
        return Zone.of(self.site, self.folder.offset)

    def local(self, seconds: int) -> datetime:
        return self.zone.local(seconds)

    def share(self, account: Account, part: conditions.Part) -> Figures:
        """What an account has under these conditions."""
        if len(self.parts) == 1:
            return account.total
        if account.pieces:
            found = Figures()
            for piece in account.pieces:
                found.add(self.share(piece, part).signed(piece.sign).sums)
            return found
        found = Figures.of(x for each in self.parts[part] for x in fluids.entries_of(account, each))
        found.add(posting.share(account, part, list(self.parts), self.folder))
        return found

    def composition(self, account: Account) -> dict[str, Decimal]:
        """Mole percent: the mean of the days' means, weighted by their mass."""
        sums: dict[str, Decimal] = {}
        for day in self.days:
            mass = Figures.of(accounts.entries([day], (account.name, account.kind))).all("mass_kg")
            for name, share in reading.composition(day.period, account.name).items():
                sums[name] = sums.get(name, accounts.ZERO) + mass * share
        total = sum(sums.values())
        return {name: 100 * each / total for name, each in sums.items() if each} if total else {}

    def hours(self) -> range:
        """The numbers of the period's hourly records."""
        chosen = self.selection
        if chosen.by_hours and chosen.rows and not chosen.lacking:
            return range(chosen.rows[0].number, chosen.rows[-1].number + 1)
        return self._numbers(frames.HOURLY)

    def scope(self) -> Scope:
        """The records by which this report is judged."""
        numbers = [[self._numbers(archive)] for archive in range(len(frames.ARCHIVES))]
        numbers[frames.HOURLY] = [self.hours()]
        if self._clock_went_back():  # an entry of any time may then say where its gas belongs
            numbers[frames.EVENTS].append(range(1, self.folder.last(frames.EVENTS) + 1))
        if not isinstance(self.selection.first, model.Month):
            numbers[frames.MONTHLY] = []
        used = [each.period for each in (*self.periods, *self.selection.bounds)]
        used += [self.selection.gap.period] if self.selection.gap else []
        named = [(each.archive, each.number) for each in used]
        named += [each.leans_on for each in used if each.leans_on]
        named += [(frames.EVENTS, number) for number in self._clock_events()]
        named += [(frames.EVENTS, each.number) for each in self.events]
        named += [(frames.EVENTS, each.record) for each in self.outages]
        named += [(frames.ALARMS, number) for each in self.faults for number in each.records]
        for archive, number in named:
            numbers[archive].append(range(number, number + 1))
        for each in used:
            if each.leans_on and each.leans_on[0] == each.archive and each.has_totals:
                numbers[each.archive].append(range(*sorted((each.leans_on[1], each.number))))
        digests = {
            each.period.configuration
            for each in self.periods
            if self.folder.settings_for(each.period)
        }
        digests |= self.digests
        undoings = self.folder.configurations.undoings
        numbers[frames.EVENTS] += [undoings[each] for each in digests if each in undoings]
        return Scope(numbers, digests | {each.configuration for each in used})

    def _clock_went_back(self) -> bool:
        hours, days = (self.folder.timeline(each) for each in (frames.HOURLY, frames.DAILY))
        return any(each.own != sorted(each.own) for each in (hours, days))

    def _clock_events(self) -> list[int]:
        """Those that can move a record into the period, or out of it."""
        return [
            number
            for each in self.folder.mistakes()
            for shift in (0, each.error)
            if each.began + shift <= self.selection.end
            and each.ended + shift >= self.selection.start
            for number in each.events
        ]

    def _numbers(self, archive: int) -> range:
        """Of the period's records, and of any absent beside them that may be the period's."""
        folder, start, end = self.folder, self.selection.start, self.selection.end
        timeline = folder.timeline(archive)
        places, held = timeline.between(start, end), timeline.numbers
        first = held[places.start - 1] + 1 if places.start else 1
        stop = held[places.stop] if places.stop < len(held) else folder.last(archive) + 1
        if archive in model.PERIODS and places:
            opening, closing = (folder.period(archive, held[places[at]]) for at in (0, -1))
            if opening and opening.start <= start:
                first = opening.number
            if closing and closing.time >= end:
                stop = closing.number + 1
        elif archive in model.PERIODS and not self.selection.basis:
            return range(0)
        return range(first, stop)


def draw_up(folder: Folder, first: Name, last: Name, runs: tuple[str, ...] = ()) -> Act:
    """Without the verdict and the recalculation."""
    chosen = selection.select(folder, first, last)
    if chosen is None:
        raise InputError(_no_records(folder, first == last and not isinstance(first, model.Month)))
    known = accounts.runs_of(chosen)
    for name in runs:
        if name not in dict(known):
            message = _('there is no run "{name}" then; there is {names}')
            raise InputError(message.format(name=name, names=", ".join(dict(known))))
    closing = chosen.basis[-1] if chosen.basis else chosen.before
    settings = folder.settings(closing.period.configuration if closing else "")
    keeper = times.Timekeeper(folder, chosen)
    found = [accounts.account(chosen, run, keeper) for run in known if not runs or run[0] in runs]
    assert folder.statement
    end = chosen.end
    if not chosen.closed:
        end = max(end, min(chosen.due_end, folder.statement.time + 1))
    events = logs.events(folder, chosen.start, end)
    digests = {_take_settings(each, folder, chosen, events) for each in found} - {""}
    for each in found:
        each.removed = settings.get("run", {}).get(each.name) != each.settings or not each.settings
    fluids.identify(found)
    stretches = conditions.stretches(folder, chosen, events)
    chosen.lacking |= any(each.coarse for each in stretches)
    pieces = [piece for x in found for piece in fluids.pieces(x, stretches, folder, chosen, keeper)]
    bill, terms = adjustments.bill(folder, chosen, runs), contract.of(folder)
    posting.post(found, pieces, bill.effects, folder)
    totals, parts = by_fluid(pieces), conditions.by_part(folder, chosen, stretches)
    posting.add_parts(parts, bill.effects, folder)
    for each in totals:
        if each.pieces:
            fluids.time_sum(each, stretches, keeper)
    off = keeper.longest((x.dated, x.dated.period.runs) for x in stretches)[times.OUTAGE]
    names, basis = {"", *(each.name for each in found)}, {each.key for each in chosen.basis}
    return Act(
        folder,
        chosen,
        settings,
        found,
        totals,
        parts,
        events,
        logs.outages(folder, chosen.start, end),
        [each for each in logs.faults(folder, chosen.start, end) if each.run in names],
        journal_end=end,
        finer=[each.dated for each in stretches if each.dated.key not in basis],
        digests=digests,
        pieces=pieces,
        outage_s=off + keeper.outside()[times.OUTAGE],
        bill=bill,
        contract=terms,
        some_runs=len(found) < len(known),
        over_limit=None if runs else posting.over_the_limit(totals, terms.daily_limit),
    )


def _take_settings(account: Account, folder: Folder, chosen: Selection, events: list[Event]) -> str:
    """From the last configuration that had the run. Gives its digest, or "" if none is known."""
    run = account.name, account.kind
    own = [x.period for x in (chosen.before, *chosen.basis) if x and accounts.entries([x], run)]
    changes = [x.old for x in events if x.code == codes.CONFIGURATION_CHANGED and x.old]
    earlier = [folder.period(x.archive, x.number - 1) for x in own[:1]]
    digests = [x.configuration for x in earlier if x] + [x.configuration for x in own[:-1]]
    for digest in reversed([*digests, *changes, *(x.configuration for x in own[-1:])]):
        tree = folder.settings(digest)
        if tree.get("run", {}).get(account.name, {}).get("type") == kinds.TYPES[account.kind]:
            account.take_settings(tree)
            return digest
    account.take_settings({})
    return ""


def _no_records(folder: Folder, by_hours: bool) -> str:
    times = folder.records[frames.HOURLY if by_hours else frames.DAILY].times
    if not times:
        return _("{path}: has no records of that time").format(path=folder.path)
    first, last = (folder.zone.local(times[x(times)]).date() for x in (min, max))
    message = (
        _("{path}: has no records of that time; its hourly ones end from {first} to {last}")
        if by_hours
        else _("{path}: has no records of that time; its daily ones end from {first} to {last}")
    )
    return message.format(path=folder.path, first=first, last=last)
