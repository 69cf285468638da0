"""How a run's time divides: normal, disturbed, in maintenance, idle, and uncounted.

Uncounted time is an outage, a failed input with no substitute, or time of which nothing is known.
A record has it, unless earlier firmware opened that record. Then an outage is taken from the event
log where that is whole, and the rest is the most that the record's other times allow.
"""

from collections.abc import Iterable
from decimal import Decimal

from flowcomputer.records import frames, kinds
from flowctl.billing.records import logs, selection
from flowctl.billing.records.folder import Folder
from flowctl.billing.records.model import Period, RunPeriod, exact
from flowctl.billing.records.selection import Dated, Selection
from flowctl.site.tree import Settings

Times = dict[str, Decimal]

# These five add up to the time for which a run was in the site file.
DIVISION = ("normal_s", "disturbed_s", "maintenance_s", "idle_s", "uncounted_s")
NORMAL, DISTURBED, MAINTENANCE, IDLE, UNCOUNTED = DIVISION
# Parts of the uncounted time: the device was off; and it may have been idle or counted after all.
OUTAGE, AT_MOST = "outage_s", "at_most_s"
NAMES = (*DIVISION, OUTAGE, AT_MOST)

_FAILURES = (kinds.PRESSURE_TIME, kinds.TEMPERATURE_TIME, kinds.INPUT_TIME, kinds.LIMIT_TIME)


class Timekeeper:
    def __init__(self, folder: Folder, chosen: Selection) -> None:
        self._folder, self._chosen = folder, chosen
        self._outages: dict[tuple[int, int], int | None] = {}
        self._finer: dict[tuple[int, int], list[Dated]] = {}

    def of(self, each: Dated, run: RunPeriod) -> Times:
        """Within one record, and any time before it that has no record."""
        period, values = each.period, run.entry.values if run.entry else run.values
        if finer := self._within_service(each, run):
            own = [(x, y) for x in finer for y in x.period.runs if _key(y) == _key(run)]
            found = [self.of(*one) for one in own]
            return {name: sum((x[name] for x in found), Decimal(0)) for name in NAMES}
        span = 1000 * self._span(each)
        flow, maintenance = values[kinds.FLOW_TIME], values[kinds.MAINTENANCE_TIME]
        stateless = values[kinds.UNKNOWN_TIME] if run.entry else 0
        outage, failed, doubt = self._uncounted(each, run, stateless)
        if period.is_empty:  # it may stand for a longer time than the period's, or for none
            outage, failed = min(outage, span), min(failed, max(0, span - outage))
        if not each.moved:
            outage += min(span, 1000 * max(0, period.start - each.start))
        overlap = min(stateless, failed)  # gas flowed, and it was not counted in full
        disturbed = max(0, values[kinds.DISTURBED_TIME] - overlap)
        uncounted = outage + failed
        idle = max(0, span - (flow - overlap) - maintenance - uncounted)
        parts = flow - overlap - disturbed, disturbed, maintenance, idle, uncounted
        return _seconds(*parts, outage, min(doubt, uncounted))

    def longest(self, own: Iterable[tuple[Dated, list[RunPeriod]]]) -> Times:
        """Of several runs together: in each record, the longest among them."""
        found = [[self.of(each, run) for run in runs] for each, runs in own if runs]
        return {x: sum((max(run[x] for run in runs) for runs in found), Decimal(0)) for x in NAMES}

    def outside(self) -> Times:
        """The period's time that none of its records covers."""
        chosen, gap = self._chosen, self._chosen.gap
        within = 1000 * self._span(gap) if gap else 0
        off = within if gap and "outage" in gap.period.flags else 0
        unknown = max(0, 1000 * (chosen.end - chosen.start - sum(map(self._span, chosen.basis))))
        unknown = max(0, unknown - within)
        if not chosen.lacking:  # no record is absent, so no board was metering
            return _seconds(0, 0, 0, within - off, off + unknown, off + unknown, 0)
        return _seconds(0, 0, 0, within - off, off + unknown, off, unknown)

    def _within_service(self, each: Dated, run: RunPeriod) -> list[Dated]:
        """The finer records of one in which the run was added or removed, if there are any."""
        if "reconfigured" not in each.period.flags or each.period.archive == frames.HOURLY:
            return []
        if each.key not in self._finer:
            self._finer[each.key] = selection.finer(self._folder, self._chosen, each)
        finer = self._finer[each.key]
        return [] if all(_key(run) in map(_key, x.period.runs) for x in finer) else finer

    def _span(self, each: Dated) -> int:
        return max(0, min(each.end, self._chosen.end) - max(each.start, self._chosen.start))

    def _uncounted(self, each: Dated, run: RunPeriod, stateless: int) -> tuple[int, int, int]:
        """Milliseconds: of outage, of failure, and how much of their sum is only a bound."""
        period, values = each.period, run.entry.values if run.entry else run.values
        kept = values[kinds.UNCOUNTED_TIME] if run.entry else 0
        if period.downtime is not None:
            return 1000 * period.downtime, kept, 0
        still = 1000 * period.seconds - values[kinds.FLOW_TIME] - values[kinds.MAINTENANCE_TIME]
        still, logged = max(0, still), self._logged_outage(each)
        outage = still if logged is None else min(still, 1000 * logged)
        # Where a failure had a substitute, the flow was disturbed.
        failures = [values[counter] for counter in _FAILURES if values[counter]]
        stopped = min(still - outage, max(0, sum(failures) - values[kinds.DISTURBED_TIME]))
        sure = len(failures) == 1 and not values[kinds.DISTURBED_TIME]
        failed = stopped + stateless * self._needs_state(period, run)
        return outage, max(kept, failed), outage * (logged is None) + stopped * (not sure)

    def _logged_outage(self, each: Dated) -> int | None:
        """Seconds; None if the log does not tell."""
        folder, period = self._folder, each.period
        if "outage" not in period.flags:
            return 0
        if each.key not in self._outages:
            whole = logs.is_whole(folder, frames.EVENTS, each.start, each.end)
            seconds = sum(x.seconds for x in logs.outages(folder, each.start, each.end))
            self._outages[each.key] = seconds if whole else None
        return self._outages[each.key]

    def _needs_state(self, period: Period, run: RunPeriod) -> bool:
        """Only a mass meter on water or steam gives the billed quantity by itself."""
        own: Settings = self._folder.settings(period.configuration).get("run", {}).get(run.name, {})
        kind = (own.get("gas") or own.get("fluid") or {}).get("kind", "")
        by_mass = own.get("meter", {}).get("measures") == "mass"
        return not (by_mass and (kind == "water" or kind.endswith("steam")))


def _key(run: RunPeriod) -> tuple[str, int]:
    return run.name, run.kind


def _seconds(*milliseconds: int) -> Times:
    return {name: exact(ms, 3) for name, ms in zip(NAMES, milliseconds, strict=True)}
