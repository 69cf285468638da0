"""Stations with summer time, and what zoneinfo says of their zones."""

import bisect
import functools
import importlib.resources
from datetime import datetime
from zoneinfo import ZoneInfo

from host_tests.support.rig import Rig
from host_tests.support.station import site_text

HOUR, DAY = 3600, 86400
BERLIN = "Europe/Berlin"


def unix(text):
    return int(datetime.fromisoformat(text).timestamp())


@functools.cache
def info(name):
    """From the package, as the system's data may be older."""
    with (importlib.resources.files("tzdata") / "zoneinfo" / name).open("rb") as file:
        return ZoneInfo.from_file(file)


def local(seconds, name=BERLIN):
    return datetime.fromtimestamp(seconds, info(name))


def changes_of(name, since, until):
    found = []
    for start in range(since, until, 5 * DAY):
        seconds, before = range(start, min(start + 5 * DAY, until) + 1), local(start, name)

        def changed(moment, offset=before.utcoffset()):  # noqa: B008
            return local(moment, name).utcoffset() != offset

        if changed(seconds[-1]):
            found.append(seconds[bisect.bisect_left(seconds, True, key=changed)])
    return found


def zoned(name=BERLIN, **site):
    """Keys for `site_text`."""
    return {"board": '"pico2"', "time_zone": f'"{name}"', **site}


def zoned_text(name=BERLIN, **site):
    return site_text(**zoned(name, **site))


def started_in(folder, start, name=BERLIN, **site):
    """`start` has its offset."""
    rig = Rig(folder, zoned_text(name, **{"cycle": 60} | site), start)
    rig.set(AI1=12.0, AI2=12.0)
    rig.power_on()
    rig.run(0.1)
    return rig
