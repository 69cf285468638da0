"""What the station asks of every run. The module `runs/<type>.py` has a subclass named `Run`."""

from array import array

from micropython import const

from flowcomputer import alarms, reasons
from flowcomputer.records import kinds
from flowcomputer.refusal import refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Sequence
    from typing import Protocol

    from flowcomputer.config.schema import Settings
    from flowcomputer.fluids.water import Steam, Water
    from flowcomputer.inputs.bank import Inputs
    from flowcomputer.inputs.signal import Signal
    from flowcomputer.records.counters import Totalizer
    from flowcomputer.records.storage import Storage
    from flowcomputer.runs.gases import Gas, Gases

    class Watcher(Protocol):
        """What goes with a run of any type."""

        def watch(self, run: "BaseRun", elapsed_ms: int) -> None:
            """Called after `measure`."""

        def details(self) -> "list[tuple[str, float]]": ...

    class Index(Protocol):
        """`meter_index.Index`"""

        @property
        def reading(self) -> "int | None": ...

        @property
        def missed(self) -> int: ...

        def configure(self, meter: Settings) -> None: ...

        def follow(self, pulses: int) -> None: ...

        def ahead(self, reading: int) -> int: ...

    class Context(Protocol):
        """What the station offers to a run."""

        inputs: Inputs
        gases: Gases
        reference_temperature: float
        settings: Settings  # the tables outside the runs
        maintenance: bool
        storage: Storage
        runs: "list[BaseRun]"
        totalizers: list[Totalizer]  # one for each run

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
    # What a run does not set takes none of its heap.
    watchers: "tuple[Watcher, ...]" = ()
    signals: "tuple[Signal, ...]" = ()
    medium = ""  # the `kind` of its gas or fluid, if it has one
    known = True  # false while `means` lack a measured or agreed value, and must not be averaged
    sign = 1  # in its fluid's total: -1 for a sub-consumer, 0 for a check meter or a return pipe
    index: "Index | None" = None  # of a meter with pulses
    # For a heat circuit, of which the run may be a pipe.
    water: "Water | Steam | None" = None
    by_mass = False  # its meter gives mass with no density
    flow_known = True  # false while it may be flowing, and cannot tell
    harmless = 0  # the alarms of inputs that its flow does not depend on
    limits = 0  # those that a hot-water circuit is beyond, as bits: `kinds.LOW_FLOW` and the rest

    def __init__(self, name: str, kind: int) -> None:
        self.name = name
        self.kind = kind  # indexes `records.kinds.TYPES`
        self.state = STOPPED
        self.alarms = 0
        # Floats kept in lists would lie among each cycle's garbage, and cut the heap to pieces.
        self.rates = array("f", bytes(12))  # per second, as in `kinds.QUANTITY_NAMES`, or zero
        self.means = array("f", bytes(16))  # finite, as in `kinds.MEANS`; p and T come first
        self.extras = array("f", bytes(4 * kinds.EXTRAS))  # by `kinds.ENERGY_RATE` and the rest

    def configure(self, settings: "Settings", context: "Context") -> None:
        """Take checked settings: at the start, and after each change to them."""
        raise NotImplementedError

    def measure(self, elapsed_ms: int) -> None:
        """Read the inputs, and set the state, alarms, rates and means for this cycle."""
        raise NotImplementedError

    def counting(self) -> bool:
        """False if gas may be flowing in this cycle, and the billed quantity lacks it."""
        if not self.flow_known:
            return False
        # A run that raised has no means. One whose new gas was refused has the alarm, and counts.
        if self.alarms & alarms.CALCULATION_FAILED and (self.state or not self.means[0]):
            return self.known and bool(self.flows()[0])
        return self.known or self.state == STOPPED or self.needs_no_state()

    def needs_no_state(self) -> bool:
        """Whether the billed quantity is right in this cycle, though `means` are not known."""
        return False

    def resolution(self) -> float:
        """The kilograms in one pulse of its meter; zero if it has none."""
        return 0.0

    def flows(self) -> "Sequence[float]":
        """`rates` for people to read: steady, even where a cycle counts one pulse or none."""
        return self.rates

    def details(self) -> "list[tuple[str, float]]":
        """Intermediate values of the last cycle, by column name."""
        return []

    def all_details(self) -> "list[tuple[str, float]]":
        return self.details() + [item for each in self.watchers for item in each.details()]

    def describe(self, gas: "Gas | None", standard_density: float) -> None:
        """Fill the extras that follow from the mass flow and the fluid in use."""
        extras = self.extras
        extras[kinds.STANDARD_DENSITY] = standard_density
        if gas and gas.energy_per_kg:
            extras[kinds.ENERGY_RATE] = self.rates[0] * gas.energy_per_kg
            value = gas.calorific_value
            if standard_density != gas.standard_density:
                value *= standard_density / gas.standard_density
            extras[kinds.CALORIFIC_VALUE] = value

    def reading_of(self, alarm: int) -> "float | None":
        """In SI units, the value of the signal that has raised or has just cleared that alarm."""
        signals = self.signals
        for watcher in self.watchers:
            signals += getattr(watcher, "signals", ())
        found = [signal for signal in signals if signal.concerns(alarm)]
        found = [signal for signal in found if signal.alarms & alarm] or found
        return found[0].value if found else None

    def calculate(
        self, pressure: float, temperature: float, differential: float = 0.0
    ) -> "tuple[list[float], int]":
        """qm, qc and qv per second, C*, Cd and Re, with the alarms. Changes no live value."""
        raise refusal(reasons.NOT_A_NOZZLE_RUN)
