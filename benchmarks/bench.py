"""`make bench`: the firmware's speed and heap on the emulated Pico and Pico 2, in emulated time."""

import bisect
import json
import statistics
import sys
import tempfile
from array import array
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor, as_completed
from pathlib import Path
from typing import Any, TypeVar

from benchmarks.poller import Poller
from benchmarks.signals import Signals
from flowcomputer.records import codes, counters, frames, kinds, layout
from flowcomputer.records.reading import Record
from flowctl import site
from flowctl.billing.records.source import Source, statement_of
from flowctl.device import Device, live, session
from flowctl.device.line import DeviceFailure, SilentDevice
from flowctl.sim.emulator import Emulated
from flowctl.sim.state import State
from flowctl.toolchain import boards
from host_tests.support import micropython, nozzle_accuracy
from host_tests.support.nozzle_sites import LEAN
from host_tests.support.pico import device_of, has_image, pico_with_site
from host_tests.support.simulator import EXAMPLE
from host_tests.support.station import seconds, site_text

Figures = dict[str, Any]
T = TypeVar("T")

_PICO, _PICO2 = "pico", "pico2-modules"
# The least, or the greatest, that each figure should be. The others are only reported.
_TARGETS = {
    _PICO: {
        "flow_ms": (None, 1.5),
        "speedup": (50, None),
        "error_percent": (None, 0.002),
        "boot_s": (None, 3),
        "late_cycles_1s": (None, 0),
        "unanswered_1s": (None, 0),
        "unfinished_jobs_1s": (None, 0),
    },
    _PICO2: {
        "flow_ms": (None, 0.8),
        "error_percent": (None, 0.002),
        "cycle_12_runs_ms": (None, 80),
        "late_cycles": (None, 0),
        "unanswered": (None, 0),
        "unfinished_jobs": (None, 0),
        "free_heap_kb": (150, None),
        "reply_ms": (None, 30),
        "rebuild_s": (None, 10),
        "boot_12_runs_s": (None, 3.5),
        "runs_in_100_ms": (12, None),
    },
}
_RESULTS = Path("build/bench.json")
_PASSWORD = "benchmark password"
_NEW_GAS = {"run.line1.gas.mole_percent": LEAN | {"methane": 96.0, "ethane": 2.3}}
_LOAD_S = 180  # and on, until the new gas is in use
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


def _station(board: str, text: str, probe: str = "", full: bool = False) -> Emulated:
    """Some minutes before the end of a day."""
    source = (Path(__file__).parent / "probes" / f"{probe}.py").read_text() if probe else ""
    now = seconds("2026-01-15T10:00:00") - _DAY_ENDS_S
    loaded = site.loads(text)
    loaded.tree["site"]["board"] = board
    with tempfile.TemporaryDirectory() as folder:
        if full:
            state = State(Path(folder, "state"), board)
            linked = boards.load(board).linked
            code = (
                micropython.linked(*micropython.LONG_RUNNING)
                if linked
                else micropython.unlinked(board)
            )
            state.install(loaded, code)
            micropython.run("full_archives", str(state.flash), now - 60)
        pico = pico_with_site(folder, loaded, now, source)
    pico.erase_ms = _ERASE_MS
    return pico


def _printed(pico: Emulated) -> Figures:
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


def under_load(board: str) -> Figures:
    return _loaded(board, 0.25)


def under_load_1s(board: str) -> Figures:
    return {f"{key}_1s": figure for key, figure in _loaded(board, 1).items()}


