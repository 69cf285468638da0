"""All the stations of a folder, which by default is that of the pages."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from flowctl.api.arguments import File
from flowctl.api.folders import When, named
from flowctl.billing.records.window import Month
from flowctl.errors import InputError
from flowctl.fleet import collecting
from flowctl.fleet.collecting import Collected, Collection
from flowctl.fleet.conditions import Limits
from flowctl.fleet.stations import Stations, home_of
from flowctl.i18n import _

if TYPE_CHECKING:
    from flowctl.fleet.summary import Summary  # slow to import


def stations(folder: File | None = None) -> Stations:
    """The list, with `all`, `add`, `change` and `named`."""
    return Stations(home_of(Path(folder) if folder else None))


def collect(
    folder: File | None = None,
    database: str | None = None,
    notify: str | Sequence[str] = (),
    silent_hours: float = Limits.silent_hours,
    drift_s: float = Limits.drift_s,
    finished: Callable[[Collected], object] = lambda station: None,
) -> Collection:
    """Download and verify them all. A station's failure is in the result, and is not raised."""
    urls = [notify] if isinstance(notify, str) else notify
    limits = Limits(silent_hours, drift_s)
    return collecting.collect(stations(folder), database, urls, limits, finished)


def summary(
    folder: File | None = None,
    month: When = None,
    progress: Callable[[int, int], object] = lambda done, count: None,
) -> "Summary":
    """Of that month, with `passed`, `complete`, `as_dict()` and `write(path)`."""
    from flowctl.fleet.summary import draw_up

    if not isinstance(chosen := named(month), Month):
        raise InputError(_("--month takes a month, such as 2026-01"))
    return draw_up(stations(folder), chosen, progress)
