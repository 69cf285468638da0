"""What the station asks of every run. The module `runs/<type>.py` has a subclass named `Run`."""

from array import array

from micropython import const

from flowcomputer import alarms

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Sequence
    from typing import Any, Protocol

    from flowcomputer.config.schema import Settings
    from flowcomputer.inputs.bank import Inputs
    from flowcomputer.runs.gases import Gases

    class Context(Protocol):
        """What the station offers to a run."""

        inputs: Inputs
        gases: Gases
        reference_temperature: float
        settings: Settings  # the tables outside the runs

        def run_named(self, name: str) -> "BaseRun":
            """Runs are measured in the order of the site file."""

        def log(self, code: int, subject: str = "", old: str = "", new: str = "") -> None: ...


STOPPED = const(0)  # nothing is counted
FLOWING = const(1)
DISTURBED = const(2)  # counted apart

FAILURES = alarms.PRESSURE_FAILED | alarms.TEMPERATURE_FAILED | alarms.INPUT_FAILED

STATE_NAMES = ("stopped", "flowing", "disturbed")


def fill(target: array, values: "Iterable[float]") -> None:
    for at, value in enumerate(values):
        target[at] = value


class BaseRun:
    # What goes with a run of any type. After `measure` each has `watch(run, elapsed_ms)` called.
    watchers: "tuple[Any, ...]" = ()

    def __init__(self, name: str, kind: int) -> None:
        self.name = name
        self.kind = kind  # indexes `records.kinds.TYPES`
        self.state = STOPPED
        self.alarms = 0
        # Floats kept in lists would lie among each cycle's garbage, and cut the heap to pieces.
        self.rates = array("f", bytes(12))  # per second, as in `kinds.QUANTITY_NAMES`, or zero
        self.means = array("f", bytes(16))  # finite, as in `kinds.MEANS`; p and T come first

    def configure(self, settings: "Settings", context: "Context") -> None:
        """Take checked settings: at the start, and after each change to them."""
        raise NotImplementedError

    def measure(self, elapsed_ms: int) -> None:
        """Read the inputs, and set the state, alarms, rates and means for this cycle."""
        raise NotImplementedError

    def flows(self) -> "Sequence[float]":
        """`rates` for people to read: steady, even where a cycle counts one pulse or none."""
        return self.rates

    def details(self) -> "list[tuple[str, float]]":
        """Intermediate values of the last cycle, by column name."""
        return []

    def all_details(self) -> "list[tuple[str, float]]":
        return self.details() + [item for each in self.watchers for item in each.details()]

    def calculate(self, pressure: float, temperature: float) -> "tuple[list[float], int]":
        """qm, qc and qv per second, C*, Cd and Re, with the alarms. Changes no live value."""
        raise ValueError("not a nozzle run")
