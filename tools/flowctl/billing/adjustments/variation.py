"""How far an hour's correction may be off, because it is made at the hour's mean flow.

That is exact for a correction in proportion to the flow. A square root, a shifted zero or a curve
is furthest off if the flow stood at its extremes, in the shares that give the recorded mean.
"""

import contextlib
import functools
import itertools
import math
from collections.abc import Callable, Iterable

from flowcomputer.records import kinds
from flowctl.billing.adjustments import ratio, readings
from flowctl.billing.adjustments.ratio import Case
from flowctl.site.laws import Unknown

_DIFFERENTIAL = "differential_pressure"
_TURNDOWN = 1000  # of a meter, whose least and greatest flow are not recorded
_RAISED_CUTOFF = 2  # a cut-off that was truly so many times higher may have hidden a flow


def bound(case: Case, idle_s: Callable[[], float]) -> float:
    """As a share of what was metered."""
    if "meter" in case.was:
        return _of_meter(case)
    return _of_differential(case, idle_s) if _DIFFERENTIAL in case.was else 0.0


def _of_differential(case: Case, idle_s: Callable[[], float]) -> float:
    entry, mean, cutoff = case.entry, case.recorded.differential, case.was["element"]["cutoff"]
    if not (mean and entry.least and entry.greatest) or case.true.differential == mean:
        return 0.0
    was, right = case.was[_DIFFERENTIAL], case.right[_DIFFERENTIAL]
    error = case.correction.errors.get(_DIFFERENTIAL)

    def true(recorded: float) -> float:
        found = readings.true_mean(recorded, _DIFFERENTIAL, was, right, error, entry, case.tree)
        return max(found, 0.0)

    extremes = max(entry.least.differential, cutoff, 1.0), entry.greatest.differential
    share = _furthest(lambda each: math.sqrt(true(each) / each), mean, extremes)
    with contextlib.suppress(ValueError):  # the cut-off is below the transmitter's range
        if (hidden := true(cutoff)) > _RAISED_CUTOFF * cutoff:
            share += math.sqrt(hidden / mean) * idle_s() / (entry.values[kinds.FLOW_TIME] / 1000)
    return share


def _of_meter(case: Case) -> float:
    mean = ratio.mean_flow(case)
    flows = {mean / _TURNDOWN, 2 * mean}
    for meter in (case.was["meter"], case.right["meter"]):
        signal = meter.get("flow", {})
        knots = *meter.get("factor_curve", ()), *signal.get("correction", ())
        flows.update(signal.get("range", ()), (flow for flow, _value in knots))
    flows.update([sum(pair) / 2 for pair in itertools.pairwise(sorted(flows))])  # a curve bulges
    true = functools.partial(ratio.true_flow, case)
    return _furthest(true, mean, flows) / mean if mean else 0.0


def _furthest(value: Callable[[float], float], mean: float, points: Iterable[float]) -> float:
    """Of the mean of its values at two of these points, from its value at their mean."""
    values, middle = {}, value(mean)
    for each in points:
        with contextlib.suppress(Unknown, ValueError):  # no flow can have read so
            values[each] = value(each) - middle
    return max(
        (
            abs(values[low] * (high - mean) + values[high] * (mean - low)) / (high - low)
            for low, high in itertools.combinations(sorted(values), 2)
            if 0 < low < mean < high
        ),
        default=0.0,
    )
