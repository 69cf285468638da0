"""`[run.nozzle]`"""

from flowcomputer.config.schema import NUMBER, TEXT, Parameter

PARAMETERS = (
    Parameter("throat", TEXT, "Its shape.", required=True, choices=("toroidal", "cylindrical")),
    Parameter("diameter", "length", "Of the throat.", required=True, low=1e-4, high=1),
    Parameter("expansion", NUMBER, "Of the nozzle, per kelvin.", required=True, low=0, high=1e-4),
    Parameter("pipe_diameter", "length", "Left out on a large vessel.", low=1e-3, high=10),
    Parameter("pipe_expansion", NUMBER, "Of the pipe, per kelvin.", 0.0, low=0, high=1e-4),
    Parameter("measured_at", "temperature", "Of both diameters.", 293.15, low=263, high=323),
)
