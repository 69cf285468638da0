"""How many records a site's archives hold."""

import runpy

from flowcomputer.records import codes, frames, kinds
from flowcomputer.records.archive import SEGMENT_ROOM, SEGMENT_SIZE
from flowctl import paths
from flowctl.site.tree import Settings

# The case that is sized for: every run carries this many kg or m3 an hour for twenty years,
# and has some disturbed flow and a failed transmitter in every period.
_HOURLY_QUANTITY = 4000
_HOURS = (1, 24, 31 * 24)
_LIFE_HOURS = 20 * 8766
_MEANS = (12_000_000, 320_000, 1_000_000, 1_000_000)
_DISTURBED_SHARE = 100


def depth(tree: Settings) -> dict[str, int]:
    """By archive, the records that are held just after the oldest file has been dropped."""
    budgets = runpy.run_path(str(paths.BOARDS / tree["site"]["board"] / "board.py"))[
        "ARCHIVE_BYTES"
    ]
    names = list(tree["run"])
    longest = max(names, key=lambda name: len(name.encode()))
    bodies = [_period(archive, names) for archive in range(frames.EVENTS)]
    key = f"run.{longest}.pressure.substitute"
    bodies.append(frames.event_body(codes.PARAMETER_CHANGED, 0, key, "1200000.0", "1250000.0"))
    bodies.append(frames.alarm_body(longest, 0, codes.RAISED, 0))
    overhead = frames.HEADER_SIZE + frames.TRAILER_SIZE
    return {
        name: (budget // SEGMENT_ROOM - 1) * (SEGMENT_SIZE // (len(body) + overhead))
        for name, budget, body in zip(frames.ARCHIVES, budgets, bodies, strict=True)
    }


def _period(archive: int, names: list[str]) -> bytes:
    hours = _HOURS[archive]
    hourly = _HOURLY_QUANTITY * 10**kinds.QUANTITY_DECIMALS
    ms = hours * 3_600_000
    values = [hours * hourly] * 3 + [hours * hourly // _DISTURBED_SHARE] * 3 + [0] * 3
    values += [*_MEANS, ms, ms // _DISTURBED_SHARE, 0, ms // _DISTURBED_SHARE, 0, 0, 0]
    life = _LIFE_HOURS * hourly
    totals = [life] * 3 + [life // _DISTURBED_SHARE] * 3 + [0] * 3
    values += totals[: frames.CLOSING_TOTALS[archive]]
    entries = [frames.run_entry(name, kinds.NOZZLE, values) for name in names]
    return frames.period_head(hours * 3600, 0, bytes(4)) + b"".join(entries)
