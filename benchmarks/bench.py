"""`make bench`: the firmware's speed and heap on the emulated Pico, in emulated time."""

import bisect
import json
import statistics
import sys
import tempfile
from array import array
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor, as_completed
from pathlib import Path
from typing import Any

from benchmarks.poller import Poller
from benchmarks.signals import Signals
from flowcomputer.records import codes, counters, frames, kinds, layout
from flowcomputer.records.reading import Record
from flowctl import site
from flowctl.device import Device, live, session
from flowctl.records.source import Source, statement_of
from flowctl.sim.emulator import Pico
from host_tests.support import micropython, nozzle_accuracy
from host_tests.support.nozzle_sites import LEAN
from host_tests.support.pico import device_of, pico_with_site
from host_tests.support.simulator import EXAMPLE
from host_tests.support.station import seconds, site_text

Figures = dict[str, Any]

# The least, or the greatest, that each figure should be.
_TARGETS = {
    "flow_ms": (None, 1.5),
    "speedup": (50, None),
    "cycle_12_runs_ms": (None, 125),
    "late_cycles": (None, 0),
    "reply_ms": (None, 50),
    "free_heap_kb": (50, None),
    "rebuild_s": (None, 20),
    "boot_s": (None, 3),
    "error_percent": (None, 0.002),
}
_RESULTS = Path("build/bench.json")
_PASSWORD = "benchmark password"
_NEW_GAS = {"run.line1.gas.mole_percent": LEAN | {"methane": 96.0, "ethane": 2.3}}
_LOAD_S = 180  # and on, until the solver has been at work through so many cycles
_SOLVING_CYCLES = 120
_LONGEST_LOAD_S = 600
_DAY_ENDS_S = 121  # while the inputs are stepping
_DOWNLOADED = 50  # hourly records, of 2 kB each
_ERASE_MS = 45
_KEY_MADE_S = 16  # a new device makes its signing key first
# Where FRAM has the first run's counters, in each of the two hot parts.
_COUNTERS = [layout.HOT_START + side * layout.HOT_ROOM + layout.HOT_SIZE for side in (0, 1)]


def _nozzles(runs: int, cycle: float = 1) -> str:
    return site_text(cycle, [f"line{number + 1}" for number in range(runs)])


def _plates(runs: int, cycle: float) -> str:
    head, run = EXAMPLE.with_name("orifice.toml").read_text().split("[[run]]")
    copies = (run.replace('"plate"', f'"line{number + 1}"') for number in range(runs))
    return "[[run]]".join([f'{head}cycle = "{cycle} s"\n', *copies])


def _station(text: str, probe: str = "", full: bool = False) -> Pico:
    """Some minutes before the end of a day."""
    source = (Path(__file__).parent / "probes" / f"{probe}.py").read_text() if probe else ""
    now = seconds("2026-01-15T10:00:00") - _DAY_ENDS_S
    with tempfile.TemporaryDirectory() as folder:
        if full:
            state = micropython.installed(folder, text, line_numbers=False)
            micropython.run("full_archives", str(state.flash), now - 60)
        pico = pico_with_site(folder, site.loads(text), now, source)
    pico.erase_ms = _ERASE_MS
    return pico


def _printed(pico: Pico) -> Figures:
    printed = b""
    while not printed.endswith(b"\n"):
        pico.run(0.5)
        printed += pico.read_usb()
    return json.loads(printed)


def _enter_gas(device: Device) -> None:
    session.set_first_password(device, "operator", _PASSWORD)
    operator = session.log_in(device, "operator", _PASSWORD)
    operator.set(_NEW_GAS)
    operator.log_out()


def _molar_mass(device: Device) -> float:
    return device.details("line1")["molar_mass_g_mol"]


def under_load() -> Figures:
    pico = _station(_nozzles(12, 0.25), "heap", full=True)
    Signals(pico, 2, 15)
    pico.run(_KEY_MADE_S + 8)
    device, poller = device_of(pico), Poller(pico, 12)
    first = live.read(device)
    heap_before = device.details("line12")["least_free"]
    began = pico.seconds
    _enter_gas(device)
    entry_s, began = pico.seconds - began, pico.seconds
    newest = statement_of(device).lasts[frames.HOURLY]
    signature_s = pico.seconds - began
    list(Source(device, frames.HOURLY).between(newest - _DOWNLOADED + 1, newest))

    def solved() -> bool:
        return device.details("line12")["solving_cycles"] >= _SOLVING_CYCLES

    while pico.seconds < (_LOAD_S if solved() else _LONGEST_LOAD_S):
        print(f"under load: {pico.seconds:.0f} s", file=sys.stderr, flush=True)
        pico.run(20)  # longer than this host's modules stay loaded
    last, probed = live.read(device), device.details("line12")
    closed = last["last_records"]["daily"] - first["last_records"]["daily"]
    faults = set(last["alarms"]) - {"late_cycle", "event_log_full"}
    events = first["last_records"]["events"] + 1, last["last_records"]["events"]
    logged = [Record(each.frame).event() for each in Source(device, frames.EVENTS).between(*events)]
    exceptions = [event for event in logged if event[0] == codes.EXCEPTION]
    figures = {
        "cycle_12_runs_ms": last["worst_cycle_ms"],
        "late_cycles": last["late_cycles"],
        "free_heap_kb": probed["least_free"] / 1000,
        "load": {
            "seconds": pico.seconds,
            "entry_s": entry_s,
            "cycles": last["cycles"],
            "polls": len(poller.waits_ms),
            "unanswered": poller.unanswered,
            "signature_s": signature_s,
            "worst_cycle_ms_before": first["worst_cycle_ms"],
            "late_cycles_before": first["late_cycles"],
            "free_heap_kb_before": heap_before / 1000,
            "longest_work_ms": probed["work_ms"],
            "free_heap_kb_at_longest_work": probed["free_at_work"] / 1000,
        },
    }
    if faults or exceptions or pico.resets or closed != 1 or not solved():
        found = f"{faults=} {exceptions=} {pico.resets=} {closed=} {probed=} {figures=}"
        raise RuntimeError(f"the load went wrong: {found}")
    return figures


