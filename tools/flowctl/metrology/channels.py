"""The uncertainty of each of a run's measured quantities, from one transmitter or from several."""

import functools
import math
from collections.abc import Sequence
from typing import Any, Literal

from flowcomputer.inputs import rtd
from flowctl.i18n import _
from flowctl.metrology import instruments
from flowctl.site.tree import Settings

# u' by link and influence. They add in squares.
Parts = dict[tuple[str, str], float]
# Which transmitters serve: as the site says, with a standby at its worst; the first; the worst.
Serving = Literal["set", "first", "worst"]

FLOWS = ("volume_flow", "mass_flow")  # the channels of a linear meter's flow signal
_PAST_SWITCH = 1 + 1e-9


def needed(data: Settings, key: str, why: str) -> Any:
    if key not in data:
        raise ValueError(_("{key} is missing; {why}").format(key=key, why=why))
    return data[key]


def members(signal: Settings) -> list[Settings]:
    """A link's `transmitter` counts these from 1."""
    extra = signal.get("extra", {})
    return [signal, *(extra[key] for key in sorted(extra))]


def signal_of(tree: Settings, run: Settings, key: str) -> Settings:
    """The signal that the links of `[[run.metrology.KEY]]` describe; empty if there is none."""
    if key in FLOWS:
        meter = run.get("meter", {})
        return meter.get("flow", {}) if key == f"{meter.get('measures')}_flow" else {}
    return (tree if key == "barometer" else run).get(key, {})


def is_loop(transmitter: Settings) -> bool:
    """Whether it is on one of the board's own 4-20 mA inputs."""
    return transmitter.get("input", "").startswith("AI")


def switches(signal: Settings, low: float, high: float) -> list[float]:
    """A point just past each switch to a wider transmitter, where uncertainty jumps."""
    tops = [each["up_to"] * _PAST_SWITCH for each in members(signal) if "up_to" in each]
    return [top for top in tops if low < top < high]


class Channels:
    """Raises ValueError, starting with a key of `[run.metrology]`."""

    def __init__(self, tree: Settings, run: Settings) -> None:
        self._tree, self._run, self._data = tree, run, run["metrology"]
        self._atmosphere = tree["site"]["atmospheric_pressure"]

    def parts(self, key: str, value: float, serving: Serving = "set") -> Parts:
        """In percent of `value`, which is absolute."""
        found = self._absolute(key, value, serving)
        return {part: 100 * found[part] / value for part in found}

    def _absolute(self, key: str, value: float, serving: Serving) -> Parts:
        signal = signal_of(self._tree, self._run, key)
        why = _("describe each link of the channel in [[run.metrology.{key}]]").format(key=key)
        links, every = needed(self._data, key, why), members(signal)
        for name, link in links.items():
            if link.get("transmitter", 1) > len(every):
                message = _('{key} "{name}": the channel has no transmitter {number}')
                raise ValueError(message.format(key=key, name=name, number=link["transmitter"]))
        way = signal.get("combine", "standby")
        numbers = [n for n, each in enumerate(every, 1) if self._reads(each, value)] or [1]
        if way == "split":
            tops = sorted((each.get("up_to", math.inf), n) for n, each in enumerate(every, 1))
            numbers = [n for top, n in tops if value <= top] or [tops[-1][1]]
        if serving == "first" or (serving == "set" and way == "split"):
            numbers = numbers[:1]
        each = [self._of_one(key, links, n, every[n - 1], value) for n in numbers]
        if serving == "set" and way == "average":
            return _of_mean(each)
        return max(each, key=lambda parts: math.hypot(*parts.values()))

    def _reads(self, transmitter: Settings, value: float) -> bool:
        low, high = sorted(transmitter.get("range", (-math.inf, math.inf)))
        slack = 0.03 * (high - low)  # a loop reads on to 20.5 mA
        return low - slack <= value - self._atmosphere * transmitter.get("gauge", 0) <= high + slack

    def _of_one(
        self, key: str, links: Settings, number: int, transmitter: Settings, value: float
    ) -> Parts:
        gauge = transmitter.get("gauge", False)
        curve = functools.partial(_ohms, transmitter["sensor"]) if "sensor" in transmitter else None
        reading = instruments.Reading(
            value - self._atmosphere * gauge,
            transmitter.get("range"),
            key == "temperature",
            curve,
            transmitter.get("square_root", False),
        )
        # An input of the first transmitter's kind is no link of one that is wired otherwise.
        lacks = {"current": reading.ends is None, "resistance": curve is None}
        own = {
            name: link
            for name, link in links.items()
            if link.get("transmitter", number) == number
            and not (number > 1 and "transmitter" not in link and lacks.get(link["signal"]))
        }
        if not own:
            message = _("{key} has no link for transmitter {number}")
            raise ValueError(message.format(key=key, number=number))
        if is_loop(transmitter):
            own |= {name: x for name, x in self._data.get("loop", {}).items() if name not in own}
        try:
            parts = instruments.channel(own, reading)
        except ValueError as error:
            raise ValueError(f"{key} {error}") from None
        return parts | self._of_atmosphere() if gauge else parts  # (13.35)

    def _of_atmosphere(self) -> Parts:
        if "barometer" in self._tree:
            own = self._absolute("barometer", self._atmosphere, "set")
            return {(f"barometer: {link}", cause): own[link, cause] for link, cause in own}
        why = _("a gauge transmitter needs its yearly range")
        entered = instruments.entered_atmosphere(*needed(self._data, "atmosphere", why))
        return {("atmosphere", ""): entered / 100 * self._atmosphere}


def _of_mean(each: Sequence[Parts]) -> Parts:
    """Basic errors are independent. An influence, or the atmosphere, moves all of them one way."""
    mean = {}
    for link, cause in dict.fromkeys(part for parts in each for part in parts):
        sizes = [parts.get((link, cause), 0.0) for parts in each]
        shared = cause or link == "atmosphere" or link.startswith("barometer: ")
        mean[link, cause] = (sum(sizes) if shared else math.hypot(*sizes)) / len(each)
    return mean


def _ohms(sensor: str, kelvins: float) -> float:
    nominal, equation, coefficients = rtd.SENSORS[sensor][:3]
    return nominal * equation(kelvins - 273.15, *coefficients)
