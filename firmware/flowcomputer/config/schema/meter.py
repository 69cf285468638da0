"""`[run.meter]`"""

from flowcomputer import features, reasons
from flowcomputer.config.schema import (
    CURVE,
    ENGINEER,
    FLASHED,
    INTEGER,
    NUMBER,
    OPERATOR,
    TEXT,
    Parameter,
    Table,
)
from flowcomputer.refusal import refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from flowcomputer.config.schema import Settings

_MASS = ("measures", ("mass",))
_VOLUME = ("measures", ("volume",))
_CURVE = "Indicated flows, each with a factor that multiplies `meter_factor`."
_CUTOFF = "Nothing is counted below this indicated flow."
_CAPACITY = "The most that a pulse meter passes. More is counted as this much, and disturbed."
_FLOW = "The meter's flow signal, in place of pulses."
_LEAST_FACTOR = 0.8
_MOST_FACTOR = 1.2

PARAMETERS = (
    Parameter(
        "measures",
        TEXT,
        "Mass, or volume at the line's conditions.",
        required=True,
        choices=("mass", "volume"),
        access=FLASHED,
    ),
    Parameter("input", TEXT, "Where its pulse or frequency output is wired.", access=FLASHED),
    Parameter(
        "k_factor",
        NUMBER,
        "Pulses per kilogram, or per cubic metre.",
        required=True,
        low=1e-4,
        high=1e10,
        when=("input", ("FI",)),
    ),
    Parameter(
        "debounce",
        "time",
        "For a reed contact: it must stay closed, and then open, for this long.",
        low=0.001,
        high=0.1,
        access=FLASHED,
        when=("input", ("FI",)),
        feature="METER_INDEX",
    ),
    Parameter(
        "index",
        "volume",
        "What its counter shows now. The device follows it from there. It moves no total.",
        low=0,
        high=9_999_999_999,
        access=OPERATOR,
        when=_VOLUME,
        feature="METER_INDEX",
    ),
    Parameter(
        "index_digits",
        INTEGER,
        "The counter's digits before the point, after which it starts again from zero.",
        low=4,
        high=10,
        when=_VOLUME,
        feature="METER_INDEX",
    ),
    Parameter(
        "serial",
        TEXT,
        "The meter's number. Another number, with its index, is a replacement.",
        high=24,
        access=ENGINEER,
        feature="METER_INDEX",
    ),
    Parameter(
        "tamper_input",
        TEXT,
        "A contact that a magnet or a cut cable opens.",
        access=FLASHED,
        when=("input", ("FI",)),
        feature="METER_INDEX",
    ),
    Parameter(
        "meter_factor",
        NUMBER,
        "The true quantity over the indicated one.",
        1.0,
        low=_LEAST_FACTOR,
        high=_MOST_FACTOR,
    ),
    Parameter(
        "factor_curve",
        CURVE,
        _CURVE,
        low=_LEAST_FACTOR,
        high=_MOST_FACTOR,
        units=("mass_flow", NUMBER),
        when=_MASS,
    ),
    Parameter(
        "factor_curve",
        CURVE,
        _CURVE,
        low=_LEAST_FACTOR,
        high=_MOST_FACTOR,
        units=("volume_flow", NUMBER),
        when=_VOLUME,
    ),
    Parameter("cutoff", "mass_flow", _CUTOFF, 0.0, low=0, when=_MASS),
    Parameter("cutoff", "volume_flow", _CUTOFF, 0.0, low=0, when=_VOLUME),
    Parameter("capacity", "mass_flow", _CAPACITY, low=1e-9, when=_MASS),
    Parameter("capacity", "volume_flow", _CAPACITY, low=1e-12, when=_VOLUME),
    Parameter(
        "body_expansion",
        NUMBER,
        "Of a vortex meter's body, linear, per kelvin.",
        low=0,
        high=1e-4,
        when=_VOLUME,
    ),
    Parameter(
        "calibrated_at",
        "temperature",
        "At which `k_factor` holds; 20 C if left out.",
        low=263,
        high=373.15,
        when=_VOLUME,
    ),
    Parameter(
        "pressure_effect",
        "percent",
        "Added to the reading for each 0.1 MPa above `proving_pressure`.",
        low=-0.1,
        high=0.1,
    ),
    Parameter("proving_pressure", "pressure", "Absolute.", low=0, high=100e6),
)

TABLES = (
    Table("flow", "signal", _FLOW, "mass_flow", when=_MASS),
    Table("flow", "signal", _FLOW, "volume_flow", when=_VOLUME),
    Table(
        "second_channel",
        "pulse_channel",
        "A second pulse output of the meter, with which the first is compared.",
        when=("input", ("FI",)),
        feature="METER_INDEX",
    ),
)


def check(settings: "Settings") -> None:
    if not settings.get("input", "FI").startswith("FI"):
        raise refusal(reasons.NOT_A_PULSE_INPUT, settings["input"])
    if ("input" in settings) == ("flow" in settings):
        raise refusal(reasons.PULSES_OR_FLOW)
    if "capacity" in settings and "flow" in settings:
        raise refusal(reasons.CAPACITY_WITHOUT_PULSES)
    if settings.get("capacity", 1e30) <= settings["cutoff"]:
        raise refusal(reasons.CAPACITY_TOO_LOW)
    if "pressure_effect" in settings and "proving_pressure" not in settings:
        raise refusal(reasons.PROVING_PRESSURE_MISSING)
    if "factor_curve" in settings and settings["factor_curve"][0][0] < 0:
        raise refusal(reasons.NEGATIVE_FLOW)
    if features.METER_INDEX:
        _check_counter(settings)


def _check_counter(settings: "Settings") -> None:
    if "index" in settings and "input" not in settings:
        raise refusal(reasons.INDEX_WITHOUT_PULSES)
    # A float32 rounds the last few readings before a turn up to it.
    if settings.get("index", 0) > 10.0 ** settings.get("index_digits", 10):
        raise refusal(reasons.INDEX_TOO_LONG)
    if not settings.get("tamper_input", "DI").startswith("DI"):
        raise refusal(reasons.NOT_A_CONTACT)
    second = settings.get("second_channel", {})
    if second and second.get("input") == settings.get("input"):
        raise refusal(reasons.CHANNELS_SHARE_INPUT)
    for channel in (settings, second):
        hertz = settings.get("capacity", 0) * channel.get("k_factor", settings.get("k_factor", 0))
        if hertz * channel.get("debounce", 0) > 0.25:
            raise refusal(reasons.DEBOUNCE_TOO_LONG, 250 / hertz)
