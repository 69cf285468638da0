"""What to buy and how to join it. `flowctl.upkeep.board_page` makes the page from it."""

from types import SimpleNamespace as Pins

_PULL_UP = "10 kΩ to 3V3"


def parts(pins: Pins) -> list[tuple[object, str, str]]:
    converters, thermometers = len(pins.ADS1220_SELECTS), len(pins.MAX31865_SELECTS)
    loops = len(pins.ANALOG_INPUTS)
    return [
        (1, "Raspberry Pi Pico 2 with headers (not the W)", "The computer"),
        (1, "A screw-terminal board for the Pico", "Wiring without solder"),
        (1, "Waveshare Pico-2CH-RS485", "The host port on CH0, and the field port on CH1"),
        (1, "Waveshare Pico-RTC-DS3231, with a CR1220 cell", "The clock"),
        (1, "SPI FRAM breakout of 32 kB or more, such as Adafruit 4718 (MB85RS2MTA)", "The totals"),
        (1, "SSD1306 module, 128 × 64, I²C at 0x3C", "The display"),
        (f"up to {converters}", "ADS1220 breakout", "Four 4–20 mA loops each"),
        (
            f"up to {loops}",
            f"{pins.SHUNT_OHMS} Ω resistor (0.05 %, 10 ppm/K), with 4.7 kΩ and 100 nF",
            "Each loop's shunt and filter",
        ),
        (
            f"up to {loops}",
            "50 mA quick fuse, with its holder",
            "Each loop: saves the shunt from a short",
        ),
        (f"up to {loops}", "4–20 mA loop isolator, DIN rail", "Each loop that leaves the cabinet"),
        (
            f"up to {thermometers}",
            "MAX31865 breakout: Adafruit 3328 for 100 Ω sensors, 3648 for 1000 Ω",
            "One resistance thermometer each",
        ),
        (f"up to {thermometers}", "10 MΩ resistor", "Each thermometer with four leads"),
        (f"up to {thermometers}", "10 nF ceramic capacitor, SMD", "Each breakout for 1000 Ω"),
        (
            f"up to {len(pins.PULSES) + len(pins.CONTACT_PINS)}",
            "Optocoupler input module: 24 V in, 3.3 V out, 10 kHz for pulses",
            "Each pulse input and contact",
        ),
        (
            f"up to {len(pins.OUTPUT_PINS)}",
            "Normally open PhotoMOS relay, such as AQY212EH, with 330 Ω",
            "Each output",
        ),
        ("up to 2", "Two 680 Ω and two 120 Ω resistors", "Each RS-485 line over 100 m"),
        ("up to 2", "Isolating RS-485 repeater", "Each line that leaves the cabinet"),
        (len(pins.KEYS), "Push button, with 100 nF", "The keys"),
        (1, "Microswitch under the lid", "The seal"),
        (1, "Isolated 24 V to 5 V converter, such as Mean Well DDR-15G-5", "The supply"),
        (1, "1N5817 Schottky diode", "Lets the supply and USB be connected together"),
        (1, "MCP130-300 supervisor, TO-92", "Holds the Pico in reset while its supply is low"),
        (2 + converters + thermometers, "10 kΩ resistor", "Pull-ups"),
        (len(pins.OUTPUT_PINS), "4.7 kΩ resistor", "Pull-downs"),
    ]


