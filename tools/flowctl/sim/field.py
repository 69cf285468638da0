"""A site's digital instruments as columns of a signals file, and as settings of their models."""

import math
import struct
from collections.abc import Iterator, Mapping
from typing import Any

from flowctl.i18n import _
from flowctl.sim.chips.instruments import STATES, register_bytes
from flowctl.site.signals import signal_for
from flowctl.site.tree import ROOT, Node
from flowctl.text import textfiles, units

Settings = Mapping[str, Any]
Change = tuple[str, float]

_CODES = {"int16": "h", "uint16": "H", "int32": "i", "uint32": "I", "float32": "f", "float64": "d"}
_TYPICAL = {
    "pressure": 101325.0,
    "pressure_difference": 2000.0,
    "temperature": 283.15,
    "density": 850.0,
    "percent": 50.0,
    "mass_flow": 1.0,
    "volume_flow": 0.001,
}
# The unit in which a simulated HART transmitter answers, with its code.
_HART_UNITS = {
    "pressure": ("MPa", 237),
    "pressure_difference": ("kPa", 12),
    "temperature": ("C", 32),
    "density": ("kg/m3", 92),
    "percent": ("%", 57),
    "mass_flow": ("kg/h", 75),
    "volume_flow": ("m3/h", 19),
}
_HEAVY = ("hexane", "heptane", "octane", "nonane", "decane")
_ANALYSIS_SECONDS = 240
_NO_SENSOR = (
    "no_sensor"  # in place of a number: NaN, or the greatest that an integer register holds
)
_DOWNSTREAM = 0.05  # of its range; more could unchoke the nozzle


def healthy(signal: Settings, quantity: str) -> float:
    """What its transmitter might read, in SI units."""
    atmosphere = _TYPICAL["pressure"] * signal.get("gauge", False)
    if "range" in signal and not {"substitute", "operating"} & signal.keys():
        return sum(signal["range"]) / 2
    known = signal.get("substitute", sum(signal.get("operating", [_TYPICAL[quantity]] * 2)) / 2)
    return known - atmosphere


class Field:
    def __init__(self, tree: Settings) -> None:
        self._places: dict[str, tuple[Settings, int]] = {}  # Modbus columns, with their registers
        self._values: dict[str, float] = {}  # every column of numbers, healthy
        self._fixed: dict[str, float] = {}
        for node in Node(ROOT, dict(tree)).walk():
            if node.settings.get("input") in ("modbus", "hart") and node.quantity:
                self._add_transmitter(node.settings, node.quantity, node.table.key)
        for name, settings in tree.get("chromatograph", {}).items():
            gases = [run.get("gas", {}) for run in tree["run"].values()]
            served = [gas for gas in gases if gas.get("chromatograph") == name]
            percent = served[0].get("mole_percent") if served else None
            self._add_chromatograph(settings, percent or {"methane": 100})

    def columns(self) -> list[str]:
        return [*dict.fromkeys(name.partition(".")[0] for name in self._values), *self._values]

    def defaults(self) -> dict[str, float]:
        values = (self._encoded(name, value) for name, value in self._values.items())
        return self._fixed | {name: value for changes in values for name, value in changes}

    def changes(self, row: textfiles.Row, column: str) -> list[Change]:
        text = row.text(column).casefold()
        if column not in self._values:
            if text not in STATES:
                raise row.error(
                    _("{column} = {text}; a state is one of {states}").format(
                        column=column, text=text, states=", ".join(STATES)
                    )
                )
            return [(column, STATES.index(text))]
        try:
            number = math.nan if text in ("nan", _NO_SENSOR) else row.number(column)
            return list(self._encoded(column, number))
        except (struct.error, OverflowError, ValueError):
            raise row.error(
                _("{column} = {text} does not fit its register").format(column=column, text=text)
            ) from None

    def _add_transmitter(self, signal: Settings, quantity: str, key: str) -> None:
        symbol, code = _HART_UNITS[quantity]
        value = healthy(signal, quantity)
        if key == "downstream_pressure" and "range" in signal and "substitute" not in signal:
            value = min(signal["range"]) + _DOWNSTREAM * (
                max(signal["range"]) - min(signal["range"])
            )
        if signal["input"] == "hart":
            name = f"HART{signal['address']}.{signal['variable']}"
            self._fixed[f"{name}.u"] = code
        else:
            name, symbol = f"MB{signal['address']}.{signal['register']}", signal["unit"]
            self._add_modbus(name, signal, signal["register"])
        if symbol == "mA":
            self._values.setdefault(name, signal_for(signal, value))
        else:
            self._values.setdefault(name, units.unit(symbol, quantity).from_si(value))

    def _add_chromatograph(self, settings: Settings, percent: Mapping[str, float]) -> None:
        device, registers = f"MB{settings['address']}", settings["registers"]
        heavy = sum(percent.get(name, 0) for name in _HEAVY if name not in registers)
        for component, register in registers.items():
            self._add_modbus(f"{device}.{component}", settings, int(register))
            self._values[f"{device}.{component}"] = {**percent, "c6_plus": heavy}.get(component, 0)
        if "stream_register" in settings:
            self._values.setdefault(f"{device}.{settings['stream_register']}", settings["stream"])
        if "calibration_register" in settings:
            metering = settings.get("calibration_mask", 1) * settings.get("calibration_inverted", 0)
            self._values[f"{device}.{settings['calibration_register']}"] = metering
        if "counter_register" in settings:
            counter = f"{device}.{settings['counter_register']}"
            self._fixed |= {counter: 0, f"{counter}.s": _ANALYSIS_SECONDS}

    def _add_modbus(self, name: str, settings: Settings, register: int) -> None:
        self._places[name] = settings, register
        if settings.get("register_bits") == 32:
            self._fixed[f"MB{settings['address']}.w"] = 4
        if "status_register" in settings:
            self._values[f"MB{settings['address']}.{settings['status_register']}"] = 0

    def _encoded(self, name: str, value: float) -> Iterator[Change]:
        if name not in self._places:
            yield name, value
            return
        settings, register = self._places[name]
        code, order = _CODES[settings["data_type"]], settings["word_order"]
        value /= settings["scale"]
        if code not in "fd":
            value = (
                2 ** (8 * struct.calcsize(">" + code) - code.islower()) - 1
                if math.isnan(value)
                else round(value)
            )
        data = struct.pack(">" + code, value)
        words = [data[at : at + 2] for at in range(0, len(data), 2)]
        words = words[:: -1 if order.startswith("low") else 1]
        data = b"".join(word[:: -1 if order.endswith("swapped") else 1] for word in words)
        width = register_bytes(register, settings.get("register_bits", 16) // 8)
        for number, at in enumerate(range(0, len(data), width), register):
            yield f"MB{settings['address']}.{number}", int.from_bytes(data[at : at + width])
