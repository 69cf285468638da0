"""A board: the chip models, wired to the pins and buses that its pins.py declares.

    model = CarrierModel(clock, pins)

`clock()` gives true time in whole microseconds and never goes back, across power cuts too.
`pins` is that module.

The processor's side:
    write_pin(gpio, level)      an output changed; level 1 also stands for a released I2C line
    read_pin(gpio) -> 0 | 1     the level of an input; `input_pins` lists them. MISO carries a
                                converter's data-ready, so read it again after every write_pin.
    pull_up(gpio)               its pull-up is on; a key then takes a while to charge
    at                          None, or at(time, callback), with which to be called back
    on_pin                      None, or called with (gpio, level) when a switch or SDA moves
    spi(data) -> bytes          clock a buffer through the selected chip; spi_byte(int) -> int
    spi_mode                    0..3, or None to leave the mode unchecked
    spi_hz                      the clock; a chip answers nothing above its `MOST_HZ`
    i2c_present(address)        whether the address is acknowledged
    i2c_write(address, data), i2c_read(address, count) -> bytes     one whole transfer; OSError
    host, field                 the serial lines (line.Line): configure, transmit, receive
    pulses[i]                   the trains on pins.PULSES (pulses.PulseTrain): count, next_edge
    reset_pins()                the processor was reset; power_cycle() resets the chips as well

The field's side:
    set(name, value)            AI1 in mA, RTD1 in ohms, FI1 in Hz; DI1, DET1, DET2, SEAL as 0 | 1
                                and the names of instruments.py
    key(index, down)            KEY_NAMES gives the order
    outputs[name]               DO1 and the others (outputs.Output): closed, pulses
    key_farads                  across each key
    display.pixels()            64 rows of 128 zeros and ones; display.ram; display.changes
    hold_sda(clocks)            a chip holds SDA low until SCL has pulsed that often

Kept without power:
    fram.memory, fram.on_write(address, data)
    rtc.time(), rtc.set_time(seconds), rtc.stop(), rtc.oscillator_stopped, rtc.on_set()

Every chip (fram, rtc, display, adcs[i], rtds[i], contacts) has `present`; clear it to pull the
chip out. Their other faults are described in their own modules.
"""

from .ads1220 import ADS1220
from .ds3231 import DS3231
from .fm25v02 import FM25V02
from .instruments import Instruments
from .line import Line
from .max31865 import MAX31865
from .mcp23s17 import MCP23S17
from .outputs import Output
from .pulses import PulseTrain
from .ssd1306 import SSD1306

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

KEY_NAMES = ("up", "down", "ok", "back")

_EIO = 5
_ETIMEDOUT = 110

# The weakest pull-up that the RP2040's datasheet allows, and the time constants that it takes to
# bring a capacitor to a sure high level, 2.0 V of 3.3 V.
_PULL_UP_OHMS = 80_000
_TIME_CONSTANTS = 0.93


