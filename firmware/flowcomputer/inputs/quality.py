"""The one validator of readings, whatever their source.

A reading is believed; or it is at a stop of its instrument, where the true value is unknown and
the stop's stands for it; or no sound instrument gives it, and the input has failed.
"""

from array import array

from micropython import const

from flowcomputer import alarms

TYPE_CHECKING = False
if TYPE_CHECKING:
    from flowcomputer.config.schema import Settings

    Ends = tuple[float, float, float, float]

# What a meter run can hold, in SI units. Each is wide of any real station: 100 000 t/h and a
# million m3/h are more than the largest meter passes. Zeros leave room for a transmitter's error.
POSSIBLE = {
    "pressure": (-20e3, 150e6),
    "pressure_difference": (-20e6, 20e6),
    "temperature": (70.0, 1300.0),
    "density": (1e-4, 5e3),
    "percent": (-10.0, 120.0),
    "mass_flow": (-1e8 / 3600, 1e8 / 3600),
    "volume_flow": (-1e6 / 3600, 1e6 / 3600),
}
MOST_HERTZ = const(15_000)  # of a meter's pulses; real outputs end there or sooner
# A measured or entered density of a gas is within this factor of the one from its composition.
DENSITY_FACTOR = 2.0
WATER_DENSITIES = (500.0, 1100.0)

# The numbers by which an instrument says that it has no sensor. Zero is never one.
NO_SENSOR = {
    "int16": (0x7FFF, -0x8000),
    "uint16": (0xFFFF,),
    "int32": (0x7FFFFFFF, -0x80000000),
    "uint32": (0xFFFFFFFF,),
}
# With no `range`: from here up, an unsigned number is a small negative one that has wrapped.
WRAPPED = {"uint16": 0xFF00, "uint32": 0xFFFF0000}
# With no `range`: a digital thermometer further than this outside `operating` has failed.
BEYOND_OPERATING_K = 60.0

# A loop's levels in mA, unless its table has others. They are NAMUR NE 43's, but that a failure
# begins just below the saturation: some makes signal one with 3.75 mA.
FAILURE_LEVELS = (3.79, 21.0)
SATURATION_LEVELS = (3.8, 20.5)


def loop_ends(settings: "Settings") -> "Ends":
    """A failure's levels move in by half a microampere, to hold however the converter rounds."""
    failed_low, failed_high = settings.get("failure_levels", FAILURE_LEVELS)
    low, high = settings.get("saturation_levels", SATURATION_LEVELS)
    return (failed_low - 3.9995) / 16, (low - 4) / 16, (high - 4) / 16, (failed_high - 4.0005) / 16


# In shares of the span: where a signal has failed low, its two stops, and where it has failed high.
LOOP = loop_ends({})
DEAD_LOOP = -0.3995 / 16  # 3.6 mA, which no zero drifts down to
FREQUENCY = (-0.05, -1.0, 2.0, 1.05)  # it has no stops
DIGITAL = (-0.5, LOOP[1], LOOP[2], 1.5)  # a digital value goes on beyond its calibrated range
_AT_STOP = 0.01 / 16  # a saturated loop is read with the input's own error

# `Validator.side`, if the value is at a stop or has failed there.
ABOVE = const(1)
BELOW = const(-1)
UNDER_ZERO = const(-2)  # it has failed, but so narrowly that its zero may only have drifted

_FLOWS = ("mass_flow", "volume_flow", "pressure_difference")
_VACUUM = 120e3  # below the highest atmosphere

_ZERO = const(0)
_SPAN = const(1)
_LEAST = const(2)
_MOST = const(3)


def possible(value: float, quantity: str) -> bool:
    """For a value in SI units. A pressure is absolute."""
    least, most = POSSIBLE[quantity]
    return least <= value <= most


