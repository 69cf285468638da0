"""What a new day and a month's report cost in a small download folder and in a large one.

`python -m benchmarks.folder` runs each command in a process of its own, and gives the least CPU
time of three. The device is a stand-in that answers at once, so the line's time, which is the same
for both folders, does not flatter the ratio. It fails if a figure is beyond its limit.
"""

import contextlib
import os
import pickle
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from unittest import mock

from flowctl import device
from flowctl.cli import main as flowctl

SIZES = (2000, 21_600)  # hours
RUNS = ("line1", "line2", "line3", "line4")
MOST_RATIO = 1.5
MOST_RATIO_WITH_ALL = 2.5  # the earlier rows of those two files are copied, though not made again
MOST_MB = 250
_WITH_ALL = "one new day, with xlsx and json"
_REPEATS = 3


def run(scratch: Path, *arguments: object) -> tuple[float, float]:
    """CPU seconds and peak megabytes."""
    command = [sys.executable, "-m", "benchmarks.folder", str(scratch), *map(str, arguments)]
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"failed: {command}")
    return usage.ru_utime + usage.ru_stime, float((scratch / "peak").read_text())


def measure(scratch: Path, hours: int) -> dict[str, tuple[float, float]]:
    from host_tests.support.long_history import LongHistory

    history, out = LongHistory(scratch, RUNS, hours), scratch / "out"
    download = ("download", "--port", "usb", "--out", out)
    (scratch / "device").write_bytes(pickle.dumps(history))
    found = {"the first download": [run(scratch, *download)]}

    def new_day(name: str) -> None:
        history.meter(24)
        history.keep_newest(100)
        (scratch / "device").write_bytes(pickle.dumps(history))
        found.setdefault(name, []).append(run(scratch, *download))

    for _ in range(_REPEATS):
        new_day("one new day")
        for form in ("html", "pdf"):
            report = ("report", out, "--month", "2028-07", "--out", scratch / f"report.{form}")
            found.setdefault(f"a month's report, {form}", []).append(run(scratch, *report))
    found["verify"] = [run(scratch, "verify", out)]
    run(scratch, "export", out, "--format", "xlsx", "--format", "json")
    for _ in range(_REPEATS):
        new_day(_WITH_ALL)
    return {name: min(figures) for name, figures in found.items()}


def compare() -> bool:
    results = []
    for hours in SIZES:
        scratch = Path(tempfile.mkdtemp())
        os.environ["XDG_DATA_HOME"] = str(scratch / "profile")
        try:
            results.append(measure(scratch, hours))
        finally:
            shutil.rmtree(scratch)
    print(f"| {len(RUNS)} runs | {SIZES[0]} hours | {SIZES[1]} hours | Ratio |")
    met = True
    for name in results[0]:
        (small, _), (large, megabytes) = figures = [each[name] for each in results]
        cells = " | ".join(f"{seconds:.2f} s, {size:.0f} MB" for seconds, size in figures)
        print(f"| {name} | {cells} | {large / small:.2f} |")
        if name == _WITH_ALL:
            met = met and large <= MOST_RATIO_WITH_ALL * small and megabytes < MOST_MB
        elif name not in ("the first download", "verify"):
            met = met and large <= MOST_RATIO * small and megabytes < MOST_MB
    return met


def command(scratch: Path, arguments: list[str]) -> None:
    """One of flowctl's, with the stand-in on every port."""

    def connect(**port: object) -> contextlib.AbstractContextManager[object]:
        return contextlib.nullcontext(pickle.loads((scratch / "device").read_bytes()))

    with mock.patch.object(device, "connect", connect):
        flowctl(arguments, standalone_mode=False)
    # A child's ru_maxrss begins at its parent's.
    peak = Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0]
    (scratch / "peak").write_text(str(int(peak) * 1024 / 1e6))


if __name__ == "__main__":
    if sys.argv[1:]:
        command(Path(sys.argv[1]), sys.argv[2:])
    else:
        sys.exit(not compare())
