"""The example station on the rig, and its records read straight from flash."""

import math
from collections import namedtuple
from datetime import datetime

from flowcomputer import alarms
from flowcomputer.records import codes, entries, frames, kinds
from flowcomputer.records.reading import Record
from flowctl.device import session
from host_tests.support.rig import Rig
from host_tests.support.rig_link import device_of
from host_tests.support.simulator import EXAMPLE

# From examples/station_expected.csv, in m3/h: at 1.25 MPa and 0 C, which is 12 mA on both inputs,
# and at the two substitute values.
FLOW = 930.01575
SUBSTITUTE_FLOW = 874.30075
VC = 1  # the standard volume among a run's three quantities
PASSWORDS = {"engineer": "engineer's password", "operator": "пароль оператора"}

Event = namedtuple("Event", "name who subject old new time")
Alarm = namedtuple("Alarm", "run name state count time")
Period = namedtuple("Period", "number start end flags configuration runs entries record")


def seconds(text):
    """Unix time of a time in the example's zone."""
    return int(datetime.fromisoformat(text + "+03:00").timestamp())


def site_text(cycle=1, runs=("line1",), extra="", **site):
    """The example, with copies of its run and more `[site]` keys."""
    head, run = EXAMPLE.read_text().split("[[run]]")
    head = head.replace("contract_hour = 10\n", "")
    if "time_zone" in site:
        head = head.replace('board = "pico"\nutc_offset = "+03:00"\n', "")
    site = {"cycle": f'"{cycle} s"', "contract_hour": 10, **site}
    head += "".join(f"{key} = {value}\n" for key, value in site.items())
    return head + extra + "".join("\n[[run]]" + run.replace("line1", name) for name in runs)


def new_rig(folder, start="2026-01-15T09:00:00", **site):
    rig = Rig(folder, site_text(**site), start + "+03:00")
    rig.set(AI1=12.0, AI2=12.0)
    return rig


def started(folder, start="2026-01-15T09:00:00", **site):
    rig = new_rig(folder, start, **site)
    rig.power_on()
    rig.run(0.1)
    return rig


def restart(rig, off_seconds=0):
    rig.power_off(off_seconds)
    rig.power_on()
    rig.run(0.1)


def hurry(rig, duration):
    """`doze`, with cycles of up to half an hour. It is for times in which no signal moves."""
    scheduler = rig.app.scheduler
    period = scheduler.period_ms
    spanned = int(duration * 1000 // period) - 1  # the last is left, to count what they began
    count = math.ceil(spanned * period / 1_800_000)
    if count > 0:
        scheduler.period_ms = spanned // count * period
        hurried = count * scheduler.period_ms / 1000
        rig.doze(hurried)
        scheduler.period_ms, duration = period, duration - hurried
    rig.doze(duration)


def break_flash(rig, code, failing=lambda: True):
    """From the next start, writes raise this error while `failing()`."""

    def opened(name, mode="r"):
        if mode[0] in "wa" and failing():
            raise OSError(code)
        return rig.files.open(name, mode)

    rig.builtins["open"] = opened


def logged_in(rig, role="engineer", port="usb"):
    """Sets the role's password first, if it has none."""
    if session.ROLES[role] not in device_of(rig).identification()["roles"]:
        session.set_first_password(device_of(rig), role, PASSWORDS[role])
    return session.log_in(device_of(rig, port), role, PASSWORDS[role])


def total(rig, counter=kinds.PLAIN + VC, run=0):
    return rig.app.station.totalizers[run].total(counter)


def device_alarms(rig):
    return alarms.names(rig.app.station.health.alarms, alarms.DEVICE_NAMES)


def run_alarms(rig, run=0):
    return alarms.names(rig.app.station.runs[run].alarms, alarms.RUN_NAMES)


def segments(rig, archive):
    return sorted((rig.root / "data" / archive).glob("*"), key=lambda path: int(path.name))


def stored(rig, archive):
    return list(frames.scan(b"".join(path.read_bytes() for path in segments(rig, archive))))


def records(rig, archive):
    return [Record(frame) for frame in stored(rig, archive)]


def events(rig, name=None):
    found = []
    for record in records(rig, "events"):
        code, who, *texts = record.event()
        names = codes.EVENT_NAMES.split()[code], codes.WHO_NAMES.split()[who]
        found.append(Event(*names, *texts, record.time))
    return [event for event in found if name in (None, event.name)]


def alarm_log(rig):
    found = []
    for record in records(rig, "alarms"):
        run, bit, state, count = record.alarm()
        name = (alarms.RUN_NAMES if run else alarms.DEVICE_NAMES).split()[bit]
        found.append(Alarm(run, name, codes.STATE_NAMES.split()[state], count, record.time))
    return found


def periods(rig, archive="hourly"):
    """Each has, by the run's name, `entries`, and `runs`: the values that format 1 had."""
    read = [(each, list(each.entries())) for each in map(entries.Period, stored(rig, archive))]
    entries.complete(read)
    found = []
    for record, runs in read:
        head = record.number, record.start, record.time
        flags = alarms.names(record.flags, frames.FLAG_NAMES)
        values = {run.name: run.values[: kinds.COUNTERS] + (run.closing or []) for run in runs}
        named = {run.name: run for run in runs}
        found.append(Period(*head, flags, record.configuration.hex(), values, named, record))
    return found