def _loaded(board: str, cycle: float) -> Figures:
    pico = _station(board, _nozzles(12, cycle), "heap", full=True)
    Signals(pico, 2, 15)
    pico.run(_KEY_MADE_S + 8)
    device, poller = device_of(pico), Poller(pico, 12)
    first, old_gas = live.read(device), _molar_mass(device)
    heap_before = device.details("line12")["least_free"]
    began = pico.seconds
    _enter_gas(device)
    entry_s, began = pico.seconds - began, pico.seconds
    newest = statement_of(device).lasts[frames.HOURLY]
    signature_s = pico.seconds - began
    list(Source(device, frames.HOURLY).between(newest - _DOWNLOADED + 1, newest))

    unserved, overloaded = [], board == _PICO and cycle < 1

    def solved() -> bool:
        try:
            if overloaded:  # where the new table takes many minutes
                return device.details("line12")["solving_cycles"] >= _SOLVING_CYCLES
            return _molar_mass(device) != old_gas
        except (SilentDevice, DeviceFailure):  # a solver that no longer gives way has the heap
            unserved.append(pico.seconds)
            return False

    while pico.seconds < (_LOAD_S if solved() else _LONGEST_LOAD_S):
        print(f"{board} under load: {pico.seconds:.0f} s", file=sys.stderr, flush=True)
        pico.run(20)  # longer than this host's modules stay loaded

    def served(ask: Callable[[], T]) -> T:
        """The load goes on until the device has heap for this host again."""
        while pico.seconds < 2 * _LONGEST_LOAD_S:
            try:
                return ask()
            except DeviceFailure:
                unserved.append(pico.seconds)
                print(f"{board} is busy: {pico.seconds:.0f} s", file=sys.stderr, flush=True)
                pico.run(20)
        return ask()

    last, probed = served(lambda: (live.read(device), device.details("line12")))
    closed = last["last_records"]["daily"] - first["last_records"]["daily"]
    faults = set(last["alarms"]) - {"late_cycle", "event_log_full"}
    events = first["last_records"]["events"] + 1, last["last_records"]["events"]
    entries = served(lambda: list(Source(device, frames.EVENTS).between(*events)))
    logged = [Record(each.frame).event() for each in entries]
    unfinished = served(lambda: _molar_mass(device)) == old_gas
    exceptions = [event for event in logged if event[0] == codes.EXCEPTION]
    figures: Figures = {
        "cycle_12_runs_ms": last["worst_cycle_ms"],
        "late_cycles": last["late_cycles"],
        "unanswered": poller.unanswered,
        "unfinished_jobs": int(unfinished),  # the others were waited for
        "free_heap_kb": probed["least_free"] / 1000,
        "load": {
            "seconds": pico.seconds,
            "entry_s": entry_s,
            "cycles": last["cycles"],
            "polls": len(poller.waits_ms),
            "unanswered": poller.unanswered,
            "usb_unserved_at_s": unserved,
            "signature_s": signature_s,
            "worst_cycle_ms_before": first["worst_cycle_ms"],
            "late_cycles_before": first["late_cycles"],
            "free_heap_kb_before": heap_before / 1000,
            "longest_work_ms": probed["work_ms"],
            "free_heap_kb_at_longest_work": probed["free_at_work"] / 1000,
        },
    }
    # An overloaded Pico has no target. What it failed at for want of heap is one of its figures.
    if overloaded and exceptions and all("MemoryError" in each[4] for each in exceptions):
        figures["load"]["short_of_heap"] = [each[2] for each in exceptions]
        faults, exceptions = faults - {"job_failed", "task_failed"}, []
    if faults or exceptions or pico.resets or closed != 1:
        found = f"{faults=} {exceptions=} {pico.resets=} {closed=} {probed=} {figures=}"
        raise RuntimeError(f"the load went wrong: {found}")
    return figures


def flow(board: str) -> Figures:
    pico = _station(board, _nozzles(1, 0.25), "flow")
    Signals(pico)
    found = _printed(pico)
    return found | {"speedup": found["direct_ms"] / found["flow_ms"]}


def profiles(board: str) -> Figures:
    sites = {runs: _nozzles(runs, 0.25) for runs in (1, 4, 8, 12)}
    return {
        "runs": {runs: _printed(_station(board, text, "profile")) for runs, text in sites.items()},
        "plates_12": _printed(_station(board, _plates(12, 0.25), "profile")),
    }


def _stepped(board: str, text: str) -> Figures:
    """From power-on, with a step in every input in every cycle."""
    pico = _station(board, text)
    Signals(pico, 1, 1)
    pico.run(14)
    return live.read(device_of(pico))


