"""`[run.psychrometer]`"""

from flowcomputer import reasons
from flowcomputer.config.schema import FLAG, NUMBER, OPERATOR, Parameter
from flowcomputer.refusal import refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from flowcomputer.config.schema import Settings

COEFFICIENTS = (300e-6, 2000e-6)
AIR_SPEEDS = (1.7, 2.7)

PARAMETERS = (
    Parameter(
        "coefficient",
        NUMBER,
        "A, per kelvin: 795e-6 in a screen, 662e-6 if aspirated.",
        low=COEFFICIENTS[0],
        high=COEFFICIENTS[1],
    ),
    Parameter(
        "air_speed",
        "velocity",
        "Gives A of an aspirated psychrometer, in place of `coefficient`.",
        low=AIR_SPEEDS[0],
        high=AIR_SPEEDS[1],
    ),
    Parameter("enhancement", FLAG, "Air holds more vapour than a vacuum does.", True),
    Parameter("ice", FLAG, "Below 0 C the wick is frozen, not supercooled.", True, access=OPERATOR),
    Parameter(
        "tolerance",
        "temperature_difference",
        "A wet bulb this much too warm still means saturated air.",
        0.2,
        low=0,
        high=1,
    ),
)


def check(settings: "Settings") -> None:
    if ("coefficient" in settings) == ("air_speed" in settings):
        raise refusal(reasons.COEFFICIENT_OR_SPEED)
