"""With any one frame of a changing command lost or repeated, it reports what the device has."""

import functools
import itertools
import json
import random
from pathlib import Path
from unittest import mock

import pytest

from flowcomputer.records import codes, frames
from flowcomputer.records.notes import LAST
from flowctl.device import session
from flowctl.site import provision, starters
from host_tests.support.commands import flowctl, read_csv, rows_of, wired_to
from host_tests.support.rig_link import RigLink
from host_tests.support.signals import metering
from host_tests.support.station import PASSWORDS, events, logged_in, started

FAULTS = ("request lost", "reply lost", "request repeated", "reply repeated")
PORT = "--port=usb"
ENGINEER = {"FLOWCTL_PASSWORD": PASSWORDS["engineer"]}
OPERATOR = {"FLOWCTL_PASSWORD": PASSWORDS["operator"], "FLOWCTL_ROLE": "operator"}
OIL = starters.text("oil")
SAMPLE = Path(__file__).parents[2] / "examples/proving_runs.csv"
# Long enough for a request of two frames.
TRACES = dict.fromkeys(
    ("propane", "isobutane", "n_butane", "isopentane", "n_pentane", "hexane", "heptane"), 0.0125
) | {"nitrogen": 0.7125, "carbon_dioxide": 0.2}


class Faulty(RigLink):
    """Spoils the exchange of that number, from 0."""

    def __init__(self, rig, fault=None, number=-1):
        super().__init__(rig)
        self.frames = 0
        self._fault, self._number = fault, number

    def write(self, data):
        fault = self._fault if self.frames == self._number else None
        self.frames += 1
        if not fault:
            super().write(data)
        elif fault != "request lost":
            reply = self._rig.exchange(data)
            if fault == "request repeated":
                self._received += reply + self._rig.exchange(data)
            elif fault == "reply repeated":
                self._received += 2 * reply


def stored(rig):
    return provision.settings_of((rig.root / "data/config").read_bytes())


def logged(rig, name):
    rig.run(1.1)
    return len(events(rig, name))


# Each makes a change that differs by `turn`, and checks the device without using the link.


def set_value(rig, turn):
    result = flowctl("set", PORT, f"site.atmospheric_pressure={90 + turn % 2} kPa", env=ENGINEER)
    assert f"-> {90 + turn % 2} kPa" in result.stdout
    assert rig.app.station.settings["site"]["atmospheric_pressure"] == 90000 + turn % 2 * 1000


def set_address(rig, turn):
    old, new = rig.app.station.settings["port"]["address"], 5 + turn % 2
    flowctl("set", PORT, f"--address={old}", f"port.address={new}", env=ENGINEER)
    assert new in rig.app.ports.usb.units


def gas_file(rig, **percent):
    percent = TRACES | percent
    percent["methane"] = round(100 - sum(percent.values()), 4)
    path = rig.root.parent / "gas.csv"
    path.write_text("".join(f"{name},{value}\n" for name, value in percent.items()))
    return path


def set_gas(rig, turn):
    ethane = 2 + turn % 2
    result = flowctl("set", PORT, "--gas", gas_file(rig, ethane=ethane), env=OPERATOR)
    assert f"-> {ethane}\n" in result.stdout
    assert rig.app.station.gases.gases["line1"].composition()[3] == pytest.approx(ethane)


def set_impossible_gas(rig, turn):
    before, rig.load("board").TABLE_BYTES = stored(rig), 100
    result = flowctl("set", PORT, "--gas", gas_file(rig, ethane=3), env=OPERATOR, status=2)
    assert "refuses" in result.stderr and "table needs more" in result.stderr and not result.stdout
    assert stored(rig) == before


def set_forbidden(rig, turn):
    before = stored(rig)
    percent = TRACES | {"ethane": 9, "methane": 90}
    gas = "run.line1.gas.mole_percent=" + "; ".join(f"{x}={percent[x]}" for x in percent)
    result = flowctl("set", PORT, gas, "run.line1.nozzle.diameter=9 mm", env=OPERATOR, status=1)
    assert "only by the engineer" in result.stderr and stored(rig) == before


def set_clock(rig, turn):
    before, wanted = logged(rig, "clock_set"), f"2026-01-15T09:{10 + turn % 2 * 20}"
    assert flowctl("clock", PORT, "--set", wanted, env=ENGINEER).stdout.startswith(wanted)
    assert logged(rig, "clock_set") == before + 1
    assert rig.app.station.storage.clock.now() % 3600 // 60 == 10 + turn % 2 * 20


def set_password(rig, turn, *options):
    new = f"password number {turn}"
    environment = ENGINEER | {"FLOWCTL_NEW_PASSWORD": new}
    assert "is set" in flowctl("password", "operator", PORT, *options, env=environment).stderr
    secret = bytes.fromhex(rig.app.station.storage.ledger.notes.secrets[str(codes.OPERATOR)])
    assert secret[16:] == session._password_key(secret[:16], new)


