"""`[run.heat]`"""

from flowcomputer import features, reasons
from flowcomputer.config.schema import ENGINEER, FLASHED, NAMES, TEXT, Parameter
from flowcomputer.config.schema.fluid import STEAM_METHODS
from flowcomputer.refusal import refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from flowcomputer.config.schema import Settings

PARAMETERS = (
    Parameter(
        "supply", NAMES, "Earlier runs: the pipes that go out.", required=True, access=FLASHED
    ),
    Parameter("return", NAMES, "Earlier runs: the pipes that come back.", access=FLASHED),
    Parameter(
        "circuit",
        TEXT,
        "Of water. A closed one returns all of it; an open one may return none.",
        choices=("closed", "open"),
    ),
    Parameter(
        "mass_from",
        TEXT,
        "In a closed circuit with two meters. By the supply's, the return's meter is only a check.",
        choices=("both", "supply"),
        access=FLASHED,
        feature="HOT_WATER",
    ),
    Parameter(
        "supply_limits",
        "volume_flow",
        "The least and the greatest flow of the supply's meter. Beyond them heat is disturbed.",
        low=0,
        pair=True,
        feature="HOT_WATER",
    ),
    Parameter(
        "return_limits",
        "volume_flow",
        "The same of the return's meter.",
        low=0,
        pair=True,
        feature="HOT_WATER",
    ),
    Parameter(
        "least_difference",
        "temperature_difference",
        "Of the supply's and the return's temperatures. Below it heat is disturbed.",
        low=0,
        high=20,
        feature="HOT_WATER",
    ),
    Parameter(
        "imbalance_limit",
        "percent",
        "Of the supplied mass. If a closed circuit's meters differ by more, heat is disturbed.",
        low=0.1,
        high=50,
        feature="HOT_WATER",
    ),
    Parameter("unit", TEXT, "Shown.", "GJ", choices=("GJ", "Gcal", "MWh"), access=ENGINEER),
    Parameter("cold_water_pressure", "pressure", "Absolute.", 101325.0, low=50e3, high=2.5e6),
    Parameter(
        "method",
        TEXT,
        "Of the enthalpy in pipes with a nozzle.",
        "iapws",
        choices=STEAM_METHODS,
        access=FLASHED,
    ),
)

if features.HOT_WATER:

    def check(settings: "Settings") -> None:
        for key in ("mass_from", "imbalance_limit", "return_limits"):
            if key in settings and "return" not in settings:
                raise refusal(reasons.NEEDLESS_WITHOUT_RETURN_METER, key)
        for key in ("mass_from", "imbalance_limit"):
            if key in settings and settings.get("circuit") != "closed":
                raise refusal(reasons.CLOSED_CIRCUIT_ONLY, key)
        for key in ("supply_limits", "return_limits"):
            if key in settings and settings[key][0] >= settings[key][1]:
                raise refusal(reasons.FLOW_LIMITS_REVERSED, key)
