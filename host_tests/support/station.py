"""The example station on the rig, and its records read straight from flash."""

from collections import namedtuple
from datetime import datetime

from flowcomputer import alarms
from flowcomputer.records import codes, frames, kinds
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
Period = namedtuple("Period", "number start end flags configuration runs")


def seconds(text):
    """Unix time of a time in the example's zone."""
    return int(datetime.fromisoformat(text + "+03:00").timestamp())


def site_text(cycle=1, runs=("line1",), extra="", **site):
    """The example, with copies of its run and more `[site]` keys."""
    head, run = EXAMPLE.read_text().split("[[run]]")
    head = head.replace("contract_hour = 10\n", "")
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


def logged_in(rig, role="engineer", port="usb"):
    """Sets the role's password first, if it has none."""
    if session.ROLES[role] not in device_of(rig).identification()["roles"]:
        session.set_first_password(device_of(rig), role, PASSWORDS[role])
    return session.log_in(device_of(rig, port), role, PASSWORDS[role])


def total(rig, counter=kinds.PLAIN + VC, run=0):
    return rig.app.station.tallies[run].total(counter)


def device_alarms(rig):
    return alarms.names(rig.app.station.health.alarms, alarms.DEVICE_NAMES)


def run_alarms(rig, run=0):
    return alarms.names(rig.app.station.runs[run].alarms, alarms.RUN_NAMES)


def segments(rig, archive):
    return sorted((rig.root / "data" / archive).glob("*"), key=lambda path: int(path.name))


def records(rig, archive):
    data = b"".join(path.read_bytes() for path in segments(rig, archive))
    return [Record(frame) for frame in frames.scan(data)]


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
    """Each with `runs`, the stored values by the run's name."""
    found = []
    for record in records(rig, archive):
        start, flags, configuration, runs = record.period()
        names = alarms.names(flags, frames.FLAG_NAMES)
        values = {name: each for name, _, each in runs}
        found.append(Period(record.number, start, record.time, names, configuration.hex(), values))
    return found
