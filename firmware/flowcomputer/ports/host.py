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
        if wanted is not self._settings and not self._station.editor.busy():
            if wanted is self._seen and not self.rs485.link.sending():
                changed, self._settings = wanted != self._settings, wanted
                if changed:
                    self._open_line()
                    self._give_addresses()
            self._seen = wanted
        return _WATCH_MS

    def _wanted(self) -> "Settings":
        return self._station.settings.get("port", _UNCONFIGURED)

    def _open_line(self) -> object:
        port = self._settings
        return self._station.carrier.host_port(port["baud"], port["parity"], port["stop_bits"])

    def _give_addresses(self) -> None:
        for port, server in zip((self.usb, self.rs485), self._servers):
            port.units = {self._settings["address"]: server.answer}
