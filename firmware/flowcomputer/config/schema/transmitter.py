"""One transmitter: where it is wired, and how its signal becomes a value."""

from flowcomputer import reasons
from flowcomputer.config.schema import (
    CURVE,
    FLAG,
    FLASHED,
    INTEGER,
    MEASURED,
    NUMBER,
    TEXT,
    UNIT,
    Parameter,
)
from flowcomputer.refusal import refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from flowcomputer.config.schema import Condition, Settings

_RTD = ("input", ("RTD",))
_FREQUENCY = ("input", ("FI",))
_MODBUS = ("input", ("modbus",))
_HART = ("input", ("hart",))
_LOOP = ("input", ("AI", "modbus"))


def register(key: str, help: str, when: "Condition | None", required: bool = False) -> Parameter:
    return Parameter(key, INTEGER, help, None, required, 0, 0xFFFF, access=FLASHED, when=when)


def _choice(key: str, help: str, choices: str, when: "Condition | None") -> Parameter:
    """The first choice is the default."""
    names = tuple(choices.split())
    return Parameter(key, TEXT, help, names[0], choices=names, access=FLASHED, when=when)


def _levels(key: str, help: str) -> Parameter:
    return Parameter(key, NUMBER, help, low=1, high=24, pair=True, access=FLASHED, when=_LOOP)


def modbus(when: "Condition | None") -> "tuple[Parameter, ...]":
    """The keys of any Modbus instrument."""
    return (
        Parameter("address", INTEGER, "On the bus.", None, True, 1, 247, access=FLASHED, when=when),
        _choice("table", "Of registers: function 3 or 4.", "holding input", when),
        _choice("data_type", "Of a value.", "float32 int16 uint16 int32 uint32 float64", when),
        _choice(
            "word_order",
            "ABCD, CDAB, BADC or DCBA.",
            "high_first low_first high_first_swapped low_first_swapped",
            when,
        ),
        Parameter("scale", NUMBER, "Multiplies the number read.", 1.0, when=when),
        register("status_register", "Holds the instrument's fault flags.", when),
        register("status_mask", "The flags that mean a fault; all if left out.", when),
    )


PARAMETERS = (
    (
        Parameter("input", TEXT, "Such as AI1, RTD1, FI1, modbus or hart.", access=FLASHED),
        Parameter(
            "range",
            MEASURED,
            "At 4 and 20 mA, or at the two frequencies.",
            required=True,
            pair=True,
            when=("input", ("AI", "FI")),
        ),
        Parameter(
            "range",
            MEASURED,
            "The instrument's own; with the unit mA, at 4 and 20 mA.",
            pair=True,
            when=("input", ("modbus", "hart")),
        ),
        Parameter(
            "square_root",
            FLAG,
            "The signal follows the square root of the pressure difference.",
            when=("input", ("AI", "FI", "modbus")),
        ),
        _levels(
            "failure_levels",
            "In mA: a loop has failed at these and beyond. 3.79 and 21 if left out.",
        ),
        _levels("saturation_levels", "In mA: where a loop stops. 3.8 and 20.5 if left out."),
        Parameter("gauge", FLAG, "The transmitter reads pressure above the atmosphere.", False),
        Parameter(
            "sensor",
            TEXT,
            "By IEC 60751 or GOST 6651.",
            required=True,
            choices=("Pt100", "Pt1000", "100П", "100М", "Pt50", "50П", "50М", "Pt500"),
            access=FLASHED,
            when=_RTD,
        ),
        Parameter("wires", INTEGER, "Of the sensor.", 4, choices=(3, 4), when=_RTD),
        Parameter(
            "frequencies",
            "frequency",
            "At the ends of the range.",
            required=True,
            low=0,
            high=10e3,
            pair=True,
            when=_FREQUENCY,
        ),
        Parameter("window", "time", "Of counting.", 1.0, low=0.25, high=60, when=_FREQUENCY),
        register("register", "As on the wire, from 0.", _MODBUS, True),
        Parameter("register_bits", INTEGER, "32 in Enron Modbus.", choices=(16, 32), when=_MODBUS),
        Parameter(
            "unit",
            UNIT,
            "Of the scaled number; mA for a loop on an input module.",
            required=True,
            when=_MODBUS,
        ),
    )
    + modbus(_MODBUS)
    + (
        Parameter(
            "address", INTEGER, "For polling.", 0, low=0, high=63, access=FLASHED, when=_HART
        ),
        Parameter(
            "variable", INTEGER, "1 is primary.", 1, low=1, high=4, access=FLASHED, when=_HART
        ),
        Parameter(
            "max_age",
            "time",
            "An older reading has failed. 10 s and a cycle if left out.",
            low=0.5,
            high=3600,
            when=("input", ("modbus", "hart")),
        ),
        Parameter("correction", CURVE, "Readings and true values.", units=(MEASURED, MEASURED)),
        Parameter("up_to", MEASURED, "Absolute. In a split range, where a wider one takes over."),
    )
)


def check(settings: "Settings") -> None:
    if "input" not in settings and "value" not in settings:
        raise refusal(reasons.INPUT_MISSING)
    for key in ("range", "frequencies"):
        if key in settings and settings[key][0] == settings[key][1]:
            raise refusal(reasons.ENDS_EQUAL, key)
    if settings.get("unit") == "mA" and "range" not in settings:
        raise refusal(reasons.RANGE_MISSING)
    if settings.get("square_root"):
        if settings.get("unit", "mA") != "mA":
            raise refusal(reasons.SQUARE_ROOT_INPUT)
        if settings["range"][0] or settings["range"][1] < 0:
            raise refusal(reasons.SQUARE_ROOT_RANGE)
    if settings.get("register_bits") == 32 and settings["data_type"].endswith("16"):
        raise refusal(reasons.DATA_TYPE_TOO_SMALL)
    if not settings.get("scale", 1):
        raise refusal(reasons.SCALE_ZERO)
    if "status_mask" in settings and "status_register" not in settings:
        raise refusal(reasons.STATUS_REGISTER_MISSING)
