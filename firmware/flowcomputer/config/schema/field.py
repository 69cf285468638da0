"""`[field]`"""

from flowcomputer.config.schema import FLASHED, INTEGER, TEXT, Parameter
from flowcomputer.config.schema.port import BAUD_RATES, PARITIES

_MODBUS = ("protocol", ("modbus",))

PARAMETERS = (
    Parameter(
        "protocol",
        TEXT,
        "By what is fitted: RS-485, or a HART modem.",
        "modbus",
        choices=("modbus", "hart"),
        access=FLASHED,
    ),
    Parameter("baud", INTEGER, "Of RS-485.", 9600, choices=BAUD_RATES, when=_MODBUS),
    Parameter("parity", TEXT, "Of RS-485.", "none", choices=PARITIES, when=_MODBUS),
    Parameter("stop_bits", INTEGER, "Of RS-485.", 1, choices=(1, 2), when=_MODBUS),
    Parameter("timeout", "time", "For a reply.", 0.3, low=0.02, high=2, when=_MODBUS),
    Parameter("interval", "time", "Of polling; the cycle if left out.", low=0.1, high=600),
)