def plates(board: str) -> Figures:
    found = _stepped(board, _plates(12, 0.25))
    return {"cycle_12_plates_ms": found["worst_cycle_ms"], "late_plates": found["late_cycles"]}


def fast_cycle(board: str) -> Figures:
    """A site cannot ask for 100 ms, so this times the cycles of the shortest period."""

    def fits(runs: int) -> bool:
        return _stepped(board, _nozzles(runs, 0.25))["worst_cycle_ms"] < 100

    return {"runs_in_100_ms": bisect.bisect(range(1, 13), False, key=lambda runs: not fits(runs))}


def signature(board: str) -> Figures:
    pico = _station(board, _nozzles(4))
    pico.run(_KEY_MADE_S)
    device, start = device_of(pico), pico.seconds
    statement_of(device)
    return {"signature_s": pico.seconds - start}


def replies(board: str) -> Figures:
    pico = _station(board, _nozzles(4))
    pico.run(_KEY_MADE_S)
    poller = Poller(pico, 4)
    pico.run(90)
    percentiles = statistics.quantiles(poller.waits_ms, n=100)
    return {"reply_ms": percentiles[-1], "median_reply_ms": percentiles[49]}


def rebuild(board: str) -> Figures:
    pico = _station(board, _nozzles(1))
    pico.run(_KEY_MADE_S)
    device = device_of(pico)
    old_gas = _molar_mass(device)
    _enter_gas(device)
    return {"rebuild_s": pico.run_until(lambda: _molar_mass(device) != old_gas, 300, step=0.5)}


def boot(board: str) -> Figures:
    def seconds_to_count(runs: int, full: bool) -> float:
        pico = _station(board, _nozzles(runs), full=full)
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


def accuracy(_board: str) -> Figures:
    errors = {case: 100 * nozzle_accuracy.worst_error(case, 300) for case in nozzle_accuracy.CASES}
    return {"error_percent": max(errors.values()), "errors_percent": errors}


def _print(figures: Figures, board: str) -> None:
    print(board)
    for key in _TARGETS[_PICO2] | _TARGETS[_PICO]:
        if key in figures:
            least, most = _TARGETS[board].get(key, (None, None))
            verdict = ""
            if least is not None or most is not None:
                met = figures[key] >= least if most is None else figures[key] <= most
                target = f">= {least}" if most is None else f"<= {most}"
                verdict = f"   {target:9}{'met' if met else 'missed'}"
            print(f"  {key:18}{figures[key]:10.4g}{verdict}")


def main(names: list[str]) -> None:
    """Run the parts with these names, or else all, on each board that has an image.

    The other parts and the other board keep their earlier figures.
    """
    parts: tuple[Callable[[str], Figures], ...] = (under_load, under_load_1s, flow, profiles)
    parts += (replies, rebuild, boot, accuracy, plates, fast_cycle, signature)
    if unknown := set(names) - {part.__name__ for part in parts}:
        sys.exit(f"no part {min(unknown)}; there are {' '.join(part.__name__ for part in parts)}")
    earlier: Figures = json.loads(_RESULTS.read_text()) if _RESULTS.exists() else {}
    figures = {_PICO2: earlier.pop("pico2", {}), _PICO: earlier}
    chosen = list(filter(has_image, _TARGETS))
    if not names:
        figures |= {board: {} for board in chosen}
    _RESULTS.parent.mkdir(exist_ok=True)
    with ProcessPoolExecutor() as pool:
        jobs = {
            pool.submit(part, board): board
            for part in parts
            for board in chosen
            if (part.__name__ in names or not names) and (part, board) != (under_load_1s, _PICO2)
        }
        for job in as_completed(jobs):
            if job.exception():
                print(f"{jobs[job]}: {job.exception()!r}", file=sys.stderr, flush=True)
            else:
                figures[jobs[job]] |= job.result()
                both = figures[_PICO] | {"pico2": figures[_PICO2]}
                _RESULTS.write_text(json.dumps(both, indent=2) + "\n")
    for board in chosen:
        _print(figures[board], board)
    print(f"More is in {_RESULTS}")
    for job in jobs:
        job.result()  # raises what a part has raised


if __name__ == "__main__":
    main(sys.argv[1:])