def flow() -> Figures:
    pico = _station(_nozzles(1, 0.25), "flow")
    Signals(pico)
    found = _printed(pico)
    return found | {"speedup": found["direct_ms"] / found["flow_ms"]}


def profiles() -> Figures:
    sites = {runs: _nozzles(runs, 0.25) for runs in (1, 4, 8, 12)}
    return {
        "runs": {runs: _printed(_station(text, "profile")) for runs, text in sites.items()},
        "plates_12": _printed(_station(_plates(12, 0.25), "profile")),
    }


def _stepped(text: str) -> Figures:
    """From power-on, with a step in every input in every cycle."""
    pico = _station(text)
    Signals(pico, 1, 1)
    pico.run(14)
    return live.read(device_of(pico))


def plates() -> Figures:
    found = _stepped(_plates(12, 0.25))
    return {"cycle_12_plates_ms": found["worst_cycle_ms"], "late_plates": found["late_cycles"]}


def fast_cycle() -> Figures:
    """A site cannot ask for 100 ms, so this times the cycles of the shortest period."""

    def fits(runs: int) -> bool:
        return _stepped(_nozzles(runs, 0.25))["worst_cycle_ms"] < 100

    return {"runs_in_100_ms": bisect.bisect(range(1, 13), False, key=lambda runs: not fits(runs))}


def signature() -> Figures:
    pico = _station(_nozzles(4))
    pico.run(_KEY_MADE_S)
    device, start = device_of(pico), pico.seconds
    statement_of(device)
    return {"signature_s": pico.seconds - start}


def replies() -> Figures:
    pico = _station(_nozzles(4))
    pico.run(_KEY_MADE_S)
    poller = Poller(pico, 4)
    pico.run(90)
    percentiles = statistics.quantiles(poller.waits_ms, n=100)
    return {"reply_ms": percentiles[-1], "median_reply_ms": percentiles[49]}


def rebuild() -> Figures:
    pico = _station(_nozzles(1))
    pico.run(_KEY_MADE_S)
    device = device_of(pico)
    old_gas = _molar_mass(device)
    _enter_gas(device)
    return {"rebuild_s": pico.run_until(lambda: _molar_mass(device) != old_gas, 300, step=0.5)}


def boot() -> Figures:
    def seconds_to_count(runs: int, full: bool) -> float:
        pico = _station(_nozzles(runs), full=full)
        pico.run(15)
        pico.power_cycle(10)
        memory = pico.model.fram.memory

        def flow_times() -> int:
            sides = (array("i", bytes(memory[at : at + 4 * counters.WORDS])) for at in _COUNTERS)
            return max(counters.value(words, 0, kinds.FLOW_TIME) for words in sides)

        before = flow_times()
        return pico.run_until(lambda: flow_times() > before, 20)

    return {
        "boot_s": seconds_to_count(4, True),
        "boot_empty_s": seconds_to_count(4, False),
        "boot_12_runs_s": seconds_to_count(12, True),
    }


def accuracy() -> Figures:
    errors = {case: 100 * nozzle_accuracy.worst_error(case, 300) for case in nozzle_accuracy.CASES}
    return {"error_percent": max(errors.values()), "errors_percent": errors}


def main(names: list[str]) -> None:
    """Run the parts with these names, or else all. The others keep their earlier figures."""
    parts: tuple[Callable[[], Figures], ...] = (
        under_load,
        flow,
        profiles,
        replies,
        rebuild,
        boot,
        accuracy,
    )
    parts += (plates, fast_cycle, signature)
    figures: Figures = json.loads(_RESULTS.read_text()) if names and _RESULTS.exists() else {}
    _RESULTS.parent.mkdir(exist_ok=True)
    with ProcessPoolExecutor() as pool:
        jobs = [pool.submit(part) for part in parts if part.__name__ in names or not names]
        for job in as_completed(jobs):
            if not job.exception():
                figures |= job.result()
                _RESULTS.write_text(json.dumps(figures, indent=2) + "\n")
    for key, (least, most) in _TARGETS.items():
        if key in figures:
            met = figures[key] >= least if most is None else figures[key] <= most
            target = f">= {least}" if most is None else f"<= {most}"
            print(f"{key:18}{figures[key]:10.4g}   {target:9}{'met' if met else 'missed'}")
    print(f"More is in {_RESULTS}")
    for job in jobs:
        job.result()  # raises what a part has raised


if __name__ == "__main__":
    main(sys.argv[1:])
