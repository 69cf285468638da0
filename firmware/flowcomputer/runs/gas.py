"""The gas of one run, and the name of the file that keeps its table."""

from array import array
from binascii import hexlify

from flowcomputer import alarms
from flowcomputer.fluids import table_spec

TYPE_CHECKING = False
if TYPE_CHECKING:
    from flowcomputer.fluids.table import PropertyTable

FOLDER = "tables"
SUFFIX = ".gas"
GROSS_AT_25_C = (False, 298.15)


def path_of(run_name: str) -> str:
    return "%s/%s%s" % (FOLDER, hexlify(run_name.encode()).decode(), SUFFIX)


class Gas:
    """What a run reads. Its attributes change between cycles only."""

    table: "PropertyTable"  # given by `use` before a run sees the gas
    # What is not set for a gas takes none of its heap.
    passport_value = 0.0  # the calorific value that its passport states, in MJ/m3
    # Zero for a gas that does not burn. The first two are gross or net as the site says.
    energy_per_kg = 0.0  # MJ/kg
    calorific_value = 0.0  # MJ per standard m3
    wobbe = 0.0  # the gross index, in MJ/m3

    def __init__(self, name: str, basis: "tuple[bool, float]" = GROSS_AT_25_C) -> None:
        self.name = name
        self.basis = basis  # whether energy is net, and the temperature of combustion
        self.alarms = 0  # NO_TABLE, or CALCULATION_FAILED while a composition has no table
        self.pending: array | None = None  # the specification that waits for its table
        self.keep = True  # whether that table is to be saved and logged
        self.total = 100.0  # of the composition as entered

    def use(self, table: "PropertyTable") -> None:
        constants = table.constants
        spec = constants[table_spec.SPEC :]
        self.table = table
        self.alarms = 0 if table.size else alarms.NO_TABLE
        self.specific_constant = table_spec.GAS_CONSTANT / constants[table_spec.MOLAR_MASS]  # R/M
        volume = constants[table_spec.STANDARD_Z] * spec[table_spec.REFERENCE_TEMPERATURE]
        volume *= self.specific_constant / table_spec.STANDARD_PRESSURE
        self.standard_density = 1 / volume if volume else 0.0  # (9.8); steam has none
        most, coldest, hottest = constants[table_spec.METHOD_LIMITS : table_spec.SPEC]
        self._limits = (most * 1.0001, coldest - 0.01, hottest + 0.01)
        self.kind = int(spec[table_spec.KIND])  # its place in `table_spec.KINDS`
        natural = self.kind == table_spec.NATURAL_GAS
        self.by_flux = natural and table_spec.method_of(spec) == table_spec.EMPIRICAL  # Annex V
        self.find_energy()

    def find_energy(self) -> None:
        """By ISO 6976, for the gas of the table in use, so that energy and mass switch together."""
        if self.kind not in (table_spec.NATURAL_GAS, table_spec.METHANE):
            return
        from flowcomputer.fluids.iso6976 import Properties

        net, combustion = self.basis
        spec = self.spec()
        amounts = [1.0] if self.kind == table_spec.METHANE else table_spec.by_names(spec)
        found = Properties(amounts, combustion, spec[table_spec.REFERENCE_TEMPERATURE])
        self.energy_per_kg = found.per_kg(net)
        self.calorific_value = found.per_m3(net)
        self.wobbe = found.wobbe()
        if self.passport_value:
            self.wobbe *= self.passport_value / self.calorific_value
            self.calorific_value = self.passport_value
        if table_spec.has(spec, table_spec.PASSPORT):
            self.energy_per_kg = self.calorific_value / self.standard_density

    def composition(self) -> array:
        """The mole percent in use, in the order of `table_spec.COMPONENTS`, normalised to 100.

        A passport has that of its equivalent gas. It is empty for all but natural gas.
        """
        percent = self.spec()[table_spec.IN_USE : table_spec.NEOPENTANE]
        total = sum(percent)
        for at in range(len(percent)):
            percent[at] *= 100 / total
        return percent

    def spec(self) -> array:
        """That of the table in use."""
        return array("f", self.table.constants[table_spec.SPEC :])

    def method_holds(self, pressure: float, temperature: float) -> bool:
        """Whether the state is within the method's range, give or take a reading's last digit."""
        most, coldest, hottest = self._limits
        return pressure <= most and coldest <= temperature <= hottest

    def density(self, pressure: float, temperature: float) -> "tuple[float, int]":
        """In kg/m3, with the alarms that go with it. `table.value` then reads the same state."""
        raised = self.alarms
        if not self.table.locate(pressure, temperature):
            raised |= alarms.OUTSIDE_TABLE
        if not self.method_holds(pressure, temperature):
            raised |= alarms.METHOD_RANGE
        z = self.table.value(table_spec.Z)
        return pressure / (z * self.specific_constant * temperature), raised
