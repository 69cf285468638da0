"""ISO 6976:2016 on the PC: the firmware's formulas, in double precision, for all 60 components."""

import csv
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from flowcomputer.fluids.iso6976 import Properties

COMBUSTION_K = 298.15
METERING_K = 293.15


class Component(NamedTuple):
    carbons: int
    hydrogens: int
    molar_mass: float  # kg/kmol
    line: bytes  # in the form of the firmware's table


def _components() -> dict[str, Component]:
    lines = (Path(__file__).parent / "data/iso6976_components.csv").read_text("utf-8").splitlines()
    return {
        name: Component(
            int(carbons), int(figures[1]), float(figures[0]), " ".join(figures).encode()
        )
        for name, carbons, *figures in csv.reader(lines[2:])
    }


# Those that the device holds have the names of a site file.
COMPONENTS = _components()


def iso6976(
    mole_percent: Mapping[str, float],
    combustion: float = COMBUSTION_K,
    metering: float = METERING_K,
) -> Properties:
    """The properties of a composition, which is normalised. Temperatures are in kelvins."""
    names = [name for name in COMPONENTS if name in mole_percent]
    table = [COMPONENTS[name].line for name in names]
    return Properties([mole_percent[name] for name in names], combustion, metering, table)
