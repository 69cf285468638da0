"""What a run gives at each test point, by the firmware's own code in single precision."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from flowcomputer import alarms
from flowctl import site
from flowctl.errors import InputError
from flowctl.gases.calculator import Calculator
from flowctl.gases.steady import Steady
from flowctl.metrology import points
from flowctl.metrology.points import Point

Result = tuple[list[float], int]  # as `BaseRun.calculate` gives it
State = tuple[float, ...]  # p and T, and for a differential run dp
Line = dict[str, float | str | None]  # by column, in their order

_FLOWS = ("qm_kg_h", "qc_m3_h", "qv_m3_h")
_STATE = ("pressure", "temperature", "differential_pressure")
# The types that a device can calculate too, each with the columns that follow its flows.
FACTORS = {
    "nozzle": ("c_star", "cd", "re"),
    "differential": ("discharge_coefficient", "expansibility", "re"),
}
_ANY_STEAM_K = 400.0  # saturated steam with no thermometer takes its own temperature


class Calculation:
    """The points of a file, for one run of a site."""

    def __init__(self, loaded: site.Site, name: str, path: Path) -> None:
        self._loaded, self._name = loaded, name
        self._run = run = loaded.tree["run"][name]
        pipes = [*run.get("heat", {}).get("supply", ()), *run.get("heat", {}).get("return", ())]
        self._names = [each for each in loaded.tree["run"] if each in (*pipes, name)]
        self._channels = points.channels_of(loaded.tree, self._names)
        if "element" in run and "temperature" not in run:  # its column is only repeated
            unused = points.Channel(name, "temperature", {"value": None}, "t_C", "temperature", 1)
            self._channels.insert(1, unused)
        self.points = points.read(path, loaded.tree, self._channels, name)

    def on_pc(self) -> Iterator[Line]:
        try:
            line = self._by_formula() if self._run["type"] in FACTORS else self._by_cycle()
        except InputError as error:
            raise InputError(f"{self._loaded.path}: {error.message}") from None
        return map(line, self.points)

    def on_device(self, calculate: Callable[..., Result]) -> Iterator[Line]:
        """`calculate` is the device's. It uses its own readings of all but p, T and dp."""
        return (self._line(x, calculate(self._name, *self._state(x))) for x in self.points)

    def _state(self, point: Point) -> State:
        p, t, *drop = (point.readings.get((self._name, key), 0.0) for key in _STATE)
        return p, t or _ANY_STEAM_K, *drop * ("element" in self._run)

    def _given(self, point: Point, keys: tuple[str, ...] | None = None) -> Line:
        given = ((x, point.readings.get((x.run, x.key))) for x in self._channels)
        return {
            each.column: None if value is None else each.from_si(value)
            for each, value in given
            if (each.key in keys if keys else value is not None)
        }

    def _by_formula(self) -> Callable[[Point], Line]:
        calculator = Calculator(self._loaded.tree, self._name)

        def line(point: Point) -> Line:
            for (run, key), value in point.readings.items():
                if run and key not in _STATE:
                    calculator.set(key, value)
            return self._line(point, calculator.calculate(*self._state(point)))

        return line

    def _line(self, point: Point, result: Result) -> Line:
        values, raised = result
        line = self._given(point, _STATE) | _per_hour(_FLOWS, values)
        if self._run.get("gas", {}).get("kind", "steam") == "steam":
            line["qc_m3_h"] = None
        line |= zip(FACTORS[self._run["type"]], values[3:], strict=True)
        return line | _status(raised | point.alarms)

    def _by_cycle(self) -> Callable[[Point], Line]:
        steady = Steady(self._loaded.tree, self._names)
        results = {"linear": _linear, "heat": _heat, "psychrometer": _humidity}[self._run["type"]]

        def line(point: Point) -> Line:
            run, given = steady.at(point.readings), self._given(point)
            for column, renamed in (("qv_m3_h", "indicated_m3_h"), ("qm_kg_h", "indicated_kg_h")):
                if column in given:  # the result of that name has the meter's factors in it
                    given[renamed] = given.pop(column)
            return given | results(run) | _status(run.alarms | point.alarms)

        return line


def _per_hour(columns: tuple[str, ...], rates: Any) -> Line:
    return {column: 3600 * rate for column, rate in zip(columns, rates[:3], strict=True)}


def _status(raised: int) -> Line:
    return {"status": " ".join(alarms.names(raised, alarms.RUN_NAMES)) or "ok"}


def _linear(run: Any) -> Line:
    line = _per_hour(_FLOWS, run.rates)
    if not run.fluid.standard_density:
        line["qc_m3_h"] = None
    return line | {"line_density_kg_m3": run.means[2], "meter_factor": run.means[3]}


def _heat(run: Any) -> Line:
    line = _per_hour(("heat_MJ_h", "supplied_kg_h", "lost_kg_h"), run.rates)
    return line | {"supply_kJ_kg": run.means[2] / 1000, "return_kJ_kg": run.means[3] / 1000}


def _humidity(run: Any) -> Line:
    found = {
        "relative_humidity": run.means[2],
        "dew_point_C": run.means[3] - 273.15,
        "vapour_pressure_hPa": run.vapour / 100,
    }
    return {column: value if run.state else None for column, value in found.items()}
