"""What the carrier is made of. `flowctl.upkeep.board_page` makes the page from it."""

from types import SimpleNamespace as Pins


def parts(pins: Pins) -> list[tuple[object, str, str]]:
    return [
        (1, "Raspberry Pi Pico, or for `pico2` a Pico 2", "The computer"),
        (
            f"up to {len(pins.ADS1220_SELECTS)}",
            f"ADS1220, with four {pins.SHUNT_OHMS} Ω shunts, fuses and filters",
            f"4–20 mA loops, {_span(pins.ANALOG_INPUTS)}",
        ),
        (
            f"up to {len(pins.MAX31865_SELECTS)}",
            "MAX31865, with its reference resistor and 10 MΩ",
            f"Resistance thermometers, {_span(pins.RTD_INPUTS)}",
        ),
        (
            "up to 1",
            "MCP23S17",
            f"Contacts {_span(pins.CONTACT_INPUTS)}, and outputs {_span(pins.OUTPUTS)}",
        ),
        (
            f"up to {len(pins.PULSES)}",
            "Optocoupler and Schmitt trigger",
            f"Pulses to 10 kHz, {_span(pins.PULSE_INPUTS)}",
        ),
        (1, "74HC154", "Selects the chips above"),
        (1, "SPI FRAM of 32 kB or more, such as FM25V02A or MB85RS256B", "The totals"),
        (1, "DS3231, with a battery", "The clock"),
        (1, "SSD1306 module, 128 × 64, I²C", "The display"),
        (1, "3.3 V RS-485 transceiver", "The host port"),
        ("up to 1", "A second one, or a HART modem", "The field port"),
        (f"{len(pins.KEYS)} and 1", "Push buttons and a switch", "The keys and the seal"),
        (1, "MCP130-300 supervisor", "Holds the Pico in reset while its supply is low"),
    ]


def wires(pins: Pins) -> list[tuple[int | str, str, str]]:
    found: list[tuple[int | str, str, str]] = [
        (pins.HOST_TX, "Host transceiver DI", ""),
        (pins.HOST_RX, "Host transceiver RO", "Pull-up"),
        (pins.HOST_DRIVE, "Host transceiver DE and /RE", "4.7 kΩ pull-down"),
        (pins.FIELD_TX, "Field transceiver DI", ""),
        (pins.FIELD_RX, "Field transceiver RO", "Pull-up"),
        (
            pins.FIELD_DRIVE,
            "Field transceiver DE and /RE",
            "4.7 kΩ pull-down; invert for a low RTS",
        ),
        (pins.MISO, "SPI MISO", "10 kΩ pull-up, so that a missing chip reads as ones"),
        (pins.MOSI, "SPI MOSI", ""),
        (pins.SCK, "SPI SCK", ""),
        (pins.FRAM_SELECT, "FRAM /CS", "10 kΩ pull-up; /WP and /HOLD high"),
        (pins.SDA, "I²C SDA: DS3231 at 0x68, display at 0x3C", "4.7 kΩ pull-up"),
        (pins.SCL, "I²C SCL, at 400 kHz", "4.7 kΩ pull-up"),
        (pins.SEAL, "Seal switch, to GND", "Closed is sealed"),
        ("RUN", "MCP130 RST", "Its VDD to 3V3, and VSS to GND"),
        ("3V3", "Supply of every chip", ""),
        ("VSYS", "5 V from an isolated supply", "Schottky diode"),
        (
            "AGND",
            "The star point, at AVSS of the ADS1220",
            "One wire; no loop's current passes here",
        ),
        ("GND", "Ground", ""),
    ]
    for bit, gpio in enumerate(pins.DECODER):
        found.append((gpio, f"74HC154 A{bit}", "4.7 kΩ pull-down"))
    for name, gpio in zip(("Up", "Down", "OK", "Back"), pins.KEYS):
        found.append((gpio, f"{name} key, to GND", "100 nF across it"))
    for name, gpio in zip(pins.PULSE_INPUTS, pins.PULSES):
        found.append((gpio, f"{name}: rising edges count", ""))
    for number, gpio in enumerate(pins.DETECTORS, 1):
        found.append(
            (gpio, f"Prover detector {number}, to GND", "A filter: the first low level counts")
        )
    return found


def circuits(pins: Pins) -> list[tuple[str, list[str]]]:
    def outputs(selects: tuple[int, ...]) -> str:
        return "outputs " + ", ".join(map(str, selects))

    port_b = ", ".join(f"GPB{index - 8}" for index in pins.EXPANDER_OUTPUTS)
    return [
        ("Supply", ["24 V DC, with a fuse", "|24 V to 5 V converter", "Schottky diode", "VSYS"]),
        (
            "Each loop",
            [
                "Transmitter",
                "|Loop isolator",
                f"50 mA fuse; {pins.SHUNT_OHMS} Ω shunt to the star;\n4.7 kΩ and 100 nF filter",
                "ADS1220\nAIN0 to AIN3",
                "/CS, in order, from 74HC154\n" + outputs(pins.ADS1220_SELECTS),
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
        (
            "Thermometer",
            [
                "Sensor",
                "MAX31865",
                "/CS, in order, from 74HC154\n" + outputs(pins.MAX31865_SELECTS),
            ],
        ),
        (
            "DI",
            [
                "Contact",
                "|Optocoupler",
                "MCP23S17\nGPA0 is DI1, GPB7 is DI16",
                f"/CS from 74HC154\noutput {pins.MCP23S17_SELECT}",
            ],
        ),
        (
            "DO",
            [
                "Lamp or counter",
                "|PhotoMOS relay",
                "330 Ω in series;\n4.7 kΩ to GND",
                "MCP23S17\n" + port_b,
            ],
        ),
    ]


def _span(names: tuple[str, ...]) -> str:
    return f"`{names[0]}`–`{names[-1]}`"
