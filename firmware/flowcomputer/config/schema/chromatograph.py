"""`[[chromatograph]]`"""

from flowcomputer import reasons
from flowcomputer.config.schema import FLAG, FLASHED, INTEGER, MAPPING, TEXT, Parameter, transmitter
from flowcomputer.config.schema.gas import COMPONENTS
from flowcomputer.refusal import refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from flowcomputer.config.schema import Settings

_MEASURED = COMPONENTS + ("neopentane", "c6_plus")
_HEAVY = ("hexane", "heptane", "octane", "nonane", "decane")
_MOST_BYTES = 250  # of one reply

PARAMETERS = (
    (Parameter("name", TEXT, "By which runs name it.", required=True, high=24, access=FLASHED),)
    + transmitter.modbus(None)
    + (
        Parameter(
            "registers",
            MAPPING,
            "Where each component's mole percent is.",
            required=True,
            low=0,
            high=0xFFFF,
            choices=_MEASURED,
            access=FLASHED,
        ),
        Parameter("register_bits", INTEGER, "32 in Enron Modbus.", 16, choices=(16, 32)),
        transmitter.register("counter_register", "Changes with each analysis.", None),
        transmitter.register("stream_register", "Holds the stream of the last analysis.", None),
        transmitter.register("stream", "Analyses of any other are passed over.", None),
        transmitter.register("calibration_register", "Not zero for the calibration gas.", None),
        transmitter.register(
            "calibration_mask", "The bits of it that count; all if left out.", None
        ),
        Parameter(
            "calibration_inverted", FLAG, "It is zero for the calibration gas.", access=FLASHED
        ),
        Parameter("c6_split", MAPPING, "Shares; 60, 30, 10 if left out.", low=0, choices=_HEAVY),
        Parameter("sum_tolerance", "percent", "Of the raw sum from 100.", 2.0, low=0, high=5),
        Parameter("least", MAPPING, "Valid mole percent.", low=0, high=100, choices=_MEASURED),
        Parameter("most", MAPPING, "Valid mole percent.", low=0, high=105, choices=_MEASURED),
        Parameter("average", INTEGER, "How many analyses make the mean.", 1, low=1, high=12),
        Parameter("max_age", "time", "Then the gas is disturbed.", 3600.0, low=60, high=259200),
    )
)


def check(settings: "Settings") -> None:
    places = sorted(settings["registers"].values())
    size = {"float64": 8, "int16": 2, "uint16": 2}.get(settings["data_type"], 4)
    width = settings["register_bits"] // 8
    if size < width:
        raise refusal(reasons.DATA_TYPE_TOO_SMALL)
    if not places or any(place % 1 for place in places):
        raise refusal(reasons.REGISTER_NOT_WHOLE)
    if any((b - a) * width < size for a, b in zip(places, places[1:])):
        raise refusal(reasons.REGISTERS_OVERLAP)
    if (places[-1] - places[0]) * width + size > _MOST_BYTES:
        raise refusal(reasons.REGISTERS_TOO_FAR)
    if ("stream" in settings) != ("stream_register" in settings):
        raise refusal(reasons.STREAM_INCOMPLETE)
    for key in ("calibration_mask", "calibration_inverted"):
        if key in settings and "calibration_register" not in settings:
            raise refusal(reasons.CALIBRATION_REGISTER_MISSING, key)
    if not sum(settings.get("c6_split", {"hexane": 1}).values()):
        raise refusal(reasons.C6_SPLIT_EMPTY)
