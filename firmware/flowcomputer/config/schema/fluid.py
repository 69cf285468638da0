"""`[run.fluid]`"""

from flowcomputer.config.schema import FLASHED, TEXT, Parameter

OILS = ("crude_oil", "refined_oil", "gasoline", "jet_fuel", "fuel_oil")

PARAMETERS = (Parameter("kind", TEXT, "The fluid.", required=True, choices=OILS, access=FLASHED),)
