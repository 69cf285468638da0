"""What ten adjustments add to the time of a month's report.

`python -m benchmarks.adjustments` meters a month of four runs on the rig, with other readings in
every hour. It gives the CPU time of the report as JSON, which has the least else to do, and fails
if the ratio is beyond its limit. Given a folder, it leaves the download and its adjustments there.
"""

import os
import sys
import tempfile
from pathlib import Path

from benchmarks.folder import run
from host_tests.support import every_run, twins
from host_tests.support.downloads import download
from host_tests.support.rig import Rig
from host_tests.support.station import hurry, restart

RUNS = ("nozzle", "plate", "turbine", "steam")
MONTH = "2027-03"
MOST_RATIO = 2.0
_OUTAGE_AT = 19 * 24 + 5  # hours


def _entry(name: str, since: str = MONTH, until: str = MONTH, **keys: object) -> dict[str, object]:
    return twins.entry(name, since, until, **keys)


ENTRIES = (
    *(_entry(name, gas_file="passport.csv") for name in RUNS[:3]),
    *(_entry(name, until=f"{MONTH}-15", error={"pressure": "-1.5 %"}) for name in RUNS[:3]),
    _entry("plate", settings={"element.diameter": "60.02 mm"}),
    _entry("steam", error={"temperature": "1.2 K"}),
    _entry("nozzle", f"{MONTH}-20", f"{MONTH}-21", estimate={"mean_of_days": 7}),
    _entry("turbine", estimate={"rate": "7000 m3/h"}),
)


def meter(scratch: Path) -> None:
    rig = Rig(scratch, every_run.site_text(RUNS), f"{MONTH}-01T00:00:00+03:00")
    for hour, step in enumerate(twins.history(73.3, **twins.ORDINARY)):
        rig.set(**step)
        if not hour:
            rig.power_on()
        if hour == _OUTAGE_AT:
            restart(rig, 11 * 3600 + 120)
        hurry(rig, 3600)
    download(rig, scratch / "out")
    (scratch / "out/passport.csv").write_text(
        "methane;95.2\nethane;2.9\npropane;0.7\nnitrogen;1.2\n"
    )


def compare(scratch: Path) -> bool:
    os.environ["XDG_DATA_HOME"] = str(scratch / "profile")
    out = scratch / "out"
    if not out.exists():
        meter(scratch)
    seconds = []
    for entries in ((), ENTRIES):
        twins.write(out, *entries)
        seconds.append(
            run(scratch, "report", out, "--month", MONTH, "--out", scratch / "a.json")[0]
        )
    plain, adjusted = seconds
    print(f"Plain: {plain:.1f} s. Adjusted: {adjusted:.1f} s. Ratio: {adjusted / plain:.2f}")
    return adjusted <= MOST_RATIO * plain


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        sys.exit(not compare(Path(sys.argv[1] if sys.argv[1:] else temporary)))
