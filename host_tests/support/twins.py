"""Two stations on one plant, of which the first has faults; and entries for their folders."""

import random

import tomlkit

from host_tests.support import every_run
from host_tests.support.downloads import download, report_of
from host_tests.support.rig import Rig
from host_tests.support.station import hurry

DAY = "2026-01-15"
INPUTS = every_run.PRESSURES + every_run.TEMPERATURES + every_run.FLOWS
ORDINARY = {"pressure": 0.02, "kelvins": 2.0, "flow": 0.2}
SWINGING = {"pressure": 0.55, "kelvins": 15.0, "flow": 0.85}


def entry(run, since=f"{DAY}T00:00", until=f"{DAY}T23:00", **more):
    return {"run": run, "from": since, "to": until, "reason": "Found", "author": "Metering"} | more


def write(folder, *entries):
    """As TOML's own library writes them, with a heading for each inner table."""
    text = tomlkit.dumps({"adjustment": list(entries)}) if entries else ""
    (folder / "adjustments.toml").write_text(text, encoding="utf-8")


def changed(text, run, old, new):
    """A site file with another line in one of its runs."""
    head, mark, rest = text.partition(f'name = "{run}"')
    own, following, tail = rest.partition("[[run]]")
    assert old in own
    return head + mark + own.replace(old, new, 1) + following + tail


def history(hours, seed=1, pressure=0.0, kelvins=0.0, flow=0.0):
    """The milliamps of every input, for each six minutes."""
    chance = random.Random(seed)
    spreads = dict.fromkeys(every_run.PRESSURES, 8 * pressure) | dict.fromkeys(
        every_run.TEMPERATURES, 0.4 * kelvins
    )
    spreads |= dict.fromkeys(every_run.FLOWS, 8 * flow)
    return [
        {name: 12 + chance.uniform(-1, 1) * spread for name, spread in spreads.items()}
        for _ in range(round(10 * hours))
    ]


def metered(place, text, steps, faults=None):
    """The download of a station. `faults` give an input's milliamps from the true ones."""
    place.mkdir()
    rig = Rig(place, text, f"{DAY}T00:00:30+03:00")
    for at, step in enumerate(steps):
        rig.set(**{name: (faults or {}).get(name, float)(x) for name, x in step.items()})
        if not at:
            rig.power_on()
        hurry(rig, 360)
    rig.doze(60)
    download(rig, place / "out")
    return place / "out"


def runs_of(folder, *options):
    return {run["name"]: run for run in report_of(folder, *(options or ("--day", DAY)))["runs"]}
