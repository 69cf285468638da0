"""The job that keeps each run's table in step with its composition.

Each run has a file of its own, so that one rename switches it. In the heap, equal tables are one.
"""

from flowcomputer import alarms, files, reasons
from flowcomputer.fluids import table_spec
from flowcomputer.fluids.table import Table
from flowcomputer.job import Job
from flowcomputer.refusal import refusal
from flowcomputer.runs.gas import FOLDER as FOLDER
from flowcomputer.runs.gas import GROSS_AT_25_C
from flowcomputer.runs.gas import SUFFIX as SUFFIX
from flowcomputer.runs.gas import Gas as Gas
from flowcomputer.runs.gas import path_of as path_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array
    from collections.abc import Callable

    from flowcomputer.config.schema import Settings
    from flowcomputer.fluids.table import PropertyTable
    from flowcomputer.job import Work


class Gases(Job):
    name = "solver"
    # Those with a star are also what a start or a change has used to take up a gas.
    modules = "runs.gas_upkeep fluids.estimate* fluids.passport* fluids.iso6976*"
    memory = 27_000
    gives_way = True

    def __init__(self, log: "Callable[[int, str, str, str], None]", room: object = None) -> None:
        """`room` is accepted from released scripts, and not used."""
        self.log = log
        self.gases: dict[str, Gas] = {}
        self.normalised: list[Gas] = []  # those whose sum is still to be logged
        self.swept = True  # no file is left of a run that has gone, and no module of an entry
        self.refusals: dict[str, str] = {}  # by run: why its entered gas has no table
        self.on_trial = False  # the editor will take such a gas back, so it raises no alarm yet
        self._basis = GROSS_AT_25_C

    def configure(self, site: "Settings") -> None:
        """Take `[site]`: before the first `attach`, and after each change."""
        combustion = site.get("combustion_temperature", GROSS_AT_25_C[1])
        basis = (site.get("calorific_value") == "net", combustion)
        if basis != self._basis:
            self._basis = basis
            for gas in self.gases.values():
                gas.basis = basis
                gas.find_energy()
            self.swept = False

    def attach(self, name: str, run: "Settings", reference_temperature: float) -> Gas:
        """The gas of a run, at the start and after each change to the run's settings."""
        spec = table_spec.of_run(run, reference_temperature)
        self.swept = False
        self.refusals.pop(name, None)
        gas = self.gases.get(name)
        if gas is None:
            gas = Gas(name, self._basis)
            gas.use(self._stored(name, spec))
            self.gases[name] = gas
        if spec[table_spec.KIND] != table_spec.NATURAL_GAS:
            return gas
        if table_spec.has(spec, table_spec.PASSPORT):
            gas.passport_value = run["gas"]["passport"].get("calorific_value", 0.0)
            gas.find_energy()
        if gas.pending and table_spec.same_entry(gas.pending, spec):
            return gas
        if gas.table.size and table_spec.same_entry(gas.spec(), spec):
            gas.pending = None
            gas.alarms = 0
        else:
            gas.pending = self._shared(spec)
            gas.keep = True
        total = sum(spec[table_spec.IN_USE : table_spec.NEOPENTANE])
        if total != gas.total and table_spec.needs_normalising(total):
            self.normalised.append(gas)
        gas.total = total
        return gas

    def analyse(self, name: str, mole_percent: "dict[str, float]", keep: bool = False) -> None:
        """Meter a run by a live composition, until the next one or a newly entered one.

        With `keep` its table is saved, so that it outlasts a restart, and the switch is logged.
        Raises ValueError with the cause if the composition cannot be used.
        """
        gas = self.gases[name]
        spec = gas.pending or gas.spec()
        if spec[table_spec.KIND] != table_spec.NATURAL_GAS:
            raise refusal(reasons.NATURAL_GAS_ONLY)
        if table_spec.has(spec, table_spec.PASSPORT):
            raise refusal(reasons.NOT_FOR_PASSPORT)
        table_spec.check_composition(mole_percent, gas.by_flux)
        gas.keep = keep or (gas.keep and gas.pending is not None)
        gas.pending = table_spec.analysed(spec, mole_percent)

    def _shared(self, spec: "array") -> "array":
        for gas in self.gases.values():
            if gas.pending and table_spec.same(gas.pending, spec):
                return gas.pending
        return spec

    def _stored(self, name: str, spec: "array") -> "PropertyTable":
        """The run's table from flash, though it be of an older composition; else an estimate."""
        try:
            table = Table(files.read(path_of(name)) or b"")
            made_for = table.constants[table_spec.SPEC : table_spec.SPEC + table_spec.ENTERED]
            if table_spec.same(made_for, spec[: table_spec.ENTERED]):
                for gas in self.gases.values():
                    if gas.table.identifier == table.identifier:
                        return gas.table
                return table
        except ValueError:
            pass
        from flowcomputer.fluids.estimate import Estimate

        return Estimate(spec)

    def busy(self) -> bool:
        if self.running or self.normalised or not self.swept:
            return True
        for gas in self.gases.values():  # noqa: SIM110 (asked each cycle; a generator allocates)
            if gas.pending:
                return True
        return False

    due = busy

    def preparing(self) -> bool:
        """Whether an entered gas still waits for its table."""
        for gas in self.gases.values():
            spec = gas.pending
            if spec and not table_spec.same_entry(gas.table.constants[table_spec.SPEC :], spec):
                return True
        return False

    def refuse(self, name: str, cause: str) -> None:
        self.refusals[name] = cause
        if not self.on_trial:
            self.end_trial()

    def end_trial(self) -> None:
        """A gas that stays with no table is metered as something that it is not."""
        self.on_trial = False
        for name in self.refusals:
            self.gases[name].alarms |= alarms.CALCULATION_FAILED

    def work(self) -> "Work":
        from flowcomputer.runs.gas_upkeep import upkeep

        return upkeep(self)

    def stop(self) -> None:
        self.gives_way = True
        super().stop()

    def give_up(self, error: Exception) -> None:
        for gas in self.gases.values():
            if gas.pending and not table_spec.same_entry(gas.spec(), gas.pending):
                gas.alarms |= alarms.NO_TABLE  # it is metered as a gas that it is not
