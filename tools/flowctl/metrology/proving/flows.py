"""The flows at which a meter is proved: three bands, each held steady (7.3.1, 7.3.4.1.1)."""

from collections.abc import Sequence
from statistics import median

from flowctl.i18n import _
from flowctl.metrology.proving.passes import Pass
from flowctl.site.tree import Settings

# In shares of Gmax. The second set is for a meter above DN 100.
BANDS = ((0.05, 0.15), (0.3, 0.45), (0.5, 0.9))
LARGE_METERS = ((0.05, 0.05), (0.1, 0.1), (0.3, 0.3))
_LARGE_ABOVE = 0.1
_TOLERANCE, _RIG_TOLERANCE = 0.10, 0.05  # of a set flow; the second from 0.3 Gmax on a mass rig

Bands = Sequence[tuple[float, float]]


class TooFewRuns(ValueError):
    """The message names the rule."""


def check(points: dict[str, list[Pass]], run: Settings) -> list[str]:
    """The warnings about the flows of a prover, a master meter or a rig. Raises TooFewRuns."""
    proving = run["proving"]
    greatest = proving.get("max_flow") or proving.get("max_volume_flow", 0.0)
    strict = proving["method"] == "rig" and run["meter"]["measures"] == "mass"
    flows = []
    for name, passes in points.items():
        own = [_flow(each, proving) for each in passes]
        flows.append(median(own))
        upper = strict and flows[-1] > greatest * (BANDS[0][1] + BANDS[1][0]) / 2
        _require_steady(name, passes, own, _RIG_TOLERANCE if upper else _TOLERANCE)
    count = _distinct(flows)
    if count < len(BANDS):
        rule = _("the runs are at {count} of the 3 flows that a proving needs").format(count=count)
        if proving["method"] == "rig":
            raise TooFewRuns(rule)
        if len(points) >= len(BANDS):
            message = _("{rule}, though they name {points} points; each needs a flow of its own")
            raise TooFewRuns(message.format(rule=rule, points=len(points)))
        return [_("{rule} to cover a range; the factor holds only near them").format(rule=rule)]
    if _covers(flows, BANDS, greatest, strict):
        return [] if greatest else [_("max_flow is not given, so the flows' bands are not checked")]
    if _covers(flows, LARGE_METERS, greatest, strict):
        if proving.get("nominal_size", 0) > _LARGE_ABOVE + 1e-9:
            return []
        return [_("flows of 0.05, 0.1 and 0.3 of Gmax are only above DN 100, or for OPTIMASS 7000")]
    if proving.get("flows") == "service":
        return [_("the flows are the station's own, and not the three bands of the procedure")]
    raise TooFewRuns(_missed(flows, greatest, proving["method"]))


def _flow(run: Pass, proving: Settings) -> float:
    """In the unit of Gmax."""
    if "max_flow" not in proving and "max_volume_flow" not in proving:
        return run.flow
    flow = run.mass_flow if "max_flow" in proving else run.volume_flow
    if not flow:
        message = _("line {line} has no density, so Gmax must be in the unit of the reference")
        raise TooFewRuns(message.format(line=run.line))
    return flow


def _require_steady(name: str, passes: list[Pass], flows: list[float], tolerance: float) -> None:
    """The flow that was set is taken to be the median of the runs'."""
    departures = [flow / median(flows) - 1 for flow in flows]
    worst = max(departures, key=abs)
    if abs(worst) > tolerance + 1e-9:
        message = _(
            "line {line}: its flow is {percent:+.1f} % from that of point {name}, and the runs of "
            "a point are within {tolerance:g} %; name each flow as a point of its own"
        )
        line = passes[departures.index(worst)].line
        raise TooFewRuns(
            message.format(line=line, percent=100 * worst, name=name, tolerance=100 * tolerance)
        )


def _distinct(flows: Sequence[float]) -> int:
    count, last = 0, 0.0
    for flow in sorted(flows):
        if flow > last * (1 + _TOLERANCE):
            count, last = count + 1, flow
    return count


def _covers(flows: Sequence[float], bands: Bands, greatest: float, strict: bool) -> bool:
    """Whether each band has a flow of its own. With no Gmax, whether any would make it so."""
    slack = [_RIG_TOLERANCE if strict and low >= BANDS[1][0] else _TOLERANCE for low, _ in bands]
    ends = [(low * (1 - s), high * (1 + s)) for (low, high), s in zip(bands, slack, strict=True)]

    def fits(gmax: float) -> bool:
        shares = iter(sorted(flow / gmax for flow in flows))  # each serves one band at most
        return all(any(low - 1e-9 <= x <= high + 1e-9 for x in shares) for low, high in ends)

    # If any Gmax fits, so does one that puts some flow at the end of some band.
    tried = [greatest] if greatest else [flow / band[0] for flow in flows for band in ends]
    return any(map(fits, tried))


def _missed(flows: Sequence[float], greatest: float, method: str) -> str:
    shares = ", ".join(f"{flow / (greatest or max(flows)):.2f}" for flow in sorted(flows))
    found = _("the flows are in the ratio {shares}")
    if greatest:
        found = _("the flows are {shares} of Gmax")
    message = _("{found}; a proving needs three bands: 0.05 to 0.15, 0.3 to 0.45 and 0.5 to 0.9")
    text = message.format(found=found.format(shares=shares))
    if method == "rig":
        return text
    return _('{rule}; if the station has its own procedure, give flows = "service"').format(
        rule=text
    )
