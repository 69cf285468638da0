"""Builds the parts, hands each what it needs, and gives them to the scheduler."""

import board
from micropython import const

from flowcomputer import features, files, heap
from flowcomputer.panel.task import Panel
from flowcomputer.ports.host import HostPorts
from flowcomputer.scheduler import Scheduler
from flowcomputer.station import Station

TYPE_CHECKING = False
if TYPE_CHECKING:
    from flowcomputer import hardware

# Left by `flowctl flash`, from `[parts]`. Storage is opened before the settings can be read.
_ABSENT = "data/absent"

_UNCONFIGURED_CYCLE_MS = const(1000)
_FIRST_READINGS_MS = const(1000)  # the longest that the first cycle waits for its inputs


class Application:
    def __init__(self, carrier: "hardware.Board", digest: bytes) -> None:
        heap.begin()
        _leave_out_absent_parts(carrier)
        self.scheduler = scheduler = Scheduler(carrier, _UNCONFIGURED_CYCLE_MS)
        self.station = station = Station(carrier, scheduler, board, digest)
        self.ports = HostPorts(station)
        self.panel = Panel(station, self.ports)
        cycle = station.cycle
        if "output" in station.settings:
            from flowcomputer.outputs import Outputs

            self.outputs = Outputs(carrier, station)
            scheduler.add(self.outputs)
            cycle = self._cycle_with_outputs
        elif station.storage.ledger.notes.pulses:
            station.storage.ledger.amend().pulses = None  # an output that returns owes nothing
        if features.BENCH_TEST and station.storage.ledger.notes.bench:
            from flowcomputer.ports.bench import Bench

            Bench(station)
        heap.settle()
        scheduler.start(cycle, station.health.report, station.inputs.ready, _FIRST_READINGS_MS)

    def _cycle_with_outputs(self) -> None:
        self.station.cycle()
        if self.outputs.follow():
            self.scheduler.wake(self.outputs)


def started(carrier: "hardware.Board", digest: bytes) -> Application:
    """On a linked board, the code that nothing else reaches leaves the heap as this returns."""
    return Application(carrier, digest)


def run(carrier: "hardware.Board", digest: bytes) -> None:
    try:
        step = started(carrier, digest).scheduler.step
        while True:
            step()
    finally:
        carrier.open_outputs()


def _leave_out_absent_parts(carrier: "hardware.Board") -> None:
    absent = (files.read(_ABSENT) or b"").split()
    if b"fram" in absent:
        carrier.fram = None
    if b"clock" in absent:
        carrier.rtc = None
    if b"display" in absent:
        carrier.display = carrier.keys = None
