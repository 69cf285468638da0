"""`[port]`"""

from flowcomputer.config.schema import ENGINEER, INTEGER, TEXT, Parameter

BAUD_RATES = (1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200)
PARITIES = ("none", "even", "odd")

PARAMETERS = (
    Parameter("address", INTEGER, "The Modbus unit address.", 1, low=1, high=247, access=ENGINEER),
    Parameter("baud", INTEGER, "Of RS-485.", 9600, choices=BAUD_RATES, access=ENGINEER),
    Parameter("parity", TEXT, "Of RS-485.", "none", choices=PARITIES, access=ENGINEER),
    Parameter("stop_bits", INTEGER, "Of RS-485.", 1, choices=(1, 2), access=ENGINEER),
    Parameter(
        "word_order",
        TEXT,
        "Which word of a longer value comes first.",
        "high_first",
        choices=("high_first", "low_first"),
        access=ENGINEER,
    ),
)
