"""A measured quantity, such as `[run.pressure]`."""

from flowcomputer.config.schema import FLAG, FLASHED, MEASURED, OPERATOR, TEXT, Parameter

TYPE_CHECKING = False
if TYPE_CHECKING:
    from flowcomputer.config.schema import Settings

_LOOP = ("input", ("AI",))

PARAMETERS = (
    Parameter("input", TEXT, "Where the transmitter is wired.", access=FLASHED),
    Parameter("range", MEASURED, "At 4 and 20 mA.", required=True, pair=True, when=_LOOP),
    Parameter("gauge", FLAG, "The transmitter reads pressure above the atmosphere.", False),
    Parameter("value", MEASURED, "An entered value, in place of an input.", access=OPERATOR),
    Parameter("operating", MEASURED, "Absolute. Tables cover this.", pair=True, access=FLASHED),
    Parameter("substitute", MEASURED, "Absolute. Used while the input fails.", access=OPERATOR),
)


def check(settings: "Settings") -> None:
    if ("input" in settings) == ("value" in settings):
        raise ValueError("input: give either an input or an entered value")
    if "range" in settings and settings["range"][0] == settings["range"][1]:
        raise ValueError("range: its ends are equal")
    if "operating" in settings:
        low, high = settings["operating"]
        if low >= high:
            raise ValueError("operating: the lower end comes first")
        for key in ("substitute", "value"):
            if not low <= settings.get(key, low) <= high:
                raise ValueError(key + ": lies outside the operating range")
