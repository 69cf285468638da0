"""`make soak`: 400 days on MicroPython, with power cuts, wild readings and clock changes.

Every total is held to an integration by independent libraries, and the download to its audit.
"""

import itertools
import json
import math
import os
import random
import statistics
import struct
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from tqdm import tqdm

from flowcomputer.records import kinds
from flowctl import site
from flowctl.device import Device, Line, session
from host_tests.support import (
    differential_reference,
    energy_reference,
    micropython,
    nozzle_reference,
)
from host_tests.support.commands import flowctl, read_csv, wired_to
from host_tests.support.station import seconds, site_text

_CYCLE_S = 60
_HEAP_KB = 640  # for the chip models too, and a 64-bit object is twice the size of a Pico's
_PASSWORD = "soak password"
_TOLERANCE = 5e-5
_FLASH_ENDURANCE, _FRAM_ENDURANCE = 100_000, 1e14
_MOST_GROWTH_BYTES = 2048
_JUDGED = 0.9  # the least share of all runs' hours; some pass with no power
_TROUBLE = {"exception", "records_lost", "totals_lost", "totals_restored"}
# Mass, standard volume, volume and energy: the normal ones, and then the disturbed.
_COUNTERS = [
    *(kinds.PLAIN, kinds.PLAIN + 1, kinds.PLAIN + 2, kinds.ENERGY),
    *(kinds.DISTURBED, kinds.DISTURBED + 1, kinds.DISTURBED + 2, kinds.DISTURBED_ENERGY),
]
# What follows each move of the process. They are shuffled, and so all come in eight days or so.
_DECK = ["power_cuts"] * 3 + ["wild_readings"] * 11 + ["clock_changes", "downloads"] + [""] * 34

_FIELD = '[field]\nprotocol = "modbus"\ninterval = "50 s"\n'
_ON_LOOP = 'input = "AI2"\nrange = ["-50 C", "50 C"]\n'
_ON_MODBUS = 'input = "modbus"\naddress = 1\nregister = 0\ndata_type = "float32"\nunit = "C"\n'
_PLATE = """type = "differential"

[run.element]
kind = "orifice"
taps = "corner"
diameter = "60.02 mm"
expansion = 16.6e-6
pipe_diameter = "102.3 mm"
pipe_expansion = 11.2e-6
cutoff = "0.04 kPa"

[run.differential_pressure]
input = "AI3"
range = ["0 kPa", "40 kPa"]
substitute = "15 kPa"

"""
# The signals of each run's pressure, temperature and differential pressure.
_SIGNALS = {
    "line1": ("AI1", "AI2"),
    "line2": ("AI1", "AI2"),
    "digital": ("AI1", "MB1"),
    "plate": ("AI1", "AI2", "AI3"),
}


class Wild(NamedTuple):
    """A reading, and what docs/inputs.md says that the runs do with it."""

    signal: str
    reading: float  # in mA, or degrees by Modbus
    held: bool  # for one cycle, after which the failure is confirmed
    used: float  # in SI units: the substitute, or the value at the stop
    disturbs: bool = True


_WILD = (
    Wild("AI1", 0, True, 1.2e6),
    Wild("MB1", 1e20, False, 283.15),
    Wild("AI3", 20.8, False, 41_250),
    Wild("AI2", 24, True, 283.15),
    Wild("MB1", math.nan, False, 283.15),
    Wild("AI3", 1, True, 15_000),
    Wild("AI1", 22, True, 1.2e6),
    Wild("MB1", -math.inf, False, 283.15),
    Wild("AI3", 3.85, False, 0, disturbs=False),
    Wild("AI3", 3.7, True, 15_000),
    Wild("MB1", -300, False, 283.15),
)


def _site_text() -> str:
    """The example's nozzle twice, once more with a digital thermometer, and an orifice plate."""
    head, *runs = site_text(_CYCLE_S, tuple(_SIGNALS), _FIELD).split("[[run]]")
    runs[2] = runs[2].replace(_ON_LOOP, _ON_MODBUS)
    name, rest = runs[3].partition("[run.nozzle]")[0], runs[3][runs[3].index("[run.gas]") :]
    runs[3] = name + _PLATE + rest.replace('method = "eos"', "")
    return "[[run]]".join([head, *runs])


