"""A station with every type of run, on a plant whose true flows come from independent libraries.

Each line flows at one rate, or stands. So the plant knows how much has passed, and for how long
each line could not be counted.
"""

import functools
from collections import Counter
from datetime import UTC, datetime

from iapws import IAPWS97

from flowcomputer.records import codes, frames
from flowctl import site
from host_tests.support import differential_reference, nozzle_reference
from host_tests.support.downloads import download
from host_tests.support.nozzle_sites import LEAN
from host_tests.support.rig import Rig
from host_tests.support.station import hurry, logged_in, seconds

CYCLE_S = 4
HOUR = 3600

_GAS = f"""
[run.gas]
kind = "natural_gas"
mole_percent = {{ {", ".join(f"{name} = {share}" for name, share in LEAN.items())} }}
[run.pressure]
input = "AI1"
range = ["0 MPa", "2.5 MPa"]
gauge = false
operating = ["1 MPa", "1.5 MPa"]
[run.temperature]
input = "AI2"
range = ["-50 C", "50 C"]
operating = ["-10 C", "10 C"]
substitute = "10 C"
"""
_METER = """type = "linear"
[run.meter]
measures = "{}"
[run.meter.flow]
input = "{}"
range = {}
"""
_WATER = '[run.fluid]\nkind = "water"\n[run.pressure]\nvalue = "0.7 MPa"\n[run.temperature]\n'
_TONNES = '["0 t/h", "72 t/h"]'
_RUNS = {
    "nozzle": '[run.nozzle]\nthroat = "toroidal"\ndiameter = "10 mm"\nexpansion = 16.6e-6' + _GAS,
    "plate": """type = "differential"
[run.element]
kind = "orifice"
taps = "corner"
diameter = "60 mm"
expansion = 16.6e-6
pipe_diameter = "100 mm"
pipe_expansion = 11.2e-6
cutoff = "0.05 kPa"
[run.differential_pressure]
input = "AI3"
range = ["0 kPa", "40 kPa"]"""
    + _GAS,
    "turbine": _METER.format("volume", "AI4", '["0 m3/h", "200 m3/h"]') + _GAS,
    "supply": _METER.format("mass", "AI5", _TONNES)
    + _WATER
    + 'input = "AI6"\nrange = ["0 C", "180 C"]\n',
    "back": _METER.format("mass", "AI5", _TONNES) + _WATER + 'value = "60 C"\n',
    "heat": 'type = "heat"\n[run.heat]\nsupply = ["{supply}"]\nreturn = ["{back}"]\n',
}
LINES = tuple(_RUNS)
BILLED = dict.fromkeys(LINES[:3], "vc_m3") | {"supply": "mass_kg", "back": "mass_kg"}
BILLED["heat"] = "heat_MJ"

# By input: the lines that count nothing without it, and those that are then disturbed.
FAILURES = {
    "AI1": (("nozzle", "plate", "turbine"), ()),
    "AI2": ((), ("nozzle", "plate", "turbine")),
    "AI3": (("plate",), ()),
    "AI4": (("turbine",), ()),
    "AI5": (("supply", "back", "heat"), ()),
    "AI6": (("heat",), ("supply",)),
}
_FLOW_INPUTS = {"AI3": ("plate",), "AI4": ("turbine",), "AI5": ("supply", "back", "heat")}


def site_text(names, zone=None):
    head = f'[site]\nname = "Plant"\ncycle = "{CYCLE_S} s"\n'
    head += f'board = "pico2"\ntime_zone = "{zone}"\n' if zone else 'utc_offset = "+03:00"\n'
    heat = {"heat": _RUNS["heat"].format(**names)}
    runs = (f'[[run]]\nname = "{names[x]}"\n{text}' for x, text in (_RUNS | heat).items())
    return head + "contract_hour = 10\n" + "".join(runs)


@functools.cache
def rates():
    """Of each line's billed quantity, per second, with every input at 12 mA."""
    runs = site.loads(site_text({line: line for line in LINES})).tree["run"]
    pressure, kelvin = 1.25e6, 273.15
    nozzle = nozzle_reference.flows(runs["nozzle"], pressure, kelvin)
    state = nozzle_reference.gas_of(runs["nozzle"]).at(pressure, kelvin)
    plate = differential_reference.mass_flow(
        runs["plate"]["element"], 20e3, pressure, kelvin, state.rho, nozzle.kappa, state.mu
    )
    hot, cooled = (IAPWS97(P=0.7, T=273.15 + celsius).h / 1000 for celsius in (90, 60))
    return {
        "nozzle": nozzle.qc,
        "plate": plate / nozzle.standard_density,
        "turbine": 100 / HOUR * state.rho / nozzle.standard_density,
        "supply": 10,
        "back": 10,
        "heat": 10 * (hot - cooled),
    }


