"""Hot water: the return of a closed circuit, and the limits within which heat is normal."""

from array import array

from micropython import const

from flowcomputer import alarms
from flowcomputer.fluids.water import Water
from flowcomputer.inputs.signal import MISSING
from flowcomputer.records import kinds
from flowcomputer.runs.base import DISTURBED, FAILURES, FLOWING, STOPPED, BaseRun

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from flowcomputer.config.schema import Settings
    from flowcomputer.runs.base import Context

LIMIT_KEYS = ("supply_limits", "return_limits", "least_difference", "imbalance_limit")

_PARTS = const(6)  # of the hour over which two meters are compared
_PART_MS = const(600_000)

# By the bits of `BaseRun.limits`.
_ALARMS = (alarms.FLOW_RANGE, alarms.FLOW_RANGE, alarms.SMALL_DIFFERENCE, alarms.IMBALANCE)


class Return(BaseRun):
    """The supply's own water on its way back. As a pipe, it makes the balance M1*(h1 - h2).

    Its state is that of the return's `meter`, or else comes from the circuit's own inputs.
    """

    by_mass = True  # its mass does not depend on its own state

    def __init__(
        self,
        name: str,
        settings: "Settings",
        context: "Context",
        supply: "list[BaseRun]",
        meter: "BaseRun | None",
    ) -> None:
        super().__init__(name, kinds.LINEAR)
        self._supply, self._meter = supply, meter
        if meter:
            return
        self.signals = tuple(
            context.inputs.signal(settings["return_" + quantity], quantity, alarm)
            for quantity, alarm in (
                ("temperature", alarms.TEMPERATURE_FAILED),
                ("pressure", alarms.PRESSURE_FAILED),
            )
            if "return_" + quantity in settings
        )
        try:
            self.water = Water(name)
        except ValueError:  # its table is damaged
            self.water = None

    def measure(self, elapsed_ms: int) -> None:
        self.state, self.rates[0] = STOPPED, 0.0
        for run in self._supply:
            self.rates[0] += run.rates[0]
            if run.state:
                self.state = FLOWING
        if self._meter:
            if self._meter.state:
                self.state = FLOWING
            self.water, self.known = self._meter.water, self._meter.known
            self.means[0], self.means[1] = self._meter.means[0], self._meter.means[1]
            self.alarms = self._meter.alarms & (FAILURES | alarms.LIMITS)
        else:
            self._read(elapsed_ms)

    def _read(self, elapsed_ms: int) -> None:
        means, status, raised = self.means, 0, 0
        means[0] = 0.0
        for run in self._supply:
            if run.known and not means[0]:
                means[0] = run.means[0]
        for at, signal in enumerate(self.signals):
            means[1 - at] = signal.read(elapsed_ms)
            status, raised = max(status, signal.status), raised | signal.alarms
        self.known = False
        if not self.water:
            raised |= alarms.NO_TABLE
        elif status != MISSING and means[0] > 0.0:
            self.known = True
            raised |= self.water.update(means[0], means[1], 0.0, 0.0)
        if not self.state:  # a pipe that stands may cool, or be drained
            raised &= ~alarms.LIMITS | alarms.NO_TABLE
        elif status:
            self.state = DISTURBED
        self.alarms = raised

    def flows(self) -> "Sequence[float]":
        return [sum([run.flows()[0] for run in self._supply]), 0.0, 0.0]

    def details(self) -> "list[tuple[str, float]]":
        if not self.known:
            return []
        return [("return_p_MPa", self.means[0] / 1e6), ("return_t_C", self.means[1] - 273.15)]


class Limits:
    """Heat beyond a limit is counted as disturbed, and each limit has its time."""

    def __init__(self) -> None:
        # The kilograms out and back in each part of the last hour. They outlast a new setting.
        self._masses = array("f", bytes(8 * _PARTS))
        self._part = self._parts = self._ms = 0
        self._unbalanced = False

    def configure(
        self,
        own: "Settings",
        supply: "list[BaseRun]",
        back: "list[BaseRun]",
        closed: "Return | None",
    ) -> None:
        """`back` are the return's meters."""
        self._supply, self._back = supply, back
        self._cooled: Sequence[BaseRun] = (closed,) if closed else back
        self._ranges = [
            (run, own[key][0], own[key][1])
            for key, runs in (("supply_limits", supply), ("return_limits", back))
            for run in runs
            if key in own
        ]
        self._least_difference = own.get("least_difference")
        self._imbalance = own.get("imbalance_limit", 0.0) / 100

    def exceeded(self, elapsed_ms: int) -> int:
        """As `BaseRun.limits`. Call in each cycle in which water flows, and all is measured."""
        found = 0
        for run, least, greatest in self._ranges:
            if run.state:
                flow = run.flows()[2]
                found |= (flow < least) << kinds.LOW_FLOW | (flow > greatest) << kinds.HIGH_FLOW
        if self._least_difference:
            supply, back = _temperature(self._supply), _temperature(self._cooled)
            if supply and back and abs(supply - back) < self._least_difference:
                found |= 1 << kinds.SMALL_DIFFERENCE
        measured = all(run.flow_known and run.known for run in self._back)
        if self._imbalance and measured and self._compare(elapsed_ms):
            found |= 1 << kinds.IMBALANCE
        return found

    def alarms_of(self, limits: int) -> int:
        raised = 0
        for bit, alarm in enumerate(_ALARMS):
            if limits >> bit & 1:
                raised |= alarm
        return raised

    def _compare(self, elapsed_ms: int) -> bool:
        """Whether the meters differ over the last hour of flow, as judged every ten minutes.

        Until there has been an hour, the rest of it is taken to be balanced.
        """
        masses = self._masses
        for at, runs in enumerate((self._supply, self._back), 2 * self._part):
            for run in runs:
                masses[at] += run.rates[0] * (elapsed_ms / 1000)
        self._ms += elapsed_ms
        if self._ms >= _PART_MS:
            self._ms %= _PART_MS
            self._parts = min(self._parts + 1, _PARTS)
            out, back = (sum([masses[2 * at + side] for at in range(_PARTS)]) for side in (0, 1))
            pulses = sum([run.resolution() for run in self._supply + self._back])
            allowed = self._imbalance * out * _PARTS / self._parts + pulses
            self._unbalanced = abs(out - back) > allowed
            self._part = (self._part + 1) % _PARTS
            masses[2 * self._part] = masses[2 * self._part + 1] = 0.0
        return self._unbalanced


def _temperature(runs: "Sequence[BaseRun]") -> float:
    """Of the pipes that flow, by mass; zero if none does."""
    mass = weighted = 0.0
    for run in runs:
        if run.state:
            flow = run.flows()[0] or 1e-9  # a meter's first pulse gives no flow
            mass, weighted = mass + flow, weighted + flow * run.means[1]
    return weighted / mass if mass else 0.0