def wires(pins: Pins) -> list[tuple[int | str, str, str]]:
    found: list[tuple[int | str, str, str]] = [
        (pins.HOST_TX, "Pico-2CH-RS485, CH0 TX (stacked)", ""),
        (pins.HOST_RX, "Pico-2CH-RS485, CH0 RX (stacked)", ""),
        (pins.FIELD_TX, "Pico-2CH-RS485, CH1 TX (stacked)", ""),
        (pins.FIELD_RX, "Pico-2CH-RS485, CH1 RX (stacked)", ""),
        (pins.MISO, "MISO, SO, SDO or DOUT of every SPI breakout", _PULL_UP),
        (pins.MOSI, "MOSI, SI, SDI or DIN of every SPI breakout", ""),
        (pins.SCK, "SCK or SCLK of every SPI breakout", "A MAX31865 breakout calls it CLK"),
        (pins.FRAM_SELECT, "FRAM CS", _PULL_UP + "; WP and HOLD high"),
        (
            pins.SDA,
            "SDA of the clock (stacked) and the display",
            "4.7 kΩ to 3V3, if neither has one",
        ),
        (
            pins.SCL,
            "SCL of the clock (stacked) and the display",
            "4.7 kΩ to 3V3, if neither has one",
        ),
        (pins.SEAL, "Seal switch, to GND", "Closed while the lid is on"),
        ("RUN", "MCP130 RST", "Its VDD to 3V3, and VSS to GND"),
        ("3V3", "Supply of every breakout and the display", "On an ADS1220, AVDD and DVDD"),
        ("VSYS", "5 V from the isolated converter", "1N5817, band towards the Pico"),
        (
            "AGND",
            "The star point, at AVSS of the ADS1220",
            "One wire; no loop's current passes here",
        ),
        ("GND", "Ground", ""),
    ]
    for number, gpio in enumerate(pins.ADS1220_SELECTS):
        first, *_, last = pins.ANALOG_INPUTS[4 * number : 4 * number + 4]
        found.append(
            (gpio, f"CS of the ADS1220 for {first}–{last}", _PULL_UP + "; its CLK pin to GND")
        )
    for name, gpio in zip(pins.RTD_INPUTS, pins.MAX31865_SELECTS):
        found.append((gpio, f"CS of the MAX31865 for {name}", _PULL_UP))
    for name, gpio in zip(("Up", "Down", "OK", "Back"), pins.KEYS):
        found.append((gpio, f"{name} key, to GND", "100 nF across it"))
    for name, gpio in zip(pins.PULSE_INPUTS, pins.PULSES):
        found.append((gpio, f"{name}: pulses, from an optocoupler", ""))
    for name, gpio in zip(pins.CONTACT_INPUTS, pins.CONTACT_PINS):
        found.append((gpio, f"{name}: a contact, from an optocoupler", ""))
    for name, gpio in zip(pins.OUTPUTS, pins.OUTPUT_PINS):
        found.append((gpio, f"{name}: a PhotoMOS relay", "330 Ω in series; 4.7 kΩ to GND"))
    return found


def circuits(pins: Pins) -> list[tuple[str, list[str]]]:
    def gpios(numbers: tuple[int, ...]) -> str:
        return ", ".join(f"GP{number}" for number in numbers)

    shunt = f"{pins.SHUNT_OHMS} Ω shunt, with its own\nwire to the star point"
    inputs = gpios(pins.PULSES + pins.CONTACT_PINS)
    return [
        ("Supply", ["24 V DC, with a fuse", "|24 V to 5 V converter", "1N5817", "VSYS"]),
        (
            "Each loop",
            [
                "Transmitter,\nfed from +24 V",
                "|Loop isolator",
                "50 mA fuse",
                shunt,
                "4.7 kΩ in series, then\n100 nF to the star point",
                "ADS1220\nAIN0 to AIN3, in order",
            ],
        ),
        (
            "Loop return",
            [
                "Each shunt's\nlower end",
                "The star point,\nat AVSS of the ADS1220",
                "The isolator's output minus;\nwith no isolator, 0 V of the 24 V",
            ],
        ),
        ("Thermometer", ["Sensor, insulated from its sheath", "Three or four leads", "MAX31865"]),
        ("FI and DI", ["Pulses or a contact,\nfed from 24 V", "|Optocoupler", inputs]),
        (
            "DO",
            [
                "Lamp or counter,\nwith its own supply",
                "|PhotoMOS relay",
                "330 Ω",
                gpios(pins.OUTPUT_PINS),
            ],
        ),
        (
            "RS-485",
            [
                "SCADA or instruments;\nno 120 Ω on a short line",
                "|Repeater",
                "A and B of CH0 or CH1",
            ],
        ),
    ]