class Reference:
    """The totals that the device should have, by pyaga8, `fluids` and ISO 6976's tables."""

    def __init__(self, runs: dict[str, Any]) -> None:
        self._runs = runs
        self._gas = nozzle_reference.gas_of(runs["line1"])
        self._energy = energy_reference.per_kg(runs["line1"]["gas"]["mole_percent"])
        self._standard_density = self._gas.at(101_325, 293.15).rho
        self._rates = {name: np.zeros(len(_COUNTERS)) for name in runs}
        self.totals = {name: np.zeros(len(_COUNTERS)) for name in runs}

    def count(self, span: float) -> None:
        for name, rates in self._rates.items():
            self.totals[name] += span * rates

    def use(self, values: dict[str, float], disturbing: str = "") -> None:
        """`values` are by signal, in SI units."""
        for name, signals in _SIGNALS.items():
            state = [values[signal] for signal in signals]
            mass = self._mass_flow(self._runs[name], *state)
            rates = [1, 1 / self._standard_density, 1 / self._gas.at(*state[:2]).rho, self._energy]
            placed = [0] * 4 + rates if disturbing in signals else rates + [0] * 4
            self._rates[name] = mass * np.array(placed)

    def _mass_flow(self, run: dict[str, Any], p: float, t: float, dp: float = 0) -> float:
        if "nozzle" in run:
            return nozzle_reference.flows(run, p, t, gas=self._gas).qm
        gas = self._gas.at(p, t)
        state = (p, t, gas.rho, gas.rho * gas.w**2 / p, gas.mu)
        return dp and differential_reference.mass_flow(run["element"], dp, *state)

    def errors(self, totals: dict[str, list[int]]) -> dict[str, np.ndarray]:
        """Of each of a run's counters, which are in millionths."""
        return {
            name: abs(np.array(totals[name]) / 1e6 / own - 1) for name, own in self.totals.items()
        }


class Remote:
    """The device in host_tests/on_micropython/remote.py. It is also a serial link to it."""

    def __init__(self, flash: Path) -> None:
        start = seconds("2026-01-15T09:00:00")
        self._process = micropython.start(
            "remote", str(flash), start, heap_kb=_HEAP_KB, stdin=subprocess.PIPE, text=True
        )
        self.now = self.counted = 0.0  # its seconds, and those at its last whole cycle
        self._sending = b""

    def __call__(self, *command: object) -> Any:
        print(json.dumps(command), file=self._process.stdin, flush=True)
        line = self._process.stdout.readline()
        # From a cut until power returns, any collection may close a file on the dead flash.
        while command[0] in ("cut", "power_on") and line.endswith("EIO\n"):
            line = self._process.stdout.readline()
        if not line.startswith("["):
            raise RuntimeError(line + self._process.communicate()[0])
        now, counted, result = json.loads(line)
        self.now, self.counted = now / 1e6, counted / 1e6
        return result

    def write(self, data: bytes) -> None:
        self._sending += data

    def read(self, size: int) -> bytes:
        sending, self._sending = self._sending, b""
        return bytes.fromhex(self("usb", sending.hex()))

    def line(self) -> Line:
        return Line(self, "usb", clock=lambda: self.now)


