"""The two ports that hosts poll, USB and RS-485, kept in step with the `[port]` settings."""

from micropython import const

from flowcomputer.ports.modbus import Server
from flowcomputer.ports.rtu import RtuPort

TYPE_CHECKING = False
if TYPE_CHECKING:
    from flowcomputer.config.schema import Settings
    from flowcomputer.station import Station

_WATCH_MS = const(2000)
_UNCONFIGURED = {"address": 1, "baud": 9600, "parity": "none", "stop_bits": 1}


class HostPorts:
    """A new address or speed waits a few seconds, so that whoever set it hears the result."""

    def __init__(self, station: "Station") -> None:
        self._station = station
        self._settings = self._seen = self._wanted()
        self.usb = RtuPort(station.carrier.usb)
        self.rs485 = RtuPort(self._open_line())
        self._servers = (Server(station, True), Server(station, False))
        self._give_addresses()
        station.scheduler.add_listener(self.usb)
        station.scheduler.add_listener(self.rs485)
        station.scheduler.add(self)

    def step(self, now: int) -> int:
        wanted = self._wanted()
        if not (self._station.editor.busy() or self.rs485.link.sending()):
            if wanted == self._seen != self._settings:
                self._settings = wanted
                self._open_line()
                self._give_addresses()
            self._seen = wanted
        return _WATCH_MS

    def _wanted(self) -> "tuple[Settings, int | None]":
        settings = self._station.settings
        return settings.get("port", _UNCONFIGURED), settings.get("enron", {}).get("address")

    def _open_line(self) -> object:
        port = self._settings[0]
        return self._station.carrier.host_port(port["baud"], port["parity"], port["stop_bits"])

    def _give_addresses(self) -> None:
        settings, enron = self._settings
        for port, server in zip((self.usb, self.rs485), self._servers):
            port.units = {settings["address"]: server.answer}
            # USB keeps its own protocol at a shared address, so that flowctl is never shut out.
            if enron and (port is self.rs485 or enron != settings["address"]):
                from flowcomputer.ports.enron import Enron

                port.units[enron] = Enron(self._station).answer
