"""The device's part of `flowctl bench-test`: maintenance that ends by itself, and test readings.

The PC shows its token every few seconds. If it falls silent, as when the cable is pulled, metering
goes on. The token is stored, since the test cuts the power with the calibrator still connected.
"""

import json
from time import ticks_diff, ticks_ms

from micropython import const

from flowcomputer.ports.operations import BENCH_END, BENCH_ORDER, BENCH_SILENCE_S, unpack
from flowcomputer.records import codes, kinds

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, Protocol

    from flowcomputer.config.schema import Settings
    from flowcomputer.hardware import Board
    from flowcomputer.records.counters import Totalizer
    from flowcomputer.records.storage import Storage
    from flowcomputer.runs.base import BaseRun
    from flowcomputer.scheduler import Scheduler

    class Tested(Protocol):
        bench: "Bench | None"
        carrier: Board
        maintenance: bool
        runs: list[BaseRun]
        scheduler: Scheduler
        settings: Settings
        storage: Storage
        totalizers: list[Totalizer]
        uptime_ms: int


_LONGEST_MS = const(8 * 3_600_000)  # however often the token is shown
_POLL_MS = const(4)  # of the clock chip, when its next second is near
_NEAR_MS = const(950)


class Bench:
    """A task. While the station has one, it is in maintenance and its outputs are the test's."""

    def __init__(self, station: "Tested") -> None:
        self._station = station
        self._began = self._heard = self._polled = ticks_ms()
        self._second: int | None = None
        self.tick: tuple[int, int, int] | None = None  # a second of the chip, when, and how surely
        names = sorted(station.settings.get("output", ()))
        self._outputs = [station.carrier.output(name) for name in names]
        station.bench, station.maintenance = self, True
        station.scheduler.add(self)

    def obey(self, closed: int) -> None:
        """`closed` has a bit for each output, in the order of their names."""
        self._heard = ticks_ms()
        for bit, output in enumerate(self._outputs):
            output.set(bool(closed >> bit & 1))

    def end(self, how: str) -> None:
        station = self._station
        self.obey(0)
        station.scheduler.remove_task(self)
        station.bench = None
        station.maintenance = station.settings.get("site", {}).get("maintenance")
        _store(station, None, how, codes.DEVICE)

    def step(self, now: int) -> int:
        if self._station.bench is not self:  # a port has ended it in this turn of the tasks
            return 0
        silent = ticks_diff(now, self._heard) > 1000 * BENCH_SILENCE_S
        if silent or ticks_diff(now, self._began) > _LONGEST_MS:
            self.end("timed_out")
        return self._watch_chip()

    def _watch_chip(self) -> int:
        """The chip shows whole seconds, so its rate is known only from when one begins."""
        rtc, before, since = self._station.carrier.rtc, self._second, self._polled
        try:
            self._second = rtc.read() if rtc else None
        except OSError:
            self._second = None
        self._polled = ticks_ms()
        if self._second is None or before is None:
            return _NEAR_MS
        if self._second == before:
            return _POLL_MS
        gap = ticks_diff(self._polled, since)
        self.tick = self._second, self._polled, gap
        return max(_POLL_MS, _NEAR_MS - gap)


def begin(station: "Tested", token: int, who: int) -> None:
    if station.bench:
        station.bench.obey(0)
    else:
        Bench(station)
    _store(station, token, "began", who)


def answer(station: "Tested", payload: bytes) -> bytes:
    """Readings that all belong to one cycle. With the right token it is an order too."""
    token, index, order = unpack(BENCH_ORDER, payload)
    bench, carrier = station.bench, station.carrier
    if bench and token == station.storage.ledger.notes.bench:
        if order == BENCH_END:
            bench.end("ended")
        else:
            bench.obey(order)
    inputs = carrier.raw_inputs()
    found: dict[str, Any] = {
        "held": token == station.storage.ledger.notes.bench,
        "ticks": ticks_ms(),
        "uptime": station.uptime_ms,
        "tick": bench and bench.tick,
        "keys": carrier.keys and carrier.keys.last_moved(),
        "inputs": {name: value for name, value, _ in inputs},
        "counts": {name: carrier.pulses(name).count() for name, _, unit in inputs if unit == "Hz"},
    }
    if index < len(station.runs):
        run, totalizer = station.runs[index], station.totalizers[index]
        found["alarms"] = run.alarms
        found["state"] = [run.means[0], run.means[1], run.extras[kinds.DIFFERENTIAL]]
        found["flows"] = list(run.flows())
        found["hertz"] = dict(run.details()).get("frequency_Hz", 0)
        found["totals"] = [totalizer.total(counter) for counter in range(kinds.SUMS)]
        found["maintenance_ms"] = totalizer.total(kinds.MAINTENANCE_TIME)
    return json.dumps(found).encode()


def _store(station: "Tested", token: "int | None", what: str, who: int) -> None:
    storage = station.storage
    storage.ledger.amend().bench = token
    storage.journal.log(codes.BENCH_TEST, what, "", "", who)
    storage.commit_durably()
