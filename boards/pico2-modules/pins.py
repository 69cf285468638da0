"""The wiring of the ready-made modules, as GPIO numbers, and the names of its terminals.

The PC tool and the chip models read this file too, so it imports nothing.
"""

# UART0 and UART1, where the Pico-2CH-RS485 has them. It turns its drivers round by itself.
HOST_TX, HOST_RX, HOST_DRIVE = 0, 1, None
FIELD_TX, FIELD_RX, FIELD_DRIVE = 4, 5, None

# SPI0. With no decoder, each select is a GPIO, active low.
MISO, FRAM_SELECT, SCK, MOSI = 16, 17, 18, 19
DECODER = ()
ADS1220_SELECTS = (10, 11)
MAX31865_SELECTS = (12, 13)
MCP23S17_SELECT = None

# I2C0, where the Pico-RTC-DS3231 has it.
SDA, SCL = 20, 21
RTC_ADDRESS, DISPLAY_ADDRESS = 0x68, 0x3C

# Switches to ground, with pull-ups: low is pressed, closed or sealed.
KEYS = (6, 8, 14, 28)  # up, down, OK, back
SEAL = 22
CONTACT_PINS = (26, 27)
DETECTORS = ()

# Each is the B input of a PWM slice of its own.
PULSES = (7, 9)

# High closes an output. A reset pulls these pins down.
OUTPUT_PINS = (15, 2, 3)
EXPANDER_OUTPUTS = ()

SHUNT_OHMS = 82

# A MAX31865's reference resistor, as a multiple of its sensor's nominal resistance.
RTD_REFERENCE_RATIO = 4.3

ANALOG_INPUTS = ("AI1", "AI2", "AI3", "AI4", "AI5", "AI6", "AI7", "AI8")
RTD_INPUTS = ("RTD1", "RTD2")
PULSE_INPUTS = ("FI1", "FI2")
CONTACT_INPUTS = ("DI1", "DI2")
OUTPUTS = ("DO1", "DO2", "DO3")
