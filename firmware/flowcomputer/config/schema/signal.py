"""A measured quantity, such as `[run.pressure]`: its first transmitter, and what goes with it."""

from flowcomputer import reasons
from flowcomputer.config.schema import (
    DIFFERENCE,
    ENGINEER,
    FLASHED,
    MEASURED,
    OPERATOR,
    TEXT,
    Parameter,
    Table,
    transmitter,
)
from flowcomputer.refusal import refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from flowcomputer.config.schema import Settings

OWN = (
    Parameter("value", MEASURED, "An entered value, in place of an input.", access=OPERATOR),
    Parameter("operating", MEASURED, "Absolute. Tables cover this.", pair=True, access=FLASHED),
    Parameter("substitute", MEASURED, "Absolute. Used while the input fails.", access=OPERATOR),
    Parameter(
        "on_failure",
        TEXT,
        "If left out: the substitute, or with none, stop counting.",
        choices=("substitute", "last_good", "stop"),
    ),
    Parameter("low", MEASURED, "Absolute. Below it is an alarm.", access=ENGINEER),
    Parameter("high", MEASURED, "Absolute. Above it is an alarm.", access=ENGINEER),
    Parameter("dead_band", DIFFERENCE, "Those clear this far inside.", low=0, access=ENGINEER),
    Parameter(
        "alarm_delay",
        "time",
        "Of limits and deviation. If left out, a deviation must last 5 s and a cycle.",
        low=0,
        high=3600,
        access=ENGINEER,
    ),
    Parameter(
        "combine",
        TEXT,
        "How extra transmitters serve; as a standby if left out.",
        choices=("standby", "average", "split"),
    ),
    Parameter(
        "deviation",
        DIFFERENCE,
        "Readings further apart are an alarm. If left out: 2 % of the widest span; 1 % if split.",
        low=0,
    ),
    Parameter("hysteresis", DIFFERENCE, "Below `up_to`; 2 % of it if left out.", low=0),
)
PARAMETERS = transmitter.PARAMETERS + OWN

TABLES = (Table("extra", "transmitter", "A further transmitter of the same quantity.", most=3),)


def check(settings: "Settings") -> None:
    if ("input" in settings) == ("value" in settings):
        raise refusal(reasons.INPUT_OR_VALUE)
    transmitter.check(settings)
    for key in ("correction", "extra", "on_failure", "low", "high"):
        if key in settings and "value" in settings:
            raise refusal(reasons.NEEDLESS_WITH_VALUE, key)
    if settings.get("on_failure") == "substitute" and "substitute" not in settings:
        raise refusal(reasons.SUBSTITUTE_MISSING)
    if settings.get("low", -1e30) + settings.get("dead_band", 0) >= settings.get("high", 1e30):
        raise refusal(reasons.LIMITS_CROSS)
    _check_combination(settings)
    if "operating" in settings:
        low, high = settings["operating"]
        if low >= high:
            raise refusal(reasons.OPERATING_REVERSED)
        for key in ("substitute", "value"):
            if not low <= settings.get(key, low) <= high:
                raise refusal(reasons.OUTSIDE_OPERATING_RANGE, key)


def check_entry(key: str, settings: "Settings", table: str, run: "Settings") -> None:
    """Refuse a new `value` or `substitute` that is not believable. A site file gets a warning."""
    if key in ("value", "substitute") and key in settings:
        from flowcomputer.config.schema import validity

        validity.check(key, settings, table, run)


def _check_combination(settings: "Settings") -> None:
    extra = list(settings.get("extra", {}).values())
    for key in ("combine", "deviation", "hysteresis"):
        if key in settings and not extra:
            raise refusal(reasons.NEEDLESS_WITHOUT_EXTRA, key)
    tops = {each["up_to"] for each in [settings] + extra if "up_to" in each}
    if settings.get("combine") != "split":
        if tops:
            raise refusal(reasons.UP_TO_WITHOUT_SPLIT)
    elif len(tops) < len(extra):
        raise refusal(reasons.UP_TO_MISSING)
