"""A linear meter: its factors, its frequency, and which of its pulses count."""

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

# A frequency is measured over this many pulses, or over this long if they come slowly.
_WINDOW_PULSES = const(100)
_WINDOW_MS = const(10_000)
_OVERDUE_PULSES = const(3)  # the meter has stopped when this many have not come
# The longest wait for a pulse is its period at the slowest flow, within these bounds.
_LONGEST_PERIOD_MS = const(600_000)
_LONGEST_COARSE_MS = const(14_400_000)
_SLOWEST_MASS = 250 / 3600  # kg/s
_SLOWEST_VOLUME = 0.25 / 3600  # m3/s


def curve_factor(points: "Sequence[Sequence[float]]", flow: float) -> float:
    """Straight between the points, and level beyond the first and the last."""
    low_flow, low_factor = points[0]
    if flow > low_flow:
        for high_flow, high_factor in points:
            if flow <= high_flow:
                share = (flow - low_flow) / (high_flow - low_flow)
                return low_factor + (high_factor - low_factor) * share
            low_flow, low_factor = high_flow, high_factor
    return low_factor


def pressure_factor(percent_per_bar: float, pressure: float, proving_pressure: float) -> float:
    """The correction for a pressure other than that of the proving (D.51)."""
    return 1.0 + percent_per_bar * (pressure - proving_pressure) * 1e-7


def body_factor(expansion: float, temperature: float, calibrated_at: float) -> float:
    """A warm meter is larger in all three directions, and passes more for each pulse."""
    return 1.0 + 3.0 * expansion * (temperature - calibrated_at)


class Frequency:
    """For display and for the factor curve. No total depends on it otherwise.

    A window opens and closes on a cycle that had a pulse, so a meter that gives one pulse in many
    cycles is measured by its period.
    """

    def __init__(self) -> None:
        self.hertz = 0.0  # zero once the meter has stopped
        self._longest_ms = _LONGEST_PERIOD_MS
        self._quiet_ms = _LONGEST_COARSE_MS
        self._pulses = self._ms = 0
        self._settled = False  # a whole window has passed since the start

    def expect(self, k_factor: float, by_mass: bool) -> None:
        """Wait longer for a coarse meter's pulses. A fine one's rare pulses are only strays."""
        ms = 1000 / (k_factor * (_SLOWEST_MASS if by_mass else _SLOWEST_VOLUME))
        self._longest_ms = round(max(_LONGEST_PERIOD_MS, min(ms, _LONGEST_COARSE_MS)))

    def add(self, pulses: int, elapsed_ms: int) -> None:
        quiet = self._quiet_ms = min(self._quiet_ms + elapsed_ms, self._longest_ms)
        if not pulses:
            if quiet == self._longest_ms or self.hertz * quiet > _OVERDUE_PULSES * 1000:
                self.hertz = 0.0
            return
        self._quiet_ms = 0
        if not self.hertz:
            self.hertz = pulses * 1000 / (elapsed_ms if pulses > 1 else quiet)
            if pulses == 1 and quiet == self._longest_ms:
                self.hertz = 0.0  # one pulse has no period
            self._pulses = self._ms = 0
            self._settled = False
            return
        self._pulses += pulses
        self._ms += quiet
        whole = self._pulses >= _WINDOW_PULSES or self._ms >= _WINDOW_MS
        if whole or not self._settled:
            self.hertz = self._pulses * 1000 / self._ms
        if whole:
            self._pulses = self._ms = 0
            self._settled = True


class Cutoff:
    """Drops the pulses of a flow below `hertz`, and none of a flow above it.

    One cycle cannot tell the two apart, so pulses fill a bucket that leaks at `hertz`. Rounding to
    whole pulses moves its level by less than one. A level above one therefore proves a flow above
    the cut-off, and a fall from two to zero proves one below it. Until there is proof, the
    first pulses of a flow are held back.
    """

    def __init__(self) -> None:
        self.hertz = 0.0
        self.passing = False
        self._level = 0.0
        self._held = 0

    def passed(self, pulses: int, elapsed_ms: int) -> int:
        """How many pulses to count in this cycle."""
        was_passing = self.passing
        level = self._level + pulses - self.hertz * elapsed_ms * 0.001
        self.passing = not self.hertz or level > (0.0 if was_passing else 1.0)
        self._level = max(0.0, min(level, 2.0))
        if self.passing or was_passing:
            pulses, self._held = pulses + self._held, 0
            return pulses
        # The last cycle's pulses are always held: they may be the very start of a burst.
        self._held = self._held + pulses if level > 0.0 else pulses
        return 0
