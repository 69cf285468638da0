"""`[run.proving]`: the references and the meter's data. The device never stores it."""

from typing import Any

from flowcomputer.config.schema import NUMBER, TEXT, Parameter

# The linear expansion per kelvin, and the modulus of elasticity.
STEELS = {
    "carbon": (1.12e-5, 2.07e11),
    "alloy": (1.10e-5, 2.00e11),
    "304": (1.73e-5, 1.93e11),
    "316": (1.59e-5, 1.93e11),
    "17-4": (1.08e-5, 1.97e11),
}
METHODS = ("prover", "master", "rig", "scales", "measure")


def _needed(key: str, kind: str, help: str, methods: str, **limits: Any) -> Parameter:
    when = ("method", tuple(methods.split()))
    return Parameter(key, kind, help, required="default" not in limits, when=when, **limits)


def _bound(key: str, kind: str, help: str, methods: str = "prover master") -> Parameter:
    return _needed(key, kind, help, methods, default=0.0, low=0)


PARAMETERS = (
    Parameter("method", TEXT, "The reference.", required=True, choices=METHODS),
    Parameter("role", TEXT, "Of the meter.", "working", choices=("working", "control")),
    Parameter("meter", TEXT, "Its model, serial number and software version.", "", high=400),
    Parameter("reference", TEXT, "The references and their certificates.", "", high=400),
    _needed(
        "limit", "percent", "The error that the meter's type allows.", "rig scales measure", low=0
    ),
    _needed("max_flow", "mass_flow", "The meter's Gmax.", "rig measure", low=1e-9),
    _needed("volume", "volume", "At 20 C.", "prover measure", low=1e-6),
    _needed(
        "steel", TEXT, "Of the prover or the measure.", "prover measure", choices=tuple(STEELS)
    ),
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
)


def check(settings: dict[str, Any]) -> None:
    if settings.get("temperature_effect") and not settings["nominal_flow"]:
        raise ValueError("nominal_flow: is missing; temperature_effect is a share of it")
