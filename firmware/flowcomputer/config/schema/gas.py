"""`[run.gas]`"""

from flowcomputer.config.schema import FLASHED, MAPPING, OPERATOR, TEXT, Parameter
from flowcomputer.fluids import recipe

TYPE_CHECKING = False
if TYPE_CHECKING:
    from flowcomputer.config.schema import Settings

COMPONENTS = tuple(recipe.COMPONENTS.split())

PARAMETERS = (
    Parameter(
        "kind", TEXT, "The gas.", required=True, choices=tuple(recipe.KINDS.split()), access=FLASHED
    ),
    Parameter(
        "method",
        TEXT,
        "Of C*: Annex G, or else Annex B or V.",
        "eos",
        choices=("eos", "empirical"),
        access=FLASHED,
    ),
    Parameter(
        "mole_percent",
        MAPPING,
        "The composition.",
        required=True,
        low=0,
        high=100,
        choices=COMPONENTS,
        access=OPERATOR,
        when=("kind", ("natural_gas",)),
    ),
    Parameter(
        "chromatograph",
        TEXT,
        "The name of one whose analyses replace that composition.",
        access=FLASHED,
        when=("kind", ("natural_gas",)),
    ),
    Parameter(
        "carbon_dioxide",
        "percent",
        "Its share of the dry air, by moles.",
        0.04,
        low=0,
        high=1,
        when=("kind", ("atmospheric_air",)),
    ),
    Parameter(
        "psychrometer",
        TEXT,
        "An earlier run that measures this air, in place of `[run.humidity]`.",
        access=FLASHED,
        when=("kind", ("atmospheric_air",)),
    ),
    Parameter("viscosity", "viscosity", "Replaces the calculated one.", low=1e-6, high=1e-3),
)


def check(settings: "Settings") -> None:
    if "mole_percent" in settings:
        try:
            recipe.check_composition(settings["mole_percent"], settings["method"] == "empirical")
        except ValueError as error:
            raise ValueError("mole_percent %s" % error)
