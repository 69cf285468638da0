"""A board around an RP2040 or an RP2350: the drivers, joined to the pins that it declares.

It fulfils `hardware.Board`. A board with other chips overrides the methods that differ. Drivers
that only some sites use are imported when they are first asked for.
"""

import select
import sys
from time import sleep_ms

import machine
from machine import Pin
from micropython import const

from flowcomputer import heap
from flowcomputer.drivers import i2c, spi
from flowcomputer.drivers.display import Display
from flowcomputer.drivers.ds3231 import DS3231
from flowcomputer.drivers.fm25v02 import FM25V02
from flowcomputer.drivers.keys import Keys
from flowcomputer.drivers.serial import SerialLink
from flowcomputer.drivers.usb import UsbLink, ready

TYPE_CHECKING = False
if TYPE_CHECKING:
    from flowcomputer import hardware
    from flowcomputer.drivers.ads1220 import ADS1220
    from flowcomputer.drivers.max31865 import MAX31865
    from flowcomputer.drivers.pins import Chip, Pins
    from flowcomputer.drivers.pulses import PulseCounter

_RP2350 = "RP2350" in getattr(sys.implementation, "_machine", "")
_PWM = 0x400A8000 if _RP2350 else 0x40050000
_TIMERAWL = 0x400B0028 if _RP2350 else 0x40054028

# A deliberate restart goes through the watchdog too. Its scratch register 0 outlives the reset
# and says why; seal.py reads it as well.
_SCRATCH = 0x400D800C if _RP2350 else 0x4005800C
_SERVICE = 0x53455256
_RESTART = 0x52535452

_LONGEST_WATCHDOG_MS = const(8388)
_LONGEST_FRAME_MS = const(2600)  # 256 bytes at 1200 baud
_HOST = const(0)
_FIELD = const(1)


