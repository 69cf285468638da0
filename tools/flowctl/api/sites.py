"""Site files and gas analyses, with no device."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any

from flowctl.api.arguments import File, require_among
from flowctl.site import load as load_site
from flowctl.site import starters
from flowctl.toolchain import boards

# These are slow to import, so each waits for the function that needs it.
if TYPE_CHECKING:
    from flowctl.sim.trial import Trial
    from flowctl.site.review import Review


def template(name: str = starters.DEFAULT, board: str = boards.RECOMMENDED) -> str:
    """The text of a new site file."""
    require_among(name, starters.names())
    require_among(board, boards.names())
    return starters.text(name, board)


def check(site_file: File) -> "Review":
    """What each input means, as `lines`, and `warnings`. Raises InputError with every mistake."""
    from flowctl.site.review import review

    return review(load_site(site_file))


def calc(site_file: File, points: File, run: str) -> list[dict[str, Any]]:
    """The rows that `flowctl calc` prints, with None for an empty cell."""
    from flowctl.metrology.calc import Calculation

    loaded = load_site(site_file)
    require_among(run, list(loaded.tree["run"]))
    return list(Calculation(loaded, run, Path(points)).on_pc())


def gas(
    analysis: File, combustion_C: float = 25, metering_C: float = 20, sample: int | None = None
) -> dict[str, Any]:
    """A laboratory's file as `flowctl gas --json` gives it."""
    from flowctl.gases import analyses

    conditions = analyses.reference_temperatures(str(combustion_C), str(metering_C))
    return analyses.assess(analyses.read(analysis, sample), *conditions).figures


@contextmanager
def simulate(days: float | None = None) -> Iterator["Trial"]:
    """A gas station on this PC, at its `port`. It has metered `days`, or since last month began."""
    from flowctl.sim.trial import Trial

    with TemporaryDirectory(prefix="flowctl-") as folder, Trial(Path(folder), days=days) as trial:
        yield trial
