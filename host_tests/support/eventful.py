"""A station's last days of January and first of February, with what a bill must be adjusted for.

Its days begin at 10:00. Both runs flow at `station.FLOW`, but for the times below.
"""

import functools
import shutil
import tempfile
from pathlib import Path

from host_tests.support.downloads import download, reflash
from host_tests.support.station import hurry, restart, seconds, started

HOUR = 3600
SHORT_OUTAGE = "2026-01-30T12:20", "2026-01-30T14:50"
SUBSTITUTED = "2026-01-30T20:00", "2026-01-30T22:30"  # the pressure transmitter has failed
CLIPPED = "2026-01-31T02:10", "2026-01-31T02:20"
LONG_OUTAGE = "2026-01-31T20:00", "2026-02-02T14:00"
RENAMED = "2026-02-02T17:30"  # line2 becomes east, in an outage of half a minute


@functools.cache
def _original():
    scratch = tempfile.TemporaryDirectory()
    rig = started(Path(scratch.name), "2026-01-29T09:00:00", cycle=60, runs=("line1", "line2"))

    def until(time, early=0):
        hurry(rig, seconds(time) - early - rig.app.station.storage.clock.now())

    def outage(start, end):
        until(start)
        restart(rig, seconds(end) - seconds(start))

    def pressure(start, end, milliamps):
        until(start, 130)
        rig.after(70, AI1=milliamps)
        rig.doze(300)
        until(end)
        rig.set(AI1=12)
        rig.doze(180)

    outage(*SHORT_OUTAGE)
    pressure(*SUBSTITUTED, 0)
    pressure(*CLIPPED, 20.6)
    outage(*LONG_OUTAGE)
    until(RENAMED)
    reflash(rig, runs=("line1", "east"))
    until("2026-02-03T10:02")
    download(rig, Path(scratch.name, "out"))
    return scratch


def copied_to(place):
    """Its download."""
    return shutil.copytree(Path(_original().name, "out"), place / "out")