class Soak:
    """Drives the device, and the reference over the same time."""

    def __init__(self, folder: Path) -> None:
        text = _site_text()
        self.reference = Reference(site.loads(text).tree["run"])
        self._out = folder / "download"
        self._chance = random.Random(400)
        self._happenings, self._wild = self._shuffled(), itertools.cycle(_WILD)
        self.device = Remote(micropython.installed(folder, text, line_numbers=False).flash)
        self.counts = dict.fromkeys(filter(None, _DECK), 0)
        self.heap: list[int] = []
        self._since = 0.0
        self._move()
        self.device("power_on")
        session.set_first_password(Device(self.device.line()), "engineer", _PASSWORD)

    def run_to(self, end: float, cuts: bool) -> None:
        actions = {
            "wild_readings": self._go_wild,
            "clock_changes": self._set_clock,
            "downloads": self._download,
        } | ({"power_cuts": self._cut} if cuts else {})
        while self.device.now < end:
            self.device("cycles", self._chance.randint(10, 400))
            self._move()
            if (happening := next(self._happenings)) in actions:
                self.counts[happening] += 1
                actions[happening]()
        if not cuts:
            self.heap.append(self.device("heap"))

    def settle(self) -> None:
        self.reference.count(self.device.counted - self._since)
        self._since = self.device.counted

    def examine(self) -> tuple[set[str], dict[str, Any]]:
        """The events of a last download, which must verify, and its audit."""
        self._download()
        flowctl("verify", self._out)
        audit = json.loads(flowctl("audit", self._out, "--json").stdout)
        return {row["event"] for row in read_csv(self._out / "events.csv")}, audit

    def _shuffled(self) -> Iterator[str]:
        while True:
            yield from self._chance.sample(_DECK, len(_DECK))

    def _download(self) -> None:
        with wired_to(self.device, self.device, lambda: self.device.now):
            flowctl("download", "--port", "usb", "--out", self._out)

    def _send(self, signal: str, reading: float) -> None:
        high, low = struct.unpack(">HH", struct.pack(">f", reading))
        self.device("set", {"MB1.0": high, "MB1.1": low} if signal == "MB1" else {signal: reading})

    def _move(self) -> None:
        uniform = self._chance.uniform
        pressure, celsius, drop = uniform(0.3e6, 2.4e6), uniform(-15, 45), uniform(2e3, 39e3)
        kelvins = celsius + 273.15
        self._values = {"AI1": pressure, "AI2": kelvins, "MB1": kelvins, "AI3": drop}
        self.settle()
        self.reference.use(self._values)
        self._send("AI1", 4 + 16 * pressure / 2.5e6)
        self._send("AI2", 12 + 16 * celsius / 100)
        self._send("AI3", 4 + 16 * drop / 40e3)
        self._send("MB1", celsius)

    def _go_wild(self) -> None:
        wild = next(self._wild)
        self.device("cycles", 3)
        self._send(wild.signal, wild.reading)
        self.device("cycles", int(wild.held))
        self.settle()
        self.reference.use(self._values | {wild.signal: wild.used}, wild.signal * wild.disturbs)
        self.device("cycles", self._chance.randint(3, 200))
        self._move()

    def _cut(self) -> None:
        memory, most = self._chance.choice((("fram", 60_000), ("flash", 60)))
        self.device("cut", memory, self._chance.randrange(most))
        self.settle()
        self.device("power_on", self._chance.choice((5, 600, 20_000)))
        self._since = self.device.counted

    def _set_clock(self) -> None:
        device = Device(self.device.line())
        step = self._chance.choice((-2400, -30, 45, 5000, 90_000))
        session.log_in(device, "engineer", _PASSWORD).set_clock(self.device("time") + step)


def main(days: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        os.environ["XDG_DATA_HOME"] = folder  # for the list of known devices
        soak = Soak(Path(folder))
        for day in tqdm(range(days), unit="day", mininterval=30):
            soak.run_to((day + 1) * 86_400, cuts=day < days * 3 // 4)  # a restart would hide a leak
        events, audit = soak.examine()
        soak.settle()
        totals, wear = soak.device("totals", _COUNTERS), soak.device("wear")
    errors = {name: 100 * each for name, each in soak.reference.errors(totals).items()}
    lives = 20 * 365.25 * 86_400 / soak.device.now
    window = max(1, len(soak.heap) // 10)
    figures = {
        "days": soak.device.now / 86_400,
        **soak.counts,
        "error_percent": max(percent.max() for percent in errors.values()),
        "differential_error_percent": errors["plate"].max(),
        "energy_error_percent": max(percent[3::4].max() for percent in errors.values()),
        "disturbed_error_percent": max(percent[4:].max() for percent in errors.values()),
        "hours_audited": audit["hours"],
        "run_hours_not_judged": len(audit["unjudged"]),
        "worst_witness_percent": audit["worst_witness_percent"],
        "heap_first_bytes": statistics.median(soak.heap[:window]),
        "heap_last_bytes": statistics.median(soak.heap[-window:]),
        "flash_erases": wear["erases"],
        "worst_block_erases_in_20_years": round(wear["worst_block"] * lives),
        "fram_writes_in_20_years_at_250_ms": round(wear["worst_address"] * lives * _CYCLE_S * 4),
    }
    print(json.dumps(figures, indent=2))
    judged = len(_SIGNALS) * audit["hours"] - len(audit["unjudged"])
    checks = {
        "coverage": all(soak.counts.values()) and soak.counts["wild_readings"] >= len(_WILD),
        "totals": all((percent <= 100 * _TOLERANCE).all() for percent in errors.values()),
        "audit": audit["passed"] and judged >= _JUDGED * len(_SIGNALS) * 24 * figures["days"],
        "heap": figures["heap_last_bytes"] - figures["heap_first_bytes"] <= _MOST_GROWTH_BYTES,
        "flash wear": figures["worst_block_erases_in_20_years"] <= _FLASH_ENDURANCE,
        "FRAM wear": figures["fram_writes_in_20_years_at_250_ms"] <= _FRAM_ENDURANCE,
        "events": not _TROUBLE & events,
    }
    if failed := [name for name in checks if not checks[name]]:
        sys.exit(f"Failed: {', '.join(failed)}")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 400)
