"""All the stations of a folder, which by default is that of the pages."""

from collections.abc import Callable, Sequence
from pathlib import Path

from flowctl.api.arguments import File
from flowctl.fleet import collecting
from flowctl.fleet.collecting import Collected, Collection
from flowctl.fleet.conditions import Limits
from flowctl.fleet.stations import Stations, home_of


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
