"""`[run.proving]`: the references and the meter's data. The device never stores it."""

from typing import Any

from flowcomputer.config.schema import NUMBER, TEXT, Parameter
from flowctl.i18n import _

# Table G.1: the linear expansion per kelvin, and the modulus of elasticity. It has none for Invar.
STEELS = {
    "carbon": (1.12e-5, 2.07e11),
    "alloy": (1.10e-5, 2.00e11),
    "304": (1.73e-5, 1.93e11),
    "316": (1.59e-5, 1.93e11),
    "17-4": (1.08e-5, 1.97e11),
    "invar": (1.44e-6, 0.0),
}
METHODS = ("prover", "master", "rig", "scales", "measure")
INSPECTIONS = ("inspection", "trial", "software_check")

_VESSELS = "prover measure"


def _optional(key: str, kind: str, help: str, methods: str, **limits: Any) -> Parameter:
    return Parameter(key, kind, help, when=("method", tuple(methods.split())), **limits)


def _needed(key: str, kind: str, help: str, methods: str, **limits: Any) -> Parameter:
    return _optional(key, kind, help, methods, required="default" not in limits, **limits)


def _bound(key: str, kind: str, help: str, methods: str = "prover master") -> Parameter:
    return _needed(key, kind, help, methods, default=0.0, low=0)


def _outcome(key: str, help: str) -> Parameter:
    return Parameter(key, TEXT, help, choices=("passed", "failed"))


PARAMETERS = (
    Parameter("method", TEXT, "The reference.", required=True, choices=METHODS),
    Parameter("role", TEXT, "Of the meter.", "working", choices=("working", "control")),
    Parameter("meter", TEXT, "Its model, serial number and software version.", "", high=400),
    Parameter("reference", TEXT, "The references and their certificates.", "", high=400),
    _needed(
        "limit", "percent", "The error that the meter's type allows.", "rig scales measure", low=0
    ),
    Parameter("max_flow", "mass_flow", "The meter's Gmax.", low=1e-9),
    Parameter("max_volume_flow", "volume_flow", "The same by volume, in its place.", low=1e-12),
    Parameter("nominal_size", "length", "The meter's DN.", low=1e-3, high=2),
    _optional(
        "flows",
        TEXT,
        "The procedure's three bands, as when left out; or flows that the station's own sets.",
        "prover master",
        choices=("bands", "service"),
    ),
    _needed("volume", "volume", "At 20 C.", _VESSELS, low=1e-6),
    _optional("steel", TEXT, "Of the prover or the measure.", _VESSELS, choices=tuple(STEELS)),
    _optional("expansion", NUMBER, "Its own, linear, per kelvin.", _VESSELS, low=0, high=1e-4),
    _optional("modulus", "pressure_difference", "Its own E.", "prover", low=1e10, high=1e12),
    _optional("liquid", TEXT, "If it is not the run's own.", "prover", choices=("water",)),
    _needed("bore", "length", "Of the prover.", "prover", low=1e-3),
    _needed("wall", "length", "Its thickness.", "prover", low=1e-4),
    _needed("prover_error", "percent", "The bound of its systematic error.", "prover", low=0),
    _needed("prover_volume_error", "percent", "That of its mean volume.", "prover", low=0),
    _needed("density_error", "density", "Of the densitometer.", "prover", low=0),
    _needed("temperature_error", "temperature_difference", "Of a thermometer.", "prover", low=0),
    # One pulse in the least that a run may have.
    _needed("computer_error", "percent", "The flow computer's.", "prover", default=0.01, low=0),
    _bound("zero_stability", "mass_flow", "Left out if the zero is corrected.", "prover"),
    _needed("master", TEXT, "The master meter's run, for captures.", "master", default=""),
    _needed("master_error", "percent", "Its error limit.", "master", low=0),
    _needed("weights_density", "density", "Of the weights.", "scales", default=8000.0, low=1000),
    _needed("air_density", "density", "At the scales.", "scales", default=1.2, low=0, high=2),
    _bound("nominal_flow", "mass_flow", "The meter's Gnom, for the temperature effect."),
    _bound("temperature_effect", NUMBER, "Percent of Gnom for each kelvin."),
    _bound("temperature_departure", "temperature_difference", "Of service from the proving."),
    _bound("pressure_effect", NUMBER, "Percent for each 0.1 MPa, unless the run corrects it."),
    _bound("pressure_departure", "pressure_difference", "Of service from the proving."),
    Parameter("temperature_limit", "temperature_difference", "Of the meter's thermometer.", low=0),
    Parameter("density_limit", "density", "Of the meter's reading of density.", low=0),
    Parameter("calibration_constant", NUMBER, "K_M as set in the meter, in g/s/us.", low=1e-9),
    Parameter("flow_correction", "percent", "As set in the meter.", low=-20, high=20),
    Parameter("number", TEXT, "Of the protocol.", high=100),
    Parameter("date", TEXT, "Of the proving.", high=100),
    Parameter("occasion", TEXT, "Of the proving.", choices=("initial", "periodic")),
    Parameter("place", TEXT, "Of the proving.", high=400),
    Parameter("air_temperature", "temperature", "During the proving.", low=200, high=350),
    Parameter("air_humidity", "percent", "During the proving.", low=0, high=100),
    Parameter("air_pressure", "pressure", "During the proving.", low=50e3, high=120e3),
    _outcome("inspection", "The look at the meter's outside."),
    _outcome("trial", "The trial of its signals."),
    _outcome("software_check", "The check of its software's version."),
)


def material(settings: dict[str, Any]) -> tuple[float, float]:
    """Alpha and E of a prover or a measure. Those of its own passport come before the table's."""
    alpha, modulus = STEELS.get(settings.get("steel", ""), (0.0, 0.0))
    return settings.get("expansion", alpha), settings.get("modulus", modulus)


def check(settings: dict[str, Any]) -> None:
    method, greatest = settings["method"], settings.keys() & {"max_flow", "max_volume_flow"}
    if settings.get("temperature_effect") and not settings["nominal_flow"]:
        raise ValueError(_("nominal_flow: is missing; temperature_effect is a share of it"))
    if len(greatest) > 1:
        raise ValueError(_("max_flow: give it or max_volume_flow, not both"))
    if method == "rig" and not greatest:
        raise ValueError(_("max_flow: is missing; give it, or max_volume_flow"))
    if method in _VESSELS.split() and not settings.keys() & {"steel", "expansion"}:
        raise ValueError(_("steel: is missing; give it, or the passport's own expansion"))
    if method == "prover" and not material(settings)[1]:
        raise ValueError(_("modulus: is missing; take it from the prover's passport"))
