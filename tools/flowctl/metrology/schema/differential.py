"""`[run.metrology]` of a differential run."""

from flowcomputer.config.schema import Parameter
from flowctl.metrology.schema import shared
from flowctl.metrology.schema.shared import chain, percent

PARAMETERS = (
    *shared.PARAMETERS,
    Parameter(
        "differential_range",
        "pressure_difference",
        "The least and the greatest in service, between which U' must hold.",
        pair=True,
        low=1,
        high=10e6,
    ),
    Parameter("diameter_error", "length", "Error limit of the bore.", low=0, high=5e-3),
    percent("diameter_error_relative", "The same as a share of the diameter, in its place."),
    Parameter("pipe_diameter_error", "length", "Error limit of the pipe.", low=0, high=20e-3),
    percent("pipe_diameter_error_relative", "The same as a share of the diameter, in its place."),
    percent("discharge_uncertainty", "Of C, with k = 2. A plate has that of ISO 5167 if left out."),
    percent("expansibility_uncertainty", "The same of the expansibility, at its greatest."),
    percent("correction_uncertainty", "Of what a blunt edge and a rough pipe add, with k = 2."),
    percent("viscosity_error", "Error limit of the viscosity, if not that of its method."),
)

TABLES = (
    *shared.TABLES,
    chain("differential_pressure", "A link of the pressure difference.", "pressure_difference"),
)

check = shared.check
