"""Standard uncertainty of a measuring channel, from its instruments' error limits (13.1).

Everything here is absolute and in the measured quantity's SI unit. That is the standard's
"referred through the ratio of spans" (13.2, 13.5), and it stays finite at a reading of zero.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

from flowctl.i18n import _
from flowctl.site.tree import Settings

_ROOT_3 = math.sqrt(3)
_ICE_POINT = 273.15
_LIVE_ZERO_MA, _SPAN_MA = 4.0, 16.0
_SLOPE_STEP_K = 0.01


@dataclass(frozen=True)
class Reading:
    """What a channel reads: gauge pressure for a gauge transmitter, and kelvins for temperature.

    `ends` are the readings at 4 and 20 mA, and `ohms` is a thermometer's curve. With
    `square_root` the current follows the root of the reading.
    """

    value: float
    ends: tuple[float, float] | None = None
    is_temperature: bool = False
    ohms: Callable[[float], float] | None = None
    square_root: bool = False


def _signal(link: Settings, reading: Reading) -> tuple[float, float]:
    """The signal that a link's errors are stated on, and the measured quantity per unit of it."""
    if link["signal"] == "current":
        if reading.ends is None:
            raise ValueError(_('signal = "current", but this channel is not a 4-20 mA loop'))
        per_milliamp = (reading.ends[1] - reading.ends[0]) / _SPAN_MA
        if reading.square_root:
            root = math.sqrt(reading.value / reading.ends[1])
            return _LIVE_ZERO_MA + _SPAN_MA * root, 2 * root * per_milliamp
        return _LIVE_ZERO_MA + (reading.value - reading.ends[0]) / per_milliamp, per_milliamp
    if link["signal"] == "resistance":
        if reading.ohms is None:
            raise ValueError(_('signal = "resistance", but this channel is not on an RTD input'))
        above, below = (reading.ohms(reading.value + side * _SLOPE_STEP_K) for side in (1, -1))
        return reading.ohms(reading.value), 2 * _SLOPE_STEP_K / (above - below)
    return reading.value, 1.0


def error_limit(limit: Settings, link: Settings, reading: Reading) -> float:
    """The sum of the terms in `limit`, which is the link itself or one of its influences."""
    signal, scale = _signal(link, reading)
    error = limit.get("absolute", 0.0) + limit.get("electrical", 0.0) * abs(scale)
    error += limit.get("of_reading", 0.0) / 100 * abs(signal * scale)
    if "of_span" in limit:
        span = link.get("span") or (reading.ends and abs(reading.ends[1] - reading.ends[0]))
        if not span:
            raise ValueError(_("span is missing; of_span needs it where the input has no range"))
        if link["signal"] == "current" and "span" not in link:
            span = _SPAN_MA * abs(scale)  # which a square root makes differ along the range
        error += limit["of_span"] / 100 * span
    if "per_degree" in limit:
        if not reading.is_temperature:
            raise ValueError(_("per_degree is for thermometers; use per in an influence"))
        error += limit["per_degree"] * abs(reading.value - _ICE_POINT)
    return error


def basic(link: Settings, reading: Reading) -> float:
    """From the limit of basic error (13.6 to 13.11)."""
    return error_limit(link, link, reading) / 2


def additional(influence: Settings, link: Settings, reading: Reading) -> float:
    """From a stated limit (13.12 to 13.14), or one per step of the influence (13.15 to 13.20)."""
    uncertainty = error_limit(influence, link, reading) / _ROOT_3
    if "per" not in influence:
        return uncertainty
    low, high = influence["actual"]
    mean_deviation = (low + high) / 2 - influence["normal"]
    return uncertainty * math.hypot(mean_deviation, (high - low) / 2) / influence["per"]


def channel(links: Settings, reading: Reading) -> dict[tuple[str, str], float]:
    """Each part of a channel's uncertainty, by link and influence; they add in squares (13.3).

    The influence of a basic error is "". A ValueError starts with the link's name.
    """
    parts = {}
    for name, link in links.items():
        try:
            parts[name, ""] = basic(link, reading)
            for cause, influence in link.get("influence", {}).items():
                parts[name, cause] = additional(influence, link, reading)
        except ValueError as error:
            raise ValueError(f'"{name}": {error}') from None
    return parts


def entered_atmosphere(least: float, greatest: float) -> float:
    """u' of an atmospheric pressure held constant, in percent: a rectangular spread (13.36)."""
    return 100 / _ROOT_3 * (greatest - least) / (greatest + least)


def densitometer_place(p: float, t: float, dp: float, dt: float) -> float:
    """What (9.10) adds to U' of a density, in percent, for a densitometer this far from the inlet.

    The differences are bounds, so they are taken with the signs that do the most harm.
    """
    return 100 * max(abs(1 - (1 + sign * dp / p) / (1 - sign * dt / t)) for sign in (1, -1))


def throat_area(diameter_error_percent: float) -> float:
    """u' of the throat's area, in percent (13.30)."""
    return 2 * diameter_error_percent / _ROOT_3
