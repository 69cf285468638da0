"""The Cd of a calibrated nozzle. A certificate's Cd*A is held as Cd, over the measured area."""

from array import array
from math import sqrt

from flowcomputer.meters.nozzle_formulas import discharge_coefficient

TYPE_CHECKING = False
if TYPE_CHECKING:
    from flowcomputer.config.schema import Settings


class Certificate:
    def __init__(self, settings: "Settings", area: float) -> None:
        """`settings` is `[run.nozzle.calibration]`."""
        divisor = area if settings["of"] == "area" else 1.0
        points = settings.get("points", ())
        # Cd is all but straight in 1/sqrt(Re), so that is where the points are joined.
        self._abscissas = array("f", [1 / sqrt(point[0]) for point in points])
        self._values = array("f", [point[1] / divisor for point in points])
        low, high = settings.get("reynolds") or (points[0][0], points[-1][0])
        a, b = settings.get("a", 0.0) / divisor, settings.get("b", 0.0) / divisor
        self.law = (a, b, settings.get("n", 0.0), low, high)  # as in STANDARD_NOZZLES

    def cd(self, reynolds: float) -> float:
        """Beyond the first or the last point, Cd stays at that point's."""
        values = self._values
        if not values:
            return discharge_coefficient(self.law[0], self.law[1], self.law[2], reynolds)
        abscissas = self._abscissas
        x = 1.0 / sqrt(reynolds)
        if x >= abscissas[0]:
            return values[0]
        for at in range(1, len(values)):
            if x > abscissas[at]:
                share = (x - abscissas[at]) / (abscissas[at - 1] - abscissas[at])
                return values[at] + share * (values[at - 1] - values[at])
        return values[-1]
