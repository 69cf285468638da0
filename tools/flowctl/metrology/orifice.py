"""The expanded uncertainties of an orifice plate, in percent: ISO 5167-2:2003, 5.3.3."""

from flowcomputer.meters.differential_formulas import INCH


def discharge_uncertainty(beta: float, reynolds: float, pipe_diameter: float) -> float:
    """Those of a small pipe and of a slow flow are added arithmetically."""
    basic = 0.7 - beta if beta < 0.2 else 0.5 if beta <= 0.6 else 1.667 * beta - 0.5
    small = 0.9 * max(0.0, 0.75 - beta) * max(0.0, 2.8 - pipe_diameter / INCH)
    slow = 0.5 if beta > 0.5 and reynolds < 10_000 else 0.0
    return basic + small + slow


def expansibility_uncertainty(drop: float, kappa: float) -> float:
    """`drop` is the pressure difference over the upstream pressure."""
    return 3.5 * drop / kappa
