"""A proving's result for the terminal, and as JSON."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from flowctl.i18n import N_, _, language, pgettext
from flowctl.site.tree import Settings
from flowctl.text import units

if TYPE_CHECKING:
    from flowctl.metrology.proving.statistics import Point, Result

_CHECKS = {
    "temperature": N_("Temperature: off by up to {worst:+.2f} C, limit {limit:g}"),
    "density": N_("Density: off by up to {worst:+.2f} kg/m3, limit {limit:g}"),
}


def data(result: "Result", proving: Settings) -> dict[str, Any]:
    found = {key: getattr(result, key) for key in ("factor", "bound", "limit", "passed", "terms")}
    found["points"] = [_point(point, proving) for point in result.points]
    found["outlier_lines"] = [each.line for each in result.outliers]
    found["checks"] = {
        check.quantity: {"errors": check.errors, "limit": check.limit, "passed": check.passed}
        for check in result.checks
    }
    if "calibration_constant" in proving:
        found["calibration_constant"] = result.calibration_constant(proving["calibration_constant"])
    return found | {"failed_inspections": result.failed_inspections, "warnings": result.warnings}


def _point(point: "Point", proving: Settings) -> dict[str, Any]:
    found = {
        "point": point.name,
        "flow_t_h": point.mass_flow * 3.6 or None,
        "runs": len(point.passes),
        "error": point.error,
        "factor": point.factor,
        "repeatability": point.spread if len(point.passes) > 1 else None,
        "flow_m3_h": point.volume_flow * 3600 or None,
    }
    if "flow_correction" in proving:
        found["flow_correction"] = point.corrected(proving["flow_correction"])
    return found


def lines(result: "Result", proving: Settings) -> Iterator[str]:
    by_mass = all(each.mass_flow for each in result.passes)
    shown = units.unit("t/h", "mass_flow") if by_mass else units.unit("m3/h", "volume_flow")
    unit = shown.typed(language())
    point, runs = pgettext("proving", "point"), pgettext("proving", "runs")
    error, factor = pgettext("proving", "error, %"), pgettext("proving", "factor")
    yield f"{point:10}{unit:>10}{runs:>6}{error:>10}{factor:>10}{'S, %':>8}"
    for x in result.points:
        flow = x.mass_flow * 3.6 if by_mass else x.volume_flow * 3600
        spread = f"{x.spread:.3f}" if len(x.passes) > 1 else "-"
        yield f"{x.name:10}{flow:10.2f}{len(x.passes):6}{x.error:z10.3f}{x.factor:10.5f}{spread:>8}"
    for outlier in result.outliers:
        message = _("Line {line} is an outlier, with a factor of {factor:.5f}")
        yield message.format(line=outlier.line, factor=outlier.factor)
    if not result.repeatable:
        yield _("The repeatability S is above the 0.05 % that is allowed")
    for check in result.checks:
        yield _(_CHECKS[check.quantity]).format(worst=check.worst, limit=check.limit)
    for key in result.failed_inspections:
        yield _("The site file says that {key} has failed").format(key=key)
    yield _("Meter factor {factor:.6f}").format(factor=result.factor)
    if "calibration_constant" in proving:
        constant = result.calibration_constant(proving["calibration_constant"])
        yield _("In its place, K_M = {constant:.6g} in the meter").format(constant=constant)
    for x in result.points if "flow_correction" in proving else ():
        if (correction := x.corrected(proving["flow_correction"])) is not None:
            message = _("For service at point {name}, the meter's own correction is {value:+.3f} %")
            yield message.format(name=x.name, value=correction)
    verdict = _("Error bound {bound:.3f} %, limit {limit:g} %: the meter fails")
    if result.passed:
        verdict = _("Error bound {bound:.3f} %, limit {limit:g} %: the meter passes")
    yield verdict.format(bound=result.stated_bound, limit=result.limit)