def reset_password(rig, turn):
    set_password(rig, turn, "--reset")


def calibrate(rig, turn):
    """The calibrator gives 0.1 or 0.2 mA too much."""
    error = 0.1 + turn % 2 / 10
    signals = iter((4 + error, 20 + error, 12))

    def connect(instruction):
        rig.set(AI1=next(signals))
        rig.run(1)

    with mock.patch("flowctl.commands.calibrate._wait", connect), mock.patch("time.sleep"):
        result = flowctl("calibrate", "AI1", PORT, env=ENGINEER, input="y\n")
    assert "is written" in result.stderr and not rig.app.station.maintenance
    assert stored(rig)["calibration"]["AI1"]["offset"] == pytest.approx(-error, abs=2e-3)


def acknowledge(rig, turn):
    for _ in range(2):
        rig.app.station.log(codes.SEAL_OPENED)
    rig.run(1)
    last = len(events(rig))
    flowctl("download", PORT, "--out", rig.root.parent / "folder", "--acknowledge", env=OPERATOR)
    assert rig.app.station.storage.ledger.notes.acknowledged >= last


def prove_write(rig, turn):
    """The meter gave a little more or less than in the sample."""
    rows = rows_of(SAMPLE.read_text("utf-8").partition("\n")[2])
    for row in rows:
        row["pulses"] = str(int(row["pulses"]) + turn % 2 * 8)
    site_file, runs = rig.root.parent / "proved.toml", rig.root.parent / "runs.csv"
    site_file.write_text(OIL, "utf-8")
    runs.write_text("\n".join(",".join(row) for row in (rows[0], *map(dict.values, rows))))
    meter = stored(rig)["run"]["oil1"]["meter"]
    result = flowctl("prove", site_file, runs, PORT, "--write", "--json", env=ENGINEER)
    factor = stored(rig)["run"]["oil1"]["meter"]["meter_factor"]
    assert factor == pytest.approx(json.loads(result.stdout)["factor"], abs=1e-6)
    assert (
        factor != meter["meter_factor"] and f"now has meter_factor = {factor:.6f}" in result.stderr
    )


def prove_capture(rig, turn):
    runs = rig.root.parent / f"runs{turn}.csv"
    options = ("--capture", 1, "--seconds", 2)
    with mock.patch("time.sleep", rig.run):
        flowctl("prove", rig.site.path, runs, PORT, *options, env=ENGINEER)
    (row,) = read_csv(runs)
    assert float(row["pulses"]) / float(row["reference_kg"]) == pytest.approx(10.02, rel=1e-4)


def against_a_master(folder):
    first = OIL[: OIL.index("[run.prover]")]
    master = first[first.index("[[run]]") :].replace("oil1", "master").replace("FI1", "FI2")
    proving = '[run.proving]\nmethod = "master"\nmaster = "master"\nmaster_error = "0.1 %"\n'
    return metering(folder, f"{first}[run.prover]\n{proving}{master}", FI1=8016, FI2=8000)


STATIONS = {prove_write: lambda folder: metering(folder, OIL), prove_capture: against_a_master}
COMMANDS = (
    set_value,
    set_address,
    set_gas,
    set_impossible_gas,
    set_forbidden,
    set_clock,
    set_password,
    reset_password,
    calibrate,
    acknowledge,
    prove_write,
    prove_capture,
)


@pytest.fixture(autouse=True)
def quick_log_ins(monkeypatch, tmp_path):
    monkeypatch.setattr(session, "_password_key", functools.cache(session._password_key))
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "keys"))


def survives(tmp_path, command, chosen):
    """`chosen(cases)` picks from the pairs of a fault and a frame's number."""
    rig = STATIONS.get(command, started)(tmp_path)
    for role in PASSWORDS:
        logged_in(rig, role)
    turns = itertools.count()

    def run(*fault):
        link = Faulty(rig, *fault)
        with wired_to(rig, link):
            command(rig, next(turns))
        notes = rig.app.station.storage.ledger.notes
        assert not any(notes.failures), fault
        notes.acknowledged = notes.heads[frames.EVENTS][LAST]  # or the log would fill
        return link.frames

    for fault in chosen(list(itertools.product(FAULTS, range(run())))):
        run(*fault)


@pytest.mark.parametrize("command", COMMANDS)
def test_a_sample_of_frames(tmp_path, command):
    survives(tmp_path, command, lambda cases: random.Random(command.__name__).sample(cases, 2))


@pytest.mark.exhaustive
@pytest.mark.parametrize("command", COMMANDS)
def test_every_frame(tmp_path, command):
    survives(tmp_path, command, list)
