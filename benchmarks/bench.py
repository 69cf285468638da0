"""`make bench`: the firmware's speed and heap on the emulated Pico, in emulated time."""

import json
import statistics
import struct
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

from benchmarks.poller import Poller
from flowcomputer.records import frames, kinds
from flowctl import site
from flowctl.device import Device, live, session
from flowctl.records.source import Source, statement_of
from flowctl.sim.emulator import Pico
from host_tests.support import micropython, nozzle_accuracy
from host_tests.support.nozzle_sites import LEAN
from host_tests.support.pico import device_of, pico_with_site
from host_tests.support.station import seconds, site_text

Figures = dict[str, Any]

# The least, or the greatest, that each figure should be.
_TARGETS = {
    "flow_ms": (None, 4),
    "speedup": (50, None),
    "cycle_12_runs_ms": (None, 150),
    "late_cycles": (None, 0),
    "reply_ms": (None, 50),
    "free_heap_kb": (50, None),
    "rebuild_s": (None, 20),
    "boot_s": (None, 3),
    "error_percent": (None, 0.002),
}
_PASSWORD = "benchmark password"
_NEW_GAS = {"run.line1.gas.mole_percent": LEAN | {"methane": 96.0, "ethane": 2.3}}
_LOAD_S = 600
# Where FRAM has the first run's flow time, in each of the two hot parts (docs/storage.md).
_FLOW_TIMES = [side + 24 + 8 * kinds.FLOW_TIME for side in (0, 2304)]


def _station(runs: int, cycle: float = 1, probe: str = "", full: bool = False) -> Pico:
    """The example's run so many times over, five minutes before the end of a day."""
    text = site_text(cycle, [f"line{number + 1}" for number in range(runs)])
    source = (Path(__file__).parent / "probes" / f"{probe}.py").read_text() if probe else ""
    now = seconds("2026-01-15T09:55:00")
    with tempfile.TemporaryDirectory() as folder:
        if full:
            state = micropython.installed(folder, text, line_numbers=False)
            micropython.run("full_archives", str(state.flash), now - 60)
        return pico_with_site(folder, site.loads(text), now, source)


def _enter_gas(device: Device) -> None:
    session.set_first_password(device, "operator", _PASSWORD)
    session.log_in(device, "operator", _PASSWORD).set(_NEW_GAS)


def _molar_mass(device: Device) -> float:
    return device.details("line1")["molar_mass_g_mol"]


def under_load() -> Figures:
    pico = _station(12, 0.25, "heap", full=True)
    pico.run(8)
    device, poller = device_of(pico), Poller(pico, 12)
    first, old_gas, end = live.read(device), _molar_mass(device), pico.seconds + _LOAD_S
    heap_before = device.details("line12")["least_free"]
    _enter_gas(device)
    downloads = 0
    while pico.seconds < end:
        statement = statement_of(device)
        ends = statement.firsts[frames.HOURLY], statement.lasts[frames.HOURLY]
        list(Source(device, frames.HOURLY).between(*ends))
        downloads += 1
    last, probed = live.read(device), device.details("line12")
    closed = last["last_records"]["daily"] - first["last_records"]["daily"]
    faults = set(last["alarms"]) - {"late_cycle", "event_log_full"}
    rebuilt = _molar_mass(device) != old_gas
    if faults or pico.resets or closed != 1 or not rebuilt:
        raise RuntimeError(f"the load went wrong: {faults=} {pico.resets=} {closed=} {rebuilt=}")
    return {
        "cycle_12_runs_ms": last["worst_cycle_ms"],
        "late_cycles": last["late_cycles"],
        "free_heap_kb": probed["least_free"] / 1000,
        "load": {
            "cycles": last["cycles"],
            "polls": len(poller.waits_ms),
            "unanswered": poller.unanswered,
            "downloads_of_all_hours": downloads,
            "worst_cycle_ms_before": first["worst_cycle_ms"],
            "free_heap_kb_before": heap_before / 1000,
            "longest_work_ms": probed["work_ms"],
            "free_heap_kb_at_longest_work": probed["free_at_work"] / 1000,
        },
    }


def profiles() -> Figures:
    by_runs = {}
    for runs in (1, 4, 8, 12):
        pico, printed = _station(runs, probe="profile"), b""
        while not printed.endswith(b"\n"):
            pico.run(0.5)
            printed += pico.read_usb()
        by_runs[runs] = json.loads(printed)
    one = by_runs[1]
    return {
        "flow_ms": one["flow_ms"],
        "speedup": one["direct_ms"] / one["flow_ms"],
        "runs": by_runs,
    }


def replies() -> Figures:
    pico = _station(4)
    pico.run(6)
    poller = Poller(pico, 4)
    pico.run(90)
    percentiles = statistics.quantiles(poller.waits_ms, n=100)
    return {"reply_ms": percentiles[-1], "median_reply_ms": percentiles[49]}


def rebuild() -> Figures:
    pico = _station(1)
    pico.run(6)
    device = device_of(pico)
    old_gas = _molar_mass(device)
    _enter_gas(device)
    return {"rebuild_s": pico.run_until(lambda: _molar_mass(device) != old_gas, 300, step=0.5)}


def boot() -> Figures:
    def seconds_to_count(runs: int, full: bool) -> float:
        pico = _station(runs, full=full)
        pico.run(8)
        pico.power_cycle(10)
        memory = pico.model.fram.memory

        def flow_times() -> int:
            return max(struct.unpack_from("<i", memory, at)[0] for at in _FLOW_TIMES)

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
    """Run the parts with these names, or else all."""
    parts = (under_load, profiles, replies, rebuild, boot, accuracy)
    figures: Figures = {}
    with ProcessPoolExecutor() as pool:
        for job in [pool.submit(part) for part in parts if part.__name__ in names or not names]:
            figures |= job.result()
    for key, (least, most) in _TARGETS.items():
        if key in figures:
            met = figures[key] >= least if most is None else figures[key] <= most
            target = f">= {least}" if most is None else f"<= {most}"
            print(f"{key:18}{figures[key]:10.4g}   {target:9}{'met' if met else 'missed'}")
    Path("build").mkdir(exist_ok=True)
    Path("build/bench.json").write_text(json.dumps(figures, indent=2) + "\n")
    print("More is in build/bench.json")


if __name__ == "__main__":
    main(sys.argv[1:])
