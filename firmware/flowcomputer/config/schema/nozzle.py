"""`[run.nozzle]`"""

from math import degrees, pi

from flowcomputer import reasons
from flowcomputer.config.schema import FLAG, FLASHED, NUMBER, TEXT, Parameter, Table
from flowcomputer.refusal import refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from flowcomputer.config.schema import Settings

_LARGEST_TESTED_RATIO = 0.98  # by the note to Annex A
_CUTOFF_RATIO = 0.98

PARAMETERS = (
    Parameter("throat", TEXT, "Its shape.", required=True, choices=("toroidal", "cylindrical")),
    Parameter("diameter", "length", "Of the throat.", required=True, low=1e-4, high=1),
    Parameter("expansion", NUMBER, "Of the nozzle, per kelvin.", required=True, low=0, high=1e-4),
    Parameter("pipe_diameter", "length", "Left out on a large vessel.", low=1e-3, high=10),
    Parameter("pipe_expansion", NUMBER, "Of the pipe, per kelvin.", 0.0, low=0, high=1e-4),
    Parameter("measured_at", "temperature", "Of both diameters.", 293.15, low=263, high=323.15),
    Parameter("recovery_factor", NUMBER, "Of the thermometer, Rf.", 0.75, low=0, high=1),
    Parameter("diffuser_length", "length", "For the choking check.", low=0, high=20),
    Parameter("diffuser_half_angle", "angle", "For the choking check.", low=0.001, high=0.5),
    Parameter(
        "curvature_radius",
        "length",
        "Of the throat; two diameters if left out.",
        low=1e-4,
        high=5,
        when=("throat", ("toroidal",)),
    ),
    Parameter(
        "tested_pressure_ratio",
        NUMBER,
        "The largest choked p2/p0, by the test of Annex A.",
        low=0.05,
        high=_LARGEST_TESTED_RATIO,
    ),
    Parameter(
        "tested_reynolds",
        NUMBER,
        "The Re of that test. Below it the standard's own limit serves, if that is lower.",
        low=100,
        high=1e9,
    ),
    Parameter(
        "cutoff_pressure",
        "pressure",
        "Absolute. Nothing is counted below it. If left out: 120 kPa, or 80 % of the least "
        "operating pressure if that is lower.",
        low=0,
    ),
    Parameter(
        "cutoff_pressure_ratio",
        NUMBER,
        "Nothing is counted while p2/p1 is above it.",
        _CUTOFF_RATIO,
        low=0.5,
        high=1,
    ),
    Parameter("valve_input", TEXT, "A contact, closed while the valve is open.", access=FLASHED),
    Parameter(
        "valve_inverted",
        FLAG,
        "The contact is closed while the valve is shut.",
        False,
        when=("valve_input", ("DI",)),
    ),
)

TABLES = (Table("calibration", "certificate", "A calibrated nozzle's certificate."),)

_LARGEST_BETA = 0.6  # for any nozzle: the inlet's Mach number (10.3) is an approximation


def check(settings: "Settings") -> None:
    diameter = settings["diameter"]
    if diameter > _LARGEST_BETA * settings.get("pipe_diameter", 10):
        raise refusal(reasons.THROAT_TOO_WIDE, diameter * 1000, settings["pipe_diameter"] * 1000)
    if ("diffuser_length" in settings) != ("diffuser_half_angle" in settings):
        raise refusal(reasons.DIFFUSER_INCOMPLETE)
    # The default gives way to a tested ratio as high as itself: see `nozzle_choking.cutoff_ratio`.
    if (
        _CUTOFF_RATIO
        != settings["cutoff_pressure_ratio"]
        <= settings.get("tested_pressure_ratio", 0)
    ):
        raise refusal(reasons.CUTOFF_RATIO)
    if "tested_reynolds" in settings and "tested_pressure_ratio" not in settings:
        raise refusal(reasons.TEST_INCOMPLETE)
    if "calibration" in settings:
        _check_certificate(settings["calibration"], pi * diameter * diameter / 4)
        return
    low, high = (2.5, 6) if settings["throat"] == "toroidal" else (3, 4)
    if "diffuser_half_angle" in settings:
        _check_shape(
            "diffuser_half_angle", degrees(settings["diffuser_half_angle"]), low, high, "degrees"
        )
    if "curvature_radius" in settings:
        radius = settings["curvature_radius"] / diameter
        _check_shape("curvature_radius", radius, 1.8, 2.2, "diameters")


def _check_shape(key: str, value: float, low: float, high: float, unit: str) -> None:
    if not low - 1e-4 <= value <= high + 1e-4:
        raise refusal(reasons.NOT_A_STANDARD_NOZZLE, key, value, unit, low, high)


def _check_certificate(certificate: "Settings", area: float) -> None:
    if "points" in certificate:
        values = [point[1] for point in certificate["points"]]
    else:
        a, b, n = certificate["a"], certificate["b"], certificate["n"]
        values = [a - b / reynolds**n for reynolds in certificate["reynolds"]]
    for value in values:
        cd = value / area if certificate["of"] == "area" else value
        if not 0.5 <= cd <= 1.2:
            raise refusal(reasons.IMPOSSIBLE_CD, cd)