class Plant:
    """By line, in seconds: how long it has `flowed`, been `blind`, and been `substituted`."""

    def __init__(self, folder, start="2026-01-31T05:20:00", zone=None):
        self.zone = zone
        self.names = {line: line for line in LINES}
        self.aliases = {line: [line] for line in LINES}
        self.flowed, self.blind, self.substituted = Counter(), Counter(), Counter()
        self.incidents = 0
        self.folders = []
        self.now = seconds(start)
        self._folder, self._standing = folder, set()
        self.rig = self._new_board()
        self.rig.power_on()

    def site_text(self):
        return site_text(self.names, self.zone)

    def run(self, duration, blind=(), substituted=()):
        settling = min(duration, 5 * CYCLE_S)
        self.rig.doze(settling)
        hurry(self.rig, duration - settling)
        self._pass(duration, blind, substituted)

    def fail(self, name, duration):
        self.incidents += 1
        self.rig.set(**{name: 0})
        self.run(duration, *FAILURES[name])
        self.rig.set(**{name: 12})

    def stand(self, name, duration, failing=0):
        """Its transmitter may then fail for `failing` seconds, in which the line starts again."""
        self.incidents += 1
        self._standing = set(_FLOW_INPUTS[name])
        self.rig.set(**{name: 4})
        self.run(duration)
        self._standing = set()
        self.fail(name, failing) if failing else self.rig.set(**{name: 12})

    def outage(self, duration, meanwhile=lambda: None):
        self.incidents += 1
        self.rig.power_off(duration)
        self._pass(duration, LINES)
        meanwhile()
        self.rig.power_on()

    def rename(self, line):
        self.names[line] = f"{line}{len(self.aliases[line])}"
        self.aliases[line].append(self.names[line])
        self.outage(40, lambda: self.rig.install(self.site_text()))

    def wrap(self, archive):
        """Until that log has lost all that it has now."""
        journal = self.rig.app.station.storage.journal
        last = journal.archives[archive].last
        while journal.archives[archive].first <= last + 20:
            if archive == frames.EVENTS:
                journal.log(codes.EXCEPTION, *["filler" * 60] * 3)
            else:
                journal.log_alarm("filler" * 150, 0, codes.CLEARED, 0)

    def replace(self, duration, keeping_fram):
        """The board is read, meters for a while more, and dies."""
        self.download()
        read_to = self.now // HOUR * HOUR
        self.run(duration)
        old = self.rig
        if not keeping_fram:  # what it had not closed at the download goes with it
            self.blind.update(dict.fromkeys(LINES, self.now - read_to))

        def exchange():
            self.rig = self._new_board()
            if keeping_fram:
                self.rig.model.fram.memory[:] = old.model.fram.memory

        self.outage(1500, exchange)

    def download(self):
        started = self.rig.clock.us
        download(self.rig, self.folders[-1])
        self._pass((self.rig.clock.us - started) / 1e6)

    def finish(self):
        """Meter to the end of the next hour, where the plant's figures stop, and download."""
        self.run(2 * HOUR - self.now % HOUR)
        self.rig.doze(30)
        download(self.rig, self.folders[-1])

    def _pass(self, duration, blind=(), substituted=()):
        self.now += duration
        self.flowed.update({line: duration for line in LINES if line not in self._standing})
        self.blind.update(dict.fromkeys(blind, duration))
        self.substituted.update(dict.fromkeys(substituted, duration))

    def _new_board(self):
        place = self._folder / f"board{len(self.folders)}"
        place.mkdir()
        self.now = int(self.now)
        start = datetime.fromtimestamp(self.now, UTC).isoformat()
        rig = Rig(place, self.site_text(), start)
        rig.pico.unique_id = b"BOARD%03d" % len(self.folders)
        rig.set(**dict.fromkeys(FAILURES, 12))
        self.folders.append(place / "archives")
        return rig


class RotaryPlant(Plant):
    """With three rotary meters more. They always turn, and share the nozzle's transmitters."""

    METERS = (("duty", "add", 100), ("check", "none", 100), ("sub", "subtract", 25))  # m3/h

    def site_text(self):
        text = super().site_text().replace("[site]", '[site]\nboard = "pico2"')
        for number, (name, part, _) in enumerate(self.METERS, 1):
            text += (
                f'[[run]]\nname = "{name}"\ntype = "linear"\nin_total = "{part}"\n[run.meter]\n'
                f'measures = "volume"\ninput = "FI{number}"\nk_factor = 10\ndebounce = "20 ms"\n'
                f'index = "0 m3"{_GAS}'
            )
        return text

    def enter(self, values):
        started = self.rig.clock.us
        logged_in(self.rig).set(values)
        self._pass((self.rig.clock.us - started) / 1e6)

    def _new_board(self):
        rig = super()._new_board()
        rig.set(**{f"FI{at}": x[2] * 10 / HOUR for at, x in enumerate(self.METERS, 1)})
        return rig