class CarrierModel:
    def __init__(self, clock: "Callable[[], int]", pins: "Any") -> None:
        self.clock = clock
        self.pins = pins
        self.fram = FM25V02()
        self.adcs = [ADS1220(clock) for _ in pins.ADS1220_SELECTS]
        self.rtds = [MAX31865(clock, pins.RTD_REFERENCE_RATIO) for _ in pins.MAX31865_SELECTS]
        self.contacts = MCP23S17()
        self.rtc = DS3231(clock)
        self.display = SSD1306()
        self.host = Line(clock, pins.HOST_DRIVE is None)
        self.field = Line(clock, pins.FIELD_DRIVE is None)
        self.instruments = Instruments(self.field, clock)
        self.pulses = [PulseTrain(clock) for _ in pins.PULSES]
        self.outputs = {name: Output(clock) for name in pins.OUTPUTS}
        self.on_pin: Callable[[int, int], None] | None = None
        self.at: Callable[[int, Callable[[], None]], None] | None = None
        self.spi_mode: int | None = None
        self.spi_hz = 0.0
        self.key_farads = 100e-9

        switches = pins.KEYS + pins.DETECTORS + pins.CONTACT_PINS + (pins.SEAL,)
        self._switches = {gpio: 1 for gpio in switches if gpio is not None}
        self.input_pins = tuple(self._switches) + (pins.MISO, pins.SDA, pins.SCL) + pins.PULSES
        self._address_bits = {gpio: 1 << bit for bit, gpio in enumerate(pins.DECODER)}
        chips: dict[int, Any] = dict(zip(pins.ADS1220_SELECTS, self.adcs))
        chips.update(zip(pins.MAX31865_SELECTS, self.rtds))
        if pins.MCP23S17_SELECT is not None:
            chips[pins.MCP23S17_SELECT] = self.contacts
        self._decoded = chips if pins.DECODER else {}
        # By GPIO, the chips that have a select of their own.
        self.selects = {} if pins.DECODER else chips
        if pins.FRAM_SELECT is not None:
            self.selects[pins.FRAM_SELECT] = self.fram
        self._i2c: dict[int, Any] = {pins.RTC_ADDRESS: self.rtc, pins.DISPLAY_ADDRESS: self.display}
        self._sda_clocks = 0
        self.contacts.on_outputs = self._follow_expander
        self.reset_pins()

    def reset_pins(self) -> None:
        self._address = 0
        self._selected: list[Any] = []
        self._charged_at: dict[int, int] = {}  # of the keys whose pull-ups are on
        self._scl = self._sda = 1
        self.fram.deselect()
        self.host.drive(0)
        self.field.drive(0)
        for gpio in self.pins.OUTPUT_PINS:
            self.write_pin(gpio, 0)

    def power_cycle(self) -> None:
        self.reset_pins()
        self._sda_clocks = 0
        others: list[Any] = [self.contacts, self.fram, self.display, self.host, self.field]
        for chip in others + self.adcs + self.rtds:
            chip.reset()

    def write_pin(self, gpio: int, level: int) -> None:
        pins = self.pins
        bit = self._address_bits.get(gpio)
        if bit:
            address = self._address | bit if level else self._address & ~bit
            if address != self._address:
                self._select(self._decoded.get(self._address), False)
                self._address = address
                self._select(self._decoded.get(address), True)
        elif gpio in self.selects:
            self._select(self.selects[gpio], not level)
        elif gpio == pins.HOST_DRIVE:
            self.host.drive(level)
        elif gpio == pins.FIELD_DRIVE:
            self.field.drive(level)
        elif gpio == pins.SDA:
            self._sda = level
        elif gpio == pins.SCL:
            if self._scl and not level and self._sda_clocks:
                self.hold_sda(self._sda_clocks - 1)
            self._scl = level
        elif gpio in pins.OUTPUT_PINS:
            self.outputs[pins.OUTPUTS[pins.OUTPUT_PINS.index(gpio)]].set(bool(level))

    def _select(self, chip: "Any", selected: bool) -> None:
        if chip is None or selected == (chip in self._selected):
            return
        if selected:
            self._selected.append(chip)
        else:
            self._selected.remove(chip)
        if chip is self.fram:
            chip.deselect()
        elif selected:
            chip.select()

    def _follow_expander(self) -> None:
        for name, index in zip(self.pins.OUTPUTS, self.pins.EXPANDER_OUTPUTS):
            self.outputs[name].set(self.contacts.driven_high(index))

    def pull_up(self, gpio: int) -> None:
        if gpio in self.pins.KEYS and gpio not in self._charged_at:
            self._charge(gpio)

    def _charge(self, gpio: int) -> None:
        us = round(_TIME_CONSTANTS * _PULL_UP_OHMS * self.key_farads * 1e6)
        due = self._charged_at[gpio] = self.clock() + us

        def charged() -> None:
            if self.on_pin and self._charged_at.get(gpio) == due and self._switches[gpio]:
                self.on_pin(gpio, 1)

        if self.at:
            self.at(due, charged)

    def read_pin(self, gpio: int) -> int:
        pins = self.pins
        if gpio == pins.MISO:
            chip = self._selected[0] if self._selected else None
            return chip.output() if isinstance(chip, ADS1220) and chip.present else 1
        if gpio == pins.SDA:
            return 0 if self._sda_clocks else self._sda
        if gpio == pins.SCL:
            return self._scl
        if gpio in pins.PULSES:
            return self.pulses[pins.PULSES.index(gpio)].level(self.clock())
        if gpio in pins.KEYS and self.clock() < self._charged_at.get(gpio, self.clock() + 1):
            return 0
        return self._switches[gpio]

    def spi(self, data: bytes) -> bytes:
        if len(self._selected) > 1:
            raise RuntimeError("two chips are selected on the SPI bus")
        chip = self._selected[0] if self._selected else None
        follows = chip and self.spi_hz <= chip.MOST_HZ
        if chip and follows and chip.present and self.spi_mode in (None,) + chip.MODES:
            return chip.exchange(data)
        return b"\xff" * len(data)  # MISO has a pull-up

    def spi_byte(self, byte: int) -> int:
        return self.spi(bytes((byte,)))[0]

    def i2c_present(self, address: int) -> bool:
        return not self._sda_clocks and address in self._i2c and self._i2c[address].present

    def i2c_write(self, address: int, data: bytes) -> None:
        self._addressed(address).write(data)

    def i2c_read(self, address: int, count: int) -> bytes:
        return self._addressed(address).read(count)

    def _addressed(self, address: int) -> "Any":
        if not self.i2c_present(address):
            raise OSError(_ETIMEDOUT if self._sda_clocks else _EIO)
        return self._i2c[address]

    def hold_sda(self, clocks: int) -> None:
        self._sda_clocks = clocks
        if self.on_pin:
            self.on_pin(self.pins.SDA, self.read_pin(self.pins.SDA))

    def set(self, name: str, value: float) -> None:
        pins = self.pins
        if name in pins.ANALOG_INPUTS:
            index = pins.ANALOG_INPUTS.index(name)
            self.adcs[index // 4].set_input(index % 4, value * pins.SHUNT_OHMS / 1000)
        elif name in pins.RTD_INPUTS:
            self.rtds[pins.RTD_INPUTS.index(name)].set_ohms(value)
        elif name in pins.PULSE_INPUTS:
            self.pulses[pins.PULSE_INPUTS.index(name)].set_frequency(value)
        elif name in pins.CONTACT_INPUTS and pins.CONTACT_PINS:
            self._switch(pins.CONTACT_PINS[pins.CONTACT_INPUTS.index(name)], bool(value))
        elif name in pins.CONTACT_INPUTS:
            self.contacts.ground(pins.CONTACT_INPUTS.index(name), bool(value))
        elif name in ("DET1", "DET2") and pins.DETECTORS:
            self._switch(pins.DETECTORS[name == "DET2"], bool(value))
        elif name == "SEAL":
            self._switch(pins.SEAL, bool(value))
        elif name[:2] in ("MB", "HA"):
            self.instruments.set(name, value)
        else:
            raise ValueError("the board has no input called %s" % name)

    def key(self, index: int, down: bool) -> None:
        self._switch(self.pins.KEYS[index], down)

    def _switch(self, gpio: int, closed: bool) -> None:
        level = 0 if closed else 1
        if level != self._switches[gpio]:
            was = self.read_pin(gpio)
            self._switches[gpio] = level
            if level and gpio in self._charged_at:
                self._charge(gpio)
            if self.on_pin and self.read_pin(gpio) != was:
                self.on_pin(gpio, level)
