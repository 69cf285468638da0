"""`[run.heat]`"""

from flowcomputer.config.schema import ENGINEER, FLASHED, NAMES, TEXT, Parameter
from flowcomputer.config.schema.fluid import STEAM_METHODS

PARAMETERS = (
    Parameter("supply", NAMES, "Earlier runs: the steam pipes.", required=True, access=FLASHED),
    Parameter("return", NAMES, "Earlier runs: the condensate pipes.", access=FLASHED),
    Parameter(
        "circuit",
        TEXT,
        "Of water. A closed one returns all of it; an open one may return none.",
        choices=("closed", "open"),
    ),
    Parameter("unit", TEXT, "Shown.", "GJ", choices=("GJ", "Gcal", "MWh"), access=ENGINEER),
    Parameter("cold_water_pressure", "pressure", "Absolute.", 101325.0, low=50e3, high=2.5e6),
    Parameter(
        "method",
        TEXT,
        "Of the enthalpy in pipes with a nozzle.",
        "iapws",
        choices=STEAM_METHODS,
        access=FLASHED,
    ),
)
