"""`[run.element]`"""

from flowcomputer import reasons
from flowcomputer.config.schema import NUMBER, TEXT, Parameter
from flowcomputer.refusal import refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from flowcomputer.config.schema import Settings

_ORIFICE = ("kind", ("orifice",))

PARAMETERS = (
    Parameter(
        "kind",
        TEXT,
        "The primary element.",
        required=True,
        choices=(
            "orifice",
            "isa_nozzle",
            "long_radius_nozzle",
            "venturi_nozzle",
            "venturi_cast",
            "venturi_machined",
            "venturi_welded",
        ),
    ),
    Parameter(
        "taps",
        TEXT,
        "Where the pressures are taken.",
        required=True,
        choices=("corner", "flange", "d_and_d2"),
        when=_ORIFICE,
    ),
    Parameter("diameter", "length", "Of the bore or throat.", required=True, low=1e-3, high=3),
    Parameter("expansion", NUMBER, "Of the element, per kelvin.", required=True, low=0, high=1e-4),
    Parameter("pipe_diameter", "length", "Inside, upstream.", required=True, low=5e-3, high=3),
    Parameter(
        "pipe_expansion", NUMBER, "Of the pipe, per kelvin.", required=True, low=0, high=1e-4
    ),
    Parameter("measured_at", "temperature", "Of both diameters.", 293.15, low=263, high=323.15),
    Parameter(
        "edge_radius",
        "length",
        "Of the inlet edge, at its inspection. If left out, the edge is taken as sharp.",
        low=0,
        high=1e-3,
        when=_ORIFICE,
    ),
    Parameter(
        "inspection_interval",
        "time",
        "Between inspections of the edge. If left out, its radius is taken not to grow.",
        low=86400,
        high=10 * 366 * 86400,
        when=_ORIFICE,
    ),
    Parameter(
        "roughness",
        "length",
        "The pipe's mean roughness Ra. If left out, it is taken to need no correction.",
        low=0,
        high=2e-3,
        when=_ORIFICE,
    ),
    Parameter(
        "cutoff",
        "pressure_difference",
        "Nothing is counted below this differential pressure.",
        0.0,
        low=0,
        high=50e3,
    ),
)

_LARGEST_BETA = 0.9  # beyond any element's limits of use


def check(settings: "Settings") -> None:
    diameter, pipe = settings["diameter"], settings["pipe_diameter"]
    if diameter > _LARGEST_BETA * pipe:
        raise refusal(reasons.BORE_TOO_WIDE, diameter * 1000, pipe * 1000)
    if "inspection_interval" in settings and "edge_radius" not in settings:
        raise refusal(reasons.EDGE_RADIUS_MISSING)