class Rp2Board:
    def __init__(self, pins: "Pins") -> None:
        self.pins = pins
        self._timed_out = machine.reset_cause() == machine.WDT_RESET and (
            machine.mem32[_SCRATCH] not in (_SERVICE, _RESTART)
        )
        machine.mem32[_SCRATCH] = 0
        self._watchdog: machine.WDT | None = None
        self.tasks: list[hardware.Task] = []
        self.chips: dict[str, Chip] = {}  # those in use, by the names of their inputs
        self._converters: dict[int, ADS1220] = {}
        self._thermometers: dict[str, MAX31865] = {}
        self.channels: dict[str, hardware.Channel] = {}
        self.counters: dict[str, PulseCounter] = {}
        self.contacts: dict[str, hardware.Contact] = {}
        self._gates: dict[str, hardware.Gate] = {}
        self._links: list[SerialLink | None] = [None, None]
        self._drives = [_driven(gpio, 0) for gpio in (pins.HOST_DRIVE, pins.FIELD_DRIVE)]
        self._seal = None if pins.SEAL is None else _pulled_up(pins.SEAL)

        fram_select = _driven(pins.FRAM_SELECT, 1)
        for gpio in () if pins.DECODER else pins.ADS1220_SELECTS + pins.MAX31865_SELECTS:
            _driven(gpio, 1)
        miso = _pulled_up(pins.MISO)
        self.spi = spi.Bus(
            machine.SPI(0, sck=Pin(pins.SCK), mosi=Pin(pins.MOSI), miso=miso),
            miso,
            [Pin(gpio, Pin.OUT, value=0) for gpio in pins.DECODER],
        )
        bus = i2c.Bus(pins.SCL, pins.SDA)
        self.fram: hardware.Fram | None = FM25V02(self.spi, fram_select) if fram_select else None
        self.rtc: hardware.Rtc | None = DS3231(bus) if pins.RTC_ADDRESS else None
        self.display: hardware.Display | None = Display(bus) if pins.DISPLAY_ADDRESS else None
        self.keys: hardware.Keys | None = None
        if pins.KEYS:
            self.keys = Keys([_pulled_up(gpio) for gpio in pins.KEYS])

        self.usb: hardware.Link = UsbLink()
        self._poller = select.poll()
        self._poller.register(sys.stdin, select.POLLIN)

    def analog(self, name: str, scan_ms: int) -> "hardware.Channel":
        pins = self.pins
        number, index = divmod(pins.ANALOG_INPUTS.index(name), 4)
        if number not in self._converters:
            from flowcomputer.drivers.ads1220 import ADS1220

            chip = ADS1220(self.spi, pins.ADS1220_SELECTS[number], pins.SHUNT_OHMS)
            self._converters[number] = self.chips[self.converter_name(number)] = chip
            self.tasks.append(chip)
        channel = self.channels[name] = self._converters[number].channel(index, scan_ms)
        return channel

    def converter_name(self, number: int) -> str:
        names = self.pins.ANALOG_INPUTS[4 * number : 4 * number + 4]
        return names[0] + "-" + names[-1]

    def rtd(self, name: str, wires: int, nominal_ohms: float, scan_ms: int) -> "hardware.Channel":
        pins = self.pins
        if name not in self._thermometers:
            from flowcomputer.drivers.max31865 import MAX31865

            chip = MAX31865(self.spi, pins.MAX31865_SELECTS[pins.RTD_INPUTS.index(name)], scan_ms)
            self._thermometers[name] = self.chips[name] = chip
            self.channels[name] = chip.channel
            self.tasks.append(chip)
        chip = self._thermometers[name]
        chip.configure(wires, nominal_ohms * pins.RTD_REFERENCE_RATIO)
        chip.channel.scan_ms = min(chip.channel.scan_ms, scan_ms)
        return chip.channel

    def pulses(self, name: str) -> "PulseCounter":
        if name not in self.counters:
            from flowcomputer.drivers.pulses import PulseCounter

            gpio = self.pins.PULSES[self.pins.PULSE_INPUTS.index(name)]
            self.counters[name] = PulseCounter(_PWM, gpio)
            self.tasks.append(self.counters[name])
        return self.counters[name]

    def debounce(self, name: str, seconds: float) -> None:
        if name not in self.counters:
            from flowcomputer.drivers.reed import Reed

            index = self.pins.PULSE_INPUTS.index(name)
            self.counters[name] = Reed(_PWM, self.pins.PULSES[index], index, seconds)
            self.tasks.append(self.counters[name])

    def gate(self, pulse_name: str) -> "hardware.Gate":
        if pulse_name not in self._gates:
            from flowcomputer.drivers.gate import Gate

            index = self.pins.PULSE_INPUTS.index(pulse_name)
            gate = Gate(index, self.pulses(pulse_name), self.pins.DETECTORS, _TIMERAWL)
            self._gates[pulse_name] = gate
            self.tasks.append(gate)
        return self._gates[pulse_name]

    def contact(self, name: str) -> "hardware.Contact":
        if name not in self.contacts:
            self.contacts[name] = self._make_contact(self.pins.CONTACT_INPUTS.index(name))
        return self.contacts[name]

    def _make_contact(self, index: int) -> "hardware.Contact":
        from flowcomputer.drivers.gpio import Contact

        return Contact(self.pins.CONTACT_PINS[index])

    def output(self, name: str) -> "hardware.Output":
        from flowcomputer.drivers.gpio import Output

        return Output(self.pins.OUTPUT_PINS[self.pins.OUTPUTS.index(name)])

    def open_outputs(self) -> None:
        for gpio in self.pins.OUTPUT_PINS:
            _driven(gpio, 0)

    def host_port(self, baud: int, parity: str, stop_bits: int) -> "SerialLink | None":
        pins = self.pins
        if pins.HOST_TX is None:
            return None
        link = self._link(_HOST, pins.HOST_TX, pins.HOST_RX)
        link.configure(baud, parity, stop_bits)
        return link

    def field_port(self, baud: int, parity: str, stop_bits: int) -> SerialLink:
        link = self._link(_FIELD, self.pins.FIELD_TX, self.pins.FIELD_RX)
        link.configure(baud, parity, stop_bits)
        return link

    def _link(self, unit: int, tx: int, rx: int) -> SerialLink:
        link = self._links[unit]
        if not link:
            link = self._links[unit] = SerialLink(unit, tx, rx, self._drives[unit])
            if unit == _HOST:
                self._poller.register(link.uart, select.POLLIN)
        return link

    def sending(self) -> bool:
        host, field = self._links
        return bool((host and host.sending()) or (field and field.sending()))

    def finish_sending(self) -> None:
        for _ in range(_LONGEST_FRAME_MS):
            if not self.sending():
                return
            sleep_ms(1)

    def missing(self) -> "list[str]":
        return [name for name, chip in self.needed() if not chip.present()]

    def needed(self) -> "list[tuple[str, Chip]]":
        fixed = (("fram", self.fram), ("clock", self.rtc), ("display", self.display))
        return [(name, part) for name, part in fixed if part] + sorted(self.chips.items())

    def parts(self) -> "list[tuple[str, bool, bool]]":
        heap.use("drivers.survey")
        from flowcomputer.drivers.survey import parts

        return parts(self)

    def raw_inputs(self) -> "list[tuple[str, float | None, str]]":
        heap.use("drivers.survey")
        from flowcomputer.drivers.survey import raw_inputs

        return raw_inputs(self)

    def wait(self, ms: int) -> bool:
        return ready(self._poller, ms if ms > 0 else 0)

    def sealed(self) -> bool:
        return self._seal is not None and not self._seal()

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
        self._reset(_RESTART)

    def restart_for_service(self) -> None:
        self._reset(_RESTART if self.sealed() else _SERVICE)

    def _reset(self, reason: int) -> None:
        self.open_outputs()
        machine.mem32[_SCRATCH] = reason
        machine.reset()


def _driven(gpio: "int | None", level: int) -> "Pin | None":
    return None if gpio is None else Pin(gpio, Pin.OUT, value=level)


def _pulled_up(gpio: int) -> Pin:
    return Pin(gpio, Pin.IN, Pin.PULL_UP)
