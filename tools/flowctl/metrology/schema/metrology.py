"""`[run.metrology]`: what section 13 of GOST R 8.972 needs to know of a run's instruments."""

from flowcomputer.config.schema import TEXT, Parameter
from flowctl.metrology.schema import shared
from flowctl.metrology.schema.shared import percent

PARAMETERS = (
    *shared.PARAMETERS,
    Parameter("diameter_error", "length", "Error limit of the throat's gauge.", low=0, high=1e-3),
    percent("diameter_error_relative", "The same as a share of the diameter, in its place."),
    percent("calibration_uncertainty", "Of a calibrated nozzle's Cd or Cd·A, with k = 2."),
    percent("estimate_error", "Error limit of the flow on a passport's estimated composition."),
    percent("viscosity_error", "Error limit of the viscosity, if not that of its method."),
    Parameter("nozzle_serial", TEXT, "For the act.", high=200),
    Parameter("nozzle_certificate", TEXT, "Its verification and the date of expiry.", high=400),
    Parameter("computer_serial", TEXT, "For the act.", high=200),
    Parameter("computer_certificate", TEXT, "Its verification and the date of expiry.", high=400),
)

TABLES = shared.TABLES

check = shared.check
