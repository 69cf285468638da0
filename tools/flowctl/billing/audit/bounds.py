"""How far an hour's mean of a function can lie from the function of the hour's means."""

import itertools
from collections.abc import Callable, Iterator

from flowcomputer.records.entries import Conditions

_MARGIN = 1.5  # for what lies between the states that are tried


def states(least: Conditions, mean: Conditions, greatest: Conditions) -> Iterator[Conditions]:
    """Every mixture of the ends and the means, with more steps where the range is wide."""
    axes = []
    for low, middle, high in zip(least, mean, greatest, strict=True):
        low, high = min(low, middle), max(high, middle)
        steps = {low, middle, high}
        if high > 2 * low:
            steps |= {low + (middle - low) / 4, (middle + high) / 2}
        axes.append(sorted(steps))
    return itertools.starmap(Conditions, itertools.product(*axes))


def curvature(
    function: Callable[[Conditions], float],
    least: Conditions,
    mean: Conditions,
    greatest: Conditions,
) -> float:
    """As a share of the function's value at the means.

    The hour may have divided its flow among the states between its extremes in any way that gives
    these means. The best and the worst such division are two linear programmes.
    """
    from scipy.optimize import linprog

    middle, tried = function(mean), list(states(least, mean, greatest))
    parts_per_million = [1e6 * (function(state) / middle - 1) for state in tried]
    rows = [[state[at] / mean[at] - 1 for state in tried] for at in range(3) if mean[at]]
    equal = {"A_eq": [*rows, [1.0] * len(tried)], "b_eq": [*[0.0] * len(rows), 1.0]}
    ends = [linprog([sign * each for each in parts_per_million], **equal) for sign in (1, -1)]
    if not all(end.success for end in ends):
        return _MARGIN * 1e-6 * max(map(abs, parts_per_million))
    return _MARGIN * 1e-6 * max(abs(end.fun) for end in ends)
