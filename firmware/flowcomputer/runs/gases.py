"""The gas of each run, and the task that keeps its table in step with its composition.

Each run has a file of its own, so that one rename switches it. In the heap, equal tables are one.
"""

from array import array
from binascii import hexlify

from micropython import const

from flowcomputer import alarms, files, modules
from flowcomputer.fluids import recipe
from flowcomputer.fluids.table import Table

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator
    from typing import Any

    from flowcomputer.config.schema import Settings

FOLDER = "tables"
SUFFIX = ".gas"

_IDLE_MS = const(60_000)
_RETRY_MS = const(1000)
_PATIENCE_MS = const(360_000)  # longer than the panel keeps a menu open
_SOLVER_BYTES = const(46_000)
_UPKEEP_MODULES = (
    "runs.gas_upkeep fluids.gas_table fluids.tabulate fluids.critical_flow fluids.aga8 "
    "fluids.aga8_data fluids.annex_v fluids.estimate"
)


def path_of(run_name: str) -> str:
    return "%s/%s%s" % (FOLDER, hexlify(run_name.encode()).decode(), SUFFIX)


class Gas:
    """What a run reads. Its attributes change between cycles only."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.table: Any = None
        self.alarms = 0  # NO_TABLE, or CALCULATION_FAILED while a composition has no table
        self.order: array | None = None  # the recipe that waits for its table
        self.keep = True  # whether that table is to be saved and logged
        self.total = 100.0  # of the composition as entered

    def use(self, table: "Any") -> None:
        constants = table.constants
        order = constants[recipe.RECIPE :]
        self.table = table
        self.alarms = 0 if table.size else alarms.NO_TABLE
        self.specific_constant = recipe.GAS_CONSTANT / constants[recipe.MOLAR_MASS]  # R/M
        volume = constants[recipe.STANDARD_Z] * order[recipe.REFERENCE_TEMPERATURE]
        volume *= self.specific_constant / recipe.STANDARD_PRESSURE
        self.standard_density = 1 / volume if volume else 0.0  # (9.8); steam has none
        most, coldest, hottest = constants[recipe.METHOD_LIMITS : recipe.RECIPE]
        self._limits = (most * 1.0001, coldest - 0.01, hottest + 0.01)
        natural = order[recipe.KIND] == recipe.NATURAL_GAS
        self.by_flux = natural and order[recipe.METHOD] == recipe.EMPIRICAL  # Annex V

    def recipe(self) -> array:
        """That of the table in use."""
        return array("f", self.table.constants[recipe.RECIPE :])

    def method_holds(self, pressure: float, temperature: float) -> bool:
        """Whether the state is within the method's range, give or take a reading's last digit."""
        most, coldest, hottest = self._limits
        return pressure <= most and coldest <= temperature <= hottest

    def density(self, pressure: float, temperature: float) -> "tuple[float, int]":
        """In kg/m3, with the alarms that go with it."""
        raised = self.alarms
        if not self.table.locate(pressure, temperature):
            raised |= alarms.OUTSIDE_TABLE
        if not self.method_holds(pressure, temperature):
            raised |= alarms.METHOD_RANGE
        z = self.table.value(recipe.Z)
        return pressure / (z * self.specific_constant * temperature), raised


class Gases:
    def __init__(
        self, log: "Callable[[int, str, str, str], None]", room: "Callable[[], tuple[int, int]]"
    ) -> None:
        """`room` tells how much heap the solver could have now, and the uptime in ms."""
        self._room = room
        self._waiting_since: int | None = None
        self.log = log
        self.gases: dict[str, Gas] = {}
        self.normalised: list[Gas] = []  # those whose sum is still to be logged
        self.swept = True  # no file is left of a run that has gone
        self._work: Iterator[None] | None = None

    def attach(self, name: str, run: "Settings", reference_temperature: float) -> Gas:
        """The gas of a run, at the start and after each change to the run's settings."""
        order = recipe.of_run(run, reference_temperature)
        gas = self.gases.get(name)
        if gas is None:
            gas = self.gases[name] = Gas(name)
            gas.use(self._stored(name, order))
            self.swept = False
        if order[recipe.KIND] != recipe.NATURAL_GAS:
            return gas
        entered = order[: recipe.IN_USE]
        if gas.order and recipe.same(gas.order[: recipe.IN_USE], entered):
            return gas
        if gas.table.size and recipe.same(gas.recipe()[: recipe.IN_USE], entered):
            gas.order = None
            gas.alarms = 0
        else:
            gas.order = order
            gas.keep = True
        total = sum(order[recipe.IN_USE :])
        if total != gas.total and recipe.needs_normalising(total):
            self.normalised.append(gas)
        gas.total = total
        return gas

    def analyse(self, name: str, mole_percent: "dict[str, float]", keep: bool = False) -> None:
        """Meter a run by a live composition, until the next one or a newly entered one.

        With `keep` its table is saved, so that it outlasts a restart, and the switch is logged.
        Raises ValueError with the cause if the composition cannot be used.
        """
        gas = self.gases[name]
        order = gas.order or gas.recipe()
        if order[recipe.KIND] != recipe.NATURAL_GAS:
            raise ValueError("is for natural gas only")
        recipe.check_composition(mole_percent, gas.by_flux)
        gas.keep = keep or (gas.keep and gas.order is not None)
        gas.order = order[: recipe.IN_USE] + array("f", recipe.in_order(mole_percent))

    def _stored(self, name: str, order: array) -> "Any":
        """The run's table from flash, though it be of an older composition; else an estimate."""
        try:
            table = Table(files.read(path_of(name)) or b"")
            made_for = table.constants[recipe.RECIPE : recipe.RECIPE + recipe.ENTERED]
            if recipe.same(made_for, order[: recipe.ENTERED]):
                for gas in self.gases.values():
                    if gas.table and gas.table.identifier == table.identifier:
                        return gas.table
                return table
        except ValueError:
            pass
        from flowcomputer.fluids.estimate import Estimate

        return Estimate(order)

    def busy(self) -> bool:
        if self._work or self.normalised or not self.swept:
            return True
        for gas in self.gases.values():  # noqa: SIM110 (asked each cycle; a generator allocates)
            if gas.order:
                return True
        return False

    def _must_wait(self) -> bool:
        """On a crowded device the solver takes turns with the menus and with a change."""
        free, now = self._room()
        if self._waiting_since is None:
            self._waiting_since = now
        if free < _SOLVER_BYTES and now - self._waiting_since < _PATIENCE_MS:
            return True
        self._waiting_since = None
        return False

    def step(self, now: int) -> int:
        work, self._work = self._work, None  # work that raises is begun afresh
        if work is None:
            if not self.busy():
                return _IDLE_MS
            if self._must_wait():
                return _RETRY_MS
            from flowcomputer.runs.gas_upkeep import upkeep

            self._work = upkeep(self)
            return 0
        for _ in work:
            self._work = work
            return 0
        modules.unload(_UPKEEP_MODULES)
        return 0
