"""Annex B of GOST R 8.972: C* of pure gases, from its equations and its tables."""

import csv
import functools
from collections.abc import Callable
from pathlib import Path

Formula = Callable[[float, float], float]

# The greatest pressure, and the least and greatest temperature, of each equation.
EQUATION_LIMITS = {
    "nitrogen": (20e6, 250.0, 600.0),
    "argon": (20e6, 250.0, 600.0),
    "air": (20e6, 250.0, 600.0),
    "methane": (20e6, 270.0, 600.0),
}

_NEARLY_VACUUM_PA = 100.0  # stands for the column of oxygen's table at zero pressure


@functools.cache
def _rows(name: str, gas: str) -> list[dict[str, float]]:
    lines = (Path(__file__).parent / "data" / name).read_text(encoding="utf-8").splitlines()
    rows = csv.DictReader(line for line in lines if not line.startswith("#"))
    return [{key: float(row[key]) for key in row} for row in rows if row.pop("gas") == gas]


def equation(gas: str) -> Formula:
    """C* of the stagnation pressure and temperature, for a gas of EQUATION_LIMITS."""
    terms = _rows("cstar_equation.csv", gas)
    pk, tk = terms[0]["pk_MPa"] * 1e6, terms[0]["Tk_K"]
    return lambda p, t: sum(x["a"] * (p / pk) ** x["b"] * (t / tk) ** x["c"] for x in terms)


def cells(gas: str) -> dict[tuple[float, float], float]:
    """The printed table, by pressure and temperature."""
    rows = _rows("cstar_tables.csv", gas)
    return {(row["p0_MPa"] * 1e6, row["T0_K"]): row["C_star"] for row in rows}


def table_reach(gas: str, temperature: float) -> float:
    """The greatest pressure at which the table has all four cells around this temperature."""
    table = cells(gas)
    rows = {t for _, t in table}
    if not min(rows) - 0.001 <= temperature <= max(rows) + 0.001:
        return 0.0
    below = max(t for t in rows if t <= temperature + 0.001)
    return max(p for p, t in table if t == below)


def interpolation(gas: str, guide: Formula) -> Formula:
    """A surface through every cell of the table.

    The cells are too far apart for a spline of C* itself, so the spline is of their ratio to
    `guide`, an equation of state, which supplies the curvature between them.
    """
    from scipy.interpolate import RectBivariateSpline

    table = cells(gas)
    pressures, temperatures = (sorted(set(axis)) for axis in zip(*table, strict=True))

    def ratio(p: float, t: float) -> float:
        return table[p, t] / guide(max(p, _NEARLY_VACUUM_PA), t) if (p, t) in table else 1.0

    ratios = [[ratio(p, t) for t in temperatures] for p in pressures]
    # The margins let the surface go on smoothly just beyond the table's edges.
    box = [-0.1e6, pressures[-1] * 1.01, temperatures[0] - 1, temperatures[-1] + 1]
    spline = RectBivariateSpline(pressures, temperatures, ratios, bbox=box)
    return lambda p, t: float(spline.ev(p, t)) * guide(p, t)