def believed_temperatures(settings: "Settings") -> "tuple[float, float] | None":
    """Those of a digital thermometer that has no `range`, and so goes by `operating`."""
    if "range" in settings or "sensor" in settings or "operating" not in settings:
        return None
    (least, most), (coldest, hottest) = POSSIBLE["temperature"], settings["operating"]
    return max(least, coldest - BEYOND_OPERATING_K), min(most, hottest + BEYOND_OPERATING_K)


def most_hertz(k_factor: float, quantity: str, capacity: "float | None") -> float:
    """The fastest pulses that a meter can give."""
    return min(float(MOST_HERTZ), min(POSSIBLE[quantity][1], capacity or 1e30) * k_factor)


def compare(density: float, calculated: float) -> int:
    """The alarm for a gas's measured or entered density that its composition rules out."""
    agrees = calculated < density * DENSITY_FACTOR and density < calculated * DENSITY_FACTOR
    return 0 if agrees else alarms.IMPOSSIBLE_READINGS


class Validator:
    """Of one transmitter. Each method gives the value to use, in SI units, or None for a failure.

    Afterwards `alarms` has OVER_RANGE if that value is a stop's, and `side` says which way the
    signal has left its range, if that is known.
    """

    _rooted = False  # the signal follows the square root of the quantity
    _one_way = False  # a flow or its pressure difference, on a range that has no reverse
    _two_way = False  # one that a digital instrument may give with either sign

    def __init__(self, settings: "Settings", quantity: str, ends: "Ends") -> None:
        self.alarms = self.side = 0
        if ends is LOOP and ("failure_levels" in settings or "saturation_levels" in settings):
            ends = loop_ends(settings)
        self._ends = ends
        least, most = POSSIBLE[quantity]
        zero, top = settings.get("range", (0.0, 0.0))
        if quantity == "pressure":
            # Near its zero a transmitter of a wide range errs by more than any atmosphere.
            least = min(least - _VACUUM * settings["gauge"], min(zero, top) - abs(top - zero) / 19)
        elif quantity == "temperature":
            least, most = believed_temperatures(settings) or (least, most)
        elif quantity in _FLOWS:
            if ends is DIGITAL and min(zero, top) >= 0.0:
                self._two_way = True
                zero, top = 0.0, max(zero, top)
            elif min(zero, top) >= 0.0:
                self._one_way = True
        if settings.get("square_root"):
            self._rooted = True
        self._figures = array("f", (zero, top - zero, least, most))

    def current(self, milliamps: float) -> "float | None":
        return self.share((milliamps - 4.0) * 0.0625)

    def share(self, share: float) -> "float | None":
        """For a signal that is so far along its span."""
        failed_low, low, high, failed_high = self._ends
        if not failed_low < share < failed_high:
            self.side = ABOVE if share > 0.5 else UNDER_ZERO if share > DEAD_LOOP else 0
            return None
        figures, stop = self._figures, 0
        if not low + _AT_STOP < share < high - _AT_STOP:
            stop, share = (-1, low) if share < 0.5 else (1, high)
        if self._rooted:
            share *= abs(share)
        value = figures[_ZERO] + share * figures[_SPAN]
        if self._one_way and (value < 0.0 or stop * figures[_SPAN] < 0.0):
            value, stop = 0.0, 0
        self.alarms = alarms.OVER_RANGE if stop else 0
        self.side = -stop if stop and figures[_SPAN] < 0.0 else stop
        return value if figures[_LEAST] <= value <= figures[_MOST] else None

    def value(self, value: float) -> "float | None":
        """For a digital instrument's own value, with or without a range."""
        figures = self._figures
        self.alarms = self.side = 0
        if not figures[_LEAST] <= value <= figures[_MOST]:
            return None
        if not figures[_SPAN]:
            return value
        backwards = self._two_way and value < 0.0
        limited = self.share(((-value if backwards else value) - figures[_ZERO]) / figures[_SPAN])
        if limited is None:
            return None
        if backwards:
            self.side = -self.side
        return (-limited if backwards else limited) if self.alarms else value
