"""A gas chromatograph on the field port: whole analyses, validated and averaged (11.3)."""

import struct
from time import ticks_diff, ticks_ms

from micropython import const

from flowcomputer import reasons
from flowcomputer.inputs import modbus
from flowcomputer.refusal import cause_of, refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterator

    from flowcomputer.config.schema import Settings
    from flowcomputer.inputs.field import Bus

    Composition = dict[str, float]

_POLL_MS = const(10_000)
_HEAVY = "c6_plus"
_HEAVY_SPLIT = {"hexane": 60.0, "heptane": 30.0, "octane": 10.0}


def validated(raw: "Composition", settings: "Settings") -> "Composition":
    """Normalised, with C6+ split. Raises ValueError with the cause."""
    for name, percent in raw.items():
        least, most = (
            settings.get("least", {}).get(name, 0),
            settings.get("most", {}).get(name, 105),
        )
        if not least <= percent <= most:
            raise refusal(reasons.COMPONENT_OUT_OF_LIMITS, name, percent, least, most)
    total = sum(raw.values())
    if abs(total - 100) > settings["sum_tolerance"]:
        raise refusal(reasons.ANALYSIS_SUM, total)
    result = {name: percent * 100 / total for name, percent in raw.items()}
    heavy, split = result.pop(_HEAVY, 0.0), settings.get("c6_split", _HEAVY_SPLIT)
    for name in split if heavy else ():
        result[name] = result.get(name, 0.0) + heavy * split[name] / sum(split.values())
    return result


class Chromatograph:
    """One of `Bus.polls`. `number` counts the accepted analyses, and `rejected` the rest."""

    readings = ()

    def __init__(self) -> None:
        self.composition: Composition = {}  # the mean of the latest analyses
        self.number = self.rejected = 0
        self.cause = ""  # why the last analysis was rejected, if it was
        self.silent = False
        self._recent: list[Composition] = []
        self._last = self._foreign = b""
        self._polled: int | None = None

    def configure(self, settings: "Settings") -> None:
        self.settings = settings
        self._last = b""  # so that the present analysis is judged by the new limits

    def poll(self, bus: "Bus") -> "Iterator[int]":
        if self._polled is not None and 0 <= ticks_diff(ticks_ms(), self._polled) < _POLL_MS:
            return
        self._polled = ticks_ms()
        first = yield from self._read(bus)
        self.silent = first is None
        if first is None or first in (self._last, self._foreign):
            return
        # An analysis is whole if it and its counter are the same before and after its flags.
        ours = yield from self._is_ours(bus)
        second = None if ours is None else (yield from self._read(bus))
        self.silent = second is None
        if second != first:
            return
        if not ours:
            self._foreign = first  # and stays so, though the flags go back before the results do
            return
        sound = yield from modbus.is_sound(bus, self.settings, self._width())
        if sound is not None:
            self._last, self._foreign = first if sound else b"", b""
            self._judge(first, sound)

    def _is_ours(self, bus: "Bus") -> "Generator[int, None, bool | None]":
        """Whether the analysis is of this stream and not of the calibration gas; None if unsaid."""
        settings = self.settings
        for key in ("stream_register", "calibration_register"):
            if key in settings:
                data = yield from modbus.read(bus, settings, settings[key], 1, self._width())
                if not data:
                    return None
                word = int.from_bytes(data, "big")
                if key == "stream_register":
                    foreign = word != settings["stream"]
                else:
                    flagged = bool(word & settings.get("calibration_mask", -1))
                    foreign = flagged != settings.get("calibration_inverted", False)
                if foreign:
                    return False
        return True

    def _width(self) -> int:
        return self.settings["register_bits"] // 8

    def _read(self, bus: "Bus") -> "Generator[int, None, bytes | None]":
        """The components' registers, and then the counter's."""
        settings, width = self.settings, self._width()
        places = [int(each) for each in settings["registers"].values()]
        size = struct.calcsize(">" + modbus.CODES[settings["data_type"]])
        count = max(places) - min(places) + max(1, size // width)
        data = yield from modbus.read(bus, settings, min(places), count, width)
        if data and len(data) != count * width:
            return None
        if data and "counter_register" in settings:
            counter = yield from modbus.read(bus, settings, settings["counter_register"], 1, width)
            data = counter and data + counter
        return data or None

    def _judge(self, data: bytes, sound: bool) -> None:
        settings = self.settings
        registers, data_type = settings["registers"], settings["data_type"]
        size, first = struct.calcsize(">" + modbus.CODES[data_type]), min(registers.values())
        raw = {}
        for name in registers:
            at = int(registers[name] - first) * self._width()
            raw[name] = modbus.number(data[at : at + size], settings) * settings["scale"]
        try:
            if not sound:
                raise refusal(reasons.CHROMATOGRAPH_FAULT)
            analysis = validated(raw, settings)
        except ValueError as error:
            self.rejected += sound or cause_of(error) != self.cause
            self.cause = cause_of(error)
            return
        recent = self._recent = (self._recent + [analysis])[-settings["average"] :]
        names = {name for each in recent for name in each}
        self.composition = {
            n: sum(each.get(n, 0.0) for each in recent) / len(recent) for n in names
        }
        self.number += 1
        self.cause = ""
