"""From a proving's runs to its factor, its error bound and its verdict. Errors are in percent."""

import math
from dataclasses import dataclass, field
from statistics import fmean, stdev

from scipy.special import stdtrit

from flowctl.proving.passes import Pass
from flowctl.site.tree import Settings

MOST_SPREAD = 0.05
LIMITS = {"working": 0.25, "control": 0.20}
# Grubbs's critical values, by the number of runs.
_OUTLIER = dict(enumerate((1.155, 1.481, 1.715, 1.887, 2.02, 2.126, 2.215, 2.29, 2.355, 2.412), 3))
_LEAST_FLOWS = 3
_BANDS = ((0.05, 0.15), (0.3, 0.45), (0.5, 0.9))  # of Gmax


class TooFewRuns(ValueError):
    """The message names the rule."""


@dataclass(frozen=True)
class Point:
    """The runs at one flow."""

    name: str
    passes: list[Pass]
    outlier: Pass | None = None

    @property
    def factor(self) -> float:
        return fmean(each.factor for each in self.passes)

    @property
    def mass_flow(self) -> float:
        return fmean(each.mass_flow for each in self.passes)

    @property
    def error(self) -> float:
        return fmean(each.error for each in self.passes)

    @property
    def spread(self) -> float:
        """S_j (D.16)."""
        return 100 * stdev(each.factor for each in self.passes) / self.factor

    @property
    def mean_spread(self) -> float:
        return self.spread / math.sqrt(len(self.passes))

    @property
    def random_bound(self) -> float:
        """Epsilon_j (D.28)."""
        return float(stdtrit(len(self.passes) - 1, 0.975)) * self.mean_spread


@dataclass
class Result:
    points: list[Point]
    factor: float
    limit: float
    bound: float = 0.0  # delta
    terms: dict[str, float] = field(default_factory=dict)  # of the bound
    repeatable: bool = True
    warnings: list[str] = field(default_factory=list)

    @property
    def passed(self) -> bool:
        return self.repeatable and self.bound <= self.limit


def least_runs(proving: Settings) -> int:
    if proving["method"] == "scales":
        return 2
    return 5 if proving["method"] == "master" or proving["role"] == "control" else 3


def point_of(name: str, passes: list[Pass], proving: Settings) -> Point:
    """Less its one outlier, if it has one (D.17). Raises TooFewRuns."""
    point, least = Point(name, passes), least_runs(proving)
    if (
        proving["method"] in ("prover", "master")
        and len(passes) >= 3
        and point.spread > MOST_SPREAD
    ):
        worst = max(passes, key=lambda each: abs(each.factor - point.factor))
        deviation = max(point.spread / 100 * point.factor, 0.001)
        if abs(worst.factor - point.factor) / deviation >= _OUTLIER[min(len(passes), 12)]:
            point = Point(name, [each for each in passes if each is not worst], worst)
    if len(point.passes) < least:
        dropped = f" after the outlier on line {point.outlier.line}" if point.outlier else ""
        who = {5: "a control meter or a master meter", 2: "weighing"}.get(least, "a working meter")
        raise TooFewRuns(
            f"point {name} has {len(point.passes)} runs{dropped}; proving by the rules for {who} "
            f"needs at least {least} at each flow"
        )
    return point


def total_bound(epsilon: float, s0: float, terms: list[float]) -> float:
    """Delta, from the random bound and the systematic terms (D.18, D.31 to D.34)."""
    theta, s_theta = 1.1 * math.hypot(*terms), math.hypot(*terms) / math.sqrt(3)
    if theta < 0.8 * s0:
        return epsilon
    if theta > 8 * s0 or not s0:
        return theta
    return (epsilon + theta) / (s0 + s_theta) * math.hypot(s_theta, s0)


def evaluate(passes: list[Pass], run: Settings) -> Result:
    """Raises TooFewRuns."""
    proving = run["proving"]
    method = proving["method"]
    names = dict.fromkeys(each.point for each in passes)
    points = [point_of(name, [x for x in passes if x.point == name], proving) for name in names]
    result = Result(
        points, fmean(x.factor for x in points), proving.get("limit", LIMITS[proving["role"]])
    )
    if len(points) < _LEAST_FLOWS and method != "scales":
        rule = f"the runs are at {len(points)} of the {_LEAST_FLOWS} flows that a proving needs"
        if method in ("rig", "measure"):
            raise TooFewRuns(rule)
        result.warnings.append(f"{rule} to cover a range; the factor holds only near them")
    if method in ("prover", "master"):
        _bound_in_service(result, run)
        return result
    result.bound = max(abs(point.error) for point in points)
    if method == "scales":
        result.bound = round(result.bound, 2)
    for low, high in _BANDS if "max_flow" in proving else ():
        if not any(0.9 * low <= x.mass_flow / proving["max_flow"] <= 1.05 * high for x in points):
            result.warnings.append(f"no flow is at {low} to {high} of max_flow")
    return result


def _bound_in_service(result: Result, run: Settings) -> None:
    proving, points = run["proving"], result.points
    passes = [each for point in points for each in point.passes]
    least_flow = min(point.mass_flow for point in points)
    effect = proving["temperature_effect"] * proving["nominal_flow"] / least_flow
    corrected = "pressure_effect" in run["meter"]
    terms = {
        "nonlinearity": max(100 * abs(point.factor / result.factor - 1) for point in points),
        "temperature_effect": effect * proving["temperature_departure"],
        "pressure_effect": proving["pressure_effect"]
        * proving["pressure_departure"]
        / 1e5
        * (not corrected),
    }
    worst = max(points, key=lambda point: point.random_bound)
    result.repeatable = all(point.spread <= MOST_SPREAD for point in points)
    if proving["method"] == "master":  # (D.43)
        terms |= {"master": proving["master_error"], "computer": 0.001}
        result.bound = 1.1 * math.hypot(*terms.values(), worst.random_bound)
    else:
        thermometers = math.sqrt(2) * proving["temperature_error"]
        lightest = min(each.conditions["density_kg_m3"] for each in passes)
        terms |= {
            "prover": proving["prover_error"],
            "prover_volume": proving["prover_volume_error"],
            "temperature": 100 * max(each.expansion for each in passes) * thermometers,
            "density": 100 * proving["density_error"] / lightest,
            "computer": proving["computer_error"],
            "zero_stability": 100 * proving["zero_stability"] / least_flow,
        }
        result.bound = total_bound(worst.random_bound, worst.mean_spread, list(terms.values()))
    result.terms = terms | {"random": worst.random_bound}
