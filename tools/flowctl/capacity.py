"""How many records a site's archives hold."""

import runpy

from flowcomputer.records import codes, frames, kinds
from flowcomputer.records.archive import hourly_budget, layout
from flowctl import paths
from flowctl.site.tree import Settings

# The case that is sized for: every run carries this many kg or m3 an hour for twenty years,
# and has a failed transmitter, with its disturbed flow, for a while on every day.
_HOURLY_QUANTITY = 1000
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
    budgets = [hourly_budget(budgets[frames.HOURLY], len(names)), *budgets[1:]]
    longest = max(names, key=lambda name: len(name.encode()))
    sizes = [_period(archive, names, True) for archive in range(frames.EVENTS)]
    sizes[frames.HOURLY] += 23 * _period(frames.HOURLY, names, False)
    sizes[frames.HOURLY] //= 24
    key = f"run.{longest}.pressure.substitute"
    sizes.append(len(frames.event_body(codes.PARAMETER_CHANGED, 0, key, "1200000.0", "1250000.0")))
    sizes.append(len(frames.alarm_body(longest, 0, codes.RAISED, 0)))
    overhead = frames.HEADER_SIZE + frames.TRAILER_SIZE
    return {
        name: (files - 1) * (room // (size + overhead))
        for name, (files, room), size in zip(
            frames.ARCHIVES, map(layout, budgets), sizes, strict=True
        )
    }


def _period(archive: int, names: list[str], disturbed: bool) -> int:
    hours = _HOURS[archive]
    hourly = _HOURLY_QUANTITY * 10**kinds.QUANTITY_DECIMALS
    ms = hours * 3_600_000
    values = [hours * hourly] * 3 + [disturbed * hours * hourly // _DISTURBED_SHARE] * 3 + [0] * 3
    failed_ms = disturbed * ms // _DISTURBED_SHARE
    values += [*_MEANS, ms, failed_ms, 0, failed_ms, 0, 0, 0]
    life = _LIFE_HOURS * hourly
    totals = [life] * 3 + [life // _DISTURBED_SHARE] * 3 + [0] * 3
    values += totals[: frames.CLOSING_TOTALS[archive]]
    entries = [frames.run_entry(name, kinds.NOZZLE, values, hours * 3600) for name in names]
    return len(frames.period_head(hours * 3600, 0, bytes(4)) + b"".join(entries))
