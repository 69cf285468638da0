"""`[run.meter.second_channel]`"""

from flowcomputer import reasons
from flowcomputer.config.schema import FLASHED, NUMBER, TEXT, Parameter, meter
from flowcomputer.refusal import refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from flowcomputer.config.schema import Settings

PARAMETERS = (
    Parameter("input", TEXT, "Where the second output is wired.", required=True, access=FLASHED),
    Parameter("k_factor", NUMBER, "If it differs from the first output's.", low=1e-4, high=1e10),
) + tuple(each for each in meter.PARAMETERS if each.key == "debounce")


def check(settings: "Settings") -> None:
    if not settings["input"].startswith("FI"):
        raise refusal(reasons.CHANNEL_NOT_PULSES, settings["input"])
