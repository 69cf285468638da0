"""flowctl's client against the rig, in virtual time."""

from flowctl.device import Device, Line


class RigLink:
    """A serial port on which waiting runs the rig."""

    def __init__(self, rig, port="usb"):
        self._rig = rig
        self._port = port
        self._received = bytearray()

    def write(self, data):
        rig = self._rig
        (rig.pico.usb_send if self._port == "usb" else rig.model.host.send)(bytes(data))

    def read(self, size):
        rig = self._rig
        if not self._received:
            rig.run(0.01)
            self._received += (rig.pico.usb_take if self._port == "usb" else rig.model.host.take)()
        data = bytes(self._received[:size])
        del self._received[:size]
        return data


def line_to(rig, port="usb", link=None):
    return Line(link or RigLink(rig, port), port, clock=lambda: rig.clock.us / 1e6)


def device_of(rig, port="usb", address=1):
    """`port` is "usb", or "host" for RS-485."""
    return Device(line_to(rig, port), address)
