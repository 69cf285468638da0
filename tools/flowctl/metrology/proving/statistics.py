"""From a proving's runs to its factor, its error bound and its verdict. Errors are in percent."""

import math
from dataclasses import dataclass, field
from decimal import ROUND_HALF_UP, Decimal
from statistics import fmean, stdev

from scipy.special import stdtrit

from flowctl.i18n import _
from flowctl.metrology.proving import flows
from flowctl.metrology.proving.channels import Check
from flowctl.metrology.proving.flows import TooFewRuns
from flowctl.metrology.proving.passes import Pass
from flowctl.metrology.proving.schema import INSPECTIONS
from flowctl.site.tree import Settings

MOST_SPREAD = 0.05
LIMITS = {"working": 0.25, "control": 0.20}
# Grubbs's critical values, by the number of runs.
_OUTLIER = dict(enumerate((1.155, 1.481, 1.715, 1.887, 2.02, 2.126, 2.215, 2.29, 2.355, 2.412), 3))
_MASTER_COMPUTER_ERROR = 0.001  # of (D.48)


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
    def volume_flow(self) -> float:
        return fmean(each.volume_flow for each in self.passes)

    @property
    def error(self) -> float:
        return fmean(each.error for each in self.passes)

    @property
    def spread(self) -> float:
        """S_j (D.16), and zero for a single run."""
        if len(self.passes) < 2:
            return 0.0
        return 100 * stdev(each.factor for each in self.passes) / self.factor

    @property
    def mean_spread(self) -> float:
        return self.spread / math.sqrt(len(self.passes))

    @property
    def quantile(self) -> float:
        """Student's, for 95 %. Table G.2 begins at eleven runs, so it is calculated."""
        return float(stdtrit(max(1, len(self.passes) - 1), 0.975))

    @property
    def random_bound(self) -> float:
        """Epsilon_j (D.30)."""
        return self.quantile * self.mean_spread

    def corrected(self, correction: float) -> float | None:
        """Annex V: the meter's own correction, less the largest error of two runs or more."""
        errors = [each.error for each in self.passes]
        return correction - max(errors, key=abs) if len(errors) > 1 else None


@dataclass
class Result:
    points: list[Point]
    factor: float
    limit: float
    bound: float = 0.0  # delta
    terms: dict[str, float] = field(default_factory=dict)  # of the bound
    repeatable: bool = True
    warnings: list[str] = field(default_factory=list)
    checks: list[Check] = field(default_factory=list)
    failed_inspections: list[str] = field(default_factory=list)  # by their keys
    systematic: float = 0.0  # theta

    @property
    def passed(self) -> bool:
        sound = not self.failed_inspections and all(check.passed for check in self.checks)
        return sound and self.repeatable and self.bound <= self.limit + 1e-9

    @property
    def stated_bound(self) -> float:
        """To three decimals, and never rounded down to a limit that it exceeds."""
        rounded = round(self.bound, 3)
        return rounded + 0.001 if rounded <= self.limit < self.bound - 1e-9 else rounded

    @property
    def outliers(self) -> list[Pass]:
        return [point.outlier for point in self.points if point.outlier]

    @property
    def passes(self) -> list[Pass]:
        """All of them, in the order of the file."""
        kept = [each for point in self.points for each in point.passes]
        return sorted(kept + self.outliers, key=lambda each: each.line)

    def calibration_constant(self, as_set: float) -> float:
        """The K_M that does the factor's work inside the meter (D.10 to D.12, D.41)."""
        return as_set * self.factor / self.passes[-1].factor_set


def least_runs(proving: Settings) -> int:
    if proving["method"] in ("scales", "measure"):
        return 2 if proving["method"] == "scales" else 1  # (7.3.5, 7.3.6.3)
    return 5 if proving["method"] == "master" or proving["role"] == "control" else 3


def point_of(name: str, passes: list[Pass], proving: Settings) -> Point:
    """Less its one outlier, if it has one (D.17, Annex Zh). Raises TooFewRuns."""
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
        raise TooFewRuns(_too_few(point, least))
    return point


def _too_few(point: Point, least: int) -> str:
    found = _("point {name} has {count} runs").format(name=point.name, count=len(point.passes))
    if len(point.passes) == 1:  # often a name that is mistyped once
        message = _("point {name} has only the run on line {line}")
        found = message.format(name=point.name, line=point.passes[0].line)
    if point.outlier:
        message = _("{found} after the outlier on line {line}")
        found = message.format(found=found, line=point.outlier.line)
    rules = {
        2: _("proving by the rules for weighing needs at least 2 at each flow"),
        3: _("proving by the rules for a working meter needs at least 3 at each flow"),
        5: _(
            "proving by the rules for a control meter or a master meter needs at least 5 at each "
            "flow"
        ),
    }
    return f"{found}; {rules[least]}"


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
    named: dict[str, list[Pass]] = {}
    for each in passes:
        named.setdefault(each.point, []).append(each)
    # Scales and a measure serve at the flow of service, whatever that is.
    warnings = [] if method in ("scales", "measure") else flows.check(named, run)
    points = [point_of(name, own, proving) for name, own in named.items()]
    limit = proving.get("limit", LIMITS[proving["role"]])
    result = Result(points, fmean(x.factor for x in points), limit, warnings=warnings)
    result.failed_inspections = [key for key in INSPECTIONS if proving.get(key) == "failed"]
    if method in ("prover", "master"):
        _bound_in_service(result, run)
    elif method == "rig":  # only here are the runs of a flow averaged (7.3.1)
        result.bound = max(abs(point.error) for point in points)
    else:
        worst = max(abs(each.error) for each in passes)
        result.bound = _two_decimals(worst) if method == "scales" else worst
    if method == "measure" and run["meter"]["measures"] == "mass":
        warnings.append(
            _("7.3.6.3 verifies a volume; here the measure's volume is made a mass by formula (3)")
        )
    return result


def _two_decimals(error: float) -> float:
    """Worked to three, and then rounded (7.3.5)."""
    return float(Decimal(f"{error:.3f}").quantize(Decimal("0.01"), ROUND_HALF_UP))


def _bound_in_service(result: Result, run: Settings) -> None:
    proving, points = run["proving"], result.points
    passes = [each for point in points for each in point.passes]
    least_flow = min(point.mass_flow for point in points)
    effect = proving["temperature_effect"] * proving["nominal_flow"]
    if effect and not least_flow:
        raise TooFewRuns(_("temperature_effect is by mass, so the runs need density_kg_m3"))
    effect = effect and effect / least_flow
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
    if proving["method"] == "master":
        terms |= {"master": proving["master_error"], "computer": _MASTER_COMPUTER_ERROR}
        result.bound = 1.1 * math.hypot(*terms.values()) + worst.random_bound  # (D.48, D.49)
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
    result.systematic = 1.1 * math.hypot(*terms.values())
    result.terms = terms | {"random": worst.random_bound}
