"""The figures that the ports and the panel show: of one run, or of all the runs of one fluid."""

from flowcomputer import features
from flowcomputer.records import frames, kinds

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any, Protocol

    from flowcomputer.config.schema import Settings
    from flowcomputer.records.counters import Totalizer
    from flowcomputer.records.storage import Storage
    from flowcomputer.runs.base import BaseRun
    from flowcomputer.runs.gases import Gas, Gases

    class Alarmed(Protocol):
        alarms: int

    class Metered(Protocol):
        """What the station offers to whatever only reads it."""

        storage: Storage
        gases: Gases
        runs: list[BaseRun]
        totalizers: list[Totalizer]  # one for each run
        settings: Settings  # the tables outside the runs

        @property
        def health(self) -> Alarmed: ...

        @property
        def sealed(self) -> bool: ...


# The positions of these names are published: add, never reorder.
FLUIDS = (
    "none natural_gas nitrogen argon air methane carbon_dioxide oxygen steam atmospheric_air "
    "water crude_oil refined_oil gasoline jet_fuel fuel_oil"
)
PROPERTIES = "dp_kPa standard_density_kg_m3 calorific_MJ_m3 wobbe_MJ_m3"


def fluid_of(run: "BaseRun") -> str:
    """Steam is one fluid, whether saturated or not."""
    return run.medium.replace("saturated_", "") or "none"


def fluids(station: "Metered") -> "list[list[int]]":
    """The indexes of the runs in each fluid's total. Fluids come in the order of their first runs.

    Water that only comes back, as condensate does, is the total of its return pipes.
    """
    names = [fluid_of(run) for run in station.runs]
    groups = [
        [index for index, other in enumerate(names) if other == name]
        for first, name in enumerate(names)
        if name != "none" and names.index(name) == first
    ]
    return [[index for index in each if station.runs[index].sign] or each for each in groups]


class Readout:
    """The sum of the runs at `indexes`. Their quantities have the same names."""

    def __init__(self, station: "Metered", indexes: "Sequence[int]") -> None:
        self.indexes = indexes
        self._storage = station.storage
        self.runs = [station.runs[index] for index in indexes]
        self.totalizers = [station.totalizers[index] for index in indexes]
        self.fluid = fluid_of(self.runs[0])
        self.quantities = kinds.QUANTITY_NAMES[self.runs[0].kind].split()
        self._gases = station.gases.gases
        self.gas: Gas | None = self._gases.get(self.runs[0].name)  # of the first
        self.state = self.alarms = 0
        for run in self.runs:
            self.state, self.alarms = max(self.state, run.state), self.alarms | run.alarms

    def main(self) -> int:
        """The quantity that is billed: the standard volume, or else the mass or the heat."""
        return int("vc_m3" in self.quantities and self.fluid not in ("steam", "water"))

    def counted(self) -> "list[int]":
        """The quantities that mean something: steam and water have no standard volume."""
        names = self.quantities
        return [at for at in range(len(names)) if names[at] != "vc_m3" or self.main()]

    def net(self, amounts: "list[Any]") -> "Any":
        """The sum of an amount of each run, less those of sub-consumers."""
        if features.IN_TOTAL and len(amounts) > 1:
            return sum([-x if run.sign < 0 else x for run, x in zip(self.runs, amounts)])
        return sum(amounts)

    def total(self, counter: int) -> int:
        amounts = [totalizer.total(counter) for totalizer in self.totalizers]
        if features.IN_TOTAL and counter not in kinds.TOTALS:
            return sum(amounts)  # of time
        return self.net(amounts)

    def billed(self, quantity: int) -> int:
        """The normal total and the disturbed one together."""
        return self.total(kinds.PLAIN + quantity) + self.total(kinds.DISTURBED + quantity)

    def today(self, quantity: int) -> int:
        """The same since the contract day began."""
        so_far = self._storage.so_far
        return self.net(
            [
                so_far(frames.DAILY, totalizer.slot, kinds.PLAIN + quantity)
                + so_far(frames.DAILY, totalizer.slot, kinds.DISTURBED + quantity)
                for totalizer in self.totalizers
            ]
        )

    def flows(self) -> "list[float]":
        """Of each quantity, per second."""
        each = [run.flows() for run in self.runs]
        return [self.net([flows[at] for flows in each]) for at in range(len(each[0]))]

    def energy_flow(self) -> float:
        """In MJ/s, and as steady as the flows are."""
        gases = self._gases
        return self.net(
            [
                run.flows()[0] * gases[run.name].energy_per_kg if run.name in gases else 0.0
                for run in self.runs
            ]
        )

    def reverse_flow(self) -> float:
        return self.net([run.extras[kinds.REVERSE_RATE] for run in self.runs])

    def properties(self) -> "list[float]":
        """As `PROPERTIES` names them. Several runs have none, and nor does a run that lacks one."""
        if len(self.runs) > 1:
            return [0.0] * 4
        if features.HOT_WATER and self.runs[0].kind == kinds.HEAT:
            return [0.0] * 4
        extras, gas = self.runs[0].extras, self.gas
        return [
            extras[kinds.DIFFERENTIAL] / 1000,
            extras[kinds.STANDARD_DENSITY] or (gas.standard_density if gas else 0.0),
            extras[kinds.CALORIFIC_VALUE] or (gas.calorific_value if gas else 0.0),
            gas.wobbe if gas else 0.0,
        ]
