"""`[run.gas]`"""

from flowcomputer import reasons
from flowcomputer.config.schema import FLASHED, MAPPING, OPERATOR, TEXT, Parameter, Table
from flowcomputer.fluids import table_spec
from flowcomputer.refusal import placed, refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from flowcomputer.config.schema import Settings

COMPONENTS = tuple(table_spec.COMPONENTS.split())

PARAMETERS = (
    Parameter(
        "kind",
        TEXT,
        "The gas.",
        required=True,
        choices=tuple(table_spec.KINDS.split()),
        access=FLASHED,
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
        low=0,
        high=100,
        choices=tuple(table_spec.NAMES.split()),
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
    Parameter(
        "viscosity_method",
        TEXT,
        "Of natural gas: Lee, Gonzalez and Eakin's formula, or GOST 30319.3.",
        "lee",
        choices=("lee", "gost_30319"),
        access=FLASHED,
    ),
    Parameter("viscosity", "viscosity", "Replaces the calculated one.", low=1e-6, high=1e-3),
)

TABLES = (
    Table(
        "passport",
        "passport",
        "The gas by its certificate, in place of `mole_percent`.",
        when=("kind", ("natural_gas",)),
    ),
)


def check(settings: "Settings") -> None:
    if "passport" in settings:
        for key in ("mole_percent", "chromatograph"):
            if key in settings:
                raise refusal(reasons.CONFLICTS_WITH_PASSPORT, key)
    elif settings["kind"] == "natural_gas" and "mole_percent" not in settings:
        raise refusal(reasons.COMPOSITION_MISSING)
    if "mole_percent" in settings:
        try:
            table_spec.check_composition(
                settings["mole_percent"], settings["method"] == "empirical"
            )
        except ValueError as error:
            raise placed("mole_percent ", error)
