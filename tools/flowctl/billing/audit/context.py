"""Gathers what a download knows of each hour: its settings, its day's gas, its neighbours."""

from bisect import bisect_left

from flowcomputer.records import codes, frames
from flowcomputer.records.entries import Entry
from flowctl.billing.audit.hours import Hour
from flowctl.billing.records import reading
from flowctl.billing.records.folder import Folder
from flowctl.billing.records.model import Period
from flowctl.site.tree import Settings

_REBUILD_S = 1800  # after a change of gas, the old table serves for less than this


class Context:
    def __init__(self, folder: Folder) -> None:
        self._folder = folder
        self._changes: list[tuple[int, str]] = []  # until when each configuration may have served
        change = None
        for event in folder.events():
            if event.code == codes.CONFIGURATION_CHANGED and event.old:
                change = event
                self._changes += [(event.time, event.old), (event.time + _REBUILD_S, event.old)]
            elif event.code == codes.OUTAGE and change and event.old.isdigit():
                cut_short = int(event.old) < change.time + _REBUILD_S
                if cut_short:
                    self._changes += [(event.time + lag, change.old) for lag in (0, _REBUILD_S)]
        self._changes.sort()

    def hour(self, period: Period) -> Hour:
        folder = self._folder
        before, after = (folder.period(frames.HOURLY, period.number + step) for step in (-1, 1))
        day = self.day(period)
        return Hour(
            entries_of(period),
            *self.trees(period),
            "restored" in period.flags,
            _compositions(day) if day else {},
            _compositions(period),
            [entries_of(each) for each in (before, after) if each],
            entries_of(day) if day else {},
        )

    def trees(self, period: Period) -> tuple[list[Settings], bool]:
        """The configurations that may have served in an hour, and whether those are all of them."""
        folder, changed = self._folder, "reconfigured" in period.flags
        ends = [bisect_left(self._changes, (time,)) for time in (period.start, period.time + 1)]
        digests = [period.configuration, *(digest for _, digest in self._changes[slice(*ends)])]
        if changed and (before := folder.period(frames.HOURLY, period.number - 1)):
            digests.append(before.configuration)
        trees = [
            folder.configurations.exact(each, folder.events) for each in dict.fromkeys(digests)
        ]
        # When the clock has been set too, the log's times do not tell which settings served.
        unsure = changed and "clock_set" in period.flags
        return [tree for tree in trees if tree], all(trees) and not unsure

    def day(self, hour: Period) -> Period | None:
        return reading.day_of(self._folder, hour)


def entries_of(period: Period) -> dict[str, Entry]:
    return {run.name: run.entry for run in period.runs if run.entry}


def _compositions(period: Period) -> dict[str, dict[str, float]]:
    return {
        run.name: {name: float(percent) for name, percent in run.composition.items()}
        for run in period.runs
    }
