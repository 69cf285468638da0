"""The carrier board as the firmware sees it: drivers joined to the pins of pins.py.

Parts that only some sites use are imported when they are first asked for. Asking again for an
input or a port gives the same object.
"""

import select
import sys

import machine
import pins
from machine import Pin
from micropython import const

from flowcomputer.drivers import i2c, spi
from flowcomputer.drivers.display import Display
from flowcomputer.drivers.ds3231 import DS3231
from flowcomputer.drivers.fm25v02 import FM25V02
from flowcomputer.drivers.keys import Keys
from flowcomputer.drivers.serial import SerialLink
from flowcomputer.drivers.usb import UsbLink, ready

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from flowcomputer.drivers.channel import Channel
    from flowcomputer.drivers.contacts import Contact
    from flowcomputer.drivers.gate import Gate
    from flowcomputer.drivers.pulses import PulseCounter

_RP2350 = "RP2350" in getattr(sys.implementation, "_machine", "")
_PWM = 0x400A8000 if _RP2350 else 0x40050000
_TIMERAWL = 0x400B0028 if _RP2350 else 0x40054028

# A deliberate restart goes through the watchdog too. Its scratch register 0 outlives the reset
# and says why; boot.py reads it as well.
_SCRATCH = 0x400D800C if _RP2350 else 0x4005800C
_SERVICE = 0x53455256
_RESTART = 0x52535452

_LONGEST_WATCHDOG_MS = const(8388)


class Carrier:
    def __init__(self) -> None:
        self._timed_out = machine.reset_cause() == machine.WDT_RESET and (
            machine.mem32[_SCRATCH] not in (_SERVICE, _RESTART)
        )
        machine.mem32[_SCRATCH] = 0
        self._watchdog: machine.WDT | None = None
        self._parts: dict[Any, Any] = {}
        self.tasks: list[Any] = []

        self._host_drive = Pin(pins.HOST_DRIVE, Pin.OUT, value=0)
        self._field_drive = Pin(pins.FIELD_DRIVE, Pin.OUT, value=0)
        self._seal = Pin(pins.SEAL, Pin.IN, Pin.PULL_UP)
        keys = [Pin(gpio, Pin.IN, Pin.PULL_UP) for gpio in pins.KEYS]

        fram_select = Pin(pins.FRAM_SELECT, Pin.OUT, value=1)
        miso = Pin(pins.MISO, Pin.IN, Pin.PULL_UP)
        self._spi = spi.Bus(
            machine.SPI(0, sck=Pin(pins.SCK), mosi=Pin(pins.MOSI), miso=miso),
            miso,
            [Pin(gpio, Pin.OUT, value=0) for gpio in pins.ADDRESS],
        )
        self.fram = FM25V02(self._spi, fram_select)

        bus = i2c.Bus(pins.SCL, pins.SDA)
        self.rtc = DS3231(bus)
        self.display = Display(bus)
        self.keys = Keys(keys)

        self.usb = UsbLink()
        self._poller = select.poll()
        self._poller.register(sys.stdin, select.POLLIN)

    def analog(self, name: str, scan_ms: int) -> "Channel":
        index = pins.ANALOG_INPUTS.index(name)
        address = pins.ADS1220_ADDRESSES[index >> 2]
        if address not in self._parts:
            from flowcomputer.drivers.ads1220 import ADS1220

            self._add_task(address, ADS1220(self._spi, address, pins.SHUNT_OHMS))
        return self._parts[address].channel(index & 3, scan_ms)

    def rtd(self, name: str, wires: int, nominal_ohms: float, scan_ms: int) -> "Channel":
        address = pins.MAX31865_ADDRESSES[pins.RTD_INPUTS.index(name)]
        if address not in self._parts:
            from flowcomputer.drivers.max31865 import MAX31865

            self._add_task(address, MAX31865(self._spi, address, scan_ms))
        chip = self._parts[address]
        chip.configure(wires, nominal_ohms * pins.RTD_REFERENCE_RATIO)
        chip.channel.scan_ms = min(chip.channel.scan_ms, scan_ms)
        return chip.channel

    def pulses(self, name: str) -> "PulseCounter":
        gpio = pins.PULSES[pins.PULSE_INPUTS.index(name)]
        if name not in self._parts:
            from flowcomputer.drivers.pulses import PulseCounter

            self._add_task(name, PulseCounter(_PWM, gpio))
        return self._parts[name]

    def gate(self, pulse_name: str) -> "Gate":
        counter = self.pulses(pulse_name)
        if counter not in self._parts:
            from flowcomputer.drivers.gate import Gate

            index = pins.PULSE_INPUTS.index(pulse_name)
            self._add_task(counter, Gate(index, counter, pins.DETECTORS, _TIMERAWL))
        return self._parts[counter]

    def contact(self, name: str) -> "Contact":
        from flowcomputer.drivers.contacts import MCP23S17, Contact

        address = pins.MCP23S17_ADDRESS
        if address not in self._parts:
            self._parts[address] = MCP23S17(self._spi, address)
        if name not in self._parts:
            self._parts[name] = Contact(self._parts[address], pins.CONTACT_INPUTS.index(name))
        return self._parts[name]

    def host_port(self, baud: int, parity: str, stop_bits: int) -> SerialLink:
        if "host" not in self._parts:
            link = self._parts["host"] = SerialLink(0, pins.HOST_TX, pins.HOST_RX, self._host_drive)
            self._poller.register(link.uart, select.POLLIN)
        self._parts["host"].configure(baud, parity, stop_bits)
        return self._parts["host"]

    def field_port(self, baud: int, parity: str, stop_bits: int) -> SerialLink:
        if "field" not in self._parts:
            self._parts["field"] = SerialLink(1, pins.FIELD_TX, pins.FIELD_RX, self._field_drive)
        self._parts["field"].configure(baud, parity, stop_bits)
        return self._parts["field"]

    def _add_task(self, key: object, task: "Any") -> None:
        self._parts[key] = task
        self.tasks.append(task)

    def wait(self, ms: int) -> bool:
        """Sleep, but return True as soon as the USB or the host link has bytes."""
        return ready(self._poller, ms if ms > 0 else 0)

    def sealed(self) -> bool:
        return not self._seal()

    def serial_number(self) -> bytes:
        return machine.unique_id()

    def start_watchdog(self, ms: int) -> None:
        """The chip cannot wait longer than 8.3 s, and a longer time-out is cut to that."""
        self._watchdog = machine.WDT(timeout=min(ms, _LONGEST_WATCHDOG_MS))

    def feed_watchdog(self) -> None:
        if self._watchdog:
            self._watchdog.feed()

    def reset_by_watchdog(self) -> bool:
        return self._timed_out

    def restart(self) -> None:
        machine.mem32[_SCRATCH] = _RESTART
        machine.reset()

    def restart_for_service(self) -> None:
        """Come back at the REPL with no watchdog. Under seal it is an ordinary restart."""
        machine.mem32[_SCRATCH] = _RESTART if self.sealed() else _SERVICE
        machine.reset()
