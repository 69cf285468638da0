"""The meters of a water circuit see the same water go out and come back, and are compared."""

from micropython import const

from flowcomputer import alarms

TYPE_CHECKING = False
if TYPE_CHECKING:
    from flowcomputer.runs.base import BaseRun

# One side has stopped when the other has passed this many pulses without it, and for this long.
_PULSES = const(3)
_STOPPED_MS = const(10_000)
# A pipe with no flow cools: to below this, and by this much.
_STANDING_K = 308.15
_COOLED_K = 5.0


class Comparison:
    _standing = _STANDING_K
    # While only one side gives pulses: the grams that the supply has gained, and the time.
    _ahead = 0.0
    _ms = 0

    def __init__(self, supply: "list[BaseRun]", back: "list[BaseRun]", circuit: str) -> None:
        """`circuit` is "closed" or "open", if the site file says."""
        self._sides = supply, back
        self._circuit = circuit

    def alarm(self, elapsed_ms: int) -> int:
        """Call in each cycle in which a pipe flows, and every pipe is measured."""
        supply, back = self._sides
        out, returned = _mass_flow(supply), _mass_flow(back)
        temperature = max(run.means[1] for run in back)
        if returned:
            self._standing = min(_STANDING_K, temperature - _COOLED_K)
        ahead = self._ahead
        if (out and ahead < 0.0) or (returned and ahead > 0.0):
            ahead = self._ms = 0
        self._ahead = ahead = 0.0 if out and returned else ahead + (out - returned) * elapsed_ms
        self._ms = min(self._ms + elapsed_ms, _STOPPED_MS) if ahead else 0
        slack = _PULSES * 1000 * max(run.resolution() for run in supply + back)
        silent = supply if ahead < 0.0 else back
        if self._ms < _STOPPED_MS or abs(ahead) <= slack or any(run.state for run in silent):
            return 0
        if silent is supply:
            return alarms.NEGATIVE_HEAT
        # All the water may be drawn off, but a return that stays warm still flows.
        flows = self._circuit == "closed" if self._circuit else temperature > self._standing
        return alarms.RETURN_STOPPED if flows else 0


def _mass_flow(runs: "list[BaseRun]") -> float:
    return sum(run.rates[0] for run in runs)
