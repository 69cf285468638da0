"""Builds the parts, hands each what it needs, and gives them to the scheduler."""

import board
from micropython import const

from flowcomputer import files, modules
from flowcomputer.clock import Clock
from flowcomputer.config.editor import Editor
from flowcomputer.config.lockout import Lockout
from flowcomputer.health import Health
from flowcomputer.inputs.bank import Inputs
from flowcomputer.panel.home import Home
from flowcomputer.panel.screen import Screen
from flowcomputer.panel.task import Panel
from flowcomputer.ports.host import HostPorts
from flowcomputer.ports.mailbox import Mailbox
from flowcomputer.ports.modbus import Server
from flowcomputer.ports.rtu import RtuPort
from flowcomputer.records.alarm_log import AlarmLog
from flowcomputer.records.archive import Archive
from flowcomputer.records.counters import Totalizer
from flowcomputer.records.journal import Journal
from flowcomputer.records.layout import State
from flowcomputer.records.ledger import Ledger
from flowcomputer.records.memory import Memory
from flowcomputer.records.periods import Periods
from flowcomputer.records.signer import StatementSigner
from flowcomputer.records.storage import Storage
from flowcomputer.runs.base import BaseRun
from flowcomputer.runs.gases import Gases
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
        modules.settle()
        scheduler.start(cycle, station.health.report, station.inputs.ready, _FIRST_READINGS_MS)

    def _cycle_with_outputs(self) -> None:
        self.station.cycle()
        if self.outputs.follow():
            self.scheduler.wake(self.outputs)


def started(carrier: "hardware.Board", digest: bytes) -> Application:
    """The application, less the code that only a start needs, which makes room for a rebuild."""
    application = Application(carrier, digest)
    del Application.__init__, Station.__init__, Station._start, Panel.__init__, HostPorts.__init__
    del Storage.__init__, Storage.open, Storage._account_for_ledger, Storage._account_for_time
    del Journal.__init__, Journal.open, Archive.__init__, Archive.open, Archive.chain
    del Ledger.__init__, Ledger.load, Clock.__init__, Totalizer.__init__
    del (
        Home.__init__,
        Scheduler.__init__,
        Scheduler.start,
        Editor.__init__,
        StatementSigner.__init__,
    )
    del Health.__init__, Inputs.__init__, Gases.__init__, BaseRun.__init__, AlarmLog.__init__
    del State.__init__, Periods.__init__, Lockout.__init__, Screen.__init__, Clock._believable
    del RtuPort.__init__, Server.__init__, Mailbox.__init__, Memory.__init__
    carrier.settle()
    return application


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
