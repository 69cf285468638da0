"""Wires the station, its ports and its panel to the scheduler."""

import board
from micropython import const

from flowcomputer.panel.task import Panel
from flowcomputer.ports.host import HostPorts
from flowcomputer.scheduler import Scheduler
from flowcomputer.station import Station

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_UNCONFIGURED_CYCLE_MS = const(1000)
_FIRST_READINGS_MS = const(1000)  # the longest that the first cycle waits for its inputs


class Application:
    def __init__(self, carrier: "Any", digest: bytes) -> None:
        self.scheduler = scheduler = Scheduler(carrier, _UNCONFIGURED_CYCLE_MS)
        self.station = station = Station(carrier, scheduler, board, digest)
        self.ports = HostPorts(station)
        self.panel = Panel(station, self.ports)
        scheduler.start(
            station.cycle, station.health.report, station.inputs.ready, _FIRST_READINGS_MS
        )


def run(carrier: "Any", digest: bytes) -> None:
    step = Application(carrier, digest).scheduler.step
    while True:
        step()
