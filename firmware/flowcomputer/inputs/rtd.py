"""A resistance thermometer, by IEC 60751 or GOST 6651-2009. Temperatures here are in C."""

from flowcomputer.inputs import quality
from flowcomputer.inputs.source import Converted

TYPE_CHECKING = False
if TYPE_CHECKING:
    from flowcomputer.config.schema import Settings
    from flowcomputer.inputs.bank import Inputs


def platinum(t: float, a: float, b: float, c: float) -> float:
    """The resistance over that at 0 C, by Callendar and Van Dusen."""
    ratio = 1.0 + (a + b * t) * t
    return ratio + c * (t - 100.0) * t * t * t if t < 0.0 else ratio


def copper(t: float, a: float, b: float, c: float) -> float:
    ratio = 1.0 + a * t
    return ratio + b * t * (t + 6.7) + c * t * t * t if t < 0.0 else ratio


_IEC = (platinum, (3.9083e-3, -5.775e-7, -4.183e-12), -200.0, 850.0)
_GOST_PLATINUM = (platinum, (3.969e-3, -5.841e-7, -4.33e-12), -200.0, 850.0)
_COPPER = (copper, (4.28e-3, -6.2032e-7, 8.5154e-10), -180.0, 200.0)
# Ohms at 0 C, the equation, its coefficients, and the least and greatest temperature.
SENSORS = {
    "Pt100": (100.0,) + _IEC,
    "Pt500": (500.0,) + _IEC,
    "Pt1000": (1000.0,) + _IEC,
    "100П": (100.0,) + _GOST_PLATINUM,
    "100М": (100.0,) + _COPPER,
    "Pt50": (50.0,) + _IEC,
    "50П": (50.0,) + _GOST_PLATINUM,
    "50М": (50.0,) + _COPPER,
}


def celsius(sensor: str, ohms: float) -> "float | None":
    """None beyond the sensor's range, as for a short circuit or a broken lead."""
    nominal, equation, (a, b, c), least, most = SENSORS[sensor]
    ratio = ohms / nominal
    t = (ratio - 1.0) / a
    for _ in range(8):
        step = (ratio - equation(t, a, b, c)) / (a + 2.0 * b * t)
        t += step
        if -0.01 < step < 0.01:
            return t if least - 0.5 <= t <= most + 0.5 else None
    return None


class Transmitter(Converted):
    def __init__(self, settings: "Settings", quantity: str, inputs: "Inputs") -> None:
        name = settings["input"]
        self._sensor = settings["sensor"]
        # 50 ohms share the reference resistor of 100, and 500 that of 1000.
        nominal = 100.0 if SENSORS[self._sensor][0] <= 100.0 else 1000.0
        channel = inputs.carrier.rtd(name, settings["wires"], nominal, inputs.cycle_ms)
        inputs.channels[name] = channel
        super().__init__(channel, inputs.calibration(name), inputs.cycle_ms)
        self.validator = quality.Validator(settings, quantity, quality.DIGITAL)

    def convert(self, reading: float) -> "float | None":
        t = celsius(self._sensor, reading)
        return None if t is None else self.validator.value(t + 273.15)
