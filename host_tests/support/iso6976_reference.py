"""ISO 6976:2016 from its own table, with none of the project's formulas."""

import csv
from pathlib import Path

TABLE = Path(__file__).parents[2] / "tools/flowctl/gases/data/iso6976_components.csv"
ROWS = {
    row.pop("component"): {key: float(value) for key, value in row.items()}
    for row in csv.DictReader(TABLE.read_text("utf-8").splitlines()[1:])
}
AIR_Z = {0: 0.999419, 15: 0.999595, 15.55: 0.999601, 20: 0.999645}


def properties(percent, combustion=25, metering=20, kilopascals=101.325):
    """Temperatures are in degrees Celsius, where 15.55 stands for 60 F."""

    def mean(column):
        return sum(x * ROWS[name][column] for name, x in percent.items()) / sum(percent.values())

    kelvins = 273.15 + (15 + 5 / 9 if metering == 15.55 else metering)
    z = 1 - kilopascals / 101.325 * mean(f"s_{metering}") ** 2
    volume = z * 8.3144621 * kelvins / kilopascals
    gross = mean(f"H_{combustion}")
    net = gross - ROWS["water"][f"H_{combustion}"] * mean("H") / 2
    return {
        "molar_mass": mean("M"),
        "z": z,
        "density": mean("M") / volume,
        "relative_density": mean("M") / 28.96546 * AIR_Z[metering] / z,
        "gross": gross / volume,
        "net": net / volume,
    }
