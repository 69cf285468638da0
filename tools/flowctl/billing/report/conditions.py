"""What a reflash can change in mid-period: the standard conditions, a run's fluid, and whether
it is in the total.

Quantities from before and after such a change cannot be added, so the records are sorted by them.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

from flowcomputer.config.schema import site as schema
from flowcomputer.records import codes, frames, kinds
from flowctl.billing.records import selection
from flowctl.billing.records.folder import Folder
from flowctl.billing.records.model import Event, Period
from flowctl.billing.records.selection import Dated, Selection
from flowctl.billing.records.timeline import times_of
from flowctl.site.tree import Settings

_DEFAULTS = {each.key: each.default for each in schema.PARAMETERS}
_FLUID_KEY = re.compile(r"run\.(.+)\.(?:gas|fluid)\.kind")
_SIGN_KEY = re.compile(r"run\.[^.]+\.in_total")
SIGNS = {"add": 1, "subtract": -1, "none": 0}  # by `in_total`
_START_S = 120  # what was flashed is adopted within this time of a start


class Conditions(NamedTuple):
    """Named as the site's keys are."""

    reference_temperature: float
    calorific_value: str
    combustion_temperature: float


# One set of conditions, or the two between which a record cannot be divided.
Part = tuple[Conditions, ...]


def at_close(folder: Folder, period: Period) -> Conditions:
    site = folder.settings(period.configuration).get("site", {})
    found = Conditions(*(site.get(key, _DEFAULTS[key]) for key in Conditions._fields))
    kelvin = period.reference_temperature or found.reference_temperature
    return found._replace(reference_temperature=round(kelvin, 2))


class Stretch(NamedTuple):
    """A record, with all that was in force during it."""

    dated: Dated
    part: Part
    fluids: dict[str, tuple[str, ...]]  # by run
    coarse: bool = False  # whether it should be divided, and the folder lacks the records for that


def fluid_of(run: Settings) -> str:
    """Steam is one fluid, whether saturated or not."""
    return _fluid((run.get("gas") or run.get("fluid") or {}).get("kind", ""))


def sign_of(run: Settings) -> int:
    return SIGNS[run.get("in_total", "add")]


def parts(folder: Folder, chosen: Selection, events: list[Event]) -> dict[Part, list[Dated]]:
    return by_part(folder, chosen, stretches(folder, chosen, events))


def by_part(folder: Folder, chosen: Selection, found: list[Stretch]) -> dict[Part, list[Dated]]:
    """The records that have any gas, by their conditions."""
    grouped: dict[Part, list[Dated]] = {}
    for each in found:
        if not each.dated.period.is_empty:
            grouped.setdefault(each.part, []).append(each.dated)
    last = chosen.basis[-1] if chosen.basis else chosen.before
    return grouped or ({(at_close(folder, last.period),): []} if last else {})


def stretches(folder: Folder, chosen: Selection, events: list[Event]) -> list[Stretch]:
    """The total's records, the finest that there are around a change."""
    keys = {f"site.{key}" for key in Conditions._fields}
    changes = [
        x
        for x in events
        if x.code == codes.PARAMETER_CHANGED
        and x.old
        and (x.subject in keys or _FLUID_KEY.fullmatch(x.subject))
    ]
    roles = [
        x.time for x in events if x.code == codes.PARAMETER_CHANGED and _SIGN_KEY.match(x.subject)
    ]
    outages = [times_of(each) for each in events if each.code == codes.OUTAGE]

    def divide(each: Dated) -> Iterator[Stretch]:
        period = each.period
        earlier = folder.period(period.archive, period.number - 1) or period
        old, new = at_close(folder, earlier), at_close(folder, period)
        logged = [x for x in changes if period.start <= x.time < period.time]
        if period.reference_temperature:  # then a change of it has closed the period
            old = old._replace(reference_temperature=new.reference_temperature)
            logged = [x for x in logged if x.subject != "site.reference_temperature"]
        if logged and any(
            times and times[0] <= period.start and logged[-1].time <= times[1] + _START_S
            for times in outages
        ):  # nothing was metered before the change
            old, earlier, logged = new, period, []
        fluids = _fluids(folder, earlier, period, logged)
        changed = old != new or any(x.subject in keys for x in logged)
        changed = changed or any(len(names) > 1 for names in fluids.values())
        changed = changed or _runs(folder, earlier).keys() != _runs(folder, period).keys()
        changed = changed or _signs(folder, earlier) != _signs(folder, period)
        changed = changed or any(period.start <= time < period.time for time in roles)
        if changed and (finer := selection.finer(folder, chosen, each)):
            for one in finer:
                yield from divide(one)
        else:
            coarse = changed and period.archive != frames.HOURLY and not period.is_empty
            yield Stretch(each, tuple(dict.fromkeys((old, new))), fluids, coarse)

    return [stretch for each in chosen.basis for stretch in divide(each)]


def _fluids(
    folder: Folder, earlier: Period, period: Period, logged: list[Event]
) -> dict[str, tuple[str, ...]]:
    """Those that each run carried in a period, in turn."""
    opening, closing = _runs(folder, earlier), _runs(folder, period)
    given_up = [(_FLUID_KEY.fullmatch(x.subject), _fluid(x.old)) for x in logged]
    found = {}
    for run in period.runs:
        first, last = (
            fluid_of(own) if own.get("type") == kinds.TYPES[run.kind] else ""
            for own in (opening.get(run.name, {}), closing.get(run.name, {}))
        )
        between = [fluid for key, fluid in given_up if key and key[1] == run.name]
        found[run.name] = tuple(dict.fromkeys(filter(None, [first, *between, last])))
    return found


def _runs(folder: Folder, period: Period) -> Settings:
    return folder.settings(period.configuration).get("run", {})


def _signs(folder: Folder, period: Period) -> dict[str, int]:
    return {name: sign_of(run) for name, run in _runs(folder, period).items()}


def _fluid(kind: str) -> str:
    return kind.removeprefix("saturated_")
