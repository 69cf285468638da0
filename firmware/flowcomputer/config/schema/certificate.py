"""`[run.nozzle.calibration]`"""

from flowcomputer import reasons
from flowcomputer.config.schema import CURVE, FLASHED, NUMBER, TEXT, Parameter
from flowcomputer.refusal import refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from flowcomputer.config.schema import Settings

_CD = ("of", ("cd",))
_AREA = ("of", ("area",))

PARAMETERS = (
    Parameter(
        "of",
        TEXT,
        "What the certificate gives: Cd, or the effective area Cd*A.",
        "cd",
        choices=("cd", "area"),
        access=FLASHED,
    ),
    Parameter("points", CURVE, "Re and Cd.", when=_CD),
    Parameter("points", CURVE, "Re and Cd*A.", units=(NUMBER, "area"), when=_AREA),
    Parameter("a", NUMBER, "Of Cd = a - b/Re^n.", when=_CD),
    Parameter("b", NUMBER, "Of the same.", when=_CD),
    Parameter("a", "area", "Of Cd*A = a - b/Re^n.", when=_AREA),
    Parameter("b", "area", "Of the same.", when=_AREA),
    Parameter("n", NUMBER, "Of the same.", low=0, high=1),
    Parameter(
        "reynolds",
        NUMBER,
        "The calibrated range; that of the points if left out.",
        pair=True,
        low=100,
        high=1e9,
    ),
)


def check(settings: "Settings") -> None:
    points = settings.get("points", ())
    if sum(key in settings for key in "abn") != (0 if points else 3):
        raise refusal(reasons.POINTS_OR_FORMULA)
    if points and points[0][0] < 100:
        raise refusal(reasons.NOT_A_REYNOLDS_NUMBER, points[0][0])
    if "reynolds" not in settings:
        if len(points) < 2:
            raise refusal(reasons.REYNOLDS_MISSING)
    elif settings["reynolds"][0] >= settings["reynolds"][1]:
        raise refusal(reasons.REYNOLDS_REVERSED)
