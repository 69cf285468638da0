"""The two ports that hosts poll, USB and RS-485, kept in step with the `[port]` settings."""

from micropython import const

from flowcomputer import heap
from flowcomputer.ports.modbus import Server, modules_for
from flowcomputer.ports.operations import USB_ADDRESS
from flowcomputer.ports.rtu import RtuPort

TYPE_CHECKING = False
if TYPE_CHECKING:
    from flowcomputer.config.schema import Settings
    from flowcomputer.hardware import Link
    from flowcomputer.ports.modbus import Served

_WATCH_MS = const(2000)
_ENRON = "ports.registers ports.latch ports.enron_map ports.enron"
_UNCONFIGURED = {"address": 1, "baud": 9600, "parity": "none", "stop_bits": 1}


class HostPorts:
    """A new address or speed waits a few seconds, so that whoever set it hears the result."""

    def __init__(self, station: "Served") -> None:
        self._station = station
        self._settings = self._seen = self._wanted()
        line = self._open_line()
        self.usb = RtuPort(station.carrier.usb)
        self.rs485 = RtuPort(line) if line else None
        self._servers = [(self.usb, Server(station, True))]
        if self.rs485:
            self._servers.append((self.rs485, Server(station, False)))
        self._give_addresses()
        for port, _ in self._servers:
            station.scheduler.add_listener(port)
        station.scheduler.add(self)

    def step(self, now: int) -> int:
        for _, server in self._servers:
            server.mailbox.watch()
        wanted = self._wanted()
        if not (self._station.editor.busy() or (self.rs485 and self.rs485.link.sending())):
            if wanted == self._seen != self._settings:
                self._settings = wanted
                self._open_line()
                self._give_addresses()
            self._seen = wanted
        return _WATCH_MS

    def _wanted(self) -> "tuple[Settings, int | None]":
        settings = self._station.settings
        return settings.get("port", _UNCONFIGURED), settings.get("enron", {}).get("address")

    def _open_line(self) -> "Link | None":
        port = self._settings[0]
        return self._station.carrier.host_port(port["baud"], port["parity"], port["stop_bits"])

    def _give_addresses(self) -> None:
        settings, enron = self._settings
        for port, server in self._servers:
            port.units, port.needs = {settings["address"]: server.answer}, modules_for
            if port is self.usb:
                port.units[USB_ADDRESS] = server.answer
            # USB keeps its own protocol at a shared address, so that flowctl is never shut out.
            if enron and (port is self.rs485 or enron not in port.units):
                self._add_enron(port, enron)

    def _add_enron(self, port: RtuPort, address: int) -> None:
        """It takes no heap until a host speaks to it, and then stays."""

        def needs(frame: bytes) -> str:
            if frame[0] != address:
                return modules_for(frame)
            enron = heap.loaded.get("flowcomputer.ports.enron")
            return _ENRON + (enron.more_modules_for(frame) if enron else "")

        def first_answer(request: bytes) -> bytes:
            heap.hold(self, _ENRON)
            from flowcomputer.ports.enron import Enron

            answer = port.units[address] = Enron(self._station).answer
            return answer(request)

        port.units[address], port.needs = first_answer, needs
