"""A wired transmitter's signal, in mA, ohms or hertz, and the value that it stands for.

Values are in SI units, as the transmitter's `range` has them: gauge, if it is a gauge one.
"""

import math
from collections.abc import Mapping
from typing import Any

from flowcomputer.inputs import combined, rtd

Settings = Mapping[str, Any]

_LOOP = (4.0, 20.0)


def is_wired(transmitter: Settings) -> bool:
    return transmitter.get("input", "").startswith(("AI", "RTD", "FI"))


def transmitters(signal: Settings) -> list[Settings]:
    """The first, and the extra ones."""
    return [signal, *signal.get("extra", {}).values()]


def ends(transmitter: Settings) -> tuple[float, float]:
    """The signals at the two ends of its `range`."""
    low, high = transmitter.get("frequencies", _LOOP)
    return low, high


def signal_for(transmitter: Settings, value: float) -> float:
    """What a perfect transmitter would give, with no limit to its range."""
    if "sensor" in transmitter:
        nominal, equation, coefficients = rtd.SENSORS[transmitter["sensor"]][:3]
        return nominal * equation(value - 273.15, *coefficients)
    (low, high), (first, last) = ends(transmitter), transmitter["range"]
    share = (value - first) / (last - first)
    return low + (high - low) * (
        math.sqrt(max(share, 0)) if transmitter.get("square_root") else share
    )


def value_of(transmitter: Settings, signal: float) -> float:
    """With its `correction`. Raises ValueError if no thermometer has that resistance."""
    if "sensor" in transmitter:
        celsius = rtd.celsius(transmitter["sensor"], signal)
        if celsius is None:
            raise ValueError(signal)
        value = celsius + 273.15
    else:
        (low, high), (first, last) = ends(transmitter), transmitter["range"]
        share = (signal - low) / (high - low)
        value = first + (last - first) * share * (
            abs(share) if transmitter.get("square_root") else 1
        )
    points = transmitter.get("correction")
    return value + combined.correction(points, value) if points else value
